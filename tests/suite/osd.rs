//! The `osd` core's model and the `near-ml` preset. `cosim.rs` compares the hardware with this model.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, CoreOptions, Decoder, SearchPath, Word};
use rand::RngExt;

pub fn osd(code: &Code, change: impl FnOnce(&mut CoreOptions)) -> Decoder {
    let mut options = CoreOptions::default();
    options.core = Some(CoreName::Osd);
    change(&mut options);
    Decoder::new(code, options.resolve(code).unwrap())
}

/// The least weight of flips that gives a codeword, by trying them all.
pub fn lightest(code: &Code, llrs: &[f32]) -> f64 {
    every_codeword(code).iter().map(|codeword| weight(codeword, llrs)).fold(f64::INFINITY, f64::min)
}

pub fn weight(word: &Word, llrs: &[f32]) -> f64 {
    word.iter().zip(llrs).filter(|&(bit, &llr)| bit != (llr < 0.0)).map(|(_, llr)| f64::from(llr.abs())).sum()
}

#[test]
fn every_path_gives_the_same_word_queries_and_cycles() {
    let mut rng = rng(1);
    for round in 0..60 {
        let code = awkward_code(&mut rng, 90, 40);
        let (lanes, groups) = [(1, 1), (4, 2), (16, 4), (32, 16), (64, 1), (64, 8)][round % 6];
        let (order, margin) = (rng.random_range(1..=3), rng.random_range(0.0..0.3));
        let decoder = osd(&code, |options| {
            (options.lanes, options.groups) = (Some(lanes), Some(groups));
            (options.order, options.margin) = (Some(order), Some(margin));
        });
        let mut decoders =
            [SearchPath::Plain, SearchPath::Portable, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        for number in 0..12 {
            let bits = [None, Some(3), Some(6)][number as usize % 3];
            let mut llrs = Channel::new(&code, rng.random_range(0.0..6.0), bits, 1).unwrap().frame(number).llrs;
            (0..number % 4).for_each(|_| llrs[rng.random_range(0..code.n())] = 0.0);
            let [plain, portable, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
            assert!(plain == portable && plain == tuned, "round {round}, frame {number}");
            assert!(code.contains(&plain.word));
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_paths_agree_in_long_searches_at_any_scale() {
    let specs =
        ["rlc:60,30", "bch:127,64", "polar:128,64,crc11", "rlc:200,140", "rlc:150,50", "rlc:300,172", "ebch:256,239"];
    for (round, spec) in specs.into_iter().cycle().take(21).enumerate() {
        let code = Code::from_spec(spec).unwrap();
        let decoder = osd(&code, |options| {
            options.order = Some(if code.k() > 64 { 3 } else { 4 });
            (options.lanes, options.groups) = [(None, None), (Some(16), Some(2)), (Some(64), Some(64))][round % 3];
        });
        let mut decoders = [SearchPath::Plain, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        for number in 0..12 {
            let (bits, scale) = [(None, 1.0), (Some(4), 1.0), (None, 1e-40), (None, 1e37)][number as usize % 4];
            let frame = Channel::new(&code, (number % 3 + 1) as f64, bits, 1).unwrap().frame(number);
            let llrs = Vec::from_iter(frame.llrs.iter().map(|llr| llr * scale));
            let [plain, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
            assert!(plain == tuned, "{spec}, round {round}, frame {number}");
        }
    }
}

#[test]
fn with_every_lane_weighed_and_no_margin_it_is_maximum_likelihood() {
    for spec in ["bch:31,6", "rm:16,5", "rlc:70,7", "hamming:7,4"] {
        let code = Code::from_spec(spec).unwrap();
        let mut decoder = osd(&code, |options| {
            (options.lanes, options.groups, options.order, options.margin) = (Some(8), Some(8), Some(8), Some(0.0));
        });
        let channel = Channel::new(&code, -3.0, None, 1).unwrap();
        for llrs in (0..200).map(|number| channel.frame(number).llrs) {
            assert_eq!(weight(&decoder.decode(&llrs).unwrap().word, &llrs), lightest(&code, &llrs), "{spec}");
        }
    }
}

#[test]
fn the_scale_of_real_valued_llrs_does_not_matter() {
    let code = Code::from_spec("bch:63,30").unwrap();
    let (mut decoder, channel) = (osd(&code, |_| ()), Channel::new(&code, 2.0, None, 1).unwrap());
    for llrs in (0..100).map(|number| channel.frame(number).llrs) {
        let decoded = decoder.decode(&llrs).unwrap();
        for scale in [2f32.powi(-40), 2f32.powi(40)] {
            assert_eq!(decoder.decode(&llrs.iter().map(|llr| llr * scale).collect::<Vec<_>>()).unwrap(), decoded);
        }
    }
}

#[test]
#[ignore = "long"]
fn near_ml_makes_few_errors_that_the_best_decoder_would_not() {
    let sandbox = Sandbox::new();
    for (code, ebn0_db) in [
        ("golay:24,12", 3.5),
        ("hamming:72,64", 5.0),
        ("bch:63,16", 2.5),
        ("rm:32,6", 4.0),
        ("ebch:256,239", 5.0),
        ("bch:255,215", 4.0),
        ("polar:128,86,crc11", 3.25),
        ("$DATA/faults/uci_k3_G.txt --generator", 5.0),
    ] {
        let row =
            sandbox.row(&format!("bler --code {code} --preset near-ml --ebn0 {ebn0_db} --frames 80000 --ml-bound"));
        let (errors, unavoidable) = (number(&row, "frame_errors"), number(&row, "ml_errors"));
        // On the steepest of these curves, this factor is about 0.2 dB.
        assert!(unavoidable > 50.0 && errors < 1.8 * unavoidable, "{code}: {errors} against {unavoidable}");
    }
}

#[test]
fn near_ml_records_its_scale_and_an_option_overrides_it() {
    let sandbox = Sandbox::new();
    let manifest = |options: &str| {
        sandbox.sh(&format!("fifogrand generate --code bch:31,16 --preset near-ml {options} --out ."));
        serde_json::from_str::<serde_json::Value>(&sandbox.read("fifogrand.json")).unwrap()
    };
    let own = manifest("");
    assert!(own["core"] == "osd" && own["level_bits"] == 6 && own["llr_amplitude"] == 0.315, "{own}");
    let changed = manifest("--llr-amplitude 0.25 --order 2 --interval 500");
    assert!(changed["llr_amplitude"] == 0.25 && changed["order"] == 2 && changed["interval"] == 500, "{changed}");
}

#[test]
fn illegal_settings_are_refused() {
    let sandbox = Sandbox::new();
    for (options, part) in [
        ("--core osd --order 0", "--order 0 is outside 1 to 8"),
        ("--core osd --order 9", "--order 9 is outside 1 to 8"),
        ("--core osd --groups 3", "--groups 3 is not a power of two"),
        ("--core osd --lanes 4 --groups 8", "up to the 4 lanes"),
        ("--core osd --max-guesses 3", "--max-guesses does not apply to --core osd"),
        ("--core gcd --order 3", "--order does not apply to --core gcd"),
    ] {
        sandbox.refuses(&format!("bler --code bch:31,16 --ebn0 3 --frames 1 {options}"), &[part]);
    }
}
