//! What software adds to the search of a word whose magnitudes are all equal: every set beyond the hardware's order.

use super::table::Table;
use crate::base::cancel;
use crate::base::rows::Rows;
use crate::cores::osd::binomial;
use crate::model::search::{Moment, Search};

/// A size with more sets than this is not tried, and the search is then cut short.
const MOST_SETS: f64 = (1 << 27) as f64;

struct Sets<'a, C> {
    table: &'a Table<C>,
    guess: Vec<usize>,
    /// The flips of the best codeword.
    distance: usize,
    out: &'a mut Search,
}

impl<C: Rows> Sets<'_, C> {
    /// Completes the guess, which flips `rows`, in every way with `more` entries from `first` on.
    fn extend(&mut self, first: usize, more: usize, rows: C) {
        let (entries, size) = (&self.table.entries, self.guess.len() + more);
        if more > 1 {
            for (index, entry) in entries[..entries.len() + 1 - more].iter().enumerate().skip(first) {
                if size >= self.distance || more > 2 && cancel::is_requested() {
                    return;
                }
                self.guess.push(index);
                self.extend(index + 1, more - 1, rows ^ entry.pivots);
                self.guess.pop();
            }
            return;
        }
        let Moment { queries, cycles } = self.out.end;
        let after = |sets: usize| Moment { queries: queries + sets as u64, cycles: cycles + sets as u64 };
        for (index, entry) in entries.iter().enumerate().skip(first) {
            let distance = size + (rows ^ entry.pivots).count() as usize;
            if distance < self.distance {
                self.distance = distance;
                self.guess.push(index);
                self.out.improve(after(index + 1 - first), self.table.flips(self.guess.iter().copied()));
                self.guess.pop();
            }
        }
        self.out.end = after(entries.len() - first);
    }
}

/// Tries the sets of `smallest` and more entries that could beat a codeword of `distance` flips. Returns whether it
/// has tried them all.
pub fn search(table: &Table<impl Rows>, smallest: usize, distance: usize, out: &mut Search) -> bool {
    let mut sets = Sets { table, guess: vec![], distance, out };
    for size in smallest..=table.entries.len() {
        if size >= sets.distance {
            break;
        }
        if binomial(table.entries.len(), size) > MOST_SETS {
            return false;
        }
        sets.extend(0, size, table.solution);
    }
    true
}
