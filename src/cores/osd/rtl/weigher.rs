//! Weighs the set by itself and with each group's winner, exactly, and keeps the lightest codeword so far.

use super::Sizes;
use super::set_adder::Sums;
use crate::hdl::{Builder, Ports, Sig, Timed, any, bits_for, cat, ports, sum};
use crate::rtl::eliminator::Entry;
use crate::rtl::flips::Flip;
use crate::rtl::tournament::tournament;

/// The magnitudes that the first of the two cycles of addition adds up in one sum.
const TERMS_PER_SUM: usize = 8;

ports! {
    struct Inputs<'a> {
        /// forget the best codeword
        start: Sig<'a>,
        /// empty the pipeline; also set with start
        flush: Sig<'a>,
        /// the magnitude of a row's pivot
        pivot_magnitudes: Vec<Sig<'a>>,
        /// the set
        sums: Sums<'a>,
        /// it could win; this comes one cycle after it
        hopeful: Sig<'a>,
        /// a group's winner, which comes later still
        winners: Vec<Entry<'a>>,
        /// that group has one
        exists: Vec<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// there is a codeword
        found: Sig<'a>,
        /// its weight; all ones while there is none
        best_weight: Sig<'a>,
        /// the pivots that it flips
        best_pivots: Sig<'a>,
        /// a guessed position that it flips
        best_flips: Vec<Flip<'a>>,
        /// a hopeful step has yet to be compared with it
        in_flight: Sig<'a>,
    }
}

ports! {
    /// A codeword that is made from the set.
    struct Guess<'a> {
        /// the pivots that it flips
        pivots: Sig<'a>,
        /// the position that it adds to the set
        last: Flip<'a>,
    }
}

ports! {
    struct Candidate<'a> {
        /// all ones if there is no such codeword
        weight: Sig<'a>,
        /// the codeword
        guess: Guess<'a>,
    }
}

/// Weighs a `guess` whose guessed positions weigh `guessed`, if it `exists`.
fn weigh<'a>(
    m: &'a Builder,
    name: &str,
    pivot_magnitudes: &[Sig<'a>],
    guess: Timed<Guess<'a>>,
    [guessed, exists]: [Sig<'a>; 2],
) -> Timed<Candidate<'a>> {
    let name = |what: &str| format!("{name}_{what}");
    let exists = guess.with(exists);
    let guessed = m.stage(&name("guessed"), guessed);
    let guess = m.registered(&name("guess"), guess);
    let flipped = pivot_magnitudes.iter().zip(guess.value.pivots.bits()).map(|(magnitude, is)| magnitude.gate(is));
    let part_bits = bits_for(TERMS_PER_SUM << pivot_magnitudes[0].width()).min(guessed.width());
    let flipped: Vec<Sig> = flipped.collect();
    let parts = flipped.chunks(TERMS_PER_SUM).map(|terms| sum(terms.iter().copied(), part_bits)).chain([guessed]);
    let parts = m.registered(&name("part"), guess.with(parts.collect::<Vec<_>>()));
    let is_missing = cat(vec![!m.align(&name("exists"), exists, &parts); guessed.width()]);
    let weight = m.registered(&name("weight"), parts.map(|parts| sum(parts, guessed.width()) | is_missing));
    weight.with(Candidate { weight: weight.value, guess: m.align(&name("weighing"), guess, &weight) })
}

/// The cycles of the inputs count from one origin.
pub fn weigher<'a>(
    m: &'a Builder,
    sizes: Sizes,
    (start, flush): (Sig<'a>, Sig<'a>),
    pivot_magnitudes: Vec<Sig<'a>>,
    (sums, hopeful): (Timed<Sums<'a>>, Timed<Sig<'a>>),
    winners: Timed<(Vec<Entry<'a>>, Vec<Sig<'a>>)>,
) -> Outputs<'a> {
    let (summed, checked, fetched) = (sums.with(()), hopeful.with(()), winners.with(()));
    let (sums, hopeful, (winners, exists)) = (sums.value, hopeful.value, winners.value);
    let inputs = Inputs { start, flush, pivot_magnitudes, sums, hopeful, winners, exists };
    m.child(
        "weigher",
        "Weighs the set and the winners exactly, and keeps the lightest codeword.",
        inputs,
        |m, inputs| {
            let Inputs { start, flush, pivot_magnitudes, sums, hopeful, winners, exists } = inputs;
            let Sums { pivots, weight, flips, .. } = m.align("set", summed.with(sums), &fetched);
            let nothing = Entry { pivots: pivots.lit(0), magnitude: m.lit(1, 0), position: winners[0].position.lit(0) };
            let with_winner =
                |(group, (entry, exists)): (usize, (Entry<'a>, Sig<'a>))| (format!("group{group}"), entry, exists, 1);
            let candidate = |(name, entry, exists, is_flip): (String, Entry<'a>, Sig<'a>, usize)| {
                let last = Flip { position: entry.position, valid: m.lit(1, is_flip) };
                let guessed = sum([weight, entry.magnitude], sizes.weight_bits);
                weigh(
                    m,
                    &name,
                    &pivot_magnitudes,
                    fetched.with(Guess { pivots: pivots ^ entry.pivots, last }),
                    [guessed, exists],
                )
            };
            let all = [("alone".into(), nothing, m.lit(1, 1), 0)]
                .into_iter()
                .chain(winners.into_iter().zip(exists).enumerate().map(with_winner));
            let candidates: Vec<Timed<Candidate>> = all.map(candidate).collect();
            let candidates = candidates[0].with(candidates.iter().map(|one| one.value.clone()).collect());
            let lightest = tournament(m, "lightest", candidates, |a, b| a.weight.below(b.weight));

            let hopeful = m.align_flushed("hopeful", flush, checked.with(hopeful), &lightest);
            let flips = m.align("members", fetched.with(flips), &lightest);
            let Candidate { weight, guess } = lightest.value;
            let best = m.reg("best_weight", sizes.weight_bits);
            let better = (hopeful[hopeful.len() - 1] & !flush & weight.below(best)).named("better");
            best.when(start, !best.lit(0)).when(better, weight);
            let kept = |name: &str, value: Sig<'a>| m.reg(name, value.width()).clear(start).when(better, value);
            Outputs {
                found: kept("has_codeword", m.lit(1, 1)),
                best_weight: best,
                best_pivots: kept("best_pivots", guess.pivots),
                best_flips: [flips, vec![guess.last]].concat().packed(|flips| kept("best_flips", flips)),
                in_flight: any(hopeful[1..].iter().copied()),
            }
        },
    )
}
