//! Frames whose magnitudes are all equal.

use crate::common::*;
use crate::osd::{lightest, osd, weight};
use fifogrand::{Code, Word};
use rand::seq::index::sample;

/// Each code with the errors that it corrects, and an interval in which the hardware's search for them ends.
const TEXTBOOK: [(&str, usize, u64); 4] =
    [("golay:23,12", 3, 200), ("bch:63,45", 3, 1700), ("bch:127,113", 2, 400), ("hamming:72,64", 1, 110)];

fn llrs(sent: &Word, errors: &[usize]) -> Vec<f32> {
    sent.iter().enumerate().map(|(j, bit)| if bit != errors.contains(&j) { -1.0 } else { 1.0 }).collect()
}

/// Every set of 1 to `most` positions below `n`.
fn patterns(n: usize, most: usize) -> Vec<Vec<usize>> {
    let longer = |set: &Vec<usize>| (set[set.len() - 1] + 1..n).map(|j| [&set[..], &[j]].concat()).collect::<Vec<_>>();
    let singles: Vec<Vec<usize>> = (0..n).map(|j| vec![j]).collect();
    std::iter::successors(Some(singles), |sets| Some(sets.iter().flat_map(longer).collect()))
        .take(most)
        .flatten()
        .collect()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_model_corrects_every_pattern_of_up_to_t_errors() {
    let mut rng = rng(1);
    for ((spec, t, _), count) in TEXTBOOK.into_iter().zip([2047, 41727, 8128, 72]) {
        let code = Code::from_spec(spec).unwrap();
        let (mut decoder, patterns) = (osd(&code, |_| ()), patterns(code.n(), t));
        assert_eq!(patterns.len(), count);
        for errors in patterns {
            let sent = code.encode(&random_word(&mut rng, code.k()));
            let decoded = decoder.decode(&llrs(&sent, &errors)).unwrap();
            assert!(decoded.word == sent && !decoded.status.terminated, "{spec}: {errors:?}");
        }
    }
}

#[test]
#[ignore = "long"]
fn the_verilog_corrects_a_sample_of_them_in_the_documented_interval() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(2));
    for (spec, t, interval) in TEXTBOOK {
        let code = Code::from_spec(spec).unwrap();
        let sent: Vec<Word> = (0..300).map(|_| code.encode(&random_word(&mut rng, code.k()))).collect();
        let frames = sent.iter().flat_map(|word| llrs(word, &sample(&mut rng, code.n(), t).into_vec()));
        sandbox.write("hard.i8", frames.map(|llr| (15.0 * llr) as i8 as u8).collect::<Vec<u8>>());
        // With P = 1, no word can borrow time from the others.
        let design = format!("--code {spec} --preset near-ml --fifo 1 --rob 1 --parallelism 1 --interval {interval}");
        sandbox.sh(&format!("fifogrand sim {design} --engine verilator --llr hard.i8 --out words.csv"));
        let rows = parse_csv(&sandbox.read("words.csv"));
        assert!(rows.iter().map(|row| row["word"].parse::<Word>().unwrap()).eq(sent), "{spec}");
        assert!(rows.iter().all(|row| row["status"] == "codeword"), "{spec}");
    }
}

#[test]
fn software_gives_a_nearest_codeword_whatever_the_order() {
    let mut rng = rng(3);
    for (spec, order) in [("bch:31,11", 1), ("rlc:50,10", 2), ("rm:32,6", 1), ("golay:24,12", 2)] {
        let code = Code::from_spec(spec).unwrap();
        let mut decoder = osd(&code, |options| options.order = Some(order));
        for _ in 0..20 {
            let llrs = llrs(&random_word(&mut rng, code.n()), &[]);
            let decoded = decoder.decode(&llrs).unwrap();
            assert_eq!((weight(&decoded.word, &llrs), decoded.status.terminated), (lightest(&code, &llrs), false));
        }
    }
}

#[test]
fn the_hardware_gives_a_nearest_codeword_or_says_that_it_was_cut_short() {
    let (sandbox, mut rng, code) = (Sandbox::new(), rng(4), Code::from_spec("bch:31,11").unwrap());
    let zero = code.encode(&(0..11).map(|_| false).collect());
    let frames: Vec<_> = (0..80).map(|i| llrs(&zero, &sample(&mut rng, 31, i % 8).into_vec())).collect();
    sandbox.write("hard.i8", frames.iter().flatten().map(|&llr| (7.0 * llr) as i8 as u8).collect::<Vec<u8>>());
    for limit in ["--order 2 --interval 400", "--order 6 --interval 90"] {
        sandbox.sh(&format!("fifogrand sim --code bch:31,11 --core osd {limit} --llr hard.i8 --out words.csv"));
        let rows = parse_csv(&sandbox.read("words.csv"));
        let whole: Vec<_> = rows.iter().zip(&frames).filter(|(row, _)| row["status"] == "codeword").collect();
        assert!(whole.len() >= 20 && whole.len() < 80, "{limit}: {}", whole.len());
        for (row, llrs) in whole {
            assert_eq!(weight(&row["word"].parse().unwrap(), llrs), lightest(&code, llrs), "{limit}");
        }
    }
}

#[test]
fn files_of_bits_give_their_right_words_and_no_warning() {
    let (sandbox, pocsag) = (Sandbox::new(), format!("{:032b}", 0x7A89C197u32));
    for (code, file, right, count) in [
        ("hamming:7,4", "hamming74", "0".repeat(7), 7),
        ("hamming:72,64,0x83", "secded", "0".repeat(72), 72),
        ("ebch:32,21", "pocsag", pocsag, 528),
        ("golay:24,12", "golay", "0".repeat(24), 1),
        ("bch:127,113,0x83", "bch127", "0".repeat(127), 200),
    ] {
        let decode = format!("fifogrand decode --code {code} --llr $DATA/faults/hard_{file}.txt --llr-encoding bits");
        let (out, notes) = sandbox.both(&decode);
        let rows = parse_csv(&out);
        assert!(rows.len() == count && rows.iter().all(|row| row["word"] == right), "{file}");
        assert!(!notes.contains("warning"), "{file}: {notes}");
    }
}
