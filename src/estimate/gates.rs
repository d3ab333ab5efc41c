//! A flat netlist of single bits. Constants are folded and equal gates are shared as it grows.

use std::collections::HashMap;
use std::ops::Not;

/// A node's value or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

impl Bit {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn of(value: bool) -> Self {
        Self(value.into())
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A constant, or an input of the design.
    Port,
    And([Bit; 2]),
    Xor([Bit; 2]),
    /// It stands for a bit that was described later.
    Wire(Bit),
    /// The data, the enable, and the synchronous set or reset.
    FlipFlop([Bit; 3]),
    /// One bit of a carry chain: its operands, and the bit below it.
    Carry([Bit; 3]),
    /// A bit that is read from the memory with this number.
    Read(u32, u32),
}

/// A memory that is not made of flip-flops.
pub struct Memory {
    pub is_block: bool,
    /// The block RAMs, or else the LUTs, that it takes.
    pub size: usize,
    /// What its read data follows in the same cycle.
    pub address: Vec<Bit>,
    /// What it takes at the clock edge.
    pub clocked: Vec<Bit>,
}

pub struct Netlist {
    pub nodes: Vec<Node>,
    /// For each node: the part of the design that it was first made for, which is `part` at that time.
    pub parts: Vec<u16>,
    pub part: u16,
    pub memories: Vec<Memory>,
    known: HashMap<Node, Bit>,
}

impl Netlist {
    pub fn new() -> Self {
        Self { nodes: vec![Node::Port], parts: vec![0], part: 0, memories: vec![], known: HashMap::new() }
    }

    /// A node that is shared with no other, and so may still be replaced.
    pub fn fresh(&mut self, node: Node) -> Bit {
        self.nodes.push(node);
        self.parts.push(self.part);
        Bit(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn shared(&mut self, node: Node) -> Bit {
        let bit = *self.known.entry(node).or_insert(Bit(2 * self.nodes.len() as u32));
        if bit.node() == self.nodes.len() { self.fresh(node) } else { bit }
    }

    /// What `bit` stands for behind any wires.
    pub fn resolved(&self, mut bit: Bit) -> Bit {
        while let Node::Wire(driver) = self.nodes[bit.node()] {
            bit = driver.inverted_if(bit.is_inverted());
        }
        bit
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match [a.min(b), a.max(b)] {
            [Bit::ONE, other] => other,
            [low, high] if low == Bit::ZERO || low == !high => Bit::ZERO,
            [low, high] if low == high => low,
            operands => self.shared(Node::And(operands)),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let plain = match [a.min(b), a.max(b)].map(|bit| bit.inverted_if(bit.is_inverted())) {
            [Bit::ZERO, other] => other,
            [low, high] if low == high => Bit::ZERO,
            operands => self.shared(Node::Xor(operands)),
        };
        plain.inverted_if(a.is_inverted() != b.is_inverted())
    }

    pub fn mux(&mut self, select: Bit, set: Bit, clear: Bit) -> Bit {
        match (set, clear) {
            _ if set == clear => set,
            _ if set == !clear => self.xor(select, clear),
            (Bit::ONE, _) => self.or(select, clear),
            (_, Bit::ONE) => self.or(!select, set),
            _ => {
                let (set, clear) = (self.and(select, set), self.and(!select, clear));
                self.or(set, clear)
            }
        }
    }

    /// Joins neighbours until one bit is left.
    pub fn tree(&mut self, bits: &[Bit], join: fn(&mut Self, Bit, Bit) -> Bit) -> Bit {
        let [only] = *bits else {
            let (low, high) = bits.split_at(bits.len().next_power_of_two() / 2);
            let (low, high) = (self.tree(low, join), self.tree(high, join));
            return join(self, low, high);
        };
        only
    }

    /// The one of `values` that `address` names. Past their end it is of no use.
    pub fn select(&mut self, address: &[Bit], values: &[Bit]) -> Bit {
        let Some((&highest, lower)) = address.split_last() else { return values[0] };
        if values.len() <= 1 << lower.len() {
            return self.select(lower, values);
        }
        let (low, high) = values.split_at(1 << lower.len());
        let (low, high) = (self.select(lower, low), self.select(lower, high));
        self.mux(highest, high, low)
    }

    /// The sum and the carry.
    pub fn full_adder(&mut self, [a, b, c]: [Bit; 3]) -> (Bit, Bit) {
        let differ = self.xor(a, b);
        (self.xor(differ, c), self.mux(differ, c, a))
    }
}
