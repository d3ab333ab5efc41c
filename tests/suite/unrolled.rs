//! The unrolled core: its model, its hardware, and its place in the commands.

use crate::common::*;
use crate::cosim::{randomise_input, run, with_random_extras};
use crate::coverage::{cover, events};
use fifogrand::{
    Bundle, Channel, Code, CoreName, Decoded, Decoder, DelayLines, Engine, Hardware, Options, PresetName, Word,
};
use rand::RngExt;

/// A code, and options for it with everything at random.
pub fn random_options(rng: &mut Rng) -> (Options, Code) {
    let named = ["crc:2,0x3", "hamming:7,4", "bch:31,16", "ebch:32,21", "crc:45,crc11", "rlc:50,18", "crc:65,0x11021"];
    let code = match rng.random() {
        true => Code::from_spec(named[rng.random_range(0..named.len())]).unwrap(),
        false => awkward_code(rng, 40, 14),
    };
    let mut options = Options::from(PresetName::Line);
    let interval = *options.interval.insert([1, 1, 1, 2, 3, 7, 200][rng.random_range(0..7)]) as usize;
    options.llrs_per_beat = Some(rng.random_range(code.n().div_ceil(interval)..=code.n()));
    randomise_input(rng, &mut options);
    options.core.lanes = Some(1 << rng.random_range(0..7));
    options.core.pair_passes = [None, Some(0), Some(1), Some(3), Some(9)][rng.random_range(0..5)];
    options.core.margin = [None, Some(0.0), Some(0.3)][rng.random_range(0..3)];
    options.core.steps_per_cycle = Some([1, 2, 3, 5, 16][rng.random_range(0..5)]);
    options.core.delay_lines = rng.random_bool(0.3).then_some(DelayLines::Registers);
    (options, code)
}

fn random_design(rng: &mut Rng) -> Hardware {
    let (mut options, code) = random_options(rng);
    options.core.pivots = rng.random_bool(0.35).then(|| rng.random_range(1..=code.checks()));
    with_random_extras(rng, options, code)
}

fn sweep(engine: Engine, designs: usize, rounds_apart: usize, frames: u64) {
    let mut rng = rng(designs as u64);
    cover(designs, |i| {
        let hardware = random_design(&mut rng);
        // These engines take long over every cycle, busy or not.
        let frames = if engine == Engine::Verilator { frames } else { frames / hardware.schedule().interval() + 3 };
        let report = run(&hardware, engine, i * rounds_apart, frames);
        let mut events = events(&report, 2 * hardware.code().n() as u64);
        events.push(("source held back", report.held_back_cycles > 0));
        events
    });
}

#[test]
fn a_few_designs_match_the_model() {
    let mut rng = rng(1);
    for round in 0..7 {
        let hardware = random_design(&mut rng);
        run(&hardware, Engine::Rust, round, 40);
    }
}

#[test]
#[ignore = "long"]
fn the_blocks_match_the_model() {
    sweep(Engine::Rust, 140, 1, 400);
}

#[test]
#[ignore = "long"]
fn the_verilog_matches_the_model() {
    sweep(Engine::Verilator, 8, 6, 3000);
    sweep(Engine::Icarus, 14, 6, 150);
}

#[test]
#[ignore = "long"]
fn full_sizes_match_the_model() {
    let sandbox = Sandbox::new();
    for (options, disturbed) in [
        (&*format!("{PAPER_CODE} --ebn0 4.4 --frames 1500 --min-evidence 0"), false),
        ("--code bch:127,113 --ebn0 4 --frames 1500 --disturb gaps,rush,stalls,framing,resets", true),
        ("--code rlc:1024,992 --ebn0 5.5 --frames 30", false),
    ] {
        let report = sandbox.row(&format!("sim --preset line {options}"));
        assert!(number(&report, "longest_search_queries") > 300.0, "{report:?}");
        assert!(
            disturbed || report["held_back_cycles"] == "0" && number(&report, "max_latency_cycles") <= 128.0,
            "{report:?}"
        );
    }
}

#[test]
#[ignore = "long"]
fn random_designs_pass_lint_and_their_own_testbench() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(5));
    for case in 0..16 {
        let hardware = random_design(&mut rng);
        Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
        let synthesis = if case < 4 { SYNTHESIS } else { "true" };
        assert!(
            sandbox.sh(&format!("{LINT} fifogrand.v && {synthesis} && {TESTBENCH}")).contains("PASS"),
            "{}",
            hardware.arguments()
        );
    }
}

#[test]
#[ignore = "long"]
fn the_line_preset_keeps_its_error_rates_in_the_model() {
    let sandbox = Sandbox::new();
    for (code, ebn0_db, most) in
        [(PAPER_CODE, 4.78, 0.008), (PAPER_CODE, 5.5, 4e-4), ("--code bch:127,113", 5.0, 0.0033)]
    {
        let row = sandbox.row(&format!("bler {code} --preset line --ebn0 {ebn0_db} --frames 200000"));
        assert!(number(&row, "bler") <= most && row["interval"] == "1", "{row:?}");
    }
}

/// The result of the unrolled core at its largest for each frame of `code`, with the weight by which it misses the best.
fn shortfalls(code: &Code) -> Vec<(Decoded, f32)> {
    let (mut unrolled, mut unlimited) = (Options::default().core, Options::default().core);
    (unrolled.core, unrolled.pair_passes, unrolled.lanes, unrolled.margin) =
        (Some(CoreName::Unrolled), Some(32), Some(64), Some(0.0));
    (unlimited.core, unlimited.max_guesses, unlimited.margin) = (Some(CoreName::Gcd), Some(0), Some(0.0));
    let mut decoders = [unrolled, unlimited].map(|core| Decoder::new(code, core.resolve(code).unwrap()));
    let channel = Channel::new(code, 2.0, Some(6), 1).unwrap();
    let compare = |number| {
        let llrs = channel.frame(number).llrs;
        let weight = |word: &Word| {
            word.iter().zip(&llrs).filter(|&(bit, &llr)| bit != (llr < 0.0)).map(|(_, llr)| llr.abs()).sum::<f32>()
        };
        let [ours, lightest] = decoders.each_mut().map(|decoder| decoder.decode(&llrs).unwrap());
        let shortfall = weight(&ours.word) - weight(&lightest.word);
        (ours, shortfall)
    };
    (0..100).map(compare).collect()
}

#[test]
fn the_status_says_whether_a_word_is_a_codeword_and_no_codeword_beats_the_best() {
    let mut rng = rng(6);
    for code in (0..100).map(|_| awkward_code(&mut rng, 30, 12)) {
        for (ours, shortfall) in shortfalls(&code) {
            assert_eq!(code.contains(&ours.word), ours.status.codeword);
            assert!(!ours.status.codeword || shortfall >= 0.0);
        }
    }
}

#[test]
fn on_a_code_that_pairs_cover_every_word_is_a_lightest_codeword() {
    // A lightest word flips at most n - k positions and at most k non-pivots, and here one of those is at most 2.
    for spec in ["crc:16,0x3", "crc:32,0x3", "crc:8,0x7", "rlc:8,2", "rlc:4,1"] {
        for (ours, shortfall) in shortfalls(&Code::from_spec(spec).unwrap()) {
            assert!(ours.status.codeword && shortfall == 0.0, "{spec}: {ours:?} is {shortfall} too heavy");
        }
    }
}

#[test]
fn on_awkward_codes_at_most_one_word_in_1000_misses_the_lightest_codeword() {
    // The core is no maximum-likelihood decoder: it guesses at most two positions, and a row can miss its pivot.
    let mut rng = rng(6);
    let all: Vec<_> = (0..100).flat_map(|_| shortfalls(&awkward_code(&mut rng, 30, 12))).collect();
    let missed = all.iter().filter(|(ours, shortfall)| !ours.status.codeword || *shortfall > 0.0).count();
    assert!(1000 * missed <= all.len(), "{missed} of {}", all.len());
}

#[test]
fn a_burst_of_weak_neighbours_does_not_overrun_the_quotas() {
    let code = Code::from_spec("crc:112,0x1fff409").unwrap();
    let mut core = Options::default().core;
    core.core = Some(CoreName::Unrolled);
    let mut decoder = Decoder::new(&code, core.resolve(&code).unwrap());
    let corrects = |first: &usize| {
        let llrs: Vec<f32> = (0..112).map(|j| if (*first..first + 12).contains(&j) { -1.0 } else { 9.0 }).collect();
        decoder.decode(&llrs).unwrap().word == Word::zeros(112)
    };
    // Now and then a row finds no pivot in its window, and drops one of them.
    assert!((0..100).filter(corrects).count() >= 95);
}

#[test]
fn decode_gives_the_words_of_the_hardware_and_shards_add_up() {
    let (sandbox, design) = (Sandbox::new(), "--code bch:31,16 --preset line --evidence");
    sandbox.sh("fifogrand channel --code bch:31,16 --ebn0 0 --frames 500 --llr-bits 5 --out llr.i8");
    sandbox.sh(&format!("fifogrand sim {design} --llr llr.i8 --out words.csv"));
    let (model, hardware) =
        (sandbox.rows(&format!("decode {design} --llr llr.i8 --details")), parse_csv(&sandbox.read("words.csv")));
    let result = |row: &Row| (row["word"].clone(), row["status"].clone(), number(row, "evidence").max(-128.0));
    assert_eq!(model.iter().map(result).collect::<Vec<_>>(), hardware.iter().map(result).collect::<Vec<_>>());
    assert!(["due", "overflow"].iter().all(|cause| model.iter().any(|row| row["cause"] == *cause)));

    let bler = format!("bler {design} --ebn0 2 --frames 3000 --clock-mhz 100");
    sandbox.sh(&format!("for i in 1 2; do fifogrand {bler} --shard $i/2 --out $i.json; done"));
    let (whole, merged) = (sandbox.row(&bler), sandbox.row("merge 1.json 2.json"));
    assert!(["frame_errors", "terminated_due", "latency_us"].iter().all(|column| whole[*column] == merged[*column]));
}

#[test]
fn the_preset_fits_any_code_and_other_options_override_it() {
    let sandbox = Sandbox::new();
    let manifest = |options: &str| {
        sandbox.sh(&format!("fifogrand generate --code bch:63,45 {options} --out one"));
        sandbox.sh("eval \"$(sed -n '2s,^//,,p' one/fifogrand.v) --out two\" && diff -r one two");
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("one/fifogrand.json")).unwrap();
        ["core", "interval", "llrs_per_beat"].map(|key| manifest[key].to_string()).join(" ")
    };
    assert_eq!(manifest("--preset line"), "\"unrolled\" 1 63");
    assert_eq!(manifest("--preset line --core gcd"), "\"gcd\" 1 63");
    assert_eq!(manifest("--preset fast --core unrolled --delay-lines registers"), "\"unrolled\" 19 8");
    assert_eq!(manifest("--core unrolled"), "\"unrolled\" 8 8");
    assert_eq!(manifest("--core unrolled --interval 2"), "\"unrolled\" 2 32");
}

#[test]
fn what_it_cannot_do_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (arguments, part) in [
        ("generate --preset line --programmable --out ip", "fixed wiring"),
        ("sim --core unrolled --programmable", "fixed wiring"),
        ("generate --preset line --decoders 2 --out ip", "no scheduler"),
        ("bler --preset line --ebn0 5 --buffers 4", "no scheduler"),
        ("bler --preset line --ebn0 5 --timing ideal", "--timing ideal"),
        ("generate --core unrolled --max-guesses 9 --out ip", "does not apply to --core unrolled"),
        ("generate --core gcd --pair-passes 2 --out ip", "does not apply to --core gcd"),
        ("generate --preset line --pair-passes 33 --out ip", "above 32"),
        ("generate --preset line --steps-per-cycle 0 --out ip", "1 to 16"),
        ("generate --preset line --interval 1 --llrs-per-beat 8 --out ip", "32 beats"),
        ("generate --preset line --core external --data-bits 1 --result-bits 1 --out ip", "--preset"),
    ] {
        sandbox.refuses(arguments, &[part]);
    }
    assert_eq!(sandbox.sh("ls -A"), "");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn size_chooses_a_pipeline_and_offers_one_where_a_scheduler_falls_short() {
    let sandbox = Sandbox::new();
    let size = "size --code bch:63,45 --clock-mhz 100 --throughput-mbps 4500 --loss-db 0.2 --frames 20000";
    let rows = sandbox.rows(&format!("{size} --core unrolled"));
    assert!(rows.is_sorted_by_key(|row| number(row, "luts")) && rows.iter().all(|row| number(row, "bler") < 0.01));
    assert!(sandbox.sh(&rows[0]["generate"]).contains("I=1"));

    let gcd = sandbox.output(&format!("fifogrand {size} --core gcd --max-decoders 1"));
    assert!(gcd.status.code() == Some(1) && String::from_utf8_lossy(&gcd.stdout).contains(&rows[0]["generate"]));
    let hurried = sandbox.output(&format!("fifogrand {size} --core unrolled --latency-us 0.1"));
    assert!(
        hurried.status.code() == Some(1) && String::from_utf8_lossy(&hurried.stdout).contains("latency limit binds")
    );
}
