//! Illegal settings, and output that is whole or absent.

use crate::common::*;

#[test]
fn an_illegal_setting_gets_one_line_and_no_output() {
    let sandbox = Sandbox::new();
    for (options, parts) in [
        ("--fifo 0", &["--fifo 0"][..]),
        ("--rob 1 --decoders 2", &["--rob 1", "--decoders 2"]),
        ("--fifo 2 --rob 3 --parallelism 6", &["--parallelism 6", "--fifo 2", "--rob 3"]),
        ("--parallelism 0", &["--parallelism"]),
        ("--interval 0", &["--interval 0"]),
        ("--interval 31 --llrs-per-beat 8", &["--interval 31", "32 beats", "--llrs-per-beat 8"]),
        ("--interval -4", &["-4"]),
        ("--llrs-per-beat 257", &["--llrs-per-beat 257", "256"]),
        ("--llr-bits 9", &["--llr-bits 9"]),
        ("--lanes 3", &["--lanes 3"]),
        ("--core turbo", &["turbo", "orbgrand"]),
        ("--core gcd --intercept 2", &["--intercept", "gcd"]),
        ("--core orbgrand --margin 0.1", &["--margin", "orbgrand"]),
        ("--core gcd --max-guesses 0", &["software only"]),
        ("--max-weight 900", &["--max-weight 900"]),
        ("--code rlc:2048,2030", &["2048", "1024"]),
        ("--code rlc:164,35", &["129", "limit of 128"]),
        ("--code bch:127,100", &["k = 100", "106"]),
        ("--code crc:128,0x8f2", &["crc-koopman"]),
        ("--code nothing.txt", &["nothing.txt"]),
        ("--name 'x; y'", &["--name"]),
        ("--name ../x", &["--name"]),
        ("--name module", &["reserved"]),
        ("--core external", &["--data-bits"]),
        ("--core external --data-bits 4 --result-bits 4 --programmable", &["--programmable"]),
        ("--data-bits 4", &["--core external"]),
    ] {
        sandbox.refuses(&format!("generate {options} --out ip"), parts);
    }
    sandbox.refuses("sim --interval 3 --llrs-per-beat 8 --vcd out.vcd", &["--interval 3"]);
    sandbox.refuses("sim --ebn0 4 --llr x.csv", &["--ebn0", "--llr"]);
    sandbox.refuses("bler --ebn0 5:1:4", &["5:1:4"]);
    sandbox.refuses("bler --ebn0 5 --llrs-per-beat 8 --interval 4", &["--interval 4"]);
    sandbox.refuses("bler --ebn0 5 --shard 3/2", &["i/N"]);
    assert_eq!(sandbox.sh("ls -A"), "");
}

#[test]
fn a_missing_simulator_is_named() {
    let sandbox = Sandbox::new();
    let output = sandbox.output(&format!("PATH= {BINARY} sim --code hamming:7,4 --engine verilator"));
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("verilator is not installed")
    );
}

#[test]
fn a_failure_leaves_existing_files_as_they_were() {
    let sandbox = Sandbox::new();
    sandbox.sh(
        "fifogrand generate --code bch:15,7 --out .; rm fifogrand_tb.v; mkdir fifogrand_tb.v; cp fifogrand.v old.v",
    );
    sandbox.sh("echo old > words.csv; printf '1,2,3,4,5,6,-7\n1,2\n' > short.csv");
    sandbox.refuses("decode --code hamming:7,4 --llr short.csv --out words.csv", &["short.csv", "line 2"]);
    sandbox.refuses("generate --code hamming:7,4 --out .", &["fifogrand_tb.v"]);
    assert_eq!(sandbox.sh("cat words.csv; cmp old.v fifogrand.v; ls -A | wc -l"), "old\n17\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    for command in [
        "channel --ebn0 6 --frames 100000 | fifogrand decode --llr -",
        "encode --random 100000",
        "bler --ebn0 6:0.01:9 --frames 999",
        "completions zsh",
    ] {
        assert_eq!(sandbox.both(&format!("fifogrand {command} | head -c 9 > /dev/null")).1, "", "{command}");
    }
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let (completions, help) = (sandbox.sh("fifogrand completions bash"), sandbox.sh("fifogrand --help"));
    let listed = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"generate") && commands.contains(&"product"), "{commands:?}");
    for command in commands {
        let help = sandbox.sh(&format!("fifogrand {command} --help"));
        let examples = help.split_once("Example").unwrap_or_else(|| panic!("{command} has no example")).1;
        assert!(examples.contains(&format!("fifogrand {command} ")), "no example of {command} runs it");
        assert!(completions.contains(&format!("fifogrand,{command})")), "{command} has no completion");
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_help_has_every_option() {
    let sandbox = Sandbox::new();
    let overview = sandbox.sh("fifogrand -h");
    let listed = overview.split("\n\n").find(|part| part.starts_with("Commands:")).unwrap().lines().skip(1);
    let commands = listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let commands: Vec<&str> = commands.filter(|&command| command != "help").collect();
    assert!(commands.len() >= 13, "{overview}");
    for command in commands.into_iter().chain([""]) {
        for columns in [80, 100, 200] {
            let help = sandbox.sh(&format!("COLUMNS={columns} fifogrand {command} -h"));
            let rows: usize = help.lines().map(|line| line.len().div_ceil(columns).max(1)).sum();
            assert!(rows <= 50 && help.contains("Example"), "{rows} rows at {columns} columns:\n{help}");
        }
    }
    let [short, long] = ["-h", "--help"].map(|flag| sandbox.sh(&format!("fifogrand decode {flag}")));
    assert!(short.contains("--llr <FILE>") && short.contains("fifogrand decode --help"));
    for detail in ["--llr-header", "--max-guesses", "crc-koopman", "--soft-out posteriors.npy"] {
        assert!(long.contains(detail) && !short.contains(detail), "{detail}");
    }
}

#[test]
fn generate_says_when_it_takes_the_default_code() {
    let remarks = |options| Sandbox::new().both(&format!("fifogrand generate {options} --no-loss-check --out ip")).1;
    assert!(remarks("--preset paper").contains("no --code was given, so this design is for the default"));
    assert!(remarks("").contains("rlc:256,234"));
    for options in ["--code rlc:256,234", "--code hamming:7,4", "--core external --data-bits 3 --result-bits 3"] {
        assert_eq!(remarks(options), "", "{options}");
    }
}
