//! CRC packets as real links send them: any first length, either order of the CRC's bytes, any initial value, and either bit order at a port.

use crate::common::*;
use fifogrand::{CodeSpec, Word};
use rand::RngExt;

/// The bits of `bytes` in the order in which they are sent.
pub fn bits_of(bytes: &[u8], lowest_first: bool) -> Word {
    bytes.iter().flat_map(|byte| (0..8).map(move |i| byte >> if lowest_first { i } else { 7 - i } & 1 == 1)).collect()
}

/// `decode` with these `options` accepts every frame of the file `frames`, as the lines of `expected`, and says nothing.
pub fn decodes_to(options: &str, frames: &str, expected: &str) {
    let (out, said) = Sandbox::new().both(&format!("fifogrand decode {options} --llr $DATA/faults/{frames}"));
    let rows = parse_csv(&out);
    assert!(rows.iter().all(is_accepted), "{options}: {out}");
    let words = Vec::from_iter(rows.iter().map(|row| &*row["word"]));
    assert_eq!((words, &*said), (data(&format!("faults/{expected}")).lines().collect(), ""), "{options}");
}

#[test]
fn a_range_goes_from_any_first_length_in_steps_of_a_byte() {
    for range in ["65..321", "57..327"] {
        decodes_to(&format!("--code crc:{range},CRC-16/IBM-3740"), "nrf24_bits.txt", "nrf24_bits.txt");
    }
    let lengths = |range| CodeSpec::new(&format!("crc:{range},0x107")).load_set().unwrap().lengths(0);
    assert_eq!([lengths("9..33"), lengths("9..32"), lengths("9..9")], [vec![9, 17, 25, 33], vec![9, 17, 25], vec![9]]);
}

#[test]
fn radiosonde_frames_decode_once_their_byte_order_is_given_and_are_told_so_before() {
    let (code, file) = ("--code crc:336,CRC-16/IBM-3740", "crc_low_byte_first.txt");
    for options in ["", "--preset fast", "--core folded"] {
        decodes_to(&format!("{code} --crc-bytes little {options}"), file, file);
    }
    let (out, said) = Sandbox::new().both(&format!("fifogrand decode {code} --llr $DATA/faults/{file}"));
    assert!(said.contains("they fit with --crc-bytes little") && !parse_csv(&out).iter().any(is_accepted), "{said}");
}

#[test]
fn either_byte_order_and_any_initial_value_give_the_packets_of_a_bytewise_crc() {
    // The register, as the catalogue defines it.
    let crc = |(width, polynomial, is_reflected, final_xor): (usize, u64, bool, u64), initial: u64, bytes: &[u8]| {
        let step = |register: u64, bit: bool| {
            register << 1 ^ if (register >> (width - 1) & 1 == 1) ^ bit { polynomial } else { 0 }
        };
        let register = bits_of(bytes, is_reflected).iter().fold(initial, step) << (64 - width);
        final_xor ^ if is_reflected { register.reverse_bits() } else { register >> (64 - width) }
    };
    let mut rng = rng(1);
    for (name, parameters @ (width, _, is_reflected, _)) in [
        ("CRC-16/IBM-3740", (16, 0x1021, false, 0)),
        ("0x11021", (16, 0x1021, false, 0)),
        ("CRC-16/DECT-R", (16, 0x0589, false, 1)),
        ("CRC-24/BLE", (24, 0x65b, true, 0)),
        ("CRC-32/ISO-HDLC", (32, 0x04c1_1db7, true, 0xffff_ffff)),
    ] {
        for order in ["little", "big"] {
            let (initial, mut spec) =
                (rng.random_range(0..1 << width), CodeSpec::new(&format!("crc:{}..512,{name}", width + 8)));
            (spec.crc_bytes, spec.crc_init) = (Some(order.into()), Some(format!("{initial:#X}")));
            let codes = spec.load_set().unwrap();
            for length in [1, 2, 9, 60] {
                let message = Vec::from_iter((0..length).map(|_| rng.random::<u8>()));
                let mut check = crc(parameters, initial, &message).to_le_bytes()[..width / 8].to_vec();
                (order == "big").then(|| check.reverse());
                let packet = codes.encode(None, &bits_of(&message, is_reflected)).unwrap();
                assert_eq!(packet, bits_of(&[message, check].concat(), is_reflected), "{name} {order} {length}");
            }
        }
    }
}

#[test]
fn several_initial_values_make_a_set_whose_hardware_matches_its_model() {
    let sandbox = Sandbox::new();
    let codes = "--code crc:41..73,CRC-24/BLE --crc-init none --crc-init 0x123456";
    assert_eq!(sandbox.row(&format!("sim {codes} --preset fast --ebn0 6 --frames 30"))["result"], "match");
    sandbox.sh(&format!("fifogrand channel {codes} --ebn0 12 --frames 20 --code-index 1 --out frames.csv"));
    let accepted = |index| {
        sandbox
            .rows(&format!("decode {codes} --llr frames.csv --code-index {index}"))
            .into_iter()
            .filter(is_accepted)
            .count()
    };
    assert_eq!([accepted(0), accepted(1)], [0, 20]);
}

#[test]
fn a_byte_order_or_an_initial_value_that_cannot_apply_is_refused_by_name() {
    let sandbox = Sandbox::new();
    for (arguments, reason) in [
        ("code --code crc:64,crc11 --crc-bytes little", "--crc-bytes needs a CRC of whole bytes"),
        ("code --code bch:63,45 --crc-init 0x1", "--crc-init apply to a CRC"),
        ("code --code crc:64,CRC-16/ARC --crc-init 0x10000", "more than the CRC's 16 bits"),
        ("code --code crc:64,CRC-24/BLE --crc-init 555555", "in hexadecimal, after 0x"),
        ("generate --code crc:64..80,CRC-16/ARC --crc-bytes big --preset fast --out ip", "--crc-bytes"),
    ] {
        sandbox.refuses(arguments, &[reason]);
    }
}

const CHECK_TESTBENCH: &str = r#"
module tb;
  reg clock = 0, running = 0;
  integer sent = 0;
  wire [7:0] message = "1" + sent;
  wire [7:0] word;
  wire ready, valid;
  fifogrand_encoder dut(.aclk(clock), .aresetn(running), .s_axis_tdata(message), .s_axis_tvalid(running && sent < 9),
    .s_axis_tlast(sent == 8), .s_axis_tready(ready), .m_axis_tdata(word), .m_axis_tvalid(valid), .m_axis_tready(1'b1));
  always #1 clock = !clock;
  always @(posedge clock) begin
    running <= $time > 6;
    if (running && ready) sent <= sent + 1;
    if (running && valid) $write("%h ", word);
    if ($time > 100) $finish;
  end
endmodule
"#;

#[test]
fn with_msb_first_the_verilog_encoder_appends_the_catalogues_check_value() {
    let sandbox = Sandbox::new();
    sandbox.write("tb.v", CHECK_TESTBENCH);
    for (options, check) in [("--msb-first", "29 b1"), ("--msb-first --crc-bytes little", "b1 29"), ("", "91 6f")] {
        let ports = "--encoder --encoder-input-bits 8 --encoder-output-bits 8";
        sandbox.sh(&format!(
            "fifogrand generate --code crc:88,CRC-16/IBM-3740 --core folded --no-loss-check {ports} {options} --out ."
        ));
        let said = sandbox.sh("iverilog -g2005 -o tb tb.v fifogrand_encoder.v && vvp -n tb");
        assert!(said.starts_with(&format!("31 32 33 34 35 36 37 38 39 {check} ")), "{options}: {said}");
    }
}

#[test]
fn msb_first_mirrors_each_byte_of_a_decoders_results() {
    let sandbox = Sandbox::new();
    for design in [
        "--code bch:31,21 --preset line",
        "--code bch:31,21 --core folded --message-only --output-bits 16 --encoder",
        "--code crc:33..65,CRC-16/IBM-3740 --preset fast",
    ] {
        let vectors = |option: &str| {
            sandbox.sh(&format!("rm -rf ip; fifogrand generate {design} {option} --no-loss-check --out ip"));
            assert!(sandbox.sh(&format!("cd ip && {TESTBENCH}")).contains("PASS"), "{design}");
            assert_eq!(sandbox.row("sim --design ip/fifogrand.json --ebn0 12 --frames 5")["frame_errors"], "0");
            let beat = |line: &str| Word::from_hex(64, line.rsplit('_').next().unwrap()).unwrap();
            Vec::from_iter(sandbox.read("ip/fifogrand_out.hex").lines().map(beat))
        };
        let mirrored = |beat: &Word| (0..64).map(|bit| beat.get(bit ^ 7)).collect::<Word>();
        assert_eq!(vectors("--msb-first"), Vec::from_iter(vectors("").iter().map(mirrored)), "{design}");
    }
    sandbox.refuses("generate --preset fast --msb-first --output-bits 12 --out ip", &["whole bytes"]);
    sandbox.refuses("generate --preset line --msb-first --soft-output --out ip", &["--msb-first does not go with"]);
}
