//! The `unrolled` core's exact words, with less work.
//!
//! It merges, eliminates and ranks the guesses in whole vectors.

use super::merging::Merger;
use super::{Basis, Columns, Rank, list, rough_score};
use crate::base::word::{low_mask, set_bits};
use crate::code::Code;
use crate::cores::unrolled::{UnrolledParams, spread};
use crate::model::fast::column::{Column, Operation};
use crate::model::fast::ranking::mask_of;
use crate::model::fast::{Boxed, CoreModel, Kernel};
use crate::model::search::Search;
use crate::model::soft::List;
use std::sync::Arc;

/// Positions that are handled together. It is a multiple of every number of lanes.
const BLOCK: usize = 64;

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
struct Unrolled<C> {
    params: UnrolledParams,
    merger: Merger,
    candidates: Vec<Rank>,
    basis: Basis,
    positions: Positions<C>,
    /// The position at each input, and the code in that order.
    spread: Arc<(Vec<usize>, Code)>,
    /// A buffer for the LLRs in that order.
    inputs: Vec<f32>,
}

impl<C: Column> Unrolled<C> {
    /// `code` must have mixed checks.
    fn new(code: &Code, params: UnrolledParams) -> Self {
        let block = |columns: &[u64]| std::array::from_fn(|i| C::narrow(columns.get(i).copied().unwrap_or(0)));
        let order = spread::order(params.n);
        let code = code.reordered(&order);
        let of_h: Vec<[C; BLOCK]> = code.narrow_columns().chunks(BLOCK).map(block).collect();
        let ranks = vec![[i64::MAX; BLOCK]; of_h.len()];
        let positions = Positions { columns: of_h.clone(), of_h, operations: vec![], ranks, rows: vec![] };
        Self {
            params,
            merger: Merger::new(&params),
            candidates: vec![],
            basis: Basis::default(),
            positions,
            spread: Arc::new((order, code)),
            inputs: vec![0.0; params.n],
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
        for row in 0..params.pivots {
            let bit = C::only(row as u32);
            let hits = mask_of(&block, |column| column & bit != C::default()) & left;
            let passed_over = left & !hits & hits.wrapping_sub(1);
            if hits == 0 || passed_over.count_ones() as usize >= params.window {
                set_bits(left).take(params.window).last().into_iter().for_each(|last| left ^= 1 << last);
                continue;
            }
            let found = hits.trailing_zeros() as usize;
            let operation = Operation::new(row as u32, block[found]);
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
    type Syndrome = u64;

    #[inline(always)]
    fn searches_codeword(&self, llrs: &[f32]) -> bool {
        self.params.soft || llrs.contains(&0.0)
    }

    fn plain(&self, _: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let (order, code) = &*self.spread;
        let inputs: Vec<f32> = order.iter().map(|&position| llrs[position]).collect();
        super::search(code, &self.params, &inputs, syndrome, out);
        out.renumber(order);
    }

    #[inline(always)]
    fn fast(&mut self, _: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        self.inputs.iter_mut().zip(&self.spread.0).for_each(|(input, &position)| *input = llrs[position]);
        self.merger.select(&self.inputs, &mut self.candidates);
        self.positions.operations.clear();
        if self.params.eliminated <= BLOCK {
            self.eliminate(syndrome);
        } else {
            let taken = |row: usize, column| self.positions.operations.push(Operation::new(row as u32, column));
            self.basis = Basis::new(&self.spread.1, &self.params, &self.candidates, syndrome, taken);
        }
        let Self { params, basis, positions, inputs, .. } = self;
        super::guess(params, basis, &mut Work { positions, params, llrs: inputs }, out);
        out.renumber(&self.spread.0);
    }
}
