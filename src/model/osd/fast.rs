//! The `osd` core's exact words, queries and cycles, with less work.
//!
//! It ranks and eliminates only the pivots for a word that ends early. It counts the lanes in whole vectors, and weighs
//! a winner in single precision from tables, so that only one that comes close to the best gets the plain arithmetic.

use super::{Shortcuts, Table};
use crate::code::Code;
use crate::config::cores::osd::OsdParams;
use crate::model::fast::column::Column;
use crate::model::fast::elimination::Elimination;
use crate::model::fast::ranking::Ranking;
use crate::model::fast::weights::RoughWeights;
use crate::model::fast::{CoreModel, Kernel, Searcher};
use crate::model::search::Search;
use std::ops::Range;

/// Entries that are counted together. Every number of groups up to this divides it.
const VECTOR: usize = 8;
/// A key is a count above the index of its entry.
const INDEX_BITS: u32 = 16;

#[derive(Clone, Default)]
struct Buffers<C> {
    elimination: Elimination<C>,
    /// The counted pivots of each entry, packed into 32 bits, in whole vectors.
    counted: Vec<[u32; VECTOR]>,
    packing: Packing,
    weights: RoughWeights,
}

/// Moves up to 32 chosen rows of a column into 32 bits, by Steele's parallel-suffix method of compression.
#[derive(Clone, Copy, Default)]
struct Packing {
    rows: u64,
    /// The bits that move down by 1, 2, 4 and so on, in turn.
    moves: [u64; 6],
}

impl Packing {
    fn new(rows: u64) -> Self {
        let mut moves = [0; 6];
        for (place, row) in crate::word::set_bits(rows).enumerate() {
            // A bit moves by each power of two in its distance, the smallest first.
            let distance = row - place;
            for (round, moved) in moves.iter_mut().enumerate() {
                *moved |= (distance as u64 >> round & 1) << (row - distance % (1 << round));
            }
        }
        Self { rows, moves }
    }

    #[inline(always)]
    fn of(&self, column: u64) -> u32 {
        let step = |bits: u64, (round, &moved): (usize, &u64)| bits & !moved | (bits & moved) >> (1 << round);
        self.moves.iter().enumerate().fold(column & self.rows, step) as u32
    }
}

/// The search of one word.
struct Work<'a, C> {
    buffers: &'a mut Buffers<C>,
    code: &'a Code,
    llrs: &'a [f32],
    is_complete: bool,
}

impl<C: Column> Work<'_, C> {
    #[inline(always)]
    fn eliminate_one(&mut self, table: &mut Table) {
        let (elimination, rank) = (&mut self.buffers.elimination, table.ranks);
        let column = elimination.column(rank, self.code, self.llrs);
        let position = elimination.ranking.position(rank);
        if let Some(row) = table.add(position, self.llrs[position], column) {
            table.solution = elimination.pivot(row, column, table.solution);
        }
    }
}

impl<C: Column> Shortcuts for Work<'_, C> {
    #[inline(always)]
    fn complete(&mut self, table: &mut Table) {
        while table.ranks < self.code.n() {
            self.eliminate_one(table);
        }
        let Buffers { counted, packing, weights, .. } = self.buffers;
        *packing = Packing::new(table.counted);
        counted.resize(table.entries.len().div_ceil(VECTOR), [0; VECTOR]);
        counted
            .as_flattened_mut()
            .iter_mut()
            .zip(&table.entries)
            .for_each(|(bits, entry)| *bits = packing.of(entry.pivots));
        weights.prepare(&table.pivots.map(|(_, magnitude)| magnitude as f32)[..C::ROWS]);
        self.is_complete = true;
    }

    #[inline(always)]
    fn winners(&self, _: &Table, groups: usize, entries: Range<usize>, rows: u64, mut each: impl FnMut(usize)) {
        if entries.is_empty() {
            return;
        }
        let Buffers { counted, packing, .. } = &*self.buffers;
        let (target, first, count) = (packing.of(rows), entries.start as u32, entries.len() as u32);
        let vectors = entries.start / VECTOR..entries.end.div_ceil(VECTOR);
        // With more groups than a vector has entries, each round takes one vector's worth of groups.
        let rounds = groups.div_ceil(VECTOR);
        for round in 0..rounds {
            let mut least = [u32::MAX; VECTOR];
            let mut vector = vectors.start + (round.wrapping_sub(vectors.start) & (rounds - 1));
            while vector < vectors.end {
                let bits = &counted[vector];
                for lane in 0..VECTOR {
                    let index = (vector * VECTOR + lane) as u32;
                    let key = (bits[lane] ^ target).count_ones() << INDEX_BITS | index;
                    least[lane] = least[lane].min(if index.wrapping_sub(first) < count { key } else { u32::MAX });
                }
                vector += rounds;
            }
            for width in [4, 2, 1] {
                if groups <= width {
                    (0..width).for_each(|lane| least[lane] = least[lane].min(least[lane + width]));
                }
            }
            for &key in least.iter().take(groups).filter(|&&key| key != u32::MAX) {
                each(key as usize % (1 << INDEX_BITS));
            }
        }
    }

    #[inline(always)]
    fn may_beat(&self, rows: u64, guessed: f64, best: f64) -> bool {
        !self.is_complete || self.buffers.weights.may_beat::<C>(rows, guessed, best)
    }
}

#[derive(Clone)]
struct Osd<C> {
    params: OsdParams,
    table: Table,
    buffers: Buffers<C>,
}

impl CoreModel for OsdParams {
    fn kernel<C: Column>(self, code: &Code) -> Searcher {
        let mut buffers = Buffers::<C>::default();
        buffers.elimination.ranking = Ranking::expecting(code.checks() + 4);
        Searcher::around(Osd { params: self, table: Table::new(code.checks()), buffers })
    }
}

impl<C: Column> Kernel for Osd<C> {
    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        super::search(code, self.params, llrs, syndrome, out);
    }

    #[inline(always)]
    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let Self { params, table, buffers } = self;
        buffers.elimination.restart(llrs);
        table.restart(syndrome);
        let mut work = Work { buffers, code, llrs, is_complete: false };
        while !table.has_every_pivot() || table.entries.is_empty() && table.ranks < code.n() {
            work.eliminate_one(table);
        }
        super::guess(code, *params, table, &mut work, out);
    }
}
