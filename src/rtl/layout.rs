//! The words that pass through the scheduler in one piece: what a core is given, and what it finds.

use super::flips::Flip;
use crate::config::Interface;
use crate::hdl::{Builder, Ports, Sig, index_bits, ports};

/// The sizes of their fields.
#[derive(Clone, Copy)]
pub struct Layout {
    pub n: usize,
    pub checks: usize,
    pub magnitude_bits: usize,
    pub position_bits: usize,
    /// Whether results carry their weight.
    pub weighs: bool,
}

ports! {
    /// What a core only carries from its data to its result.
    pub struct Carried<'a> {
        /// the hard decision
        hard: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
    }
}

ports! {
    /// A word as the input port gives it.
    pub struct Received<'a> {
        /// for the output port
        carried: Carried<'a>,
        /// the checks that the hard decision fails
        syndrome: Sig<'a>,
        /// each position's magnitude, position 0 lowest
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
        /// for the evidence: a term of the summed flipped magnitudes
        weights: Vec<Sig<'a>>,
        /// the core has ended a search that it could not take as far as it promises
        is_cut_short: Option<Sig<'a>>,
    }
}

impl Layout {
    pub fn new(interface: &Interface) -> Self {
        let (n, checks) = (interface.code.n(), interface.code.checks());
        Self {
            n,
            checks,
            magnitude_bits: interface.llr_bits - 1,
            position_bits: index_bits(n),
            weighs: interface.evidence.is_some(),
        }
    }

    fn blank(self, m: &Builder) -> Received<'_> {
        Received {
            carried: Carried { hard: m.lit(self.n, 0), misframed: m.lit(1, 0) },
            syndrome: m.lit(self.checks, 0),
            magnitudes: m.lit(self.n * self.magnitude_bits, 0),
        }
    }

    /// The width of a packed [`Received`].
    pub fn data_bits(self, m: &Builder) -> usize {
        self.blank(m).width()
    }

    pub fn unpack<'a>(self, m: &'a Builder, data: Sig<'a>) -> Received<'a> {
        self.blank(m).unpack(data)
    }
}
