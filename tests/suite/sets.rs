//! Packets of any length, and a different code for each word, in software.

use crate::common::*;
use fifogrand::{Code, CodeSet};

pub const BLE: &str = "--code crc:64..336,CRC-24/BLE";
pub const RDS: &str =
    "--code crc:26,0x5b9 --offset last:0x0FC --offset last:0x198 --offset last:0x168 --offset last:0x1B4";

fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn bluetooth_packets_of_three_lengths_however_they_are_saved() {
    let (sandbox, plain) = (Sandbox::new(), data("faults/ble_mixed_llr.csv"));
    let expected: Vec<String> = data("faults/ble_mixed_expected.txt").lines().map(String::from).collect();
    let each = |line: &dyn Fn(usize, &str) -> String| {
        String::from_iter(plain.lines().enumerate().map(|(i, row)| line(i, row) + "\n"))
    };
    let filled = |row: &str| row.to_owned() + &",".repeat(279 - row.matches(',').count());
    let header = Vec::from_iter((0..280).map(|j| j.to_string())).join(",");
    let wrapped = |row: &str| {
        Vec::from_iter(row.split(',').collect::<Vec<_>>().chunks(20).map(|part| part.join(" "))).join("\n ")
    };
    for (name, text) in [
        ("plain", plain.clone()),
        ("spreadsheet", each(&|_, row| filled(row))),
        ("pandas", format!(",{header}\n") + &each(&|i, row| format!("{i},{}", filled(row)))),
        ("numpy", each(&|_, row| format!("[{}]", wrapped(row)))),
        ("lists", format!("[{}]", each(&|_, row| format!("[{row}],")))),
    ] {
        sandbox.write(name, text);
        assert_eq!(column(&sandbox.rows(&format!("decode {BLE} --llr {name}")), "word"), expected, "{name}");
    }
    sandbox.write("bits", expected.join("\n"));
    let rows = sandbox.rows(&format!("decode {BLE} --llr bits --llr-encoding bits --message"));
    assert_eq!(column(&rows, "message"), Vec::from_iter(expected.iter().map(|word| &word[..word.len() - 24])));
}

#[test]
fn an_rds_group_has_another_offset_in_each_block() {
    let sandbox = Sandbox::new();
    sandbox.write("column.txt", "0\n1\n2\n3\n");
    for indices in ["0,1,2,3", "column.txt"] {
        let rows = sandbox
            .rows(&format!("decode {RDS} --code-index {indices} --llr $DATA/faults/rds_group_llr.csv --message"));
        let messages = rows.iter().map(|row| u16::from_str_radix(&row["message"], 2).unwrap());
        assert_eq!(Vec::from_iter(messages), [0x1234, 0x0408, 0xE0CD, 0x4142]);
        assert_eq!(column(&rows, "code"), ["0", "1", "2", "3"]);
    }
}

#[test]
fn each_length_of_a_range_is_the_code_of_that_length() {
    let (codes, rng) = (CodeSet::from_spec("crc:40..120,CRC-32/ISO-HDLC").unwrap(), &mut rng(1));
    assert_eq!(codes.lengths(0), Vec::from_iter((40..=120).step_by(8)));
    for n in codes.lengths(0) {
        let (alone, message) =
            (Code::from_spec(&format!("crc:{n},CRC-32/ISO-HDLC")).unwrap(), random_word(rng, n - 32));
        assert_eq!(codes.encode(None, &message).unwrap(), alone.encode(&message));
    }
}

#[test]
fn a_whole_offset_is_cut_to_each_length_and_a_last_one_ends_each() {
    let sandbox = Sandbox::new();
    sandbox.write("zeros.txt", "00000000\n0000000000000000\n");
    let words = |offset: &str| {
        column(&sandbox.rows(&format!("encode --code crc:16..24,0x107 --offset {offset} --messages zeros.txt")), "word")
    };
    assert_eq!(words("0x8001ff"), ["1000000000000001", "100000000000000111111111"]);
    assert_eq!(words("last:0x3"), ["0000000000000011", "000000000000000000000011"]);
}

#[test]
fn what_channel_sends_of_a_set_decodes_and_encodes_again() {
    let sandbox = Sandbox::new();
    let set = "--code crc:24..56,CRC-16/USB --code bch:31,21 --code $DATA/faults/uci_k4_e108_G.txt --generator --code rm:32,16";
    sandbox.sh(&format!("fifogrand channel {set} --ebn0 10 --frames 200 --sent sent.csv --out llr.csv"));
    let sent = parse_csv(&sandbox.read("sent.csv"));
    let lengths: std::collections::BTreeSet<usize> = sent.iter().map(|row| row["word"].len()).collect();
    assert_eq!(Vec::from_iter(lengths), [24, 31, 32, 40, 48, 56, 108]);
    let (decoded, warnings) =
        sandbox.both(&format!("fifogrand decode {set} --code-index sent.csv --core osd --llr llr.csv --message"));
    let encoded = sandbox.rows(&format!("encode {set} --code-index sent.csv --messages sent.csv"));
    for name in ["word", "message", "code"] {
        assert_eq!(column(&parse_csv(&decoded), name), column(&sent, name));
        assert_eq!(column(&encoded, name), column(&sent, name));
    }
    assert!(!warnings.contains("warning"), "{warnings}");
}

#[test]
fn a_wrong_sign_or_wrong_indices_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("fifogrand channel {BLE} --ebn0 7 --frames 60 --out ble.csv; fifogrand channel {RDS} --code-index 0,1,2,3 --ebn0 7 --frames 200 --out rds.npy"));
    let warnings = |options: String| sandbox.both(&format!("fifogrand decode --core gcd {options}")).1;
    assert!(
        warnings(format!("{BLE} --llr ble.csv --llr-sign positive-is-one"))
            .contains("fit with --llr-sign positive-is-zero")
    );
    assert!(warnings(format!("{RDS} --llr rds.npy --code-index 1,2,3,0")).contains("--code-index less 1, modulo 4"));
    assert_eq!(warnings(format!("{RDS} --llr rds.npy --code-index 0,1,2,3")), "");
    sandbox.write("many.txt", "0 1 2 3 ".repeat(51));
    assert!(
        warnings(format!("{RDS} --llr rds.npy --code-index many.txt")).contains("204 indices, for only 200 frames")
    );
}

#[test]
fn the_error_rates_of_a_set_are_the_mean_of_its_codes() {
    let sandbox = Sandbox::new();
    let row = |codes: &str| {
        sandbox.row(&format!("bler {codes} --core gcd --ebn0 3 --frames 40000 --ml-bound --no-loss-check"))
    };
    let (short, long, both) =
        (row("--code crc:24,0x107"), row("--code crc:96,0x107"), row("--code crc:24,0x107 --code crc:96,0x107"));
    let mean = |name: &str, [a, b]: [f64; 2]| (a * number(&short, name) + b * number(&long, name)) / (a + b);
    for (name, weights) in [("bler", [1.0, 1.0]), ("ml_bound", [1.0, 1.0]), ("ber", [16.0, 88.0])] {
        assert!((number(&both, name) / mean(name, weights) - 1.0).abs() < 0.05, "{name}");
    }
}

#[test]
fn shards_of_a_set_merge_and_its_saved_failures_replay() {
    let sandbox = Sandbox::new();
    let run = format!("bler {RDS} --preset fast --ebn0 2 --frames 3000 --no-loss-check");
    sandbox.sh(&format!("for i in 1 2; do fifogrand {run} --shard $i/2 --out $i.json; done"));
    let whole = sandbox.row(&format!("{run} --save-failures failed.csv"));
    assert_eq!(sandbox.row("merge 1.json 2.json")["frame_errors"], whole["frame_errors"]);
    sandbox.sh(&format!("fifogrand {} --shard 2/2 --out other.json", run.replace("0x1B4", "0x350")));
    sandbox.refuses("merge 1.json other.json", &["code_fingerprint"]);

    let saved = sandbox.read("failed.csv");
    let replay = saved.lines().find_map(|line| line.strip_prefix("# replay: ")).unwrap();
    sandbox.sh(&format!("{replay} --frames 30 --out again.csv"));
    let codes = saved.lines().filter_map(|line| Some(line.strip_prefix("# ebn0_db")?.rsplit_once(" code ")?.1));
    assert_eq!(column(&parse_csv(&sandbox.read("again.csv")), "code"), Vec::from_iter(codes.take(30)));
}

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    let (packets, group) = ("--llr $DATA/faults/ble_mixed_llr.csv", "--llr $DATA/faults/rds_group_llr.csv");
    sandbox.write("three.txt", "0,1,2");
    for (arguments, complaint) in [
        (
            format!("decode --code crc:64..200,CRC-24/BLE {packets}"),
            "line 3: the frame has 280 bits, but the code has n = 64, 72, ..., 200",
        ),
        (format!("decode {RDS} {group}"), "codes 0 and 1 both have a frame of 26 bits: say which with --code-index"),
        (format!("decode {RDS} {group} --code-index 0,4"), "the indices go from 0 to 3"),
        (format!("decode {RDS} {group} --code-index three.txt"), "has 3 indices, and there are more frames"),
        (format!("decode {BLE} --llr $DATA/faults/llr_bch63.npy"), "must be text"),
        (format!("decode {BLE} {packets} --out words.npy"), "differ in length"),
        (format!("channel {BLE} --ebn0 5 --frames 2 --out frames.f32"), "differ in length"),
        (format!("decode {BLE} {packets} --preset line"), "--core unrolled does not take a range of lengths"),
        (format!("generate {RDS} --preset line --out ip"), "--core unrolled does not take a set of codes"),
        (
            "sim --code bch:15,7 --positions 0-14x2 --preset line".into(),
            "does not take a code with repeats or filler bits",
        ),
        (format!("generate {RDS} --programmable --out ip"), "--programmable"),
        (format!("generate {RDS} --encoder --out ip"), "--encoder has one code of one length"),
        (format!("generate {BLE} --llrs-per-beat 16 --out ip"), "only at 1, 2, 4 or 8"),
        ("generate --code crc:24..40,CRC-12/UMTS --core gcd --out ip".into(), "another order than its data"),
        (format!("code {BLE} --out H.txt"), "does not take a range of lengths"),
        (format!("product {BLE} --ebn0 3"), "does not take a range of lengths"),
        ("code --code crc:8..42,CRC-24/BLE".into(), "leaves no message bit at n = 8"),
        ("code --code crc:24..64,CRC-24/BLE".into(), "leaves no message bit"),
        ("code --code crc:64..32,0x107".into(), "is empty"),
        ("code --code crc:64..20480,0x107".into(), "past the limit of 16384"),
        ("code --code bch:32..64,16".into(), "only a CRC has a range"),
        (format!("code {}", "--code hamming:7,4 ".repeat(17)), "1 to 16 codes"),
        (format!("code {RDS} --code hamming:7,4"), "--offset is given 4 times, and --code 2 times"),
    ] {
        sandbox.refuses(&arguments, &[complaint]);
    }
    assert!(!sandbox.path("ip").exists() && !sandbox.path("words.npy").exists());
}
