//! The record of one search, from which the word at any moment of termination follows.

use super::fast::ranking::sign_bits;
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
    /// What the user's LLRs were multiplied by in front of the decoder.
    pub gain: f64,
    pub hard: Word,
    pub end: Moment,
    /// The core has ended a search that it could not take as far as it promises.
    pub is_cut_short: bool,
    /// A guesser does not believe its best word, as when another is as light.
    pub is_doubted: bool,
    /// The steps that the model took, where those are far fewer than the cycles of the core.
    pub effort: Option<u64>,
    /// Where the core gives soft output.
    pub list: Option<List>,
    /// The erased positions that became pivots, where the core reports that.
    pub erased_pivots: usize,
    /// The first position whose column is the syndrome, and its magnitude, where that is looked for beside the core.
    pub single_error: Option<(usize, f64)>,
    /// Each codeword that was the best so far.
    steps: Vec<Recorded>,
    flips: Vec<usize>,
    is_weighed: bool,
}

/// A [`Step`], whose flips are a part of those of its search.
#[derive(Clone, Debug)]
struct Recorded {
    at: Moment,
    flips: Range<usize>,
    evidence: Option<f64>,
    rejected: bool,
}

impl Search {
    /// An empty record for words of `n` bits.
    pub fn new(n: usize) -> Self {
        Self { hard: Word::zeros(n), ..Self::default() }
    }

    /// Begins the record for a word whose hard decision is already in `hard`.
    #[inline]
    pub(crate) fn restart(&mut self) {
        (self.is_cut_short, self.is_doubted, self.effort, self.single_error) = (false, false, None, None);
        self.steps.clear();
        self.flips.clear();
    }

    #[inline]
    pub(crate) fn improve(&mut self, at: Moment, flips: impl IntoIterator<Item = usize>) {
        let first = self.flips.len();
        self.flips.extend(flips);
        self.steps.push(Recorded { at, flips: first..self.flips.len(), evidence: None, rejected: false });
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
            self.steps.iter_mut().map(|step| &mut step.at).chain([&mut self.end]).for_each(|at| at.cycles += cycles);
        }
    }

    /// Makes the word with a single error, if there is one, the best from the start and until the core has a lighter one.
    #[inline]
    pub(crate) fn offer_single_error(&mut self, llrs: &[f32]) {
        let Some((position, magnitude)) = self.single_error else { return };
        self.steps.retain(|step| weight(llrs, &self.flips[step.flips.clone()]) < magnitude);
        self.improve(Moment::default(), [position]);
        self.steps.rotate_right(1);
    }

    /// Ends the search of a word that is a codeword as it stands.
    #[inline]
    pub(crate) fn end_clean(&mut self) {
        self.end = Moment { queries: 1, cycles: 1 };
        self.improve(self.end, []);
    }

    /// Gives each step of a finished search its evidence, and says whether it is rejected. `verdict` gets its flips, and
    /// whether it is the last.
    #[inline]
    pub(crate) fn judge(&mut self, is_weighed: bool, mut verdict: impl FnMut(&[usize], bool) -> (Option<f64>, bool)) {
        let count = self.steps.len();
        for (number, step) in (1..).zip(&mut self.steps) {
            (step.evidence, step.rejected) = verdict(&self.flips[step.flips.clone()], number == count);
        }
        self.is_weighed = is_weighed;
    }

    /// Rejects whatever the search has before `cycle`. The codeword that it then has becomes a step once more.
    #[inline]
    pub(crate) fn reject_until(&mut self, cycle: u64) {
        let early = self.steps.partition_point(|step| step.at.cycles < cycle);
        if let Some(latest) = self.steps[..early].last().cloned() {
            self.steps[..early].iter_mut().for_each(|step| step.rejected = true);
            self.steps.insert(early, Recorded { at: Moment { cycles: cycle, ..latest.at }, ..latest });
        }
    }

    /// Accepts the last codeword once the search has ended, as one more step.
    pub(crate) fn accept_at_end(&mut self) {
        let last = self.steps.last().cloned();
        self.steps.extend(last.map(|last| Recorded { at: self.end, rejected: false, ..last }));
    }

    pub fn is_weighed(&self) -> bool {
        self.is_weighed
    }

    /// Each improvement in turn.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> {
        self.steps.iter().map(|&Recorded { at, ref flips, evidence, rejected }| Step {
            at,
            flips: &self.flips[flips.clone()],
            evidence,
            rejected,
        })
    }
}

/// A negative LLR means 1.
pub fn hard_decision(llrs: &[f32]) -> Word {
    let mut hard = Word::zeros(llrs.len());
    hard.fill_with(|i| sign_bits(&llrs[64 * i..llrs.len().min(64 * i + 64)]));
    hard
}

/// The summed magnitudes of the `flips`.
#[inline]
pub fn weight(llrs: &[f32], flips: &[usize]) -> f64 {
    flips.iter().map(|&position| f64::from(llrs[position].abs().min(f32::MAX))).sum()
}

/// The positions from the least reliable up, the lower one first on a tie.
pub fn rank(llrs: &[f32]) -> Vec<usize> {
    let key = |(position, llr): (usize, &f32)| u64::from(llr.abs().to_bits()) << 16 | position as u64;
    let mut keys: Vec<u64> = llrs.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| (key & 0xffff) as usize).collect()
}
