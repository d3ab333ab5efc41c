//! LLRs of any scale are decoded. Those that a core cannot do justice to get one warning that names the cure.

use crate::common::*;
use fifogrand::{Channel, ChannelKind, Code, Frame};

const CODE: &str = "bch:127,113,0x83";

type Change = fn(bool, f32) -> f32;

/// Frames in which a noiseless symbol has the size 1.
fn frames(spec: &str, kind: ChannelKind, ebn0_db: f64) -> Vec<Frame> {
    let code = Code::from_spec(spec).unwrap();
    let channel = Channel::new(&code, ebn0_db, None, 1).unwrap().with_kind(kind);
    let size = 4.0 * code.k() as f32 / code.n() as f32 * 10f32.powf(ebn0_db as f32 / 10.0);
    let normalised = |mut frame: Frame| {
        frame.llrs.iter_mut().for_each(|llr| *llr /= size);
        frame
    };
    (0..300).map(|number| normalised(channel.frame(number))).collect()
}

/// A folder whose llr.f32 has what `change` makes of each sent bit and its LLR.
fn holding(frames: &[Frame], change: impl Fn(bool, f32) -> f32) -> Sandbox {
    let sandbox = Sandbox::new();
    let values = frames.iter().flat_map(|frame| frame.sent.iter().zip(&frame.llrs).map(|(bit, &llr)| change(bit, llr)));
    sandbox.write("llr.f32", values.flat_map(f32::to_le_bytes).collect::<Vec<u8>>());
    sandbox
}

/// Decodes that. Returns the wrong words, and the warnings.
fn decode(options: &str, frames: &[Frame], change: impl Fn(bool, f32) -> f32) -> (usize, Vec<String>) {
    let sandbox = holding(frames, change);
    let (out, err) = sandbox.both(&format!("fifogrand decode --llr llr.f32 --code {options}"));
    let wrong = parse_csv(&out).iter().zip(frames).filter(|(row, frame)| row["word"] != frame.sent.to_string()).count();
    (wrong, err.lines().filter(|line| line.starts_with("warning")).map(Into::into).collect())
}

#[test]
fn a_bad_scale_that_is_given_is_named_with_one_that_fits() {
    let frames = frames(CODE, ChannelKind::Awgn, 5.0);
    for (preset, scale) in
        [("line", 1.0), ("line", 4.0), ("fast", 1e-6), ("line", 300.0), ("near-ml", 3.0), ("near-ml", 200.0)]
    {
        let (design, scaled) = (format!("{CODE} --preset {preset}"), |_, llr: f32| scale * llr);
        let warnings = decode(&format!("{design} --llr-scale 1"), &frames, scaled).1;
        let advice = warnings.iter().find_map(|warning| warning.split_once("; try ")).map(|(_, advice)| advice);
        for cure in [advice.unwrap_or_else(|| panic!("{preset} at {scale}: {warnings:?}")), ""] {
            let (wrong, warnings) = decode(&format!("{design} {cure}"), &frames, scaled);
            assert!(wrong <= 4 && warnings.is_empty(), "{preset} at {scale} with {cure}: {wrong}, {warnings:?}");
        }
    }
}

#[test]
fn the_gain_copes_with_known_bits_and_erasures_and_sim_takes_it_too() {
    let mut frames = frames(CODE, ChannelKind::Awgn, 5.5);
    for (number, frame) in frames.iter_mut().enumerate() {
        let gain = 10f32.powi(number as i32 % 9 - 4);
        frame.llrs.iter_mut().for_each(|llr| *llr *= gain);
        (0..20).for_each(|j| frame.llrs[j] = if frame.sent.get(j) { -1e30 } else { f32::INFINITY });
        frame.llrs[50] = 0.0;
    }
    let (wrong, warnings) = decode(&format!("{CODE} --preset line"), &frames, |_, llr| llr);
    assert!(wrong <= 4 && warnings.is_empty(), "{wrong}, {warnings:?}");

    let (sandbox, options) = (Sandbox::new(), "--code bch:31,21 --core gcd --interval 99 --llr a.npy");
    sandbox.sh(&format!(
        "fifogrand channel --code bch:31,21 --ebn0 1 --frames 50 --out a.npy; fifogrand sim {options} --out w.csv"
    ));
    let words = |rows: Vec<Row>| rows.into_iter().map(|row| row["word"].clone()).collect::<Vec<_>>();
    assert_eq!(words(parse_csv(&sandbox.read("w.csv"))), words(sandbox.rows(&format!("decode {options}"))));
}

#[test]
fn equal_or_saturated_magnitudes_name_the_osd_core_once_if_a_single_error_can_be_missed() {
    let frames = frames(CODE, ChannelKind::Awgn, 6.5);
    let slices: [fn(f32) -> f32; 2] = [|llr| 15.0 * llr.signum(), |llr| (200.0 * llr).clamp(-15.0, 15.0).round()];
    for slice in slices {
        for (design, is_warned) in [
            ("--core gcd --single-errors off", true),
            ("--core orbgrand", true),
            ("--preset line --single-errors off", true),
            ("--core gcd", false),
            ("--preset line", false),
            ("--core osd", false),
            ("--preset near-ml", false),
        ] {
            let warnings = decode(&format!("{CODE} {design}"), &frames, |_, llr| slice(llr)).1;
            assert_eq!(warnings.len(), usize::from(is_warned), "{design}: {warnings:?}");
            assert!(warnings.iter().all(|warning| warning.contains("--core osd")), "{design}: {warnings:?}");
        }
    }
    let sandbox = Sandbox::new();
    for command in ["sim --interval 50", "bler --no-loss-check"] {
        let err = sandbox
            .both(&format!(
                "fifogrand {command} --code hamming:15,11 --core orbgrand --channel hard --ebn0 3 --frames 40"
            ))
            .1;
        assert_eq!(err.matches("--core osd").count(), 1, "{err}");
    }
}

#[test]
fn right_words_on_hard_input_get_no_advice_about_the_set_up() {
    let sandbox = Sandbox::new();
    for (code, file) in
        [(CODE, "bch127"), ("hamming:72,64,0x83", "secded"), ("ebch:32,21", "pocsag"), ("golay:24,12", "golay")]
    {
        for core in CORES {
            let options = format!("--code {code} --core {core} --llr $DATA/faults/hard_{file}.txt --llr-encoding bits");
            let err = sandbox.both(&format!("fifogrand decode {options}")).1;
            assert!(
                !err.contains("fit this code") && err.contains("--core osd") == (core == "orbgrand"),
                "{options}: {err}"
            );
        }
    }
}

#[test]
fn two_levels_of_one_sign_are_no_llrs() {
    let frames = frames(CODE, ChannelKind::Awgn, 5.0);
    let noise = |bit: bool, llr: f32| llr - if bit { -1.0 } else { 1.0 };
    for (zero, one, noisy) in [(1.0, 255.0, 1.0), (1.0, 255.0, 0.0), (-1.0, -65535.0, 1.0), (160.0, 96.0, 32.0)] {
        for count in [1, 300] {
            let sandbox = holding(&frames[..count], |bit, llr| if bit { one } else { zero } + noisy * noise(bit, llr));
            sandbox.refuses(&format!("decode --code {CODE} --llr llr.f32"), &["wraps around"]);
        }
    }
}

#[test]
fn right_frames_get_no_warning() {
    for (spec, ebn0_db) in [("hamming:7,4", 1.0), ("hamming:7,4", 6.0), ("golay:24,12", 3.0), (CODE, 4.0), (CODE, 9.0)]
    {
        for (kind, more_db) in [(ChannelKind::Awgn, 0.0), (ChannelKind::Rayleigh, 8.0)] {
            let frames = frames(spec, kind, ebn0_db + more_db);
            let changes: [(&str, Change); 5] = [
                ("", |_, llr| llr),
                ("--llr-bits 5", |_, llr| 15.0 * llr),
                ("--llr-bits 8", |_, llr| (7.0 * llr).round().clamp(-15.0, 15.0)),
                // The all-zero word, and words with no noise at all.
                ("", |bit, llr| if bit { -llr } else { llr }),
                ("--llr-bits 5", |bit, _| if bit { -1.0 } else { 1.0 }),
            ];
            for (i, (options, change)) in changes.into_iter().enumerate() {
                let warnings = decode(&format!("{spec} --core gcd {options}"), &frames, change).1;
                assert!(warnings.is_empty(), "{spec}, {kind:?} at {ebn0_db} dB, case {i}: {warnings:?}");
            }
        }
    }
}
