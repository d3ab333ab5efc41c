//! Weighs the empty guess, and tells whether any other could be worth trying.

use super::eliminate::Basis;
use super::{Context, Sizes, weight};
use crate::base::word::set_bits;
use crate::cores::MARGIN_STEPS;
use crate::hdl::{Pipe, Sig, Timed, Track, add_pairs, cat, ports, sum};

ports! {
    struct Inputs<'a> {
        /// from the elimination
        context: Context<'a>,
        /// the sum of the pivots' magnitudes
        pivot_sum: Sig<'a>,
    }
}

ports! {
    struct Partial<'a> {
        /// terms that sum to the weight of the empty guess
        terms: Vec<Sig<'a>>,
        /// the margin, and later the least weights of a single guess and of a pair with the margin added
        limits: Vec<Sig<'a>>,
        /// the empty guess gives no codeword
        impossible: Sig<'a>,
    }
}

ports! {
    pub struct Triaged<'a> {
        /// what a search needs
        context: Context<'a>,
        /// the weight of the empty guess
        weight: Sig<'a>,
        /// a single guess could be lighter by more than the margin
        needs_search: Sig<'a>,
        /// a pair could be, if the best word weighs more than this
        hard_above: Option<Sig<'a>>,
    }
}

pub fn triage<'a>(track: Track<'a>, sizes: Sizes, basis: Timed<Basis<'a>>) -> Timed<Triaged<'a>> {
    let params = sizes.params;
    let Basis { pivots, filled, pivot_sum, transform, solution, left } = basis.value.clone();
    let context = Context {
        pivot_magnitudes: pivots.iter().map(|pivot| pivot.magnitude).collect(),
        filled: cat(filled),
        transform,
        solution,
        anchors: left.into_iter().map(|candidate| candidate.place).collect(),
    };
    let doc = "Weighs the empty guess, and tells whether the word needs a search.";
    track.child(
        "triage",
        doc,
        basis.with(Inputs { context, pivot_sum }),
        |m, track, Inputs { mut context, pivot_sum }| {
            let mut pipe = Pipe::new(track, params.steps_per_cycle);
            let (fraction_bits, width) = (MARGIN_STEPS.ilog2() as usize, sizes.weight_bits());
            let scaled = set_bits(params.margin as u64).map(|i| pivot_sum.shift_up(i)).chain([m.lit(1, 0)]);
            let margin = sum(scaled, width + fraction_bits).slice(fraction_bits, width);

            let mut terms = context.flipped_magnitudes(context.solution);
            let (mut limits, mut impossible) = (vec![margin], context.cannot_flip(context.solution));
            for step in 0.. {
                if step == 1 {
                    let least = pipe.input("least", sizes.layout.magnitudes.value(m, context.anchors[0].magnitude));
                    limits = [least, least.shift_up(1)].map(|guessed| sum([guessed, limits[0]], width)).into();
                }
                Partial { terms, limits, impossible } =
                    pipe.step(&format!("sum{step}"), Partial { terms: add_pairs(&terms), limits, impossible });
                if step > 0 && terms.len() == 1 {
                    break;
                }
            }
            let weight = weight(sizes, terms[0], impossible);
            context.anchors.truncate(params.pair_searches);
            let triaged = Triaged {
                context: pipe.input("context", context),
                weight,
                needs_search: limits[0].resize(width + 1).below(weight),
                hard_above: (params.pair_searches > 0).then_some(limits[1]),
            };
            let triaged = pipe.step("compared", triaged);
            pipe.finish(triaged)
        },
    )
}
