//! The list for the soft output, with every single guess weighed at once.

use super::Basis;
use crate::base::word::set_bits;
use crate::code::NARROW_CHECKS;
use crate::model::fast::column::Column;
use crate::model::soft::List;

/// Weights are never negative, so their bits sort as they do, and a minimum of integers vectorises.
const NONE: i64 = f64::INFINITY.to_bits() as i64;

/// The least of the `weights` whose `rows` have `bit` clear, and the least of the others.
#[inline(always)]
fn lightest<C: Column>(weights: &[f64], rows: &[C], bit: C) -> [f64; 2] {
    let (mut clear, mut set) = (NONE, NONE);
    for (weight, &rows) in weights.iter().zip(rows) {
        let (weight, is_set) = (weight.to_bits() as i64, rows & bit != C::default());
        clear = clear.min(if is_set { NONE } else { weight });
        set = set.min(if is_set { weight } else { NONE });
    }
    [clear, set].map(|bits| f64::from_bits(bits as u64))
}

/// Makes the list from the `columns` in terms of the pivots. `rows` is a buffer.
#[inline(always)]
pub fn fill<C: Column>(
    basis: &Basis,
    checks: usize,
    (llrs, columns): (&[f32], &[C]),
    rows: &mut Vec<C>,
    list: &mut List,
) {
    list.restart(llrs, basis.filled.count_ones() as usize == checks);
    rows.clear();
    rows.extend(columns[..llrs.len()].iter().map(|&column| column ^ C::narrow(basis.solution)));

    // A guess's own weight is that of the one word that flips its position. It is summed in the plain model's order.
    let weights = &mut list.flipped[..];
    weights.fill(0.0);
    for row in 0..checks {
        let (bit, magnitude) = (C::only(row as u32), basis.weight(1 << row));
        for (weight, &rows) in weights.iter_mut().zip(&*rows) {
            *weight += if rows & bit != C::default() { magnitude } else { 0.0 };
        }
    }
    weights.iter_mut().zip(llrs).for_each(|(weight, llr)| *weight += f64::from(llr.abs().min(f32::MAX)));
    set_bits(basis.filled).for_each(|row| weights[basis.pivots[row].position()] = f64::INFINITY);

    // Every word but its own keeps a position that is no pivot.
    let (empty, [least, _]) = (basis.weight(basis.solution), lightest(weights, rows, C::default()));
    list.kept.fill(if empty < least { empty } else { least });
    if let Some(winner) = weights.iter().position(|&weight| weight == least).filter(|_| least < empty) {
        weights[winner] = f64::INFINITY;
        list.kept[winner] = lightest(weights, rows, C::default())[0].min(empty);
        weights[winner] = least;
    }

    let mut flipped = [0.0; NARROW_CHECKS];
    for row in set_bits(basis.filled) {
        let mut sides = lightest(weights, rows, C::only(row as u32));
        let of_empty = &mut sides[(basis.solution >> row & 1) as usize];
        *of_empty = if empty < *of_empty { empty } else { *of_empty };
        [list.kept[basis.pivots[row].position()], flipped[row]] = sides;
    }
    set_bits(basis.filled).for_each(|row| weights[basis.pivots[row].position()] = flipped[row]);
}
