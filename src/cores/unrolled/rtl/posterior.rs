//! Turns each position's rival into its LLR.

use super::Sizes;
use super::list::{Excess, MARGIN_BITS, Ruling, Rulings};
use crate::hdl::{Pipe, Sig, Timed, Track, cat, ports};

ports! {
    pub struct Inputs<'a> {
        /// from the list of single guesses
        list: Rulings<'a>,
        /// the hard decision
        hard: Sig<'a>,
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
        /// the word that the search found
        word: Sig<'a>,
        /// its weight, below a bit that is set if it is no codeword
        weight: Sig<'a>,
    }
}

ports! {
    /// The search's word beside the list's best.
    struct Pair<'a> {
        /// how much lighter it is
        gain: Sig<'a>,
        /// it is lighter
        wins: Sig<'a>,
        /// the list has no codeword
        had_none: Sig<'a>,
    }
}

/// The rulings once the search's word has joined the list. Only a pair can be lighter than the list's best. That best
/// is then the rival wherever the two differ, and every other rival falls further behind.
fn with_pair<'a>(pipe: &mut Pipe<'a>, inputs: &Inputs<'a>) -> Vec<Ruling<'a>> {
    let (top, best) = (inputs.weight.width() - 1, inputs.list.best_weight);
    let wins = !inputs.weight.bit(top) & inputs.weight.below(best);
    let gain = (best.resize(top) - inputs.weight.resize(top)).saturate(MARGIN_BITS).gate(wins);
    let Pair { gain, wins, had_none } = pipe.step("pair", Pair { gain, wins, had_none: best.bit(top) });
    let Inputs { list: Rulings { positions, .. }, word, hard, .. } = pipe.input("early", inputs.clone());
    let revise = |(Ruling { rival, is_flipped }, flip): (Ruling<'a>, Sig<'a>)| {
        let differs = (wins & (flip ^ is_flipped)).named("differs");
        let margin = rival.margin.gate(!differs).resize(MARGIN_BITS + 1) + gain.resize(MARGIN_BITS + 1);
        let rival = Excess {
            margin: margin.named("new_margin").saturate(MARGIN_BITS),
            is_missing: differs.mux(had_none, rival.is_missing),
        };
        Ruling { rival, is_flipped: is_flipped ^ differs }
    };
    pipe.step("revised", positions.into_iter().zip((word ^ hard).bits()).map(revise).collect())
}

/// A two's-complement byte for each position.
pub fn posterior<'a>(track: Track<'a>, sizes: Sizes, inputs: Timed<Inputs<'a>>) -> Timed<Sig<'a>> {
    track.child("posterior", "Turns each position's rival into its LLR.", inputs, |m, track, inputs| {
        let mut pipe = Pipe::new(track, sizes.params.steps_per_cycle);
        let rulings =
            if sizes.params.pair_searches > 0 { with_pair(&mut pipe, &inputs) } else { inputs.list.positions.clone() };
        let Inputs { list, hard, magnitudes, .. } = pipe.input("early", inputs);
        let llr = |(j, Ruling { rival, is_flipped }): (usize, Ruling<'a>)| {
            // With no rival a position is certain, unless a missing pivot may be why.
            let own = sizes.layout.magnitudes.value(m, magnitudes[j]).resize(MARGIN_BITS);
            let unrivalled = list.is_complete.mux(!rival.margin.lit(0), own);
            let magnitude = rival.is_missing.mux(unrivalled, rival.margin).resize(MARGIN_BITS + 1);
            let is_one = (hard.bit(j) ^ is_flipped).named("is_one");
            (magnitude ^ cat(vec![is_one; MARGIN_BITS + 1])) + is_one.resize(MARGIN_BITS + 1)
        };
        let llrs = pipe.step("llrs", cat(rulings.into_iter().enumerate().map(llr)));
        pipe.finish(llrs)
    })
}
