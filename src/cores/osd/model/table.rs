//! What the elimination has found: the pivots, and every other position in terms of them.

use crate::base::rows::Rows;
use crate::code::MAX_CHECKS;
use crate::cores::osd::counted_pivots;

/// A position that is no pivot.
#[derive(Clone, Copy)]
pub struct Entry<C> {
    /// The rows whose pivots sum to its column.
    pub pivots: C,
    /// The counted ones among them, side by side. Only the fast path fills this in.
    pub gathered: u32,
    pub magnitude: f64,
    pub position: usize,
}

#[derive(Clone)]
pub struct Table<C> {
    checks: usize,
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
    pub gathered_solution: u32,
    /// Least reliable first. A position that no check covers is left out, since flipping it never helps.
    pub entries: Vec<Entry<C>>,
}

impl<C: Rows> Table<C> {
    pub fn new(checks: usize) -> Self {
        Self {
            checks,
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
        let magnitude = f64::from(llr.abs().min(f32::MAX));
        let row = (column & !self.used).highest();
        self.ranks += 1;
        if let Some(row) = row {
            let is_counted = self.checks - self.pivot_magnitudes.len() <= counted_pivots(self.checks);
            self.pivots[row as usize] = (position, magnitude);
            self.used = self.used | C::only(row);
            self.counted = if is_counted { self.counted | C::only(row) } else { self.counted };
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

    /// The pivots' magnitudes, ascending.
    #[inline(always)]
    pub fn pivot_magnitudes(&self) -> &[f64] {
        &self.pivot_magnitudes
    }

    /// Each pivot's doubtful weight, from the most reliable down: its distance to 0 or to the most reliable pivot,
    /// whichever is nearer.
    #[inline(always)]
    pub fn doubtful_weights(&self) -> impl Iterator<Item = f64> {
        let largest = self.pivot_magnitudes[self.checks - 1];
        self.pivot_magnitudes.iter().rev().map(move |&magnitude| magnitude.min(largest - magnitude))
    }

    /// The magnitude of every position, if they all have the same. The table must be complete.
    #[inline(always)]
    pub fn common_magnitude(&self) -> Option<f64> {
        let (least, largest) = (self.pivot_magnitudes[0], self.pivot_magnitudes[self.checks - 1]);
        (least == largest && self.entries.last().is_none_or(|entry| entry.magnitude == least)).then_some(least)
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
