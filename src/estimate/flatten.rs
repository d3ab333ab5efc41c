//! Turns a design's blocks into one netlist of bits.

use super::Family;
use super::gates::{Bit, Memory, Netlist, Node};
use super::memories::{Form, Usage};
use crate::base::word::Word;
use crate::hdl::Module;
use crate::hdl::graph::{self, Binary, Direction, Graph, Id, Op, Register};
use std::collections::HashMap;

pub type Bits = Vec<Bit>;

/// What is outside the children of the top level.
const TOP_PART: &str = "control";

pub struct Flat {
    pub netlist: Netlist,
    pub outputs: Bits,
    /// The names of the parts, which are the top level's children.
    pub parts: Vec<String>,
    pub family: Family,
    /// The memories in block RAM, each with the number of its first port and the addresses of its ports.
    pub in_blocks: Vec<(usize, Usage, Vec<Bits>)>,
}

/// One instance of a block.
struct Instance<'a> {
    graph: &'a Graph,
    uses: Vec<usize>,
    registers: HashMap<Id, &'a Register>,
    /// The bits of each node so far.
    values: Vec<Bits>,
    /// The tables whose block RAM has taken in the register after them.
    clocked_tables: Vec<Id>,
}

impl Instance<'_> {
    /// The operands of a sum, and those of the sums that only it uses.
    fn terms(&self, id: Id, width: usize, terms: &mut Vec<Bits>) {
        let is_zero = |id: &Id| self.values[*id].iter().all(|&bit| bit == Bit::ZERO);
        match &self.graph.nodes[id].op {
            &Op::Binary(Binary::Add, a, b) if id == self.values.len() || self.uses[id] == 1 => {
                [a, b].into_iter().for_each(|operand| self.terms(operand, width, terms))
            }
            Op::Cat(parts) if self.uses[id] == 1 && parts[1..].iter().all(is_zero) => {
                self.terms(parts[0], width, terms)
            }
            _ => terms.push(self.values[id].iter().copied().chain(std::iter::repeat(Bit::ZERO)).take(width).collect()),
        }
    }
}

impl Flat {
    pub fn new(top: &Module, family: Family) -> Self {
        let mut flat =
            Self { netlist: Netlist::new(), outputs: vec![], parts: vec![TOP_PART.into()], family, in_blocks: vec![] };
        let inputs = Vec::from_iter(top.ports().iter().map(|port| flat.fresh(port.width)));
        let ports = top.ports().iter().zip(flat.block(top, inputs, (true, false)));
        flat.outputs = ports.filter(|(port, _)| port.direction == Direction::Out).flat_map(|(_, bits)| bits).collect();
        flat.count_blocks();
        flat
    }

    fn fresh(&mut self, width: usize) -> Bits {
        (0..width).map(|_| self.netlist.fresh(Node::Port)).collect()
    }

    /// The bits of each port, given those of the inputs. `is_addressed_early` says that the first read address comes
    /// straight from a register, which a block RAM can take in.
    fn block(&mut self, module: &Module, inputs: Vec<Bits>, (is_top, is_addressed_early): (bool, bool)) -> Vec<Bits> {
        let graph = module.graph();
        let registers = graph.registers.iter().map(|register| (register.node, register)).collect();
        let mut own = Instance { graph, uses: graph.uses(), registers, values: vec![], clocked_tables: vec![] };
        let is_input = |(port, _): &(&graph::Port, Bits)| port.direction == Direction::In;
        let mut given: HashMap<Id, Bits> =
            graph.ports.iter().zip(inputs).filter(is_input).map(|(port, bits)| (port.node, bits)).collect();
        if let Some(memory) = graph.memories.first() {
            let mut ports = Vec::from_iter(graph.ports.iter().map(|port| given.remove(&port.node).unwrap_or_default()));
            self.memory(graph, memory, is_addressed_early, &mut ports);
            return ports;
        }
        let children: HashMap<Id, usize> = graph.from_children.iter().map(|link| (link.node, link.child)).collect();
        // What is used before it is described is joined up at the end.
        let (mut late_registers, mut late_inputs) = (vec![], vec![]);
        for (id, node) in graph.nodes.iter().enumerate() {
            if let Some(&child) = children.get(&id).filter(|_| !given.contains_key(&id)) {
                let ports = self.child(&own, (child, &module.children()[child]), is_top, &mut late_inputs);
                let links = graph.from_children.iter().filter(|link| link.child == child);
                given.extend(links.map(|link| (link.node, ports[link.port].clone())));
            }
            let bits = match (&node.op, own.registers.get(&id)) {
                (_, Some(register)) if register.reads().all(|read| read < id) => self.register(&own, register),
                (Op::Source(_), register) => {
                    late_registers.extend(register.copied());
                    given.remove(&id).unwrap_or_else(|| self.fresh(node.width))
                }
                _ if own.uses[id] == 0 => vec![Bit::ZERO; node.width],
                _ => self.logic(&mut own, id),
            };
            own.values.push(bits);
        }
        for register in late_registers {
            for (i, bit) in own.values[register.node].iter().enumerate() {
                self.netlist.nodes[bit.node()] = self.flip_flop(&own, register, i);
            }
        }
        let wires = graph.connections().map(|(wire, driver)| (own.values[wire].clone(), driver));
        for (bits, driver) in wires.chain(late_inputs) {
            bits.iter().zip(&own.values[driver]).for_each(|(bit, &to)| self.netlist.nodes[bit.node()] = Node::Wire(to));
        }
        graph.ports.iter().map(|port| own.values[port.node].clone()).collect()
    }

    fn child(
        &mut self,
        own: &Instance,
        (number, (name, child)): (usize, &(String, Module)),
        is_part: bool,
        late_inputs: &mut Vec<(Bits, Id)>,
    ) -> Vec<Bits> {
        let (mut inputs, mut is_addressed_early) = (vec![vec![]; child.ports().len()], false);
        for link in own.graph.to_children.iter().filter(|link| link.child == number) {
            inputs[link.port] = own.values.get(link.node).cloned().unwrap_or_else(|| {
                late_inputs.push((self.fresh(child.ports()[link.port].width), link.node));
                late_inputs[late_inputs.len() - 1].0.clone()
            });
            is_addressed_early |=
                child.ports()[link.port].name == "read_address" && own.registers.contains_key(&link.node);
        }
        let outer = self.netlist.part;
        if is_part {
            self.netlist.part = self.parts.len() as u16;
            self.parts.push(name.clone());
        }
        let ports = self.block(child, inputs, (false, is_addressed_early));
        self.netlist.part = outer;
        ports
    }

    /// Bit `i` of a register. Its first rules are its set or reset for as long as they give one constant.
    fn flip_flop(&mut self, own: &Instance, register: &Register, i: usize) -> Node {
        let rule = |&(condition, value): &(Option<Id>, Id)| {
            (condition.map_or(Bit::ONE, |condition| own.values[condition][0]), own.values[value][i])
        };
        let (rules, gates) = (Vec::from_iter(register.rules.iter().map(rule)), &mut self.netlist);
        let constant = rules.iter().take_while(|&&(_, value)| value.is_constant() && value == rules[0].1).count();
        let Some((&(_, last), earlier)) = rules[constant..].split_last() else { return Node::Wire(rules[0].1) };
        let data = earlier.iter().rfold(last, |later, &(condition, value)| gates.mux(condition, value, later));
        let [reset, enable] = [&rules[..constant], &rules[constant..]]
            .map(|rules| rules.iter().fold(Bit::ZERO, |any, &(condition, _)| gates.or(any, condition)));
        // The reset of an iCE40 acts only while the enable is set.
        let enable = if self.family == Family::Ice40 { gates.or(enable, reset) } else { enable };
        Node::FlipFlop([data, enable, reset])
    }

    /// A register whose inputs are all known, so that an equal one can stand for it.
    fn register(&mut self, own: &Instance, register: &Register) -> Bits {
        if let [(_, table)] = register.rules[..]
            && own.clocked_tables.contains(&table)
        {
            return own.values[table].clone();
        }
        let bit = |i| match self.flip_flop(own, register, i) {
            Node::Wire(constant) => constant,
            node => self.netlist.shared(node),
        };
        (0..own.graph.nodes[register.node].width).map(bit).collect()
    }

    fn logic(&mut self, own: &mut Instance, id: Id) -> Bits {
        let (node, values, gates) = (&own.graph.nodes[id], &own.values, &mut self.netlist);
        let mut bitwise = |a: Id, b: Id, gate: fn(&mut Netlist, Bit, Bit) -> Bit| {
            Vec::from_iter(values[a].iter().zip(&values[b]).map(|(&a, &b)| gate(gates, a, b)))
        };
        match node.op {
            Op::Const(ref word) => word.iter().map(Bit::of).collect(),
            Op::Not(a) => values[a].iter().map(|&bit| !bit).collect(),
            Op::Slice(a, at) => values[a][at..at + node.width].to_vec(),
            Op::Cat(ref parts) => parts.iter().flat_map(|&part| &values[part]).copied().collect(),
            Op::Binary(Binary::And, a, b) => bitwise(a, b, Netlist::and),
            Op::Binary(Binary::Or, a, b) => bitwise(a, b, Netlist::or),
            Op::Binary(Binary::Xor, a, b) => bitwise(a, b, Netlist::xor),
            Op::Binary(Binary::Eq, a, b) => {
                let differences = bitwise(a, b, Netlist::xor);
                vec![!gates.tree(&differences, Netlist::or)]
            }
            Op::Any(a) => vec![gates.tree(&values[a], Netlist::or)],
            Op::Parity(a) => vec![gates.tree(&values[a], Netlist::xor)],
            Op::Binary(Binary::Lt, a, b) => vec![gates.below(self.family, &values[a], &values[b])],
            Op::Binary(Binary::Sub, a, b) => gates.add(self.family, (&values[a], &values[b]), true),
            Op::Binary(Binary::Add, ..) => {
                let mut terms = vec![];
                own.terms(id, node.width, &mut terms);
                gates.sum(self.family, &terms)
            }
            Op::Binary(Binary::Shl, a, places) => {
                values[places].iter().enumerate().fold(values[a].clone(), |bits, (power, &shifts)| {
                    let lower = |i: usize| i.checked_sub(1 << power).map_or(Bit::ZERO, |i| bits[i]);
                    (0..bits.len()).map(|i| gates.mux(shifts, lower(i), bits[i])).collect()
                })
            }
            Op::Mux(select, set, clear) => {
                let pairs = values[set].iter().zip(&values[clear]);
                pairs.map(|(&set, &clear)| gates.mux(values[select][0], set, clear)).collect()
            }
            Op::Rom(address, ref contents) => self.table(own, (id, address), contents),
            Op::Source(_) | Op::Read(..) => unreachable!("these are no logic"),
        }
    }

    fn table(&mut self, own: &mut Instance, (id, address): (Id, Id), contents: &[Word]) -> Bits {
        let is_held = |register: &Register| matches!(register.rules[..], [(_, value)] if value == id);
        let is_held = own.uses[id] == 1 && own.graph.registers.iter().any(is_held);
        let is_clocked = is_held || own.registers.contains_key(&address);
        let (address, width) = (&own.values[address], contents[0].len());
        let usage = Usage {
            depth: 1 << address.len(),
            width,
            is_constant: true,
            is_clocked,
            is_forced: own.graph.block_tables.contains(&id),
        };
        if let Form::Blocks(size) = usage.form(self.family) {
            own.clocked_tables.extend(is_held.then_some(id));
            return self.read(width, Memory { is_block: true, size, address: vec![], clocked: address.clone() });
        }
        let column = |i: usize| {
            let entry = |entry: usize| Bit::of(contents.get(entry).is_some_and(|word| word.get(i)));
            self.netlist.select(address, &Vec::from_iter((0..usage.depth).map(entry)))
        };
        (0..width).map(column).collect()
    }
}
