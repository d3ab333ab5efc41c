//! Decides which values of a block get a net of their own in the Verilog, and names those.
//!
//! A value that was given a name keeps it. Any other is written where it is used, unless it is used twice, is sliced,
//! or would make a long expression. It is then named after the signal that it feeds.

use super::graph::{Direction, Graph, Id, Op};
use std::collections::HashMap;

/// The most operators in one expression, beyond which a part of it gets a net.
const LONGEST: usize = 8;

/// Neighbouring parts of a concatenation that are written as one.
#[derive(Clone, Copy)]
pub enum Run {
    /// A part, and how often it is repeated.
    Copies(Id, usize),
    /// Adjoining slices of one net: that net, the lowest bit and the width.
    Slices(Id, usize, usize),
}

/// The runs of a concatenation, lowest first.
pub fn runs(graph: &Graph, parts: &[Id]) -> Vec<Run> {
    let mut runs = vec![];
    for copies in parts.chunk_by(|a, b| a == b) {
        let node = &graph.nodes[copies[0]];
        let run = match node.op {
            Op::Slice(whole, at) if copies.len() == 1 && node.name.is_none() => Run::Slices(whole, at, node.width),
            _ => Run::Copies(copies[0], copies.len()),
        };
        match (runs.last_mut(), run) {
            (Some(Run::Slices(net, start, width)), Run::Slices(whole, at, more))
                if (*net, *start + *width) == (whole, at) =>
            {
                *width += more;
            }
            _ => runs.push(run),
        }
    }
    runs
}

/// The operands of a node, each as often as its text has it.
fn mentioned(op: &Op) -> Vec<Id> {
    let mut operands = op.operands();
    if matches!(op, Op::Cat(_)) {
        operands.dedup();
    }
    operands
}

fn needs_net(graph: &Graph, is_live: &[bool]) -> Vec<bool> {
    let live = || graph.nodes.iter().enumerate().filter(|&(id, _)| is_live[id]);
    let (mut in_statements, mut in_expressions) = (vec![0; is_live.len()], vec![0; is_live.len()]);
    graph.roots().into_iter().for_each(|id| in_statements[id] += 1);
    let mut needs_net = vec![false; is_live.len()];
    for (_, node) in live() {
        mentioned(&node.op).into_iter().for_each(|operand| in_expressions[operand] += 1);
        if let Op::Slice(whole, _) = node.op {
            needs_net[whole] = true;
        }
    }
    // The operators in the text of each node.
    let mut size = vec![0; is_live.len()];
    for (id, node) in live() {
        let own = match &node.op {
            Op::Const(_) | Op::Source(_) | Op::Slice(..) => 0,
            Op::Cat(parts) => runs(graph, parts).len().div_ceil(2),
            _ => 1,
        };
        size[id] = own + mentioned(&node.op).into_iter().filter(|&o| !needs_net[o]).map(|o| size[o]).sum::<usize>();
        let is_shared = in_statements[id] + in_expressions[id] > 1;
        needs_net[id] |= match node.op {
            Op::Const(_) => false,
            _ if node.name.is_some() => true,
            Op::Source(_) | Op::Slice(..) => false,
            Op::Rom(..) => true,
            // Repeating so little is clearer than a name.
            Op::Not(_) | Op::Cat(_) if size[id] == 1 => false,
            _ => is_shared || size[id] > LONGEST && in_expressions[id] > 0,
        };
    }
    needs_net
}

/// Gives a number to each of several nets that were given one name, as happens in a loop.
fn number_namesakes(graph: &Graph, nets: &mut [Option<String>]) {
    let mut namesakes: HashMap<String, Vec<Id>> = HashMap::new();
    for (id, name) in nets.iter().enumerate().filter(|&(id, _)| !matches!(graph.nodes[id].op, Op::Source(_))) {
        name.iter().for_each(|name| namesakes.entry(name.clone()).or_default().push(id));
    }
    for (name, ids) in namesakes.into_iter().filter(|(_, ids)| ids.len() > 1) {
        ids.into_iter().enumerate().for_each(|(number, id)| nets[id] = Some(format!("{name}_{number}")));
    }
}

/// The net that holds each node, unless the node is written in place.
pub fn choose(graph: &Graph) -> Vec<Option<String>> {
    let is_live: Vec<bool> = graph.uses().into_iter().map(|uses| uses > 0).collect();
    let given = |id: Id| match &graph.nodes[id].op {
        Op::Source(name) => Some(name.clone()),
        Op::Const(_) => None,
        _ => graph.nodes[id].name.clone().filter(|_| is_live[id]),
    };
    let mut nets: Vec<Option<String>> = (0..graph.nodes.len()).map(given).collect();
    number_namesakes(graph, &mut nets);
    let needs_net = needs_net(graph, &is_live);
    let is_unnamed = |nets: &[Option<String>], id: Id| needs_net[id] && nets[id].is_none() && is_live[id];

    // What a register takes in every cycle is its next value.
    for register in &graph.registers {
        if let Some(&(None, value)) = register.rules.last().filter(|(_, value)| is_unnamed(&nets, *value)) {
            nets[value] = nets[register.node].as_ref().map(|register| format!("{register}_next"));
        }
    }

    let mut feeds = nets.clone();
    for register in &graph.registers {
        register.reads().for_each(|id| feeds[id] = feeds[id].take().or_else(|| nets[register.node].clone()));
    }
    for port in graph.ports.iter().filter(|port| port.direction == Direction::Out) {
        feeds[port.node].get_or_insert_with(|| port.name.clone());
    }
    graph.connections().for_each(|(wire, driver)| feeds[driver] = feeds[driver].take().or_else(|| nets[wire].clone()));
    for id in (0..nets.len()).rev().filter(|&id| is_live[id]) {
        let stem = feeds[id].get_or_insert_with(|| "net".into()).clone();
        graph.nodes[id]
            .op
            .operands()
            .into_iter()
            .for_each(|operand| _ = feeds[operand].get_or_insert_with(|| stem.clone()));
    }
    let mut counts = HashMap::new();
    for (id, stem) in feeds.into_iter().enumerate() {
        if let Some(stem) = stem.filter(|_| is_unnamed(&nets, id)) {
            let count = counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(0);
            nets[id] = Some(format!("{stem}_t{count}"));
        }
    }
    nets
}
