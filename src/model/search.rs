//! The record of one search, from which the word at any moment of termination follows.

use super::evidence::Judge;
use super::soft::List;
use crate::base::word::Word;
use crate::params::Timing;
use std::ops::Range;

/// A point in a search, on both clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub queries: u64,
    /// Cycles of the hardware core since its start.
    pub cycles: u64,
}

/// Turns a [`Moment`] into cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    pub timing: Timing,
    /// α: queries per cycle under ideal timing.
    pub alpha: u64,
}

impl Pace {
    pub const RTL: Self = Self { timing: Timing::Rtl, alpha: 1 };
    /// That of the core which the paper cites, D1 of Ji et al.
    pub const PAPER: Self = Self { timing: Timing::Ideal, alpha: 4 };

    #[inline]
    pub fn cycles(self, moment: Moment) -> u64 {
        match self.timing {
            Timing::Ideal => moment.queries.div_ceil(self.alpha),
            Timing::Rtl => moment.cycles,
        }
    }
}

/// A codeword that was the best so far.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// When it became so.
    pub at: Moment,
    /// The positions that it flips in the hard decision.
    pub flips: &'a [usize],
    pub evidence: Option<f64>,
    pub rejected: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Search {
    /// The word's place in a set of codes.
    pub member: usize,
    pub hard: Word,
    pub end: Moment,
    /// The core has ended a search that it could not take as far as it promises.
    pub is_cut_short: bool,
    /// The steps that the model took, where those are far fewer than the cycles of the core.
    pub effort: Option<u64>,
    /// Where the core gives soft output.
    pub list: Option<List>,
    /// A codeword with more flips is rejected.
    max_flips: Option<usize>,
    /// Each codeword that was the best so far: when it became so, and its part of `flips`.
    steps: Vec<(Moment, Range<usize>)>,
    flips: Vec<usize>,
    /// Where evidence is asked for: that of each step, and the threshold.
    evidence: Option<(Vec<f64>, Option<f64>)>,
}

impl Search {
    /// An empty record for words of `n` bits.
    pub fn new(n: usize, max_flips: Option<usize>) -> Self {
        Self { hard: Word::zeros(n), max_flips, ..Self::default() }
    }

    /// Begins the record for a word whose hard decision is already in `hard`.
    #[inline]
    pub(crate) fn restart(&mut self) {
        (self.is_cut_short, self.effort) = (false, None);
        self.steps.clear();
        self.flips.clear();
    }

    #[inline]
    pub(crate) fn improve(&mut self, at: Moment, flips: impl IntoIterator<Item = usize>) {
        let first = self.flips.len();
        self.flips.extend(flips);
        self.steps.push((at, first..self.flips.len()));
    }

    /// For a search whose position i was position `order[i]` of the word.
    #[inline]
    pub(crate) fn renumber(&mut self, order: &[usize]) {
        self.flips.iter_mut().for_each(|position| *position = order[*position]);
        self.list.iter_mut().for_each(|list| list.renumber(order));
    }

    /// For a core whose ranks come this many `cycles` later. A word that is a codeword as it stands needs no rank.
    #[inline]
    pub(crate) fn delay(&mut self, cycles: u64) {
        if cycles > 0 && self.end.cycles > 1 {
            self.steps.iter_mut().map(|(at, _)| at).chain([&mut self.end]).for_each(|at| at.cycles += cycles);
        }
    }

    /// Ends the search of a word that is a codeword as it stands.
    #[inline]
    pub(crate) fn end_clean(&mut self) {
        self.end = Moment { queries: 1, cycles: 1 };
        self.improve(self.end, []);
    }

    /// Adds the evidence for each step of a finished search, or with no judge drops it.
    #[inline]
    pub(crate) fn weigh(&mut self, judge: Option<&Judge>, llrs: &[f32]) {
        self.evidence = judge.map(|judge| {
            let ceiling = judge.ceiling(llrs);
            let bits = self.steps.iter().map(|(_, range)| judge.evidence(ceiling, llrs, &self.flips[range.clone()]));
            (bits.collect(), judge.threshold())
        });
    }

    pub fn is_weighed(&self) -> bool {
        self.evidence.is_some()
    }

    /// Each improvement in turn.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> {
        self.steps.iter().enumerate().map(|(i, (at, range))| {
            let evidence = self.evidence.as_ref().map(|(bits, _)| bits[i]);
            let threshold = self.evidence.as_ref().and_then(|&(_, threshold)| threshold);
            let rejected = evidence.zip(threshold).is_some_and(|(bits, least)| bits < least)
                || self.max_flips.is_some_and(|most| range.len() > most);
            Step { at: *at, flips: &self.flips[range.clone()], evidence, rejected }
        })
    }
}

/// The positions from the least reliable up, the lower one first on a tie.
pub fn rank(llrs: &[f32]) -> Vec<usize> {
    let key = |(position, llr): (usize, &f32)| u64::from(llr.abs().to_bits()) << 16 | position as u64;
    let mut keys: Vec<u64> = llrs.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| (key & 0xffff) as usize).collect()
}
