//! What the elimination has found: the pivots, and every other position in terms of them.

use super::Sums;
use crate::base::rows::Rows;
use crate::code::{Code, MAX_CHECKS};
use crate::cores::osd::counted_pivots;
use std::ops::Range;

/// A position that is no pivot.
#[derive(Clone, Copy)]
pub struct Entry<C> {
    /// The rows whose pivots sum to its column.
    pub pivots: C,
    /// The counted ones among them, as the [sieve](super::sieve::Chunk) takes them. Only the fast path fills this in.
    pub gathered: u64,
    pub magnitude: f64,
    pub position: usize,
}

#[derive(Clone)]
pub struct Table<C> {
    checks: usize,
    uncounted: usize,
    /// The entries that it has once it is complete.
    pub size: usize,
    /// The ranks so far, and those that it took to reach the last pivot and the first entry.
    pub ranks: usize,
    pub ranks_to_last_pivot: usize,
    pub ranks_to_first_entry: usize,
    /// The position and the magnitude of each row's pivot.
    pub pivots: [(usize, f64); MAX_CHECKS],
    /// The rows that have a pivot, and those of them that the lanes count.
    pub used: C,
    pub counted: C,
    /// The magnitudes of the pivots, least reliable first.
    pivot_magnitudes: Vec<f64>,
    /// The rows whose pivots sum to the syndrome.
    pub solution: C,
    pub gathered_solution: u64,
    /// Least reliable first. A position that no check covers is left out, since flipping it never helps.
    pub entries: Vec<Entry<C>>,
}

#[inline(always)]
fn magnitude(llr: f32) -> f64 {
    f64::from(if llr.abs() < f32::MAX { llr.abs() } else { f32::MAX })
}

impl<C: Rows> Table<C> {
    pub fn new(code: &Code) -> Self {
        Self {
            checks: code.checks(),
            uncounted: code.checks() - counted_pivots(code.checks()),
            size: code.k() - code.columns().iter().filter(|&&column| column == 0).count(),
            ranks: 0,
            ranks_to_last_pivot: 0,
            ranks_to_first_entry: 0,
            pivots: [(0, 0.0); MAX_CHECKS],
            used: C::default(),
            counted: C::default(),
            pivot_magnitudes: vec![],
            solution: C::default(),
            gathered_solution: 0,
            entries: vec![],
        }
    }

    /// Forgets every rank.
    #[inline(always)]
    pub fn restart(&mut self, syndrome: C) {
        (self.ranks, self.used, self.counted, self.solution) = (0, C::default(), C::default(), syndrome);
        self.pivot_magnitudes.clear();
        self.entries.clear();
    }

    #[inline(always)]
    pub fn has_every_pivot(&self) -> bool {
        self.pivot_magnitudes.len() == self.checks
    }

    /// Takes the next rank, with its eliminated `column`. If it is a pivot, returns its row.
    #[inline(always)]
    pub fn add(&mut self, position: usize, llr: f32, column: C) -> Option<u32> {
        let magnitude = magnitude(llr);
        let row = (column & !self.used).highest();
        self.ranks += 1;
        if let Some(row) = row {
            let is_counted = self.pivot_magnitudes.len() >= self.uncounted;
            self.pivots[row as usize] = (position, magnitude);
            self.used = self.used | C::only(row);
            self.counted = self.counted | C::only(row) & C::narrow(u128::from(is_counted).wrapping_neg());
            self.pivot_magnitudes.push(magnitude);
            self.ranks_to_last_pivot = self.ranks;
        } else if column != C::default() {
            if self.entries.is_empty() {
                self.ranks_to_first_entry = self.ranks;
            }
            self.entries.push(Entry { pivots: column, gathered: 0, magnitude, position });
        }
        row
    }

    /// Takes the next ranks, once it has every pivot.
    #[inline(always)]
    pub fn add_entries(&mut self, positions: &[u16], columns: &[C], llrs: &[f32]) {
        let (before, mut count) = (self.entries.len(), self.entries.len());
        self.entries
            .resize(before + positions.len(), Entry { pivots: C::default(), gathered: 0, magnitude: 0.0, position: 0 });
        let entries = self.entries.as_mut_slice();
        for (&position, &pivots) in positions.iter().zip(columns) {
            let (position, is_covered) = (usize::from(position), pivots != C::default());
            entries[count] = Entry { pivots, gathered: 0, magnitude: magnitude(llrs[position]), position };
            count += usize::from(is_covered);
        }
        if before == 0 {
            self.ranks_to_first_entry =
                self.ranks + 1 + columns.iter().take_while(|&&column| column == C::default()).count();
        }
        self.entries.truncate(count);
        self.ranks += positions.len();
    }

    /// The pivots' magnitudes, ascending.
    #[inline(always)]
    pub fn pivot_magnitudes(&self) -> &[f64] {
        &self.pivot_magnitudes
    }

    /// `sum`, plus the doubtful weight of each of these `pivots`, which count from the most reliable down. That is its
    /// distance to 0 or to the most reliable pivot, whichever is nearer.
    #[inline(always)]
    pub fn with_doubtful_weights(&self, mut sum: f64, pivots: Range<usize>) -> f64 {
        let magnitudes = self.pivot_magnitudes.as_slice();
        let largest = magnitudes[self.checks - 1];
        for &own in magnitudes[self.checks - pivots.end..self.checks - pivots.start].iter().rev() {
            sum += if own < largest - own { own } else { largest - own };
        }
        sum
    }

    #[inline(always)]
    pub fn has_equal_pivots(&self) -> bool {
        self.pivot_magnitudes[0] == self.pivot_magnitudes[self.checks - 1]
    }

    /// The magnitude of every position, if they all have the same. A table with equal pivots must be complete.
    #[inline(always)]
    pub fn common_magnitude(&self) -> Option<f64> {
        let least = self.pivot_magnitudes[0];
        (self.has_equal_pivots() && self.entries.last().is_none_or(|entry| entry.magnitude == least)).then_some(least)
    }

    /// Those of the set of the entries with these `indices`, unless one lies past the table.
    #[inline(always)]
    pub fn sums(&self, indices: impl Iterator<Item = usize>) -> Option<Sums<C>> {
        let mut sums = Sums { rows: self.solution, gathered: self.gathered_solution, weight: 0.0 };
        for index in indices {
            sums = sums.with(self.entries.get(index)?);
        }
        Some(sums)
    }

    /// The weight of the codeword that flips the pivots of `rows`, and other positions that weigh `guessed`.
    #[inline(always)]
    pub fn weigh(&self, rows: C, guessed: f64) -> f64 {
        rows.each().fold(guessed, |weight, row| weight + self.pivots[row].1)
    }

    /// The positions that a codeword flips, given the entries that it guesses.
    pub fn flips(&self, guess: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = usize> {
        let rows = guess.clone().fold(self.solution, |rows, index| rows ^ self.entries[index].pivots);
        rows.each().map(|row| self.pivots[row].0).chain(guess.map(|index| self.entries[index].position))
    }
}
