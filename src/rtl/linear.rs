//! A constant matrix over GF(2) times a vector.

use crate::base::word::Word;
use crate::hdl::{Builder, Sig, cat};

/// Bit i of the product is the sum of the bits of `vector` that row i selects. A row with one 1 is only a wire.
pub fn product<'a>(m: &'a Builder, rows: &[Word], vector: Sig<'a>) -> Sig<'a> {
    let only = |row: &Word| row.ones().next().filter(|_| row.ones().count() == 1);
    let rows: Vec<_> = rows.iter().enumerate().map(|(i, row)| (i, row, only(row))).collect();
    // Neighbouring wires make one slice.
    let runs = rows.chunk_by(|a, b| a.2.is_some() && a.2.map(|bit| bit + 1) == b.2);
    cat(runs.map(|run| match run[0] {
        (_, _, Some(first)) => vector.slice(first, run.len()),
        (_, row, None) if row.ones().next().is_none() => m.lit(1, 0),
        (i, row, None) => (vector & m.constant(row.clone())).parity().named(format!("sum_{i}")),
    }))
}
