//! The folded core: its model against the definition, and its hardware against the model.

use crate::common::*;
use crate::cosim::{randomise_input, run, with_random_extras};
use crate::coverage::cover;
use fifogrand::{Bundle, Channel, Code, CoreName, CoreOptions, Engine, Hardware, Options, Word};
use rand::RngExt;

fn random_design(rng: &mut Rng) -> Hardware {
    let named = ["crc:2,0x3", "hamming:7,4", "bch:31,16", "ebch:32,21", "crc:45,crc11", "rlc:72,8", "rlc:33,1"];
    let code = match rng.random() {
        true => Code::from_spec(named[rng.random_range(0..named.len())]).unwrap(),
        false => awkward_code(rng, 40, 14),
    };
    let mut options = Options::default();
    options.core = CoreName::Folded.into();
    options.core.steps_per_cycle = Some([1, 1, 2, 16][rng.random_range(0..4)]);
    // At the least interval, each stage has one word straight after another.
    let least = options.hardware(&code).unwrap().schedule().interval();
    options.interval = Some(least + [0, 0, 0, 1, 5, 70][rng.random_range(0..6)]);
    options.core.max_guesses = rng.random_bool(0.2).then_some(code.k() as u64 + 1);
    options.free_running = rng.random_bool(0.2);
    randomise_input(rng, &mut options);
    with_random_extras(rng, options, code)
}

fn sweep(engine: Engine, designs: usize, rounds_apart: usize, frames: u64) {
    let mut rng = rng(designs as u64);
    cover(designs, |i| {
        let report = run(&random_design(&mut rng), engine, i * rounds_apart, frames);
        assert_eq!(report.terminated_due + report.terminated_overflow, 0);
        vec![
            ("framing error", report.framing_errors > 0),
            ("rejection", report.rejected > 0),
            ("source held back", report.held_back_cycles > 0),
        ]
    });
}

#[test]
fn a_few_designs_match_the_model() {
    sweep(Engine::Rust, 14, 1, 30);
}

#[test]
#[ignore = "long"]
fn many_designs_match_the_model_as_blocks_and_as_verilog() {
    sweep(Engine::Rust, 140, 1, 100);
    sweep(Engine::Verilator, 4, 6, 3000);
    sweep(Engine::Icarus, 14, 6, 60);
}

#[test]
fn random_designs_pass_lint_and_their_own_testbench() {
    let mut rng = rng(3);
    for _ in 0..3 {
        let sandbox = Sandbox::new();
        Bundle::decoder(&random_design(&mut rng), "slim", 100.0).unwrap().write(&sandbox.path("")).unwrap();
        let script =
            "verilator --lint-only -Wall -Wno-DECLFILENAME -Wno-UNUSED slim.v; iverilog -o tb slim_tb.v slim.v; vvp tb";
        assert!(sandbox.sh(script).contains("PASS"));
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn every_small_size_can_be_exported() {
    for (n, checks) in [2, 3, 4, 5, 8, 9, 17].into_iter().flat_map(|n| (1..n.min(10)).map(move |checks| (n, checks))) {
        let mut options = Options::default();
        (options.core, options.flips.count_flips) = (CoreName::Folded.into(), true);
        options.llr_bits = [None, Some(2), Some(3)][(n + checks) % 3];
        let hardware = options.hardware(Code::from_spec(&format!("rlc:{n},{}", n - checks)).unwrap()).unwrap();
        assert!(Bundle::decoder(&hardware, "slim", 100.0).unwrap().verilog().contains("module slim_folded_core"));
    }
}

/// Those are the codewords that differ from the hard decision in at most one or two of the k most reliable independent
/// positions.
#[test]
fn the_word_is_the_lightest_that_its_guesses_reach() {
    let mut rng = rng(4);
    for _ in 0..40 {
        let code = awkward_code(&mut rng, 12, 6);
        let (codewords, k) = (every_codeword(&code), code.k() as u64);
        for (most_guessed, max_guesses) in [(1, 1 + k), (2, 1 + k + k * (k - 1) / 2)] {
            let mut options = Options::default();
            options.core = CoreOptions::from(CoreName::Folded);
            options.core.max_guesses = Some(max_guesses);
            let mut decoder = options.decoding(&code).unwrap().decoder();
            let channel = Channel::new(&code, -1.0, None, 1).unwrap();
            for llrs in (0..30).map(|number| channel.frame(number).llrs) {
                // A position is guessed if the more reliable guessed ones do not determine it.
                let mut order = Vec::from_iter(0..code.n());
                order.sort_by(|&a, &b| llrs[b].abs().total_cmp(&llrs[a].abs()));
                let (mut guessed, mut agreeing) = (vec![], codewords.clone());
                for position in order {
                    let (count, first) = (agreeing.len(), agreeing[0].get(position));
                    agreeing.retain(|word| word.get(position) == first);
                    guessed.extend((agreeing.len() < count).then_some(position));
                }
                let differs = |word: &Word, position: usize| word.get(position) != (llrs[position] < 0.0);
                let weight =
                    |word: &Word| (0..code.n()).filter(|&j| differs(word, j)).map(|j| llrs[j].abs()).sum::<f32>();
                let is_reached = |word: &&Word| guessed.iter().filter(|&&j| differs(word, j)).count() <= most_guessed;
                let lightest = codewords.iter().filter(is_reached).min_by(|a, b| weight(a).total_cmp(&weight(b)));
                assert_eq!(Some(&decoder.decode(&llrs).unwrap().word), lightest);
            }
        }
    }
}

#[test]
fn every_path_gives_the_same_words_also_where_magnitudes_tie() {
    let sandbox = Sandbox::new();
    for (code, bits) in [("bch:63,45", 3), ("rlc:90,50", 5)] {
        sandbox
            .sh(&format!("fifogrand channel --code {code} --ebn0 3 --frames 300 --llr-bits {bits} --out frames.csv"));
        let decode = format!("fifogrand decode --code {code} --core folded --interval 300 --llr frames.csv --path");
        let [tuned, portable, plain] =
            ["tuned", "portable", "plain"].map(|path| sandbox.sh(&format!("{decode} {path}")));
        assert!(tuned == plain && portable == plain && plain.lines().count() == 301, "{code}");
    }
}

#[test]
fn its_guesses_fill_the_interval_and_what_it_cannot_take_is_refused() {
    let (sandbox, code) = (Sandbox::new(), Code::from_spec("bch:127,113").unwrap());
    for (interval, guesses, least) in [(None, 124, 127), (Some(127), 124, 127), (Some(200), 192, 200)] {
        let mut options = Options::default();
        (options.core, options.interval) = (CoreName::Folded.into(), interval);
        let hardware = options.hardware(&code).unwrap();
        assert_eq!((hardware.options().core.max_guesses, hardware.schedule().interval()), (Some(guesses), least));
    }
    for (options, cause) in [
        ("--interval 126", "127 cycles"),
        ("--interval 150 --max-guesses 300", "286 cycles"),
        ("--max-guesses 113", "every single guess"),
        ("--llrs-per-beat 8", "only --llrs-per-beat 1"),
        ("--fifo 2", "no scheduler"),
        ("--programmable", "--programmable"),
    ] {
        sandbox.refuses(&format!("generate --code bch:127,113,0x83 --core folded {options} --out ip"), &[cause]);
    }
}
