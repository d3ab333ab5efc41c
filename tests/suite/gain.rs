//! Real-valued LLRs work at any gain, and whole numbers are what the port gets.

use crate::common::*;
use fifogrand::{Channel, ChannelKind, Code, Frame, Options, PresetName};

fn frames(spec: &str, kind: ChannelKind, ebn0_db: f64, count: u64) -> Vec<Frame> {
    let code = Code::from_spec(spec).unwrap();
    let channel = Channel::new(&code, ebn0_db, None, 1).unwrap().with_kind(kind);
    (0..count).map(|number| channel.frame(number)).collect()
}

fn scaled(frames: &[Frame], gain: f32) -> Vec<Vec<f32>> {
    frames.iter().map(|frame| frame.llrs.iter().map(|llr| gain * llr).collect()).collect()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_gain_changes_no_word_and_no_status() {
    for (spec, ebn0_db) in [("crc:112,CRC-24/BLE", 4.0), ("bch:63,45", 3.0), ("polar:64,32,crc11", 2.0)] {
        let (code, frames) = (Code::from_spec(spec).unwrap(), frames(spec, ChannelKind::Awgn, ebn0_db, 1000));
        let mut with_threshold = Options::default();
        with_threshold.evidence.min_evidence = Some(8.0.into());
        for options in [Options::default(), with_threshold, PresetName::Line.into()] {
            let mut decoder = options.decoding(&code).unwrap().decoder();
            let mut results = |gain: f32| {
                let decoded = scaled(&frames, gain).into_iter().map(|llrs| decoder.decode(&llrs).unwrap());
                Vec::from_iter(decoded.map(|decoded| (decoded.word, decoded.status)))
            };
            let plain = results(1.0);
            assert!([0.01, 0.37, 100.0].into_iter().all(|gain| results(gain) == plain), "{spec}: {options:?}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_model_of_hardware_does_about_as_well_as_at_the_best_fixed_gain_and_names_a_good_one() {
    let sandbox = Sandbox::new();
    for (spec, kind, ebn0_db, presets) in [
        ("rlc:256,234", ChannelKind::Awgn, 4.7, &["fast", "line", "near-ml"][..]),
        ("rlc:256,234", ChannelKind::Rayleigh, 12.5, &["fast"]),
        ("hamming:15,11", ChannelKind::Awgn, 4.0, &["line"]),
        ("polar:128,64,crc11", ChannelKind::Awgn, 2.25, &["near-ml"]),
    ] {
        let frames = frames(spec, kind, ebn0_db, 6000);
        sandbox.write_frames("llr.f32", &scaled(&frames, 0.03));
        for preset in presets {
            let decode = |scale: &str| {
                let (out, err) =
                    sandbox.both(&format!("fifogrand decode --code {spec} --preset {preset} --llr llr.f32 {scale}"));
                (
                    parse_csv(&out)
                        .iter()
                        .zip(&frames)
                        .filter(|(row, frame)| row["word"] != frame.sent.to_string())
                        .count(),
                    err,
                )
            };
            let (errors, note) = decode("");
            let gain: f64 = note.split_once("a gain of ").unwrap().1.split(',').next().unwrap().parse().unwrap();
            let fixed = [1.0, 0.5, 0.7, 1.4].map(|factor| decode(&format!("--llr-scale {}", factor * gain)).0);
            let best = *fixed.iter().min().unwrap();
            assert!(
                best > 20 && 4 * errors.max(fixed[0]) <= 5 * best,
                "{spec}, {kind:?}, {preset}: {errors}, {fixed:?}"
            );
        }
    }
}

#[test]
fn whole_numbers_within_a_byte_are_not_scaled_and_larger_ones_are() {
    let (sandbox, frames) = (Sandbox::new(), frames("bch:63,45", ChannelKind::Awgn, 3.0, 300));
    let whole = |gain: f32, most: f32| {
        let round = |llrs: Vec<f32>| Vec::from_iter(llrs.iter().map(|llr| llr.round().clamp(-most, most)));
        sandbox.write_frames("llr.f32", &Vec::from_iter(scaled(&frames, gain).into_iter().map(round)));
        ["", "--llr-scale 1", "--llr-scale auto"]
            .map(|scale| sandbox.sh(&format!("fifogrand decode --code bch:63,45 --preset fast --llr llr.f32 {scale}")))
    };
    let [default, as_they_are, fitted] = whole(9.0, 127.0);
    assert!(default == as_they_are && default != fitted);
    // Many of these frames fit a byte by themselves.
    let [default, as_they_are, fitted] = whole(9.0, 3000.0);
    assert!(default != as_they_are && default == fitted);
}

#[test]
fn soft_output_has_the_scale_of_its_input() {
    let (sandbox, frames) = (Sandbox::new(), frames("ebch:32,26", ChannelKind::Awgn, 4.0, 50));
    let soft = |gain: f32| {
        sandbox.write_frames("llr.f32", &scaled(&frames, gain));
        let text =
            sandbox.sh("fifogrand decode --code ebch:32,26 --preset line --llr llr.f32 --soft-out - --out w.csv");
        Vec::from_iter(text.split([',', '\n']).filter_map(|number| number.parse::<f32>().ok()).map(|llr| llr / gain))
    };
    let (small, large) = (soft(1.0 / 64.0), soft(64.0));
    assert!(small.len() == 50 * 32 && small.iter().zip(&large).all(|(a, b)| (a - b).abs() <= 1e-4 * a.abs()));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_unrolled_core_fills_in_periodic_erasures() {
    let code = Code::from_spec("rlc:256,234").unwrap();
    let mut options = Options::default();
    options.core.core = Some(fifogrand::CoreName::Unrolled);
    for options in [options, PresetName::Line.into()] {
        let mut decoder = options.decoding(&code).unwrap().decoder();
        for mut frame in frames("rlc:256,234", ChannelKind::Awgn, 12.0, 200) {
            frame.llrs.iter_mut().step_by(16).for_each(|llr| *llr = 0.0);
            let decoded = decoder.decode(&frame.llrs).unwrap();
            assert!(decoded.word == frame.sent && decoded.status.is_accepted(), "{options:?}: {}", decoded.status);
        }
    }
}
