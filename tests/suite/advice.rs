//! Options that are easy to get wrong either work as meant, or get a message that says what to type.

use crate::common::*;

#[test]
fn a_range_in_pythons_order_gets_the_right_one() {
    let (sandbox, bler) = (Sandbox::new(), "bler --code hamming:7,4 --frames 10 --ebn0");
    for (range, points) in [("0:1:10", 11), ("3:1:3", 1), ("0:4:7", 2)] {
        assert_eq!(sandbox.rows(&format!("{bler} {range}")).len(), points, "{range}");
    }
    sandbox.refuses(&format!("{bler} 0:10:1"), &["one point", "as in 0:1:10"]);
    sandbox.refuses(&format!("{bler} 4:6:0.5"), &["as in 4:0.5:6"]);
}

#[test]
fn every_count_may_have_an_exponent() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.row("sim --code hamming:7,4 --interval 2 --frames 1e2")["results"], "100");
    assert_eq!(sandbox.sh("fifogrand channel --ebn0 3 --frames 1.2e1").lines().count(), 12);
    assert_eq!(sandbox.rows("encode --random 1e1").len(), 10);
}

#[test]
fn an_offset_may_give_only_the_last_bits() {
    let (sandbox, code) = (Sandbox::new(), "code --code crc:26,0x5b9 --offset");
    for value in ["0x0FC", "0xfc", "0x00000FC", "0011111100"] {
        assert_eq!(sandbox.row(&format!("{code} last:{value}"))["offset"], format!("{:026b}", 0xfc));
    }
    sandbox.refuses(&format!("{code} 0x0FC"), &["--offset last:0x0FC"]);
    sandbox.refuses(&format!("{code} 0011111100"), &["--offset last:0011111100"]);
    sandbox.refuses(&format!("{code} last:0x4000000"), &["more than n = 26"]);
    sandbox.refuses(&format!("{code} 0x00000FC"), &["--offset last:0x00000FC", "--offset 00000000000000000000111111"]);
    assert_eq!(sandbox.both(&format!("fifogrand {code} 0x1234568")).1, "");
}

#[test]
fn messages_speak_of_what_was_typed() {
    let sandbox = Sandbox::new();
    sandbox.refuses("code --code hamming:128,119", &["is an extended one", "hamming:128,120"]);
    sandbox.refuses("bler --ebn0 3 --max-weight 100000", &["--max-weight 100000"]);
    for (code, is_warned) in [("32,12,crc6", true), ("64,19,0x61", true), ("64,20,crc6", false), ("32,12,crc11", false)]
    {
        let err = sandbox.both(&format!("fifogrand code --code polar:{code}")).1;
        assert_eq!(err.contains("5G adds three parity-check bits"), is_warned, "{code}");
    }
}

#[test]
fn an_interval_that_was_not_typed_makes_room_for_the_beats() {
    let sandbox = Sandbox::new();
    for (options, interval) in [
        ("--code bch:31,21 --preset line --output-bits 8", 4),
        ("--code bch:31,21 --preset line --llrs-per-beat 4", 8),
        ("--code bch:63,51 --preset fast --output-bits 1 --message-only", 51),
    ] {
        let (out, err) = sandbox.both(&format!("fifogrand sim {options} --format csv"));
        assert!(parse_csv(&out)[0]["design"].ends_with(&format!("I={interval}")), "{options}: {out}");
        assert!(err.contains(&format!("note: these beats take {interval} cycles")), "{options}: {err}");
    }
    sandbox.refuses("sim --preset line --output-bits 8 --interval 1", &["--interval 1 is less than"]);
}

#[test]
fn the_command_in_the_header_gives_the_same_constraints() {
    let again = "eval $(sed -n '2s|//||p' a/fifogrand.v) --out b; diff -r a b";
    Sandbox::new().sh(&format!("fifogrand generate --code hamming:7,4 --clock-mhz 250 --out a; {again}"));
}

#[test]
#[ignore = "long"]
fn a_design_may_have_the_name_of_any_part_of_the_harness() {
    let (sandbox, design) = (Sandbox::new(), "--code hamming:7,4 --interval 9");
    for (name, engine) in [
        ("harness", "verilator"),
        ("harness", "icarus"),
        ("driver", "icarus"),
        ("dut", "icarus"),
        ("wrapper", "icarus"),
    ] {
        sandbox.sh(&format!("fifogrand generate {design} --name {name} --out ."));
        assert_eq!(sandbox.row(&format!("sim {design} --verilog {name}.v --engine {engine}"))["result"], "match");
    }
}

#[test]
fn only_a_large_memory_is_forced_into_block_ram() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code bch:63,51 --preset line --interval 4 --out .");
    let verilog = sandbox.read("fifogrand.v");
    let describe = |line: &str| {
        assert!(line.contains(r#"ramstyle = "no_rw_check""#), "{line}");
        let last: usize = line.rsplit(':').next().unwrap().trim_end_matches("];").parse().unwrap();
        let highest: usize = line.split("reg [").nth(1).unwrap().split(':').next().unwrap().parse().unwrap();
        (last >= 16 || last >= 6 && highest >= 31, line.contains(r#"ram_style = "block""#))
    };
    let memories: Vec<(bool, bool)> = verilog.lines().filter(|line| line.contains("ram_style")).map(describe).collect();
    assert!(memories.contains(&(true, true)) && memories.contains(&(false, false)));
    assert!(memories.iter().all(|(is_large, is_forced)| is_large == is_forced));
}
