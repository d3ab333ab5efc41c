//! The memories of a design in its netlist, each in the form that synthesis gives it.

use super::flatten::{Bits, Flat};
use super::gates::{Bit, Memory, Netlist, Node};
use super::memories::{Form, Usage};
use crate::hdl::graph::{self, Graph};

impl Flat {
    /// The data at a port of `memory`.
    pub fn read(&mut self, width: usize, memory: Memory) -> Bits {
        self.netlist.memories.push(memory);
        let number = self.netlist.memories.len() as u32 - 1;
        (0..width as u32).map(|bit| self.netlist.fresh(Node::Read(number, bit))).collect()
    }

    /// Fills in the read data among the `ports` of a block that is one memory.
    pub fn memory(&mut self, graph: &Graph, memory: &graph::Memory, is_addressed_early: bool, ports: &mut [Bits]) {
        let number = |name: &str| graph.ports.iter().position(|port| port.name == name);
        let port = |name: &str| number(name).map(|number| ports[number].clone()).unwrap_or_default();
        let write = ["write_enable", "write_address", "write_data"].map(port);
        let (read_enable, &graph::Memory { depth, width, .. }) = (port("read_enable").pop(), memory);
        let is_clocked = read_enable.is_some() || is_addressed_early;
        let usage = Usage { depth, width, is_constant: false, is_clocked, is_forced: memory.asks_for_block_ram() };
        let (form, mut data) = (usage.form(self.family), vec![]);
        let addresses = port("read_address");
        if matches!(form, Form::Blocks(_)) {
            let each = addresses.chunks(write[1].len()).map(Vec::from).collect();
            self.in_blocks.push((self.netlist.memories.len(), usage, each));
        }
        for address in addresses.chunks(write[1].len()) {
            let read = match form {
                Form::Blocks(_) => {
                    let clocked = [&write.concat(), address, read_enable.as_slice()].concat();
                    let read = self.read(width, Memory { is_block: true, size: 0, address: vec![], clocked });
                    data.extend(if memory.block { read } else { self.bypassed(read, &write, address) });
                    continue;
                }
                Form::LutRam { luts, banks } => {
                    let (inner, outer) = address.split_at(address.len() - banks.next_power_of_two().ilog2() as usize);
                    let bank = |_| {
                        let (address, clocked) = (inner.to_vec(), write.concat());
                        self.read(width, Memory { is_block: false, size: luts / banks, address, clocked })
                    };
                    let words = Vec::from_iter((0..banks).map(bank));
                    self.chosen(outer, &words)
                }
                Form::Logic => {
                    let words = Vec::from_iter((0..depth).map(|word| self.stored(word, &write)));
                    self.chosen(address, &words)
                }
            };
            let held =
                |bit| read_enable.map_or(bit, |enable| self.netlist.shared(Node::FlipFlop([bit, enable, Bit::ZERO])));
            data.extend(read.into_iter().map(held));
        }
        ports[number("read_data").expect("a memory is read")] = data;
    }

    /// Gives the first port of each memory the block RAMs of them all. That needs the addresses behind their wires.
    pub fn count_blocks(&mut self) {
        for (first, usage, mut addresses) in std::mem::take(&mut self.in_blocks) {
            addresses.iter_mut().flatten().for_each(|bit| *bit = self.netlist.resolved(*bit));
            self.netlist.memories[first].size = usage.blocks_for(self.family, &addresses);
        }
    }

    fn chosen(&mut self, address: &[Bit], words: &[Bits]) -> Bits {
        let column = |i| self.netlist.select(address, &Vec::from_iter(words.iter().map(|word| word[i])));
        (0..words[0].len()).map(column).collect()
    }

    /// A word of a memory that is made of flip-flops.
    fn stored(&mut self, word: usize, [enable, address, data]: &[Bits; 3]) -> Bits {
        let matches = address.iter().enumerate().map(|(i, &bit)| if word >> i & 1 == 1 { bit } else { !bit });
        let enable = self.netlist.tree(&Vec::from_iter(matches.chain([enable[0]])), Netlist::and);
        data.iter().map(|&bit| self.netlist.shared(Node::FlipFlop([bit, enable, Bit::ZERO]))).collect()
    }

    /// A block RAM gives no defined word where a read meets a write, so synthesis adds a way round it.
    fn bypassed(&mut self, read: Bits, [enable, address, data]: &[Bits; 3], read_address: &[Bit]) -> Bits {
        let gates = &mut self.netlist;
        let same = address.iter().zip(read_address).map(|(&a, &b)| !gates.xor(a, b));
        let meets = Vec::from_iter(same.chain([enable[0]]));
        let meets = gates.tree(&meets, Netlist::and);
        let mut late = |bit| gates.shared(Node::FlipFlop([bit, Bit::ONE, Bit::ZERO]));
        let (has_met, written) = (late(meets), Vec::from_iter(data.iter().map(|&bit| late(bit))));
        read.into_iter().zip(written).map(|(read, written)| gates.mux(has_met, written, read)).collect()
    }
}
