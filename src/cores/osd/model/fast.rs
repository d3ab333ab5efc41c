//! The `osd` core's exact words, queries and cycles, with less work.
//!
//! At first it ranks and eliminates only the entries that are light enough to matter, and tries those one by one. Most
//! words end that way. A longer search completes the table, and then [skims](super::skim) it.

use super::replay::Improvement;
use super::sieve::CHUNK;
use super::skim::{Skimmed, Skimmer, Steady};
use super::table::Entry;
use super::walk::Walk;
use super::{Shortcuts, Sums, Table};
use crate::base::rows::Rows;
use crate::code::{Code, MAX_CHECKS};
use crate::cores::osd::{OsdParams, counted_pivots};
use crate::model::fast::elimination::{Elimination, Taker};
use crate::model::fast::ranking::Ranking;
use crate::model::fast::{Boxed, Kernel, Searcher};
use crate::model::search::Search;
use std::collections::VecDeque;
use std::ops::Range;

/// Rough times, in tries of one entry: of a step by itself, of weighing a guess, and of tabulating an entry for skimming.
const STEP_WORK: usize = 8;
const WEIGHING_WORK: usize = 8;
const TABULATING_WORK: usize = 6;

/// For the pivots that are not counted, and for those that are: the least that each number of them weighs.
#[derive(Clone)]
struct Lightest([[f64; MAX_CHECKS + 1]; 2]);

impl Default for Lightest {
    fn default() -> Self {
        Self([[0.0; MAX_CHECKS + 1]; 2])
    }
}

impl Lightest {
    /// Takes the pivots' `magnitudes`, ascending.
    #[inline(always)]
    fn prepare(&mut self, magnitudes: &[f64]) {
        let (others, counted) = magnitudes.split_at(magnitudes.len() - counted_pivots(magnitudes.len()));
        for (lightest, magnitudes) in self.0.iter_mut().zip([others, counted]) {
            let mut sum = 0.0;
            for (least, magnitude) in lightest[1..].iter_mut().zip(magnitudes) {
                sum += magnitude;
                *least = sum;
            }
        }
    }
}

#[derive(Clone, Default)]
struct Buffers<C> {
    elimination: Elimination<C>,
    skimmer: Skimmer,
    lightest: Lightest,
}

impl<C: Rows> Taker<C> for Table<C> {
    #[inline(always)]
    fn take(&mut self, position: usize, llr: f32, column: C) -> Option<u32> {
        self.add(position, llr, column)
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.has_every_pivot()
    }
}

/// The search of one word.
struct Work<'a, C> {
    buffers: &'a mut Buffers<C>,
    code: &'a Code,
    llrs: &'a [f32],
    /// What it has spent on trying entries one by one.
    work: usize,
    is_tabulated: bool,
}

impl<C: Rows> Work<'_, C> {
    /// How many of these `entries`, from the first on, surely weigh more than `best` with `set`.
    #[inline(always)]
    fn too_heavy(&self, table: &Table<C>, set: Sums<C>, entries: &[Entry<C>], best: f64) -> usize {
        let mut count = 0;
        while count < entries.len() && !self.may_beat(table, set.with(&entries[count]), best) {
            count = if set.weight + entries[count].magnitude > best { entries.len() } else { count + 1 };
        }
        count
    }
}

/// Whether the entry at `index` is the first of its group among `entries` to flip the fewest counted pivots, beside `rows`.
#[inline(always)]
fn wins_its_group<C: Rows>(table: &Table<C>, (groups, entries): (usize, Range<usize>), rows: C, index: usize) -> bool {
    let (mut rival, mut least) = (entries.start + ((index - entries.start) & (groups - 1)), u32::MAX);
    while rival < entries.end {
        least = least.min(((rows ^ table.entries[rival].pivots) & table.counted).count() << 16 | rival as u32);
        rival += groups;
    }
    usize::from(least as u16) == index
}

impl<C: Rows> Shortcuts<C> for Work<'_, C> {
    #[inline(always)]
    fn begin_lanes(&mut self, table: &Table<C>) {
        self.buffers.lightest.prepare(table.pivot_magnitudes());
    }

    #[inline(always)]
    fn reach(&mut self, table: &mut Table<C>, entries: usize) {
        while table.entries.len() < entries.min(table.size) {
            let (positions, columns) = self.buffers.elimination.rest_of_block(table.ranks, self.code, self.llrs);
            table.add_entries(positions, columns, self.llrs);
        }
    }

    #[inline(always)]
    fn begin_level(&mut self, table: &mut Table<C>, best: f64) {
        if !self.is_tabulated && best > 0.0 && self.work > TABULATING_WORK * table.size {
            self.reach(table, usize::MAX);
            self.buffers.skimmer.prepare(table, best);
            self.is_tabulated = true;
        }
    }

    /// Only a guess that takes the lead needs the rest of its block.
    #[inline(always)]
    fn winners(
        &mut self,
        table: &mut Table<C>,
        groups: usize,
        entries: Range<usize>,
        set: Sums<C>,
        mut best: f64,
    ) -> u64 {
        let (mut winners, mut index) = (0, entries.start);
        self.work += STEP_WORK;
        // The last entry so far is no heavier than any later one.
        while index < entries.end && set.weight + table.entries[index.min(table.entries.len() - 1)].magnitude <= best {
            self.reach(table, index + 1);
            let known = &table.entries.as_slice()[index..entries.end.min(table.entries.len())];
            let passed = self.too_heavy(table, set, known, best);
            (index, self.work) = (index + passed, self.work + passed);
            let Some(entry) = known.get(passed) else { continue };
            self.work += WEIGHING_WORK;
            let weight = table.weigh(set.rows ^ entry.pivots, set.weight + entry.magnitude);
            if weight <= best {
                // No later entry wins against one that flips no counted pivot.
                let is_clear = (set.rows ^ entry.pivots) & table.counted == C::default();
                let end = if is_clear { index + 1 } else { entries.end };
                self.reach(table, end);
                if wins_its_group(table, (groups, entries.start..end), set.rows, index) {
                    (winners, best) = (winners | 1 << (index % CHUNK), weight);
                }
            }
            index += 1;
        }
        winners
    }

    /// It leaves room for rounding.
    #[inline(always)]
    fn may_beat(&self, table: &Table<C>, guess: Sums<C>, best: f64) -> bool {
        let [others, counted] = &self.buffers.lightest.0;
        let least = others[(guess.rows & !table.counted).count() as usize]
            + counted[(guess.rows & table.counted).count() as usize];
        guess.weight + least <= best * 1.0001
    }

    #[inline(always)]
    fn skim(&self, table: &Table<C>, walk: &mut Walk, steady: Steady) -> Skimmed {
        if self.is_tabulated { self.buffers.skimmer.skim(table, walk, steady) } else { Skimmed::default() }
    }
}

#[derive(Clone)]
struct Osd<C> {
    params: OsdParams,
    table: Table<C>,
    buffers: Buffers<C>,
    improvements: VecDeque<Improvement>,
}

pub fn searcher(code: &Code, params: OsdParams) -> Searcher {
    fn kernel<C: Rows>(code: &Code, params: OsdParams) -> Boxed {
        let mut buffers = Buffers::<C>::default();
        buffers.elimination.ranking = Ranking::expecting(code.checks() + 9);
        Boxed::from(Osd { params, table: Table::new(code), buffers, improvements: VecDeque::new() })
    }
    let kernel = match code.checks() {
        ..=32 => kernel::<u32>,
        33..=64 => kernel::<u64>,
        _ => kernel::<u128>,
    };
    Searcher::around(code.clone(), kernel(code, params))
}

impl<C: Rows> Kernel for Osd<C> {
    type Syndrome = C;

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: C, out: &mut Search) {
        super::search(code, self.params, llrs, syndrome, out);
    }

    #[inline(always)]
    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: C, out: &mut Search) {
        let Self { params, table, buffers, improvements } = self;
        buffers.elimination.restart(llrs);
        table.restart(syndrome);
        while !table.has_every_pivot() {
            table.solution = buffers.elimination.take_block((table.ranks, table.solution), (code, llrs), table);
        }
        let mut work = Work { buffers, code, llrs, work: 0, is_tabulated: false };
        work.reach(table, 1);
        super::guess(code, *params, table, (&mut work, improvements), out);
    }
}
