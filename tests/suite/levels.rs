//! The presets take the port's whole range, in levels that widen as they rise.

use crate::common::*;

fn errors(sandbox: &Sandbox, options: &str) -> f64 {
    number(&sandbox.row(&format!("bler {options} --no-loss-check")), "frame_errors")
}

/// The least, the middle and the largest noiseless symbol in the header of a design.
fn header(sandbox: &Sandbox, design: &str) -> [f64; 3] {
    sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ip"));
    let verilog = sandbox.read("ip/fifogrand.v");
    let line = verilog.split_once("Scale: ").unwrap().1.split_once("Accept").unwrap().0;
    let numbers = Vec::from_iter(line.split([' ', '.']).filter_map(|word| word.parse().ok()));
    [numbers[0], numbers[2], numbers[1]]
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn at_any_gain_in_the_headers_range_a_preset_is_near_a_linear_quantiser_at_its_best() {
    let sandbox = Sandbox::new();
    for (code, preset, noise, bits) in [
        (PAPER_CODE, "fast", "--ebn0 4.7 --frames 50000", 5),
        (PAPER_CODE, "line", "--ebn0 4.7 --frames 30000", 5),
        ("--code polar:128,64,crc11", "near-ml", "--ebn0 2 --frames 8000", 6),
        ("--code hamming:15,11", "line", "--ebn0 4 --frames 20000", 5),
        ("--code rm:32,6", "near-ml", "--ebn0 2 --frames 10000", 6),
        ("--code $DATA/faults/uci_k4_e108_G.txt --generator", "near-ml", "--ebn0 2 --frames 10000", 6),
        ("--code bch:31,21 --positions 0-30x8", "fast", "--ebn0 3 --frames 10000", 8),
    ] {
        let design = format!("{code} --preset {preset}");
        let [least, middle, most] = header(&sandbox, &design);
        let scale = if bits == 8 { "--llr-amplitude 0.05" } else { "" };
        let linear = errors(&sandbox, &format!("{design} {noise} --llr-bits {bits} {scale}"));
        for symbol in [least, middle, most] {
            let ours = errors(&sandbox, &format!("{design} {noise} --gain {}", symbol / middle));
            assert!(linear > 100.0 && ours < 1.3 * linear, "{design} at {symbol}: {ours} for {linear}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn in_a_fade_and_on_qam_each_preset_is_within_a_few_tenths_of_a_decibel_of_the_best_decoder() {
    let sandbox = Sandbox::new();
    for (code, channel, ebn0_db) in [
        ("rlc:256,234", "rayleigh", 12.2),
        ("bch:63,45", "rayleigh", 7.5),
        ("bch:127,113", "qam16", 8.0),
        ("bch:127,113", "qam64", 12.0),
    ] {
        let run = format!("--code {code} --channel {channel} --frames 20000");
        let best = errors(&sandbox, &format!("{run} --ebn0 {ebn0_db}"));
        for preset in ["fast", "line", "near-ml"] {
            let ours = errors(&sandbox, &format!("{run} --ebn0 {} --preset {preset}", ebn0_db + 0.4));
            assert!(best > 100.0 && ours < best, "{run}, {preset}: {ours} for {best}");
        }
    }
}

#[test]
fn a_file_of_integers_from_the_channel_has_what_a_presets_port_should_get() {
    let sandbox = Sandbox::new();
    let frames = "--code bch:63,45 --ebn0 3 --frames 2000";
    sandbox.sh(&format!("fifogrand channel {frames} --out llr.i8 --sent sent.csv"));
    let words = sandbox.rows("decode --code bch:63,45 --preset fast --llr llr.i8");
    let sent = parse_csv(&sandbox.read("sent.csv"));
    let wrong = words.iter().zip(&sent).filter(|(ours, theirs)| ours["word"] != theirs["word"]).count();
    assert!(wrong > 20 && wrong as f64 == errors(&sandbox, &format!("{frames} --preset fast")), "{wrong}");
}

#[test]
fn the_options_choose_between_levels_and_a_linear_quantiser() {
    let sandbox = Sandbox::new();
    for (options, wanted) in [
        ("", "6 8 0.315 on"),
        ("--preset fast", "5 8 0.315 on"),
        ("--preset line", "5 8 0.315 on"),
        ("--interval 4", "5 8 0.315 on"),
        ("--core gcd", "5 8 0.315 on"),
        ("--preset fast --level-bits 6 --llr-amplitude 0.25 --single-errors off", "6 8 0.25 off"),
        ("--preset paper", "null 5 1.0 off"),
        ("--core orbgrand", "null 5 1.0 off"),
        ("--preset fast --llr-bits 4", "null 4 1.0 on"),
        ("--preset fast --llr-amplitude 4", "null 5 4.0 on"),
        ("--preset near-ml --llr-bits 6", "null 6 0.562 on"),
    ] {
        sandbox.sh(&format!("fifogrand generate --code bch:31,21 {options} --no-loss-check --out ip"));
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("ip/fifogrand.json")).unwrap();
        let fields = ["level_bits", "llr_bits", "llr_amplitude", "single_errors"].map(|key| manifest[key].to_string());
        assert_eq!(fields.join(" ").replace('"', "").replace("0.5625", "0.562"), wanted, "{options}");
    }
    assert_eq!(header(&sandbox, "--code bch:31,21 --preset fast"), [15.0, 40.0, 65.0]);
    sandbox.refuses("generate --level-bits 4 --out ip", &["--level-bits 4 is neither 5 nor 6"]);
    sandbox.refuses("bler --ebn0 4 --level-bits 5 --llr-bits 5", &["--llr-bits 5 does not go with --level-bits"]);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_crc_keeps_its_gain_and_its_power_to_detect_over_the_whole_range() {
    let sandbox = Sandbox::new();
    for gain in [0.375, 1.0, 1.625] {
        let run =
            format!("bler --code crc:184,CRC-16/IBM-SDLC --preset fast --gain {gain} --frames 20000 --no-loss-check");
        let accepted = |options: &str| number(&sandbox.row(&format!("{run} {options}")), "accepted") / 20000.0;
        assert!(accepted("--ebn0 6.6") > 0.99 && accepted("--ebn0 0 --pure-noise") < 0.0015, "{gain}");
    }
}
