//! Soft output: the model against exhaustive search, its files, and the hardware against the model.

use crate::common::*;
use crate::cosim::{run, with_random_extras};
use crate::unrolled::random_options;
use fifogrand::{Bundle, Channel, Code, CoreName, CoreOptions, Decoded, Decoder, Engine, SearchPath, Word};
use rand::RngExt;

fn decoder(code: &Code, passes: Option<usize>) -> Decoder {
    let mut options = CoreOptions::default();
    (options.core, options.soft_output, options.pair_passes) = (Some(CoreName::Unrolled), true, passes);
    Decoder::new(code, options.resolve(code).unwrap())
}

fn codewords(code: &Code) -> Vec<Word> {
    (0..1 << code.k()).map(|value| code.encode(&(0..code.k()).map(|bit| value >> bit & 1 == 1).collect())).collect()
}

/// The weight of the lightest of `words` with a 1 in each position, less that of the lightest with a 0.
fn max_log(words: &[Word], llrs: &[f32]) -> Vec<f32> {
    let weight = |word: &Word| word.ones().map(|j| f64::from(llrs[j])).sum::<f64>();
    let lightest = |j, bit| words.iter().filter(|word| word.get(j) == bit).map(weight).fold(f64::INFINITY, f64::min);
    (0..llrs.len()).map(|j| (lightest(j, true) - lightest(j, false)) as f32).collect()
}

fn integers(rng: &mut Rng, n: usize) -> Vec<f32> {
    (0..n).map(|_| rng.random_range(-40..=40) as f32).collect()
}

#[test]
fn it_equals_exhaustive_search_where_the_list_has_every_codeword_that_counts() {
    let mut rng = rng(1);
    // With k = 1 the list is the code. With one check it has each position's two lightest words.
    let generators = ["11", "111", "1111111", "0110101", "1000", "111111111"];
    let repetitions = generators.map(|row| Code::from_generator(&[row.parse().unwrap()]).unwrap());
    let parities = [2, 3, 8, 12].map(|n| Code::from_spec(&format!("crc:{n},0x3")).unwrap());
    let mut certain = 0;
    for code in repetitions.into_iter().chain(parities) {
        let code = code.clone().with_offset(&random_word(&mut rng, code.n())).unwrap();
        let (mut decoder, words) = (decoder(&code, None), codewords(&code));
        for _ in 0..200 {
            let llrs = integers(&mut rng, code.n());
            let decoded = decoder.decode(&llrs).unwrap();
            assert_eq!(decoded.soft, Some(max_log(&words, &llrs)), "{llrs:?}");
            let extrinsic = max_log(&words, &llrs).into_iter().zip(&llrs).map(|(soft, llr)| soft - llr);
            assert_eq!(decoded.extrinsic(&llrs), Some(extrinsic.collect()));
            certain += decoded.soft.unwrap().iter().filter(|llr| llr.is_infinite()).count();
        }
    }
    assert!(certain > 0);
}

#[test]
fn it_is_the_max_log_value_over_the_words_one_guess_from_the_most_reliable_basis() {
    let (code, mut rng) = (Code::from_spec("ebch:16,11").unwrap(), rng(2));
    let (mut decoder, words) = (decoder(&code, Some(0)), codewords(&code));
    let mut equal = 0;
    for _ in 0..200 {
        let llrs: Vec<f32> = (0..16).map(|j| (rng.random_range(-40..=40) * 16 + j) as f32).collect();
        let (mut order, mut basis): (Vec<usize>, Vec<usize>) = ((0..16).collect(), vec![]);
        order.sort_by_key(|&j| (llrs[j].abs() as u32, j));
        for j in order {
            // A position is a pivot unless it and the earlier pivots hold a codeword.
            let holds = |word: &Word| word.get(j) && word.ones().all(|i| i == j || basis.contains(&i));
            basis.extend((!words.iter().any(holds)).then_some(j));
        }
        let guesses =
            |word: &&Word| (0..16).filter(|&j| !basis.contains(&j) && word.get(j) != (llrs[j] < 0.0)).count() <= 1;
        let list: Vec<Word> = words.iter().filter(guesses).cloned().collect();
        equal += usize::from(decoder.decode(&llrs).unwrap().soft == Some(max_log(&list, &llrs)));
    }
    // The selection's quotas and the eliminator's window now and then take another pivot.
    assert!(equal >= 190, "{equal}");
}

#[test]
fn a_pair_that_beats_the_list_joins_it() {
    let code = Code::from_spec("bch:63,45").unwrap();
    let (mut singles, mut pairs, mut joined) = (decoder(&code, Some(0)), decoder(&code, None), 0);
    let agrees = |decoded: &Decoded| {
        decoded.soft.iter().flatten().zip(decoded.word.iter()).all(|(&llr, bit)| (llr < 0.0) == bit)
    };
    let channel = Channel::new(&code, 2.0, None, 1).unwrap();
    for llrs in (0..2000).map(|number| channel.frame(number).llrs) {
        let (before, after) = (singles.decode(&llrs).unwrap(), pairs.decode(&llrs).unwrap());
        let best: Word = before.soft.iter().flatten().map(|&llr| llr < 0.0).collect();
        let weight = |word: &Word| word.ones().map(|j| f64::from(llrs[j])).sum::<f64>();
        if weight(&after.word) < weight(&best) {
            joined += 1;
            assert!(agrees(&after));
        }
    }
    assert!(joined > 20, "{joined}");
}

#[test]
fn every_path_agrees_and_none_gives_nan() {
    let mut rng = rng(3);
    for case in 0..400 {
        let code = awkward_code(&mut rng, [150, 30][case % 2], [64, 12, 5][case % 3]);
        let decoder = decoder(&code, [None, Some(0), Some(4)][rng.random_range(0..3)]);
        let mut decoders =
            [SearchPath::Plain, SearchPath::Portable, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        for scale in [0.0, 1.0, 1.0, 0.137, 1e37, 1e-42] {
            let llrs: Vec<f32> = integers(&mut rng, code.n()).iter().map(|llr| llr * scale).collect();
            let [plain, portable, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
            assert!(plain == portable && plain == tuned, "case {case}: {plain:?}, {portable:?}, {tuned:?}");
            assert!(!plain.extrinsic(&llrs).unwrap().iter().any(|llr| llr.is_nan()));
        }
    }
}

fn numbers(text: &str) -> Vec<Vec<f64>> {
    text.lines().map(|line| line.split([',', ' ']).map(|value| value.parse().unwrap()).collect()).collect()
}

#[test]
fn the_file_has_the_scale_sign_and_order_of_the_input_and_reads_back_in_every_format() {
    let sandbox = Sandbox::new();
    let decode = |options: &str| sandbox.sh(&format!("fifogrand decode --code crc:4,0x3 --core unrolled {options}"));
    sandbox.write("in.csv", "1,2,-4,8\n3,5,7,100\n");
    for (options, expected) in [
        ("", "-1,1,-3,7\n8,8,10,103\n"),
        ("--extrinsic", "-2,-1,1,-1\n5,3,3,3\n"),
        ("--llr-scale 4 --llr-sign positive-is-one --llr-order reversed", "-1,1,-3,7\n8,8,10,103\n"),
        ("--llr-bits 8 --llr-scale 2", "-1,1,-3,7\n8,8,10,63.5\n"),
    ] {
        decode(&format!("--llr in.csv --soft-out out.csv {options}"));
        assert_eq!(sandbox.read("out.csv"), expected, "{options}");
    }
    for name in ["out.csv", "out.npy", "out.f32", "out.i8", "out.mat"] {
        decode(&format!("--llr in.csv --soft-out {name}"));
        decode(&format!("--llr {name} --soft-out again.csv"));
        assert_eq!(sandbox.read("again.csv"), "-2,2,-4,8\n16,16,18,111\n", "{name}");
    }
    for (options, part) in [
        ("--core gcd --soft-out x.csv", "--core unrolled"),
        ("--core unrolled --soft-out x.npz", ".npy"),
        ("--core unrolled --soft-output", "--soft-out FILE"),
        ("--core unrolled --soft-out x.csv --out x.csv", "same file"),
    ] {
        sandbox.refuses(&format!("decode --code crc:4,0x3 --llr in.csv {options}"), &[part]);
    }
    sandbox.refuses("generate --preset fast --soft-output --out ip", &["--soft-output", "gcd"]);
}

#[test]
fn decode_gives_the_bytes_of_the_hardware() {
    let (sandbox, design) = (Sandbox::new(), "--code bch:31,16 --preset line --llr-bits 7 --llr in.csv");
    sandbox.sh("fifogrand channel --code bch:31,16 --ebn0 0 --frames 200 --llr-bits 7 --out in.csv");
    sandbox.sh(&format!(
        "fifogrand decode {design} --soft-out model.csv; fifogrand sim {design} --soft-output --out hardware.csv"
    ));
    let hardware: String =
        parse_csv(&sandbox.read("hardware.csv")).iter().map(|row| row["soft"].clone() + "\n").collect();
    let model = numbers(&sandbox.read("model.csv"));
    assert!(model == numbers(&hardware) && model.iter().flatten().any(|llr| llr.abs() == 127.0));
}

#[test]
#[ignore = "long"]
fn the_hardware_matches_the_model() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(4));
    for round in 0..42 {
        let (mut options, code) = random_options(&mut rng);
        let is_small = code.n() <= 24;
        options.core.soft_output = true;
        let hardware = with_random_extras(&mut rng, options, code);
        run(&hardware, Engine::Rust, round, 200 / hardware.schedule().interval() + 3);
        if is_small && round < 12 && hardware.schedule().interval() < 9 {
            Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
            assert!(
                sandbox.sh(&format!("{LINT} fifogrand.v && {TESTBENCH}")).contains("PASS"),
                "{}",
                hardware.arguments()
            );
        }
    }
    let design = "--code bch:15,5 --preset line --soft-output --pair-passes 2 --evidence --engine verilator";
    sandbox.sh(&format!("fifogrand sim {design} --ebn0 -1 --frames 20000 --disturb gaps,rush,stalls,framing,resets"));
}

#[test]
fn the_recorded_command_keeps_the_option_and_the_word_stays_lowest() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code hamming:7,4 --preset line --soft-output --out one");
    sandbox.sh("eval \"$(sed -n '2s,^//,,p' one/fifogrand.v) --out two\" && diff -r one two");
    assert!(sandbox.read("one/fifogrand.v").contains("output wire [63:0]    m_axis_tdata"));
}
