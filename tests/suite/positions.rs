//! Punctured, shortened, repeated and reordered positions, filler bits, and 5G's uplink code on top of them.

use crate::common::*;
use fifogrand::{Code, CodeSet, CodeSpec, CoreName, CoreOptions, Decoder, Word};
use rand::RngExt;

fn arranged(code: &str, positions: Option<&str>, shorten: Option<&str>) -> CodeSet {
    let mut spec = CodeSpec::new(code);
    (spec.positions, spec.shorten) = (positions.map(String::from), shorten.map(String::from));
    spec.load_set().unwrap()
}

fn hexadecimal(bits: &str) -> String {
    format!("{:01$x}", u64::from_str_radix(bits, 2).unwrap(), bits.len() / 4)
}

#[test]
fn telecommand_blocks_with_their_filler_bit_and_a_repeated_block_code() {
    let sandbox = Sandbox::new();
    let blocks = "--code crc:63,0xc5 --offset last:0x7f --positions 0-62,f0";
    let rows = sandbox.rows(&format!("decode {blocks} --llr $DATA/faults/tc_blocks_llr.csv"));
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| hexadecimal(&row["word"]))),
        ["0102030405060770", "55555555555555d6"]
    );

    let repeated = "--code $DATA/faults/uci_k4_e108_G.txt --generator --llr $DATA/faults/uci_k4_e108_llr.csv";
    assert_eq!(sandbox.row(&format!("decode {repeated} --message"))["message"], "1011");
    sandbox.sh(&format!("fifogrand sim {repeated} --message-only --interval 40 --out hardware.csv"));
    assert_eq!(parse_csv(&sandbox.read("hardware.csv"))[0]["message"], "1011");
}

#[test]
fn a_frame_has_the_listed_positions_of_the_code_s_word() {
    let (code, rng) = (Code::from_spec("bch:31,16").unwrap(), &mut rng(1));
    let list = "30-20,f1,4-18:2,5-19:2x2,f0x2,4";
    let positions: Vec<Option<usize>> =
        [(20..=30).rev().map(Some).collect(), vec![None], (4..=18).step_by(2).map(Some).collect()]
            .into_iter()
            .chain([(5..=19).step_by(2).map(Some).collect::<Vec<_>>().repeat(2), vec![None, None, Some(4)]])
            .flatten()
            .collect();
    let codes = arranged("bch:31,16", Some(list), Some("0,2"));
    for _ in 0..20 {
        // Message bits 0 and 2 are gone, and 1 and 3 are punctured.
        let message = random_word(rng, 14);
        let whole: Word = [false, message.get(0), false].into_iter().chain(message.iter().skip(1)).collect();
        let word = code.encode(&whole);
        let frame: Word = positions.iter().enumerate().map(|(j, at)| at.map_or(j == 11, |at| word.get(at))).collect();
        assert_eq!(codes.encode(None, &message).unwrap(), frame);
        assert_eq!(codes.message(None, &frame).unwrap(), message);
    }
}

#[test]
fn without_repeats_or_filler_bits_it_is_a_plain_code_for_any_core() {
    let shortened = arranged("bch:63,45", None, Some("0-12"));
    assert_eq!(shortened.as_code().unwrap().generator(), Code::from_spec("bch:50,32").unwrap().generator());
    let punctured = arranged("ebch:32,21", Some("0-30"), None);
    assert_eq!(punctured.as_code().unwrap().generator(), Code::from_spec("bch:31,21").unwrap().generator());
    Sandbox::new().sh("fifogrand sim --code bch:15,7 --positions 13-0 --preset line --steps-per-cycle 8");
}

#[test]
fn summed_repeats_give_the_most_likely_frame() {
    let rng = &mut rng(2);
    let mut scrambled = CodeSpec::new(&format!("{ROOT}/tests/data/faults/uci_k4_e108_G.txt"));
    (scrambled.generator, scrambled.offset) = (true, Some(random_word(rng, 108).to_string()));
    for (codes, k) in [(arranged("bch:15,7", Some("0-13x6,f1,2"), None), 7), (scrambled.load_set().unwrap(), 4)] {
        let message = |value: usize| (0..k).map(|bit| value >> bit & 1 == 1).collect();
        let frames: Vec<Word> = (0..1 << k).map(|value| codes.encode(None, &message(value)).unwrap()).collect();
        let mut exact = CoreOptions::from(CoreName::Gcd);
        (exact.max_guesses, exact.margin) = (Some(0), Some(0.0));
        let mut decoder = Decoder::new(&codes, exact.resolve(&codes).unwrap());
        for _ in 0..200 {
            let llrs: Vec<f32> = (0..frames[0].len()).map(|_| rng.random_range(-4.0..4.0)).collect();
            let cost = |frame: &&Word| frame.ones().map(|j| f64::from(llrs[j])).sum::<f64>();
            let best = frames.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
            assert_eq!(&decoder.decode(&llrs).unwrap().word, best);
        }
    }
}

#[test]
fn repeating_a_code_changes_nothing_per_message_bit() {
    let bler = |more: &str| {
        number(&Sandbox::new().row(&format!("bler --code bch:31,21 --core gcd --ebn0 3 --frames 40000 {more}")), "bler")
    };
    assert!((bler("--positions 0-30x4") / bler("") - 1.0).abs() < 0.12);
    assert!((bler("--positions 0-30x4 --llr-bits 5 --llr-amplitude 0.3") / bler("") - 1.0).abs() < 0.15);
}

#[test]
fn nr_uci_gives_the_words_of_an_independent_encoder() {
    let rows = parse_csv(&data("nr_uci.csv"));
    assert!(rows.len() >= 20);
    for row in rows {
        let word = CodeSet::from_spec(&row["code"]).unwrap().encode(None, &row["message"].parse().unwrap()).unwrap();
        assert_eq!(word.to_string(), row["word"], "{}", row["code"]);
    }
}

#[test]
fn nr_uci_has_the_sizes_that_the_manual_gives() {
    for (spec, exists) in
        [("148,20", true), ("149,20", false), ("1024,896", true), ("1024,895", false), ("192,64", true)]
    {
        assert_eq!(CodeSet::from_spec(&format!("nr-uci:{spec}")).is_ok(), exists, "{spec}");
    }
}

#[test]
fn a_list_may_be_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("list.txt", "\u{feff}# As sent\r\n6.000000000000000000e+00\r\n5-0; F1\r\n");
    let word = |positions: &str| {
        sandbox.row(&format!("encode --code hamming:7,4 --random 1 --positions {positions}"))["word"].clone()
    };
    assert_eq!(word("list.txt"), word("6-0,f1"));
}

#[test]
fn bad_lists_and_codes_past_the_limits_are_refused_by_name() {
    let sandbox = Sandbox::new();
    for (options, complaint) in [
        ("hamming:7,4 --positions 1-7", "go from 0 to 6"),
        ("hamming:7,4 --positions 0:6", "is neither a position"),
        ("hamming:7,4 --positions 0-6x0", "is neither a position"),
        ("hamming:7,4 --positions absent.txt", "no such file"),
        ("hamming:7,4 --positions 0-2x3", "two messages share a codeword"),
        ("hamming:7,4 --positions 0-3", "no parity check"),
        ("hamming:7,4 --positions f0", "no position is sent"),
        ("hamming:7,4 --positions 0-6x200", "1400 sent bits are past the limit"),
        ("hamming:7,4 --shorten 0-3", "no message bit is left"),
        ("hamming:7,4 --shorten f0", "belongs in --positions"),
        ("hamming:7,4 --shorten 0 --positions 0-6", "position 0 is in --shorten and in --positions"),
        ("crc:16..24,0x107 --shorten 0", "do not apply to a range"),
        ("nr-uci:64,12", "A = 12 is below 20"),
        ("nr-uci:30,20", "more than E = 30"),
        ("nr-uci:2000,1000", "E = 2000 is past the limit"),
        ("nr-uci:1024,1013", "segmentation"),
        ("nr-uci:216,32", "is past the limit of 128"),
        ("nr-uci:64", "expected nr-uci:E,A"),
    ] {
        sandbox.refuses(&format!("code --code {options}"), &[complaint]);
    }
}
