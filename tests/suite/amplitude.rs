//! `--llr-amplitude`: where a noiseless symbol lies wherever a simulated channel is quantised.

use crate::common::*;

#[test]
fn the_channel_puts_a_noiseless_symbol_at_that_share_of_full_scale() {
    let sandbox = Sandbox::new();
    for (options, magnitude) in [("", "31"), ("--llr-amplitude 1", "31"), ("--llr-amplitude 0.25", "8")] {
        let llrs =
            sandbox.sh(&format!("fifogrand channel --code bch:15,7 --ebn0 90 --frames 1 --llr-bits 6 {options}"));
        assert!(llrs.trim().split(',').all(|llr| llr.trim_start_matches('-') == magnitude), "{options}: {llrs}");
    }
}

#[test]
fn bler_and_sim_quantise_as_the_channel_does() {
    let sandbox = Sandbox::new();
    let (noise, design) = ("--code bch:31,16 --ebn0 3 --frames 600 --llr-bits 2", "--core gcd --interval 100");
    let errors = |amplitude: f64| {
        let noise = format!("{noise} --llr-amplitude {amplitude}");
        sandbox.sh(&format!("fifogrand channel {noise} --out llr.csv --sent sent.csv"));
        let words = sandbox.rows(&format!("decode --code bch:31,16 {design} --timing rtl --llr-bits 2 --llr llr.csv"));
        let sent = parse_csv(&sandbox.read("sent.csv"));
        let wrong = words.iter().zip(&sent).filter(|(word, sent)| word["word"] != sent["word"]).count() as f64;
        for command in ["bler --timing rtl", "sim"] {
            assert_eq!(
                number(&sandbox.row(&format!("{command} {noise} {design}")), "frame_errors"),
                wrong,
                "{command}"
            );
        }
        wrong
    };
    assert_ne!(errors(1.0), errors(0.5));
}

#[test]
fn the_bundle_records_it() {
    let sandbox = Sandbox::new();
    for (options, amplitude, header) in [
        ("", 0.315, "from 15 to 65"),
        ("--llr-bits 5", 1.0, "magnitude 15.0"),
        ("--llr-amplitude 0.5", 0.5, "magnitude 7.5"),
    ] {
        sandbox.sh(&format!("fifogrand generate --code hamming:7,4 --interval 9 {options} --out ."));
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("fifogrand.json")).unwrap();
        assert_eq!(manifest["llr_amplitude"], amplitude);
        assert_eq!(manifest["command"].as_str().unwrap().contains("--llr-amplitude 0.5"), amplitude == 0.5);
        assert!(sandbox.read("fifogrand.v").contains(header));
    }
}

#[test]
fn a_bad_amplitude_is_refused_and_shards_that_differ_in_it_do_not_merge() {
    let sandbox = Sandbox::new();
    for command in ["bler --ebn0 4", "sim", "channel --ebn0 4 --frames 1", "generate --out ip", "decode --llr x.csv"] {
        for value in ["0", "150", "nan"] {
            sandbox.refuses(&format!("{command} --llr-bits 5 --llr-amplitude {value}"), &["outside 0.001 to 100"]);
        }
    }
    sandbox.refuses("bler --ebn0 4 --llr-amplitude 0.5", &["only with --llr-bits"]);
    let bler = "fifogrand bler --code bch:15,7 --ebn0 4 --frames 100 --llr-bits 5";
    sandbox.sh(&format!("{bler} --shard 1/2 --out 1.json && {bler} --shard 2/2 --llr-amplitude 0.5 --out 2.json"));
    for order in ["1.json 2.json", "2.json 1.json"] {
        sandbox.refuses(&format!("merge {order}"), &["`llr_amplitude` differs"]);
    }
}

#[test]
fn an_amplitude_above_one_saves_the_weak_symbols_of_a_fade() {
    let sandbox = Sandbox::new();
    let errors = |amplitude: u32| {
        let options = format!("--channel rayleigh --ebn0 14 --frames 3000 --llr-amplitude {amplitude} --no-loss-check");
        number(&sandbox.row(&format!("bler {PAPER_CODE} --preset line {options}")), "frame_errors")
    };
    assert!(errors(4) < errors(1) / 3.0);
    let frames =
        "fifogrand channel --code bch:63,45 --ebn0 5 --frames 50 | fifogrand decode --code bch:63,45 --core osd";
    let options = "--llr - --llr-bits 5 --llr-amplitude 4 --llr-scale";
    assert_eq!(sandbox.both(&format!("{frames} {options} 6")).1, "");
    assert!(sandbox.both(&format!("{frames} {options} 60")).1.contains("saturate at this scale"));
}
