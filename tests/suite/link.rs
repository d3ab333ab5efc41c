//! The output options and the tag. The sweeps of the other modules also set them at random.

use crate::common::*;
use crate::cosim::{randomise_link, run};
use fifogrand::{Bundle, Code, CoreName, Engine, Options, PresetName};
use rand::RngExt;

/// The same code, from a generator in which each row is a sum of others.
pub fn scrambled(rng: &mut Rng, code: &Code) -> Code {
    let mut rows = code.generator();
    for _ in 0..4 * rows.len() {
        let (to, from) = (rng.random_range(0..rows.len()), rng.random_range(0..rows.len()));
        let row = rows[from].clone();
        if to != from {
            rows[to] ^= &row;
        }
    }
    Code::from_generator(&rows).unwrap()
}

#[test]
fn messages_of_codes_that_are_not_systematic_match_the_model() {
    let (sandbox, mut rng, mut computed) = (Sandbox::new(), rng(1), 0);
    for round in 0..21 {
        let code = awkward_code(&mut rng, 30, 10);
        let code = scrambled(&mut rng, &code).with_offset(&random_word(&mut rng, code.n())).unwrap();
        let mut options = if round % 3 == 2 { Options::from(PresetName::Line) } else { Options::default() };
        options.core.core = [Some(CoreName::Orbgrand), Some(CoreName::Gcd), None][round % 3];
        (options.interval, options.llrs_per_beat) = (Some(rng.random_range(1..9)), Some(code.n()));
        randomise_link(&mut rng, &mut options, &code);
        options.link.message_only = true;
        computed += usize::from(!code.is_systematic());
        let hardware = options.hardware(code).unwrap();
        run(&hardware, Engine::Rust, round, 40);
        if round < 3 {
            Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
            assert!(sandbox.sh(&format!("{LINT} fifogrand.v && {TESTBENCH}")).contains("PASS"));
        }
    }
    assert!(computed > 12);
}

#[test]
fn the_verilog_gives_the_messages_that_other_tools_encoded() {
    let (sandbox, rows) = (Sandbox::new(), parse_csv(&data("encodings.csv")));
    for code in ["polar:64,48", "bch:144,128"] {
        let rows: Vec<_> = rows.iter().filter(|row| row["code"] == code).collect();
        // One weak position of each frame is wrong.
        let llr = |(j, bit): (usize, char)| if bit == '1' { -1 } else { 1 } * if j == 9 { -1 } else { 12 };
        let frame = |row: &&Row| row["word"].chars().enumerate().map(|bit| format!("{} ", llr(bit))).collect();
        sandbox.write("frames.txt", rows.iter().map(frame).collect::<Vec<String>>().join("\n"));
        let ports = "--message-only --output-bits 8 --tag-bits 3";
        sandbox.sh(&format!(
            "fifogrand sim --code {code} --interval 40 {ports} --engine icarus --llr frames.txt --out got.csv"
        ));
        let got = parse_csv(&sandbox.read("got.csv"));
        assert!(got.len() == 4 && got.iter().map(|row| &row["message"]).eq(rows.iter().map(|row| &row["message"])));
    }
}

#[test]
fn soft_output_follows_the_message_and_loses_the_offset() {
    let sandbox = Sandbox::new();
    sandbox.write("frame.txt", "-1 2 4 8\n");
    let options = "--code crc:4,0x3 --offset 1010 --preset line --soft-output --llr frame.txt --out got.csv";
    sandbox.sh(&format!("fifogrand sim {options} --message-only --interval 4 --output-bits 8"));
    // Without the offset the LLRs are 1, 2, -4 and 8: a single parity check, with the first position the weakest.
    let got = &parse_csv(&sandbox.read("got.csv"))[0];
    assert_eq!((&*got["message"], &*got["soft"]), ("101", "-1 1 -3"));
}

#[test]
fn the_manifest_gives_the_ports_and_the_latency() {
    let sandbox = Sandbox::new();
    for (code, options, latency, ports) in [
        ("bch:63,45", "--message-only", 59, "m_axis_tdata:48"),
        ("bch:63,45", "--output-bits 64", 59, "m_axis_tdata:64"),
        ("bch:63,45", "--output-bits 5", 60, "m_axis_tdata:8"),
        ("bch:63,45", "--tag-bits 3", 59, "s_axis_tid:3 m_axis_tdata:64 m_axis_tid:3"),
        ("polar:64,48", "--message-only", 60, "m_axis_tdata:48"),
    ] {
        let told = sandbox.row(&format!("generate --code {code} --core gcd --interval 13 {options} --out ."));
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("fifogrand.json")).unwrap();
        let port = |port: &serde_json::Value| format!("{}:{}", port["name"].as_str().unwrap(), port["width"]);
        let all = manifest["ports"].as_array().unwrap().iter().map(port);
        let shown: Vec<_> = all.filter(|port| port.contains("m_axis_tdata") || port.contains("tid")).collect();
        assert_eq!((shown.join(" "), manifest["latency_cycles"].as_u64()), (ports.into(), Some(latency)), "{options}");
        assert_eq!(told["latency_cycles"], latency.to_string());
        assert!(manifest["command"].as_str().unwrap().contains(options));
    }
}

#[test]
fn an_external_scheduler_takes_narrow_beats_and_tags() {
    let sandbox = Sandbox::new();
    for options in [
        "--result-bits 1 --fifo 1 --rob 1 --interval 1 --tag-bits 1",
        "--result-bits 13 --fifo 2 --rob 3 --decoders 3 --parallelism 5 --interval 3 --output-bits 5 --tag-bits 9",
        "--result-bits 130 --interval 17 --output-bits 8",
    ] {
        let generate = format!("fifogrand generate --core external --data-bits 9 {options} --out .");
        assert!(
            sandbox.sh(&format!("{generate} && {LINT} fifogrand.v && {SYNTHESIS} && {TESTBENCH}")).contains("PASS")
        );
    }
}

#[test]
fn the_testbench_sees_a_wrong_tag_beat_or_tlast() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code bch:15,7 --interval 4 --message-only --output-bits 2 --tag-bits 5 --out .");
    sandbox.sh(&format!("{SYNTHESIS} && {TESTBENCH}"));
    sandbox
        .sh("verilator --lint-only --timing --language 1364-2005 --top-module fifogrand_tb fifogrand_tb.v fifogrand.v");
    let verilog = sandbox.read("fifogrand.v");
    for (old, new, complaint) in [
        ("if (load) tag <=", "tag <=", "wrong tag"),
        ("assign ended = complete;", "assign ended = take & ~|beat;", "wrong tag"),
        ("assign m_axis_tlast = last;", "assign m_axis_tlast = 1'b1;", "wrong tlast"),
        ("else if (advance) bits <=", "else bits <=", "wrong word"),
    ] {
        assert!(verilog.contains(old), "{old}");
        sandbox.write("fifogrand.v", verilog.replace(old, new));
        let output = sandbox.output(TESTBENCH);
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stdout).contains(complaint), "{old}");
    }
}

#[test]
fn ports_that_cannot_work_are_refused() {
    let sandbox = Sandbox::new();
    for (options, message) in [
        ("--output-bits 0", "--output-bits 0 is outside 1 to 1024"),
        ("--tag-bits 0", "--tag-bits 0 is outside 1 to 1024"),
        ("--preset fast --interval 19 --output-bits 8", "--interval 19 is less than the 32 beats"),
        ("--preset line --interval 1 --message-only --output-bits 200", "--interval 1 is less than the 2 beats"),
        ("--message-only --programmable", "does not say where its message is"),
        ("--code polar:64,48 --preset line --soft-output --message-only", "needs a systematic code"),
    ] {
        sandbox.refuses(&format!("generate {options} --out ."), &[message]);
        sandbox.refuses(&format!("sim {options}"), &[message]);
    }
    let external = "generate --core external --data-bits 8 --result-bits 64 --interval 7 --out .";
    sandbox.refuses(&format!("{external} --message-only"), &["does not apply to --core external"]);
    sandbox.refuses(&format!("{external} --output-bits 8"), &["less than the 8 beats"]);
}
