//! What synthesis makes of a memory. The costs that decide it are those of Yosys's libraries for each family.

use super::Family;
use super::gates::Bit;
use std::collections::BTreeSet;

/// A bit of a table of constants costs so little beside a flip-flop.
const CONSTANT_BITS_PER_COST: usize = 16;

/// How a memory is used.
#[derive(Clone, Copy)]
pub struct Usage {
    pub depth: usize,
    pub width: usize,
    pub is_constant: bool,
    /// Its read has a register at one end.
    pub is_clocked: bool,
    /// It asks for block RAM.
    pub is_forced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Flip-flops or constants, behind a multiplexer.
    Logic,
    /// So many LUTs, in so many banks that a multiplexer joins.
    LutRam {
        luts: usize,
        banks: usize,
    },
    Blocks(usize),
}

impl Usage {
    /// The block RAMs that it would take, and what one costs.
    fn blocks(self, family: Family) -> (usize, usize) {
        // The depth at the widest port, and the widths as that depth doubles.
        let (least_depth, widths, cost): (usize, &[usize], _) = match family {
            Family::Ice40 => (256, &[16, 8, 4, 2], 64),
            Family::Ecp5 | Family::Xilinx => (512, &[36, 18, 9, 4, 2, 1], 128),
        };
        let count = |(i, &width): (usize, &usize)| self.depth.div_ceil(least_depth << i) * self.width.div_ceil(width);
        (widths.iter().enumerate().map(count).min().expect("there is a shape"), cost)
    }

    /// The block RAMs for read ports with these `addresses`, each of which needs a copy.
    ///
    /// Ports that read neighbouring words become one wide port, and every copy then gets that width.
    pub fn blocks_for(self, family: Family, addresses: &[Vec<Bit>]) -> usize {
        let fixed = |address: &Vec<Bit>| address.iter().take_while(|bit| bit.is_constant()).count();
        let ports: BTreeSet<&[Bit]> = addresses.iter().map(|address| &address[fixed(address)..]).collect();
        let words = if ports.len() < addresses.len() { 1 << addresses.iter().map(fixed).max().unwrap_or(0) } else { 1 };
        ports.len() * Self { depth: self.depth.div_ceil(words), width: self.width * words, ..self }.blocks(family).0
    }

    /// Its form in distributed RAM, with its cost.
    fn in_luts(self, family: Family) -> Option<(Form, usize)> {
        // The depth and the width of a cell, its LUTs, and its cost.
        let (depth, width, luts, cost) = match family {
            Family::Ice40 => return None,
            Family::Ecp5 => (16, 4, 6, 4),
            Family::Xilinx if self.depth <= 32 => (32, 6, 4, 8),
            Family::Xilinx => (64, 3, 4, 8),
        };
        let banks = self.depth.div_ceil(depth);
        let cells = banks * self.width.div_ceil(width);
        Some((Form::LutRam { luts: cells * luts, banks }, cells * cost + (banks - 1) * self.width / 2))
    }

    pub fn form(self, family: Family) -> Form {
        let (bits, (blocks, block_cost)) = (self.depth * self.width, self.blocks(family));
        let logic = (Form::Logic, if self.is_constant { bits / CONSTANT_BITS_PER_COST } else { bits });
        let in_luts = self.in_luts(family).filter(|_| !self.is_constant);
        let in_blocks = self.is_clocked.then_some((Form::Blocks(blocks), blocks * block_cost));
        match in_blocks {
            Some((form, _)) if self.is_forced => form,
            _ => in_luts.into_iter().chain(in_blocks).fold(logic, |a, b| if b.1 < a.1 { b } else { a }).0,
        }
    }
}
