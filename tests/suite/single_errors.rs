//! The presets never do worse than a hard decoder in silence, at any gain.

use crate::common::*;
use fifogrand::{Code, CodeSpec, CoreName, Cosim, Engine, Frame, Hardware, Options, Output, PresetName, Word};
use rand::RngExt;
use rand::seq::index::sample;

const PRESETS: [PresetName; 3] = [PresetName::Fast, PresetName::Line, PresetName::NearMl];
const MAGNITUDES: [f32; 3] = [1.0, 15.0, 127.0];

fn damaged(rng: &mut Rng, code: &Code, magnitude: f32, errors: &[usize]) -> Frame {
    let sent = code.encode(&random_word(rng, code.k()));
    let mut frame = Frame::from(clean(&sent, magnitude));
    errors.iter().for_each(|&position| frame.llrs[position] *= -1.0);
    frame.sent = sent;
    frame
}

/// Every single error, and then `count` random patterns with each number of errors up to `radius`, at each magnitude.
fn frames(rng: &mut Rng, code: &Code, radius: usize, count: usize) -> Vec<Frame> {
    let mut patterns = Vec::from_iter((0..code.n()).map(|position| vec![position]));
    patterns.extend(
        (2..=radius).flat_map(|errors| vec![errors; count]).map(|errors| sample(rng, code.n(), errors).into_vec()),
    );
    let each = MAGNITUDES.iter().flat_map(|&magnitude| patterns.iter().map(move |errors| (magnitude, errors)));
    each.map(|(magnitude, errors)| damaged(rng, code, magnitude, errors)).collect()
}

/// Fails if a single error is not corrected, or a wrong word is accepted. Returns how many others were right and accepted.
fn check(frames: &[Frame], results: Vec<(Word, bool)>, what: &str) -> usize {
    assert_eq!(frames.len(), results.len(), "{what}");
    let verdict = |(frame, (word, is_accepted)): &(&Frame, (Word, bool))| {
        let errors = frame.sent.iter().zip(&frame.llrs).filter(|&(bit, &llr)| bit != (llr < 0.0)).count();
        let is_right = *word == frame.sent;
        assert!(
            if errors == 1 { is_right && *is_accepted } else { is_right || !is_accepted },
            "{what}: {:?}",
            frame.llrs
        );
        errors > 1 && *is_accepted
    };
    frames.iter().zip(results).filter(verdict).count()
}

/// Through the model under its scheduler, with the words as close together as it allows.
fn in_the_model(sandbox: &Sandbox, design: &str, frames: &[Frame]) -> Vec<(Word, bool)> {
    sandbox.write_frames("llr.f32", &Vec::from_iter(frames.iter().map(|frame| frame.llrs.clone())));
    let rows = sandbox.rows(&format!(
        "decode {design} --llr llr.f32 --llr-encoding llr --llr-sign positive-is-zero --llr-order forward"
    ));
    rows.iter().map(|row| (row["word"].parse().unwrap(), is_accepted(row))).collect()
}

fn in_hardware(hardware: &Hardware, engine: Engine, frames: &[Frame]) -> usize {
    let (mut cosim, mut results) = (Cosim::new(hardware), vec![]);
    cosim.engine = engine;
    let keep = |Output { word, status, .. }| {
        results.push((word, status.is_accepted()));
        Ok(())
    };
    let report = cosim.run_each(frames.iter().cloned().map(Ok), keep).unwrap();
    assert!(report.mismatch.is_none(), "{}: {}", hardware.arguments(), report.mismatch.unwrap());
    check(frames, results, &hardware.arguments())
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn every_design_corrects_a_single_error_and_accepts_no_wrong_word_within_the_radius() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(1));
    // The last five have a radius below that of a perfect code, so a wrong word need not be heavy.
    for (spec, radius) in [
        ("hamming:72,64", 1),
        ("rlc:256,234", 1),
        ("bch:127,113", 2),
        ("golay:23,12", 3),
        ("golay:24,12", 3),
        ("rm:32,6", 7),
        ("rm:64,22", 7),
        ("bch:31,11", 5),
        ("cyclic:56,0x1fff409", 2),
    ] {
        let frames = frames(&mut rng, &Code::from_spec(spec).unwrap(), radius, 200);
        for design in ["--preset fast", "--preset line", "--preset near-ml", "--interval 9", "--core osd --interval 40"]
        {
            let design = format!("--code {spec} {design}");
            check(&frames, in_the_model(&sandbox, &design, &frames), &design);
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_right_word_within_the_radius_is_accepted_and_a_complete_search_goes_further() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(2));
    let golay = frames(&mut rng, &Code::from_spec("golay:23,12").unwrap(), 3, 100);
    assert!(check(&golay, in_the_model(&sandbox, "--code golay:23,12 --preset near-ml", &golay), "Golay") > 500);

    // This code has a distance below 8, but corrects most patterns of 4 errors.
    let code = Code::from_spec("rlc:40,16").unwrap();
    let mut four_errors = || {
        let errors = sample(&mut rng, 40, 4).into_vec();
        damaged(&mut rng, &code, 15.0, &errors)
    };
    let frames = Vec::from_iter((0..100).map(|_| four_errors()));
    let accepted = |design: &str| {
        let results = in_the_model(&sandbox, &format!("--code rlc:40,16 {design}"), &frames);
        frames.iter().zip(results).filter(|(frame, (word, is_accepted))| *is_accepted && *word == frame.sent).count()
    };
    assert!(accepted("--preset near-ml --interval 3000") > 90 && accepted("--preset line") == 0);
}

#[test]
fn a_single_error_competes_by_its_weight_and_so_soft_input_still_beats_it() {
    let code = Code::from_spec("hamming:7,4").unwrap();
    let light = every_codeword(&code).into_iter().find(|word| word.ones().count() == 3).unwrap();
    let [first, second, third] = Vec::from_iter(light.ones())[..] else { unreachable!() };
    for preset in PRESETS {
        let mut decoder = Options::from(preset).decoding(&code).unwrap().decoder();
        let mut flips = |third_size: f32| {
            let mut llrs = vec![60.0; 7];
            (llrs[first], llrs[second], llrs[third]) = (-2.0, -2.0, third_size);
            decoder.decode(&llrs).unwrap().flips
        };
        assert_eq!([3.0, 4.0, 5.0].map(&mut flips), [1, 1, 2], "{preset}");
    }
}

#[test]
fn a_file_at_twice_the_gain_and_hard_decisions_of_a_hamming_code_give_their_words() {
    let sandbox = Sandbox::new();
    sandbox
        .sh("fifogrand decode --code bch:127,113 --llr-encoding bits --llr $DATA/faults/gain2_sent.npy --out sent.csv");
    let sent = Vec::from_iter(parse_csv(&sandbox.read("sent.csv")).into_iter().map(|row| row["word"].clone()));
    for preset in PRESETS {
        for (options, wanted) in [
            ("--code bch:127,113 --llr-scale 2.5 --llr $DATA/faults/gain2_llr.npy", sent.clone()),
            ("--code hamming:72,64,0x83 --llr $DATA/faults/hard_secded.txt", vec!["0".repeat(72); 72]),
        ] {
            let (out, notes) = sandbox.both(&format!("fifogrand decode --preset {preset} {options}"));
            let rows = parse_csv(&out);
            assert!(rows.iter().map(|row| &row["word"]).eq(&wanted) && rows.iter().all(is_accepted), "{preset}");
            assert!(!notes.contains("warning"), "{preset}: {notes}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_blocks_correct_a_single_error_in_every_length_of_a_range_and_in_summed_repeats() {
    let mut rng = rng(3);
    let mut repeated = CodeSpec::new("bch:15,7");
    repeated.positions = Some("0-14x3,f1".into());
    for (spec, copies) in [(CodeSpec::new("cyclic:24..56,CRC-16/XMODEM"), 1), (repeated, 3)] {
        let (codes, mut frames) = (spec.load_set().unwrap(), vec![]);
        for length in codes.lengths(0) {
            for position in 0..length / copies {
                let sent = codes.encode(None, &codes.message(None, &random_word(&mut rng, length)).unwrap()).unwrap();
                let mut frame = Frame::from(clean(&sent, MAGNITUDES[rng.random_range(0..3)]));
                (0..copies).for_each(|copy| frame.llrs[position + copy * (length / copies)] *= -1.0);
                frame.sent = sent;
                frames.push(frame);
            }
        }
        let mut options = Options::from(PresetName::Fast);
        // No core gets anywhere in so short a time.
        (options.interval, options.parallelism) = (Some(7), Some(1));
        let report = Cosim::new(&options.hardware(codes).unwrap()).run(frames.into_iter().map(Ok)).unwrap();
        assert!(report.mismatch.is_none() && (report.frame_errors, report.rejected) == (0, 0), "{report:?}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_single_error_overrules_a_wide_result_in_any_number_of_output_passes() {
    let (code, mut rng) = (Code::from_spec("rlc:60,10").unwrap(), rng(5));
    // Each single error is followed by a word with many flips, which is the core's to find.
    let pair = |position: usize| {
        let (single, errors) = (damaged(&mut rng, &code, 15.0, &[position]), sample(&mut rng, 60, 12).into_vec());
        let mut many = damaged(&mut rng, &code, 15.0, &errors);
        errors.into_iter().for_each(|position| many.llrs[position] /= 5.0);
        [single, many]
    };
    let frames = Vec::from_iter((0..code.n()).flat_map(pair));
    for (interval, parallelism) in [(1, 1), (2, 1), (2, 70), (3, 50), (4, 40), (110, 1)] {
        let mut options = Options::default();
        (options.core.core, options.core.lanes, options.core.order) = (Some(CoreName::Osd), Some(2), Some(2));
        (options.interval, options.parallelism, options.fifo) = (Some(interval), Some(parallelism), Some(parallelism));
        (options.flips.count_flips, options.free_running) = (true, interval == 3);
        let decoded = in_hardware(&options.hardware(&code).unwrap(), Engine::Rust, &frames);
        assert!(interval < 110 || decoded == code.n(), "{decoded}");
    }
}

#[test]
#[ignore = "long"]
fn the_verilog_of_each_preset_does_the_same() {
    let mut rng = rng(4);
    for (spec, radius) in [("hamming:72,64", 1), ("golay:23,12", 3)] {
        let code = Code::from_spec(spec).unwrap();
        let frames = frames(&mut rng, &code, radius, 500);
        for preset in PRESETS {
            in_hardware(&Options::from(preset).hardware(&code).unwrap(), Engine::Verilator, &frames);
        }
    }
}
