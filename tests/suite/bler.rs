//! Monte Carlo: reference figures, reproducibility, long runs, and the paper.

use crate::common::*;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// The rows without the columns that may differ between two runs.
fn numbers(mut rows: Vec<Row>) -> Vec<Row> {
    rows.iter_mut().for_each(|row| row.retain(|column, _| column != "frames_per_second" && column != "command"));
    rows
}

#[test]
#[ignore = "long"]
fn the_reference_operating_point_and_losses_are_met() {
    // From an independent implementation, for (F = R = P, D) = (1,1), (2,1), (4,1), (2,2), (4,2) and (16,1).
    let reference = [
        (1, [2.96, 2.96, 2.96, 2.52, 2.25, 2.96]),
        (10, [1.96, 1.77, 1.61, 1.76, 1.59, 1.37]),
        (100, [1.38, 1.24, 1.11, 1.24, 1.10, 0.90]),
        (1000, [0.93, 0.82, 0.70, 0.82, 0.70, 0.52]),
        (10_854, [0.54, 0.43, 0.33, 0.43, 0.33, 0.17]),
        (100_000, [0.22, 0.14, 0.08, 0.13, 0.07, 0.01]),
        (227_934, [0.12, 0.06, 0.03, 0.06, 0.03, 0.00]),
    ];
    let sandbox = Sandbox::new();
    let sweep = format!(
        "bler {PAPER_CODE} --core orbgrand --timing ideal --ebn0 4.6:0.2:8 --interval 1,10,100,1000,10854,100000,227934"
    );
    let summaries = ["--buffers 1,2,4,16", "--buffers 2,4 --decoders 2"]
        .map(|options| sandbox.json(&format!("{sweep} {options}"))["summary"].clone());
    let summaries: Vec<_> = summaries.iter().flat_map(|list| list.as_array().unwrap()).collect();
    for (interval, losses) in reference {
        for ((size, decoders), loss) in [(1, 1), (2, 1), (4, 1), (2, 2), (4, 2), (16, 1)].into_iter().zip(losses) {
            let found = summaries
                .iter()
                .find(|s| s["interval"] == interval && s["fifo"] == size && s["decoders"] == decoders)
                .unwrap();
            let (ours, point) =
                (found["orbgrand_loss_db"].as_f64().unwrap(), found["operating_point_db"].as_f64().unwrap());
            assert!((ours - loss).abs() <= 0.05 && (point - ours - 4.78).abs() <= 0.05, "{found} against {loss}");
        }
    }
}

#[test]
#[ignore = "long"]
fn the_crc_code_agrees_with_the_curve_that_grands_authors_publish() {
    let rows = Sandbox::new().rows("bler --code cyclic:128,0x11e7 --core orbgrand --ebn0 4:1:6 --frames 1000000");
    // kenrduffy/GRAND-MATLAB stops at 100 errors a point, so each figure has a standard error of about 10%.
    for (row, (bler, queries)) in rows.iter().zip([(0.106, 431.0), (0.0101, 51.3), (0.00054, 5.06)]) {
        assert!(
            (number(row, "bler") / bler - 1.0).abs() < 0.2 && (number(row, "mean_queries") / queries - 1.0).abs() < 0.2,
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "long"]
fn the_gcd_core_beats_unconstrained_orbgrand_and_has_no_floor() {
    let sandbox = Sandbox::new();
    let summary = &sandbox
        .json(&format!("bler {PAPER_CODE} --preset fast --interval 256 --ebn0 4.6:0.1:4.7 --frames 200000"))["summary"]
        [0];
    assert!(summary["orbgrand_loss_db"].as_f64().unwrap() <= -0.07, "{summary}");
    let [gcd, orbgrand] = ["--preset fast", "--core orbgrand"]
        .map(|core| sandbox.rows(&format!("bler {PAPER_CODE} {core} --ebn0 5.5,6 --frames 1000000")));
    assert!(gcd.iter().zip(&orbgrand).all(|(gcd, orbgrand)| number(gcd, "bler") <= number(orbgrand, "bler")));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_seed_gives_the_same_numbers_on_any_thread_count_and_path() {
    let sandbox = Sandbox::new();
    for stop in ["--frames 30000", "--frame-errors 150 --llr-bits 4"] {
        let run = |options: &str| {
            numbers(sandbox.rows(&format!("bler --code bch:63,51 --ebn0 4,5 --interval 3,40 {stop} {options}")))
        };
        let first = run("--threads 1");
        for options in ["--threads 2", "--threads 5 --path portable", "--path plain"] {
            assert_eq!(run(options), first, "{options}");
        }
        assert_ne!(run("--seed 2"), first);
    }
    assert_eq!(sandbox.row("bler --ebn0 4.8 --frame-errors 77")["frame_errors"], "77");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn shards_from_gnu_parallel_merge_into_the_whole_run() {
    let (sandbox, options) =
        (Sandbox::new(), "--code bch:63,51 --core orbgrand --timing ideal --ebn0 4:1:6 --interval 5 --frames 50000");
    sandbox.sh(&format!("HOME=$PWD parallel fifogrand bler {options} --shard {{}}/3 --out s{{}}.json ::: 0 1 2 3"));
    let whole = numbers(sandbox.rows(&format!("bler {options}")));
    assert_eq!(numbers(sandbox.rows("merge s1.json s2.json s3.json")), whole);
    assert!(sandbox.both("fifogrand merge s0.json s1.json --out part.json").1.contains("2 of 3 shards"));
    assert_eq!(numbers(sandbox.rows("merge part.json s2.json")), whole);

    sandbox.refuses("merge s0.json s3.json", &["s3.json", "overlaps"]);
    sandbox.refuses("merge part.json s1.json", &["overlaps"]);
    for (change, cause) in [
        ("--shard 2/3 --seed 2", "seed"),
        ("--shard 2/3 --fifo 3", "schedules"),
        ("--shard 2/3 --intercept 1", "core"),
        ("--shard 1/2", "overlaps"),
    ] {
        sandbox.sh(&format!("fifogrand bler {options} {change} --out other.json"));
        sandbox.refuses("merge s1.json other.json", &["other.json", cause]);
    }
    sandbox.refuses("merge <(sed 's/\"format_version\": 2/\"format_version\": 3/' s1.json)", &["version"]);
}

#[test]
fn results_saved_in_format_version_1_still_open() {
    let row = Sandbox::new().row("merge $DATA/bler_v1.json");
    assert_eq!((&*row["ebn0_db"], &*row["frames"], &*row["interval"]), ("3.0", "1000", "2"));
}

#[test]
fn ctrl_c_keeps_the_finished_points() {
    let sandbox = Sandbox::new();
    let script = "exec fifogrand bler --ebn0 4,12 --frame-errors 10 --frames 1e12 --format csv --out kept.json";
    let mut child = sandbox.command(script).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.nth(1).unwrap().unwrap().starts_with("4.0,"));
    sandbox.sh(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(sandbox.rows("merge kept.json").len(), 1);
}

#[test]
fn curves_are_not_extrapolated_and_pure_noise_ends() {
    let sandbox = Sandbox::new();
    let table = sandbox.sh("fifogrand bler --ebn0 6,12 --frames 20000 --plot 'a<b.svg'");
    assert!(table.contains("does not cross 1%") && table.contains("<1.92e-4"), "{table}");
    assert!(sandbox.read("a<b.svg").contains("a&lt;b.svg"));
    for options in ["", "--core gcd", "--code rlc:512,480"] {
        assert_eq!(sandbox.row(&format!("bler --ebn0 -60 --frames 40 {options}"))["frame_errors"], "40");
    }
}

#[test]
fn saved_failures_replay_in_sim() {
    let sandbox = Sandbox::new();
    let errors = &sandbox.row("bler --code bch:31,21 --llr-bits 5 --ebn0 3 --frames 400 --save-failures bad.csv")["frame_errors"];
    let saved = sandbox.read("bad.csv");
    let replay = saved.lines().find_map(|line| line.strip_prefix("# replay: fifogrand ")).unwrap();
    assert_eq!(&sandbox.row(replay)["frames"], errors);
    let sent = saved.lines().filter_map(|line| line.split_once(" sent ")).map(|(_, word)| word);
    assert!(
        sandbox.rows("decode --code bch:31,21 --llr bad.csv").iter().zip(sent).all(|(row, sent)| row["word"] != sent)
    );
}

#[test]
#[ignore = "long"]
fn memory_does_not_grow_with_the_frames() {
    let sandbox = Sandbox::new();
    let [few, many] = [200_000, 2_000_000]
        .map(|frames| sandbox.memory(&format!("bler --ebn0 6 --interval 10 --threads 2 --frames {frames}")));
    assert!(many < 200_000.0 && many < few + 1500.0, "{few} kB, then {many} kB");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn paper_writes_every_figure_and_claim() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand paper --frames 8000 --out .");
    let plots = sandbox.sh("ls *.svg");
    assert_eq!(plots.lines().count(), 9);
    for plot in plots.lines() {
        assert!(parse_csv(&sandbox.read(&plot.replace("svg", "csv"))).len() >= 8, "{plot}");
    }
    let claims = parse_csv(&sandbox.read("claims.csv"));
    let loss: f64 = claims[0]["ideal"].trim_end_matches(" dB").parse().unwrap();
    assert!(claims.len() == 9 && (0.4..0.7).contains(&loss));
}

#[test]
#[ignore = "long"]
fn the_intervals_hold_the_mean_though_errors_come_in_bursts() {
    let (sandbox, options) = (Sandbox::new(), "bler --preset fast --ebn0 4.78 --frames 20000 --interval 17,18,19");
    let runs: Vec<Vec<Row>> = (1..=100).map(|seed| sandbox.rows(&format!("{options} --seed {seed}"))).collect();
    let held = [0, 1, 2].map(|interval| {
        let mean = runs.iter().map(|rows| number(&rows[interval], "bler")).sum::<f64>() / 100.0;
        runs.iter()
            .filter(|rows| (number(&rows[interval], "bler_low")..=number(&rows[interval], "bler_high")).contains(&mean))
            .count()
    });
    println!("the intervals held the mean {held:?} times");
    assert!(held.iter().all(|count| (90..100).contains(count)), "{held:?}");
}

#[test]
#[ignore = "long"]
fn sim_gives_the_interval_that_bler_does() {
    let (sandbox, design) =
        (Sandbox::new(), "--code bch:31,21 --core gcd --interval 13 --llr-bits 5 --ebn0 3 --frames 8000");
    let (model, hardware) =
        (sandbox.row(&format!("bler {design} --timing rtl")), sandbox.row(&format!("sim {design}")));
    assert_eq!([&model["bler_low"], &model["bler_high"]], [&hardware["bler_low"], &hardware["bler_high"]]);
    let (bler, half) = (number(&model, "bler"), (number(&model, "bler_high") - number(&model, "bler_low")) / 2.0);
    assert!(
        half > 1.2 * 1.96 * (bler * (1.0 - bler) / 8000.0).sqrt(),
        "no wider than for independent frames: {model:?}"
    );
}

#[test]
fn a_power_and_a_rate_are_given_only_for_constants_that_were_named() {
    let (sandbox, bler) = (Sandbox::new(), "bler --preset fast --ebn0 6 --frames 99");
    let row = sandbox.row(bler);
    assert_eq!(["power_mw", "throughput_mbps", "latency_us", "constants"].map(|column| &*row[column]), [""; 4]);
    assert!(!sandbox.sh(&format!("fifogrand {bler}")).contains("power_mw"));

    let row = sandbox.row(&format!("{bler} --clock-mhz 190 --core-power-mw 5"));
    assert_eq!((number(&row, "throughput_mbps"), number(&row, "power_mw")), (2340.0, 5.0 * number(&row, "activity")));
    assert_eq!(row["constants"], "190 MHz and 5 mW a core, as given");
    assert!(sandbox.sh("fifogrand merge $DATA/bler_v1.json").contains("86.1 mW a core, of the paper's chip"));
}

#[test]
fn the_table_has_a_throughput_only_at_a_clock_that_was_given() {
    let (sandbox, design) = (Sandbox::new(), "bler --code bch:127,113 --preset line --ebn0 6 --frames 99");
    for table in [format!("fifogrand {design} --out a.json"), "fifogrand merge a.json".into()].map(|c| sandbox.sh(&c)) {
        assert!(table.contains("113 message bits per cycle, latency 116 cycles"), "{table}");
        assert!(!table.contains("Mb/s") && !table.contains("MHz"), "{table}");
    }
    for command in [format!("fifogrand {design} --clock-mhz 200 --out b.json"), "fifogrand merge b.json".into()] {
        assert!(sandbox.sh(&command).contains("22600 Mb/s and 0.58 us at 200 MHz"), "{}", sandbox.sh(&command));
    }
    assert!(sandbox.sh(&format!("fifogrand {design} --clock-mhz 746")).contains("84298 Mb/s"));
}
