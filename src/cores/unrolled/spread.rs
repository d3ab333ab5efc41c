//! The order in which the positions enter the `unrolled` core. What the core calls a position is the number of an input.
//!
//! The selection and the lanes divide the core's inputs into residue classes, and each class can offer only a few weak
//! positions. A dead lane, a faded subcarrier or puncturing weakens positions at equal distances, and so fills one
//! class. This order gives each class positions that seldom lie in one such progression. It depends on n alone, and is
//! only wiring. A manifest names it and does not store it, so it must never change.

/// The longest progression that counts.
const TERMS: usize = 16;
/// How much more a progression counts if its step is a power of two, as in a burst or a bus.
const POWER_OF_TWO: usize = 4;

/// For each distance: in how many progressions two positions lie together.
fn affinities(n: usize) -> Vec<usize> {
    let mut affinities = vec![0; n];
    for step in 1..n {
        let weight = if step.is_power_of_two() { POWER_OF_TWO } else { 1 };
        (1..TERMS).take_while(|i| i * step < n).for_each(|i| affinities[i * step] += (TERMS - i) * weight);
    }
    affinities
}

/// Gives each of the ascending `positions` in turn to the even or to the odd inputs, whichever it has less to do with.
fn deal(positions: Vec<usize>, affinities: &[usize]) -> Vec<usize> {
    let count = positions.len();
    if count == 1 {
        return positions;
    }
    let mut halves: [Vec<usize>; 2] = Default::default();
    for position in positions {
        let cost = |half: usize| {
            let (members, room) = (&halves[half], (count + 1 - half) / 2);
            let affinity: usize = members.iter().map(|member| affinities[position - member]).sum();
            (members.len() == room, affinity, members.len())
        };
        halves[usize::from(cost(1) < cost(0))].push(position);
    }
    let halves = halves.map(|half| deal(half, affinities));
    (0..count).map(|input| halves[input % 2][input / 2]).collect()
}

/// The position at each input.
pub fn order(n: usize) -> Vec<usize> {
    deal((0..n).collect(), &affinities(n))
}

#[cfg(test)]
mod tests {
    use super::order;

    #[test]
    fn every_position_has_one_input() {
        for n in (2..140).chain([255, 256, 1000, 1024]) {
            let mut positions = order(n);
            positions.sort_unstable();
            assert!(positions.into_iter().eq(0..n), "{n}");
        }
    }

    #[test]
    fn the_order_is_the_one_that_manifests_rely_on() {
        assert_eq!(order(15), [0, 1, 3, 2, 5, 4, 6, 7, 14, 13, 12, 8, 10, 11, 9]);
        assert_eq!(order(256).iter().enumerate().map(|(input, position)| input * position).sum::<usize>(), 5_333_507);
    }
}
