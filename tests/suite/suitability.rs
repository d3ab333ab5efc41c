//! `generate` and `bler` warn of a decoder that does not suit its code, and their advice works.

use crate::common::*;

const LOW_RATE: &str = "--code $DATA/faults/uci_k3_G.txt --generator";

/// What a command prints as CSV, and its warning of a loss if it has one.
fn run(sandbox: &Sandbox, arguments: &str) -> (Row, Option<String>) {
    let (out, err) = sandbox.both(&format!("fifogrand {arguments} --format csv"));
    (parse_csv(&out).remove(0), err.lines().find(|line| line.contains("against maximum likelihood")).map(Into::into))
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn generate_names_options_that_do_better_and_changes_no_byte() {
    let sandbox = Sandbox::new();
    for (code, design, cure) in [
        (LOW_RATE, "--preset fast", "--interval 152"),
        ("--code bch:63,16", "--preset line", "--preset near-ml"),
        ("--code bch:63,16", "--preset paper", "--preset near-ml"),
        ("--code bch:127,113,0x83", "--core gcd --llr-bits 2", "--llr-bits 5"),
        ("--code hamming:7,4", "--core orbgrand --interval 1", "--interval 8"),
    ] {
        let (row, warning) = run(&sandbox, &format!("generate {code} {design} --out checked"));
        assert!(number(&row, "loss_db") > 1.5 && warning.is_some_and(|text| text.contains(cure)), "{code} {design}");
        let (row, warning) = run(&sandbox, &format!("generate {code} {design} --no-loss-check --out unchecked"));
        assert!(!row.contains_key("loss_db") && warning.is_none());
        sandbox.sh("diff -r checked unchecked");

        let option = cure.split(' ').next().unwrap();
        let kept = design.split(option).next().filter(|_| option != "--preset").unwrap_or_default();
        let (row, warning) = run(&sandbox, &format!("generate {code} {kept} {cure} --out cured"));
        assert!(number(&row, "loss_db") < 1.5 && warning.is_none(), "{code} {kept} {cure}: {row:?}");
    }
}

#[test]
#[ignore = "long"]
fn the_presets_suit_the_papers_code_and_the_figure_is_that_of_a_long_run() {
    let sandbox = Sandbox::new();
    for design in ["paper --interval 256", "fast", "line", "near-ml"] {
        let design = format!("{PAPER_CODE} --preset {design}");
        let (out, err) = sandbox.both(&format!("fifogrand generate {design} --out ip --format csv"));
        let quick = number(&parse_csv(&out)[0], "operating_point_db");
        let long =
            sandbox.json(&format!("bler {design} --ebn0 {},{} --frames 50000 --seed 2", quick - 0.15, quick + 0.15));
        assert!(err.is_empty() && long["summary"][0]["operating_point_db"].is_number(), "{design}: {quick} dB {err}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn bler_names_the_cause() {
    let sandbox = Sandbox::new();
    for (options, advice) in [
        (&*format!("{LOW_RATE} --preset fast --ebn0 5"), Some("run out of time; with --interval 152")),
        ("--code bch:127,64 --preset line --ebn0 3.5", Some("--preset near-ml")),
        ("--code bch:63,16 --preset fast --ebn0 6", Some("--preset near-ml")),
        ("--code polar:128,64,crc11 --preset fast --ebn0 4", Some("--preset near-ml")),
        ("--code bch:127,113,0x83 --core gcd --llr-bits 2 --ebn0 6.5", Some("--llr-bits 5")),
        ("--code bch:127,113,0x83 --core orbgrand --channel hard --ebn0 9", Some("--preset near-ml")),
        ("--code bch:63,16 --preset fast --ebn0 6 --no-loss-check", None),
        (&format!("{LOW_RATE} --preset near-ml --ebn0 -2,5"), None),
        ("--code bch:127,113,0x83 --preset line --ebn0 0:1:6", None),
        ("--code bch:63,45 --core gcd --ebn0 3 --interval 1,1000", None),
    ] {
        let warning = run(&sandbox, &format!("bler {options} --frames 10000")).1;
        assert_eq!(warning.is_some(), advice.is_some(), "{options}: {warning:?}");
        assert!(warning.iter().zip(advice).all(|(text, advice)| text.contains(advice)), "{options}: {warning:?}");
    }
}
