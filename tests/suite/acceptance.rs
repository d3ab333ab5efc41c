//! A word that its frame does not determine is not accepted, in software and in hardware, and no output hides that.

use crate::common::*;
use fifogrand::{Code, CoreName, Cosim, Engine, Frame, Options, Status, Word};
use rand::RngExt;
use rand::seq::index::sample;

/// The codewords whose flipped magnitudes sum to the least.
fn lightest<'a>(words: &'a [Word], llrs: &[f32]) -> Vec<&'a Word> {
    let weight = |word: &Word| -> f32 {
        word.iter().zip(llrs).filter(|&(bit, &llr)| bit != (llr < 0.0)).map(|(_, llr)| llr.abs()).sum()
    };
    let least = words.iter().map(weight).fold(f32::INFINITY, f32::min);
    words.iter().filter(|word| weight(word) == least).collect()
}

/// A random codeword, and its hard decisions with so many errors and erasures.
fn damaged(rng: &mut Rng, code: &Code, errors: usize, erasures: usize) -> Frame {
    let sent = code.encode(&random_word(rng, code.k()));
    let mut frame = Frame::from(clean(&sent, 5.0));
    for (i, position) in sample(rng, code.n(), errors + erasures).into_iter().enumerate() {
        frame.llrs[position] = if i < errors { -frame.llrs[position] } else { 0.0 };
    }
    frame.sent = sent;
    frame
}

/// The word and the status that the hardware gives for each frame.
fn in_hardware(code: &Code, core: CoreName, engine: Engine, frames: &[Frame]) -> Vec<(Word, Status)> {
    let mut options = Options::default();
    (options.core.core, options.interval) = (Some(core), Some(if core == CoreName::Unrolled { 2 } else { 60 }));
    let (hardware, mut results) = (options.hardware(code).unwrap(), vec![]);
    let mut cosim = Cosim::new(&hardware);
    cosim.engine = engine;
    let report = cosim.run_each(frames.iter().cloned().map(Ok), |output| {
        results.push((output.word, output.status));
        Ok(())
    });
    assert!(report.unwrap().mismatch.is_none() && results.len() == frames.len(), "{core}");
    results
}

#[test]
fn software_accepts_a_word_of_hard_decisions_exactly_if_it_alone_is_nearest() {
    let (rng, mut counts) = (&mut rng(1), [0; 2]);
    let named = ["hamming:8,4", "golay:24,12", "rm:32,6", "bch:15,5"].map(|spec| Code::from_spec(spec).unwrap());
    for code in Vec::from_iter((0..40).map(|_| awkward_code(rng, 12, 9)).chain(named)) {
        let (words, mut decoder) = (every_codeword(&code), Options::default().decoding(&code).unwrap().decoder());
        for _ in 0..40 {
            let (errors, erasures) = (rng.random_range(0..=code.n() / 4), rng.random_range(0..=code.n() / 2));
            let erasures = erasures * usize::from(rng.random::<bool>());
            let llrs = damaged(rng, &code, errors, erasures).llrs;
            let (decoded, nearest) = (decoder.decode(&llrs).unwrap(), lightest(&words, &llrs));
            assert!(nearest.contains(&&decoded.word), "{llrs:?}");
            assert_eq!(decoded.status.is_accepted(), nearest.len() == 1, "{:?}: {llrs:?}", code.parity_check());
            counts[usize::from(nearest.len() == 1)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn hardware_with_an_eliminator_accepts_erasures_only_if_the_checks_fill_them_in() {
    let (code, rng) = (Code::from_spec("bch:15,7").unwrap(), &mut rng(2));
    let mut frames = Vec::from_iter((0..240).map(|number| damaged(rng, &code, 0, number % 12)));
    // The all-zero word is a codeword as it stands, whatever is erased.
    frames.iter_mut().step_by(5).for_each(|frame| frame.llrs.iter_mut().for_each(|llr| *llr = llr.abs()));
    let words = every_codeword(&code);
    for core in [CoreName::Gcd, CoreName::Osd, CoreName::Unrolled] {
        let mut turned_away = 0;
        for (frame, (word, status)) in frames.iter().zip(in_hardware(&code, core, Engine::Rust, &frames)) {
            let nearest = lightest(&words, &frame.llrs);
            assert!(!status.is_accepted() || nearest == [&word], "{core}: {:?}", frame.llrs);
            turned_away += usize::from(!status.is_accepted() && nearest.len() == 1);
        }
        // The unrolled core's selection can drop an erasure, and it then does not know.
        assert!(turned_away <= if core == CoreName::Unrolled { 12 } else { 0 }, "{core}: {turned_away}");
    }
}

fn no_core_accepts_zeros_too_many_erasures_or_a_double_error(engine: Engine) {
    let rng = &mut rng(3);
    for (spec, cases) in [
        ("bch:127,113", [(0, 127, false), (0, 30, false), (0, 15, false), (0, 0, true)]),
        ("hamming:32,26", [(2, 0, false), (2, 0, false), (0, 2, true), (0, 0, true)]),
    ] {
        let code = Code::from_spec(spec).unwrap();
        let frames = cases.map(|(errors, erasures, _)| damaged(rng, &code, errors, erasures));
        let expected = cases.map(|(.., is_accepted)| is_accepted);
        for core in [CoreName::Orbgrand, CoreName::Gcd, CoreName::Osd, CoreName::Unrolled] {
            let mut options = Options::default();
            options.core.core = Some(core);
            let mut decoder = options.decoding(&code).unwrap().decoder();
            assert_eq!(
                frames.each_ref().map(|frame| decoder.decode(&frame.llrs).unwrap().status.is_accepted()),
                expected
            );
            let statuses =
                in_hardware(&code, core, engine, &frames).into_iter().map(|(_, status)| status.is_accepted());
            assert_eq!(Vec::from_iter(statuses), expected, "{spec}, {core}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_rtl_of_no_core_accepts_zeros_too_many_erasures_or_a_double_error() {
    no_core_accepts_zeros_too_many_erasures_or_a_double_error(Engine::Rust);
}

#[test]
#[ignore = "long"]
fn nor_does_their_verilog() {
    no_core_accepts_zeros_too_many_erasures_or_a_double_error(Engine::Icarus);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_search_that_was_cut_short_far_from_any_codeword_is_not_accepted() {
    let rows = Sandbox::new().rows("decode --code bch:250,202 --llr $DATA/faults/bch250_56err.txt");
    let expected = data("faults/bch250_56err_expected.txt");
    assert_eq!(rows.len(), expected.lines().count());
    assert!(rows.iter().zip(expected.lines()).all(|(row, word)| row["word"] == word || !is_accepted(row)), "{rows:?}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn at_one_per_cent_of_errors_far_fewer_right_words_are_turned_away_than_wrong_ones_are_given() {
    let sandbox = Sandbox::new();
    for (code, ebn0_db) in
        [("rlc:256,234", 4.7), ("hamming:15,11", 4.3), ("bch:63,45", 3.4), ("cyclic:128,0x11e7", 5.0)]
    {
        for design in ["", "--preset fast", "--preset line", "--preset near-ml"] {
            let row =
                sandbox.row(&format!("bler --code {code} {design} --ebn0 {ebn0_db} --frames 20000 --no-loss-check"));
            let [rejected, undetected, given] =
                ["rejected", "undetected_errors", "wrong_accepted"].map(|name| number(&row, name));
            assert!(10.0 * (rejected - (undetected - given)) < given, "{code} {design}: {row:?}");
        }
    }
}

#[test]
fn a_matrix_of_messages_has_its_statuses_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand channel --code bch:63,45 --ebn0 3 --frames 200 --llr-bits 5 --out llr.npy");
    let design = "--code bch:63,45 --preset paper --interval 20 --llr llr.npy";
    let expected = sandbox.rows(&format!("decode {design} --count-flips"));
    let lost = expected.iter().filter(|row| !is_accepted(row)).count();
    for (command, file) in [("decode --message", "m.npy"), ("decode", "w.mat"), ("sim", "s.npy")] {
        let err = sandbox.both(&format!("fifogrand {command} {design} --count-flips --out {file}")).1;
        assert!(
            lost > 10 && err.contains(&format!("{lost} of 200 words were not accepted, and {file}.status.csv")),
            "{err}"
        );
        let table = parse_csv(&sandbox.read(&format!("{file}.status.csv")));
        assert_eq!(table.len(), expected.len());
        for (row, expected) in table.iter().zip(&expected) {
            assert_eq!((&row["status"], &row["flips"]), (&expected["status"], &expected["flips"]));
            assert_eq!(row["accepted"] == "1", is_accepted(expected));
        }
    }
    sandbox.sh(&format!("fifogrand decode {design} --out m.npy; echo mine > x.npy.status.csv"));
    sandbox.refuses(&format!("decode {design} --out x.npy"), &["x.npy.status.csv", "would be lost"]);
    sandbox.refuses(
        &format!("decode {design} --core unrolled --out y.npy --soft-out y.npy.status.csv"),
        &["y.npy.status.csv"],
    );
    assert_eq!((sandbox.read("x.npy.status.csv").trim(), sandbox.path("x.npy").exists()), ("mine", false));
}
