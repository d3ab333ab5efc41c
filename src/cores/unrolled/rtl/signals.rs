//! What the stages of the `unrolled` core hand to each other.

use super::Sizes;
use crate::hdl::{Builder, Ports, Sig, cat, ports};
use crate::rtl::flips::Flip;

ports! {
    pub struct Place<'a> {
        /// a position
        position: Sig<'a>,
        /// its magnitude as it is kept, or for a pivot the value of that
        magnitude: Sig<'a>,
    }
}

ports! {
    /// What turns a guess into a codeword and its weight.
    pub struct Context<'a> {
        /// the magnitude of a row's pivot
        pivot_magnitudes: Vec<Sig<'a>>,
        /// the rows that have a pivot
        filled: Sig<'a>,
        /// the pivots that sum to a unit vector
        transform: Vec<Sig<'a>>,
        /// the pivots that sum to the syndrome
        solution: Sig<'a>,
        /// the least reliable non-pivots: a pair search pairs one of them with every position
        anchors: Vec<Place<'a>>,
    }
}

impl<'a> Context<'a> {
    /// For each row, its pivot's magnitude if it is one of `rows`.
    pub fn flipped_magnitudes(&self, rows: Sig<'a>) -> Vec<Sig<'a>> {
        self.pivot_magnitudes.iter().zip(rows.bits()).map(|(magnitude, flipped)| magnitude.gate(flipped)).collect()
    }

    /// The rows that cannot be flipped for nothing: all but those whose pivot is an erasure.
    pub fn costly_rows(&self) -> Sig<'a> {
        let is_known = cat(self.pivot_magnitudes.iter().map(|magnitude| magnitude.any()));
        (is_known.resize(self.filled.width()) | !self.filled).named("costly_rows")
    }

    /// Whether one of `rows` has no pivot.
    pub fn cannot_flip(&self, rows: Sig<'a>) -> Sig<'a> {
        (rows & !self.filled).any()
    }
}

ports! {
    /// One cycle's work for the search stage.
    pub struct Job<'a> {
        /// of its word
        context: Context<'a>,
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
        /// this is the pair search with that anchor
        anchor_select: Vec<Sig<'a>>,
    }
}

ports! {
    /// A codeword, as flips of the hard decision.
    pub struct Found<'a> {
        /// the summed flipped magnitudes, below a bit that is set if there is no such codeword
        weight: Sig<'a>,
        /// the rows whose pivots it flips
        rows: Sig<'a>,
        /// another position that it flips
        guessed: Vec<Sig<'a>>,
    }
}

/// The `weight` of a [`Found`].
pub fn weight<'a>(sizes: Sizes, magnitudes: Sig<'a>, impossible: Sig<'a>) -> Sig<'a> {
    cat([magnitudes.resize(sizes.weight_bits()), impossible])
}

impl<'a> Found<'a> {
    pub fn is_codeword(&self) -> Sig<'a> {
        !self.weight.bit(self.weight.width() - 1)
    }

    /// `other` if `condition` holds. It may have more guessed positions, which are otherwise zero.
    pub fn replaced(&self, condition: Sig<'a>, other: &Self) -> Self {
        other
            .clone()
            .packed(|theirs| condition.mux(theirs, self.clone().pack().resize(theirs.width())).named("lighter"))
    }

    pub fn or_lighter(&self, other: &Self) -> Self {
        self.replaced(other.weight.below(self.weight).named("second_is_lighter"), other)
    }

    /// Makes each guessed position a packed [`Flip`], so that it differs from no position at all.
    pub fn with_valid_bits(mut self, m: &'a Builder) -> Self {
        self.guessed
            .iter_mut()
            .for_each(|position| *position = Flip { position: *position, valid: m.lit(1, 1) }.pack());
        self
    }
}
