//! Passes quickly over the steps of a long search that find nothing, which are nearly all of them.
//!
//! Its loops take no closures, since the compiler often leaves those of the standard library as calls in a tuned copy.

use super::sieve::{CHUNK, Chunk, Sieve};
use super::table::Entry;
use super::walk::Walk;
use super::{Sums, Table};
use crate::base::rows::Rows;
use crate::code::MAX_CHECKS;
use crate::model::fast::weights::RoughWeights;

/// What stays the same for the next so many `sets`, unless one of them finds a better codeword.
#[derive(Clone, Copy)]
pub struct Steady {
    pub sets: usize,
    pub margin: f64,
    pub shown: f64,
    pub best: f64,
    /// How many more times a set's bound has its highest magnitude.
    pub again: f64,
}

/// The sets that were passed over.
#[derive(Default)]
pub struct Skimmed {
    pub sets: usize,
    /// Those up to the last that was hopeful.
    pub up_to_hopeful: usize,
    pub queries: u64,
    pub ends_level: bool,
}

/// The entries, and the sieve of the first of them.
type View<'a, C> = (&'a [Entry<C>], &'a Chunk);

/// What is tabulated of a complete table.
#[derive(Clone, Default)]
pub struct Skimmer {
    sieve: Sieve,
    weights: RoughWeights,
}

impl Skimmer {
    #[inline(always)]
    pub fn prepare<C: Rows>(&mut self, table: &mut Table<C>, best: f64) {
        self.sieve.prepare(table, best);
        let mut magnitudes = [0.0; MAX_CHECKS];
        magnitudes.iter_mut().zip(&table.pivots[..C::ROWS]).for_each(|(rough, &(_, exact))| *rough = exact as f32);
        self.weights.prepare(&magnitudes[..C::ROWS]);
    }

    /// False only if `set` weighs at least `best` in each of these `lanes` of `chunk`.
    #[inline(always)]
    fn may_lanes_beat<C: Rows>(
        &self,
        entries: &[Entry<C>],
        set: Sums<C>,
        (chunk, mut lanes): (usize, u64),
        best: f64,
    ) -> bool {
        while lanes != 0 {
            let index = chunk * CHUNK + lanes.trailing_zeros() as usize;
            let guess = if index == 0 { set } else { set.with(&entries[index]) };
            if self.weights.may_beat(guess.rows, guess.weight, best) {
                return true;
            }
            lanes &= lanes - 1;
        }
        false
    }

    /// False only if `set` weighs at least `best`, both by itself and with any entry above `top`.
    #[inline(always)]
    fn may_beat<C: Rows, const IS_LONG: bool>(
        &self,
        (entries, first_chunk): View<C>,
        set: Sums<C>,
        top: usize,
        best: f64,
    ) -> bool {
        let bound = self.sieve.bound(set.weight, best);
        let lanes = first_chunk.weights::<C>(0, set.gathered, top).within(bound);
        let (mut may_beat, mut next) = (self.may_lanes_beat(entries, set, (0, lanes), best), (top + 1).max(CHUNK));
        while IS_LONG && !may_beat && next < entries.len() && set.weight + entries[next].magnitude <= best {
            let chunk = next / CHUNK;
            let lanes = self.sieve.chunk(chunk).weights::<C>(chunk * CHUNK, set.gathered, top).within(bound);
            may_beat = self.may_lanes_beat(entries, set, (chunk, lanes), best);
            next = (chunk + 1) * CHUNK;
        }
        may_beat
    }

    /// Moves `walk` on within its level, up to the first set that may lead to a better codeword.
    #[inline(always)]
    pub fn skim<C: Rows>(&self, table: &Table<C>, walk: &mut Walk, steady: Steady) -> Skimmed {
        // A table of one chunk has a copy of the loop to itself, which then needs far fewer registers.
        match table.entries.len() {
            0 => Skimmed::default(),
            1..=CHUNK => self.skim_table::<C, false>(table, walk, steady),
            _ => self.skim_table::<C, true>(table, walk, steady),
        }
    }

    #[inline(always)]
    fn skim_table<C: Rows, const IS_LONG: bool>(&self, table: &Table<C>, walk: &mut Walk, steady: Steady) -> Skimmed {
        let (entries, mut skimmed) = (table.entries.as_slice(), Skimmed::default());
        let view = (entries, self.sieve.chunk(0));
        loop {
            let (run, before) = (walk.run(), skimmed.sets);
            let seconds = run.seconds();
            let count = seconds.len().min(steady.sets - before);
            // The highest index falls as the second rises, so the sets past the table come first.
            let (mut second, end) = (seconds.start, seconds.start + count);
            match table.sums(run.stem.indices()) {
                Some(stem) if run.has_second() => {
                    second = second.max((run.budget + 1).saturating_sub(2 * entries.len())).min(end);
                    while second < end
                        && skimmed.passes::<C, IS_LONG>(
                            self,
                            view,
                            (stem.with(&entries[second]), run.top(second)),
                            before + second - seconds.start,
                            steady,
                        )
                    {
                        second += 1;
                    }
                }
                Some(stem) if count > 0 && run.top(0) < entries.len() => {
                    second += usize::from(skimmed.passes::<C, IS_LONG>(self, view, (stem, run.top(0)), before, steady));
                }
                _ => second = end,
            }
            skimmed.sets += second - seconds.start;
            if second < seconds.end {
                walk.pass_tips(second - seconds.start);
                return skimmed;
            }
            if !walk.next_run() {
                return Skimmed { ends_level: true, ..skimmed };
            }
        }
    }
}

impl Skimmed {
    /// Whether a set leads to no better codeword, in which case it is counted. It has the `lower` entries and the one at
    /// `top`, and follows so many `others`.
    #[inline(always)]
    fn passes<C: Rows, const IS_LONG: bool>(
        &mut self,
        skimmer: &Skimmer,
        view @ (entries, _): View<C>,
        (lower, top): (Sums<C>, usize),
        others: usize,
        Steady { margin, shown, best, again, .. }: Steady,
    ) -> bool {
        let set = lower.with(&entries[top]);
        if set.weight + again * entries[top].magnitude + margin < shown {
            if skimmer.may_beat::<C, IS_LONG>(view, set, top, best) {
                return false;
            }
            // The set by itself, and with each entry above it.
            (self.queries, self.up_to_hopeful) = (self.queries + (entries.len() - top) as u64, others + 1);
        }
        true
    }
}
