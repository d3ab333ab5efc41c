//! The fields of a manifest that say how its design behaves: every resolved option, and what follows from those.

use super::{External, Hardware};
use crate::base::arguments::{Named, named};
use crate::base::word::Word;
use crate::code::{CodeSet, Member, stored};
use crate::cores::Circuit;
use crate::params::{EncoderHardware, Interface};
use serde_json::{Value, json};

/// The name and the version of the manifest's format.
pub const FORMAT: &str = "fifogrand-manifest";
pub const VERSION: u64 = 2;

/// The fields that give the codes again.
fn code_fields(codes: &CodeSet) -> Named {
    let Some(code) = codes.as_code() else { return named(&stored::store(codes)) };
    let text = |rows: Vec<Word>| rows.iter().map(ToString::to_string).collect::<Value>();
    let mut fields = named(&json!({
        "systematic": code.is_systematic(),
        "message_positions": code.message_positions(),
        "parity_check": text(code.parity_check()),
    }));
    fields.extend((code.crc_bits() > 0).then(|| ("crc_bits".into(), json!(code.crc_bits()))));
    fields.extend(code.crc().map(|crc| ("crc".into(), json!(crc))));
    fields.extend(code.is_lowest_first().then(|| ("lowest_bit_first".into(), json!(true))));
    fields.extend((!code.is_systematic()).then(|| ("generator".into(), text(code.generator()))));
    fields.extend(code.offset().map(|offset| ("offset".into(), json!(offset.to_string()))));
    fields
}

/// The threshold as the whole number that the hardware compares, or `null`. If the codes differ in it, there is one for each.
fn thresholds(Interface { codes, evidence, .. }: &Interface) -> Value {
    let of_code = |index| evidence.and_then(|settings| settings.threshold(&codes.longest_of(index).code));
    let each = Vec::from_iter((0..codes.count()).map(|index| of_code(index).map(|bits| bits as i8)));
    if each.iter().all(|bits| *bits == each[0]) { json!(each[0]) } else { json!(each) }
}

pub fn decoder_fields(hardware: &Hardware) -> Named {
    let (options, interface) = (hardware.options(), &hardware.interface);
    let mut fields = named(options);
    let core_options = named(&options.core);
    let own_options = options.core.own();
    fields.retain(|name, _| name != "preset" && (own_options.contains_key(name) || !core_options.contains_key(name)));
    fields.extend(named(&json!({
        "n": interface.codes.most(Member::length),
        "k": interface.codes.most(Member::message_bits),
        "beats": hardware.beats(),
        "output_beats": hardware.output_beats(),
        "latency_cycles": hardware.latency_cycles(),
    })));
    fields["min_evidence"] = thresholds(interface);
    if hardware.schedule().scheduler().is_none() {
        fields.retain(|name, _| !["fifo", "rob", "decoders", "parallelism"].contains(&&**name));
        fields.insert("words_in_flight".into(), json!(hardware.schedule().words_in_flight()));
    }
    if let Ok(Circuit::Pipeline(core)) = hardware.decoding.core.algorithm.circuit() {
        fields.insert("stage_cycles".into(), core.stage_cycles(interface.evidence.is_some()));
    }
    fields.extend(code_fields(&interface.codes));
    fields
}

pub fn encoder_fields(hardware: &EncoderHardware) -> Named {
    let (input, outlet) = (hardware.link.input, hardware.link.outlet);
    let mut fields = named(&json!({
        "core": "encoder",
        "input_bits": input.per_beat,
        "output_bits": outlet.cut.per_beat,
        "tag_bits": outlet.tag_bits,
        "msb_first": hardware.options().msb_first,
        "n": outlet.cut.bits,
        "k": input.bits,
        "beats": input.beats(),
        "output_beats": outlet.cut.beats(),
        "interval": hardware.interval(),
        "latency_cycles": hardware.latency_cycles(),
    }));
    fields.extend(code_fields(&hardware.codes));
    fields
}

pub fn external_fields(design: &External) -> Named {
    let streams = design.cores.streams();
    let mut fields = design.options();
    fields.insert("output_beats".into(), json!(streams.link.outlet.cut.beats()));
    fields.insert("latency_cycles".into(), json!(streams.latency_cycles()));
    fields
}
