//! By default a CRC keeps its power to detect.

use crate::common::*;
use fifogrand::{Code, CodeSet, Options, PresetName};
use serde_json::{Value, json};

const AIS: &str = "--code crc:184,CRC-16/IBM-SDLC";
const BLUETOOTH: &str = "--code crc:64..336,CRC-24/BLE";

#[test]
fn the_threshold_is_half_of_the_crc_unless_an_option_replaces_it() {
    let sandbox = Sandbox::new();
    for (options, threshold, user_bits) in [
        ("crc:40,CRC-16/XMODEM", json!(8), 8),
        ("crc:40,CRC-16/XMODEM --evidence", json!(8), 16),
        ("crc:40,CRC-16/XMODEM --min-evidence 3", json!(3), 16),
        ("crc:40,CRC-16/XMODEM --min-evidence OFF", json!(null), 8),
        ("crc:40,CRC-16/XMODEM --max-flips 2", json!(null), 8),
        ("crc:40,CRC-16/XMODEM --max-flips 2 --min-evidence crc", json!(8), 8),
        ("crc:40,CRC-16/XMODEM --shorten 0-7 --positions 8-35", json!(6), 8),
        ("crc-koopman:40,0x8810", json!(8), 8),
        ("cyclic:40,0x11021", json!(null), 8),
        ("polar:32,16", json!(null), 8),
        ("polar:32,10,crc11", json!(6), 8),
        ("nr-uci:40,20", json!(6), 8),
        ("crc:16..32,0x107 --code golay:24,12", json!([4, null]), 8),
    ] {
        let generate = format!("fifogrand generate --no-loss-check --core gcd --code {options} --out");
        let text = sandbox.sh(&format!("{generate} a >&2; cat a/fifogrand.json"));
        let manifest: Value = serde_json::from_str(&text).unwrap();
        let user = manifest["ports"].as_array().unwrap().iter().find(|port| port["name"] == "m_axis_tuser").unwrap();
        assert_eq!((&manifest["min_evidence"], &user["width"]), (&threshold, &json!(user_bits)), "{options}");
        sandbox.sh(&format!(
            "{} --no-loss-check --out b; cmp a/fifogrand.v b/fifogrand.v",
            manifest["command"].as_str().unwrap()
        ));
    }
    let [crc, cyclic] = ["crc", "cyclic"].map(|family| Code::from_spec(&format!("{family}:40,0x11021")).unwrap());
    assert_eq!((crc.parity_check(), crc.crc_bits(), cyclic.crc_bits()), (cyclic.parity_check(), 16, 0));
}

#[test]
fn a_packet_with_no_error_and_no_erasure_is_accepted_however_weak_it_is() {
    let rng = &mut rng(1);
    for spec in ["crc:9,0x3", "crc:1024,0x3", "crc:1024,CRC-8/AUTOSAR", "crc:64..336,CRC-24/BLE", "polar:64,32,crc11"] {
        let codes = CodeSet::from_spec(spec).unwrap();
        let k = codes.lengths(0)[0] - codes.as_code().map_or(24, Code::checks);
        let sent = codes.encode(None, &random_word(rng, k)).unwrap();
        let uneven = Vec::from_iter(clean(&sent, 1.0).iter().zip(0..).map(|(llr, j)| llr * 0.5f32.powi(j % 4)));
        for options in [Options::default(), PresetName::Fast.into(), PresetName::Paper.into()] {
            let mut decoder = options.decoding(&codes).unwrap().decoder();
            for llrs in [clean(&sent, 1.0), clean(&sent, 1e-9), clean(&sent, 127.0), uneven.clone()] {
                let decoded = decoder.decode(&llrs).unwrap();
                assert!(decoded.status.is_accepted() && decoded.word == sent, "{spec}, {options:?}: {decoded:?}");
            }
        }
    }
}

#[test]
fn frames_that_are_no_packets_of_the_code_are_not_accepted() {
    let sandbox = Sandbox::new();
    let decode = |code: &str, file: &str| sandbox.rows(&format!("decode --code {code} --llr $DATA/faults/{file}"));
    for (code, file, frames) in [
        ("crc:63,0xc5 --offset last:0x7f --positions 0-62,f0", "tc_tail_llr.npy", 20),
        ("crc:336,CRC-16/IBM-3740", "crc_low_byte_first.txt", 40),
    ] {
        assert_eq!(decode(code, file).iter().filter(|row| row["status"] == "rejected").count(), frames, "{file}");
    }
    // An unknown number lies over the last 7 bits, and bits 8 to 31 are the address.
    let (rows, received) = (decode("crc:56,0x1fff409", "df11_interrogator.txt"), data("faults/df11_interrogator.txt"));
    let has_address = |row: &Row, line: &str| row["word"][8..32] == line.replace([' ', ','], "")[8..32];
    let changed = Vec::from_iter(rows.iter().zip(received.lines()).filter(|(row, line)| !has_address(row, line)));
    assert!(rows.len() == 40 && changed.iter().all(|(row, _)| !is_accepted(row)), "{changed:?}");
}

/// `run` is a command that simulates so many `frames`, and prints the counts of `bler`.
fn keeps_its_promises(run: &str, frames: u64) {
    let sandbox = Sandbox::new();
    // A plain check loses 1% of these packets at 9.14 and at 9.37 dB.
    for (code, plain_db) in [(AIS, 9.14), (BLUETOOTH, 9.37)] {
        let shares = |more: String| {
            let row = sandbox.row(&format!("{run} {code} --frames {frames} {more}"));
            let [accepted, wrong] = ["accepted", "wrong_accepted"].map(|name| number(&row, name) / frames as f64);
            (accepted - wrong, wrong)
        };
        for ebn0_db in [0, 6] {
            assert!(shares(format!("--ebn0 {ebn0_db} --pure-noise")).1 <= 0.0015, "{code}: noise at {ebn0_db} dB");
        }
        assert!(shares("--ebn0 3".into()).1 <= 0.001, "{code}");
        assert!(shares(format!("--ebn0 {}", plain_db - 2.5)).0 > 0.99, "{code}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_models_accept_next_to_no_noise_and_gain_on_a_plain_check() {
    keeps_its_promises("bler --no-loss-check", 40_000);
    keeps_its_promises("bler --no-loss-check --preset fast", 40_000);
}

#[test]
#[ignore = "long"]
fn the_verilog_rejects_what_its_model_does() {
    let sandbox = Sandbox::new();
    for code in [AIS, BLUETOOTH] {
        let row = sandbox.row(&format!("sim --engine verilator --preset fast {code} --ebn0 4 --frames 5000"));
        assert!(number(&row, "rejected") > 2000.0 && number(&row, "wrong_accepted") <= 5.0, "{row:?}");
    }
}
