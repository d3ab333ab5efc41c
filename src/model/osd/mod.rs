//! The golden model of the `osd` core, exact to the bit and to the cycle.
//!
//! The search replays the hardware cycle by cycle, since its decisions rest on a margin and a best weight that are a
//! few cycles old. The plain model eliminates every column first, and weighs every winner in full.

mod counts;
mod fast;
mod larger_sets;
mod latency;
mod table;
mod walk;

use super::search::{Moment, Search, rank};
use crate::cancel;
use crate::code::{Code, MAX_CHECKS};
use crate::config::MARGIN_STEPS;
use crate::config::cores::osd::{MOST_ORDER, OsdParams};
use crate::word::set_bits;
use counts::CHUNK;
use std::collections::VecDeque;
use std::ops::Range;
use table::Table;
use walk::{Set, Walk};

/// The pivots that a guess flips, and the weight of the guessed positions.
#[derive(Clone, Copy)]
struct Sums {
    rows: u64,
    weight: f64,
}

/// The work that a fast path may put off, or do in another way.
trait Shortcuts {
    /// Makes sure that `table` has every rank. Before that it needs only the pivots and the first entry.
    fn complete(&mut self, _table: &mut Table) {}

    /// Each group's winner among `entries`, which lie in one block: the first entry that flips the fewest counted
    /// pivots once it is added to `set`. A winner is a bit at its index modulo [`CHUNK`]. One that cannot beat `best`
    /// may be left out.
    fn winners(&self, table: &Table, groups: usize, entries: Range<usize>, set: Sums, _best: f64) -> u64 {
        let count = |&index: &usize| ((set.rows ^ table.entries[index].pivots) & table.counted).count_ones();
        let winner = |group: usize| entries.clone().filter(|index| index % groups == group).min_by_key(count);
        (0..groups).filter_map(winner).map(|index| 1 << (index % CHUNK)).sum()
    }

    /// False only if the pivots of `rows` and the `guessed` magnitudes weigh at least `best`.
    fn may_beat(&self, _rows: u64, _guessed: f64, _best: f64) -> bool {
        true
    }
}

/// The cycles, counted from the core's start, in which things become known.
struct Timeline {
    /// The syndrome is in terms of the pivots.
    solution: usize,
    /// The table has its first entry, and all of them.
    first_entry: usize,
    table: usize,
    /// The margin has its first term.
    margin: usize,
}

impl Timeline {
    #[inline(always)]
    fn new(code: &Code, table: &Table) -> Self {
        let to_exit = latency::FEEDER + super::latency::eliminator(code.checks());
        let first_exit = super::latency::ranker(code.n()) + to_exit;
        // The syndrome joins the stream of ranks once the last pivot is known to have left, or else at its end.
        let before_syndrome = (table.ranks_to_last_pivot + to_exit).min(code.n());
        let before_entry = table.ranks_to_first_entry.saturating_sub(1);
        let before_entry = before_entry + usize::from(before_entry >= before_syndrome);
        Self {
            solution: first_exit + before_syndrome + latency::TABLE,
            first_entry: first_exit + before_entry + latency::TABLE,
            table: first_exit + code.n() + latency::TABLE,
            margin: first_exit + table.ranks_to_last_pivot - 1 + latency::MARGIN,
        }
    }
}

/// The stopping margin, which gains one pivot's term in each cycle.
struct Margin {
    first_cycle: usize,
    terms: usize,
    /// With each number of terms.
    values: [f64; MAX_CHECKS + 1],
}

impl Margin {
    #[inline(always)]
    fn new(table: &Table, params: OsdParams, first_cycle: usize) -> Self {
        let (mut margin, mut sum) = (Self { first_cycle, terms: 0, values: [0.0; MAX_CHECKS + 1] }, 0.0);
        for weight in table.doubtful_weights() {
            sum += weight;
            margin.terms += 1;
            margin.values[margin.terms] = sum * params.margin as f64 / MARGIN_STEPS as f64;
        }
        margin
    }

    /// The margin in a limit that is compared in `cycle`.
    #[inline(always)]
    fn in_limit(&self, cycle: usize) -> f64 {
        self.values[(cycle + 1).saturating_sub(latency::LIMIT + self.first_cycle).min(self.terms)]
    }
}

/// One cycle's work: a set by itself, and with each entry of one block that lies above it.
#[derive(Clone, Copy, Default)]
struct Step {
    set: Set,
    /// `None` while the table is not complete.
    block: Option<u16>,
    ends_level: bool,
}

/// A codeword that is the best so far, on its way to the register that shows it.
struct Improvement {
    at: Moment,
    weight: f64,
    set: Set,
    last: Option<usize>,
}

struct Searcher<'a, S> {
    params: OsdParams,
    table: &'a mut Table,
    shortcuts: &'a mut S,
    margin: Margin,
    /// The magnitude of every position, once the table is complete and if they all have the same.
    common_magnitude: Option<f64>,
    /// The best weight among the steps that have been checked, and the one that the hardware shows by now.
    best: f64,
    shown: f64,
    improvements: VecDeque<Improvement>,
    queries: u64,
    /// A bit for each size that has stopped, and whether the level that is being checked has had a hopeful set.
    stopped: u32,
    level_is_hopeful: bool,
    /// The first cycle in which no step that has been issued is still at work.
    idle_from: usize,
}

impl<S: Shortcuts> Searcher<'_, S> {
    /// The rows that `set` flips and its own weight, unless it is past the table or cannot beat the best word on show.
    #[inline(always)]
    fn if_hopeful(&self, set: &Set, cycle: usize) -> Option<Sums> {
        let (mut rows, mut weight, mut highest) = (self.table.solution, 0.0, 0.0);
        for index in set.indices() {
            let entry = self.table.entries.get(index)?;
            (rows, weight, highest) = (rows ^ entry.pivots, weight + entry.magnitude, entry.magnitude);
        }
        // A lane adds at least the highest magnitude again. But lanes can miss a word, so the search for a nearest
        // codeword goes on for as long as a set could win by itself.
        let added = if self.common_magnitude.is_some() { 0.0 } else { highest };
        (weight + added + self.margin.in_limit(cycle) < self.shown).then_some(Sums { rows, weight })
    }

    /// Makes a guess the best so far, if it is.
    #[inline(always)]
    fn takes_lead(&mut self, Sums { rows, weight }: Sums) -> bool {
        let leads = self.shortcuts.may_beat(rows, weight, self.best) && self.table.weigh(rows, weight) < self.best;
        if leads {
            self.best = self.table.weigh(rows, weight);
        }
        leads
    }

    /// Weighs the codewords of a hopeful step, whose lightest will be compared with the best in cycle `judged`.
    #[inline(always)]
    fn weigh(&mut self, step: &Step, set: Sums, judged: usize) {
        let (OsdParams { lanes, groups, .. }, mut winner) = (self.params, None);
        // The set by itself is the same codeword in every block.
        if step.block.is_none_or(|block| block == 0) && (step.set.size > 0 || self.queries == 0) {
            self.queries += 1;
            winner = self.takes_lead(set).then_some(None);
        }
        if let Some(block) = step.block {
            let (first, above) = (usize::from(block) * lanes, step.set.indices().next_back().map_or(0, |top| top + 1));
            let entries = first.max(above)..self.table.entries.len().min(first + lanes);
            self.queries += entries.len() as u64;
            let mut winners = self.shortcuts.winners(self.table, groups, entries, set, self.best);
            // The lower group wins a tie in weight.
            while let Some(lane) = set_bits(winners).min_by_key(|lane| lane & (groups - 1)) {
                let index = first / CHUNK * CHUNK + lane;
                let entry = self.table.entries[index];
                if self.takes_lead(Sums { rows: set.rows ^ entry.pivots, weight: set.weight + entry.magnitude }) {
                    winner = Some(Some(index));
                }
                winners ^= 1 << lane;
            }
        }
        if let Some(last) = winner {
            let at = Moment { queries: self.queries, cycles: judged as u64 + 1 };
            self.improvements.push_back(Improvement { at, weight: self.best, set: step.set, last });
        }
    }

    /// Plays the cycle in which the bound of `step` is compared with the best weight.
    #[inline(always)]
    fn check(&mut self, step: &Step, cycle: usize, cycles_to_judge: usize) {
        if let Some(sums) = self.if_hopeful(&step.set, cycle) {
            self.weigh(step, sums, cycle + cycles_to_judge);
            self.level_is_hopeful = true;
            self.idle_from = self.idle_from.max(cycle + cycles_to_judge + 1);
        }
        // Every later set of this size is at least as heavy as one of this level, and so is every set of a larger size
        // if this level is the first.
        if step.ends_level && !std::mem::take(&mut self.level_is_hopeful) && step.set.size > 0 {
            self.stopped |= if step.set.is_in_first_level { !0 } else { 1 } << step.set.size;
        }
    }

    /// Records the codewords that the hardware shows by `cycle`.
    #[inline(always)]
    fn show(&mut self, cycle: usize, out: &mut Search) {
        while let Some(next) = self.improvements.pop_front_if(|next| next.at.cycles <= cycle as u64) {
            let (mut guess, mut size) = ([0; MOST_ORDER], 0);
            for index in next.set.indices().chain(next.last) {
                (guess[size], size) = (index, size + 1);
            }
            out.improve(next.at, self.table.flips(&guess[..size]));
            self.shown = next.weight;
        }
    }

    /// Plays the search, and returns the cycle in which it ends.
    #[inline(always)]
    fn play(&mut self, timeline: &Timeline, out: &mut Search) -> usize {
        /// More cycles than a step waits for its check.
        const HISTORY: usize = 8;
        let cycles_to_judge = latency::judged(self.params) - latency::CHECKED;
        let least = self.table.entries.first().map(|entry| entry.magnitude);
        let (mut walk, mut is_walking, mut due) = (Walk::new(self.params.order - 1), true, 0);
        let (mut issued, mut block, mut last_block) = ([None; HISTORY], 0, 0);
        for cycle in timeline.solution.. {
            self.show(cycle, out);
            let nothing_can_win = least.is_some_and(|least| self.shown <= least + self.margin.in_limit(cycle));
            if nothing_can_win && cycle >= timeline.first_entry + latency::LIMIT
                || !is_walking && cycle >= self.idle_from
                || cycle % (1 << 16) == 0 && cancel::is_requested()
            {
                return cycle;
            }
            if cycle == timeline.table {
                self.shortcuts.complete(self.table);
                self.common_magnitude = self.table.common_magnitude();
                last_block = (self.table.entries.len().saturating_sub(1) / self.params.lanes) as u16;
            }

            // Until the table is complete, the walk offers the empty set by itself.
            let mut step = Step { set: walk.set, block: (cycle >= timeline.table).then_some(block), ends_level: false };
            let was_due = std::mem::replace(&mut due, if self.common_magnitude.is_some() { 0 } else { walk.due });
            let is_issued = is_walking;
            if is_walking && step.block == Some(last_block) {
                (block, step.ends_level) = (0, !walk.next_in_level());
                is_walking = !step.ends_level || walk.next_level(self.stopped, was_due);
            } else if is_walking && step.block.is_some() {
                block += 1;
            }
            if is_issued {
                self.idle_from = self.idle_from.max(cycle + latency::CHECKED + 1);
            }
            issued[cycle % HISTORY] = is_issued.then_some(step);
            if let Some(step) = &issued[(cycle + HISTORY - latency::CHECKED) % HISTORY] {
                self.check(step, cycle, cycles_to_judge);
            }
        }
        unreachable!("the cycles do not run out")
    }
}

/// Searches from a `table` that has every pivot, and its first entry if there is one.
#[inline(always)]
fn guess(code: &Code, params: OsdParams, table: &mut Table, shortcuts: &mut impl Shortcuts, out: &mut Search) {
    let timeline = Timeline::new(code, table);
    let mut searcher = Searcher {
        params,
        margin: Margin::new(table, params, timeline.margin),
        table,
        shortcuts,
        common_magnitude: None,
        best: f64::INFINITY,
        shown: f64::INFINITY,
        improvements: VecDeque::new(),
        queries: 0,
        stopped: 0,
        level_is_hopeful: false,
        idle_from: 0,
    };
    let done = searcher.play(&timeline, out) + super::latency::DONE;
    searcher.show(done, out);
    out.end = Moment { queries: searcher.queries, cycles: done as u64 };

    // The word is a nearest codeword unless a set that is too large for the order could beat it.
    let Searcher { table, common_magnitude, shown, .. } = searcher;
    if let Some(magnitude) = common_magnitude
        && params.order <= table.entries.len()
        && params.order as f64 * magnitude < shown
    {
        let distance = (shown / magnitude).round() as usize;
        out.is_cut_short = params.is_hardware || !larger_sets::search(table, params.order, distance, out);
    }
}

/// The plain search, for the word whose hard decision has the nonzero `syndrome`.
fn search(code: &Code, params: OsdParams, llrs: &[f32], syndrome: u64, out: &mut Search) {
    struct Plain;
    impl Shortcuts for Plain {}

    let (order, mut table) = (rank(llrs), Table::new(code.checks()));
    let mut columns: Vec<u64> = order.iter().map(|&position| code.columns()[position]).chain([syndrome]).collect();
    for (i, &position) in order.iter().enumerate() {
        if let Some(row) = table.add(position, llrs[position], columns[i]) {
            let others = columns[i] ^ 1 << row;
            columns[i + 1..].iter_mut().for_each(|later| *later ^= others * (*later >> row & 1));
        }
    }
    table.solution = columns[code.n()];
    guess(code, params, &mut table, &mut Plain, out);
}
