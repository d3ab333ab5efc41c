//! The blocks, the exported Verilog and the model agree in every cycle.

use crate::common::*;
use crate::coverage::{cover, events};
use fifogrand::{
    Channel, ChannelKind, Code, CoreName, Cosim, Disturbance, Engine, Frame, Hardware, Options, Report, SingleErrors,
};
use rand::RngExt;

const EVERYTHING: [Disturbance; 5] =
    [Disturbance::Gaps, Disturbance::Rush, Disturbance::Stalls, Disturbance::Framing, Disturbance::Resets];

/// A steady stream, then one with each disturbance alone, then one with them all.
pub fn disturbances(round: usize) -> Vec<Disturbance> {
    match round % 7 {
        0 => vec![],
        6 => EVERYTHING.into(),
        one => vec![EVERYTHING[one - 1]],
    }
}

/// Frames from hopeless to clean. Most have the design's own scale, and the others cover the whole range of the port.
fn frames_for(hardware: &Hardware, seed: u64) -> impl Fn(u64) -> Frame {
    let symbol = hardware.llr_amplitude() * f64::from((1 << (hardware.llr_bits() - 1)) - 1);
    move |number| {
        let (kind, symbol) = match number % 11 {
            2 => (ChannelKind::Awgn, 0.3 * symbol),
            4 => (ChannelKind::Qam16, 50.0),
            6 => (ChannelKind::Awgn, 300.0),
            7 | 9 => (ChannelKind::Hard, (number * 37 % 127) as f64 + 1.0),
            _ => (ChannelKind::Awgn, symbol),
        };
        let ebn0_db = [-2.0, 2.0, 4.0, 6.0][(number * number / 3 % 4) as usize];
        let channel = Channel::new(hardware.code(), ebn0_db, Some(8), seed).unwrap().with_kind(kind);
        let mut frame = channel.with_gain(symbol / 127.0).unwrap().frame(number);
        frame.llrs.iter_mut().step_by(2).filter(|llr| **llr == -127.0).for_each(|llr| *llr = -128.0);
        frame
    }
}

pub fn run(hardware: &Hardware, engine: Engine, round: usize, frames: u64) -> Report {
    let mut cosim = Cosim::new(hardware);
    (cosim.engine, cosim.disturbances, cosim.seed) = (engine, disturbances(round), round as u64);
    let report = cosim.run((0..frames).map(frames_for(hardware, round as u64)).map(Ok)).unwrap();
    assert!(
        report.mismatch.is_none(),
        "{engine:?}, round {round}: {}: {}",
        hardware.arguments(),
        report.mismatch.unwrap()
    );
    if cosim.disturbances.is_empty() {
        let (schedule, latency) = (hardware.schedule(), hardware.latency_cycles());
        assert_eq!(
            (report.results, report.held_back_cycles, report.latency_cycles),
            (frames, 0, Some((latency, latency)))
        );
        assert!(latency <= schedule.words_in_flight() as u64 * schedule.interval() + 16);
    }
    report
}

/// Sets the quantiser at random, and mostly has single errors looked for.
pub fn randomise_input(rng: &mut Rng, options: &mut Options) {
    if rng.random() {
        options.level_bits = Some(rng.random_range(5..=6));
    } else {
        options.llr_bits = Some(rng.random_range(2..=8));
    }
    options.single_errors = Some(if rng.random_bool(0.7) { SingleErrors::On } else { SingleErrors::Off });
}

/// Sets the ports at random, with output beats that may be as narrow as the interval allows.
pub fn randomise_link(rng: &mut Rng, options: &mut Options, code: &Code) {
    options.link.message_only = rng.random() && (code.is_systematic() || !options.core.soft_output);
    options.link.tag_bits = [None, Some(1), Some(7), Some(70)][rng.random_range(0..4)];
    options.link.output_bits = Some(1);
    let fits = |bits: &usize| {
        options.link.output_bits = Some(*bits);
        options.hardware(code.clone()).is_ok()
    };
    let narrowest = (1..).find(fits).unwrap();
    options.link.output_bits =
        [None, Some(narrowest), Some(narrowest), Some(narrowest + rng.random_range(1..20))][rng.random_range(0..4)];
}

/// The design, often with evidence, with a count of flips, with an offset and with other ports.
pub fn with_random_extras(rng: &mut Rng, mut options: Options, code: Code) -> Hardware {
    if rng.random_bool(0.6) {
        options.evidence.evidence = true;
        options.evidence.min_evidence =
            [None, Some(-128.0), Some(-3.0), Some(0.0), Some(2.0)][rng.random_range(0..5)].map(f64::into);
        options.evidence.llr_step = [None, None, Some(0.01), Some(0.4), Some(1000.0)][rng.random_range(0..5)];
    }
    if rng.random_bool(0.4) {
        options.flips.max_flips = [None, Some(0), Some(1), Some(2), Some(1000)][rng.random_range(0..5)];
        options.flips.count_flips = rng.random();
    }
    if rng.random_bool(0.4) {
        randomise_link(rng, &mut options, &code);
    }
    let offset = random_word(rng, code.n());
    options.hardware(if rng.random() { code.with_offset(&offset).unwrap() } else { code }).unwrap()
}

/// A design with this scheduler, and everything else at random.
pub fn random_design(
    rng: &mut Rng,
    core: CoreName,
    [fifo, rob, decoders, parallelism, interval]: [usize; 5],
) -> Hardware {
    let code = match rng.random_range(0..4) {
        0 => Code::from_spec(
            ["hamming:7,4", "bch:31,16", "ebch:32,21", "crc:45,crc11", "rlc:50,18"][rng.random_range(0..5)],
        )
        .unwrap(),
        _ => awkward_code(rng, 40, 14),
    };
    let mut options = Options::default();
    (options.fifo, options.rob, options.decoders, options.parallelism) =
        (Some(fifo), Some(rob), Some(decoders), Some(parallelism));
    options.interval = Some(interval as u64);
    options.llrs_per_beat = Some(rng.random_range(code.n().div_ceil(interval)..=code.n()));
    randomise_input(rng, &mut options);
    options.core.core = Some(core);
    let lanes = *options.core.lanes.insert(1 << rng.random_range(0..7));
    if core == CoreName::Osd {
        options.core.order = Some([1, 2, 3, 4, 4, 5, 8][rng.random_range(0..7)]);
        options.core.groups = Some(lanes.min(1 << rng.random_range(0..5)));
        options.core.margin = [None, Some(0.0), Some(0.0), Some(0.9)][rng.random_range(0..4)];
    } else if core == CoreName::Gcd {
        options.core.max_guesses = Some([2, 7, 60, 4096][rng.random_range(0..4)]);
        options.core.margin = Some([0.0, 0.0, 0.1, 0.6][rng.random_range(0..4)]);
    } else {
        let intercept = *options.core.intercept.insert([0, 0, 1, 5][rng.random_range(0..4)]);
        options.core.max_weight = Some(intercept + rng.random_range(1..70));
    }
    let hardware = with_random_extras(rng, options, code);
    let is_programmable = rng.random_bool(0.15) && !hardware.options().link.message_only;
    if is_programmable { programmable(&hardware) } else { hardware }
}

fn sweep(core: CoreName, engine: Engine, schedules: &[[usize; 5]], rounds_apart: usize) {
    let mut rng = rng(schedules.len() as u64);
    let frames = if engine == Engine::Verilator { 2000 } else { 80 };
    cover(schedules.len(), |i| {
        let hardware = random_design(&mut rng, core, schedules[i % schedules.len()]);
        events(&run(&hardware, engine, i * rounds_apart, frames), 1)
    });
}

/// Every P, for D from 1 to 4, at intervals from 1 up.
fn every_schedule() -> Vec<[usize; 5]> {
    let buffers = [[1, 1, 1], [3, 2, 1], [2, 3, 2], [1, 5, 3], [3, 4, 4]];
    let all = buffers
        .into_iter()
        .flat_map(|[f, r, d]| (1..=f + r).flat_map(move |p| [1, 2, 3, 7, 24, 90].map(|i| [f, r, d, p, i])));
    all.collect()
}

/// Few enough to compile each: I = 1, D from 1 to 4, P = 1 and P = F + R.
const SOME_SCHEDULES: [[usize; 5]; 8] = [
    [1, 1, 1, 1, 1],
    [3, 2, 1, 5, 20],
    [2, 3, 2, 5, 1],
    [1, 5, 3, 4, 9],
    [3, 4, 4, 7, 3],
    [3, 3, 2, 1, 60],
    [5, 3, 1, 3, 33],
    [2, 6, 4, 6, 2],
];

#[test]
fn orbgrand_blocks_match_the_model() {
    sweep(CoreName::Orbgrand, Engine::Rust, &every_schedule(), 1);
}

#[test]
fn gcd_blocks_match_the_model() {
    sweep(CoreName::Gcd, Engine::Rust, &every_schedule(), 1);
}

/// The same schedulers, at intervals in which the `osd` core also gets past its set-up.
fn slower(schedules: &[[usize; 5]]) -> Vec<[usize; 5]> {
    schedules.iter().map(|&[f, r, d, p, i]| [f, r, d, p, if i > 1 { 20 + 2 * i } else { i }]).collect()
}

#[test]
fn osd_blocks_match_the_model() {
    sweep(CoreName::Osd, Engine::Rust, &slower(&SOME_SCHEDULES), 1);
}

#[test]
#[ignore = "long"]
fn osd_blocks_match_the_model_under_every_scheduler() {
    sweep(CoreName::Osd, Engine::Rust, &slower(&every_schedule()), 1);
}

#[test]
#[ignore = "long"]
fn osd_verilog_matches_the_model() {
    for engine in [Engine::Verilator, Engine::Icarus] {
        sweep(CoreName::Osd, engine, &slower(&SOME_SCHEDULES), 6);
    }
}

#[test]
#[ignore = "long"]
fn orbgrand_verilog_matches_the_model() {
    [Engine::Verilator, Engine::Icarus]
        .into_iter()
        .for_each(|engine| sweep(CoreName::Orbgrand, engine, &SOME_SCHEDULES, 6));
}

#[test]
#[ignore = "long"]
fn gcd_verilog_matches_the_model() {
    [Engine::Verilator, Engine::Icarus].into_iter().for_each(|engine| sweep(CoreName::Gcd, engine, &SOME_SCHEDULES, 6));
}

#[test]
#[ignore = "long"]
fn the_papers_design_makes_long_searches_at_over_four_queries_per_cycle() {
    let report = Sandbox::new()
        .row(&format!("sim {PAPER_CODE} --preset paper --interval 8000 --engine verilator --ebn0 4.8 --frames 2000"));
    assert!(number(&report, "longest_search_queries") > 100_000.0, "{report:?}");
    assert!(number(&report, "queries_per_busy_cycle") >= 4.0, "{report:?}");
    assert!(number(&report, "terminated_due") > 0.0, "{report:?}");
}

#[test]
#[ignore = "long"]
fn the_fast_preset_keeps_its_error_rate_on_the_verilog() {
    let sandbox = Sandbox::new();
    let options = format!("{PAPER_CODE} --preset fast --ebn0 4.78 --frames 200000");
    // A noiseless symbol is 10 nats, and lies at 40.
    let options = format!("{options} --min-evidence 1 --llr-step 0.25");
    let (verilog, model) =
        (sandbox.row(&format!("sim {options} --engine verilator")), sandbox.row(&format!("bler {options}")));
    assert!(number(&verilog, "bler") <= 0.0095, "{verilog:?}");
    assert!(number(&verilog, "wrong_accepted") <= 300.0 && number(&verilog, "accepted") >= 193_000.0, "{verilog:?}");
    assert!(number(&model, "interval") <= 64.0 && number(&model, "parallelism") <= 8.0);
    for column in ["frame_errors", "undetected_errors", "terminated_due", "terminated_overflow"] {
        // Only the few words next to a reset between two bursts can differ.
        assert!((number(&verilog, column) - number(&model, column)).abs() <= 16.0, "{column}");
    }
}

#[test]
#[ignore = "long"]
fn larger_codes_match_the_model() {
    let sandbox = Sandbox::new();
    for options in [
        "--core gcd --code bch:127,106 --interval 24 --ebn0 3.5 --frames 3000 --engine verilator",
        "--core gcd --code crc:128,0x11e7 --interval 40 --ebn0 3.5 --frames 200 --disturb stalls,framing",
        "--core gcd --code rlc:1024,992 --interval 128 --ebn0 6 --frames 10",
        "--code rlc:1024,992 --interval 400 --ebn0 7 --frames 10",
        "--preset paper --interval 1 --llrs-per-beat 256 --ebn0 7 --frames 50",
    ] {
        assert!(number(&sandbox.row(&format!("sim {options}")), "codewords") > 0.0, "{options}");
    }
}

#[test]
#[ignore = "long"]
fn extreme_llrs_match_the_model_and_end() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(3));
    let mut frames = vec![vec![0; 31], vec![7; 31], vec![-7; 31], vec![-128; 31], vec![127; 31]];
    for level in [1, 15, 16, 127] {
        frames.push((0..31).map(|j| if j == 30 { -level } else { level }).collect());
    }
    frames.push((0..31).map(|j| if j == 4 { -128 } else { 15 - j % 2 }).collect());
    frames.extend((0..20).map(|_| (0..31).map(|_| rng.random_range(-128..128)).collect()));
    let line = |frame: &Vec<i32>| frame.iter().map(i32::to_string).collect::<Vec<_>>().join(",") + "\n";
    sandbox.write("extreme.csv", frames.iter().map(line).collect::<String>());
    for core in CORES {
        let interval = if core == "unrolled" { 4 } else { 1500 };
        let options = format!("--code bch:31,21 --core {core} --llr extreme.csv --interval {interval}");
        for (engine, bits) in [("rust", 5), ("rust", 8), ("icarus", 5)] {
            let report = sandbox.row(&format!("sim {options} --engine {engine} --llr-bits {bits}"));
            assert_eq!((&*report["results"], &*report["codewords"]), ("30", "30"));
        }
        let words: Vec<String> =
            sandbox.rows(&format!("decode {options} --llr-bits 5")).iter().map(|row| row["word"].clone()).collect();
        assert_eq!(words[..5], ["0", "0", "1", "1", "0"].map(|bit| bit.repeat(31)));
    }
    assert_eq!(
        sandbox.row("decode --code bch:31,21 --llr <(sed -n 6p extreme.csv) --max-weight 3")["status"],
        "abandoned"
    );
}

#[test]
fn a_planted_bug_is_a_mismatch_with_its_frame_cycle_and_replay() {
    let (sandbox, design) = (Sandbox::new(), "--code bch:15,7 --core orbgrand --interval 20");
    sandbox.sh(&format!("fifogrand generate {design} --name mine --out ."));
    let sim = |file: &str| sandbox.output(&format!("fifogrand sim {design} --engine icarus --ebn0 1 --verilog {file}"));
    assert!(sim("mine.v").status.success());
    for (old, new, signal) in [
        ("partial <= out_result", "partial <= ~out_result", "frame 0, cycle 89: m_axis_tdata"),
        ("left_2 == 5'd1", "left_2 == 5'd2", "mismatch at frame 0"),
        ("if (~aresetn) parked <= 1'b0;", "if (1'b0) parked <= 1'b0;", "unknown"),
    ] {
        assert!(sandbox.read("mine.v").contains(old), "{old}");
        sandbox.write("bad.v", sandbox.read("mine.v").replace(old, new));
        let output = sim("bad.v");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(signal), "{message}");
        let replayed = sandbox.output(message.split_once("replay: ").unwrap().1);
        assert_eq!(replayed.stderr, output.stderr);
        assert!(sandbox.read("mismatch.vcd").contains("m_axis_tdata"));
    }
}

#[test]
fn the_vcd_is_the_same_from_each_engine_and_the_view_names_its_signals() {
    let sandbox = Sandbox::new();
    for engine in ["rust", "icarus"] {
        sandbox.sh(&format!(
            "fifogrand sim --code bch:15,7 --interval 6 --decoders 2 --ebn0 2 --engine {engine} --vcd {engine}.vcd"
        ));
    }
    let text = sandbox.read("rust.vcd");
    assert_eq!(text, sandbox.read("icarus.vcd"));
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let view = sandbox.read("rust.gtkw");
    let paths: Vec<Vec<&str>> = view
        .lines()
        .filter(|line| line.starts_with("fifogrand."))
        .map(|line| line.split('[').next().unwrap().split('.').collect())
        .collect();
    assert!(paths.iter().all(|path| header.find_var(path).is_some()));
    for wanted in ["s_axis_tdata", "m_axis_tuser", "fifo_level", "rob_booked", "core1_searching", "terminated_due"] {
        assert!(paths.iter().any(|path| path.contains(&wanted)), "{wanted}");
    }
    let valid = header.find_var(&["fifogrand", "output", "m_axis_tvalid"]).unwrap().code;
    assert_eq!(
        parser
            .filter(|command| *command.as_ref().unwrap() == vcd::Command::ChangeScalar(valid, vcd::Value::V1))
            .count(),
        20
    );
}

#[test]
#[ignore = "long"]
fn verilog_that_does_not_compile_is_refused_with_the_error_and_not_a_warning() {
    let (sandbox, design) = (Sandbox::new(), "--code bch:15,7 --core orbgrand --interval 20");
    sandbox.sh(&format!("fifogrand generate {design} --name mine --out ."));
    let circular = "wire looped;\nassign looped = looped;\nendmodule";
    sandbox.write("bad.v", sandbox.read("mine.v").replacen("endmodule", circular, 1));
    sandbox.refuses(&format!("sim {design} --engine verilator --ebn0 1 --verilog bad.v"), &["%Error", "looped"]);
}
