//! The golden models against independent vectors, against each other, and against exhaustive search.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, CoreOptions, Decoder, SearchPath, Word};
use rand::RngExt;
use rayon::prelude::*;

#[test]
fn every_path_gives_the_independent_words_and_query_counts() {
    let sandbox = Sandbox::new();
    // The vectors' BCH matrix is someone else's. Any matrix of the same code decodes alike, and theirs is ours reversed.
    sandbox.sh("fifogrand code --code bch:63,45 --to txt | rev > bch.txt");
    let sets = [
        ("rlc_256_234", PAPER_CODE),
        ("crc_128_116", "--code crc:128,0x11e7"),
        ("crc_128_116_intercept4", "--code crc:128,0x11e7 --intercept 4"),
        ("bch_63_45", "--code bch.txt"),
    ];
    for ((name, options), path) in
        sets.into_iter().flat_map(|set| ["plain", "portable", "tuned"].map(|path| (set, path)))
    {
        let decoded = sandbox.sh(&format!(
            "fifogrand decode {options} --core orbgrand --llr $DATA/{name}.llr.csv --path {path} | cut -d, -f1-3"
        ));
        assert_eq!(decoded, data(&format!("{name}.expected.csv")), "{name} on the {path} path");
    }
}

#[test]
#[ignore = "long"]
fn the_fast_path_equals_the_plain_search_on_100_000_frames_of_the_papers_code() {
    let code = Code::from_spec(&format!("{ROOT}/tests/data/rlc_256_234.txt")).unwrap();
    let fast = Decoder::new(&code, CoreOptions::from(CoreName::Orbgrand).resolve(&code).unwrap());
    let channels = [None, Some(5)].map(|bits| Channel::new(&code, 4.8, bits, 7).unwrap());
    let compare = |(fast, plain): &mut (Decoder, Decoder), number: u64| {
        let llrs = channels[usize::from(number.is_multiple_of(4))].frame(number).llrs;
        let decoded = fast.decode(&llrs).unwrap();
        assert_eq!(decoded, plain.decode(&llrs).unwrap(), "frame {number}");
        decoded.queries
    };
    let decoders = (fast.clone(), fast.with_path(SearchPath::Plain));
    assert!((0..100_000).into_par_iter().map_with(decoders, compare).max().unwrap() > 1_000_000);
}

/// LLRs with many ties and zeros, or real ones at a random scale, some of them a rounding error apart.
fn awkward_llrs(rng: &mut Rng, n: usize) -> Vec<f32> {
    let (levels, scale) = ([1, 3, 15, 1 << 20][rng.random_range(0..4)], [1.0, 1e-30, 1e30][rng.random_range(0..3)]);
    let nudge = if rng.random_bool(0.2) { 1e-7 } else { 0.0 };
    (0..n)
        .map(|_| rng.random_range(-levels..=levels) as f32 * scale * (1.0 + nudge * rng.random_range(0..9) as f32))
        .collect()
}

#[test]
fn the_fast_path_equals_the_plain_search_on_awkward_small_codes() {
    let (mut rng, mut abandoned) = (rng(1), 0);
    for case in 0..1500 {
        let code = awkward_code(&mut rng, if case % 5 == 0 { 140 } else { 20 }, 11);
        let mut options = CoreOptions::default();
        let intercept = *options.intercept.insert([0, 0, 1, 4, 20][rng.random_range(0..5)]);
        options.max_weight = (rng.random() || code.n() > 20).then(|| intercept + rng.random_range(1..60));
        let decoder = Decoder::new(&code, options.resolve(&code).unwrap());
        let mut decoders =
            [SearchPath::Plain, SearchPath::Portable, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        for _ in 0..20 {
            let llrs = awkward_llrs(&mut rng, code.n());
            let [plain, portable, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
            assert!(plain == portable && plain == tuned, "case {case}: {plain:?}, {portable:?}, {tuned:?}");
            assert_eq!(plain.status.codeword, code.contains(&plain.word));
            abandoned += usize::from(!plain.status.codeword);
        }
    }
    assert!(abandoned > 1000);
}

#[test]
fn the_fast_paths_of_gcd_and_unrolled_equal_the_plain_ones_in_every_cycle() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(6));
    for case in 0..1200 {
        let code = awkward_code(&mut rng, [300, 90, 20, 20][case % 4], [64, 24, 11][case % 3]);
        let mut options = CoreOptions::default();
        let is_unrolled = rng.random();
        options.core = Some(if is_unrolled { CoreName::Unrolled } else { CoreName::Gcd });
        (options.lanes, options.margin) =
            (Some(1 << rng.random_range(0..7)), [None, Some(0.0), Some(0.3)][rng.random_range(0..3)]);
        match is_unrolled {
            true => options.pair_passes = [None, Some(0), Some(5), Some(32)][rng.random_range(0..4)],
            false => {
                options.max_guesses = Some([2, 60, 4096, if code.k() < 13 { 0 } else { 500 }][rng.random_range(0..4)])
            }
        }
        let decoder = Decoder::new(&code, options.resolve(&code).unwrap());
        let mut decoders =
            [SearchPath::Plain, SearchPath::Portable, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        for frame in 0..12 {
            // Some are infinite, and some are too small for a float's full precision.
            let scale = [1.0, 1.0, 1e37, 1e-42][frame % 4];
            let llrs: Vec<f32> = awkward_llrs(&mut rng, code.n()).iter().map(|llr| llr * scale).collect();
            let [plain, portable, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
            assert!(plain == portable && plain == tuned, "case {case}: {plain:?}, {portable:?}, {tuned:?}");
        }
    }
    // Under a scheduler, the word depends on the cycle of each improvement.
    for options in ["--preset fast --interval 16", "--preset line", "--core gcd --interval 12 --timing ideal"] {
        let decode = |path: &str| {
            sandbox.sh(&format!("fifogrand channel --ebn0 4.2 --frames 3000 --out llr.f32; fifogrand decode --llr llr.f32 --llr-scale 1.5 {options} --details --evidence --path {path}"))
        };
        let plain = decode("plain");
        assert!(plain.contains("terminated") && plain == decode("tuned") && plain == decode("portable"), "{options}");
    }
}

#[test]
fn unlimited_gcd_returns_a_lightest_codeword() {
    let mut rng = rng(2);
    for case in 0..600 {
        let code = awkward_code(&mut rng, 15, 10);
        let codewords = every_codeword(&code);
        let mut options = CoreOptions::default();
        (options.core, options.max_guesses, options.margin) = (Some(CoreName::Gcd), Some(0), Some(0.0));
        options.lanes = Some(1 << rng.random_range(0..5));
        let mut decoder = Decoder::new(&code, options.resolve(&code).unwrap());
        for _ in 0..12 {
            let least = [0, 1, 12][rng.random_range(0..3)];
            let llrs: Vec<f32> =
                (0..code.n()).map(|_| (rng.random_range(least..16) * [1, -1][rng.random_range(0..2)]) as f32).collect();
            let weight = |word: &Word| {
                word.iter()
                    .zip(&llrs)
                    .filter(|&(bit, &llr)| bit != (llr < 0.0))
                    .map(|(_, llr)| llr.abs() as u32)
                    .sum::<u32>()
            };
            let word = decoder.decode(&llrs).unwrap().word;
            assert!(code.contains(&word));
            assert_eq!(Some(weight(&word)), codewords.iter().map(weight).min(), "case {case}");
        }
    }
}

#[test]
#[ignore = "long"]
fn the_noise_is_gaussian_with_the_standard_variance() {
    let code = Code::from_spec("rlc:256,234").unwrap();
    let (channel, variance) =
        (Channel::new(&code, 3.0, None, 1).unwrap(), 1.0 / (2.0 * 234.0 / 256.0 * 10f64.powf(0.3)));
    let (mut noise, mut ones) = (vec![], 0);
    for frame in (0..40_000).map(|number| channel.frame(number)) {
        assert!(code.contains(&frame.sent));
        ones += frame.sent.ones().count();
        let received = frame.llrs.iter().map(|&llr| f64::from(llr) * variance / 2.0);
        noise.extend(
            received.zip(frame.sent.iter()).map(|(y, bit)| (y - if bit { -1.0 } else { 1.0 }) / variance.sqrt()),
        );
    }
    let count = noise.len() as f64;
    assert!((ones as f64 / count - 0.5).abs() < 1e-3);
    // Q(x) from a table of the normal distribution.
    for (x, tail) in [(0.0, 0.5), (1.0, 0.158_655), (2.0, 0.022_750), (3.0, 1.349_9e-3), (4.0, 3.167_1e-5)] {
        for side in [1.0, -1.0] {
            let seen = noise.iter().filter(|&&z| side * z > x).count() as f64;
            assert!((seen - tail * count).abs() < 4.0 * (tail * count).sqrt(), "{seen} beyond {x}");
        }
    }
    for lag in [1, 16, 256] {
        let correlation =
            noise.iter().zip(&noise[lag..]).map(|(a, b)| a * b + (a * a - 1.0) * (b * b - 1.0)).sum::<f64>() / count;
        assert!(correlation.abs() < 3e-3, "lag {lag}");
    }
}
