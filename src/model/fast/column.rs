//! A column of H as the narrowest integer that holds it, so that a vector takes as many as it can.

use crate::base::rows::Rows;

/// Those of a code that every core takes.
pub trait Column: Rows + Into<u64> {}

impl Column for u32 {}
impl Column for u64 {}

/// One step of an elimination: a column that has `bit` set takes `others`.
#[derive(Clone, Copy)]
pub struct Operation<C> {
    bit: C,
    others: C,
}

impl<C: Rows> Operation<C> {
    /// The step that makes `column` the pivot of `row`.
    #[inline(always)]
    pub fn new(row: u32, column: impl Into<u128>) -> Self {
        Self { bit: C::only(row), others: C::narrow(column) ^ C::only(row) }
    }

    #[inline(always)]
    pub fn of(self, column: C) -> C {
        column ^ if column & self.bit != C::default() { self.others } else { C::default() }
    }

    #[inline(always)]
    pub fn apply<const N: usize>(self, block: &mut [C; N]) {
        for column in block {
            *column = self.of(*column);
        }
    }
}
