//! The encoder's Verilog. testbench/cocotb/link_tests.py runs it in a loop with the decoder.

use crate::common::*;
use crate::link::scrambled;
use fifogrand::{Bundle, EncoderOptions, Options};
use rand::RngExt;

/// One of the decoder's checks, for the encoder.
fn for_encoder(script: &str) -> String {
    script.replace("fifogrand", "fifogrand_encoder")
}

/// `bits` as Verilog's binary digits, position 0 lowest.
fn reversed(bits: &str) -> String {
    bits.chars().rev().collect()
}

/// Sends the messages in consecutive cycles, and gives the words that come in consecutive cycles, two later.
fn encode_at_full_rate(sandbox: &Sandbox, messages: &[&str], n: usize) -> Vec<String> {
    sandbox.write("messages.bin", messages.iter().map(|message| reversed(message) + "\n").collect::<String>());
    let (count, in_bits, out_bits) = (messages.len(), messages[0].len().next_multiple_of(8), n.next_multiple_of(8));
    let bench = format!(
        "module top;
            reg clock = 0; integer cycle = -1; reg [{in_bits}-1:0] messages [0:{count}-1];
            wire [{out_bits}-1:0] word; wire [7:0] user; wire ready, valid, last;
            fifogrand_encoder dut (.aclk(clock), .aresetn(cycle >= 0), .s_axis_tdata(messages[cycle]),
                .s_axis_tvalid(cycle < {count}), .s_axis_tlast(1'b1), .s_axis_tready(ready), .m_axis_tready(1'b1),
                .m_axis_tdata(word), .m_axis_tvalid(valid), .m_axis_tlast(last), .m_axis_tuser(user));
            initial $readmemb(\"messages.bin\", messages);
            always #1 clock = !clock;
            always @(posedge clock) begin
                cycle <= cycle + 1;
                if (cycle >= 2 && valid && ready && last && user == 0) $display(\"%b\", word[{n}-1:0]);
                if (cycle == {count} + 1) $finish;
            end
        endmodule\n"
    );
    sandbox.write("top.v", bench);
    sandbox.sh("iverilog -o top fifogrand_encoder.v top.v && vvp -n top").lines().map(reversed).collect()
}

#[test]
fn the_verilog_gives_the_words_of_other_tools_one_in_every_cycle() {
    let (sandbox, rows) = (Sandbox::new(), parse_csv(&data("encodings.csv")));
    for rows in rows.chunk_by(|a, b| a["code"] == b["code"]) {
        sandbox.sh(&format!("fifogrand generate --code {} --interval 40 --encoder --out .", rows[0]["code"]));
        let messages: Vec<&str> = rows.iter().map(|row| &*row["message"]).collect();
        let words = encode_at_full_rate(&sandbox, &messages, rows[0]["word"].len());
        assert!(words.iter().eq(rows.iter().map(|row| &row["word"])), "{}: {words:?}", rows[0]["code"]);
    }
}

#[test]
#[ignore = "long"]
fn every_kind_of_code_gives_the_words_of_encode() {
    let sandbox = Sandbox::new();
    sandbox.write("G.txt", "1 1 0 0 1 0\n0 1 1 0 1 1\n1 1 1 0 0 0\n");
    for code in [
        "crc:2,0x3",
        "hamming:7,4 --offset 1000110",
        "golay:24,12",
        "rm:64,42",
        "ebch:128,113",
        "crc:40,CRC-16/IBM-3740",
        "crc:96,CRC-64/XZ",
        "G.txt --generator --offset 111111",
        "rlc:1024,960",
        "polar:1024,981,crc11",
    ] {
        sandbox.sh(&format!("fifogrand generate --code {code} --interval 128 --encoder --out ."));
        let rows = sandbox.rows(&format!("encode --code {code} --random 20"));
        let messages: Vec<&str> = rows.iter().map(|row| &*row["message"]).collect();
        let words = encode_at_full_rate(&sandbox, &messages, rows[0]["word"].len());
        assert!(words.iter().eq(rows.iter().map(|row| &row["word"])), "{code}");
        assert!(sandbox.sh(&for_encoder(&format!("{LINT} fifogrand.v && {TESTBENCH}"))).contains("PASS"), "{code}");
    }
}

#[test]
#[ignore = "long"]
fn random_encoders_pass_lint_synthesis_and_their_own_testbench() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(2));
    for _ in 0..40 {
        let code = awkward_code(&mut rng, 40, 14);
        let code = if rng.random() { scrambled(&mut rng, &code) } else { code };
        let offset = random_word(&mut rng, code.n());
        let code = if rng.random() { code.with_offset(&offset).unwrap() } else { code };
        let (mut options, mut ports) = (Options::default(), EncoderOptions::default());
        (options.interval, options.link.tag_bits) = (Some(8), [None, Some(1), Some(11)][rng.random_range(0..3)]);
        let mut width = || [None, Some(1), Some(8), Some(rng.random_range(2..50))][rng.random_range(0..4)];
        (ports.input_bits, ports.output_bits) = (width(), width());
        let hardware = options.hardware(code).unwrap().with_encoder(ports).unwrap();
        Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
        let checks = for_encoder(&format!("{LINT} fifogrand.v && {SYNTHESIS} && {TESTBENCH}"));
        assert!(sandbox.sh(&checks).contains("PASS"), "{}", hardware.arguments());
    }
}

#[test]
fn the_testbench_sees_a_broken_sum_stall_framing_or_tag() {
    let sandbox = Sandbox::new();
    let ports = "--encoder --encoder-input-bits 2 --encoder-output-bits 4 --tag-bits 4";
    sandbox.sh(&format!("fifogrand generate --code bch:15,7 --interval 4 {ports} --out ."));
    assert!(sandbox.sh(&for_encoder(TESTBENCH)).contains("PASS"));
    let verilog = sandbox.read("fifogrand_encoder.v");
    for (old, new) in [
        ("assign sum_9 = ", "assign sum_9 = ~"),
        ("if (~parked) spare <=", "spare <="),
        ("has_beat & ~has_room", "1'b0"),
        ("part_3 <= 1'b0", "part_3 <= part_3"),
        (" ^ at_last", " & ~at_last"),
        ("if (store) got_tag <=", "got_tag <="),
    ] {
        assert!(verilog.contains(old), "{old}");
        sandbox.write("fifogrand_encoder.v", verilog.replace(old, new));
        let output = sandbox.output(&for_encoder(TESTBENCH));
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stdout).contains("FAIL"), "{old}");
    }
}

#[test]
fn the_encoder_stands_beside_an_unchanged_decoder() {
    let (sandbox, design) = (Sandbox::new(), "--code bch:31,21 --interval 9 --name link");
    sandbox.sh(&format!("fifogrand generate {design} --out alone"));
    let told = sandbox.row(&format!("generate {design} --encoder --encoder-output-bits 8 --out both"));
    assert_eq!((&*told["encoder_interval"], &*told["encoder_latency_cycles"]), ("4", "2"));
    sandbox.sh("diff <(sed 2d alone/link.v) <(sed 2d both/link.v) && iverilog -o top both/link.v both/link_encoder.v");
    sandbox.sh("eval \"$(sed -n '2s,^//,,p' both/link_encoder.v) --out again\" && diff -r both again");
}

#[test]
fn an_encoder_that_cannot_be_made_is_refused() {
    let sandbox = Sandbox::new();
    for (options, message) in [
        ("--encoder-input-bits 8", "apply only with --encoder"),
        ("--encoder --encoder-input-bits 0", "--encoder-input-bits 0 is outside 1 to 1024"),
        ("--encoder --encoder-output-bits 1025", "--encoder-output-bits 1025 is outside 1 to 1024"),
        ("--encoder --core external --data-bits 8 --result-bits 8", "--encoder does not apply to --core external"),
    ] {
        sandbox.refuses(&format!("generate {options} --out ip"), &[message]);
        assert!(!sandbox.path("ip").exists());
    }
}
