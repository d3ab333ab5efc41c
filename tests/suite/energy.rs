//! The options and the structure that save power and area. The power itself is measured in `test_power.py`.

use crate::common::*;
use fifogrand::blocks::DecoderBlock;
use fifogrand::{Code, Options};

/// A design with each core, and with each kind of memory.
const DESIGNS: [&str; 5] = [
    "--code bch:15,7 --interval 24 --decoders 2 --tag-bits 3",
    "--code bch:15,7 --core gcd --interval 2 --decoders 3 --min-evidence 0 --count-flips --message-only",
    "--code bch:15,7 --core gcd --interval 20 --programmable --output-bits 4",
    "--code bch:15,7 --preset near-ml --lanes 4 --groups 2 --output-bits 8",
    "--code bch:15,7 --preset line --pair-passes 5 --tag-bits 3",
];

/// The name and the text of each module in the sandbox's bundle.
fn modules(sandbox: &Sandbox) -> Vec<(String, String)> {
    let module = |text: &str| (text.split(' ').next().unwrap().into(), text.split("endmodule").next().unwrap().into());
    sandbox.read("fifogrand.v").split("\nmodule ").skip(1).map(module).collect()
}

#[test]
fn a_free_running_design_passes_the_testbench_of_one_that_holds_still() {
    let sandbox = Sandbox::new();
    for design in DESIGNS {
        sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ."));
        sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --free-running --out free"));
        let enables = |file| sandbox.read(file).matches("aclk) if (").count();
        assert!(enables("free/fifogrand.v") < enables("fifogrand.v"), "{design}");
        assert!(sandbox.read("free/fifogrand.json").contains(" --free-running"));
        let verdicts =
            sandbox.sh(&format!("{TESTBENCH} && cp free/fifogrand.v . && {LINT} fifogrand.v && {TESTBENCH}"));
        assert_eq!(verdicts.matches("PASS").count(), 2, "{design}");
    }
}

#[test]
fn a_sink_that_never_stalls_gets_the_same_results_in_the_same_cycles_with_no_queue() {
    let sandbox = Sandbox::new();
    for design in DESIGNS {
        let run = |sink: &str| {
            let traffic = "--ebn0 2 --frames 150 --disturb gaps,rush,framing,resets --out words.csv";
            let mut report = sandbox.row(&format!("sim {design} {traffic} {sink}"));
            report.remove("command");
            (report, sandbox.read("words.csv"))
        };
        assert_eq!(run("--sink-never-stalls"), run(""), "{design}");
    }
    for design in DESIGNS.into_iter().chain(["--core external --data-bits 5 --result-bits 3 --interval 1"]) {
        sandbox.sh(&format!("fifogrand generate {design} --sink-never-stalls --out ."));
        assert!(!sandbox.read("fifogrand_inst.vh").contains("m_axis_tready"));
        // After a commit, a short result can catch up with a long one that is still being sent.
        let has_queue = modules(&sandbox).iter().any(|(name, _)| name == "fifogrand_output_queue");
        assert_eq!(has_queue, design.contains("--programmable"), "{design}");
        assert!(sandbox.sh(&format!("{LINT} fifogrand.v && {TESTBENCH}")).contains("PASS"), "{design}");
    }
}

#[test]
fn what_needs_a_ready_signal_is_refused_without_one() {
    let sandbox = Sandbox::new();
    sandbox.refuses("sim --code bch:15,7 --sink-never-stalls --disturb stalls", &["no m_axis_tready"]);
    sandbox
        .refuses("generate --core external --data-bits 1 --result-bits 1 --free-running --out ip", &["--free-running"]);
    let mut options = Options::default();
    options.link.sink_never_stalls = true;
    let hardware = options.hardware(Code::from_spec("bch:15,7").unwrap()).unwrap();
    assert!(DecoderBlock::<64, 16, 8>::new(&hardware).is_err_and(|error| error.to_string().contains("hold it high")));
}

#[test]
fn each_memory_is_alone_in_a_module_that_is_named_after_its_shape() {
    let (sandbox, mut kinds) = (Sandbox::new(), vec![]);
    for design in DESIGNS {
        sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ."));
        let is_array = |line: &str| line.contains("reg [") && line.ends_with("];");
        for (name, text) in modules(&sandbox).into_iter().filter(|(_, text)| text.lines().any(is_array)) {
            let (kind, shape) = name.split_at(name.find(|c: char| c.is_ascii_digit()).expect(&name));
            let sizes: Vec<usize> = shape.split(['x', '_', 'r']).filter_map(|size| size.parse().ok()).collect();
            let (depth, width, ports) = (sizes[0], sizes[1], sizes.get(2).unwrap_or(&1));
            assert!(text.contains(&format!("reg [{}:0] stored [0:{}];", width - 1, depth - 1)), "{name}");
            assert!(!text.contains("aresetn") && text.matches("always").count() <= 1 + ports, "{name}");
            kinds.push(kind.to_owned());
        }
    }
    kinds.sort();
    kinds.dedup();
    assert_eq!(kinds, ["fifogrand_block_ram_", "fifogrand_ram_", "fifogrand_register_file_"]);
}
