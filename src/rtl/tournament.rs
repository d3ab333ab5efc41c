//! A pipelined tournament, which plays two rounds in each cycle.

use crate::hdl::{Builder, Ports, Sig, Timed};

const ROUNDS_PER_STAGE: usize = 2;

/// The first of the best `entrants`. `beats` says whether one is strictly better than another.
pub fn tournament<'a, T: Ports<'a>>(
    m: &'a Builder,
    name: &str,
    mut entrants: Timed<Vec<T>>,
    beats: impl Fn(&T, &T) -> Sig<'a>,
) -> Timed<T> {
    let game = |pair: &[T]| match pair {
        [first, second] => first.clone().choose(beats(second, first).named("second_wins"), second.clone()),
        _ => pair[0].clone(),
    };
    while entrants.value.len() > 1 {
        let name = format!("{name}_of_{}", entrants.value.len());
        let round = |entrants: Vec<T>, _| entrants.chunks(2).map(game).collect();
        entrants = m.registered(&name, entrants.map(|entrants| (0..ROUNDS_PER_STAGE).fold(entrants, round)));
    }
    entrants.map(|mut only| only.remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::bench::{Bench, show};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_first_of_the_best_wins_in_every_cycle() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for count in 1..=21usize {
            let mut latency = 0;
            let mut bench = Bench::new(|m| {
                let keys = m.input("keys", 3 * count, "").lanes(3);
                let entrants = Vec::from_iter(keys.into_iter().enumerate().map(|(index, key)| (key, m.lit(5, index))));
                let winner = tournament(m, "best", Timed::at(0, entrants), |one, other| one.0.below(other.0));
                show(m, "key", winner.value.0);
                show(m, "index", winner.value.1);
                latency = winner.cycle;
            });
            assert_eq!(latency, (count.next_power_of_two().ilog2() as usize).div_ceil(ROUNDS_PER_STAGE));

            let mut winners = vec![];
            for cycle in 0..60usize {
                let keys = Vec::from_iter((0..count).map(|_| rng.random_range(0..8)));
                winners.push(keys.iter().copied().zip(0..).min().unwrap());
                bench.set_lanes("keys", &keys);
                if let Some(entered) = cycle.checked_sub(latency) {
                    assert_eq!(
                        (bench.get("key"), bench.get("index")),
                        winners[entered],
                        "{count} entrants, cycle {cycle}"
                    );
                }
                bench.tick();
            }
        }
    }
}
