//! The `gcd` core: guessing codeword decoding (Xiao Ma, arXiv 2401.16804).
//!
//! Columns stream from the ranker through an eliminator. The independent ones become pivots. The
//! others go to a table, written in terms of the pivots, and the search guesses them singly and in
//! pairs. The search starts once the pivots span the syndrome, often long before all are found.

mod guess_generator;
mod weigher;

use super::GcdParams;
use crate::base::word::set_bits;
use crate::code::Member;
use crate::cores::MARGIN_STEPS;
use crate::hdl::{Builder, Ports, Sig, bits_for, sum};
use crate::params::Interface;
use crate::rtl::core_ports::{CoreBlock, CoreInputs, CoreOutputs};
use crate::rtl::eliminator::{self, Entry};
use crate::rtl::flips::Flip;
use crate::rtl::front::{Eliminated, Front};
use crate::rtl::members::value_of;

#[derive(Clone, Copy)]
struct Sizes {
    lanes: usize,
    /// The non-pivot positions in the table.
    depth: usize,
    /// Holds the weight of any guess, any bound on it, and one value above those.
    weight_bits: usize,
}

/// The stopping margin: a fraction of the summed pivot magnitudes, where each pivot that is still
/// missing counts with the latest magnitude. It only grows as ranks arrive.
fn margin<'a>(front: &Front<'a>, m: &'a Builder, rank: Eliminated<'a>, checks: Sig<'a>, steps: usize) -> [Sig<'a>; 2] {
    let Eliminated { leaves: valid, is_pivot, magnitude } = rank;
    let width = bits_for(front.layout.checks << magnitude.width());
    let latest = m.reg("latest", magnitude.width()).clear(front.flush).when(valid, magnitude);
    let found = m.reg("pivot_sum", width);
    let missing = m.reg("missing", checks.width());
    found.clear(front.flush).when(is_pivot, found + magnitude.resize(width));
    missing.when(front.flush, checks).when(is_pivot, missing - missing.lit(1));
    let product = (0..latest.width()).map(|i| missing.gate(latest.bit(i)).shift_up(i));
    let estimate = m.delay("estimate", sum(product.chain([found]), width));
    let fraction_bits = MARGIN_STEPS.ilog2() as usize;
    let terms = set_bits(steps as u64).map(|i| estimate.shift_up(i)).chain([m.lit(1, 0)]);
    [latest, m.delay("margin", sum(terms, width + fraction_bits).slice(fraction_bits, width))]
}

impl CoreBlock for GcdParams {
    fn module(&self) -> (&'static str, &'static str) {
        ("gcd_core", "Solves for the least reliable positions, and guesses the others.")
    }

    fn describe<'a>(&self, m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
        let front = Front::new(m, interface, inputs);
        let Front { layout, start, flush, syndrome, checks, member, .. } = front;
        let sizes = Sizes {
            lanes: self.lanes,
            depth: self.depth.expect("hardware always has a guess limit"),
            weight_bits: bits_for((layout.checks + 2) << layout.magnitudes.value_bits),
        };

        let to_eliminator = eliminator::Inputs {
            start,
            flush,
            rank: front.rank.value.clone(),
            syndrome: Some(syndrome),
            checks: front.varying_checks(interface),
        };
        let eliminator::Outputs { leaves, is_dependent, entry, solved, pivot_magnitudes, pivot_positions, .. } =
            eliminator::eliminator(m, eliminator::Rows::Unreported, to_eliminator);
        let eliminator::Solved { spanned, solution } = solved.expect("it was given the syndrome");
        let rank =
            Eliminated { leaves, is_pivot: (leaves & !is_dependent).named("is_pivot"), magnitude: entry.magnitude };
        let [latest, margin] = margin(&front, m, rank, checks, self.margin);
        let (margin, best_weight) = (margin.resize(sizes.weight_bits), m.wire("best_weight", sizes.weight_bits));

        let own_depth = |member: &Member| sizes.depth.min(member.code.k());
        let depth = interface.codes.varies(own_depth).then(|| value_of(m, &interface.codes, member, own_depth));
        let guess_generator::Outputs { guess, bound } = guess_generator::guesses(
            m,
            sizes,
            guess_generator::Inputs {
                flush,
                write: is_dependent,
                new: entry,
                latest,
                spanned,
                margin,
                best_weight,
                depth,
            },
        );
        let weighed = weigher::weigher(
            m,
            sizes,
            weigher::Inputs { start, flush, solution, pivot_magnitudes, margin, guess, bound },
        );
        best_weight.drive(weighed.best_weight);

        // A result may flip every pivot and two guessed positions.
        let pivots = pivot_positions.into_iter().zip(weighed.best_pivots.bits());
        let flips = pivots.map(|(position, valid)| Flip { position, valid }).chain(weighed.best_flips).collect();
        let weights = vec![weighed.best_weight.gate(weighed.found)];
        front.finish((weighed.ends, weighed.found), (flips, weights), Some(rank))
    }
}
