//! Constructions, encoding and messages.

use crate::common::*;
use fifogrand::{Code, Word};
use rand::RngExt;

fn code(spec: &str) -> Code {
    Code::from_spec(spec).unwrap()
}

#[test]
fn constructions_have_their_known_parameters() {
    for (spec, n, k, even, distance) in [
        ("hamming:7,4", 7, 4, false, Some(3)),
        ("hamming:1023,1013", 1023, 1013, false, Some(3)),
        ("ebch:16,11", 16, 11, true, Some(4)),
        ("bch:127,106", 127, 106, false, None),
        ("ebch:128,106", 128, 106, true, None),
        ("bch:1023,993", 1023, 993, false, None),
        ("crc:9,0x3", 9, 8, true, Some(2)),
    ] {
        let code = code(spec);
        assert_eq!((code.n(), code.k(), code.is_even(), code.small_distance()), (n, k, even, distance), "{spec}");
    }
    // The generator of BCH(15,7) is x^8 + x^7 + x^6 + x^4 + 1.
    assert_eq!(code("bch:15,7").encode(&"0000001".parse().unwrap()).to_string(), "000000111010001");
}

#[test]
fn encode_reproduces_the_words_of_sionna_and_galois() {
    let (sandbox, rows) = (Sandbox::new(), parse_csv(&data("encodings.csv")));
    for rows in rows.chunk_by(|a, b| a["code"] == b["code"]) {
        sandbox.write("messages.txt", rows.iter().map(|row| row["message"].clone() + "\n").collect::<String>());
        let encoded = sandbox.rows(&format!("encode --code {} --messages messages.txt", rows[0]["code"]));
        assert!(encoded.iter().map(|row| &row["word"]).eq(rows.iter().map(|row| &row["word"])), "{}", rows[0]["code"]);
        let code = code(&rows[0]["code"]);
        assert!(rows.iter().all(|row| code.message(&row["word"].parse().unwrap()).to_string() == row["message"]));
    }
    assert!(rows.len() >= 6);
}

/// The least weight of a codeword and how many have it, from all of them in Gray order.
fn lightest(code: &Code) -> (usize, usize) {
    let (rows, mut word, mut counts) = (code.generator(), Word::zeros(code.n()), vec![0; code.n() + 1]);
    for step in 1..1usize << code.k() {
        word ^= &rows[step.trailing_zeros() as usize];
        counts[word.ones().count()] += 1;
    }
    counts.into_iter().enumerate().find(|&(_, count)| count > 0).unwrap()
}

#[test]
fn minimum_distances_are_those_of_the_textbooks() {
    for (spec, distance, count) in [
        ("golay:23,12", 7, Some(253)),
        ("golay:24,12", 8, Some(759)),
        ("rm:8,4", 4, Some(14)),
        ("rm:16,1", 16, Some(1)),
        ("rm:16,5", 8, Some(30)),
        ("rm:16,11", 4, Some(140)),
        ("rm:16,15", 2, Some(120)),
        ("rm:32,16", 8, Some(620)),
        ("rm:64,7", 32, Some(126)),
        ("polar:8,4", 4, Some(14)),
        ("polar:32,16", 8, Some(620)),
        ("polar:32,17", 4, None),
        ("hamming:8,4", 4, Some(14)),
        ("hamming:12,8", 3, None),
        ("hamming:13,8", 4, None),
        ("hamming:22,16", 4, None),
        ("bch:26,16", 5, None),
        ("ebch:27,16", 6, None),
        ("bch:15,10,0x25", 3, None),
        ("bch:63,16", 23, None),
        ("ebch:64,7", 32, Some(126)),
    ] {
        let (found, how_many) = lightest(&code(spec));
        assert_eq!((found, count.and(Some(how_many))), (distance, count), "{spec}");
    }
    for (spec, distance) in
        [("hamming:72,64", Some(4)), ("hamming:71,64", Some(3)), ("hamming:39,32", Some(4)), ("bch:144,128", None)]
    {
        assert_eq!(code(spec).small_distance(), distance, "{spec}");
    }
}

#[test]
fn a_shortened_code_is_the_whole_one_with_its_first_message_bits_at_zero() {
    for (short, whole) in
        [("bch:144,128", "bch:255,239"), ("ebch:79,64", "ebch:128,113"), ("hamming:72,64", "hamming:128,120")]
    {
        let (short, whole) = (code(short), code(whole));
        let (message, zeros) = (random_word(&mut rng(1), short.k()), "0".repeat(whole.k() - short.k()));
        let padded = whole.encode(&format!("{zeros}{message}").parse().unwrap());
        assert_eq!(padded.to_string(), format!("{zeros}{}", short.encode(&message)));
    }
}

#[test]
fn sizes_that_a_family_lacks_are_refused_with_those_that_it_has() {
    for (spec, hint) in [
        ("bch:144,127", "[136, 128, 120, 112, 104, 96, 88, 80, 76, 68, 60, 52, 44, 36, 28, 20]"),
        ("bch:128,106", "ebch:128,K"),
        ("bch:1024,1013", "ebch:1024,K"),
        ("hamming:72,60", "7 checks, or 8"),
        ("golay:22,11", "golay:23,12"),
        ("rm:32,17", "[1, 6, 16, 26, 31]"),
        ("rm:48,16", "power of two"),
        ("polar:96,48", "power of two"),
        ("polar:32,24,crc11", "35 bits"),
        ("polar:64,32,CRC-16/ARC", "crc24c"),
        ("polar:256,127", "limit of 128"),
        ("polar:64", "polar:N,K,CRC"),
    ] {
        let error = format!("{:#}", Code::from_spec(spec).unwrap_err());
        assert!(error.contains(hint), "{error}");
    }
    // No size panics, and one that is taken is the size that was asked for.
    for family in ["bch", "ebch", "hamming", "golay", "rm", "polar"] {
        for (n, k, last) in
            (0..34).flat_map(|n| (0..34).flat_map(move |k| ["", ",0", ",1", ",0x25"].map(|last| (n, k, last))))
        {
            assert!(
                Code::from_spec(&format!("{family}:{n},{k}{last}"))
                    .ok()
                    .is_none_or(|code| (code.n(), code.k()) == (n, k))
            );
        }
    }
}

#[test]
fn crcs_give_the_catalogued_check_values() {
    let message: Word =
        b"123456789".iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect();
    // CRC-16/XMODEM, CRC-24/LTE-A and CRC-24/LTE-B of "123456789".
    for (spec, check) in [
        ("crc:88,crc16", 0x31c3),
        ("crc:96,CRC24A", 0xcd_e703),
        ("crc:96,crc24b", 0x23_ef52),
        ("crc-koopman:88,0x8810", 0x31c3),
        ("crc-normal:88,16,0x1021", 0x31c3),
    ] {
        assert_eq!(u32::from_str_radix(&code(spec).encode(&message).to_string()[72..], 2), Ok(check), "{spec}");
    }
}

#[test]
fn messages_survive_any_parity_check_or_generator_matrix() {
    let mut rng = rng(5);
    for _ in 0..400 {
        let by_checks = awkward_code(&mut rng, 14, 9);
        let (mut rows, k) = (by_checks.generator(), by_checks.k());
        for _ in 0..rng.random_range(0..2 * k) {
            let (from, to) = (rng.random_range(0..k), rng.random_range(0..k));
            let added = rows[from].clone();
            if rng.random() || from == to { rows.swap(from, to) } else { rows[to] ^= &added }
        }
        let by_generator = Code::from_generator(&rows).unwrap();
        assert_eq!(by_generator.generator(), rows);
        for code in [&by_checks, &by_generator] {
            let message = random_word(&mut rng, k);
            let word = code.encode(&message);
            assert!(by_checks.contains(&word) && by_generator.contains(&word));
            assert_eq!(code.message(&word), message);
            let at_positions: Word = code.message_positions().iter().map(|&j| word.get(j)).collect();
            assert!(!code.is_systematic() || at_positions == message);
        }
        let messages = (1..1usize << k).map(|value| (0..k).map(|bit| value >> bit & 1 == 1).collect());
        let distance = messages.map(|message| by_checks.encode(&message).ones().count()).min();
        assert_eq!(by_checks.small_distance(), distance.filter(|&distance| distance <= 4));
    }
}

#[test]
fn a_generator_matrix_keeps_its_own_message_on_the_command_line() {
    let sandbox = Sandbox::new();
    sandbox.write("G.txt", "1101000\n0110100\n0011010\n0001101\n");
    let options = "--code G.txt --generator";
    assert_eq!(sandbox.row(&format!("encode {options} --messages <(echo 1 1 0 1)"))["word"], "1010001");
    let decoded = sandbox.row(&format!("decode {options} --message --llr <(echo -4 4 1 4 4 4 -4)"));
    assert_eq!((&*decoded["word"], &*decoded["message"]), ("1010001", "1101"));
    let sent = sandbox.rows(&format!("channel {options} --ebn0 0 --frames 300 --out llr.csv --sent /dev/stdout"));
    let decoded = sandbox.rows(&format!("decode {options} --message --llr llr.csv"));
    let wrong: usize = sent
        .iter()
        .zip(decoded)
        .map(|(a, b)| a["message"].chars().zip(b["message"].chars()).filter(|(a, b)| a != b).count())
        .sum();
    assert_eq!(
        (number(&sandbox.row(&format!("bler {options} --ebn0 0 --frames 300")), "ber") * 1200.0).round(),
        wrong as f64
    );
    sandbox.refuses(&format!("encode {options} --messages <(echo 110)"), &["line 1", "k = 4"]);
}
