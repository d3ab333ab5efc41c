//! The golden model of the `osd` core, exact to the bit and to the cycle.
//!
//! The plain model eliminates every column first, and weighs every winner in full.

mod fast;
mod larger_sets;
mod latency;
mod margin;
mod replay;
mod sieve;
mod skim;
mod table;
mod walk;

use super::OsdParams;
use crate::base::rows::Rows;
use crate::code::Code;
use crate::cores::HeadStart;
use crate::model::search::{Search, rank};
pub use fast::searcher;
use replay::{Ending, Improvement};
use sieve::CHUNK;
use skim::{Skimmed, Steady};
use std::collections::VecDeque;
use std::ops::Range;
use table::{Entry, Table};
use walk::Walk;

/// The pivots that a guess flips, and the weight of the guessed positions.
#[derive(Clone, Copy)]
pub struct Sums<C> {
    rows: C,
    gathered: u64,
    weight: f64,
}

impl<C: Rows> Sums<C> {
    #[inline(always)]
    fn with(self, entry: &Entry<C>) -> Self {
        let (rows, gathered) = (self.rows ^ entry.pivots, self.gathered ^ entry.gathered);
        Self { rows, gathered, weight: self.weight + entry.magnitude }
    }
}

/// The work that a fast path may put off, or do in another way.
trait Shortcuts<C: Rows> {
    /// Makes sure that `table` has so many `entries`, or all. At first it has only the pivots and the first entry.
    fn reach(&mut self, _table: &mut Table<C>, _entries: usize) {}

    /// Comes before the first step with lanes.
    fn begin_lanes(&mut self, _table: &Table<C>) {}

    /// Comes before each level of sets. It may complete the table, and gather its counted pivots.
    fn begin_level(&mut self, _table: &mut Table<C>, _best: f64) {}

    /// Each group's winner among `entries`, which lie in one block: the first entry that flips the fewest counted
    /// pivots once it is added to `set`. A winner is a bit at its index modulo [`CHUNK`]. One that cannot beat `best`,
    /// or is heavier than another, may be left out.
    fn winners(&mut self, table: &mut Table<C>, groups: usize, entries: Range<usize>, set: Sums<C>, _best: f64) -> u64 {
        let count = |&index: &usize| ((set.rows ^ table.entries[index].pivots) & table.counted).count();
        let winner = |group: usize| entries.clone().filter(|index| index % groups == group).min_by_key(count);
        (0..groups).filter_map(winner).map(|index| 1 << (index % CHUNK)).sum()
    }

    /// False only if the codeword of `guess` weighs at least `best`.
    fn may_beat(&self, _table: &Table<C>, _guess: Sums<C>, _best: f64) -> bool {
        true
    }

    /// Moves `walk` on over any number of the next sets, as long as none of them leads to a better codeword.
    fn skim(&self, _table: &Table<C>, _walk: &mut Walk, _steady: Steady) -> Skimmed {
        Skimmed::default()
    }
}

/// From a rank leaving the ranker until it leaves the eliminator.
pub fn cycles_to_eliminate(code: &Code) -> usize {
    latency::FEEDER + crate::model::latency::eliminator(code.checks())
}

/// Where the set-up overlaps the search: from the start of a word's set-up until its search, if that need not wait.
pub fn first_search_cycle(code: &Code, params: OsdParams) -> usize {
    cycles_to_set_up(code) + latency::loading(code, params)
}

/// From the start of a set-up until its table is complete.
fn cycles_to_set_up(code: &Code) -> usize {
    crate::model::latency::ranker(code.n()) + cycles_to_eliminate(code) + code.n() + latency::TABLE
}

/// What such a core does ahead of the scheduler.
pub fn head_start(code: &Code) -> HeadStart {
    // The ranker is free once its last rank has left, and the table once that has been stored.
    let beyond_ranks = (crate::model::latency::ranker(code.n()) - 1).max(latency::FEEDER + latency::TABLE);
    HeadStart { cycles: cycles_to_set_up(code) as u64, spacing: (code.n() + beyond_ranks) as u64 }
}

/// The cycles, counted from the start of the set-up, in which things become known.
struct Timeline {
    /// The syndrome is in terms of the pivots.
    solution: usize,
    /// The table has its first entry, and all of them.
    first_entry: usize,
    table: usize,
    /// The margin has its first term, and the most terms that it gets.
    margin: usize,
    terms: usize,
}

impl Timeline {
    #[inline(always)]
    fn new<C>(code: &Code, params: OsdParams, table: &Table<C>) -> Self {
        let to_exit = cycles_to_eliminate(code);
        let first_exit = crate::model::latency::ranker(code.n()) + to_exit;
        let (complete, margin) = (cycles_to_set_up(code), first_exit + table.ranks_to_last_pivot - 1 + latency::MARGIN);
        if params.overlaps {
            // The search sees nothing before the bank is complete, and the margin stays as it then was.
            let loaded = first_search_cycle(code, params);
            let terms = (complete + 1).saturating_sub(margin);
            return Self { solution: loaded, first_entry: loaded, table: loaded, margin, terms };
        }
        // The syndrome joins the stream of ranks once the last pivot is known to have left, or else at its end.
        let before_syndrome = (table.ranks_to_last_pivot + to_exit).min(code.n());
        let before_entry = table.ranks_to_first_entry.saturating_sub(1);
        let before_entry = before_entry + usize::from(before_entry >= before_syndrome);
        Self {
            solution: first_exit + before_syndrome + latency::TABLE,
            first_entry: first_exit + before_entry + latency::TABLE,
            table: complete,
            margin,
            terms: usize::MAX,
        }
    }
}

/// Searches from a `table` that has every pivot, and its first entry if there is one.
#[inline(always)]
fn guess<C: Rows>(
    code: &Code,
    params: OsdParams,
    table: &mut Table<C>,
    helpers: (&mut impl Shortcuts<C>, &mut VecDeque<Improvement>),
    out: &mut Search,
) {
    let timeline = Timeline::new(code, params, table);
    let Ending { common_magnitude, shown } = replay::replay(params, timeline, table, helpers, out);

    // The word is a nearest codeword unless a set that is too large for the order could beat it.
    if let Some(magnitude) = common_magnitude
        && params.order <= table.size
        && params.order as f64 * magnitude < shown
    {
        let distance = (shown / magnitude).round() as usize;
        out.is_cut_short = params.is_hardware || !larger_sets::search(table, params.order, distance, out);
    }
}

/// The plain search, for the word whose hard decision has the nonzero `syndrome`.
fn search<C: Rows>(code: &Code, params: OsdParams, llrs: &[f32], syndrome: C, out: &mut Search) {
    struct Plain;
    impl<C: Rows> Shortcuts<C> for Plain {}

    let (order, mut table) = (rank(llrs), Table::new(code));
    let mut columns: Vec<C> =
        order.iter().map(|&position| C::narrow(code.columns()[position])).chain([syndrome]).collect();
    for (i, &position) in order.iter().enumerate() {
        if let Some(row) = table.add(position, llrs[position], columns[i]) {
            let (bit, others) = (C::only(row), columns[i] ^ C::only(row));
            columns[i + 1..].iter_mut().filter(|later| **later & bit == bit).for_each(|later| *later = *later ^ others);
        }
    }
    table.solution = columns[code.n()];
    guess(code, params, &mut table, (&mut Plain, &mut VecDeque::new()), out);
}
