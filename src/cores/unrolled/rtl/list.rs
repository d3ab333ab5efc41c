//! For the soft output: weighs the empty guess and every single one exactly, and finds each position's rival there.
//!
//! A position's *rival* is the lightest listed word that differs there from the best one. For a position that is no pivot,
//! that is its own guess, or else the runner-up. For a pivot it takes a search of the whole list.

use super::eliminate::Basis;
use super::rank::flipped_pivots;
use super::{Place, Sizes, weight};
use crate::code::Code;
use crate::hdl::{Builder, Pipe, Ports, Sig, Timed, Track, add_pairs, any, bits_for, cat, ports};
use crate::rtl::flips::{self, Flip};

/// The bits of the magnitude of a soft output.
pub const MARGIN_BITS: usize = 7;

ports! {
    pub struct Inputs<'a> {
        /// each row's pivot
        pivots: Vec<Place<'a>>,
        /// the rows that have one
        filled: Sig<'a>,
        /// the pivots that sum to a unit vector
        transform: Vec<Sig<'a>>,
        /// the pivots that sum to the syndrome
        solution: Sig<'a>,
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
    }
}

impl<'a> Inputs<'a> {
    pub fn new(basis: &Basis<'a>, magnitudes: Vec<Sig<'a>>) -> Self {
        let Basis { pivots, filled, transform, solution, .. } = basis.clone();
        Self { pivots, filled: cat(filled), transform, solution, magnitudes }
    }
}

ports! {
    /// How much heavier a word is than the best. Once packed, a smaller one is lighter.
    pub struct Excess<'a> {
        /// the weight over the best word's, saturated
        margin: Sig<'a>,
        /// there is no such word
        is_missing: Sig<'a>,
    }
}

ports! {
    pub struct Ruling<'a> {
        /// of the position's rival
        rival: Excess<'a>,
        /// the best word flips the position
        is_flipped: Sig<'a>,
    }
}

ports! {
    pub struct Rulings<'a> {
        /// one for each position
        positions: Vec<Ruling<'a>>,
        /// the weight of the best word, below a bit that is set if there is none
        best_weight: Sig<'a>,
        /// every row has a pivot
        is_complete: Sig<'a>,
    }
}

ports! {
    struct Guess<'a> {
        /// the summed flipped magnitudes, below a bit that is set if there is no such codeword
        weight: Sig<'a>,
        /// the rows whose pivots it flips
        rows: Sig<'a>,
        /// its position, or n for the empty guess
        index: Sig<'a>,
    }
}

ports! {
    /// A guess whose weight is being added up.
    struct Sum<'a> {
        /// terms that sum to its weight
        terms: Vec<Sig<'a>>,
        /// the rows whose pivots it flips
        rows: Sig<'a>,
        /// there is no such codeword
        impossible: Sig<'a>,
    }
}

/// For each row: n bits, of which that of its pivot is set.
fn pivot_masks<'a>(m: &'a Builder, n: usize, (pivots, filled): (&[Place<'a>], Sig<'a>), first: usize) -> Vec<Sig<'a>> {
    let mask =
        |(row, position)| flips::select(n, flips::decode(m, n, first + row, Flip { position, valid: filled.bit(row) }));
    pivots.iter().map(|pivot| pivot.position).enumerate().map(mask).collect()
}

/// Every single guess, and last the empty one.
fn guesses<'a>(m: &'a Builder, pipe: &mut Pipe<'a>, sizes: Sizes, code: &Code, inputs: &Inputs<'a>) -> Vec<Guess<'a>> {
    let n = sizes.layout.n;
    let mut rows = flipped_pivots(pipe, code, &inputs.transform, inputs.solution);
    let Inputs { pivots, filled, solution, magnitudes, .. } = pipe.input("waiting", inputs.clone());
    rows.push(solution);

    // A pivot is no guess: it would only undo its own flip.
    let is_pivot = any(pivot_masks(m, n, (&pivots, filled), 0)).resize(n + 1);
    let unweighed = |(j, rows): (usize, Sig<'a>)| {
        let flipped = pivots.iter().zip(rows.bits()).map(|(pivot, flipped)| pivot.magnitude.gate(flipped));
        let own = magnitudes.get(j).map_or(pivots[0].magnitude.lit(0), |&own| sizes.layout.magnitudes.value(m, own));
        Sum { terms: flipped.chain([own]).collect(), rows, impossible: (rows & !filled).any() | is_pivot.bit(j) }
    };
    let mut sums: Vec<_> = rows.into_iter().enumerate().map(unweighed).collect();
    while sums[0].terms.len() > 1 {
        sums.iter_mut().for_each(|sum| sum.terms = add_pairs(&sum.terms));
        sums = pipe.step(&format!("sum_of_{}", sums[0].terms.len()), sums);
    }
    let guess = |(j, Sum { terms, rows, impossible }): (usize, Sum<'a>)| Guess {
        weight: weight(sizes, terms[0], impossible),
        rows,
        index: m.lit(bits_for(n), j),
    };
    sums.into_iter().enumerate().map(guess).collect()
}

/// The first of the lightest items in each of the `groups`, which have equally many.
fn tournaments<'a, T: Ports<'a>>(
    pipe: &mut Pipe<'a>,
    name: &str,
    mut groups: Vec<Vec<T>>,
    weight: fn(&T) -> Sig<'a>,
) -> Vec<T> {
    let game = |pair: &[T]| match pair {
        [first, second] => {
            let second_wins = weight(second).below(weight(first));
            first.clone().packed(|bits| second_wins.mux(second.clone().pack(), bits).named(format!("{name}_winner")))
        }
        _ => pair[0].clone(),
    };
    while groups[0].len() > 1 {
        let name = format!("{name}_of_{}", groups[0].len());
        groups = pipe.step(&name, groups.iter().map(|group| group.chunks(2).map(game).collect()).collect());
    }
    groups.into_iter().flatten().collect()
}

ports! {
    /// A guess beside the best one.
    struct Comparison<'a> {
        /// its own
        excess: Excess<'a>,
        /// the rows in which the two differ, below a bit that is set unless it is the best
        differences: Sig<'a>,
    }
}

/// Compares each guess with the best, whose rows are zero if there is no codeword at all. Returns that one too.
fn compare<'a>(pipe: &mut Pipe<'a>, guesses: Vec<Guess<'a>>) -> (Guess<'a>, Vec<Comparison<'a>>) {
    let top = guesses[0].weight.width() - 1;
    let weighed = pipe.mark(guesses.clone());
    let best = tournaments(pipe, "best", vec![guesses], |guess| guess.weight).remove(0);
    let comparison = |guess: Guess<'a>| Comparison {
        excess: Excess {
            margin: guess.weight.resize(top) - best.weight.resize(top),
            is_missing: guess.weight.bit(top),
        },
        differences: cat([guess.rows ^ best.rows, !best.index.equals(guess.index)]),
    };
    let comparisons: Vec<_> = pipe.recall("guess", weighed).into_iter().map(comparison).collect();
    let best = Guess { rows: best.rows.gate(!best.weight.bit(top)), ..best };
    let (best, mut comparisons) = pipe.step("compared", (best, comparisons));
    comparisons.iter_mut().for_each(|one| one.excess.margin = one.excess.margin.saturate(MARGIN_BITS));
    (best, comparisons)
}

/// The rival of each row's pivot, and last the runner-up. A guess takes part where it differs from the best.
fn rivals<'a>(pipe: &mut Pipe<'a>, comparisons: &[Comparison<'a>]) -> Vec<Excess<'a>> {
    let entrants = |place: usize| {
        let entrant = |one: &Comparison<'a>| Excess {
            is_missing: one.excess.is_missing | !one.differences.bit(place),
            ..one.excess
        };
        comparisons.iter().map(entrant).collect::<Vec<_>>()
    };
    let groups = pipe.step("entrant", (0..comparisons[0].differences.width()).map(entrants).collect());
    tournaments(pipe, "rival", groups, |excess| excess.clone().pack())
}

ports! {
    struct Sorted<'a> {
        /// what holds for each position if it is no pivot
        of_guesses: Rulings<'a>,
        /// what holds for each row's pivot
        of_pivots: Vec<Ruling<'a>>,
        /// where that pivot is, one-hot
        masks: Vec<Sig<'a>>,
    }
}

pub fn list<'a>(track: Track<'a>, sizes: Sizes, code: &Code, inputs: Timed<Inputs<'a>>) -> Timed<Rulings<'a>> {
    let (params, n, checks) = (sizes.params, sizes.layout.n, sizes.layout.checks);
    track.child("list", "Weighs every single guess, and finds each position's rival.", inputs, |m, track, inputs| {
        let mut pipe = Pipe::new(track, params.steps_per_cycle);
        let guesses = guesses(m, &mut pipe, sizes, code, &inputs);
        let (best, comparisons) = compare(&mut pipe, guesses);
        let compared = pipe.mark(());
        let mut rivals = rivals(&mut pipe, &comparisons);
        let runner_up = rivals.remove(checks).pack();

        let own = |one: Comparison<'a>| (one.excess, !one.differences.bit(checks));
        let (best, own) =
            pipe.recall("own", compared.with((best, Vec::from_iter(comparisons.into_iter().take(n).map(own)))));
        let of_guess = |(excess, is_best): (Excess<'a>, Sig<'a>)| Ruling {
            rival: excess.packed(|own| is_best.mux(runner_up, own).named("rival_of_guess")),
            is_flipped: is_best & !best.weight.bit(sizes.weight_bits()),
        };
        let Inputs { pivots, filled, .. } = pipe.input("waiting_late", inputs);
        let sorted = Sorted {
            of_guesses: Rulings {
                positions: own.into_iter().map(of_guess).collect(),
                best_weight: best.weight,
                is_complete: !(!filled).any(),
            },
            of_pivots: rivals
                .into_iter()
                .zip(best.rows.bits())
                .map(|(rival, is_flipped)| Ruling { rival, is_flipped })
                .collect(),
            masks: pivot_masks(m, n, (&pivots, filled), checks),
        };
        let Sorted { of_guesses: mut rulings, of_pivots, masks } = pipe.step("sorted", sorted);

        for (j, ruling) in rulings.positions.iter_mut().enumerate() {
            let is_pivot: Vec<Sig> = masks.iter().map(|mask| mask.bit(j)).collect();
            let of_pivot = any(of_pivots.iter().zip(&is_pivot).map(|(ruling, &is)| ruling.clone().pack().gate(is)));
            *ruling = ruling
                .clone()
                .packed(|of_guess| (of_pivot | of_guess.gate(!any(is_pivot).named("is_pivot"))).named("ruling"));
        }
        let rulings = pipe.step("ruled", rulings);
        pipe.finish(rulings)
    })
}
