//! A limit is checked before the work, and no result depends on the machine.
//!
//! The limits on memory and on processor time here are far above what a refusal needs, and far below what the work would.

use crate::common::*;

const CONFINED: &str = "ulimit -v 1000000; ulimit -t 20; fifogrand --threads 2";

#[test]
fn input_past_a_limit_is_refused_before_it_takes_time_or_memory() {
    let sandbox = Sandbox::new();
    let lists = "--interval $(seq -s, 100) --fifo $(seq -s, 100) --rob $(seq -s, 72)";
    sandbox.sh("truncate -s 2G large.json; echo 0-1022x65536 > list.txt");
    for (arguments, complaint) in [
        ("code --code bch:1023,1003 --positions 0-1022x65536", "past the limit of 1024"),
        ("code --code bch:1023,1003 --shorten list.txt", "past the limit of 1024"),
        ("code --code hamming:7,4 --positions f0x1e19", "past the limit of 1024"),
        ("code --code hamming:7,4 --positions <(yes 1)", "past the limit of 1024"),
        ("code $(yes -- '--code rlc:1024,960' | head -9999)", "1 to 16 codes"),
        ("generate --code bch:31,21 --interval 5000000000 --out ip", "outside 1 to 4294967295"),
        ("merge /dev/zero", "not the JSON"),
        ("merge large.json", "past the limit of 1 GiB"),
        (&format!("bler --ebn0 3 {lists}"), "720000 combinations, which is past the limit of 10000"),
        ("bler --ebn0 0:0.001:9,10:0.001:19", "over 10001 points"),
    ] {
        let output = sandbox.output(&format!("{CONFINED} {arguments}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(complaint), "{arguments}: {message}");
    }
}

#[test]
fn the_work_of_generate_does_not_grow_with_the_interval() {
    let sandbox = Sandbox::new();
    for design in [
        "--code bch:31,21",
        "--code bch:31,21 --core gcd --output-bits 4 --encoder",
        "--code bch:15,7 --preset line --pair-passes 2",
        "--code crc:16..32,0x107 --core osd --sink-never-stalls",
        "--core external --data-bits 3 --result-bits 3",
    ] {
        let out = sandbox.sh(&format!("{CONFINED} generate {design} --interval 4000000000 --no-loss-check --out ip"));
        assert!(out.contains("I=4000000000") && sandbox.read("ip/fifogrand_tb.v").contains("64'd"), "{design}");
    }
}

/// A process that is stopped for most of the time has the clock of a very busy machine.
#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_loss_check_says_the_same_on_a_slow_machine_and_with_any_threads() {
    let (sandbox, generate) =
        (Sandbox::new(), "fifogrand generate --code bch:127,85 --preset near-ml --llr-bits 2 --out ip");
    let usual = sandbox.both(&format!("{generate} --threads 5"));
    assert!(usual.1.contains("this design loses") && usual.1.contains("--llr-bits 5"), "{usual:?}");
    let pauses = "for _ in 1 2 3; do sleep 0.2; kill -STOP $! || break; sleep 2.1; kill -CONT $!; done 2> /dev/null";
    assert_eq!(sandbox.both(&format!("{generate} --threads 1 & {pauses}; wait $!")), usual);
}
