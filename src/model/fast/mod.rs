//! ORBGRAND's exact word and query count, without its search.
//!
//! Gaussian elimination makes the least reliable independent positions pivots, and only the others
//! are guessed (Xiao Ma, arXiv 2401.16804). With ranks as weights and ORBGRAND's order breaking ties,
//! the lightest codeword is ORBGRAND's. Its query count is its pattern's index in that order.
//!
//! The kernels are loops over fixed-size arrays, inlined into a caller that is compiled once for each
//! instruction set.

mod index;
mod ranking;

use super::search::{Moment, Search};
use crate::code::{Code, MAX_CHECKS};
use crate::config::OrbgrandParams;
use crate::word::set_bits;
pub use index::PatternIndex;
use ranking::Ranking;
pub use ranking::sign_bits;

/// Columns that are eliminated together.
const BLOCK: usize = 32;

/// A position that is no pivot: its weight, and the pivots that sum to its column.
#[derive(Clone, Copy)]
struct Guess {
    weight: usize,
    pivots: u32,
}

/// The buffers of one thread. A *weight* is a rank plus the intercept, so it also names a position.
#[derive(Clone, Default)]
pub struct Solver {
    ranking: Ranking,
    /// The weight of the pivot in each row.
    pivot_weights: [u32; MAX_CHECKS],
    /// The row operations so far: a column with the first bit set takes the second value.
    operations: Vec<(u32, u32)>,
    guesses: Vec<Guess>,
    /// The weights of the guess being tried.
    chosen: Vec<usize>,
    /// The lightest pattern so far as ascending weights, and its total. Until there is one, the limit.
    best: Vec<usize>,
    best_weight: usize,
    candidate: Vec<usize>,
}

#[inline(always)]
fn apply(block: &mut [u32; BLOCK], (bit, others): (u32, u32)) {
    for column in block {
        *column ^= if *column & bit != 0 { others } else { 0 };
    }
}

impl Solver {
    /// Offers the pattern of the pivots in `flipped` and the guesses in `chosen`, which weigh `guessed`.
    #[inline(always)]
    fn offer(&mut self, flipped: u32, guessed: usize) {
        let count = flipped.count_ones() as usize;
        if guessed + count * (count + 1) / 2 > self.best_weight {
            return;
        }
        let mut pivots = 0;
        for (row, &weight) in self.pivot_weights.iter().enumerate() {
            pivots += if flipped & 1 << row != 0 { weight } else { 0 };
        }
        if guessed + pivots as usize <= self.best_weight {
            self.keep(flipped, guessed + pivots as usize);
        }
    }

    fn keep(&mut self, flipped: u32, weight: usize) {
        self.candidate.clear();
        self.candidate.extend(set_bits(flipped.into()).map(|row| self.pivot_weights[row] as usize));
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
    fn offer_each(&mut self, first: usize, flipped: u32, guessed: usize) {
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

    /// Offers every set of two or more guesses that could still win, depth first.
    #[inline(always)]
    fn offer_sets(&mut self, solution: u32) {
        let (mut path, mut next, mut flipped, mut guessed) = (vec![], 0, solution, 0);
        loop {
            if let Some(guess) = self.guesses.get(next).filter(|guess| guessed + 2 * guess.weight < self.best_weight) {
                path.push((next + 1, flipped, guessed));
                self.chosen.push(guess.weight);
                (next, flipped, guessed) = (next + 1, flipped ^ guess.pivots, guessed + guess.weight);
                self.offer_each(next, flipped, guessed);
            } else if let Some(before) = path.pop() {
                self.chosen.pop();
                (next, flipped, guessed) = before;
            } else {
                return;
            }
        }
    }

    /// Eliminates rank by rank, trying single guesses, until a rank alone outweighs the best pattern.
    /// Returns the pivots that sum to the syndrome, if they span it by then.
    #[inline(always)]
    fn eliminate(&mut self, code: &Code, intercept: usize, llrs: &[f32], mut solution: u32) -> Option<u32> {
        let (mut free, mut spanned, mut block) = (u32::MAX, false, [0; BLOCK]);
        let (mut rank, mut first, mut end) = (0, 0, 0);
        while rank < code.n() && rank + intercept < self.best_weight {
            if rank == end {
                let positions = self.ranking.from(rank, llrs);
                (first, end) = (rank, rank + positions.len().min(BLOCK));
                block.iter_mut().zip(positions).for_each(|(slot, &j)| *slot = code.columns()[usize::from(j)]);
                for &operation in &self.operations {
                    apply(&mut block, operation);
                }
            }
            let column = block[(rank - first) % BLOCK];
            rank += 1;
            let fresh = column & free;
            if fresh == 0 {
                self.guesses.push(Guess { weight: rank + intercept, pivots: column });
                if spanned {
                    self.offer_each(self.guesses.len() - 1, solution, 0);
                }
                continue;
            }
            let bit = fresh & fresh.wrapping_neg();
            apply(&mut block, (bit, column ^ bit));
            self.operations.push((bit, column ^ bit));
            self.pivot_weights[bit.trailing_zeros() as usize] = (rank + intercept) as u32;
            solution ^= if solution & bit != 0 { column ^ bit } else { 0 };
            free ^= bit;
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
    pub fn search(&mut self, tables: &Tables, code: &Code, llrs: &[f32], syndrome: u32, out: &mut Search) {
        let OrbgrandParams { intercept, max_weight, .. } = tables.params;
        self.ranking.restart(llrs);
        self.operations.clear();
        self.guesses.clear();
        self.best.clear();
        self.best_weight = max_weight;
        if let Some(solution) = self.eliminate(code, intercept, llrs, syndrome) {
            self.offer_sets(solution);
        }
        let cycles = tables.cycles[self.best_weight];
        if self.best.is_empty() {
            out.end = Moment { queries: tables.index.total(), cycles };
            return;
        }
        self.best.iter_mut().for_each(|weight| *weight -= intercept);
        out.end = Moment { queries: tables.index.of(&self.best, self.best_weight), cycles };
        out.improve(out.end, self.best.iter().map(|&rank| self.ranking.position(rank - 1)));
    }
}

/// What every thread shares.
pub struct Tables {
    pub params: OrbgrandParams,
    pub index: PatternIndex,
    pub cycles: Vec<u64>,
}
