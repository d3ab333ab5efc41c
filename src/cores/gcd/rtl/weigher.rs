//! The lanes: each turns a guess into a codeword and weighs it. The lightest so far is kept.

use super::Sizes;
use super::guess_generator::{BOUND_LATENCY, Bound, Guess};
use crate::hdl::{Builder, Ports, Sig, Timed, bits_for, index_bits, ports, sum};
use crate::rtl::flips::Flip;
use crate::rtl::tournament::tournament;

/// Magnitudes that one pipeline stage adds up.
const TERMS_PER_STAGE: usize = 6;

ports! {
    pub struct Inputs<'a> {
        /// forget the best codeword
        start: Sig<'a>,
        /// empty the pipeline and the lanes; also set with start
        flush: Sig<'a>,
        /// the pivots that sum to the syndrome
        solution: Sig<'a>,
        /// the magnitude of a row's pivot
        pivot_magnitudes: Vec<Sig<'a>>,
        /// the stopping margin
        margin: Sig<'a>,
        /// from the guess generator
        guess: Guess<'a>,
        /// from the guess generator
        bound: Bound<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// no later guess needs weighing
        ends: Sig<'a>,
        /// there is a codeword
        found: Sig<'a>,
        /// its weight; all ones while there is none
        best_weight: Sig<'a>,
        /// the pivots that it flips
        best_pivots: Sig<'a>,
        /// the guessed positions that it flips
        best_flips: Vec<Flip<'a>>,
    }
}

ports! {
    #[derive(Copy)]
    struct Candidate<'a> {
        /// the weight of a codeword
        weight: Sig<'a>,
        /// the lane that it came from
        lane: Sig<'a>,
    }
}

pub fn weigher<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Weighs one guess per lane and cycle, and keeps the lightest codeword.";
    m.part(("weigher", "weigher"), doc, inputs, |m, inputs| {
        let Inputs { start, flush, solution, pivot_magnitudes, margin, guess, bound } = inputs;
        let Guess { valid, capture, pivots, magnitude, flip } = guess;
        let (Sizes { lanes, weight_bits, .. }, magnitude_bits) = (sizes, magnitude.width());

        let offset = (solution ^ pivots).named("offset");
        let partial_bits = bits_for((TERMS_PER_STAGE + 1) << magnitude_bits).min(weight_bits);
        // A lane finds the flipped pivots, adds their magnitudes in groups, and adds the groups.
        let weigh = |lane: usize| {
            let name = |what: &str| format!("lane{lane}_{what}");
            let keep = |what, value: Sig<'_>| m.reg(name(what), value.width()).clear(flush);
            let kept_pivots = keep("pivots", pivots).when(capture.bit(lane), pivots);
            let kept_magnitude = keep("magnitude", magnitude).when(capture.bit(lane), magnitude);
            let flipped = m.registered(&name("flipped"), Timed::at(0, offset ^ kept_pivots));
            let guessed = Timed::at(0, sum([kept_magnitude, magnitude], magnitude_bits + 1));
            let guessed = m.align(&name("guessed"), guessed, &flipped);
            let parts = flipped.map(|flipped| {
                let terms =
                    pivot_magnitudes.iter().zip(flipped.bits()).map(|(magnitude, flipped)| magnitude.gate(flipped));
                let terms: Vec<Sig> = terms.chain([guessed]).collect();
                terms.chunks(TERMS_PER_STAGE).map(|group| sum(group.to_vec(), partial_bits)).collect::<Vec<_>>()
            });
            let weight = m.registered(&name("part"), parts).map(|parts| sum(parts, weight_bits));
            m.registered(&name("weight"), weight)
                .map(|weight| Candidate { weight, lane: m.lit(index_bits(lanes), lane) })
        };
        let weighed: Vec<Timed<Candidate>> = (0..lanes).map(weigh).collect();
        let candidates = weighed[0].with(weighed.iter().map(|lane| lane.value).collect());
        let Timed { value: Candidate { weight, lane }, cycle: latency } =
            tournament(m, "best", candidates, |a, b| a.weight.below(b.weight));

        // Only weights go down the lanes. The winner is rebuilt from a delayed copy of the entries.
        let late_flag =
            |name: &str, cycles, value| (0..cycles).fold(value, |v, i| m.flushed(format!("{name}_{i}"), flush, v));
        let entry = (pivots, flip).packed(|entry| m.delay_by("entry_", latency, entry));
        let late_capture = late_flag("capture", latency, capture);
        let (partner_pivots, partner_flip) = entry.clone().packed(|entry| {
            let keep =
                |lane| m.reg(format!("partner_{lane}"), entry.width()).clear(flush).when(late_capture.bit(lane), entry);
            let mut partners: Vec<Sig> = (0..lanes).map(keep).collect();
            for bit in 0..lanes.ilog2() as usize {
                partners = partners.chunks(2).map(|pair| lane.bit(bit).mux(pair[1], pair[0])).collect();
            }
            partners[0].named("partner")
        });

        let best = m.reg("lightest", weight_bits);
        let better = (late_flag("guess", latency, valid) & !flush & weight.below(best)).named("better");
        best.when(start, !best.lit(0)).when(better, weight);
        let kept = |name: &str, value: Sig<'a>| m.reg(name, value.width()).clear(start).when(better, value);

        // The bound is compared in the same cycle as its guess. Adding the margin takes the last cycle of its wait.
        let wait = latency - BOUND_LATENCY;
        let limit = m.delay("limit", m.delay_by("bound_", wait - 1, bound.weight).resize(weight_bits) + margin);
        let settled = m.delay_by("exhausted_", wait, bound.is_final) | !limit.below(best);
        Outputs {
            ends: late_flag("bounded", wait, bound.known) & settled,
            found: kept("has_codeword", m.lit(1, 1)),
            best_weight: best,
            best_pivots: kept("kept_pivots", solution ^ entry.0 ^ partner_pivots),
            best_flips: vec![entry.1, partner_flip].packed(|flips| kept("kept_flips", flips)),
        }
    })
}
