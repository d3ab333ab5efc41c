//! The description of one block: an expression graph, and the state and ports around it.

use crate::base::word::Word;
use std::collections::HashMap;

/// An index into [`Graph::nodes`]. Operands always come before their users.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Shl,
    Eq,
    Lt,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(Word),
    /// An input, a register, a wire or a child's output.
    Source(String),
    Not(Id),
    Any(Id),
    Parity(Id),
    Binary(Binary, Id, Id),
    /// Condition, value if set, value if clear.
    Mux(Id, Id, Id),
    /// Operand and lowest bit.
    Slice(Id, usize),
    /// Lowest part first.
    Cat(Vec<Id>),
    /// Memory index and address.
    Read(usize, Id),
    /// Address and contents.
    Rom(Id, Vec<Word>),
}

impl Op {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Op::Const(_) | Op::Source(_) => vec![],
            Op::Not(a) | Op::Any(a) | Op::Parity(a) | Op::Slice(a, _) | Op::Read(_, a) | Op::Rom(a, _) => vec![*a],
            Op::Binary(_, a, b) => vec![*a, *b],
            Op::Mux(c, a, b) => vec![*c, *a, *b],
            Op::Cat(parts) => parts.clone(),
        }
    }
}

pub struct Node {
    pub op: Op,
    pub width: usize,
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone)]
pub struct Port {
    pub name: String,
    pub doc: String,
    pub direction: Direction,
    pub width: usize,
    pub node: Id,
}

pub struct Register {
    pub node: Id,
    /// Condition and next value. The first rule that applies wins; with none, the register holds.
    pub rules: Vec<(Option<Id>, Id)>,
}

impl Register {
    /// The nodes in its rules.
    pub fn reads(&self) -> impl Iterator<Item = Id> {
        self.rules.iter().flat_map(|&(condition, value)| condition.into_iter().chain([value]))
    }
}

pub struct Memory {
    pub name: String,
    pub width: usize,
    pub depth: usize,
    /// Enable, address and data.
    pub write: [Id; 3],
    /// No read of the word that is being written is used.
    pub block: bool,
}

impl Memory {
    /// A small memory fits a little distributed RAM, and would waste nearly all of a block.
    pub fn asks_for_block_ram(&self) -> bool {
        self.block && (self.depth > 16 || self.depth >= 7 && self.width >= 32)
    }
}

/// A signal that is used before its driver is described.
pub struct Wire {
    pub node: Id,
    pub driver: Option<Id>,
}

/// A port of a child that simulations show, with its scope and its name in their waveforms.
pub struct Probe {
    pub scope: String,
    pub name: String,
    pub child: usize,
    pub port: usize,
}

/// Joins a port of a child to a node of its parent.
pub struct Link {
    pub child: usize,
    pub port: usize,
    pub node: Id,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub ports: Vec<Port>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
    /// The tables of constants that ask for block RAM.
    pub block_tables: Vec<Id>,
    pub wires: Vec<Wire>,
    pub probes: Vec<Probe>,
    pub to_children: Vec<Link>,
    pub from_children: Vec<Link>,
}

/// What a design is made of, in bits. The area estimate is fitted to these counts.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Cost {
    pub register_bits: usize,
    pub memory_bits: usize,
    pub logic_bits: usize,
}

impl Graph {
    /// Each wire with its driver. Panics if one has none.
    pub fn connections(&self) -> impl Iterator<Item = (Id, Id)> {
        let undriven = |wire: &Wire| panic!("nothing drives {:?}", self.nodes[wire.node].op);
        self.wires.iter().map(move |wire| (wire.node, wire.driver.unwrap_or_else(|| undriven(wire))))
    }

    /// The nodes whose values leave the graph or enter its state.
    pub fn roots(&self) -> Vec<Id> {
        let outputs = self.ports.iter().filter(|port| port.direction == Direction::Out);
        (self.registers.iter().flat_map(Register::reads))
            .chain(self.memories.iter().flat_map(|memory| memory.write))
            .chain(self.connections().map(|(_, driver)| driver))
            .chain(self.to_children.iter().map(|link| link.node))
            .chain(outputs.map(|port| port.node))
            .collect()
    }

    /// Drops the registers on which no output depends.
    pub fn drop_dead_registers(&mut self) {
        let mut registers = std::mem::take(&mut self.registers);
        let by_node: HashMap<Id, &Register> = registers.iter().map(|register| (register.node, register)).collect();
        let (mut live, mut pending) = (vec![false; self.nodes.len()], self.roots());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut live[id], true) {
                pending.extend(self.nodes[id].op.operands());
                pending.extend(by_node.get(&id).into_iter().flat_map(|register| register.reads()));
            }
        }
        registers.retain(|register| live[register.node]);
        self.registers = registers;
    }

    /// How often each node is used. A node with no use is dead.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        self.roots().into_iter().for_each(|id| uses[id] += 1);
        for id in (0..self.nodes.len()).rev() {
            if uses[id] > 0 {
                self.nodes[id].op.operands().into_iter().for_each(|operand| uses[operand] += 1);
            }
        }
        uses
    }

    pub fn add_cost(&self, cost: &mut Cost) {
        let width = |id: Id| self.nodes[id].width;
        cost.register_bits += self.registers.iter().map(|r| width(r.node)).sum::<usize>();
        cost.memory_bits += self.memories.iter().map(|m| m.width * m.depth).sum::<usize>();
        let live = self.nodes.iter().zip(self.uses()).filter(|(_, uses)| *uses > 0);
        for (node, _) in live {
            cost.logic_bits += match &node.op {
                Op::Binary(Binary::Add | Binary::Sub, a, _) => 4 * width(*a),
                Op::Binary(Binary::Xor | Binary::Eq | Binary::Lt, a, _) => 2 * width(*a),
                Op::Binary(_, a, _) | Op::Any(a) | Op::Parity(a) => width(*a),
                Op::Mux(..) => 2 * node.width,
                Op::Rom(_, contents) => contents.len() * node.width / 4,
                _ => 0,
            };
        }
    }
}
