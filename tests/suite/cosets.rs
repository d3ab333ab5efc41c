//! Codes with an offset: whitening, and CRCs with an initial value or a final XOR.

use crate::common::*;
use fifogrand::{Code, Word};

#[test]
fn an_offset_is_added_to_every_word_and_leaves_the_messages_alone() {
    let mut rng = rng(1);
    let scrambled = ["1101000", "0110100", "1110010", "0111001"].map(|row| row.parse::<Word>().unwrap());
    let codes = (0..40).map(|_| awkward_code(&mut rng, 70, 12)).collect::<Vec<_>>();
    for linear in codes.into_iter().chain([Code::from_generator(&scrambled).unwrap()]) {
        let (offset, message) = (random_word(&mut rng, linear.n()), random_word(&mut rng, linear.k()));
        let coset = linear.clone().with_offset(&offset).unwrap();
        let mut word = linear.encode(&message);
        word ^= &offset;
        assert_eq!((coset.encode(&message), coset.message(&word)), (word.clone(), message));
        assert_eq!((coset.contains(&word), linear.contains(&word)), (true, linear.contains(&offset)));
        assert_eq!((coset.generator(), coset.is_even()), (linear.generator(), linear.is_even()));
        assert!(coset.with_offset(&offset).unwrap().offset().is_none());
    }
}

#[test]
fn an_offset_is_bits_hexadecimal_or_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("row.csv", "1,0,0,0,1,1,0\n");
    sandbox.write("column.txt", "1\n0\n0\n0\n1\n1\n0\n");
    sandbox.write("two.txt", "1000110\n1000110\n");
    sandbox.write("short.txt", "100011\n");
    for offset in ["1000110", "0x8c", "0X8_C", "row.csv", "column.txt"] {
        assert_eq!(sandbox.row(&format!("code --code hamming:7,4 --offset {offset}"))["offset"], "1000110");
    }
    for (offset, part) in [
        ("100011", "6 bits"),
        ("0x8d", "past n = 7"),
        ("0x8", "takes 2"),
        ("0x8g", "'g'"),
        ("absent.txt", "no such file"),
        ("two.txt", "more than one"),
        ("short.txt", "the offset has 6 bits, but the code has n = 7"),
    ] {
        sandbox.refuses(&format!("code --code hamming:7,4 --offset {offset}"), &["--offset", part]);
    }
}

#[test]
fn a_crc_that_is_unknown_or_too_wide_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.refuses("code --code crc:128,CRC-82/DARC", &["CRC-82/DARC has 82 checks", "64"]);
    sandbox.refuses("code --code crc:128,CRC-16/CCITT-FALSE", &["alias", "CRC-16/IBM-3740"]);
    sandbox.refuses("code --code crc:128,CRC-9/NONE", &["not in the CRC catalogue"]);
    sandbox.refuses("code --code crc:16,CRC-16/ARC", &["no message bit"]);
}

#[test]
fn a_written_matrix_names_the_offset_that_it_lacks() {
    let sandbox = Sandbox::new();
    let (_, warning) = sandbox.both("fifogrand code --code crc:40,CRC-16/USB --out H.txt");
    let offset = warning.split_once("with ").unwrap().1.trim();
    let words = |code: &str| sandbox.rows(&format!("encode --code {code} --random 5"));
    assert_eq!(words(&format!("H.txt {offset}")), words("crc:40,CRC-16/USB"));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_coset_decodes_as_well_as_its_linear_code_in_the_model_and_in_hardware() {
    let sandbox = Sandbox::new();
    let whitened = "--code crc:64,CRC-24/BLE --offset 0x8dd257a13da766b0";
    for core in ["orbgrand", "gcd"] {
        let design = format!("{whitened} --core {core} --interval 300 --ebn0 6.5 --frames 100");
        assert!(number(&sandbox.row(&format!("bler {design}")), "bler") < 0.1);
        for more in ["", "--programmable"] {
            assert!(number(&sandbox.row(&format!("sim {design} {more}")), "bler") < 0.1);
        }
    }
    sandbox.sh(&format!("fifogrand bler {whitened} --ebn0 6 --frames 9 --shard 1/2 --out a.json"));
    sandbox.sh("fifogrand bler --code crc:64,CRC-24/BLE --ebn0 6 --frames 9 --shard 2/2 --out b.json");
    sandbox.refuses("merge a.json b.json", &["code_fingerprint"]);
}
