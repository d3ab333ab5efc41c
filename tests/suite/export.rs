//! The generated bundle.

use crate::common::*;
use crate::cosim::random_design;
use fifogrand::{Bundle, CoreName};

#[test]
#[ignore = "long"]
fn the_presets_pass_lint_and_synthesise_with_no_latch() {
    let sandbox = Sandbox::new();
    for options in ["--preset paper", "--preset fast --programmable --evidence"] {
        sandbox.sh(&format!("fifogrand generate {options} --out . && {LINT} fifogrand.v && {SYNTHESIS}"));
        let verilog = sandbox.read("fifogrand.v");
        assert!(!verilog.contains("initial") && !verilog.contains('$') && !verilog.contains("lint_off"));
    }
}

#[test]
#[ignore = "long"]
fn random_designs_pass_lint_and_their_own_testbench() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(4));
    for case in 0..54 {
        let core = [CoreName::Orbgrand, CoreName::Gcd, CoreName::Osd][case / 3 % 3];
        let (fifo, rob) = (1 + case % 3, 1 + case % 5);
        let hardware = random_design(
            &mut rng,
            core,
            [fifo, rob, 1 + case % 7 % rob, 1 + case % (fifo + rob), 1 + case * case % 13],
        );
        Bundle::decoder(&hardware, "fifogrand", 100.0).unwrap().write(&sandbox.path("")).unwrap();
        assert!(sandbox.sh(&format!("{LINT} fifogrand.v && {TESTBENCH}")).contains("PASS"), "{}", hardware.arguments());
    }
}

#[test]
fn external_schedulers_pass_lint_and_their_own_testbench() {
    let sandbox = Sandbox::new();
    for (data, result, scheduler) in [
        (1, 1, "--fifo 1 --rob 1 --interval 1"),
        (70, 13, "--fifo 2 --rob 3 --decoders 3 --parallelism 5 --interval 3"),
        (9, 130, "--interval 90"),
    ] {
        let generate =
            format!("fifogrand generate --core external --data-bits {data} --result-bits {result} {scheduler} --out .");
        assert!(
            sandbox.sh(&format!("{generate} && {LINT} fifogrand.v && {SYNTHESIS} && {TESTBENCH}")).contains("PASS")
        );
    }
}

#[test]
fn the_testbench_fails_on_a_wrong_or_missing_vector() {
    let sandbox = Sandbox::new();
    for damage in [
        "sed -i '3s/^0/4/' fifogrand_out.hex",
        "rm fifogrand_out.hex",
        "sed -i \"s/left_1 == 3'd1/left_1 == 3'd2/\" fifogrand.v",
    ] {
        let output = sandbox.output(&format!(
            "fifogrand generate --code hamming:7,4 --core orbgrand --interval 6 --out . && {damage} && {TESTBENCH}"
        ));
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stdout).contains("FAIL"), "{damage}");
    }
}

#[test]
#[ignore = "long"]
fn the_testbench_sees_a_broken_saturation_stall_or_framing() {
    let sandbox = Sandbox::new();
    for core in ["--core orbgrand", "--core gcd --llr-bits 3", "--core unrolled"] {
        sandbox.sh(&format!("fifogrand generate --code bch:31,21 {core} --interval 40 --out ."));
        let verilog = sandbox.read("fifogrand.v");
        let bugs = [
            verilog.replace("{overflows_", "{1'b0 & overflows_"),
            verilog.replace("& m_axis_tready;", ";"),
            verilog.replace("promised == ", "1'b0 & promised == ").replace("~is_full & ", ""),
            verilog.replace("s_axis_tlast ^ at_last", "1'b0"),
            verilog.replace("s_axis_tlast ^ at_last", "s_axis_tlast & ~at_last"),
            verilog.replace("(s_axis_tlast | at_last)", "at_last"),
            verilog
                .replace("(s_axis_tlast | at_last)", "s_axis_tlast")
                .replace("else if (take) beat", "else if (take & ~at_last) beat"),
        ];
        for (number, bug) in bugs.into_iter().enumerate() {
            assert_ne!(bug, verilog, "{core}: bug {number} was not planted");
            sandbox.write("fifogrand.v", bug);
            let output = sandbox.output(TESTBENCH);
            assert!(
                !output.status.success() && String::from_utf8_lossy(&output.stdout).contains("FAIL"),
                "{core}: bug {number}"
            );
        }
    }
}

#[test]
fn the_testbench_is_verilog_2005_and_passes_the_width_check() {
    let sandbox = Sandbox::new();
    for options in [
        "--code hamming:7,4 --interval 9 --evidence",
        "--core external --data-bits 9 --result-bits 70 --interval 3",
        "--core external --data-bits 70 --result-bits 9 --interval 3",
        "--core external --data-bits 1 --result-bits 1 --interval 1",
    ] {
        sandbox.sh(&format!("fifogrand generate {options} --out ."));
        sandbox.sh(
            "verilator --lint-only --timing --language 1364-2005 --top-module fifogrand_tb fifogrand_tb.v fifogrand.v",
        );
        assert!(!sandbox.read("fifogrand_tb.v").contains("$fatal"));
    }
}

#[test]
fn logic_with_constant_inputs_has_a_value_and_an_unknown_select_shows() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code hamming:7,4 --llrs-per-beat 2 --interval 9 --out .");
    assert!(!sandbox.read("fifogrand.v").contains("always @(*)"));
    sandbox.write(
        "top.v",
        "module top; fifogrand_stream_input dut (.s_axis_tdata(16'bx0000000_11111101));\n\
         initial #1 $display(\"%b %b\", dut.saturated_0, dut.saturated_1); endmodule\n",
    );
    assert_eq!(sandbox.sh("iverilog -s top -o top top.v fifogrand.v 2> log && vvp top"), "0011 xxxx\n");
}

#[test]
fn a_name_that_a_simulator_reserves_is_refused() {
    let sandbox = Sandbox::new();
    for name in ["bool", "wreal", "wone", "logic", "mailbox", "process", "semaphore", "std"] {
        sandbox.refuses(&format!("generate --code hamming:7,4 --name {name} --out ."), &[name, "reserved word"]);
    }
    sandbox.refuses("generate --code hamming:7,4 --name aclk --out .", &["one of the ports"]);
}

#[test]
fn a_name_that_the_bundle_also_uses_inside_is_accepted_and_every_simulator_takes_it() {
    let sandbox = Sandbox::new();
    for name in ["analog", "dut", "top", "beat", "fail"] {
        sandbox.sh(&format!("fifogrand generate --code hamming:7,4 --interval 4 --name {name} --out ."));
        sandbox.sh(&format!("iverilog -g2012 -o tb {name}.v && {LINT} -Wno-VARHIDDEN {name}.v"));
        assert!(sandbox.sh(&format!("iverilog -o tb {name}_tb.v {name}.v && vvp -n tb")).contains("PASS"), "{name}");
    }
}

#[test]
fn the_recorded_command_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    // This name would end a comment, a string or a shell word.
    let name = "a \"*/\n`define x' $(y) \\.txt";
    sandbox.sh("mkdir 'a \"*'");
    sandbox.write(name, "1 1 1 0 1 0 0\n0 1 1 1 0 1 0\n1 1 0 1 0 0 1\n");
    sandbox.sh("fifogrand generate --code a*/*.txt --core gcd --margin 0.2 --interval 5 --programmable --out one");
    sandbox.sh(&format!(
        "eval \"$(sed -n '2s,^//,,p' one/fifogrand.v) --out two\" && diff -r one two && {LINT} one/fifogrand.v"
    ));
}

#[test]
fn two_designs_fit_in_one_module_through_their_templates() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code hamming:7,4 --name left --out . && fifogrand generate --code bch:15,7 --core gcd --programmable --name right --out .");
    sandbox.write(
        "top.v",
        "module a;\n`include \"left_inst.vh\"\nendmodule\nmodule b;\n`include \"right_inst.vh\"\nendmodule\n",
    );
    sandbox.write("use.c", "#include \"right_regs.h\"\n_Static_assert(RIGHT_COLUMN(1 + 1) == 0x1008, \"\");\n");
    assert_eq!(
        sandbox.both("iverilog -g2005 -Wportbind -o both left.v right.v top.v && cc -Wall -Werror -c use.c").1,
        ""
    );
}

#[test]
fn the_ports_and_the_manifest_are_as_promised() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand generate --code bch:63,45 --core gcd --llrs-per-beat 5 --interval 13 --out .");
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("fifogrand.json")).unwrap();
    let values = ["format_version", "n", "k", "interval", "llr_bits", "llrs_per_beat", "latency_cycles"]
        .map(|key| manifest[key].as_u64().unwrap());
    assert_eq!(values, [2, 63, 45, 13, 8, 5, 59]);
    let port = |port: &serde_json::Value| format!("{}:{}", port["name"].as_str().unwrap(), port["width"]);
    assert_eq!(
        manifest["ports"].as_array().unwrap().iter().map(port).collect::<Vec<_>>().join(" "),
        "aclk:1 aresetn:1 s_axis_tdata:40 s_axis_tvalid:1 s_axis_tlast:1 s_axis_tready:1 \
         m_axis_tready:1 m_axis_tdata:64 m_axis_tvalid:1 m_axis_tlast:1 m_axis_tuser:8"
    );
    assert_eq!(manifest["message_positions"].as_array().unwrap().len(), 45);
    assert!(sandbox.read("fifogrand.v").contains("in the order of the message bits: 0-44."));
}

#[test]
fn a_reviewer_can_read_the_verilog() {
    let sandbox = Sandbox::new();
    for options in ["--preset line", "--preset fast --evidence --tag-bits 4", "--preset paper --programmable"] {
        sandbox.sh(&format!("fifogrand generate --code bch:63,51 {options} --out ."));
        let verilog = sandbox.read("fifogrand.v");
        for module in verilog.split("\nmodule ").skip(1) {
            let ports = module.lines().filter(|line| line.starts_with("    input ") || line.starts_with("    output "));
            assert!(ports.count() <= 40, "{options}: a list is not a bus in {}", module.lines().next().unwrap());
        }
        let declared = |line: &&str| line.starts_with("    wire ") || line.starts_with("    reg ");
        let is_temporary =
            |line: &&str| line.trim_end_matches(|c: char| c == ';' || c.is_ascii_digit()).ends_with("_t");
        let nets: Vec<&str> = verilog.lines().filter(declared).collect();
        let temporaries = nets.iter().copied().filter(is_temporary).count();
        assert!(10 * temporaries < nets.len(), "{options}: {temporaries} of {} nets have no name", nets.len());
    }
}
