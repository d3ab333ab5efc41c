//! Small minimum distances, the bound on large ones, and how light a code's words are.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use std::collections::HashSet;

/// The fewest columns that sum to zero, if that is at most `most`, which is 2 or 4.
pub fn up_to(most: usize, columns: &[u128]) -> Option<usize> {
    let singles: HashSet<u128> = columns.iter().copied().collect();
    if singles.contains(&0) {
        return Some(1);
    }
    if singles.len() < columns.len() {
        return Some(2);
    }
    if most == 2 {
        return None;
    }
    let pairs = || (0..columns.len()).flat_map(|i| columns[..i].iter().map(move |other| columns[i] ^ other));
    if pairs().any(|sum| singles.contains(&sum)) {
        return Some(3);
    }
    // The columns are distinct, so two pairs with one sum share no column.
    let mut sums = HashSet::new();
    pairs().any(|sum| !sums.insert(sum)).then_some(4)
}

/// The largest t for which there are at most 2^`checks` patterns of up to t flips among `n` positions.
pub fn packing_radius(n: usize, checks: usize) -> usize {
    // The room leaves out the pattern with no flip, and so fits 128 bits.
    let (mut of_weight, mut room) = (1u128, u128::MAX >> (128 - checks));
    let mut fits = |flips: u128| {
        let ways = n as u128 + 1 - flips;
        of_weight = (of_weight / flips).checked_mul(ways)?.checked_add(of_weight % flips * ways / flips)?;
        room.checked_sub(of_weight).map(|left| room = left)
    };
    (1..=n as u128).map_while(&mut fits).count()
}

/// The index of each column that depends on those before it, and the rows whose pivots sum to it.
pub fn in_terms_of_pivots(mut columns: Vec<u128>) -> Vec<(usize, u128)> {
    let (mut others, mut used) = (vec![], 0u128);
    for i in 0..columns.len() {
        let column = columns[i];
        if let Some(row) = (column & !used).checked_ilog2() {
            columns[i + 1..].iter_mut().for_each(|later| *later ^= (column ^ 1 << row) * (*later >> row & 1));
            used |= 1 << row;
        } else {
            others.push((i, column));
        }
    }
    others
}

/// For random choices of the pivots: how many of them each other position's codeword has, in ascending order.
pub fn pivots_of_single_guesses(columns: &[u128]) -> Vec<u32> {
    const ORDERS: usize = 16;
    let (mut rng, mut counts) = (Xoshiro256PlusPlus::seed_from_u64(1), vec![]);
    for _ in 0..ORDERS {
        let mut columns = columns.to_vec();
        columns.shuffle(&mut rng);
        counts.extend(in_terms_of_pivots(columns).into_iter().map(|(_, pivots)| pivots.count_ones()));
    }
    counts.sort_unstable();
    counts
}

#[cfg(test)]
mod tests {
    use super::packing_radius;

    #[test]
    fn a_perfect_code_fills_its_radius_exactly() {
        for (n, checks, radius) in [(7, 3, 1), (23, 11, 3), (5, 4, 2), (1023, 10, 1)] {
            assert_eq!([n, n + 1].map(|n| packing_radius(n, checks)), [radius, radius - 1]);
        }
        assert_eq!([64, 128].map(|checks| packing_radius(checks + 1, checks)), [32, 64]);
        assert_eq!(packing_radius(1024, 128), 18);
    }
}
