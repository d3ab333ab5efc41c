//! Gaussian elimination in the order of the ranks, which goes only as far as it is asked to.

use super::column::Operation;
use super::ranking::Ranking;
use crate::base::rows::Rows;
use crate::code::Code;

/// Columns that are eliminated together.
const BLOCK: usize = 32;

/// What chooses the pivots.
pub trait Taker<C> {
    /// Takes the next rank, with its eliminated `column`. If it is a pivot, returns its row.
    fn take(&mut self, position: usize, llr: f32, column: C) -> Option<u32>;

    fn is_done(&self) -> bool;
}

#[derive(Clone, Default)]
pub struct Elimination<C> {
    pub ranking: Ranking,
    operations: Vec<Operation<C>>,
    /// The columns of the ranks from `first` up to `end`, counted from 0.
    block: [C; BLOCK],
    first: usize,
    end: usize,
}

impl<C: Rows> Elimination<C> {
    #[inline(always)]
    pub fn restart(&mut self, llrs: &[f32]) {
        self.ranking.restart(llrs);
        self.operations.clear();
        self.end = 0;
    }

    /// The column of the next `rank`, counted from 0. In a row that has a pivot, it says whether that one takes part.
    #[inline(always)]
    pub fn column(&mut self, rank: usize, code: &Code, llrs: &[f32]) -> C {
        if rank == self.end {
            let positions = self.ranking.from(rank, llrs);
            (self.first, self.end) = (rank, rank + positions.len().min(BLOCK));
            let mut block = [C::default(); BLOCK];
            block.iter_mut().zip(positions).for_each(|(slot, &j)| *slot = C::narrow(code.columns()[usize::from(j)]));
            for operation in &self.operations {
                operation.apply(&mut block);
            }
            self.block = block;
        }
        self.block[(rank - self.first) % BLOCK]
    }

    /// The positions and the columns of one or more ranks from the next `rank` on.
    #[inline(always)]
    pub fn rest_of_block(&mut self, rank: usize, code: &Code, llrs: &[f32]) -> (&[u16], &[C]) {
        self.column(rank, code, llrs);
        (self.ranking.positions(rank..self.end), &self.block[rank - self.first..self.end - self.first])
    }

    /// Goes on from the next `rank` to the end of its block, or until `taker` is done. Returns what becomes of `solution`.
    #[inline(always)]
    pub fn take_block(
        &mut self,
        (rank, mut solution): (usize, C),
        (code, llrs): (&Code, &[f32]),
        taker: &mut impl Taker<C>,
    ) -> C {
        // A column that is read from the block must wait for the vectors' last operation. So the next three are kept apart.
        let (mut column, offset) = (self.column(rank, code, llrs), rank - self.first);
        let (mut second, mut third) = (self.block[(offset + 1) % BLOCK], self.block[(offset + 2) % BLOCK]);
        for offset in offset..self.end - self.first {
            let taken = column;
            (column, second, third) = (second, third, self.block[(offset + 3) % BLOCK]);
            let position = self.ranking.position(self.first + offset);
            if let Some(row) = taker.take(position, llrs[position], taken) {
                let operation = Operation::new(row, taken);
                (column, second, third) = (operation.of(column), operation.of(second), operation.of(third));
                solution = self.perform(operation, solution);
                if taker.is_done() {
                    break;
                }
            }
        }
        solution
    }

    /// Makes the latest `column` the pivot of `row`, and returns what becomes of `solution`.
    #[inline(always)]
    pub fn pivot<S: Rows>(&mut self, row: u32, column: S, solution: S) -> S {
        S::narrow(self.perform(Operation::new(row, column), C::narrow(solution)))
    }

    #[inline(always)]
    fn perform(&mut self, operation: Operation<C>, solution: C) -> C {
        operation.apply(&mut self.block);
        self.operations.push(operation);
        operation.of(solution)
    }
}
