//! The scheduler on a user's runtimes, and sizing.

use crate::common::*;
use fifogrand::{Replay, Schedule, Timing};

#[test]
fn schedule_reproduces_the_independent_schedules() {
    let (sandbox, expected) = (Sandbox::new(), parse_csv(&data("schedule.csv")));
    let runs: Vec<&[Row]> = expected.chunk_by(|_, next| next["word"] != "0").collect();
    assert_eq!(runs.len(), 5);
    for run in runs {
        let options = ["fifo", "rob", "decoders", "parallelism", "interval"]
            .map(|name| format!("--{name} {}", run[0][name]))
            .join(" ");
        let plain: String = run.iter().map(|row| format!("{}\n", row["cycles"])).collect();
        let tabled: String = run.iter().map(|row| format!("{};{}\n", row["word"], row["cycles"])).collect();
        for text in [
            format!("\u{feff}runtime\r\n\r\n{}", plain.replace('\n', "\r\n\r\n")),
            format!("word;cycles;note\n{}", tabled.replace('\n', ";ok\n")),
            plain,
        ] {
            sandbox.write("cycles.txt", text);
            let rows = sandbox.rows(&format!("schedule --runtimes cycles.txt {options}"));
            assert!(
                rows.len() == run.len()
                    && rows
                        .iter()
                        .zip(run)
                        .all(|(got, wanted)| got.iter().all(|(column, value)| wanted[column] == *value))
            );
        }
    }
}

#[test]
fn one_hard_word_runs_longest_at_the_papers_optimal_p() {
    let intervals_run = |parallelism| {
        let runtimes = (0..40).map(|word| if word == 20 { u64::MAX } else { 1 });
        let slot = Replay::all(Schedule::new(4, 4, 1, parallelism, 1000).unwrap(), Timing::Ideal, runtimes)[20];
        (slot.end - slot.start).div_ceil(1000)
    };
    assert_eq!((1..=8).map(intervals_run).collect::<Vec<_>>(), [1, 2, 3, 4, 4, 3, 2, 1]);
}

#[test]
fn the_summary_matches_a_case_worked_by_hand() {
    let sandbox = Sandbox::new();
    // Word 0 runs from 0 until it is due at 8. Word 1 waits from 4, runs from 8 to 10, and leaves at 12.
    sandbox.write("two.txt", "100\n2\n");
    let summary = sandbox.row("schedule --runtimes two.txt --fifo 2 --rob 2 --interval 4 --summary --timeline t.svg");
    let values = ["terminated_due", "terminated_overflow", "activity", "fifo_max", "fifo_mean", "rob_max", "rob_mean"]
        .map(|name| number(&summary, name));
    assert_eq!(values, [1.0, 0.0, 10.0 / 12.0, 1.0, 4.0 / 12.0, 1.0, 1.0]);
    assert!(sandbox.read("t.svg").contains("In the FIFO"));
    for (text, line) in [
        ("3\nfast\n", "line 2"),
        ("cycles\nabout 3\n4\n", "line 2"),
        ("time\nn/a\n4\n", "line 2"),
        ("7\n\"1,000\"\n", "line 2"),
        ("3\n\n0\n", "line 3"),
        ("2.5\n", "line 1"),
        ("12x\n4\n", "line 1"),
        ("3\n-1\n", "line 2"),
    ] {
        sandbox.write("bad.txt", text);
        sandbox.refuses("schedule --runtimes bad.txt --interval 4", &["bad.txt", line]);
    }
}

#[test]
#[ignore = "long"]
fn recommended_designs_meet_their_requirement_on_fresh_noise_under_verilator() {
    let sandbox = Sandbox::new();
    for (code, k, mbps, us, quality) in [
        ("bch:63,51", 51.0, 100.0, 3.0, "--loss-db 0.3"),
        ("cyclic:64,crc11 --core gcd", 53.0, 300.0, 2.0, "--loss-db 0.2"),
        ("bch:31,21", 21.0, 200.0, 1.0, "--termination-rate 0.02 --ebn0 5"),
    ] {
        let rows = sandbox.rows(&format!(
            "size --code {code} --clock-mhz 100 --throughput-mbps {mbps} --latency-us {us} {quality} --frames 100000"
        ));
        assert!(rows.is_sorted_by_key(|row| number(row, "luts")));
        let best = &rows[0];
        sandbox.sh(&best["generate"]);
        let options = best["generate"].trim_start_matches("fifogrand generate").split("--clock-mhz").next().unwrap();
        let verilog = "--engine verilator --verilog rtl_out/fifogrand.v";
        let report =
            sandbox.row(&format!("sim {options} {verilog} --ebn0 {} --frames 100000 --seed 99", best["ebn0_db"]));
        let terminated = (number(&report, "terminated_due") + number(&report, "terminated_overflow")) / 1e5;
        assert!(
            if best.contains_key("bler") { number(&report, "bler") <= 0.01 } else { terminated <= 0.02 },
            "{report:?}"
        );
        assert!(k * 100.0 / number(best, "interval") >= mbps && number(&report, "max_latency_cycles") <= 100.0 * us);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn size_names_the_limit_that_binds() {
    let sandbox = Sandbox::new();
    sandbox.write("cycles.txt", format!("{}60\n", "2\n".repeat(29)).repeat(100));
    let own = "--runtimes cycles.txt --data-bits 10 --result-bits 10 --termination-rate 0.01 --max-decoders 1";
    let best = sandbox.json(&format!("size {own} --clock-mhz 100 --throughput-mbps 100"));
    assert!(best["met"] == true && best["configurations"][0]["parallelism"] == 8, "{best}");
    sandbox.sh(best["generate"].as_str().unwrap());
    for (options, limit) in [
        (format!("{own} --throughput-mbps 100 --latency-us 0.3"), "latency"),
        (format!("{own} --throughput-mbps 100 --latency-us 0.01"), "latency"),
        (format!("{own} --throughput-mbps 500"), "throughput"),
        (format!("{own} --throughput-mbps 5000"), "throughput"),
        ("--code bch:15,7 --loss-db -1 --throughput-mbps 1 --frames 10000".into(), "loss"),
    ] {
        let output = sandbox.output(&format!("fifogrand size {options} --clock-mhz 100 --format json"));
        let verdict: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(
            output.status.code() == Some(1) && verdict["binding_limit"] == limit && verdict["generate"].is_null(),
            "{verdict}"
        );
    }
}
