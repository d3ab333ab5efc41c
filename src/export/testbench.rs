//! The bundle's self-checking testbench, and its vector files.

use super::fill;
use super::vectors::{Run, SINK_PERIOD, Vectors, stand_in_pace};
use crate::base::word::Word;
use crate::hdl::verilog::instance;
use crate::hdl::{Direction, Module};
use crate::model::port_model::{Beat, Offer};
use crate::params::ExternalCores;
use crate::params::Outlet;

/// Hexadecimal digits for whole bytes.
fn hex(word: &Word) -> String {
    format!("{:0>1$}", word.to_hex(), 2 * word.len().div_ceil(8))
}

fn results(run: &Run) -> String {
    run.results.iter().map(|beat| format!("{}_{}\n", hex(&beat.user), hex(&beat.data))).collect()
}

/// The start of a line in the vectors of a set: the cycle of a beat's handshake, its tag, its code and `tlast`.
fn label(cycle: u64, tag: &Word, code: usize, last: bool) -> String {
    format!("{cycle:016x}_{}_{code:x}_{}", hex(&tag.resized(tag.len().max(1))), u8::from(last))
}

fn labelled_offers(run: &Run) -> String {
    let line = |(Offer { data, last, tag, code }, &cycle): (&Offer, &u64)| {
        format!("{}_{}\n", label(cycle, tag, *code, *last), hex(data))
    };
    run.offers.iter().zip(&run.offer_cycles).map(line).collect()
}

fn labelled_results(run: &Run) -> String {
    let line = |(Beat { data, last, user, tag, code }, &cycle): (&Beat, &u64)| {
        format!("{}_{}_{}\n", label(cycle, tag, *code, *last), hex(user), hex(data))
    };
    run.results.iter().zip(&run.result_cycles).map(line).collect()
}

/// Verilog that drives and checks whichever of `tid` and `tdest` the design of a set has.
fn label_ports(outlet: Outlet) -> String {
    let ports = [("tid", "tag", outlet.tag_bits), ("tdest", "code", outlet.code_bits)];
    let verilog = |(port, field, bits): (&str, &str, Option<usize>)| {
        let range = format!("[{}:0]", bits? - 1);
        Some(format!(
            "    wire {range} s_axis_{port} = {field}{range};\n    wire {range} m_axis_{port};\n    always @(posedge aclk)\n        \
             if (aresetn && m_axis_tvalid !== 0 && m_axis_{port} !== wanted_{field}{range}) fail(\"wrong {field}\");\n"
        ))
    };
    ports.into_iter().filter_map(verilog).collect()
}

/// Verilog for the cores that an external scheduler lacks.
pub fn stand_in_cores(design: ExternalCores) -> String {
    let ExternalCores { scheduler, data_bits, result_bits, .. } = design;
    let (seed_bits, step) = stand_in_pace(design);
    let core = |index: usize| {
        let resized = match result_bits.saturating_sub(data_bits) {
            0 => format!("core{index}_data[{}:0]", result_bits - 1),
            spare => format!("{{{spare}'d0, core{index}_data}}"),
        };
        let sizes = [
            ("CORE", index),
            ("DATA_BITS", data_bits),
            ("RESULT_BITS", result_bits),
            ("SEED_BITS", seed_bits),
            ("STEP", step as usize),
        ];
        let values: Vec<_> =
            sizes.into_iter().map(|(key, value)| (key, value.to_string())).chain([("RESIZED", resized)]).collect();
        fill(include_str!("../../testbench/bundle/stand_in_core.vh"), &values)
    };
    (0..scheduler.decoders()).map(core).collect()
}

/// The testbench and its vectors, each with the end of its file name.
pub fn files(vectors: &Vectors, cores: &str, top: &Module, name: &str) -> [(&'static str, String); 5] {
    let Vectors { flow, steady, rough, is_mixed } = vectors;
    let net = |direction, width, port: &str| match direction {
        Direction::In if port.starts_with("s_axil_") => format!("{width}'d0"),
        Direction::Out if port.starts_with("s_axil_") => String::new(),
        _ => port.into(),
    };
    let Outlet { cut: output, tag_bits, can_stall, .. } = flow.link.outlet;
    let words = |run: &Run| run.results.iter().filter(|beat| beat.last).count() as u64;
    let tags =
        tag_bits.map(|bits| fill(include_str!("../../testbench/bundle/tags.vh"), &[("TAG_BITS", bits.to_string())]));
    let extras = if *is_mixed { label_ports(flow.link.outlet) } else { cores.to_owned() + &tags.unwrap_or_default() };
    let sizes = [
        ("STEADY_BEATS", steady.offers.len() as u64),
        ("STEADY_OUT_BEATS", steady.results.len() as u64),
        ("STEADY_CYCLES", steady.cycles),
        ("ROUGH_OUT_BEATS", rough.results.len() as u64),
        ("TAG_BITS", tag_bits.unwrap_or(1).next_multiple_of(8) as u64),
        ("WORDS", words(steady)),
        ("OUT_BEATS", output.beats() as u64),
        ("BEATS", flow.link.input.beats() as u64),
        ("INTERVAL", flow.interval),
        ("LATENCY", flow.latency),
        ("IN_BITS", flow.link.input.port_bits() as u64),
        ("OUT_BITS", output.port_bits() as u64),
        ("USER_BITS", steady.results[0].user.len() as u64),
        ("ROUGH_WORDS", words(rough)),
        ("ROUGH_BEATS", rough.offers.len() as u64),
        ("ROUGH_CYCLES", rough.cycles),
        ("CAN_STALL", can_stall.into()),
        ("STALL", flow.stall()),
        ("SINK_PERIOD", SINK_PERIOD),
        ("HELD_BACK", rough.held_back),
    ];
    let texts = [
        ("HARNESS", include_str!("../../testbench/bundle/harness.vh").into()),
        ("WORD_NUMBER", if *is_mixed { "words" } else { "received / OUT_BEATS" }.into()),
        ("NAME", name.into()),
        ("ROUGHNESS", if can_stall { "under stalls" } else { "in a rush" }.into()),
        ("EXTRAS", extras),
        ("INSTANCE", instance(top, name, "dut", net)),
    ];
    let values: Vec<_> = sizes.into_iter().map(|(key, value)| (key, value.to_string())).chain(texts).collect();
    if *is_mixed {
        return [
            ("_tb.v", fill(include_str!("../../testbench/bundle/set_testbench.v"), &values)),
            ("_in.hex", labelled_offers(steady)),
            ("_out.hex", labelled_results(steady)),
            ("_rough_in.hex", labelled_offers(rough)),
            ("_rough_out.hex", labelled_results(rough)),
        ];
    }
    [
        ("_tb.v", fill(include_str!("../../testbench/bundle/testbench.v"), &values)),
        ("_in.hex", steady.offers.iter().map(|offer| offer.data.to_hex() + "\n").collect()),
        ("_out.hex", results(steady)),
        (
            "_rough_in.hex",
            rough.offers.iter().map(|offer| format!("{}_{}\n", u8::from(offer.last), hex(&offer.data))).collect(),
        ),
        ("_rough_out.hex", results(rough)),
    ]
}
