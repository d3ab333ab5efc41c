//! The values of a block's signals, registers and memories during simulation.

use super::graph::{Binary, Graph, Id, Op};
use crate::base::word::{low_mask, read_field, write_field};
use std::ops::Range;

pub fn binary(op: Binary, a: u64, b: u64) -> u64 {
    match op {
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Add => a.wrapping_add(b),
        Binary::Sub => a.wrapping_sub(b),
        Binary::Shl => a << b,
        Binary::Eq => u64::from(a == b),
        Binary::Lt => u64::from(a < b),
    }
}

pub struct Values {
    /// Where each node starts in `limbs`, and one more entry for the end.
    offsets: Vec<usize>,
    limbs: Vec<u64>,
    memories: Vec<Vec<u64>>,
    /// The live combinational nodes, operands first.
    order: Vec<Id>,
    sampled: Vec<(usize, u64)>,
}

impl Values {
    /// Registers and memories start as junk, so that a missing reset shows.
    pub fn new(graph: &Graph) -> Self {
        const JUNK: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut offsets, mut limbs) = (vec![0], vec![]);
        for (id, node) in graph.nodes.iter().enumerate() {
            let junk = |at: usize| JUNK.rotate_left((id + at) as u32) & low_mask((node.width - at).min(64));
            match &node.op {
                Op::Const(word) => limbs.extend(word.limbs()),
                _ => limbs.extend((0..node.width).step_by(64).map(junk)),
            }
            offsets.push(limbs.len());
        }
        let uses = graph.uses();
        let computed = |&id: &Id| uses[id] > 0 && !matches!(graph.nodes[id].op, Op::Const(_) | Op::Source(_));
        Self {
            offsets,
            limbs,
            memories: graph.memories.iter().map(|m| vec![JUNK; m.depth * m.width.div_ceil(64)]).collect(),
            order: (0..graph.nodes.len()).filter(computed).collect(),
            sampled: vec![],
        }
    }

    fn span(&self, id: Id) -> Range<usize> {
        self.offsets[id]..self.offsets[id + 1]
    }

    fn scalar(&self, id: Id) -> u64 {
        self.limbs[self.offsets[id]]
    }

    pub fn get(&self, id: Id) -> &[u64] {
        &self.limbs[self.span(id)]
    }

    /// Sets a source, and tells whether that changed it.
    pub fn put(&mut self, id: Id, value: &[u64]) -> bool {
        let span = self.span(id);
        let mut changed = false;
        for (limb, &new) in self.limbs[span].iter_mut().zip(value) {
            changed |= std::mem::replace(limb, new) != new;
        }
        changed
    }

    /// Gives each wire the value of its driver, and tells whether that changed one.
    pub fn propagate(&mut self, graph: &Graph) -> bool {
        let mut changed = false;
        for (wire, driver) in graph.connections() {
            changed |= self.get(wire) != self.get(driver);
            let from = self.span(driver);
            self.limbs.copy_within(from, self.offsets[wire]);
        }
        changed
    }

    /// Recomputes the combinational logic.
    pub fn settle(&mut self, graph: &Graph) {
        for &id in &self.order {
            let (node, offsets) = (&graph.nodes[id], &self.offsets);
            let (earlier, out) = self.limbs[..offsets[id + 1]].split_at_mut(offsets[id]);
            let limb = |id: Id, i: usize| earlier[offsets[id] + i];
            let whole = |id: Id| &earlier[offsets[id]..offsets[id + 1]];
            if let Op::Cat(parts) = &node.op {
                let mut at = 0;
                for &part in parts {
                    for (i, &value) in whole(part).iter().enumerate() {
                        let width = (graph.nodes[part].width - 64 * i).min(64);
                        write_field(out, at, width, value);
                        at += width;
                    }
                }
                continue;
            }
            let count = out.len();
            for (i, slot) in out.iter_mut().enumerate() {
                let width = (node.width - 64 * i).min(64);
                let value = match &node.op {
                    Op::Not(a) => !limb(*a, i),
                    Op::Any(a) => u64::from(whole(*a).iter().any(|&limb| limb != 0)),
                    Op::Parity(a) => whole(*a).iter().map(|limb| u64::from(limb.count_ones())).sum::<u64>() & 1,
                    Op::Binary(op, a, b) => binary(*op, limb(*a, i), limb(*b, i)),
                    Op::Mux(c, a, b) => limb(if limb(*c, 0) == 1 { *a } else { *b }, i),
                    Op::Slice(a, at) => read_field(whole(*a), at + 64 * i, width),
                    Op::Read(memory, a) => *self.memories[*memory].get(limb(*a, 0) as usize * count + i).unwrap_or(&0),
                    Op::Rom(a, contents) => contents.get(limb(*a, 0) as usize).map_or(0, |word| word.limbs()[i]),
                    Op::Const(_) | Op::Source(_) | Op::Cat(_) => unreachable!("not in the order, or handled above"),
                };
                *slot = value & low_mask(width);
            }
        }
    }

    /// Applies a rising clock edge, and tells whether any state may have changed.
    pub fn clock(&mut self, graph: &Graph) -> bool {
        let mut changed = false;
        for (index, memory) in graph.memories.iter().enumerate() {
            let [enable, address, data] = memory.write;
            let (address, data) = (self.scalar(address) as usize, self.span(data));
            if self.scalar(enable) == 1 && address < memory.depth {
                self.memories[index][address * data.len()..][..data.len()].copy_from_slice(&self.limbs[data]);
                changed = true;
            }
        }
        for register in &graph.registers {
            let applies = |rule: &&(Option<Id>, Id)| rule.0.is_none_or(|condition| self.scalar(condition) == 1);
            if let Some(&(_, value)) = register.rules.iter().find(applies) {
                for (to, from) in self.span(register.node).zip(self.span(value)) {
                    if self.limbs[to] != self.limbs[from] {
                        self.sampled.push((to, self.limbs[from]));
                    }
                }
            }
        }
        changed |= !self.sampled.is_empty();
        self.sampled.drain(..).for_each(|(at, value)| self.limbs[at] = value);
        changed
    }
}
