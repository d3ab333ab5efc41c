//! The `osd` core's exact words, queries and cycles, with less work.
//!
//! It ranks and eliminates only the pivots for a word that ends early. It counts all lanes together, and drops those
//! whose count alone makes them too heavy. It weighs a winner in single precision from tables, so that only one that
//! comes close to the best gets the plain arithmetic.

use super::counts::{CHUNK, Counter};
use super::{Shortcuts, Sums, Table};
use crate::base::rows::Rows;
use crate::base::word::set_bits;
use crate::code::Code;
use crate::cores::osd::OsdParams;
use crate::model::fast::elimination::Elimination;
use crate::model::fast::ranking::Ranking;
use crate::model::fast::weights::RoughWeights;
use crate::model::fast::{Boxed, Kernel, Searcher};
use crate::model::search::Search;
use std::ops::Range;

#[derive(Clone, Default)]
struct Buffers<C> {
    elimination: Elimination<C>,
    counter: Counter,
    weights: RoughWeights,
}

/// The search of one word.
struct Work<'a, C> {
    buffers: &'a mut Buffers<C>,
    code: &'a Code,
    llrs: &'a [f32],
}

impl<C: Rows> Work<'_, C> {
    #[inline(always)]
    fn eliminate_one(&mut self, table: &mut Table<C>) {
        let (elimination, rank) = (&mut self.buffers.elimination, table.ranks);
        let column = elimination.column(rank, self.code, self.llrs);
        let position = elimination.ranking.position(rank);
        if let Some(row) = table.add(position, self.llrs[position], column) {
            table.solution = elimination.pivot(row, column, table.solution);
        }
    }
}

impl<C: Rows> Shortcuts<C> for Work<'_, C> {
    #[inline(always)]
    fn complete(&mut self, table: &mut Table<C>) {
        while table.ranks < self.code.n() {
            self.eliminate_one(table);
        }
        let Buffers { counter, weights, .. } = self.buffers;
        counter.prepare::<C>(table);
        weights.prepare(&table.pivots.map(|(_, magnitude)| magnitude as f32)[..C::ROWS]);
    }

    #[inline(always)]
    fn winners(&self, table: &Table<C>, groups: usize, entries: Range<usize>, set: Sums<C>, best: f64) -> u64 {
        if entries.is_empty() {
            return 0;
        }
        let counter = &self.buffers.counter;
        let counts = counter.counts::<C>(entries.start / CHUNK, set.gathered);
        let hopeless = counter.hopeless(set.weight + table.entries[entries.start].magnitude, best);
        let hopeful = counts.below(hopeless) & u64::MAX >> (CHUNK - entries.len()) << (entries.start % CHUNK);
        if hopeful == 0 {
            return 0;
        }
        let first_group = (groups.ilog2()..CHUNK.ilog2()).fold(1, |lanes: u64, step| lanes | lanes << (1 << step));
        let mut winners = 0;
        for group in 0..groups {
            let key = set_bits(hopeful & first_group << group).map(|lane| counts.0[lane] as usize * CHUNK + lane).min();
            winners |= key.map_or(0, |key| 1 << (key % CHUNK));
        }
        winners
    }

    #[inline(always)]
    fn may_beat(&self, guess: Sums<C>, best: f64) -> bool {
        let Buffers { counter, weights, .. } = &*self.buffers;
        (guess.gathered.count_ones() as i8) < counter.hopeless(guess.weight, best)
            && weights.may_beat(guess.rows, guess.weight, best)
    }
}

#[derive(Clone)]
struct Osd<C> {
    params: OsdParams,
    table: Table<C>,
    buffers: Buffers<C>,
}

pub fn searcher(code: &Code, params: OsdParams) -> Searcher {
    fn kernel<C: Rows>(code: &Code, params: OsdParams) -> Boxed {
        let mut buffers = Buffers::<C>::default();
        buffers.elimination.ranking = Ranking::expecting(code.checks() + 4);
        Boxed::from(Osd { params, table: Table::new(code.checks()), buffers })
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
        let Self { params, table, buffers } = self;
        buffers.elimination.restart(llrs);
        table.restart(syndrome);
        let mut work = Work { buffers, code, llrs };
        while !table.has_every_pivot() || table.entries.is_empty() && table.ranks < code.n() {
            work.eliminate_one(table);
        }
        super::guess(code, *params, table, &mut work, out);
    }
}
