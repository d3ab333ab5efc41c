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
