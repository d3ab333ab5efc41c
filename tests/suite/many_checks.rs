//! Codes with up to the 64 checks that every core takes.

use crate::common::*;
use crate::cosim::{run, with_random_extras};
use fifogrand::{Bundle, Channel, Code, CoreName, CoreOptions, Decoder, Engine, Options, SearchPath, Word};
use rand::RngExt;

const CHECKS: [usize; 5] = [31, 32, 33, 63, 64];

/// A code with dense random checks, all of them independent.
pub fn dense_code(rng: &mut Rng, checks: usize, k: usize) -> Code {
    loop {
        let rows: Vec<Word> = (0..checks).map(|_| random_word(rng, checks + k)).collect();
        if let Some(code) = Code::from_parity_check(&rows).ok().filter(|code| code.checks() == checks) {
            return code;
        }
    }
}

fn options(core: &str) -> Options {
    let mut options = Options::default();
    options.core.core = Some(clap::ValueEnum::from_str(core, false).unwrap());
    options.core.order = (core == "osd").then_some(3);
    options.core.max_weight = (core == "orbgrand").then_some(40);
    options
}

pub fn passes(row: &Word, word: &Word) -> bool {
    row.ones().filter(|&j| word.get(j)).count() % 2 == 0
}

#[test]
fn words_pass_every_check_and_messages_survive() {
    let mut rng = rng(1);
    for checks in CHECKS.into_iter().chain([65, 97, 127, 128]) {
        for k in [1, 7, 64, 200] {
            let by_checks = dense_code(&mut rng, checks, k);
            let by_generator = Code::from_generator(&by_checks.generator()).unwrap();
            let message = random_word(&mut rng, k);
            let word = by_checks.encode(&message);
            assert_eq!(
                (by_generator.checks(), by_generator.encode(&message), by_checks.message(&word)),
                (checks, word.clone(), message)
            );
            assert!(by_checks.parity_check().iter().all(|row| passes(row, &word)));
        }
    }
}

#[test]
fn a_word_that_fails_only_one_check_is_corrected_by_every_core_in_the_model_and_in_hardware() {
    let mut rng = rng(2);
    for checks in CHECKS {
        // H ends in the identity, so each parity position fails its own check alone.
        let code = Code::from_spec(&format!("rlc:{},6", checks + 6)).unwrap();
        let sent = code.encode(&random_word(&mut rng, 6));
        let frames = [0, 30, checks - 2, checks - 1].map(|row| {
            let llr = |j: usize| if sent.get(j) { -1.0 } else { 1.0 } * if j == 6 + row { -1.0 } else { 9.0 };
            let llrs: Vec<f32> = (0..code.n()).map(llr).collect();
            let hard: Word = llrs.iter().map(|&llr| llr < 0.0).collect();
            let failed: Vec<usize> = (0..checks).filter(|&row| !passes(&code.parity_check()[row], &hard)).collect();
            assert!(failed == [row] && !code.contains(&hard));
            llrs
        });
        for core in CORES {
            let mut options = options(core);
            let mut decoder = Decoder::new(&code, options.core.resolve(&code).unwrap());
            let interval = if core == "osd" { 200 } else { 20 };
            (options.interval, options.llrs_per_beat) = ((core != "unrolled").then_some(interval), Some(code.n()));
            let (hardware, mut words) = (options.hardware(code.clone()).unwrap(), vec![]);
            let report =
                fifogrand::Cosim::new(&hardware).run_each(frames.clone().map(|llrs| Ok(llrs.into())), |output| {
                    words.push(output.word.clone());
                    Ok(())
                });
            words.extend(frames.iter().map(|llrs| decoder.decode(llrs).unwrap().word));
            assert!(report.unwrap().mismatch.is_none() && words == vec![sent.clone(); 8], "{checks} checks, {core}");
        }
    }
}

#[test]
fn every_path_agrees_and_gives_codewords() {
    let mut rng = rng(3);
    for (checks, core) in CHECKS.into_iter().flat_map(|checks| CORES.map(|core| (checks, core))) {
        let k = rng.random_range(1..150);
        let code = dense_code(&mut rng, checks, k);
        let decoder = Decoder::new(&code, options(core).core.resolve(&code).unwrap());
        let mut decoders =
            [SearchPath::Plain, SearchPath::Portable, SearchPath::Tuned].map(|path| decoder.clone().with_path(path));
        let mut corrected = 0;
        for number in 0..150 {
            let ebn0_db = 10.0 * (code.n() as f64 / k as f64).log10() + (number % 6) as f64;
            let frame = Channel::new(&code, ebn0_db, (number % 4 == 0).then_some(4), 1).unwrap().frame(number);
            let [plain, portable, tuned] = decoders.each_mut().map(|decoder| decoder.decode(&frame.llrs).unwrap());
            assert!(plain == portable && plain == tuned, "{checks} checks, {core}, frame {number}");
            assert_eq!(plain.status.codeword, code.parity_check().iter().all(|row| passes(row, &plain.word)));
            corrected +=
                usize::from(plain.word == frame.sent && frame.llrs.iter().map(|&llr| llr < 0.0).ne(frame.sent.iter()));
        }
        assert!(corrected > 10, "{checks} checks, {core}");
    }
}

#[test]
#[ignore = "long"]
fn the_hardware_matches_the_model() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(4));
    for (i, (checks, core)) in CHECKS.into_iter().flat_map(|checks| CORES.map(|core| (checks, core))).enumerate() {
        let (code, mut options) = (dense_code(&mut rng, checks, 8 + i), options(core));
        options.interval = Some(match core {
            "unrolled" => 1,
            "osd" => 90,
            _ => 30,
        });
        let hardware = with_random_extras(&mut rng, options.clone(), code.clone());
        run(&hardware, Engine::Rust, i, 60);
        if checks == 64 {
            // Not every random extra goes with a loaded code.
            let hardware = if core == "unrolled" { hardware } else { programmable(&options.hardware(code).unwrap()) };
            Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
            sandbox.sh(&format!("{LINT} fifogrand.v"));
            // The pipeline takes Verilator minutes to compile at this size.
            (core != "unrolled").then(|| run(&hardware, Engine::Verilator, 6, 500));
        }
    }
}

#[test]
fn unlimited_gcd_decodes_64_checks_as_exhaustive_search_does() {
    let (mut rng, mut beyond_pairs) = (rng(5), 0);
    for k in [1, 5, 9, 11] {
        let code = dense_code(&mut rng, 64, k);
        let codewords = every_codeword(&code);
        let mut options = CoreOptions::default();
        (options.core, options.margin) = (Some(CoreName::Gcd), Some(0.0));
        let mut pairs = Decoder::new(&code, options.resolve(&code).unwrap());
        options.max_guesses = Some(0);
        let mut unlimited = Decoder::new(&code, options.resolve(&code).unwrap());
        let channel = Channel::new(&code, -3.0, None, 1).unwrap();
        for llrs in (0..150).map(|number| channel.frame(number).llrs) {
            let weight = |word: &&Word| word.ones().map(|j| f64::from(llrs[j])).sum::<f64>();
            let best = codewords.iter().min_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap();
            assert_eq!(&unlimited.decode(&llrs).unwrap().word, best);
            beyond_pairs += usize::from(&pairs.decode(&llrs).unwrap().word != best);
        }
    }
    assert!(beyond_pairs > 0);
}

#[test]
fn a_crc_of_65_bits_is_refused_with_the_limit() {
    let sandbox = Sandbox::new();
    for code in ["crc:100,0x20000000000000003", "crc-normal:100,65,0x3"] {
        sandbox.refuses(&format!("code --code {code}"), &["n - k = 65", "limit of 64"]);
    }
    assert_eq!(sandbox.row("code --code crc:100,0x1000000000000001b")["k"], "36");
}

#[test]
fn a_generator_that_now_fits_as_a_parity_check_matrix_gets_a_warning() {
    let sandbox = Sandbox::new();
    let (_, warning) =
        sandbox.both("fifogrand code --code bch:63,45 --matrix g --to txt | tac > m.txt; fifogrand code --code m.txt");
    assert!(warning.contains("give --generator"), "{warning}");
}

#[test]
fn every_command_says_which_core_does_not_suit_the_code_and_which_does() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand channel --code rlc:40,7 --ebn0 12 --frames 3 --out llr.csv");
    for command in [
        "decode --llr llr.csv",
        "bler --ebn0 12 --frames 3",
        "sim --ebn0 12 --frames 1 --interval 9",
        "generate --interval 5000 --out ip",
        "size --clock-mhz 100 --throughput-mbps 1 --termination-rate 0.5 --ebn0 12 --frames 200 --max-decoders 1",
    ] {
        let warning = |options: &str| sandbox.both(&format!("fifogrand {command} {options}")).1;
        assert!(
            warning("--code rlc:40,7 --core orbgrand").contains("33 checks, and --core orbgrand gives up"),
            "{command}"
        );
        assert!(warning("--code rlc:40,7 --core gcd").contains("use --core osd"), "{command}");
        assert!(!warning("--code rlc:40,7 --order 5").contains("checks, and"), "{command}");
        assert!(!warning("--code rlc:40,8 --core gcd").contains("checks, and"), "{command}");
    }
    assert_eq!(sandbox.both("fifogrand decode --llr llr.csv --code rlc:40,7 --core gcd --max-guesses 0").1, "");
}
