//! An output has the format that its name says or is refused, and an interrupted one leaves nothing behind.

use crate::common::*;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const BLER: &str = "bler --code hamming:7,4 --ebn0 3 --frames 100";
const DECODE: &str = "decode --code $DATA/faults/H74.txt --llr $DATA/faults/llr_ok.f32";

#[test]
fn a_name_gives_its_format_or_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("runtimes.txt", "3\n9\n");
    for (command, file, start) in [
        (&*format!("{DECODE} --out"), "w.mat", Some("MATLAB 5")),
        (&format!("{DECODE} --out"), "w.json", Some("[")),
        (&format!("{DECODE} --format csv --out"), "x.mat", Some("MATLAB 5")),
        (&format!("{DECODE} --out"), "w.txt", Some("frame,")),
        (&format!("{DECODE} --out"), "w.xlsx", None),
        (&format!("{DECODE} --format json --out"), "w.csv", None),
        ("encode --random 2 --out", "e.MAT", Some("MATLAB 5")),
        ("channel --code hamming:7,4 --ebn0 3 --frames 2 --out", "c.h5", None),
        ("sim --code hamming:7,4 --interval 9 --vcd", "s.fst", None),
        ("code --code hamming:7,4 --to txt --out", "H.npy", None),
        ("schedule --runtimes runtimes.txt --interval 4 --timeline", "t.pdf", None),
        (&format!("{BLER} --plot"), "a.png", None),
        (&format!("{BLER} --plot"), "a.svg", Some("<svg")),
        (&format!("{BLER} --plot"), "p.csv", Some("series,")),
        (&format!("{BLER} --evidence-plot"), "e.png", None),
        (&format!("{BLER} --save-failures"), "f.npy", None),
        (&format!("{BLER} --out"), "a.csv", None),
        (&format!("{BLER} --out"), "results.txt", Some("{")),
        ("merge results.txt --out", "m.json", Some("{")),
    ] {
        let Some(start) = start else {
            sandbox.refuses(&format!("{command} {file}"), &[file, "not what its name says"]);
            assert!(!sandbox.path(file).exists(), "{command} {file}");
            continue;
        };
        sandbox.sh(&format!("fifogrand {command} {file}"));
        assert!(std::fs::read(sandbox.path(file)).unwrap().starts_with(start.as_bytes()), "{command} {file}");
    }
    let words =
        |file: &str| sandbox.rows(&format!("decode --code $DATA/faults/H74.txt --llr {file} --llr-encoding bits"));
    sandbox.sh(&format!("fifogrand {DECODE} --out w.npy"));
    assert_eq!(words("w.mat"), words("w.npy"));
}

#[test]
fn raw_llrs_of_each_type_are_read_as_they_were_written() {
    let sandbox = Sandbox::new();
    let decoded = |extension: &str| {
        let channel = format!("fifogrand channel --code bch:15,7 --ebn0 1 --frames 9 --llr-bits 8 --out a.{extension}");
        sandbox.sh(&format!("{channel}; fifogrand decode --code bch:15,7 --evidence --llr a.{extension}"))
    };
    for (extension, bytes) in [("i8", 1), ("i16", 2), ("f32", 4), ("f64", 8)] {
        assert_eq!(decoded(extension), decoded("csv"));
        assert_eq!(sandbox.path(&format!("a.{extension}")).metadata().unwrap().len(), 9 * 15 * bytes);
    }
}

fn spawn(sandbox: &Sandbox, command: &str) -> Child {
    sandbox.command(&format!("exec env --default-signal TMPDIR=. {command}")).stdout(Stdio::null()).spawn().unwrap()
}

fn await_entry(sandbox: &Sandbox, child: &mut Child, prefix: &str) {
    while !sandbox.sh("ls -A").lines().any(|name| name.starts_with(prefix)) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before {prefix} appeared");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn signal(child: &Child, number: i32) {
    assert!(Command::new("bash").args(["-c", &format!("kill -{number} {}", child.id())]).status().unwrap().success());
}

#[test]
fn a_signal_leaves_the_old_file_and_no_draft() {
    for (command, awaited, number) in [
        ("channel --ebn0 4 --frames 1000000000 --out kept.csv", ".draft", 2),
        ("encode --random 1000000000 --out kept.csv", ".draft", 15),
        ("sim --code bch:15,7 --interval 900 --frames 1000000000 --engine icarus --out kept.csv", "fifogrand", 1),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("kept.csv", "old");
        let mut child = spawn(&sandbox, &format!("fifogrand {command}"));
        await_entry(&sandbox, &mut child, awaited);
        signal(&child, number);
        assert_eq!(child.wait().unwrap().signal(), Some(number), "{command}");
        let is_ours = |name: &&str| name.starts_with(".draft") || name.starts_with("fifogrand");
        assert_eq!((sandbox.sh("ls -A").lines().find(is_ours), &*sandbox.read("kept.csv")), (None, "old"), "{command}");
    }
}

#[test]
fn nohup_still_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    let mut child = spawn(&sandbox, "nohup fifogrand channel --ebn0 4 --frames 1e9 --out a.csv");
    await_entry(&sandbox, &mut child, ".draft");
    signal(&child, 1);
    std::thread::sleep(Duration::from_millis(100));
    signal(&child, 15);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

/// A round of the second point would take many minutes, and `timeout` would then kill the command.
#[test]
#[ignore = "long"]
fn ctrl_c_stops_the_iterations_of_a_product() {
    let sandbox = Sandbox::new();
    let options = "--code ebch:256,239 --iterations 1000 --ebn0 9,0 --frames 8 --threads 1 --out a.json";
    let mut child = spawn(&sandbox, &format!("timeout --foreground -k 20 600 fifogrand product {options}"));
    await_entry(&sandbox, &mut child, "a.json");
    std::thread::sleep(Duration::from_millis(300));
    signal(&child, 2);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
