//! Turns a list of flips into a mask, and counts them.

use crate::hdl::{Builder, Sig, any, bits_for, cat, ports, sum};

ports! {
    pub struct Flip<'a> {
        /// a position
        position: Sig<'a>,
        /// it is flipped
        valid: Sig<'a>,
    }
}

ports! {
    /// A flip as a place in the word, which is laid out in rows.
    pub struct Decoded<'a> {
        /// its row, one-hot; zero if the flip is not valid
        row: Sig<'a>,
        /// its column, one-hot
        column: Sig<'a>,
    }
}

/// Decodes flip number `i`.
pub fn decode<'a>(m: &'a Builder, n: usize, i: usize, Flip { position, valid }: Flip<'a>) -> Decoded<'a> {
    let column_bits = position.width().div_ceil(2);
    let (columns, rows) = (1 << column_bits, n.div_ceil(1 << column_bits));
    let row =
        if rows == 1 { m.lit(1, 1) } else { position.slice(column_bits, position.width() - column_bits).one_hot(rows) };
    let column = position.slice(0, column_bits).one_hot(columns);
    Decoded { row: row.gate(valid).named(format!("row_{i}")), column: column.named(format!("column_{i}")) }
}

/// The n bits, of which those that the decoded flips select are set.
pub fn mask<'a>(n: usize, decoded: &[Decoded<'a>]) -> Sig<'a> {
    let row = |r: usize| any(decoded.iter().map(|flip| flip.column.gate(flip.row.bit(r)))).named(format!("flips_{r}"));
    cat((0..decoded[0].row.width()).map(row)).slice(0, n)
}

/// The same for one flip.
pub fn select<'a>(n: usize, Decoded { row, column }: Decoded<'a>) -> Sig<'a> {
    cat(row.bits().into_iter().map(|chosen| column.gate(chosen))).named("pivot_mask").slice(0, n)
}

/// How many of the flips are valid.
pub fn count<'a>(flips: &[Flip<'a>]) -> Sig<'a> {
    sum(flips.iter().map(|flip| flip.valid), bits_for(flips.len()))
}
