//! ORBGRAND's exact word and query count, without its search.
//!
//! Gaussian elimination makes the least reliable independent positions pivots, and only the others
//! are guessed (Xiao Ma, arXiv 2401.16804). With ranks as weights and ORBGRAND's order breaking ties,
//! the lightest codeword is ORBGRAND's. Its query count is its pattern's index in that order.

use super::index::PatternIndex;
use crate::base::cancel;
use crate::base::rows::Rows;
use crate::base::word::set_bits;
use crate::code::{Code, NARROW_CHECKS};
use crate::cores::orbgrand::OrbgrandParams;
use crate::model::fast::column::Column;
use crate::model::fast::elimination::Elimination;
use crate::model::fast::{Boxed, CoreModel, Kernel};
use crate::model::search::{Moment, Search};
use std::sync::Arc;

/// About this many patterns are offered in each step through the sets of guesses.
const OFFERS_IN_A_STEP: u64 = 4;

/// A position that is no pivot: its weight, and the pivots that sum to its column.
#[derive(Clone, Copy)]
struct Guess {
    weight: usize,
    pivots: u64,
}

/// The buffers of one thread. A *weight* is a rank plus the intercept, so it also names a position.
#[derive(Clone, Default)]
struct Solver<C> {
    elimination: Elimination<C>,
    /// The weight of the pivot in each row, in groups of 32.
    pivot_weights: [[u32; 32]; NARROW_CHECKS / 32],
    guesses: Vec<Guess>,
    /// The weights of the guess being tried.
    chosen: Vec<usize>,
    /// The lightest pattern so far as ascending weights, and its total. Until there is one, the limit.
    best: Vec<usize>,
    best_weight: usize,
    candidate: Vec<usize>,
}

impl<C: Column> Solver<C> {
    /// Offers the pattern of the pivots in `flipped` and the guesses in `chosen`, which weigh `guessed`.
    #[inline(always)]
    fn offer(&mut self, flipped: u64, guessed: usize) {
        let count = flipped.count_ones() as usize;
        if guessed + count * (count + 1) / 2 > self.best_weight {
            return;
        }
        let mut pivots = 0;
        for (group, weights) in self.pivot_weights[..C::ROWS / 32].iter().enumerate() {
            let flipped = (flipped >> (32 * group)) as u32;
            for (row, &weight) in weights.iter().enumerate() {
                pivots += if flipped & 1 << row != 0 { weight } else { 0 };
            }
        }
        if guessed + pivots as usize <= self.best_weight {
            self.keep(flipped, guessed + pivots as usize);
        }
    }

    fn keep(&mut self, flipped: u64, weight: usize) {
        self.candidate.clear();
        self.candidate.extend(set_bits(flipped).map(|row| self.pivot_weights.as_flattened()[row] as usize));
        self.candidate.extend(&self.chosen);
        self.candidate.sort_unstable();
        let earlier = || (self.candidate.len(), &self.candidate) < (self.best.len(), &self.best);
        if weight < self.best_weight || self.best.is_empty() || earlier() {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.best_weight = weight;
        }
    }

    /// Offers `chosen` with each guess from `first` on added in turn.
    #[inline(always)]
    fn offer_each(&mut self, first: usize, flipped: u64, guessed: usize) {
        for i in first..self.guesses.len() {
            let guess = self.guesses[i];
            if guessed + guess.weight > self.best_weight {
                break;
            }
            self.chosen.push(guess.weight);
            self.offer(flipped ^ guess.pivots, guessed + guess.weight);
            self.chosen.pop();
        }
    }

    /// Offers every set of two or more guesses that could still win, depth first. Returns its steps.
    #[inline(always)]
    fn offer_sets(&mut self, solution: u64) -> u64 {
        let (mut path, mut next, mut flipped, mut guessed) = (vec![], 0, solution, 0);
        let mut step = 0u64;
        loop {
            step += 1;
            if step.is_multiple_of(1 << 16) && cancel::is_requested() {
                self.chosen.clear();
                return step;
            }
            if let Some(guess) = self.guesses.get(next).filter(|guess| guessed + 2 * guess.weight < self.best_weight) {
                path.push((next + 1, flipped, guessed));
                self.chosen.push(guess.weight);
                (next, flipped, guessed) = (next + 1, flipped ^ guess.pivots, guessed + guess.weight);
                self.offer_each(next, flipped, guessed);
            } else if let Some(before) = path.pop() {
                self.chosen.pop();
                (next, flipped, guessed) = before;
            } else {
                return step;
            }
        }
    }

    /// Eliminates rank by rank, trying single guesses, until a rank alone outweighs the best pattern.
    /// Returns the pivots that sum to the syndrome, if they span it by then.
    #[inline(always)]
    fn eliminate(&mut self, code: &Code, intercept: usize, llrs: &[f32], mut solution: u64) -> Option<u64> {
        let (mut free, mut spanned, mut rank) = (u64::MAX, false, 0);
        while rank < code.n() && rank + intercept < self.best_weight {
            let column = u64::narrow(self.elimination.column(rank, code, llrs));
            rank += 1;
            let fresh = column & free;
            if fresh == 0 {
                self.guesses.push(Guess { weight: rank + intercept, pivots: column });
                if spanned {
                    self.offer_each(self.guesses.len() - 1, solution, 0);
                }
                continue;
            }
            let row = fresh.trailing_zeros();
            solution = self.elimination.pivot(row, column, solution);
            self.pivot_weights.as_flattened_mut()[row as usize] = (rank + intercept) as u32;
            free ^= 1 << row;
            if !spanned && solution & free == 0 {
                spanned = true;
                self.offer(solution, 0);
                self.offer_each(0, solution, 0);
            }
        }
        spanned.then_some(solution)
    }

    /// Does what the plain search does for a word whose hard decision has the nonzero `syndrome`.
    #[inline(always)]
    fn search(&mut self, tables: &Tables, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let OrbgrandParams { intercept, max_weight, .. } = tables.params;
        self.elimination.restart(llrs);
        self.guesses.clear();
        self.best.clear();
        self.best_weight = max_weight;
        // A closure would not be compiled for the caller's instruction set.
        let steps = match self.eliminate(code, intercept, llrs, syndrome) {
            Some(solution) => self.offer_sets(solution),
            None => 0,
        };
        out.effort = Some(OFFERS_IN_A_STEP * steps);
        let cycles = tables.cycles[self.best_weight];
        if self.best.is_empty() {
            out.end = Moment { queries: tables.index.total(), cycles };
            return;
        }
        self.best.iter_mut().for_each(|weight| *weight -= intercept);
        out.end = Moment { queries: tables.index.of(&self.best, self.best_weight), cycles };
        out.improve(out.end, self.best.iter().map(|&rank| self.elimination.ranking.position(rank - 1)));
    }
}

/// What every thread shares.
struct Tables {
    params: OrbgrandParams,
    index: PatternIndex,
    cycles: Vec<u64>,
}

#[derive(Clone)]
struct Orbgrand<C> {
    tables: Arc<Tables>,
    solver: Solver<C>,
}

impl<C: Column> Orbgrand<C> {
    fn new(n: usize, params: OrbgrandParams) -> Self {
        let (index, cycles) = (PatternIndex::new(n, params), super::cycles_by_weight(n, params));
        Self { tables: Arc::new(Tables { params, index, cycles }), solver: Solver::default() }
    }
}

impl CoreModel for OrbgrandParams {
    fn kernel<C: Column>(self, code: &Code) -> Boxed {
        Boxed::from(Orbgrand::<C>::new(code.n(), self))
    }
}

impl<C: Column> Kernel for Orbgrand<C> {
    type Syndrome = u64;

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        super::search(code, self.tables.params, &self.tables.cycles, llrs, syndrome, out);
    }

    #[inline(always)]
    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        self.solver.search(&self.tables, code, llrs, syndrome, out);
    }
}
