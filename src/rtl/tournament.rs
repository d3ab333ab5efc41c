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
