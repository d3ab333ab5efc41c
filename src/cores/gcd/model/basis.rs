//! What the elimination has found, rank by rank.

use crate::base::word::set_bits;
use crate::code::{Code, NARROW_CHECKS};
use crate::cores::MARGIN_STEPS;
use crate::cores::gcd::GcdParams;
use crate::model::search::{Moment, Search};

/// A non-pivot position, or with no position the empty guess.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    position: Option<u16>,
    pub magnitude: f64,
    /// The pivots that sum to its column.
    pub pivots: u64,
}

/// What is known once some number of ranks have been eliminated.
#[derive(Clone, Copy, Default)]
pub struct Knowledge {
    /// Entries so far, the empty one included.
    pub entries: usize,
    pub latest: f64,
    pub margin: f64,
}

#[derive(Clone)]
pub struct Basis {
    checks: usize,
    margin_steps: f64,
    /// The index of the last entry that there will be.
    pub last: usize,
    /// The position and the magnitude of each row's pivot.
    pivots: [(usize, f64); NARROW_CHECKS],
    /// The rows that have one, and the sum of those magnitudes.
    pub used: u64,
    pivot_sum: f64,
    /// The pivots that sum to the syndrome, and the ranks that it took to find them.
    pub solution: u64,
    pub spanned_after: usize,
    pub entries: Vec<Entry>,
    known: Vec<Knowledge>,
}

impl Basis {
    pub fn new(code: &Code, params: GcdParams) -> Self {
        Self {
            checks: code.checks(),
            margin_steps: params.margin as f64,
            last: params.depth.unwrap_or(code.k()).min(code.k()),
            pivots: [(0, 0.0); NARROW_CHECKS],
            used: 0,
            pivot_sum: 0.0,
            solution: 0,
            spanned_after: 0,
            entries: vec![Entry::default()],
            known: vec![Knowledge { entries: 1, ..Knowledge::default() }],
        }
    }

    /// Forgets every rank.
    #[inline(always)]
    pub fn restart(&mut self) {
        (self.used, self.pivot_sum) = (0, 0.0);
        self.entries.truncate(1);
        self.known.truncate(1);
    }

    /// The ranks so far.
    #[inline(always)]
    pub fn ranks(&self) -> usize {
        self.known.len() - 1
    }

    /// Whether no further rank would change a search.
    #[inline(always)]
    pub fn is_complete(&self) -> bool {
        self.entries.len() > self.last && self.used.count_ones() as usize == self.checks
    }

    /// Takes the next rank, with its eliminated `column`. If it is a pivot, returns its row.
    #[inline(always)]
    pub fn add(&mut self, position: usize, llr: f32, column: u64) -> Option<u32> {
        let (magnitude, row) = (f64::from(llr.abs().min(f32::MAX)), (column & !self.used).checked_ilog2());
        if let Some(row) = row {
            self.pivots[row as usize] = (position, magnitude);
            (self.used, self.pivot_sum) = (self.used | 1 << row, self.pivot_sum + magnitude);
        } else if self.entries.len() <= self.last {
            self.entries.push(Entry { position: Some(position as u16), magnitude, pivots: column });
        }
        let estimate = self.pivot_sum + f64::from(self.checks as u32 - self.used.count_ones()) * magnitude;
        let margin = estimate * self.margin_steps / MARGIN_STEPS as f64;
        self.known.push(Knowledge { entries: self.entries.len(), latest: magnitude, margin });
        row
    }

    #[inline(always)]
    pub fn after(&self, ranks: usize) -> Knowledge {
        self.known[ranks.min(self.ranks())]
    }

    #[inline(always)]
    fn flipped(&self, guess: &[Entry]) -> impl Iterator<Item = (usize, f64)> {
        set_bits(guess.iter().fold(self.solution, |pivots, entry| pivots ^ entry.pivots)).map(|row| self.pivots[row])
    }

    /// The weight of the codeword that a guess makes, if it is below `best`.
    #[inline(always)]
    pub fn weigh(&self, guess: &[Entry], best: f64) -> Option<f64> {
        let guessed: f64 = guess.iter().map(|entry| entry.magnitude).sum();
        Some(self.flipped(guess).fold(guessed, |weight, (_, magnitude)| weight + magnitude))
            .filter(|&weight| weight < best)
    }

    #[inline(always)]
    pub fn record(&self, guess: &[Entry], at: Moment, out: &mut Search) {
        let guessed = guess.iter().filter_map(|entry| entry.position.map(usize::from));
        out.improve(at, self.flipped(guess).map(|(position, _)| position).chain(guessed));
    }
}
