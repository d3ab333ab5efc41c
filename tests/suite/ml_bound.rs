//! The maximum-likelihood lower bound.

use crate::common::*;
use fifogrand::{Channel, Code, Experiment, Options, Word};

/// The log of a word's likelihood, but for a constant.
fn likelihood(word: &Word, llrs: &[f32]) -> f64 {
    -word.ones().map(|j| f64::from(llrs[j])).sum::<f64>()
}

#[test]
fn it_counts_the_errors_that_are_more_likely_than_the_word_sent_by_the_unquantised_values() {
    let code = Code::from_spec("polar:32,16").unwrap();
    for llr_bits in [None, Some(3)] {
        let mut options = Options::default();
        (options.core.core, options.llr_bits) = (Some(fifogrand::CoreName::Orbgrand), llr_bits);
        let decoding = options.decoding(&code).unwrap();
        let (mut decoder, mut experiment) = (decoding.decoder(), Experiment::new(decoding));
        experiment.ml_bound = true;
        let [seen, exact] = [llr_bits, None].map(|bits| Channel::new(&code, 1.0, bits, 1).unwrap());
        let (mut beaten, mut bit_errors) = (0, 0);
        for number in 0..2000 {
            let (word, frame) = (decoder.decode(&seen.frame(number).llrs).unwrap().word, exact.frame(number));
            beaten += u64::from(likelihood(&word, &frame.llrs) > likelihood(&frame.sent, &frame.llrs));
            bit_errors += code.message(&word).distance(&code.message(&frame.sent)) as u64;
        }
        let tally = experiment.run(1.0, 2000).unwrap()[0];
        assert!(0 < beaten && beaten < tally.frame_errors);
        assert_eq!((tally.ml_errors, tally.bit_errors), (beaten, bit_errors));
    }
}

#[test]
fn it_meets_the_error_rate_of_maximum_likelihood_and_no_decoder_gives_a_higher_one() {
    let sandbox = Sandbox::new();
    let run =
        |decoder: &str| sandbox.row(&format!("bler --code golay:24,12 --ebn0 1 --frames 5000 --ml-bound {decoder}"));
    let best = run("--core gcd --max-guesses 0 --margin 0");
    assert_eq!((&best["ml_errors"], &best["ml_bound"]), (&best["frame_errors"], &best["bler"]));
    for decoder in ["--max-weight 12", "--core gcd --llr-bits 2", "--preset line", "--interval 2"] {
        let row = run(decoder);
        assert!((1.0..number(&best, "ml_errors")).contains(&number(&row, "ml_errors")), "{decoder}");
    }
}

#[test]
fn its_columns_come_last_and_it_is_merged_and_plotted() {
    let (sandbox, bler) = (Sandbox::new(), "bler --code golay:24,12 --ebn0 1,2 --frames 3000 --evidence");
    let header =
        |extra: &str| sandbox.sh(&format!("fifogrand {bler} {extra} --format csv")).lines().next().unwrap().to_owned();
    assert_eq!(header("--ml-bound"), header("--plot plain.svg") + ",ml_errors,ml_bound");
    sandbox.sh(&format!("for i in 1 2; do fifogrand {bler} --ml-bound --shard $i/2 --out $i.json; done"));
    assert_eq!(
        sandbox.row("merge 1.json 2.json --plot bound.svg")["ml_errors"],
        sandbox.row(&format!("{bler} --ml-bound"))["ml_errors"]
    );
    assert!(
        sandbox.read("bound.svg").contains("ML lower bound") && !sandbox.read("plain.svg").contains("ML lower bound")
    );
    sandbox.refuses("bler --ebn0 1 --ml-bound --pure-noise", &["--ml-bound", "--pure-noise"]);
}
