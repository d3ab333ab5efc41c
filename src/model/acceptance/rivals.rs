//! Tells whether another codeword explains a frame just as well as the one that was found.

use crate::base::rows::Rows;
use crate::code::{Code, NARROW_CHECKS};

/// A search for a rival with more sets than this is not made.
const MOST_SETS: f64 = (1 << 22) as f64;

/// How many erased positions, from the first on, have independent columns. If not all do, the checks cannot fill them in.
pub fn independent_erasures(code: &Code, llrs: &[f32]) -> usize {
    let mut basis: Vec<u128> = vec![];
    let is_independent = |&column: &u128| {
        let rest = basis.iter().fold(column, |rest, &known| rest.min(rest ^ known));
        basis.push(rest);
        rest != 0
    };
    let erased = code.columns().iter().zip(llrs).filter(|(_, llr)| **llr == 0.0);
    erased.map(|(&column, _)| column).take_while(is_independent).count()
}

/// Whether 1 to `room` of `entries`, with those of the `costly` pivots that they then need, make at most `room` flips.
fn has_set<C: Rows>(entries: &[C], pivots: C, costly: C, room: u32) -> bool {
    let completes = |&entry: &C| ((pivots ^ entry) & costly).count() < room;
    let leads = |i: usize| has_set(&entries[i + 1..], pivots ^ entries[i], costly, room - 1);
    entries.iter().any(completes) || room > 1 && (0..entries.len()).any(leads)
}

/// For hard decisions, with erasures that the checks can fill in: whether another codeword is as near as the one with these
/// `flips`. `None` if the magnitudes differ, or if it would take too long to tell. The code's distance is at least `distance`.
pub fn has_rival(code: &Code, distance: impl FnOnce() -> usize, llrs: &[f32], flips: &[usize]) -> Option<bool> {
    let costly_flips = || flips.iter().copied().filter(|&j| llrs[j] != 0.0);
    let magnitude = llrs[costly_flips().next()?].abs();
    if llrs.iter().any(|&llr| llr != 0.0 && llr.abs() != magnitude) {
        return None;
    }
    let (erased, count) = (|| (0..code.n()).filter(|&j| llrs[j] == 0.0), costly_flips().count());
    if 2 * count + erased().count() < distance() {
        return Some(false);
    }
    let sets_of_each_size = (0..count).scan(1.0, |sets, size| {
        *sets *= code.k().saturating_sub(size) as f64 / (size + 1) as f64;
        Some(*sets)
    });
    if sets_of_each_size.sum::<f64>() > MOST_SETS {
        return None;
    }

    // The erasures and the flips become pivots first, so that every other codeword flips some position that is none.
    let others = (0..code.n()).filter(|j| llrs[*j] != 0.0 && !flips.contains(j));
    let order: Vec<usize> = erased().chain(costly_flips()).chain(others).collect();
    let mut columns: Vec<u128> = order.iter().map(|&j| code.columns()[j]).collect();
    let (mut entries, mut used, mut costly, mut flipped) = (vec![], 0u128, 0, 0);
    for (i, &position) in order.iter().enumerate() {
        let (column, is_flipped) = (columns[i], flips.contains(&position));
        let Some(row) = (column & !used).checked_ilog2() else {
            if is_flipped {
                // The flips hold a codeword, and without that they are lighter.
                return Some(true);
            }
            entries.push(column);
            continue;
        };
        columns[i + 1..].iter_mut().for_each(|later| *later ^= (column ^ 1 << row) * (*later >> row & 1));
        used |= 1 << row;
        costly |= u128::from(llrs[position] != 0.0) << row;
        flipped |= u128::from(is_flipped) << row;
    }
    Some(match code.checks() {
        ..=NARROW_CHECKS => {
            has_set(&Vec::from_iter(entries.into_iter().map(u64::narrow)), flipped as u64, costly as u64, count as u32)
        }
        _ => has_set(&entries, flipped, costly, count as u32),
    })
}
