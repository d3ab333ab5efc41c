//! Replays the hardware's search, whose decisions rest on a margin and a best weight that are a few cycles old.
//!
//! A *step* is one cycle's work: a set by itself, and with each entry of one block that lies above it. The replay's
//! clock is the cycle in which a step's bound is checked, which is [`latency::CHECKED`] after the walker issued it.

use super::margin::Margin;
use super::sieve::CHUNK;
use super::skim::{Skimmed, Steady};
use super::walk::{Set, Walk};
use super::{Shortcuts, Sums, Table, Timeline, latency};
use crate::base::cancel;
use crate::base::rows::Rows;
use crate::base::word::set_bits;
use crate::cores::osd::OsdParams;
use crate::model::search::{Moment, Search};
use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

/// The most cycles between two looks for a request to cancel.
const CANCEL_CYCLES: usize = 1 << 16;

/// A codeword that is the best so far, on its way to the register that shows it.
#[derive(Clone)]
pub struct Improvement {
    at: Moment,
    weight: f64,
    guess: Set,
}

pub struct Ending {
    /// The magnitude of every position, if they all have the same and the table was completed.
    pub common_magnitude: Option<f64>,
    /// The weight of the result.
    pub shown: f64,
}

struct Replay<'a, C, S> {
    params: OsdParams,
    timeline: Timeline,
    table: &'a mut Table<C>,
    shortcuts: &'a mut S,
    out: &'a mut Search,
    margin: Margin,
    cycles_to_judge: usize,
    common_magnitude: Option<f64>,
    cycle: usize,
    /// Until this cycle, neither `margin_now` nor `shown` changes.
    next_change: usize,
    margin_now: f64,
    /// The best weight among the steps that have been checked, and the one that the hardware shows by now.
    best: f64,
    shown: f64,
    improvements: &'a mut VecDeque<Improvement>,
    queries: u64,
    /// The first cycle in which no hopeful step is still at work.
    idle_from: usize,
}

impl<C: Rows, S: Shortcuts<C>> Replay<'_, C, S> {
    /// Records the codewords that the hardware shows by `cycle`.
    #[inline(always)]
    fn show(&mut self, cycle: usize) {
        while let Some(next) = self.improvements.pop_front_if(|next| next.at.cycles <= cycle as u64) {
            self.out.improve(next.at, self.table.flips(next.guess.indices()));
            self.shown = next.weight;
        }
    }

    /// Brings the registers up to the present cycle, and breaks if the search ends in it.
    #[inline(always)]
    fn begin_cycle(&mut self) -> ControlFlow<()> {
        let cycle = self.cycle;
        if cycle < self.next_change {
            return Continue(());
        }
        self.show(cycle);
        self.margin_now = self.margin.in_limit(self.table, cycle);
        let knows_least = cycle >= self.timeline.first_entry + latency::LIMIT;
        let least = self.table.entries.first().filter(|_| knows_least);
        if least.is_some_and(|least| self.shown <= least.magnitude + self.margin_now)
            || cycle >= CANCEL_CYCLES && cancel::is_requested()
        {
            return Break(());
        }
        // The margin does not matter until there is a word to beat.
        let steady =
            if knows_least && self.margin.is_whole() || self.shown == f64::INFINITY { CANCEL_CYCLES } else { 1 };
        let next_shown = self.improvements.front().map_or(usize::MAX, |next| next.at.cycles as usize);
        self.next_change = next_shown.min(cycle + steady);
        Continue(())
    }

    /// Makes a guess the best so far, if it is.
    #[inline(always)]
    fn takes_lead(&mut self, guess: Sums<C>) -> bool {
        if !self.shortcuts.may_beat(self.table, guess, self.best) {
            return false;
        }
        let (weight, best) = (self.table.weigh(guess.rows, guess.weight), self.best);
        self.best = weight.min(best);
        weight < best
    }

    /// Sends the best codeword so far on its way to the register.
    #[inline(always)]
    fn improve(&mut self, guess: Set) {
        let shown_from = self.cycle + self.cycles_to_judge + 1;
        let at = Moment { queries: self.queries, cycles: shown_from as u64 };
        self.improvements.push_back(Improvement { at, weight: self.best, guess });
        self.next_change = self.next_change.min(shown_from);
    }

    /// Weighs the codewords of a hopeful step, whose set has `sums` and lies below the entry `above`.
    #[inline(always)]
    fn weigh(&mut self, set: Set, sums: Sums<C>, above: usize, block: usize) {
        let (OsdParams { lanes, groups, .. }, mut winner) = (self.params, None);
        // The set by itself is the same codeword in every block, and the empty one may have been weighed.
        if block == 0 && (above > 0 || self.queries == 0) {
            self.queries += 1;
            winner = self.takes_lead(sums).then_some(set);
        }
        let first = block * lanes;
        let entries = first.max(above)..self.table.size.min(first + lanes);
        self.queries += entries.len() as u64;
        let mut winners = self.shortcuts.winners(self.table, groups, entries, sums, self.best);
        // The lower group wins a tie in weight.
        while let Some(lane) = set_bits(winners).min_by_key(|lane| lane & (groups - 1)) {
            let index = first / CHUNK * CHUNK + lane;
            if self.takes_lead(sums.with(&self.table.entries[index])) {
                winner = Some(set.with(index));
            }
            winners ^= 1 << lane;
        }
        if let Some(guess) = winner {
            self.improve(guess);
        }
        self.idle_from = self.cycle + self.cycles_to_judge + 1;
    }

    /// Plays the steps of one set. Unless it lies past the table, it has its `sums`. Its bound has `added` weight.
    #[inline(always)]
    fn play_set(
        &mut self,
        set: Set,
        (sums, added): (Option<Sums<C>>, f64),
        above: usize,
        blocks: usize,
    ) -> ControlFlow<()> {
        for block in 0..blocks {
            self.begin_cycle()?;
            if let Some(sums) = sums
                && sums.weight + added + self.margin_now < self.shown
            {
                self.weigh(set, sums, above, block);
            }
            self.cycle += 1;
        }
        Continue(())
    }

    /// Plays the cycles before the first step with lanes. The walker offers the empty set by itself in them.
    #[inline(always)]
    fn await_table(&mut self) -> ControlFlow<()> {
        let (first, end) = (self.timeline.solution + latency::CHECKED, self.timeline.table + latency::CHECKED);
        while self.cycle < end {
            self.begin_cycle()?;
            let is_hopeful = self.cycle >= first && self.margin_now < self.shown;
            if is_hopeful && self.queries == 0 {
                self.queries = 1;
                self.best = self.table.weigh(self.table.solution, 0.0);
                self.improve(Set::default());
            }
            // The cycles up to the next change are all alike.
            let complete = if self.cycle < self.timeline.table { self.timeline.table } else { end };
            if self.cycle == self.timeline.table && self.table.has_equal_pivots() {
                self.shortcuts.reach(self.table, usize::MAX);
                self.common_magnitude = self.table.common_magnitude();
            }
            self.cycle = self.next_change.min(complete).min(if self.cycle < first { first } else { end });
            if is_hopeful {
                self.idle_from = self.cycle + self.cycles_to_judge;
            }
        }
        Continue(())
    }

    /// Plays the level that `walk` has begun.
    #[inline(always)]
    fn play_level(&mut self, walk: &mut Walk, blocks: usize) -> ControlFlow<()> {
        self.shortcuts.begin_level(self.table, self.best);
        self.shortcuts.reach(self.table, walk.highest_index() + 1);
        // A lane adds at least the highest magnitude again. But lanes can miss a word, so the search for a nearest
        // codeword goes on for as long as a set could win by itself.
        let again = if self.common_magnitude.is_some() { 0.0 } else { 1.0 };
        loop {
            let sets = self.next_change.saturating_sub(self.cycle) / blocks;
            let steady = Steady { sets, margin: self.margin_now, shown: self.shown, best: self.best, again };
            let Skimmed { sets, up_to_hopeful, queries, ends_level } = self.shortcuts.skim(self.table, walk, steady);
            if up_to_hopeful > 0 {
                self.idle_from = self.cycle + up_to_hopeful * blocks + self.cycles_to_judge;
            }
            (self.cycle, self.queries) = (self.cycle + sets * blocks, self.queries + queries);
            if ends_level {
                return Continue(());
            }

            let run = walk.run();
            let tip = run.tips().next();
            if let Some((second, top)) = tip {
                let set = second.map_or(*run.stem, |index| run.stem.with(index)).with(top);
                let sums = self.table.sums(set.indices());
                let added = self.table.entries.get(top).map_or(0.0, |highest| again * highest.magnitude);
                self.play_set(set, (sums, added), top + 1, blocks)?;
                walk.pass_tips(1);
            } else if !walk.next_run() {
                return Continue(());
            }
        }
    }

    /// Plays the search up to the cycle in which it ends.
    #[inline(always)]
    fn play(&mut self) -> ControlFlow<()> {
        self.await_table()?;
        self.shortcuts.begin_lanes(self.table);
        let blocks = self.table.size.div_ceil(self.params.lanes).max(1);
        self.play_set(Set::default(), (self.table.sums(std::iter::empty()), 0.0), 0, blocks)?;

        let mut walk = Walk::new(self.params.order - 1, self.common_magnitude.is_none());
        while walk.next_level(self.cycle - 1 - latency::CHECKED) {
            let idle_before = self.idle_from;
            self.play_level(&mut walk, blocks)?;
            if self.idle_from == idle_before {
                walk.stop(self.cycle);
            }
        }
        while self.cycle < self.idle_from {
            self.begin_cycle()?;
            self.cycle += 1;
        }
        Continue(())
    }
}

/// Searches from a `table` that has every pivot, and its first entry if there is one. `improvements` is only a buffer.
#[inline(always)]
pub fn replay<C: Rows>(
    params: OsdParams,
    timeline: Timeline,
    table: &mut Table<C>,
    (shortcuts, improvements): (&mut impl Shortcuts<C>, &mut VecDeque<Improvement>),
    out: &mut Search,
) -> Ending {
    improvements.clear();
    let mut replay = Replay {
        params,
        margin: Margin::new(table, params, &timeline),
        cycles_to_judge: latency::judged(params) - latency::CHECKED,
        cycle: timeline.solution,
        timeline,
        table,
        shortcuts,
        out,
        common_magnitude: None,
        next_change: 0,
        margin_now: 0.0,
        best: f64::INFINITY,
        shown: f64::INFINITY,
        improvements,
        queries: 0,
        idle_from: 0,
    };
    let _ = replay.play();
    let done = replay.cycle + crate::model::latency::DONE;
    replay.show(done);
    replay.out.end = Moment { queries: replay.queries, cycles: done as u64 };
    Ending { common_magnitude: replay.common_magnitude, shown: replay.shown }
}
