//! The rough ranking's count of the reliable pivots that each guess flips.

use crate::cores::unrolled::UnrolledParams;
use crate::hdl::{Pipe, Sig, cat, ports};

ports! {
    /// Counts that stop at 3, side by side.
    struct Tallies<'a> {
        /// their lower bits
        low: Sig<'a>,
        /// their upper bits
        high: Sig<'a>,
    }
}

impl<'a> Tallies<'a> {
    fn halves(self) -> [Self; 2] {
        let half = self.low.width() / 2;
        [0, half].map(|at| Self { low: self.low.slice(at, half), high: self.high.slice(at, half) })
    }

    /// Adds the upper half to the lower one.
    fn folded(self) -> Self {
        let [a, b] = self.halves();
        let is_large = (a.high | b.high).named("is_large");
        let low = (a.low ^ b.low) | (a.high & b.high) | (is_large & a.low);
        Self { low: low.named("tally_low"), high: (is_large | (a.low & b.low)).named("tally_high") }
    }

    /// The sum of the last two, less 1, from 0 to 3.
    fn less_one(self) -> Self {
        let ([a, b], Self { low, high }) = (self.clone().halves(), self.folded());
        let is_over = (a.high & b.high) | (a.low & b.low & (a.high | b.high));
        Self { low: (high & !low) | is_over, high: high & low }
    }
}

/// The score of each word. Its even and its odd bits are each counted up to 3, which takes a pair of
/// look-up tables for each addition. Any bit above the counted ones gives the worst score. With `in_two_steps`, a step ends before the last addition.
pub fn scores<'a>(pipe: &mut Pipe<'a>, params: UnrolledParams, in_two_steps: bool, words: &[Sig<'a>]) -> Vec<Sig<'a>> {
    let halves = |word: &Sig<'a>| {
        let counted = params.rough_rows;
        let low =
            if counted == 0 { word.lit(0) } else { word.resize(counted) }.resize(counted.next_power_of_two().max(2));
        (1..low.width().ilog2()).fold(Tallies { low, high: low.lit(0) }, |tallies, _| tallies.folded())
    };
    let fails = |word: &Sig<'a>| {
        let unsolved = word.width() - params.rough_rows;
        (unsolved > 0).then(|| word.slice(params.rough_rows, unsolved).any().named("fails_a_check"))
    };
    let halves: Vec<(Tallies, _)> = words.iter().map(|word| (halves(word), fails(word))).collect();
    let halves = if in_two_steps { pipe.step("half_count", halves) } else { halves };
    let score = |(halves, fails): (Tallies<'a>, Option<Sig<'a>>)| {
        let Tallies { low, high } = if params.rough_offset() == 1 { halves.less_one() } else { halves.folded() };
        match fails {
            Some(fails) if params.rough_rows == 0 => fails,
            _ => cat([low, high].map(|bit| fails.map_or(bit, |fails| bit | fails))),
        }
    };
    pipe.step("count", halves.into_iter().map(score).collect())
}
