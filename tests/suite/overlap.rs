//! The `osd` core whose set-up overlaps its search.

use crate::common::*;
use crate::cosim::{randomise_input, run, with_random_extras};
use fifogrand::{Bundle, Code, CoreName, Engine, Hardware, Options, Overlap, PresetName};
use rand::RngExt;

/// Its interval is mostly at an edge of what one set-up unit, or two, can keep.
fn random_design(rng: &mut Rng, round: usize) -> Hardware {
    let code = match round % 4 {
        0 => {
            Code::from_spec(["rlc:2,1", "rlc:40,3", "rlc:50,18", "hamming:31,26", "rlc:70,40"][round / 4 % 5]).unwrap()
        }
        _ => awkward_code(rng, 40, 14),
    };
    let (mut options, lanes) = (Options::default(), 1 << rng.random_range(0..6));
    let (fifo, rob) = (rng.random_range(1..6), rng.random_range(1..6));
    (options.fifo, options.rob, options.parallelism) = (Some(fifo), Some(rob), Some(rng.random_range(1..=fifo + rob)));
    (options.core.overlap, options.core.core) = (Some(Overlap::On), Some(CoreName::Osd));
    (options.core.lanes, options.core.groups) = (Some(lanes), Some(lanes.min(1 << rng.random_range(0..3))));
    (options.core.order, options.free_running) = (Some(rng.random_range(1..5)), rng.random_bool(0.2));
    options.core.margin = [None, Some(0.0), Some(0.5)][round % 3];
    randomise_input(rng, &mut options);
    let is_legal = |&interval: &u64| {
        options.interval = Some(interval);
        options.hardware(&code).is_ok()
    };
    let least = (code.n() as u64 / 2..).find(is_legal).unwrap();
    let one_unit = (code.n() + (code.n().next_power_of_two().ilog2() as usize + 1).max(4)) as u64;
    let intervals = [least, one_unit, least + 1, one_unit + 9, one_unit - 1, one_unit, one_unit + 60];
    options.interval = Some(intervals[(round + round / 7) % 7].max(least));
    with_random_extras(rng, options, code)
}

#[test]
fn its_blocks_match_the_model_under_every_disturbance() {
    let mut rng = rng(1);
    for round in 0..21 {
        run(&random_design(&mut rng, round), Engine::Rust, round, 40);
    }
}

#[test]
#[ignore = "long"]
fn its_verilog_matches_the_model_and_passes_lint_and_its_own_testbench() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(2));
    for round in 0..42 {
        let hardware = random_design(&mut rng, round);
        let (engine, frames) = match round % 14 {
            6 => (Engine::Verilator, 3000),
            5 | 13 => (Engine::Icarus, 30),
            _ => (Engine::Rust, 150),
        };
        run(&hardware, engine, round, frames);
        if round % 9 == 0 {
            Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
            sandbox.sh(&format!("{LINT} fifogrand.v; iverilog -g2005 -o tb fifogrand_tb.v fifogrand.v && vvp -n tb"));
        }
    }
}

#[test]
fn near_ml_overlaps_where_that_pays_and_is_possible() {
    let design = |spec: &str, change: fn(&mut Options)| {
        let mut options = Options::from(PresetName::NearMl);
        change(&mut options);
        let hardware = options.hardware(Code::from_spec(spec).unwrap()).unwrap();
        (hardware.options().core.overlap.is_some(), hardware.schedule().interval())
    };
    let half_rate = "polar:128,64,crc11";
    assert_eq!(design(half_rate, |_| ()), (true, 136));
    assert_eq!(design(half_rate, |options| options.interval = Some(160)), (true, 160));
    assert_eq!(design(half_rate, |options| (options.preset, options.interval) = (None, Some(160))), (true, 160));
    assert_eq!(design(half_rate, |options| options.interval = Some(224)), (false, 224));
    assert_eq!(design(half_rate, |options| options.interval = Some(128)), (true, 128));
    assert_eq!(design(half_rate, |options| options.interval = Some(67)), (false, 67));
    assert_eq!(design(half_rate, |options| options.core.overlap = Some(Overlap::Off)), (false, 224));
    assert_eq!(design(half_rate, |options| options.decoders = Some(2)), (false, 224));
    assert_eq!(design(half_rate, |options| options.link.programmable = true), (false, 224));
    assert!(!design(half_rate, |options| options.core.core = Some(CoreName::Gcd)).0);
    assert_eq!(["bch:63,16", "ebch:128,106"].map(|spec| design(spec, |_| ())), [(false, 168), (false, 120)]);
}

#[test]
fn what_it_cannot_do_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (options, part) in [
        ("--code rlc:128,64 --interval 67", "--interval 67 is less than the 68 cycles"),
        ("--code golay:24,12 --decoders 2", "only --decoders 1"),
        ("--code golay:24,12 --programmable", "does not go with --programmable"),
        ("--code golay:24,12 --code bch:15,7", "one code of one length"),
        ("--code golay:24,12 --core gcd", "--overlap does not apply to --core gcd"),
    ] {
        sandbox.refuses(&format!("generate {options} --overlap on --out ip"), &[part]);
    }
}

#[test]
fn bler_its_manifest_and_the_hardware_count_the_same_errors() {
    let (sandbox, design) = (Sandbox::new(), "--code rlc:40,12 --overlap on --interval 48 --parallelism 2");
    sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ."));
    let rows = [&format!("sim {design}"), &format!("bler {design}"), "bler --design fifogrand.json"]
        .map(|command| sandbox.row(&format!("{command} --ebn0 0 --frames 300")));
    for column in ["frame_errors", "terminated_due"] {
        assert!(rows.iter().all(|row| row[column] == rows[0][column]) && number(&rows[0], column) > 10.0, "{column}");
    }
}

#[test]
fn a_sweep_gives_all_of_its_rows_one_kind_of_core() {
    let sandbox = Sandbox::new();
    for (intervals, choice) in [("136,224", "on"), ("64,160", "off")] {
        let sweep = format!("bler --code rlc:128,64 --preset near-ml --interval {intervals} --ebn0 4 --frames 20");
        assert!(sandbox.both(&format!("fifogrand {sweep}")).1.contains(&format!("that of --overlap {choice}")));
    }
}

#[test]
#[ignore = "long"]
fn at_136_cycles_it_is_as_good_as_the_plain_core_at_224() {
    let sandbox = Sandbox::new();
    for noise in ["--ebn0 2.5", "--ebn0 2.5 --gain 0.5", "--channel rayleigh --ebn0 4.5"] {
        let run = format!("bler --code polar:128,64,crc11 --preset near-ml {noise} --frames 100000 --no-loss-check");
        let [on, off] =
            ["on", "off"].map(|choice| number(&sandbox.row(&format!("{run} --overlap {choice}")), "frame_errors"));
        assert!(off > 50.0 && on < 1.15 * off, "{noise}: {on} against {off}");
    }
}

#[test]
#[ignore = "long"]
fn a_second_set_up_unit_halves_the_interval_for_less_than_half_as_much_logic_again() {
    let (sandbox, design) = (Sandbox::new(), "--code polar:128,64,crc11 --preset near-ml --no-loss-check");
    let [one, two] = [136, 68]
        .map(|interval| number(&sandbox.row(&format!("generate {design} --interval {interval} --out ip")), "luts"));
    assert!(two > 1.1 * one && two < 1.5 * one, "{two} against {one}");
    let errors = |run: &str| number(&sandbox.row(&format!("bler {design} {run} --frames 100000")), "frame_errors");
    let (slow, fast) = (errors("--ebn0 2.5"), errors("--ebn0 2.75 --interval 68"));
    assert!(fast > 50.0 && fast < slow, "it loses over 0.25 dB: {fast} against {slow}");
}
