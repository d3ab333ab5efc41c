//! `generate` and `size` choose a design from a requirement, and `--design` hands it on.

use crate::common::*;
use serde_json::Value;

const GOLAY: &str = "--code golay:24,12 --throughput-mbps 50 --clock-mhz 100";

fn manifest(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{folder}/fifogrand.json"))).unwrap()
}

/// The summary, and the manifest.
fn generate(sandbox: &Sandbox, options: &str) -> (Row, Value) {
    (sandbox.row(&format!("generate {options} --out ip")), manifest(sandbox, "ip"))
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_chosen_design_meets_its_requirement_on_fresh_noise_and_keeps_what_was_given() {
    let sandbox = Sandbox::new();
    for (code, k, mbps, us, loss_db, more, core) in [
        ("golay:24,12", 12.0, 50.0, 2.0, 0.25, "--device ecp5-12f", "folded"),
        ("bch:63,45", 45.0, 10.0, 10.0, 0.1, "--channel rayleigh --at-bler 0.03", "folded"),
        ("bch:63,51", 51.0, 300.0, 1.0, 0.25, "--tag-bits 3", "gcd"),
        ("bch:31,21", 21.0, 20.0, 0.9, 0.2, "--lanes 4 --llr-bits 6", "gcd"),
        ("hamming:15,11", 11.0, 1100.0, 0.4, 0.25, "", "unrolled"),
        ("crc:24..56,CRC-8/AUTOSAR --code bch:31,21", 21.0, 50.0, 3.0, 0.3, "", "gcd"),
    ] {
        let requirement = format!("--throughput-mbps {mbps} --clock-mhz 100 --latency-us {us} --loss-db {loss_db}");
        let (summary, built) = generate(&sandbox, &format!("--code {code} {requirement} {more}"));
        let field = |name: &str| built[name].as_f64().unwrap();
        assert!(
            built["core"] == core && 100.0 * k / field("interval") >= mbps && field("latency_cycles") <= 100.0 * us,
            "{summary:?}"
        );
        assert!(built["sink_never_stalls"] == false && built["single_errors"] == "on", "{code}");
        assert_eq!(built["level_bits"].is_null(), more.contains("--llr-bits"), "{code}");
        for (option, value) in
            more.split(' ').collect::<Vec<_>>().as_chunks().0.iter().map(|[option, value]| (option, value))
        {
            let given = &built[option[2..].replace('-', "_")];
            assert!(!given.is_number() || given.as_u64() == value.parse().ok(), "{option}");
        }

        let (channel, bler) = if more.contains("rayleigh") { ("rayleigh", 0.03) } else { ("awgn", 0.01) };
        let limit_db = number(&summary, "operating_point_db") - number(&summary, "loss_db") + loss_db;
        let run = format!("--channel {channel} --ebn0 {limit_db} --frames 200000 --seed 7 --no-loss-check");
        let fresh = sandbox.row(&format!("bler --design ip/fifogrand.json {run}"));
        assert!(number(&fresh, "bler_low") <= bler && number(&summary, "loss_db") <= loss_db, "{summary:?} {fresh:?}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn size_ranks_first_what_generate_builds_on_any_number_of_threads() {
    let (sandbox, options) = (Sandbox::new(), "--code bch:31,21 --throughput-mbps 200 --clock-mhz 100");
    let rows = sandbox.rows(&format!("size {options} --plot area.csv"));
    assert!(rows.len() > 1 && rows.is_sorted_by_key(|row| number(row, "luts")), "{rows:?}");
    assert_eq!(sandbox.read("area.csv").lines().count(), 1 + rows.len());
    sandbox.sh(&rows[0]["generate"]);
    for threads in [1, 3] {
        let (summary, _) = generate(&sandbox, &format!("{options} --threads {threads}"));
        assert_eq!((&summary["luts"], &summary["loss_db"]), (&rows[0]["luts"], &rows[0]["loss_db"]));
        assert!(sandbox.read("ip/fifogrand.v") == sandbox.read("rtl_out/fifogrand.v"));
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn if_nothing_fits_the_limit_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    for (options, limit) in [
        ("--throughput-mbps 50 --clock-mhz 100 --luts 300", "area"),
        ("--throughput-mbps 200 --clock-mhz 20 --device ice40-hx1k", "area"),
        ("--throughput-mbps 5 --clock-mhz 100 --latency-us 0.03", "latency"),
        ("--throughput-mbps 5 --clock-mhz 200 --device ice40-up5k", "clock"),
        ("--throughput-mbps 1101 --clock-mhz 100", "throughput"),
        ("--throughput-mbps 500 --clock-mhz 100 --core folded", "throughput"),
        ("--throughput-mbps 500 --clock-mhz 100 --preset fast", "throughput"),
        ("--loss-db=-0.5", "loss"),
    ] {
        let output = sandbox.output(&format!("fifogrand generate --code hamming:15,11 {options} --out ip"));
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && complaint.contains(&format!("The {limit} limit binds")),
            "{options}: {complaint}"
        );
        assert!(!sandbox.path("ip").exists());
    }
    for (options, cause) in [
        ("--device ecp5-35f", "ecp5-45f"),
        ("--throughput-mbps 0", "positive"),
        ("--at-bler 0.5", "--at-bler"),
        ("--luts 5000 --lanes 3", "--lanes"),
        ("--luts 5000 --clock-mhz 0", "--clock-mhz"),
    ] {
        sandbox.refuses(&format!("generate --code hamming:15,11 {options} --out ip"), &[cause]);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_default_loss_that_is_out_of_reach_gives_the_best_that_fits_and_a_given_one_gives_nothing() {
    let (sandbox, options) =
        (Sandbox::new(), "generate --code rlc:48,16 --throughput-mbps 30 --clock-mhz 100 --luts 3500");
    let (out, said) = sandbox.both(&format!("fifogrand {options} --out ip --format json"));
    let summary: Value = serde_json::from_str(&out).unwrap();
    assert!(summary["loss_db"].as_f64().unwrap() > 0.25 && summary["luts"].as_u64().unwrap() <= 3500, "{summary}");
    assert!(said.contains(&format!("it loses {} dB", summary["loss_db"])), "{said}");
    assert_eq!(sandbox.output(&format!("fifogrand {options} --loss-db 0.25 --out other")).status.code(), Some(1));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_faster_clock_gets_fewer_steps_in_a_cycle_and_a_faster_speed_grade() {
    let sandbox = Sandbox::new();
    let chosen = [20, 70, 135].map(|mhz| {
        let requirement = format!("--throughput-mbps {} --clock-mhz {mhz} --device ecp5-25f", 11 * mhz);
        let (_, notes) =
            sandbox.both(&format!("fifogrand generate --code hamming:15,11 {requirement} --no-loss-check --out ip"));
        let built = manifest(&sandbox, "ip");
        assert!(built["estimate"]["clock_mhz"].as_f64().unwrap() >= f64::from(mhz));
        // Whichever speed grade it takes, the notes say that the chosen core meets the requirement.
        assert!(notes.contains(&format!("--core {} meets it", built["core"].as_str().unwrap())), "{notes}");
        (built["steps_per_cycle"].as_u64().unwrap(), built["device"].as_str().unwrap().to_owned())
    });
    assert!(chosen[0].0 > chosen[1].0 && chosen[1].0 > chosen[2].0, "{chosen:?}");
    assert!(chosen[1].1 == "ecp5-25f-6" && chosen[2].1 != chosen[1].1, "{chosen:?}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_design_stands_for_its_code_and_its_options_in_every_command() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand code --code crc:40,CRC-8/AUTOSAR --out H.alist");
    for (code, options) in [
        (
            "--code H.alist",
            "--core gcd --lanes 2 --fifo 1 --rob 2 --interval 6 --count-flips --evidence --min-evidence 2",
        ),
        ("--code crc:24..40,CRC-8/AUTOSAR", "--interval 20"),
        ("--code golay:24,12", "--core folded --interval 40"),
    ] {
        sandbox.sh(&format!("fifogrand channel {code} --ebn0 2 --frames 200 --llr-bits 6 --out frames.csv"));
        sandbox.sh(&format!("fifogrand generate {code} {options} --name mine --clock-mhz 80 --no-loss-check --out ip"));
        let [own, designed] = [format!("{code} {options}"), "--design ip/mine.json".into()].map(|design| {
            let mut errors = sandbox.row(&format!("bler {design} --ebn0 3 --frames 3000 --no-loss-check"));
            errors.retain(|name, _| !["command", "frames_per_second", "seconds"].contains(&&**name));
            let mut simulated = sandbox.row(&format!("sim {design} --llr frames.csv --frames 20"));
            simulated.remove("command");
            (sandbox.sh(&format!("fifogrand decode {design} --llr frames.csv --details")), errors, simulated)
        });
        assert_eq!(own, designed, "{code}");
        sandbox.sh("fifogrand generate --design ip/mine.json --out again && diff -r ip again");
    }
    for (command, cause) in [
        ("decode --llr frames.csv --lanes 2", "--lanes"),
        ("decode --llr frames.csv --code bch:31,21", "has the code"),
        ("decode --llr frames.csv --soft-out soft.csv", "--soft-output"),
        ("decode --llr frames.csv --out ip/mine.json", "--design"),
        ("bler --ebn0 3 --interval 5,6", "--interval"),
        ("bler --ebn0 3 --timing ideal", "timing"),
        ("sim --tag-bits 2", "--tag-bits"),
        ("generate --out other --throughput-mbps 5", "already chosen"),
    ] {
        sandbox.refuses(&format!("{command} --design ip/mine.json"), &[cause]);
    }
    sandbox.refuses("sim --design ip", &["folder"]);
    sandbox.refuses("sim --design H.alist", &["not the manifest"]);
}

#[test]
fn every_bundle_has_an_estimate_which_it_prints() {
    let sandbox = Sandbox::new();
    for options in ["--code hamming:7,4 --no-loss-check", "--core external --data-bits 9 --result-bits 5"] {
        let (summary, built) = generate(&sandbox, options);
        for name in ["luts", "flip_flops", "block_rams", "kge"] {
            assert_eq!(built["estimate"][name].as_f64(), Some(number(&summary, name)), "{name}");
        }
        assert!(
            number(&summary, "luts") > 50.0 && built["estimate"]["device"] == "ecp5-85f-8" && built["device"].is_null()
        );
    }
}

#[test]
#[ignore = "long"]
fn the_smallest_designs_keep_their_sizes_and_their_error_rates_on_the_verilog() {
    let sandbox = Sandbox::new();
    for (requirement, most_luts, ebn0_db, frames) in [
        (GOLAY, 1000.0, 4.55, 150_000),
        ("--code bch:127,113 --throughput-mbps 88.9 --clock-mhz 100", 1400.0, 5.5, 50_000),
        ("--code hamming:72,64 --throughput-mbps 3200 --clock-mhz 50 --latency-us 0.6", 10_000.0, 6.0, 400_000),
    ] {
        let (summary, _) = generate(&sandbox, &format!("{requirement} --at-bler 1e-3 --no-loss-check"));
        let verilog = "--design ip/fifogrand.json --engine verilator --verilog ip/fifogrand.v";
        let report = sandbox.row(&format!("sim {verilog} --ebn0 {ebn0_db} --frames {frames} --seed 5"));
        assert!(number(&summary, "luts") <= most_luts && number(&report, "bler") <= 1e-3, "{summary:?} {report:?}");
    }
}
