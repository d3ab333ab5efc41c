//! The words that pass through the scheduler in one piece: what a core is given, and what it finds.

use super::flips::Flip;
use super::magnitudes::Magnitudes;
use super::members::member_bits;
use crate::hdl::{Builder, Ports, Sig, index_bits, ports};
use crate::params::Interface;

/// The sizes of their fields.
#[derive(Clone, Copy)]
pub struct Layout {
    pub n: usize,
    pub checks: usize,
    pub magnitudes: Magnitudes,
    pub position_bits: usize,
    /// In a set with several codes or lengths. Then `n` and `checks` are the largest.
    member_bits: Option<usize>,
    solves_erasures: bool,
}

ports! {
    /// What a core only carries from its data to its result.
    pub struct Carried<'a> {
        /// the hard decision
        hard: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
        /// the number of its code and length
        member: Option<Sig<'a>>,
    }
}

ports! {
    /// A word as the input port gives it.
    pub struct Received<'a> {
        /// for the output port
        carried: Carried<'a>,
        /// the checks that the hard decision fails
        syndrome: Sig<'a>,
        /// some position's magnitude is 0
        has_erasure: Option<Sig<'a>>,
        /// each position's magnitude as it is kept, position 0 lowest
        magnitudes: Sig<'a>,
    }
}

ports! {
    /// A core's result. The output port applies the flips, so that a core's best word is ready in every cycle at no
    /// cost to the core.
    pub struct Finding<'a> {
        /// from the input port
        carried: Carried<'a>,
        /// the flips make a codeword
        is_codeword: Sig<'a>,
        /// of the hard decision
        flips: Vec<Flip<'a>>,
        /// a term of the summed flipped magnitudes
        weights: Vec<Sig<'a>>,
        /// n - k, less the erasures that have become pivots
        spare_checks: Option<Sig<'a>>,
        /// the core has ended a search that it could not take as far as it promises
        is_cut_short: Option<Sig<'a>>,
    }
}

impl Layout {
    pub fn new(interface: &Interface) -> Self {
        let codes = &interface.codes;
        let (n, checks) = (codes.most(|member| member.code.n()), codes.most(|member| member.code.checks()));
        Self {
            n,
            checks,
            magnitudes: Magnitudes::new(interface),
            position_bits: index_bits(n),
            member_bits: member_bits(codes),
            solves_erasures: interface.solves_erasures,
        }
    }

    fn blank(self, m: &Builder) -> Received<'_> {
        Received {
            carried: Carried {
                hard: m.lit(self.n, 0),
                misframed: m.lit(1, 0),
                member: self.member_bits.map(|bits| m.lit(bits, 0)),
            },
            syndrome: m.lit(self.checks, 0),
            has_erasure: self.solves_erasures.then(|| m.lit(1, 0)),
            magnitudes: m.lit(self.n * self.magnitudes.bits, 0),
        }
    }

    pub fn unpack<'a>(self, m: &'a Builder, data: Sig<'a>) -> Received<'a> {
        self.blank(m).unpack(data)
    }
}
