//! The serial core: its hardware against the model, and what it promises of packets.

use crate::common::*;
use crate::cosim::{disturbances, randomise_input};
use crate::coverage::cover;
use crate::line_codes::{AIS, gaussian};
use fifogrand::{Bundle, Code, CodeSet, CodeSpec, CoreName, Cosim, Engine, Frame, Hardware, Options, PresetName, Word};
use rand::RngExt;
use rand::seq::IndexedRandom;

const BLE: &str = "--code crc:64..2080,CRC-24/BLE";

/// Short packets of every kind that the core tests in another way, or any other short code.
fn random_codes(rng: &mut Rng) -> CodeSet {
    if rng.random_bool(0.15) {
        return awkward_code(rng, 30, 12).into();
    }
    let crcs = [
        ("0x3", 1),
        ("CRC-5/USB", 5),
        ("CRC-8/AUTOSAR", 8),
        ("CRC-12/UMTS", 12),
        ("CRC-16/IBM-SDLC", 16),
        ("CRC-24/BLE", 24),
    ];
    let (family, &(name, width)) = (["crc", "crc", "cyclic"].choose(rng).unwrap(), crcs.choose(rng).unwrap());
    let least: usize = width + rng.random_range(1..20);
    let most = least + 8 * [0, 0, 1, 3].choose(rng).unwrap();
    let mut spec = CodeSpec::new(&format!("{family}:{least}..{most},{name}"));
    spec.crc_bytes = (width % 8 == 0 && rng.random_bool(0.25)).then(|| "big".into());
    let offsets = [format!("last:{}", random_word(rng, width)), format!("1{}", random_word(rng, most - 1))];
    spec.offset = offsets.choose(rng).filter(|_| rng.random()).cloned();
    if rng.random_bool(0.15) {
        spec = CodeSpec::new(["bch:31,21", "hamming:16,11"].choose(rng).unwrap());
    } else {
        spec.hdlc = rng.random_bool(0.3);
    }
    spec.line_code = ["nrzi", "0x25"].into_iter().filter(|_| rng.random_bool(0.25)).map(String::from).collect();
    spec.load_set().unwrap()
}

fn random_design(rng: &mut Rng) -> Hardware {
    let (codes, mut options) = (random_codes(rng), Options::default());
    let (shortest, is_plain) = (codes.lengths(0)[0], codes.as_code().is_some());
    options.core.core = Some(CoreName::Serial);
    options.core.weakest = Some(rng.random_range(2..=shortest.min(16)));
    if rng.random_bool(0.7) || !is_plain {
        options.evidence.min_evidence = Some(fifogrand::MinEvidence::Off);
        options.core.max_queries = [1, 2, 9, 24].choose(rng).copied();
        options.core.single_error_bits = [None, Some(0), Some(shortest + 9)].choose(rng).copied().flatten();
    }
    randomise_input(rng, &mut options);
    options.flips.count_flips = rng.random();
    options.flips.max_flips = rng.random_bool(0.2).then_some(1);
    options.link.tag_bits = [None, Some(5)].choose(rng).copied().flatten();
    options.link.output_bits = [None, None, Some(1), Some(3), Some(64)].choose(rng).copied().flatten();
    options.link.msb_first = options.link.output_bits != Some(3) && rng.random();
    options.link.message_only = rng.random_bool(0.3);
    options.link.message_only &= options.hardware(&codes).is_ok();
    // At the least interval, each stage has one word straight after another.
    let least = options.hardware(&codes).unwrap().schedule().interval();
    options.interval = Some(least + [0, 0, 0, 1, 5, 2 * least].choose(rng).unwrap());
    options.hardware(codes).unwrap()
}

/// From clean to hopeless, with hard decisions, erasures and LLRs past full scale.
fn random_frame(rng: &mut Rng, hardware: &Hardware) -> Frame {
    let (codes, symbol) =
        (hardware.codes(), hardware.llr_amplitude() as f32 * ((1 << (hardware.llr_bits() - 1)) - 1) as f32);
    let checks = hardware.code().checks();
    let length = codes.lengths(0).choose(rng).unwrap() - checks;
    let sent = codes.encode(None, &Word::from_iter((0..length).map(|_| rng.random_bool(0.7)))).unwrap();
    let (noise, gain, is_hard) =
        (*[0.2, 0.45, 0.5, 0.8].choose(rng).unwrap(), [0.1, 1.0, 1.0, 5.0].choose(rng).unwrap(), rng.random_bool(0.2));
    let llr = |level: &f32| {
        let value = level + noise * gaussian(rng);
        (gain * symbol * if is_hard { value.signum() } else { value }).round().clamp(-128.0, 127.0) + 0.0
    };
    Vec::from_iter(clean(&sent, 1.0).iter().map(llr)).into()
}

fn sweep(engine: Engine, designs: usize, rounds_apart: usize, frames: usize) {
    let mut rng = rng(designs as u64);
    cover(designs, |i| {
        let hardware = random_design(&mut rng);
        let mut cosim = Cosim::new(&hardware);
        (cosim.engine, cosim.disturbances, cosim.seed) = (engine, disturbances(i * rounds_apart), i as u64);
        let report = cosim.run((0..frames).map(|_| Ok(random_frame(&mut rng, &hardware)))).unwrap();
        assert!(report.mismatch.is_none(), "{}: {}", hardware.arguments(), report.mismatch.unwrap());
        vec![
            ("framing error", report.framing_errors > 0),
            ("rejection", report.rejected > 0),
            ("no codeword", report.codewords < report.results),
            ("source held back", report.held_back_cycles > 0),
        ]
    });
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_few_designs_match_the_model() {
    sweep(Engine::Rust, 21, 1, 20);
}

#[test]
#[ignore = "long"]
fn many_designs_match_the_model_as_blocks_and_as_verilog() {
    sweep(Engine::Rust, 210, 1, 40);
    sweep(Engine::Verilator, 4, 6, 1500);
    sweep(Engine::Icarus, 10, 6, 20);
}

#[test]
fn random_designs_pass_lint_and_their_own_testbench_and_their_manifests_give_them_again() {
    let mut rng = rng(3);
    for _ in 0..6 {
        let (sandbox, hardware) = (Sandbox::new(), random_design(&mut rng));
        Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
        assert!(
            sandbox.sh(&format!("{LINT} fifogrand.v; {SYNTHESIS}; {TESTBENCH}")).contains("PASS"),
            "{}",
            hardware.arguments()
        );
        sandbox.sh("fifogrand generate --design fifogrand.json --out again; cmp fifogrand.v again/fifogrand.v");
    }
}

#[test]
fn acars_and_ais_frames_decode_on_the_verilog() {
    let sandbox = Sandbox::new();
    for (code, name, expected) in [
        ("--code crc:1680,CRC-16/KERMIT", "acars_1680_llr.csv", "acars_1680_expected.txt"),
        (AIS, "ais_nrzi_stuffed_llr.csv", "ais_expected.txt"),
    ] {
        let report = sandbox.row(&format!("sim {code} --engine icarus --llr $DATA/faults/{name} --out words.csv"));
        let (rows, expected) = (parse_csv(&sandbox.read("words.csv")), data(&format!("faults/{expected}")));
        assert!(report["result"] == "match" && report["design"].contains("serial") && rows.iter().all(is_accepted));
        assert!(rows.iter().map(|row| &*row["word"]).eq(expected.lines()), "{name}");
    }
}

/// Where a plain check of `n` bits loses 1% of the packets, as the Eb/N0 of a code with so many `checks`.
fn plain_check_db(n: usize, checks: usize) -> f64 {
    let is_lossy = |db: &f64| {
        let error_rate = libm::erfc((10f64.powf(db / 10.0) * (n - checks) as f64 / n as f64).sqrt()) / 2.0;
        1.0 - (1.0 - error_rate).powi(n as i32) >= 0.01
    };
    (0..1500).map(|hundredths| f64::from(hundredths) / 100.0).take_while(is_lossy).last().unwrap()
}

fn gains_and_detects(command: &str, frames: usize) {
    let sandbox = Sandbox::new();
    for (n, checks, crc, gain_db) in
        [(184, 16, "CRC-16/IBM-SDLC", 2.7), (1016, 16, "CRC-16/IBM-SDLC", 2.1), (2080, 24, "CRC-24/BLE", 1.9)]
    {
        let run = format!(
            "{command} --code crc:{n},{crc} --preset small --ebn0 {:.2} --frames {frames}",
            plain_check_db(n, checks) - gain_db
        );
        let [signal, noise] = ["", "--pure-noise"].map(|option| sandbox.row(&format!("{run} {option}")));
        let share = |row: &Row, name| number(row, name) / frames as f64;
        let lost = 1.0 - share(&signal, "accepted") + share(&signal, "wrong_accepted");
        println!("{run}: {:.2}% lost, and {:.3}% of noise accepted", 100.0 * lost, 100.0 * share(&noise, "accepted"));
        assert!(lost < 0.01 && share(&noise, "accepted") <= 0.0015);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn it_gains_two_db_over_a_plain_check_and_accepts_little_noise_in_the_model() {
    gains_and_detects("bler --no-loss-check", 30_000);
}

#[test]
#[ignore = "long"]
fn it_gains_two_db_over_a_plain_check_and_accepts_little_noise_on_the_verilog() {
    gains_and_detects("sim --engine verilator", 10_000);
}

#[test]
fn a_single_error_in_hard_input_is_corrected_wherever_the_crc_allows_that_many_queries() {
    let mut rng = rng(4);
    for (spec, n, is_corrected) in [
        ("crc:64..2080,CRC-24/BLE", 2080, true),
        ("crc:64..16384,CRC-24/BLE", 3000, true),
        ("crc:64..16384,CRC-24/BLE", 4000, false),
        ("crc:16384,CRC-32/ISO-HDLC", 16_384, true),
        ("crc:184,CRC-16/IBM-SDLC", 184, false),
        ("cyclic:184,CRC-16/IBM-SDLC", 184, true),
        ("hamming:72,64", 72, true),
    ] {
        let codes = CodeSet::from_spec(spec).unwrap();
        let hardware = Options::from(PresetName::Small).hardware(&codes).unwrap();
        let mut decoder = hardware.decoding().decoder();
        for position in [20, n / 2, n - 1] {
            let sent = codes.encode(None, &random_word(&mut rng, n - hardware.code().checks())).unwrap();
            let mut llrs = clean(&sent, 1.0);
            llrs[position] *= -1.0;
            let decoded = decoder.decode(&llrs).unwrap();
            assert_eq!(
                [decoded.word == sent, decoded.status.is_accepted()],
                [is_corrected; 2],
                "{spec} {n} {position}"
            );
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn within_a_codes_radius_no_word_of_hard_input_or_with_erasures_is_wrong_and_accepted() {
    let mut rng = rng(5);
    for (spec, distance) in
        [("hamming:15,11", 3), ("hamming:72,64", 4), ("bch:31,21", 5), ("golay:24,12", 8), ("bch:63,45", 7)]
    {
        let code = Code::from_spec(spec).unwrap();
        let mut decoder = Options::from(PresetName::Small).decoding(&code).unwrap().decoder();
        assert!(!decoder.decode(&vec![0.0; code.n()]).unwrap().status.is_accepted());
        for _ in 0..3000 {
            let (sent, errors) =
                (code.encode(&random_word(&mut rng, code.k())), rng.random_range(0..=(distance - 1) / 2));
            let erasures = if errors == 0 { rng.random_range(0..=code.checks() + 2) } else { 0 };
            let mut llrs = clean(&sent, 40.0);
            let damaged = rand::seq::index::sample(&mut rng, code.n(), errors + erasures);
            damaged.into_iter().for_each(|position| llrs[position] *= if errors > 0 { -1.0 } else { 0.0 });
            let decoded = decoder.decode(&llrs).unwrap();
            assert!(
                decoded.word == sent || !decoded.status.is_accepted(),
                "{spec}: {errors} errors, {erasures} erasures"
            );
            assert!(
                decoded.status.is_accepted() || errors > 1 || erasures > 2,
                "{spec}: {errors} errors, {erasures} erasures"
            );
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_requirement_for_bluetooth_on_the_up5k_gets_this_core() {
    let sandbox = Sandbox::new();
    let (out, said) = sandbox.both(&format!(
        "fifogrand generate {BLE} --throughput-mbps 2 --clock-mhz 24 --device ice40-up5k --out ip --format csv"
    ));
    let row = parse_csv(&out).remove(0);
    assert!(
        row["core"] == "serial" && number(&row, "logic_cells") < 2200.0 && !said.contains("warning"),
        "{out}{said}"
    );
    assert!(number(&row, "throughput_mbps") >= 2.0 && row["loss_method"].contains("lost packets"), "{out}");
}

#[test]
fn an_interval_cuts_the_queries_and_what_it_cannot_do_is_refused_by_name() {
    let sandbox = Sandbox::new();
    let queries = |options: &str| {
        sandbox.sh(&format!("fifogrand generate {options} --preset small --no-loss-check --out ip"));
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("ip/fifogrand.json")).unwrap();
        manifest["max_queries"].as_u64().unwrap()
    };
    let short = "--code crc:112,CRC-24/BLE";
    assert!(queries(short) > 900 && (50..=94).contains(&queries(&format!("{short} --interval 200"))));
    assert!(queries(&format!("{short} --min-evidence 18")) <= 64 && queries(&format!("{AIS} --interval 3000")) <= 10);
    for (options, reason) in [
        (format!("{short} --interval 112"), "--interval 112 is less than"),
        (format!("{AIS} --max-queries 500"), "--min-evidence off"),
        (format!("{short} --evidence"), "weighs no --evidence"),
        (format!("{short} --weakest 17"), "outside 2 to 16"),
        (format!("{short} --llrs-per-beat 8"), "only --llrs-per-beat 1"),
        (format!("{short} --code bch:31,21"), "has one code"),
        (format!("{BLE} --encoder"), "--encoder"),
        ("--code bch:31,21 --hdlc".into(), "--hdlc only with a CRC"),
        ("--code polar:32,16 --message-only".into(), "start with their message"),
    ] {
        sandbox.refuses(&format!("generate {options} --preset small --no-loss-check --out other"), &[reason]);
    }
}
