//! The hardware for a set of codes agrees with the model, and with a design for each code alone.

use crate::common::*;
use crate::cosim::{disturbances, randomise_input};
use crate::sets::{BLE, RDS};
use fifogrand::{CodeSet, CodeSpec, CoreName, Cosim, Engine, Frame, Hardware, Options, Output, Report};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

const CORES: [CoreName; 3] = [CoreName::Orbgrand, CoreName::Gcd, CoreName::Osd];

/// One `--code`: a range, or a random code that may have repeats and filler bits.
fn random_spec(rng: &mut Rng, may_range: bool, may_arrange: bool) -> CodeSpec {
    if may_range && rng.random_bool(0.4) {
        let (least, name) = (rng.random_range(24..40), ["0x61", "CRC-8/AUTOSAR", "CRC-16/USB"].choose(rng).unwrap());
        return CodeSpec::new(&format!("crc:{least}..{},{name}", least + 8 * rng.random_range(1..4)));
    }
    let n = rng.random_range(5..40);
    let mut spec =
        CodeSpec::new(&format!("rlc:{n},{},{}", n - rng.random_range(2..(n - 1).min(19)), rng.random_range(0..2)));
    spec.offset = rng.random::<bool>().then(|| random_word(rng, n).to_string());
    if may_arrange && rng.random() {
        let most = *[0, 4, 3 * n].choose(rng).unwrap();
        let mut items: Vec<String> =
            (0..n).chain((0..most).map(|_| rng.random_range(0..n))).map(|j| j.to_string()).collect();
        items.extend(["f0", "f1", "1x11"].map(String::from).into_iter().filter(|_| rng.random()));
        items.shuffle(rng);
        spec.positions = Some(items.join(","));
    }
    spec
}

fn set_of(specs: &[CodeSpec]) -> CodeSet {
    CodeSet::join(&Vec::from_iter(specs.iter().map(|spec| spec.load_set().unwrap()))).unwrap()
}

/// Words of random codes and lengths, from clean to hopeless. Some LLRs are past full scale, and some frames have hard decisions.
fn frames(rng: &mut Rng, codes: &CodeSet, full_scale: f32, count: usize) -> Vec<Frame> {
    let frame = |_| {
        let index = rng.random_range(0..codes.count());
        let length = *codes.lengths(index).choose(rng).unwrap();
        let message = codes.message(Some(index), &random_word(rng, length)).unwrap();
        let (sent, noise) = (codes.encode(Some(index), &message).unwrap(), *[0.3, 0.6, 0.7, 1.2].choose(rng).unwrap());
        let (gain, is_hard) = (*[0.7, 0.7, 0.3, 0.1].choose(rng).unwrap(), rng.random_bool(0.15));
        let mut llr = |bit: bool| {
            let value = 1.0 - 2.0 * f32::from(bit) + noise * (0..3).map(|_| rng.random_range(-1.0..1.0)).sum::<f32>();
            (gain * full_scale * if is_hard { value.signum() } else { value }).round().clamp(-128.0, 127.0) + 0.0
        };
        let mut frame = Frame::from(Vec::from_iter(sent.iter().map(&mut llr)));
        (frame.sent, frame.code_index) = (sent, index);
        frame
    };
    (0..count).map(frame).collect()
}

fn simulate(hardware: &Hardware, (engine, round): (Engine, usize), frames: &[Frame]) -> (Report, Vec<Output>) {
    let (mut cosim, mut outputs) = (Cosim::new(hardware), vec![]);
    (cosim.engine, cosim.disturbances, cosim.seed) = (engine, disturbances(round), round as u64);
    let keep = |output| {
        outputs.push(output);
        Ok(())
    };
    let report = cosim.run_each(frames.iter().cloned().map(Ok), keep).unwrap();
    assert!(report.mismatch.is_none(), "round {round}: {}: {}", hardware.arguments(), report.mismatch.unwrap());
    (report, outputs)
}

fn random_design(rng: &mut Rng, core: CoreName) -> Hardware {
    let (may_range, may_arrange) = (rng.random(), rng.random());
    let specs =
        Vec::from_iter((0..*[1, 2, 3, 5].choose(rng).unwrap()).map(|_| random_spec(rng, may_range, may_arrange)));
    let (codes, mut options) = (set_of(&specs), Options::default());
    let longest = (0..codes.count()).flat_map(|index| codes.lengths(index)).max().unwrap();
    options.core.core = Some(core);
    options.core.lanes = Some(1 << rng.random_range(0..4));
    options.core.max_queries = (core == CoreName::Orbgrand).then_some(*[30, 3000].choose(rng).unwrap());
    options.core.max_guesses = (core == CoreName::Gcd).then_some(*[20, 4096].choose(rng).unwrap());
    (options.fifo, options.rob, options.decoders) =
        (Some(rng.random_range(1..4)), Some(3), Some(rng.random_range(1..3)));
    options.parallelism = Some(rng.random_range(1..5));
    randomise_input(rng, &mut options);
    options.llrs_per_beat = Some(if may_range {
        [2, 4, 8, 8][rng.random_range(0..4)].min(1 << longest.ilog2())
    } else {
        rng.random_range(3..=longest + 9).min(longest)
    });
    options.evidence.min_evidence = rng.random::<bool>().then_some(0.0.into());
    (options.flips.count_flips, options.free_running) = (rng.random(), rng.random_bool(0.2));
    (options.link.message_only, options.link.tag_bits) = (rng.random_bool(0.4), rng.random::<bool>().then_some(5));
    options.link.output_bits = *[None, Some(3), Some(8), Some(20), Some(200)].choose(rng).unwrap();
    let least = (1..1000).find(|&interval| {
        options.interval = Some(interval);
        options.hardware(codes.clone()).is_ok()
    });
    options.interval = least.map(|least| least + [0, 0, 5, 40].choose(rng).unwrap());
    options.hardware(codes).unwrap()
}

/// Each design gets a steady stream, one disturbance, and all of them.
fn sweep(engine: Engine, designs: std::ops::Range<usize>, count: usize) {
    let (mut terminated, mut misframed, mut corrected) = (0, 0, 0);
    for design in designs {
        let rng = &mut rng(design as u64);
        let hardware = random_design(rng, CORES[design % 3]);
        let frames = frames(rng, hardware.codes(), ((1 << (hardware.llr_bits() - 1)) - 1) as f32, count);
        for round in if engine == Engine::Rust { vec![0, 1 + design % 5, 6] } else { vec![6] } {
            let (report, outputs) = simulate(&hardware, (engine, round), &frames);
            if round == 0 {
                let latency = hardware.latency_cycles();
                let seen = (report.results, report.held_back_cycles, report.framing_errors, report.latency_cycles);
                assert_eq!(seen, (count as u64, 0, 0, Some((latency, latency))), "{}", hardware.arguments());
            }
            terminated += report.terminated_due + report.terminated_overflow;
            misframed += report.framing_errors;
            corrected += outputs.iter().filter(|output| output.flips > Some(0)).count();
        }
    }
    assert!(terminated > 0 && misframed > 0 && corrected > 0);
}

#[test]
fn the_blocks_agree_with_the_model() {
    sweep(Engine::Rust, 0..18, 40);
}

#[test]
#[ignore = "long"]
fn the_blocks_agree_with_the_model_on_many_more_designs() {
    sweep(Engine::Rust, 18..120, 80);
}

#[test]
#[ignore = "long"]
fn the_verilog_agrees_with_the_model() {
    sweep(Engine::Icarus, 200..209, 30);
    sweep(Engine::Verilator, 209..212, 1000);
}

#[test]
fn each_word_gets_what_a_design_for_its_code_alone_gives() {
    let range = ["crc:24,CRC-16/USB", "crc:32,CRC-16/USB", "crc:40,CRC-16/USB"];
    let specs = ["crc:24..40,CRC-16/USB", "hamming:7,4", "bch:31,11", "rlc:70,60"].map(CodeSpec::new);
    let codes = set_of(&specs);
    for core in CORES {
        let mut options = Options::default();
        options.core.core = Some(core);
        (options.core.lanes, options.evidence.evidence, options.flips.count_flips) = (Some(4), true, true);
        match core {
            CoreName::Orbgrand => options.core.max_weight = Some(20),
            CoreName::Osd => {
                (options.core.order, options.core.groups, options.core.margin) = (Some(2), Some(2), Some(0.1))
            }
            _ => options.core.max_guesses = Some(300),
        }
        (options.interval, options.parallelism) = (Some(400), Some(4));
        let frames = frames(&mut rng(5), &codes, 15.0, 150);
        let (report, mixed) = simulate(&options.hardware(codes.clone()).unwrap(), (Engine::Rust, 0), &frames);
        assert_eq!(report.terminated_due + report.terminated_overflow, 0, "{core}");
        assert!(report.frame_errors > 0 && mixed.iter().filter(|output| output.flips > Some(1)).count() > 20);

        let alone = range.iter().map(|&spec| (0, spec)).chain(specs.iter().map(|spec| &*spec.code).enumerate().skip(1));
        for (index, spec) in alone {
            let hardware = options.hardware(CodeSet::from_spec(spec).unwrap()).unwrap();
            let is_its =
                |(frame, _): &(&Frame, &Output)| (frame.code_index, frame.llrs.len()) == (index, hardware.code().n());
            let (own, theirs): (Vec<Frame>, Vec<&Output>) = frames
                .iter()
                .zip(&mixed)
                .filter(is_its)
                .map(|(frame, output)| (frame.llrs.clone().into(), output))
                .unzip();
            let ours = simulate(&hardware, (Engine::Rust, 0), &own).1;
            let result = |output: &Output| (output.word.clone(), output.status, output.evidence, output.flips);
            assert!(!ours.is_empty() && theirs.iter().all(|output| output.code_index == Some(index)));
            assert_eq!(
                Vec::from_iter(ours.iter().map(result)),
                Vec::from_iter(theirs.into_iter().map(result)),
                "{core} {spec}"
            );
        }
    }
}

#[test]
#[ignore = "long"]
fn bundles_pass_their_testbenches_and_the_lint_and_their_commands_give_them_again() {
    for options in [
        format!("{BLE} --interval 60 --min-evidence 0"),
        format!("{RDS} --preset fast --message-only --tag-bits 9"),
        "--code crc:16..32,0x107 --output-bits 32 --code bch:15,7 --code golay:23,12 --core osd --interval 40 --sink-never-stalls".into(),
        "--code nr-uci:70,20 --code bch:15,7 --positions none --positions 0-14x2,f1 --preset near-ml --lanes 4 --groups 2 --evidence".into(),
        "--code crc:63,0xc5 --offset last:0x7f --positions 0-62,f0 --interval 20 --encoder".into(),
    ] {
        let sandbox = Sandbox::new();
        sandbox.sh(&format!("fifogrand generate {options} --no-loss-check --out ."));
        assert!(sandbox.sh(TESTBENCH).contains("PASS"), "{options}");
        sandbox.sh(&format!("{LINT} fifogrand.v && {SYNTHESIS}"));
        if options.contains("--encoder") {
            assert!(sandbox.sh(&TESTBENCH.replace("fifogrand", "fifogrand_encoder")).contains("PASS"));
        }
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("fifogrand.json")).unwrap();
        sandbox.sh(&format!("{} --no-loss-check --out again; cmp fifogrand.v again/fifogrand.v", manifest["command"].as_str().unwrap()));
    }
}

#[test]
fn the_testbench_of_a_set_sees_a_wrong_code_a_wrong_word_and_a_wrong_length() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code crc:16..32,0x107 --code hamming:7,4 --interval 8 --no-loss-check --out .");
    let verilog = sandbox.read("fifogrand.v");
    for (port, complaint) in
        [("m_axis_tdest", "wrong code"), ("m_axis_tdata", "wrong word"), ("m_axis_tlast", "wrong tlast")]
    {
        let driven = format!("assign {port} = ");
        assert!(verilog.contains(&driven));
        sandbox.write("fifogrand.v", verilog.replacen(&driven, &format!("{driven}1'b1 | "), 1));
        let output = sandbox.output(TESTBENCH);
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stdout).contains(complaint), "{port}");
    }
}
