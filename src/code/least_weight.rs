//! Bounds on a code's minimum distance, by the method of Brouwer and Zimmermann.
//!
//! It lists the codewords that have few ones in each of several information sets. Any other word has more in every set.

use super::distance::in_terms_of_pivots;

/// The most codewords that are listed. Which words a design rejects depends on this, and a manifest does not store it,
/// so it must never change.
const MOST_WORDS: u128 = 1 << 22;

/// An information set.
struct Set {
    /// For each of its positions: the other positions of the codeword that has only that one in the set.
    parities: Vec<u128>,
    /// Its positions that an earlier set has too.
    shared: usize,
}

/// Each set has as many positions as it can that no earlier one has.
fn information_sets(columns: &[u128]) -> Vec<Set> {
    let (mut is_taken, mut sets) = (vec![false; columns.len()], vec![]);
    loop {
        let mut order = Vec::from_iter(0..columns.len());
        order.sort_by_key(|&position| !is_taken[position]);
        let others = in_terms_of_pivots(order.iter().map(|&position| columns[position]).collect());
        let shared = others.iter().filter(|&&(i, _)| std::mem::replace(&mut is_taken[order[i]], true)).count();
        if shared == others.len() {
            return sets;
        }
        sets.push(Set { parities: others.into_iter().map(|(_, parity)| parity).collect(), shared });
    }
}

/// The fewest ones in `sum` plus any `count` of `parities`.
fn fewest_ones(parities: &[u128], count: usize, sum: u128) -> u32 {
    let least = match count {
        1 => parities.iter().map(|parity| (sum ^ parity).count_ones()).min(),
        _ => (0..parities.len()).map(|i| fewest_ones(&parities[i + 1..], count - 1, sum ^ parities[i])).min(),
    };
    least.unwrap_or(u32::MAX)
}

/// The least and the most that the distance of the code with these `columns` can be. It stops once the least is `enough`.
pub fn bounds(columns: &[u128], enough: usize) -> (usize, usize) {
    let sets = information_sets(columns);
    let k = sets[0].parities.len();
    let is_even = sets[0].parities.iter().all(|parity| parity.count_ones() % 2 == 1);
    let (mut least, mut most, mut words, mut listed) = (1, columns.len(), 1, 0);
    for ones in 1..=k {
        words = words * (k + 1 - ones) as u128 / ones as u128;
        // A set that shares more positions than that adds nothing to the bound.
        let useful = || sets.iter().filter(|set| set.shared <= ones);
        listed += words * useful().count() as u128;
        if least >= most.min(enough) || listed > MOST_WORDS {
            return (least.min(most), most);
        }
        for set in useful() {
            // A set that has only now become useful has yet to list its lighter words.
            let counts = if set.shared == ones { 1..=ones } else { ones..=ones };
            most = counts.fold(most, |most, count| most.min(count + fewest_ones(&set.parities, count, 0) as usize));
        }
        least = useful().map(|set| ones + 1 - set.shared).sum();
        least += usize::from(is_even) * (least % 2);
    }
    (most, most)
}

#[cfg(test)]
mod tests {
    use super::bounds;
    use crate::code::Code;

    fn of(spec: &str) -> (usize, usize) {
        bounds(Code::from_spec(spec).unwrap().columns(), usize::MAX)
    }

    #[test]
    fn short_codes_get_their_known_distance_and_long_ones_a_range_around_it() {
        for (spec, distance) in
            [("golay:23,12", 7), ("golay:24,12", 8), ("rm:32,6", 16), ("bch:63,16", 23), ("bch:31,16", 7)]
        {
            assert_eq!(of(spec), (distance, distance), "{spec}");
        }
        for (spec, least, distance) in [("bch:63,45", 6, 7), ("bch:127,64", 8, 21), ("crc:112,CRC-24/BLE", 6, 6)] {
            assert!((least..=distance).contains(&of(spec).0) && of(spec).1 >= distance, "{spec}: {:?}", of(spec));
        }
    }

    #[test]
    fn a_random_code_gets_the_weight_of_its_lightest_word() {
        for (n, k, seed) in (0..60).map(|seed| (8 + seed % 23, 1 + seed % 7, seed)) {
            let code = Code::from_spec(&format!("rlc:{n},{k},{seed}")).unwrap();
            let weight =
                |message: u64| code.encode(&(0..k).map(|bit| message >> bit & 1 == 1).collect()).ones().count();
            let distance = (1..1 << k).map(weight).min().unwrap();
            assert_eq!(bounds(code.columns(), usize::MAX), (distance, distance), "{n}, {k}, {seed}");
            assert!((distance.min(3)..=distance).contains(&bounds(code.columns(), 3).0));
        }
    }
}
