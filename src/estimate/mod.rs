//! What a design will take on an FPGA, without synthesis.
//!
//! It is a count: the design is flattened into gates, those are covered with look-up tables (LUTs), and
//! what no output depends on is left out.

mod arithmetic;
pub mod asic;
mod cover;
mod device;
mod flatten;
mod gates;
mod memories;
mod storage;
mod timing;

use crate::hdl::Module;
use anyhow::{Result, ensure};
use cover::Cover;
pub use device::{Device, Family};
use flatten::Flat;
use gates::{Bit, Netlist, Node};
use serde::Serialize;
use std::collections::BTreeMap;

/// Synthesis maps for the shortest paths, which takes this share of LUTs more than a cover for the least area.
const SPENT_ON_SPEED: f64 = 0.1;
/// The clock of a design that names neither a clock nor a device.
pub const DEFAULT_CLOCK_MHZ: f64 = 100.0;

/// Where a design is to run.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub clock_mhz: f64,
    pub device: Option<Device>,
}

impl Target {
    pub fn checked(self) -> Result<Self> {
        ensure!((0.001..=1e5).contains(&self.clock_mhz), "--clock-mhz {} is outside 0.001 to 100000", self.clock_mhz);
        Ok(self)
    }
}

/// A design's size and speed, as the manifest has them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Estimate {
    pub device: Device,
    /// They include carry cells and LUT RAM.
    pub luts: usize,
    pub flip_flops: usize,
    pub block_rams: usize,
    /// The places for a LUT that it takes. On an iCE40 a flip-flop takes one, unless it is all that a LUT drives.
    pub logic_cells: usize,
    /// Thousands of gate equivalents on standard cells.
    pub kge: f64,
    pub clock_mhz: f64,
    /// Where the longest path ends.
    pub slowest_part: String,
    pub luts_by_part: BTreeMap<String, usize>,
}

/// What `node` follows in the same cycle, and what it takes at the clock edge.
fn inputs<'a>(netlist: &'a Netlist, node: &'a Node) -> (&'a [Bit], &'a [Bit]) {
    match node {
        Node::Port | Node::Wire(_) => (&[], &[]),
        Node::And(bits) | Node::Xor(bits) => (bits, &[]),
        Node::Carry(bits) => (bits, &[]),
        Node::FlipFlop(bits) => (&[], bits),
        &Node::Read(memory, _) => {
            let memory = &netlist.memories[memory as usize];
            (&memory.address, &memory.clocked)
        }
    }
}

/// The nodes on which an output depends, each after those that it follows in the same cycle. Also the bits that
/// something other than a gate takes.
fn live(netlist: &Netlist, outputs: &[Bit]) -> (Vec<u32>, Vec<Bit>) {
    let (mut order, mut is_seen, mut taken) = (vec![], vec![false; netlist.nodes.len()], outputs.to_vec());
    let (mut is_memory_seen, mut next) = (vec![false; netlist.memories.len()], 0);
    while let Some(&root) = taken.get(next) {
        let mut pending = vec![(netlist.resolved(root).node(), false)];
        while let Some((node, is_ready)) = pending.pop() {
            if is_ready {
                order.push(node as u32);
            } else if !std::mem::replace(&mut is_seen[node], true) {
                let (followed, clocked) = inputs(netlist, &netlist.nodes[node]);
                pending.push((node, true));
                pending.extend(followed.iter().map(|&bit| (netlist.resolved(bit).node(), false)));
                match netlist.nodes[node] {
                    Node::And(_) | Node::Xor(_) => {}
                    Node::Read(memory, _) if std::mem::replace(&mut is_memory_seen[memory as usize], true) => {}
                    _ => taken.extend(followed.iter().chain(clocked)),
                }
            }
        }
        next += 1;
    }
    (order, taken.into_iter().map(|bit| netlist.resolved(bit)).collect())
}

impl Estimate {
    /// Of a device that names no speed grade, it takes the slowest that reaches the clock, or else the fastest.
    pub fn of(top: &Module, target: Target) -> Self {
        let grades = target.device.unwrap_or(Device::DEFAULT).each_grade();
        let estimate = Self::count(top, grades[0]);
        let mut each = grades.iter().map(|&device| estimate.on(device));
        each.find(|graded| graded.clock_mhz >= target.clock_mhz)
            .unwrap_or_else(|| estimate.on(grades[grades.len() - 1]))
    }

    /// The same design on a speed grade of its device, with its clock in whole MHz.
    pub fn on(&self, device: Device) -> Self {
        let clock_mhz = (self.clock_mhz * self.device.slowness() / device.slowness()).round();
        Self { device, clock_mhz, ..self.clone() }
    }

    pub fn count(top: &Module, device: Device) -> Self {
        let Flat { netlist, outputs, parts, .. } = Flat::new(top, device.family);
        let (order, taken) = live(&netlist, &outputs);
        // For each node: whether its value is taken, and whether its inverse is.
        let (mut users, mut polarities) = (vec![0; netlist.nodes.len()], vec![[false; 2]; netlist.nodes.len()]);
        for bit in taken {
            users[bit.node()] += 1;
            polarities[bit.node()][usize::from(bit.is_inverted())] = true;
        }
        let cover = Cover::new(&netlist, &order, users, if device.family == Family::Xilinx { 6 } else { 4 });

        let (mut by_part, mut is_counted) = (vec![0; parts.len()], vec![false; netlist.memories.len()]);
        let (mut gates, mut flip_flops, mut lone_flip_flops, mut block_rams) = (by_part.clone(), 0, 0, 0);
        for node in order.iter().map(|&node| node as usize).filter(|&node| node > 0 && cover.users[node] > 0) {
            let [is_taken, is_inverted] = polarities[node].map(usize::from);
            let part = usize::from(netlist.parts[node]);
            gates[part] += usize::from(matches!(netlist.nodes[node], Node::And(_) | Node::Xor(_)));
            by_part[part] += match netlist.nodes[node] {
                Node::And(_) | Node::Xor(_) => 1 + is_taken * is_inverted,
                Node::Carry(_) => 1 + is_inverted,
                Node::FlipFlop([data, ..]) => {
                    let data = netlist.resolved(data).node();
                    let users = if matches!(netlist.nodes[data], Node::Carry(_)) { 2 } else { 1 };
                    let is_logic = matches!(netlist.nodes[data], Node::And(_) | Node::Xor(_) | Node::Carry(_));
                    flip_flops += 1;
                    lone_flip_flops += usize::from(!is_logic || cover.users[data] > users);
                    is_inverted
                }
                Node::Read(number, _) if !std::mem::replace(&mut is_counted[number as usize], true) => {
                    let memory = &netlist.memories[number as usize];
                    block_rams += if memory.is_block { memory.size } else { 0 };
                    is_inverted + if memory.is_block { 0 } else { memory.size }
                }
                _ => is_inverted,
            };
        }
        by_part.iter_mut().zip(gates).for_each(|(luts, gates)| *luts += (SPENT_ON_SPEED * gates as f64) as usize);
        let luts = by_part.iter().sum();
        let (clock_mhz, end) = timing::clock_mhz(&netlist, (&order, &cover), device, luts);
        Self {
            device,
            luts,
            flip_flops,
            block_rams,
            logic_cells: if device.family == Family::Ice40 { luts + lone_flip_flops } else { luts },
            kge: (asic::gate_equivalents(top) / 100.0).round() / 10.0,
            clock_mhz,
            slowest_part: parts[usize::from(netlist.parts[end])].clone(),
            luts_by_part: parts.into_iter().zip(by_part).filter(|&(_, luts)| luts > 0).collect(),
        }
    }
}
