//! CRC packets that are longer than any core takes.

use crate::common::*;
use crate::packets::decodes_to;
use fifogrand::{Code, CodeSet, CoreName, Options, Word};
use rand::RngExt;
use rand::seq::index::sample;

#[test]
fn an_acars_packet_decodes_alone_in_a_range_and_with_each_core() {
    for options in ["1680", "24..16384", "1680 --core gcd", "1680 --core orbgrand", "1680 --level-bits 5"] {
        let (lengths, core) = options.split_once(' ').unwrap_or((options, ""));
        let options = format!("--code crc:{lengths},CRC-16/KERMIT {core} --llr-scale 10");
        decodes_to(&options, "acars_1680_llr.csv", "acars_1680_expected.txt");
    }
}

#[test]
fn weak_errors_and_erasures_are_corrected_anywhere_in_packets_of_any_length() {
    let (codes, mut rng) = (CodeSet::from_spec("crc:41..16384,CRC-32/ISO-HDLC").unwrap(), rng(1));
    let mut decoder = Options::default().decoding(&codes).unwrap().decoder();
    for n in [41, 1017, 1025, 1033, 4097, 16_377] {
        let sent = codes.encode(None, &random_word(&mut rng, n - 32)).unwrap();
        let mut llrs = Vec::from_iter(clean(&sent, 1.0).iter().map(|llr| llr * rng.random_range(4.0..9.0)));
        for (i, position) in sample(&mut rng, n, 7).into_iter().enumerate() {
            llrs[position] *= if i < 4 { -0.05 } else { 0.0 };
        }
        let decoded = decoder.decode(&llrs).unwrap();
        assert!(decoded.word == sent && decoded.status.is_accepted(), "{n}: {}", decoded.status);
    }
}

#[test]
fn one_error_in_hard_bits_is_corrected_in_every_part_and_more_are_never_wrong_and_accepted() {
    let mut rng = rng(2);
    for family in ["crc", "cyclic"] {
        let code = Code::from_spec(&format!("{family}:12000,CRC-32/ISCSI")).unwrap();
        let mut decoder = Options::default().decoding(&code).unwrap().decoder();
        for errors in [&[0][..], &[5000], &[11_999], &[3000, 9000]] {
            let sent = code.encode(&random_word(&mut rng, code.k()));
            let mut llrs = clean(&sent, 1.0);
            errors.iter().for_each(|&position| llrs[position] *= -1.0);
            let decoded = decoder.decode(&llrs).unwrap();
            assert_eq!(
                [decoded.word == sent, decoded.status.is_accepted()],
                [errors.len() == 1; 2],
                "{family} {errors:?}"
            );
        }
    }
}

/// x^8 + 1 has only eight columns, so the weak positions here reach one check of eight.
#[test]
fn weak_positions_that_share_a_column_leave_the_search_all_its_checks() {
    let code = Code::from_spec("cyclic:16384,0x101").unwrap();
    let mut llrs = Vec::from_iter((0..code.n()).map(|j| if j % 8 == 0 { 2.0 } else { 5.0 }));
    (llrs[800], llrs[16_383]) = (-1.0, -3.0);
    for core in [CoreName::Osd, CoreName::Gcd] {
        let mut options = Options::default();
        options.core.core = Some(core);
        assert_eq!(options.decoding(&code).unwrap().decoder().decode(&llrs).unwrap().word, Word::zeros(code.n()));
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn long_packets_gain_over_a_plain_check_and_keep_their_power_to_detect() {
    let (sandbox, code) = (Sandbox::new(), "--code crc:1000..4096,CRC-16/IBM-SDLC");
    // A plain check loses four in five of these packets at this Eb/N0.
    let row = sandbox.row(&format!("bler {code} --ebn0 7 --frames 2000"));
    assert!(number(&row, "accepted") > 1000.0 && number(&row, "wrong_accepted") <= 3.0, "{row:?}");
    assert!(
        sandbox
            .sh("fifogrand bler --code crc:2048,CRC-16/ARC --ebn0 6.5:0.25:7.5 --frames 4000")
            .contains("operating point 7.")
    );
    let row = sandbox.row(&format!("bler {code} --ebn0 7 --frames 6000 --pure-noise"));
    assert!(number(&row, "accepted") <= 9.0, "{row:?}");
}

#[test]
fn a_range_of_long_packets_takes_little_more_memory_than_a_short_one() {
    let sandbox = Sandbox::new();
    let memory = |most| {
        sandbox.memory(&format!("decode --code crc:64..{most},CRC-16/KERMIT --llr $DATA/faults/acars_1680_llr.csv"))
    };
    assert!(memory(16_384) < 2.0 * memory(2048));
}

#[test]
fn what_takes_no_long_packet_says_so() {
    let (sandbox, code) = (Sandbox::new(), "--code crc:1680,CRC-16/KERMIT");
    for (arguments, reason) in [
        ("code --code crc:16385,CRC-16/KERMIT".into(), "past the limit of 16384"),
        ("code --code crc:64..99999999999,CRC-16/KERMIT".into(), "past the limit of 16384"),
        (format!("code {code} --registers"), "--registers does not take packets of 1680 bits"),
        (format!("code {code} --shorten 3"), "up to 1024 bits"),
        (format!("generate {code} --preset fast --out ip"), "does not take packets of 1680 bits"),
        (format!("bler {code} --core unrolled --ebn0 8"), "--core unrolled does not take packets of 1680 bits"),
    ] {
        sandbox.refuses(&arguments, &[reason]);
    }
}
