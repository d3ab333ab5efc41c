//! The evidence for each word, computed beside the cores.
//!
//! It is the sum of every position's *credit*, 1 − log2(1 + e^−|L|), less k and the flipped magnitudes in
//! bits. The credit depends on the input alone, so it waits in a narrow queue of its own while the word is
//! decoded. A missing or unused position has magnitude 0 and so earns nothing. Every rounding is downwards.

mod credit;
mod verdict;

use super::layout::Layout;
use crate::hdl::{Builder, Sig, ports};
use crate::params::{Evidence, Interface};

ports! {
    /// A beat that the input port has taken.
    pub struct Beat<'a> {
        /// a beat was taken
        valid: Sig<'a>,
        /// it is the first of its word
        first: Sig<'a>,
        /// a beat was taken, and it ends its word
        last: Sig<'a>,
        /// a lane's magnitude, or 0 if the lane is unused
        magnitudes: Vec<Sig<'a>>,
    }
}

ports! {
    /// A result on its way to the output port.
    pub struct Leaving<'a> {
        /// a result leaves
        valid: Sig<'a>,
        /// it is a codeword
        is_codeword: Sig<'a>,
        /// a term of its summed flipped magnitudes
        weights: Vec<Sig<'a>>,
        /// k, where it can change
        message_bits: Option<Sig<'a>>,
        /// the threshold in two's complement, where software sets it
        threshold: Option<Sig<'a>>,
    }
}

ports! {
    /// What the output port adds to a result's status.
    pub struct Verdict<'a> {
        /// a codeword with too little evidence
        rejected: Sig<'a>,
        /// the evidence in two's complement, rounded down; -128 for no codeword
        bits: Sig<'a>,
    }
}

ports! {
    struct Inputs<'a> {
        /// from the input port
        beat: Beat<'a>,
        /// from the cores
        result: Leaving<'a>,
    }
}

/// The registers that the verdict has places for.
pub const MOST_VERDICT_CYCLES: usize = 4;

/// How the words pass by, in cycles and words.
#[derive(Clone, Copy)]
pub struct Passage {
    /// The fewest cycles from a last [`Beat`] until that word is [`Leaving`]. It is at least 2.
    pub soonest: usize,
    /// The most words that are between the two.
    pub in_flight: usize,
    /// The cycles from [`Leaving`] to the [`Verdict`], from 1 to [`MOST_VERDICT_CYCLES`].
    pub verdict_cycles: usize,
}

pub fn evidence<'a>(
    m: &'a Builder,
    (interface, settings): (&Interface, Evidence),
    passage: Passage,
    beat: Beat<'a>,
    result: Leaving<'a>,
) -> Verdict<'a> {
    let doc = "Weighs the evidence for each word, and rejects a codeword with too little.";
    m.child("evidence", doc, Inputs { beat, result }, |m, Inputs { beat, result }| {
        let credit = credit::credit(m, (Layout::new(interface).n, settings), passage, beat, result.valid);
        verdict::verdict(m, (interface.code().k(), settings), passage.verdict_cycles, credit, result)
    })
}
