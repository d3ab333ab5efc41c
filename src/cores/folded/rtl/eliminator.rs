//! A systolic elimination, in which one word's columns may follow another's without a gap.
//!
//! It works as [that of the scheduled cores](crate::rtl::eliminator), but a pivot leaves as its row's unit vector. So
//! every column leaves as the pivots that sum to it, and the syndrome needs no path of its own.

use super::ranks::Rank;
use super::{Marks, Sizes};
use crate::hdl::{Builder, Sig, ports};

ports! {
    pub struct Eliminated<'a> {
        /// its column is now the pivots that sum to it
        rank: Rank<'a>,
        /// it is one of them
        is_pivot: Sig<'a>,
    }
}

pub fn eliminate<'a>(m: &'a Builder, sizes: Sizes, rank: Rank<'a>) -> Eliminated<'a> {
    let doc = "Picks the pivots, and writes every column in terms of them.";
    m.child("eliminator", doc, rank, |m, Rank { mut marks, mut column, mut label }| {
        let (checks, mut is_pivot) = (sizes.layout.checks, m.lit(1, 0));
        for row in 0..checks {
            let (Marks { valid, last }, has_row, unit) = (marks, column.bit(row), m.lit(checks, 1 << row));
            // An empty row copies whatever passes, so that its wide enable comes from a register.
            let filled = m.state(format!("filled_{row}"), 1);
            filled.set(!last & (filled | (valid & has_row)));
            let pivot = m.hold(format!("pivot_{row}"), !filled, column & !unit);
            is_pivot = is_pivot | (has_row & !filled);
            column = has_row.mux((column ^ pivot).gate(filled) | unit, column).named(format!("column_after_{row}"));
            if (row + 1) % sizes.params.rows_per_cycle() == 0 || row + 1 == checks {
                let name = format!("after_{row}");
                (marks, ((column, is_pivot), label)) =
                    (marks.delayed(m, &name), m.stage(&name, ((column, is_pivot), label)));
            }
        }
        Eliminated { rank: Rank { marks, column, label }, is_pivot }
    })
}
