//! A column of H as the narrowest integer that holds it, so that a vector takes as many as it can.

use std::ops::{BitAnd, BitXor};
use std::panic::{RefUnwindSafe, UnwindSafe};

pub trait Column:
    Copy
    + Default
    + PartialEq
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
    + Into<u64>
    + Send
    + Sync
    + UnwindSafe
    + RefUnwindSafe
    + 'static
{
    const ROWS: usize;

    /// Drops the rows that do not fit.
    fn narrow(column: u64) -> Self;
}

impl Column for u32 {
    const ROWS: usize = 32;

    #[inline(always)]
    fn narrow(column: u64) -> Self {
        column as u32
    }
}

impl Column for u64 {
    const ROWS: usize = 64;

    #[inline(always)]
    fn narrow(column: u64) -> Self {
        column
    }
}

/// One step of an elimination: a column that has `bit` set takes `others`.
#[derive(Clone, Copy)]
pub struct Operation<C> {
    bit: C,
    others: C,
}

impl<C: Column> Operation<C> {
    /// The step that makes `column` the pivot of `row`.
    #[inline(always)]
    pub fn new(row: u32, column: u64) -> Self {
        Self { bit: C::narrow(1 << row), others: C::narrow(column ^ 1 << row) }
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
