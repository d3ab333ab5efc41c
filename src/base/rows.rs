//! A set of rows of H, such as a column or a syndrome, in an integer of 32, 64 or 128 bits.

use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::panic::{RefUnwindSafe, UnwindSafe};

pub trait Rows:
    Copy
    + Default
    + PartialEq
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Into<u128>
    + Send
    + Sync
    + UnwindSafe
    + RefUnwindSafe
    + 'static
{
    const ROWS: usize;

    /// Drops the rows that do not fit.
    fn narrow(column: impl Into<u128>) -> Self;

    /// That row alone.
    fn only(row: u32) -> Self;

    fn count(self) -> u32;

    fn highest(self) -> Option<u32>;

    /// Lowest first.
    fn each(self) -> impl Iterator<Item = usize>;
}

macro_rules! rows {
    ($($type:ty)*) => {$(
        impl Rows for $type {
            const ROWS: usize = Self::BITS as usize;

            #[inline(always)]
            fn narrow(column: impl Into<u128>) -> Self {
                column.into() as Self
            }

            #[inline(always)]
            fn only(row: u32) -> Self {
                1 << row
            }

            #[inline(always)]
            fn count(self) -> u32 {
                self.count_ones()
            }

            #[inline(always)]
            fn highest(self) -> Option<u32> {
                self.checked_ilog2()
            }

            #[inline(always)]
            fn each(mut self) -> impl Iterator<Item = usize> {
                std::iter::from_fn(move || {
                    let row = (self != 0).then(|| self.trailing_zeros() as usize);
                    self &= self.wrapping_sub(1);
                    row
                })
            }
        }
    )*};
}

rows!(u32 u64 u128);
