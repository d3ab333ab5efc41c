//! `--max-flips` and `--count-flips`.

use crate::common::*;

const SECDED: &str = "--code hamming:72,64,0x83 --llr-encoding bits --max-flips 1";

#[test]
fn one_flip_at_most_corrects_single_errors_and_rejects_double_ones() {
    let sandbox = Sandbox::new();
    let doubles = (0..72).flat_map(|first| (0..first).map(move |second| (first, second)));
    let row = |(first, second)| (0..72).map(|j| if j == first || j == second { "1" } else { "0" }).collect::<String>();
    sandbox.write("doubles.txt", doubles.map(|pair| row(pair) + "\n").collect::<String>());
    for (file, status, flips) in [
        ("$DATA/faults/hard_secded.txt", "codeword", "1"),
        ("$DATA/faults/secded_double.txt", "rejected", "2"),
        ("doubles.txt", "rejected", "2"),
    ] {
        let rows = sandbox.rows(&format!("decode {SECDED} --count-flips --llr {file}"));
        assert!(!rows.is_empty() && rows.iter().all(|row| row["status"] == status && row["flips"] == flips), "{file}");
    }
    let hardware = "--preset near-ml --interval 200 --llr-scale 15 --engine icarus --out words.csv";
    let report = sandbox.row(&format!("sim {SECDED} {hardware} --llr doubles.txt --frames 12"));
    assert_eq!((&*report["accepted"], &*report["rejected"]), ("0", "12"));
}

#[test]
fn every_core_counts_the_positions_that_it_changed() {
    let sandbox = Sandbox::new();
    let llrs = sandbox.sh("fifogrand channel --code bch:31,16 --ebn0 2 --frames 60 --llr-bits 5 | tee llr.csv");
    for core in CORES {
        let options = format!("--code bch:31,16 --core {core} --interval 60 --llr llr.csv --max-flips 2 --count-flips");
        sandbox.sh(&format!("fifogrand sim {options} --engine icarus --out words.csv"));
        for rows in [parse_csv(&sandbox.read("words.csv")), sandbox.rows(&format!("decode {options}"))] {
            for (row, llrs) in rows.iter().zip(llrs.lines()) {
                let differs = |(bit, llr): &(char, &str)| (*bit == '1') != llr.starts_with('-');
                let changed = row["word"].chars().zip(llrs.split(',')).filter(differs).count();
                assert_eq!((number(row, "flips"), row["status"].contains("rejected")), (changed as f64, changed > 2));
            }
            assert!(rows.iter().any(|row| row["status"] == "rejected"), "{core}");
        }
    }
}

#[test]
fn bler_counts_the_rejected_words_and_shards_must_share_the_limit() {
    let (sandbox, run) = (Sandbox::new(), "bler --code ebch:32,26 --core gcd --ebn0 4 --frames 4000");
    let (free, limited) = (sandbox.row(run), sandbox.row(&format!("{run} --max-flips 1")));
    assert_eq!(free["frame_errors"], limited["frame_errors"]);
    assert!(number(&limited, "rejected") > 400.0 && free["rejected"] == "0");
    assert!(number(&limited, "wrong_accepted") < number(&free, "undetected_errors"));
    sandbox.sh(&format!(
        "fifogrand {run} --shard 1/2 --out a.json; fifogrand {run} --shard 2/2 --max-flips 1 --out b.json"
    ));
    sandbox.refuses("merge a.json b.json", &["`max_flips` differs"]);
}
