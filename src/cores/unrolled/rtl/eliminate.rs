//! Gauss-Jordan elimination of the candidates' columns, one row after another.
//!
//! Row d takes as its pivot the first column in a short window that has bit d set, and the columns behind
//! it move up. The pivot, less that bit, is added to every vector that has it. Bit d then says that this
//! pivot takes part. Unit vector d joins at row d, since no earlier row would change it.

use super::{Place, Sizes};
use crate::hdl::{Pipe, Sig, Timed, Track, any, bits_for, ports};

ports! {
    /// A position with its column of H, or later with the pivots that sum to that.
    pub struct Candidate<'a> {
        /// where it is
        place: Place<'a>,
        /// its column
        column: Sig<'a>,
    }
}

ports! {
    /// The pivots, and everything else in terms of them.
    pub struct Basis<'a> {
        /// each row's pivot
        pivots: Vec<Place<'a>>,
        /// a row has found one
        filled: Vec<Sig<'a>>,
        /// the sum of their magnitudes
        pivot_sum: Sig<'a>,
        /// the pivots that sum to a unit vector: a column of the transform
        transform: Vec<Sig<'a>>,
        /// the pivots that sum to the syndrome
        solution: Sig<'a>,
        /// the candidates that are no pivots
        left: Vec<Candidate<'a>>,
    }
}

ports! {
    /// What the elimination starts from.
    pub struct Columns<'a> {
        /// the least reliable positions, in order
        candidates: Vec<Candidate<'a>>,
        /// the checks that the hard decision fails
        syndrome: Sig<'a>,
        /// the first row's pivot
        first: Choice<'a>,
    }
}

/// For each place in the window: whether the pivot is there or before it, given the row's bits.
fn reached<'a>(bits: impl Iterator<Item = Sig<'a>>) -> Vec<Sig<'a>> {
    let bits: Vec<Sig> = bits.collect();
    (1..=bits.len()).map(|count| any(bits[..count].iter().copied())).collect()
}

/// Only the first of the set bits of `reached`.
fn first<'a>(reached: &[Sig<'a>]) -> Vec<Sig<'a>> {
    (0..reached.len()).map(|i| if i == 0 { reached[0] } else { reached[i] & !reached[i - 1] }).collect()
}

/// The value that `chosen` selects, or zero.
fn choose<'a>(chosen: &[Sig<'a>], values: impl Iterator<Item = Sig<'a>>) -> Sig<'a> {
    any(values.zip(chosen).map(|(value, &chosen)| value.gate(chosen)))
}

/// Closes the gap that the pivot leaves. With no pivot, the last of the window goes. `moved` gives the new
/// value of each one that moves up; those before the pivot have a 0 in its row, and so do not change.
fn close_up<'a>(reached: &[Sig<'a>], values: &[Sig<'a>], moved: impl Fn(usize) -> Sig<'a>) -> Vec<Sig<'a>> {
    let place = |i: usize| if i + 1 < reached.len() { reached[i].mux(moved(i + 1), values[i]) } else { moved(i + 1) };
    (0..values.len() - 1).map(place).collect()
}

ports! {
    /// Where in the window the pivot is.
    pub struct Choice<'a> {
        /// it is here or before
        reached: Vec<Sig<'a>>,
        /// it is here
        chosen: Vec<Sig<'a>>,
    }
}

impl<'a> Choice<'a> {
    pub fn new(bits: impl Iterator<Item = Sig<'a>>) -> Self {
        let reached = reached(bits);
        Self { chosen: first(&reached), reached }
    }
}

ports! {
    /// What the first step of a row hands to the second.
    struct Picked<'a> {
        /// the pivot's column, less the bit of its row
        pivot: Sig<'a>,
        /// the pivot was here or before
        reached: Vec<Sig<'a>>,
        /// the bits of the window in the next row
        next_bits: Vec<Sig<'a>>,
    }
}

/// The rows whose pivots are added to the older columns of the transform together. Three take two look-up tables a bit.
const BATCH: usize = 3;

/// Adds the pivots of the last [`BATCH`] rows to the columns of the transform that are older than those rows.
fn catch_up(transform: &mut [Sig]) {
    let (older, units) = transform.split_at_mut(transform.len() - BATCH);
    let (first_row, rows) = (older.len(), ((1 << BATCH) - 1) << older.len());
    for column in older {
        let [a, b, c] = [0, 1, 2].map(|i| units[i].gate(column.bit(first_row + i)));
        *column = (a ^ b) ^ ((*column & !column.lit(rows)) ^ c);
    }
}

pub fn eliminate<'a>(track: Track<'a>, sizes: Sizes, columns: Timed<Columns<'a>>) -> Timed<Basis<'a>> {
    let (params, checks) = (sizes.params, sizes.layout.checks);
    track.child("eliminate", "Picks the pivots, and finds the transform into them.", columns, |m, track, columns| {
        let mut pipe = Pipe::new(track, params.steps_per_cycle);
        let Columns { candidates: left, syndrome: solution, first: mut choice } = columns;
        let mut basis =
            Basis { pivots: vec![], filled: vec![], pivot_sum: m.lit(1, 0), transform: vec![], solution, left };
        for row in 0..params.pivots {
            let fields = |basis: &Basis<'a>, field: fn(&Candidate<'a>) -> Sig<'a>| {
                basis.left.iter().map(field).collect::<Vec<_>>()
            };
            let [column, position, magnitude]: [fn(&Candidate<'a>) -> Sig<'a>; 3] =
                [|c| c.column, |c| c.place.position, |c| c.place.magnitude];

            // First step: pick the pivot. The next row's bits are worked out early, so that its choice is ready in time.
            let pick = |field| choose(&choice.chosen, fields(&basis, field).into_iter());
            let pivot = pick(column) & !m.lit(checks, 1 << row);
            let place = Place { position: pick(position), magnitude: pick(magnitude) };
            let (columns, next) = (fields(&basis, column), (row + 1) % checks);
            let next_bits: Vec<Sig> = columns.iter().take(params.window + 1).map(|column| column.bit(next)).collect();
            let next_bits =
                close_up(&choice.reached, &next_bits, |i| next_bits[i] ^ (pivot.bit(next) & columns[i].bit(row)));
            basis.pivots.push(place);
            basis.filled.push(choice.reached[choice.reached.len() - 1]);
            if row % BATCH == 0 && row > 0 {
                catch_up(&mut basis.transform);
            }
            let picked = Picked { pivot, reached: choice.reached, next_bits };
            let (delayed, Picked { pivot, reached, next_bits }) =
                pipe.step(&format!("row{row}_picked"), (basis, picked));
            basis = delayed;

            // Second step: add it to the others.
            let reduce = |vector: Sig<'a>| vector ^ pivot.gate(vector.bit(row));
            let [columns, positions, magnitudes] = [column, position, magnitude].map(|field| fields(&basis, field));
            let columns = close_up(&reached, &columns, |i| reduce(columns[i]));
            let [positions, magnitudes] =
                [positions, magnitudes].map(|labels| close_up(&reached, &labels, |i| labels[i]));
            let candidate = |i: usize| Candidate {
                place: Place { position: positions[i], magnitude: magnitudes[i] },
                column: columns[i],
            };
            basis.left = (0..columns.len()).map(candidate).collect();
            // No step follows the last batch, so there the older columns cannot wait.
            let batch = row / BATCH * BATCH;
            let waiting = if batch + BATCH < params.pivots { batch } else { 0 };
            basis.transform[waiting..].iter_mut().for_each(|unit| *unit = reduce(*unit));
            basis.transform.push(pivot | m.lit(checks, 1 << row));
            basis.solution = reduce(basis.solution);
            basis.pivots[row].magnitude = sizes.layout.magnitudes.value(m, basis.pivots[row].magnitude);
            let sum_bits = bits_for((row + 1) * sizes.largest_magnitude());
            basis.pivot_sum = basis.pivot_sum.resize(sum_bits) + basis.pivots[row].magnitude.resize(sum_bits);
            (basis, choice) = pipe.step(&format!("row{row}"), (basis, Choice::new(next_bits.into_iter())));
        }
        basis.transform.extend((params.pivots..checks).map(|row| m.lit(checks, 1 << row)));
        basis.filled.resize(checks, m.lit(1, 0));
        basis.left.truncate(params.pair_searches.max(1));
        pipe.finish(basis)
    })
}
