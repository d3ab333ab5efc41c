//! The evaluator, the lowering and the folding of constants agree on random circuits. These tests need Icarus Verilog.

mod circuit;

use super::verilog::{self, instance};
use super::{Direction, Module};
use crate::base::word::Word;
use circuit::{RESET_CYCLES, random_circuit, random_word};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use std::process::Command;

const CYCLES: usize = 60;

/// For each cycle, the value of each input with the index of its port.
type Stimulus = Vec<Vec<(usize, Word)>>;

fn ports(top: &Module, direction: Direction) -> impl Iterator<Item = usize> {
    (0..top.ports().len()).filter(move |&index| top.ports()[index].direction == direction)
}

fn stimulus(top: &Module, seed: u64) -> Stimulus {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut value = |cycle: usize, index: usize| match &*top.ports()[index].name {
        "aresetn" => Word::from_u64(1, u64::from(cycle >= RESET_CYCLES)),
        "cycle" => Word::from_u64(8, cycle as u64 % 256),
        _ => random_word(&mut rng, top.ports()[index].width),
    };
    let inputs = |cycle| ports(top, Direction::In).map(|index| (index, value(cycle, index))).collect();
    (0..RESET_CYCLES + CYCLES).map(inputs).collect()
}

/// The outputs in each cycle after the reset, in hexadecimal.
fn evaluate(top: &mut Module, stimulus: &Stimulus) -> Vec<String> {
    let mut lines = vec![];
    for inputs in stimulus {
        inputs.iter().for_each(|(index, value)| top.drive(*index, value));
        assert!(top.set_clock(false));
        let output = |index: usize| Word::from_limbs(top.ports()[index].width, top.sample(index)).to_hex();
        lines.push(ports(top, Direction::Out).map(output).collect::<Vec<_>>().join(" "));
        assert!(top.set_clock(true));
    }
    lines.split_off(RESET_CYCLES)
}

/// The same for the Verilog `design` of `top`.
fn under_icarus(top: &Module, design: &str, stimulus: &Stimulus) -> Vec<String> {
    let mut bench = String::from("module bench;\n");
    for (direction, width, name, _) in verilog::ports(top) {
        let kind = if direction == Direction::In { "reg" } else { "wire" };
        bench += &format!("{kind} {}{name};\n", verilog::range(width));
    }
    bench += &instance(top, "circuit", "dut", |_, _, port| port.into());
    let outputs: Vec<&str> = ports(top, Direction::Out).map(|index| &*top.ports()[index].name).collect();
    let display = format!("$display(\"{}\", {});", vec!["%h"; outputs.len()].join(" "), outputs.join(", "));
    bench += &format!("\ntask tick; begin aclk = 0; #1 if (aresetn) {display} aclk = 1; #1; end endtask\n");
    bench += "initial begin\n";
    for inputs in stimulus {
        for (index, value) in inputs {
            bench += &format!("{} = {}'h{}; ", top.ports()[*index].name, value.len(), value.to_hex());
        }
        bench += "tick;\n";
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.v"), format!("`default_nettype none\n{design}{bench}end\nendmodule\n"))
        .unwrap();
    let script = "iverilog -g2005 -o sim all.v && vvp -n sim";
    let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect()
}

#[test]
fn random_circuits_give_the_same_values_in_the_evaluator_and_under_icarus() {
    for seed in 0..100 {
        let mut top = random_circuit(seed, false);
        let (stimulus, design) = (stimulus(&top, seed), verilog::modules(&mut top, "circuit"));
        let values = evaluate(&mut top, &stimulus);
        assert!(values.len() == CYCLES && values[0] != values[1], "seed {seed}: the circuit does nothing");
        assert_eq!(values, under_icarus(&top, &design, &stimulus), "seed {seed}");
    }
}

#[test]
fn the_comparison_sees_any_operator_that_is_lowered_wrongly() {
    for (right, wrong) in [(" + ", " - "), (" < ", " > "), (" == ", " != "), (" ^ ", " | "), (" << ", " >> ")] {
        let is_seen = |seed: u64| {
            let mut top = random_circuit(seed, false);
            let (stimulus, design) = (stimulus(&top, seed), verilog::modules(&mut top, "circuit"));
            evaluate(&mut top, &stimulus) != under_icarus(&top, &design.replace(right, wrong), &stimulus)
        };
        assert!((0..10).any(is_seen), "`{right}` as `{wrong}`");
    }
}

#[test]
fn folding_constants_changes_no_value() {
    for seed in 100..200 {
        let (mut folded, mut unfolded) = (random_circuit(seed, false), random_circuit(seed, true));
        let stimulus = stimulus(&folded, seed);
        assert_eq!(evaluate(&mut folded, &stimulus), evaluate(&mut unfolded, &stimulus), "seed {seed}");
    }
}
