//! The golden model of the `folded` core. Its time is fixed, so only its word matters.
//!
//! Among equal magnitudes its hardware ranks the higher position first. So the model searches the mirrored frame.

use super::FoldedParams;
use crate::base::rows::Rows;
use crate::base::word::set_bits;
use crate::code::{Code, NARROW_CHECKS};
use crate::model::fast::column::Column;
use crate::model::fast::elimination::Elimination;
use crate::model::fast::{Boxed, CoreModel, Kernel};
use crate::model::search::{Moment, Search, rank};
use std::sync::Arc;

/// A position that is no pivot.
#[derive(Clone, Copy)]
struct Entry {
    position: usize,
    magnitude: f64,
    /// The pivots that sum to its column.
    pivots: u64,
}

/// What the elimination has found so far.
#[derive(Clone)]
struct Basis {
    /// The position and the magnitude of each row's pivot, and the rows that have one.
    pivots: [(usize, f64); NARROW_CHECKS],
    filled: u64,
    /// The pivots that sum to the syndrome.
    solution: u64,
    entries: Vec<Entry>,
}

impl Basis {
    fn new() -> Self {
        Self { pivots: [(0, 0.0); NARROW_CHECKS], filled: 0, solution: 0, entries: vec![] }
    }

    fn ranks(&self) -> usize {
        self.entries.len() + self.filled.count_ones() as usize
    }

    /// Takes the next rank, with its eliminated `column`. If it is a pivot, returns its row.
    #[inline(always)]
    fn add(&mut self, position: usize, llr: f32, column: u64) -> Option<u32> {
        let (magnitude, row) = (f64::from(llr.abs().min(f32::MAX)), (column & !self.filled).checked_ilog2());
        match row {
            Some(row) => (self.pivots[row as usize], self.filled) = ((position, magnitude), self.filled | 1 << row),
            None => self.entries.push(Entry { position, magnitude, pivots: column }),
        }
        row
    }

    /// The pivots that go with a guess of these entries.
    #[inline(always)]
    fn flipped(&self, guess: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        set_bits(guess.iter().fold(self.solution, |rows, &i| rows ^ self.entries[i].pivots)).map(|row| self.pivots[row])
    }

    #[inline(always)]
    fn guessed(&self, guess: &[usize]) -> f64 {
        guess.iter().map(|&i| self.entries[i].magnitude).sum()
    }

    #[inline(always)]
    fn weight(&self, guess: &[usize]) -> f64 {
        self.flipped(guess).fold(self.guessed(guess), |weight, (_, magnitude)| weight + magnitude)
    }

    fn record(&self, params: FoldedParams, guess: &[usize], out: &mut Search) {
        out.end = Moment { queries: params.guesses() as u64, cycles: 1 };
        out.erased_pivots = set_bits(self.filled).filter(|&row| self.pivots[row].1 == 0.0).count();
        let guessed = guess.iter().map(|&i| self.entries[i].position);
        let mirrored = self.flipped(guess).map(|(position, _)| position).chain(guessed);
        out.improve(out.end, mirrored.map(|position| params.n - 1 - position));
    }
}

#[derive(Clone)]
struct Folded<C> {
    params: FoldedParams,
    /// The code and the frame, with their positions in reverse.
    code: Arc<Code>,
    llrs: Vec<f32>,
    elimination: Elimination<C>,
    basis: Basis,
}

impl CoreModel for FoldedParams {
    fn kernel<C: Column>(self, code: &Code) -> Boxed {
        let code = code.reordered(&Vec::from_iter((0..self.n).rev())).into();
        Folded::<C> { params: self, code, llrs: vec![], elimination: Elimination::default(), basis: Basis::new() }
            .into()
    }
}

impl<C: Column> Folded<C> {
    /// Eliminates the next rank, and gives its magnitude.
    #[inline(always)]
    fn eliminate_one(&mut self) -> f32 {
        let Self { code, llrs, elimination, basis, .. } = self;
        let rank = basis.ranks();
        let (column, position) =
            (u64::narrow(elimination.column(rank, code, llrs)), elimination.ranking.position(rank));
        if let Some(row) = basis.add(position, llrs[position], column) {
            basis.solution = elimination.pivot(row, column, basis.solution);
        }
        llrs[position].abs()
    }

    /// Puts `guess` in place of the `best` one if it is lighter. False if it is hopeless, as all with later entries then are.
    #[inline(always)]
    fn try_guess(&mut self, guess: &[usize], best: &mut (f64, Vec<usize>)) -> bool {
        while self.basis.entries.len() <= guess[guess.len() - 1] {
            self.eliminate_one();
        }
        let may_win = self.basis.guessed(guess) < best.0;
        if may_win
            && let weight = self.basis.weight(guess)
            && weight < best.0
        {
            *best = (weight, guess.into());
        }
        may_win
    }
}

impl<C: Column> Kernel for Folded<C> {
    type Syndrome = u64;

    #[inline(always)]
    fn searches_codeword(&self, llrs: &[f32]) -> bool {
        llrs.contains(&0.0)
    }

    fn plain(&self, _: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let (llrs, mut basis) = (Vec::from_iter(llrs.iter().rev().copied()), Basis::new());
        let order = rank(&llrs);
        let mut columns =
            Vec::from_iter(order.iter().map(|&position| self.code.narrow_column(position)).chain([syndrome]));
        for (i, &position) in order.iter().enumerate() {
            if let Some(row) = basis.add(position, llrs[position], columns[i]) {
                let others = columns[i] ^ 1 << row;
                columns[i + 1..].iter_mut().for_each(|later| *later ^= others * (*later >> row & 1));
            }
        }
        basis.solution = columns[llrs.len()];
        let with_pairs =
            |first: usize| [vec![first]].into_iter().chain((first + 1..self.params.depth).map(move |i| vec![first, i]));
        let guesses = [vec![]].into_iter().chain((0..basis.entries.len()).flat_map(with_pairs));
        let best = guesses.min_by(|a, b| basis.weight(a).total_cmp(&basis.weight(b))).expect("there is a guess");
        basis.record(self.params, &best, out);
    }

    /// It eliminates only as far as a guess could still win.
    #[inline(always)]
    fn fast(&mut self, _: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        self.llrs.clear();
        self.llrs.extend(llrs.iter().rev());
        self.elimination.restart(&self.llrs);
        self.basis.entries.clear();
        (self.basis.filled, self.basis.solution) = (0, syndrome);
        while self.basis.ranks() < llrs.len() {
            if self.eliminate_one() > 0.0 && self.basis.solution & !self.basis.filled == 0 {
                break;
            }
        }
        let (mut best, mut effort) = ((self.basis.weight(&[]), vec![]), 0);
        for first in 0..self.code.k() {
            if !self.try_guess(&[first], &mut best) {
                break;
            }
            effort +=
                1 + (first + 1..self.params.depth).take_while(|&i| self.try_guess(&[first, i], &mut best)).count();
        }
        out.effort = Some(effort as u64);
        self.basis.record(self.params, &best.1, out);
    }
}
