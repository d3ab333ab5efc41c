//! With no options the decoder is the best one, and the same options mean the same design in every command.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, Options};
use serde_json::Value;

/// Codes of several weak blocks, each with the Eb/N0 of about 1% of errors.
const BLOCK_CODES: [(&str, f64); 2] = [("$DATA/faults/gps_H.txt", 5.4), ("$DATA/faults/wmbus_3blocks_H.txt", 4.8)];

#[test]
fn single_errors_in_hard_decisions_and_light_words_in_weak_blocks_are_found() {
    let sandbox = Sandbox::new();
    for (code, file, expected) in [
        ("bch:15,11", "beidou_pm1.csv", "beidou"),
        ("$DATA/faults/gps_H.txt", "gps_llr.csv", "gps"),
        ("$DATA/faults/gps_H.txt --preset near-ml", "gps_llr.csv", "gps"),
    ] {
        let rows = sandbox.rows(&format!("decode --code {code} --llr $DATA/faults/{file}"));
        let words = Vec::from_iter(rows.iter().filter(|row| is_accepted(row)).map(|row| &row["word"]));
        assert_eq!(words, Vec::from_iter(data(&format!("faults/{expected}_expected.txt")).lines()), "{code}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_default_decoder_is_near_the_bound_on_codes_of_every_kind() {
    let sandbox = Sandbox::new();
    let others = [("hamming:72,64", 4.9), ("bch:63,16", 2.2), ("crc:112,CRC-24/BLE", 3.6), ("polar:128,64", 3.0)];
    for (code, ebn0_db) in BLOCK_CODES.into_iter().chain(others) {
        for design in ["", "--preset near-ml"] {
            let row = sandbox.row(&format!(
                "bler --code {code} {design} --ebn0 {ebn0_db} --frames 10000 --ml-bound --no-loss-check"
            ));
            let [errors, bound] = ["frame_errors", "ml_errors"].map(|name| number(&row, name));
            assert!(
                bound > 40.0 && errors <= bound * if design.is_empty() { 1.25 } else { 1.6 },
                "{code} {design}: {row:?}"
            );
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn it_is_as_good_as_maximum_likelihood_on_saturated_and_erased_input() {
    let changes: [fn(usize, f32) -> f32; 4] = [
        |_, llr| llr.clamp(-2.0, 2.0),
        |_, llr| llr.round().clamp(-3.0, 3.0),
        |j, llr| if j % 9 == 0 { 0.0 } else { llr.signum() },
        |j, llr| if j % 16 == 0 { 0.0 } else { llr },
    ];
    for (spec, ebn0_db) in [("bch:63,45", 4.0), ("bch:127,106", 5.0), ("rm:32,6", 3.0)] {
        let (code, mut exact) = (Code::from_spec(spec).unwrap(), Options::default());
        (exact.core.core, exact.core.max_guesses, exact.core.margin) = (Some(CoreName::Gcd), Some(0), Some(0.0));
        let mut decoders = [Options::default(), exact].map(|options| options.decoding(&code).unwrap().decoder());
        let channel = Channel::new(&code, ebn0_db, None, 1).unwrap();
        for (case, change) in changes.into_iter().enumerate() {
            let mut errors = [0, 0];
            for frame in (0..3000).map(|number| channel.frame(number)) {
                let llrs = Vec::from_iter(frame.llrs.iter().enumerate().map(|(j, &llr)| change(j, llr)));
                (0..2).for_each(|i| errors[i] += usize::from(decoders[i].decode(&llrs).unwrap().word != frame.sent));
            }
            assert!(errors[1] > 0 && 10 * errors[0] <= 11 * errors[1] + 20, "{spec}, case {case}: {errors:?}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn bler_measures_the_design_that_sim_runs_and_generate_builds() {
    let sandbox = Sandbox::new();
    for (options, core) in [
        ("--core gcd --interval 14", "gcd"),
        ("--core orbgrand --fifo 1 --rob 1", "orbgrand"),
        ("--fifo 2", "osd"),
        ("--interval 500", "osd"),
        ("--interval 14", "gcd"),
        ("--interval 3", "unrolled"),
        ("--interval 3 --rob 2", "gcd"),
        ("--interval 30 --intercept 2", "orbgrand"),
    ] {
        let (design, noise) = (format!("--code bch:31,21 {options}"), "--ebn0 2.5 --frames 150");
        sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ."));
        let manifest: Value = serde_json::from_str(&sandbox.read("fifogrand.json")).unwrap();
        let (model, hardware) =
            (sandbox.json(&format!("bler {design} {noise}")), sandbox.json(&format!("sim {design} {noise}")));
        let (settings, point) = (&model["settings"], &model["points"][0]);
        assert_eq!([&manifest["core"], &settings["core"]["core"]], [core; 2], "{options}");
        assert_eq!((&manifest["llr_bits"], &manifest["interval"]), (&settings["llr_bits"], &point["interval"]));
        for count in ["frame_errors", "accepted", "terminated_due"] {
            assert_eq!(point[count], hardware[count], "{options}: {count}");
        }
    }
    sandbox.sh("fifogrand generate --code bch:31,21 --out a; fifogrand generate --code bch:31,21 --preset near-ml --out b; diff -r a b");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn an_interval_alone_gets_a_design_that_keeps_it_and_only_ideal_timing_flatters_one() {
    let sandbox = Sandbox::new();
    let bler = |options: &str| {
        number(&sandbox.row(&format!("bler {options} --ebn0 4.8 --frames 20000 --no-loss-check")), "bler")
    };
    for interval in [1, 18, 19, 32, 38, 95, 96, 192, 1000] {
        assert!(bler(&format!("--interval {interval}")) < 0.011, "{interval}");
    }
    assert!(bler("--core gcd --interval 32") > 0.06 && bler("--core gcd --interval 32 --timing ideal") < 0.011);

    let (out, err) =
        sandbox.both("fifogrand bler --code bch:31,21 --interval 20,900 --ebn0 4 --frames 99 --format json");
    assert!(err.contains("that of --core gcd") && out.contains("\"core\": \"gcd\""), "{err}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_loss_counts_from_the_bound_and_the_papers_has_its_own_name() {
    let sandbox = Sandbox::new();
    let losses = |options: &str| {
        let results = sandbox.json(&format!("bler --code bch:63,51 {options} --ebn0 3.5:0.25:4.75 --frames 40000"));
        ["loss_db", "orbgrand_loss_db"].map(|name| results["summary"][0][name].as_f64().unwrap())
    };
    let (best, papers) = (losses(""), losses("--core orbgrand"));
    assert!((0.0..0.02).contains(&best[0]) && papers[1] == 0.0, "{best:?} {papers:?}");
    assert!(papers[0] > 0.05 && (papers[0] + best[1] - best[0]).abs() < 0.01, "{best:?} {papers:?}");

    // A search that stops too soon must not be its own yardstick.
    let loss = |margin: &str| {
        number(&sandbox.row(&format!("generate --code $DATA/faults/gps_H.txt {margin} --out .")), "loss_db")
    };
    assert!(loss("--margin 0.2") >= 0.4 && loss("") <= 0.2);
    let row = sandbox.row("bler --preset fast --ebn0 5 --frames 9");
    assert!(
        ["power_mw", "throughput_mbps", "average_throughput_mbps", "latency_us"]
            .iter()
            .all(|&name| row[name].is_empty())
    );
}

#[test]
fn a_file_of_only_zeros_and_ones_is_bits_and_one_of_zeros_is_erasures() {
    let sandbox = Sandbox::new();
    let decode = |text: &str, options: &str| {
        sandbox.write("a.txt", text);
        let row = sandbox.row(&format!("decode --code hamming:7,4 --llr a.txt {options}"));
        format!("{} {}", row["word"], row["status"])
    };
    for text in ["1 0 1 1 0 0 1", "1011001", "1.0,0.0,1.0,1.0,0.0,0.0,1.0"] {
        assert_eq!(decode(text, ""), "1011000 codeword");
    }
    assert_eq!(decode("1 0 1 1 0 1 1", "--llr-encoding llr"), "0000000 codeword");
    assert_eq!([decode("0 0 0 0 0 0 0", ""), decode("0000000", "")], ["0000000 rejected", "0000000 codeword"]);
    sandbox.write("late.txt", "1 0 1 1 0 0 1\n".repeat(300) + "1 -1 1 1 1 1 1\n");
    sandbox.refuses("decode --code hamming:7,4 --llr late.txt --out w.csv", &["frame 300", "--llr-encoding llr"]);
}
