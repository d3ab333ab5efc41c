//! Sums and comparisons as synthesis builds them: short ones of gates, and the others on a carry chain.

use super::Family;
use super::gates::{Bit, Netlist, Node};

/// The bits below any leading zeros.
fn significant(bits: &[Bit]) -> usize {
    bits.iter().rposition(|&bit| bit != Bit::ZERO).map_or(0, |highest| highest + 1)
}

fn has_chain(family: Family, width: usize) -> bool {
    width > if family == Family::Ecp5 { 4 } else { 2 }
}

impl Netlist {
    fn chain(&mut self, a: &[Bit], b: &[Bit], mut below: Bit) -> Vec<Bit> {
        let mut link = |(&a, &b)| {
            below = self.shared(Node::Carry([a, b, below]));
            below
        };
        a.iter().zip(b).map(&mut link).collect()
    }

    /// `a` plus or minus `b`. An iCE40's chain cannot invert its own operand.
    pub fn add(&mut self, family: Family, (a, b): (&[Bit], &[Bit]), subtracts: bool) -> Vec<Bit> {
        let width = if subtracts { a.len() } else { a.len().min(significant(a).max(significant(b)) + 1) };
        let inverse = Vec::from_iter(b.iter().map(|&bit| if subtracts { !bit } else { bit }));
        let mut carry = Bit::of(subtracts);
        let mut sum = match has_chain(family, width) && significant(a).min(significant(b)) > 0 {
            true => self.chain(&a[..width], if family == Family::Ice40 { &inverse } else { b }, carry),
            false => Vec::from_iter(a[..width].iter().zip(inverse).map(|(&a, b)| {
                let (sum, next) = self.full_adder([a, b, carry]);
                carry = next;
                sum
            })),
        };
        sum.resize(a.len(), Bit::ZERO);
        sum
    }

    /// A sum of several terms with no register between them. Full adders bring those down to two.
    pub fn sum(&mut self, family: Family, terms: &[Vec<Bit>]) -> Vec<Bit> {
        let column = |i: usize| Vec::from_iter(terms.iter().map(|term| term[i]).filter(|&bit| bit != Bit::ZERO));
        let mut columns = Vec::from_iter((0..terms[0].len()).map(column));
        while columns.iter().any(|column| column.len() > 2) {
            let mut carries = vec![];
            for column in &mut columns {
                let (triples, rest) = column.as_chunks::<3>();
                let (sums, next): (Vec<Bit>, _) = triples.iter().map(|&triple| self.full_adder(triple)).unzip();
                *column = [rest, &sums, &std::mem::replace(&mut carries, next)].concat();
            }
        }
        let row = |i: usize| Vec::from_iter(columns.iter().map(|column| *column.get(i).unwrap_or(&Bit::ZERO)));
        self.add(family, (&row(0), &row(1)), false)
    }

    pub fn below(&mut self, family: Family, a: &[Bit], b: &[Bit]) -> Bit {
        let width = significant(a).max(significant(b));
        let is_small_table = width <= 4 && [a, b].iter().any(|bits| bits.iter().all(|bit| bit.is_constant()));
        if has_chain(family, width) && !is_small_table {
            return self.chain(&a[..width], b, Bit::ONE)[width - 1];
        }
        a.iter().zip(b).fold(Bit::ZERO, |lower, (&a, &b)| {
            let differ = self.xor(a, b);
            self.mux(differ, b, lower)
        })
    }
}
