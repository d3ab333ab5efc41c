//! The `unrolled` core's exact words, with less work.
//!
//! It ranks only the positions that the selection reaches, and eliminates and ranks the guesses in whole vectors.

use super::merging::Merger;
use super::{Basis, Columns, Rank, list, rough_score};
use crate::base::word::{low_mask, set_bits};
use crate::code::Code;
use crate::cores::unrolled::UnrolledParams;
use crate::model::fast::column::{Column, Operation};
use crate::model::fast::ranking::{Ranking, mask_of};
use crate::model::fast::{Boxed, CoreModel, Kernel};
use crate::model::search::Search;
use crate::model::soft::List;
use std::sync::Arc;

/// Positions that are handled together. It is a multiple of every number of lanes.
const BLOCK: usize = 64;

/// A level of the selection that can turn a position away. The last one only ends it.
#[derive(Clone, Copy)]
struct Level {
    classes: usize,
    quota: u16,
}

#[derive(Clone)]
struct Selector {
    levels: Vec<Level>,
    ranking: Ranking,
    /// Class c modulo m counts at index m + c.
    offered: Vec<u16>,
}

impl Selector {
    fn new(params: &UnrolledParams) -> Self {
        let binding = (1..params.levels).filter(|&level| params.kept[level] < 2 * params.kept[level - 1]);
        let level = |level: usize| Level { classes: 1 << (params.levels - level), quota: params.kept[level] as u16 };
        let levels: Vec<Level> = binding.map(level).collect();
        let offered = vec![0; levels.first().map_or(0, |level| 2 * level.classes)];
        Self { levels, ranking: Ranking::expecting(params.candidates() * 5 / 4), offered }
    }

    #[inline(always)]
    fn select(&mut self, wanted: usize, llrs: &[f32], candidates: &mut Vec<Rank>) {
        let Self { levels, ranking, offered } = self;
        ranking.restart(llrs);
        offered.fill(0);
        candidates.clear();
        for rank in 0..llrs.len() {
            let position = usize::from(ranking.from(rank, llrs)[0]);
            let within_quota = |&Level { classes, quota }: &Level| {
                let count = &mut offered[classes + (position & (classes - 1))];
                *count += 1;
                *count <= quota
            };
            if levels.iter().all(within_quota) {
                candidates.push(Rank::new(position, llrs[position]));
                if candidates.len() == wanted {
                    break;
                }
            }
        }
    }
}

/// Every position, in blocks. The last one is padded.
#[derive(Clone)]
struct Positions<C> {
    of_h: Vec<[C; BLOCK]>,
    operations: Vec<Operation<C>>,
    columns: Vec<[C; BLOCK]>,
    /// Each [`Rank`]. A signed minimum has more instructions than an unsigned one.
    ranks: Vec<[i64; BLOCK]>,
    /// A buffer for the soft output.
    rows: Vec<C>,
}

/// The search of one word.
struct Work<'a, C> {
    positions: &'a mut Positions<C>,
    params: &'a UnrolledParams,
    llrs: &'a [f32],
}

impl<C: Column> Columns for Work<'_, C> {
    #[inline(always)]
    fn express(&mut self) {
        let Positions { of_h, operations, columns, ranks, .. } = self.positions;
        for (columns, &(mut block)) in columns.iter_mut().zip(&*of_h) {
            for operation in &*operations {
                operation.apply(&mut block);
            }
            *columns = block;
        }
        for (position, (rank, &llr)) in ranks.as_flattened_mut().iter_mut().zip(self.llrs).enumerate() {
            *rank = Rank::new(position, llr).0 as i64;
        }
    }

    #[inline(always)]
    fn column(&self, position: usize) -> u64 {
        self.positions.columns.as_flattened()[position].into()
    }

    #[inline(always)]
    fn winners(&self, target: u64, counted: u64) -> impl Iterator<Item = Rank> {
        let lanes = self.params.lanes;
        let (target, reliable) = (C::narrow(target), C::narrow(counted));
        let mut best = [i64::MAX; BLOCK];
        for (columns, ranks) in self.positions.columns.iter().zip(&self.positions.ranks) {
            for i in 0..BLOCK {
                let flipped: u64 = ((columns[i] ^ target) & reliable).into();
                best[i] = best[i].min(i64::from(rough_score(self.params, flipped)) << Rank::BITS | ranks[i]);
            }
        }
        for half in [32, 16, 8, 4, 2, 1] {
            for i in 0..if half >= lanes { half } else { 0 } {
                best[i] = best[i].min(best[i + half]);
            }
        }
        best.into_iter().take(lanes).map(|key| Rank(key as u64 & low_mask(Rank::BITS as usize)))
    }

    #[inline(always)]
    fn list(&mut self, basis: &Basis, list: &mut List) {
        let Positions { columns, rows, .. } = self.positions;
        list::fill(basis, self.params.checks, (self.llrs, columns.as_flattened()), rows, list);
    }
}

#[derive(Clone)]
enum Selection {
    Residues(Selector),
    Spread(Merger),
}

#[derive(Clone)]
struct Unrolled<C> {
    params: UnrolledParams,
    selection: Selection,
    candidates: Vec<Rank>,
    basis: Basis,
    positions: Positions<C>,
    /// The position at each input, and the code in that order, unless it is the positions' own.
    spread: Option<Arc<(Vec<usize>, Code)>>,
    /// A buffer for the LLRs in that order.
    inputs: Vec<f32>,
}

impl<C: Column> Unrolled<C> {
    /// `code` must have mixed checks.
    fn new(code: &Code, params: UnrolledParams) -> Self {
        let block = |columns: &[u64]| std::array::from_fn(|i| C::narrow(columns.get(i).copied().unwrap_or(0)));
        let spread =
            params.order().map(|order| (code.reordered(&order), order)).map(|(code, order)| Arc::new((order, code)));
        let code = spread.as_ref().map_or(code, |spread| &spread.1);
        let of_h: Vec<[C; BLOCK]> = code.columns().chunks(BLOCK).map(block).collect();
        let ranks = vec![[i64::MAX; BLOCK]; of_h.len()];
        let positions = Positions { columns: of_h.clone(), of_h, operations: vec![], ranks, rows: vec![] };
        Self {
            params,
            selection: match params.is_spread() {
                true => Selection::Spread(Merger::new(&params)),
                false => Selection::Residues(Selector::new(&params)),
            },
            candidates: vec![],
            basis: Basis::default(),
            positions,
            spread,
            inputs: vec![],
        }
    }

    /// Does what [`Basis::new`] does, for candidates that fit one block. They stay in place, and a mask says which are left.
    #[inline(always)]
    fn eliminate(&mut self, syndrome: u64) {
        let Self { params, candidates, basis, positions, .. } = self;
        let ((candidates, later), mut block) = (candidates.split_at(params.eliminated), [C::default(); BLOCK]);
        block
            .iter_mut()
            .zip(candidates)
            .for_each(|(slot, rank)| *slot = positions.of_h.as_flattened()[rank.position()]);
        let (mut left, mut filled, mut solution) = (low_mask(candidates.len()), 0, C::narrow(syndrome));
        for row in 0..params.checks {
            let bit = C::narrow(1 << row);
            let hits = mask_of(&block, |column| column & bit != C::default()) & left;
            let passed_over = left & !hits & hits.wrapping_sub(1);
            if hits == 0 || passed_over.count_ones() as usize >= params.window {
                set_bits(left).take(params.window).last().into_iter().for_each(|last| left ^= 1 << last);
                continue;
            }
            let found = hits.trailing_zeros() as usize;
            let operation = Operation::new(row as u32, block[found].into());
            operation.apply(&mut block);
            positions.operations.push(operation);
            (basis.pivots[row], solution) = (candidates[found], operation.of(solution));
            (left, filled) = (left ^ 1 << found, filled | 1 << row);
        }
        (basis.filled, basis.solution) = (filled, solution.into());
        basis.anchors.clear();
        basis.anchors.extend(set_bits(left).map(|i| candidates[i]).chain(later.iter().copied()));
    }
}

impl CoreModel for UnrolledParams {
    fn prepare(self, code: &Code) -> Code {
        code.with_mixed_checks()
    }

    fn kernel<C: Column>(self, code: &Code) -> Boxed {
        Boxed::from(Unrolled::<C>::new(code, self))
    }
}

impl<C: Column> Kernel for Unrolled<C> {
    #[inline(always)]
    fn searches_codewords(&self) -> bool {
        self.params.soft
    }

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let Some((order, code)) = self.spread.as_deref() else {
            return super::search(code, &self.params, llrs, syndrome, out);
        };
        let inputs: Vec<f32> = order.iter().map(|&position| llrs[position]).collect();
        super::search(code, &self.params, &inputs, syndrome, out);
        out.renumber(order);
    }

    #[inline(always)]
    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let mut inputs = std::mem::take(&mut self.inputs);
        inputs.clear();
        self.spread.iter().for_each(|spread| inputs.extend(spread.0.iter().map(|&position| llrs[position])));
        let llrs = if self.spread.is_some() { &inputs } else { llrs };
        match &mut self.selection {
            Selection::Residues(selector) => selector.select(self.params.candidates(), llrs, &mut self.candidates),
            Selection::Spread(merger) => merger.select(llrs, &mut self.candidates),
        }
        self.positions.operations.clear();
        if self.params.eliminated <= BLOCK {
            self.eliminate(syndrome);
        } else {
            let code = self.spread.as_ref().map_or(code, |spread| &spread.1);
            let taken = |row: usize, column| self.positions.operations.push(Operation::new(row as u32, column));
            self.basis = Basis::new(code, &self.params, &self.candidates, syndrome, taken);
        }
        let Self { params, basis, positions, .. } = self;
        super::guess(params, basis, &mut Work { positions, params, llrs }, out);
        self.spread.iter().for_each(|spread| out.renumber(&spread.0));
        self.inputs = inputs;
    }
}
