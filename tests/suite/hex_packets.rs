//! Packets in hexadecimal, in and out.

use crate::common::*;

const ADSB: &str = "--code crc:112,0x1fff409";

fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn a_published_frame_decodes_however_it_is_typed() {
    let (sandbox, frame) = (Sandbox::new(), data("faults/frame_hex.txt").trim().to_owned());
    let bytes = Vec::from_iter((0..frame.len()).step_by(2).map(|at| &frame[at..at + 2]));
    let prefixed = Vec::from_iter(bytes.iter().map(|byte| format!("{:#x}", u8::from_str_radix(byte, 16).unwrap())));
    for text in [
        frame.clone(),
        frame.replacen("A1", "A0", 1),
        format!("\u{feff}0x{}\r\n\r\n", frame.to_lowercase()),
        format!("*{frame};"),
        bytes.join(" "),
        bytes.join(":"),
        format!("[{}]", prefixed.join(", ")),
        format!("Frames of 2024-01-05\n\nhex\n\"{frame}\""),
        format!("time;Hex;level\n12:30:45;{frame};-3,5"),
    ] {
        sandbox.write("frame.txt", &text);
        let row = sandbox
            .row(&format!("decode {ADSB} --llr frame.txt --llr-encoding packet-hex --word-format hex --message"));
        assert_eq!([&row["word"], &row["message"], &row["status"]], [&frame, &frame[..22], "codeword"], "{text}");
    }
}

#[test]
fn bytes_are_in_the_bit_order_of_their_crc() {
    let sandbox = Sandbox::new();
    sandbox.write("check.txt", "313233343536373839");
    // The check values are the catalogue's, with the lowest byte first where the CRC is reflected.
    for (code, check) in [
        ("88,CRC-16/IBM-3740", "29B1"),
        ("88,CRC-16/IBM-3740 --crc-bytes little", "B129"),
        ("24..2000,CRC-16/KERMIT", "8921"),
        ("104,CRC-32/ISO-HDLC", "2639F4CB"),
        ("79,CRC-7/MMC", "EA"),
        ("77,CRC-5/USB", "19"),
    ] {
        sandbox
            .sh(&format!("fifogrand encode --code crc:{code} --messages check.txt --word-format hex --out words.csv"));
        let (packet, sent) = (format!("313233343536373839{check}"), parse_csv(&sandbox.read("words.csv")));
        let decoded = sandbox
            .rows(&format!("decode --code crc:{code} --llr words.csv --llr-encoding packet-hex --word-format hex"));
        assert_eq!([column(&sent, "word"), column(&decoded, "word")].concat(), [&*packet; 2], "{code}");
        assert!(is_accepted(&decoded[0]));
    }
}

#[test]
fn packets_that_are_no_whole_bytes_go_through_hexadecimal_and_back() {
    let sandbox = Sandbox::new();
    for code in ["crc:65..321,CRC-16/IBM-3740", "crc:29..61,CRC-8/ROHC --line-code nrzi", "bch:31,21"] {
        let [bits, hex] =
            ["bits", "hex"].map(|format| format!("encode --code {code} --random 9 --word-format {format}"));
        sandbox.sh(&format!("fifogrand {hex} --out hex.csv"));
        let decoded = sandbox.rows(&format!("decode --code {code} --llr hex.csv --llr-encoding packet-hex --message"));
        assert_eq!(column(&decoded, "message"), column(&sandbox.rows(&bits), "message"), "{code}");
        assert_eq!(
            sandbox.rows(&format!("encode --code {code} --messages hex.csv --message-format hex")),
            sandbox.rows(&bits)
        );
    }
}

#[test]
fn the_first_message_shows_the_notation_and_nothing_doubtful_passes_for_hexadecimal() {
    let sandbox = Sandbox::new();
    let encode = |text: &str, options: &str| {
        sandbox.write("messages.txt", text);
        format!("encode --code crc:16..264,0x107 --messages messages.txt {options}")
    };
    for (text, options, messages) in [
        ("a5\n01\n", "", &["10100101", "00000001"][..]),
        ("00000001\n", "", &["00000001"]),
        ("b0,b1,b2,b3,b4,b5,b6,b7,b8\n0,0,0,0,0,0,0,1\n", "--message-format bits", &["00000001"]),
        ("Cafe feed\n00000001\n", "--message-format bits", &["00000001"]),
        ("01\n", "--word-format hex", &["01"]),
        ("00000001\n", "--word-format hex --message-format hex", &["00000001"]),
    ] {
        assert_eq!(column(&sandbox.rows(&encode(text, options)), "message"), messages, "{text}");
    }
    for (text, reason) in [
        ("0120110001011011\n", "2 is not 0 or 1; for hexadecimal, give --message-format hex"),
        ("49,50,51\n", "49 is not 0 or 1"),
        ("0101\n", "the message has 4 bits"),
        ("abc\na5\n", "line 1: the message has 3 hexadecimal digits"),
        ("a5\nzz\n", "line 2"),
    ] {
        sandbox.refuses(&format!("{} --out words.csv", encode(text, "")), &[reason]);
    }
    sandbox.write("named.csv", "b0,b1,b2,b3\n1,0,1,1\n");
    assert_eq!(sandbox.row("encode --code hamming:7,4 --messages named.csv")["message"], "1011");
}

#[test]
fn a_design_keeps_the_bit_order_of_its_crc() {
    let sandbox = Sandbox::new();
    sandbox.write("packet.txt", "3132333435363738398921");
    for lengths in ["88", "80..96"] {
        sandbox.sh(&format!(
            "fifogrand generate --code crc:{lengths},CRC-16/KERMIT --preset fast --no-loss-check --out ip"
        ));
        // The second manifest has no bit order, like those of version 1.
        let mut earlier: serde_json::Value = serde_json::from_str(&sandbox.read("ip/fifogrand.json")).unwrap();
        let forget = |fields: &mut serde_json::Value| {
            fields.as_object_mut().unwrap().retain(|key, _| !key.ends_with("_first") && key != "crc")
        };
        earlier.get_mut("codes").and_then(|codes| codes.as_array_mut()).into_iter().flatten().for_each(forget);
        forget(&mut earlier);
        earlier["format_version"] = 1.into();
        sandbox.write("earlier.json", earlier.to_string());
        for manifest in ["ip/fifogrand.json", "earlier.json"] {
            let row = sandbox.row(&format!(
                "decode --design {manifest} --llr packet.txt --llr-encoding packet-hex --word-format hex"
            ));
            assert_eq!([&row["word"], &row["status"]], ["3132333435363738398921", "codeword"]);
        }
    }
}

#[test]
fn what_is_no_packet_is_refused_with_its_place() {
    let (sandbox, hex) = (Sandbox::new(), "--llr frame.txt --llr-encoding packet-hex");
    for (text, options, reason) in [
        ("8DA100011634A7CEF4A0BF2390E3", format!("{ADSB} --llr frame.txt"), "give --llr-encoding packet-hex"),
        (
            "8DA100011634A7CEF4A0BF2390",
            format!("{ADSB} {hex}"),
            "line 1: the frame has 26 hexadecimal digits, but the code takes 28",
        ),
        ("12,8DA100011634A7CEF4A0BF2390", format!("{ADSB} {hex}"), "head its column `hex`"),
        ("1.23E+27", format!("{ADSB} {hex}"), "is not a packet's bytes"),
        ("FFFFFFFF", format!("--code bch:31,21 {hex}"), "has a 1 past those"),
        ("FFFFFFFF", format!("--code crc:32,CRC-16/ARC --hdlc {hex}"), "does not go with --hdlc"),
        ("FFFFFFFE", format!("--code bch:31,21 {hex} --word-format hex --out words.npy"), "needs .csv or .json"),
    ] {
        sandbox.write("frame.txt", text);
        sandbox.refuses(&format!("decode {options}"), &[reason]);
    }
}
