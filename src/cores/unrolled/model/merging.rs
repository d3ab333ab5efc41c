//! The selection, which compares magnitudes alone.
//!
//! Which of two equal positions gets further depends on where they meet. So the result is defined by the merges
//! themselves: Batcher's odd-even merge, in which a pair is exchanged only if the second is less reliable.

use super::Rank;
use crate::cores::unrolled::UnrolledParams;

/// Merges two ascending lists. `order` gets each pair that has to be put in order.
fn merge<T: Copy>(first: &[T], second: &[T], order: &mut impl FnMut(T, T) -> [T; 2]) -> Vec<T> {
    if first.is_empty() || second.is_empty() {
        return [first, second].concat();
    }
    if first.len() + second.len() == 2 {
        return order(first[0], second[0]).into();
    }
    let mut merge_from = |start: usize| {
        let [first, second] = [first, second].map(|list| Vec::from_iter(list[start..].chunks(2).map(|pair| pair[0])));
        merge(&first, &second, order)
    };
    let (evens, odds) = (merge_from(0), merge_from(1));
    let mut all: Vec<T> = (0..evens.len()).flat_map(|i| [evens.get(i), odds.get(i)]).flatten().copied().collect();
    for pair in all[1..].chunks_exact_mut(2) {
        [pair[0], pair[1]] = order(pair[0], pair[1]);
    }
    all
}

fn in_order(first: Rank, second: Rank) -> [Rank; 2] {
    if second.is_less_reliable_than(first) { [second, first] } else { [first, second] }
}

/// The candidates, least reliable first.
pub fn select(params: &UnrolledParams, llrs: &[f32]) -> Vec<Rank> {
    /// What the positions that are `residue` modulo 2^(levels − `level`) offer.
    fn offer(params: &UnrolledParams, llrs: &[f32], level: usize, residue: usize) -> Vec<Rank> {
        if level == 0 {
            return Vec::from_iter(llrs.get(residue).map(|&llr| Rank::new(residue, llr)));
        }
        let [first, second] =
            [0, 1 << (params.levels - level)].map(|step| offer(params, llrs, level - 1, residue + step));
        merge(&first, &second, &mut in_order).into_iter().take(params.kept[level]).collect()
    }
    offer(params, llrs, params.levels, 0)
}

/// The starts of two runs of ranks that are put in order pair by pair.
type Exchange = [u16; 2];

/// Makes the `exchanges` between runs of `LENGTH`, which the compiler can keep in vectors.
#[inline(always)]
fn exchange<const LENGTH: usize>(ranks: &mut [Rank], exchanges: &[Exchange]) {
    let runs = ranks.as_chunks_mut::<LENGTH>().0;
    for [low, high] in exchanges.iter().map(|starts| starts.map(|start| usize::from(start) / LENGTH)) {
        let (mut lows, mut highs) = (runs[low], runs[high]);
        for (low, high) in lows.iter_mut().zip(&mut highs) {
            // A branch here would be mispredicted half of the time, and a selection does not vectorise.
            let change = (low.0 ^ high.0) & u64::from(high.is_less_reliable_than(*low)).wrapping_neg();
            (low.0, high.0) = (low.0 ^ change, high.0 ^ change);
        }
        (runs[low], runs[high]) = (lows, highs);
    }
}

/// The selection in place, for all the classes of a level at once. Positions past n are more reliable than any other.
#[derive(Clone)]
pub struct Merger {
    /// For runs of 1, 2, 4 and 8 ranks. A level with more classes than that takes several runs.
    exchanges: [Vec<Exchange>; 4],
    /// Where the candidates end up.
    places: Vec<usize>,
    ranks: Vec<Rank>,
}

impl Merger {
    pub fn new(params: &UnrolledParams) -> Self {
        let (mut exchanges, mut places) = (<[Vec<Exchange>; 4]>::default(), vec![0]);
        for level in 1..=params.levels {
            let classes: usize = 1 << (params.levels - level);
            let (others, length) = (Vec::from_iter(places.iter().map(|place| place + classes)), classes.min(8));
            places = merge(&places, &others, &mut |low, high| {
                let runs = (0..classes).step_by(length).map(|class| [low, high].map(|start| (start + class) as u16));
                exchanges[length.ilog2() as usize].extend(runs);
                [low, high]
            });
            places.truncate(params.kept[level]);
        }
        Self { exchanges, places, ranks: vec![Rank::default(); 1 << params.levels] }
    }

    #[inline(always)]
    pub fn select(&mut self, llrs: &[f32], candidates: &mut Vec<Rank>) {
        for (position, (rank, &llr)) in self.ranks.iter_mut().zip(llrs).enumerate() {
            *rank = Rank::new(position, llr);
        }
        self.ranks[llrs.len()..].fill(Rank(1 << Rank::BITS));
        exchange::<8>(&mut self.ranks, &self.exchanges[3]);
        exchange::<4>(&mut self.ranks, &self.exchanges[2]);
        exchange::<2>(&mut self.ranks, &self.exchanges[1]);
        exchange::<1>(&mut self.ranks, &self.exchanges[0]);
        candidates.clear();
        candidates.extend(self.places.iter().map(|&place| self.ranks[place]));
    }
}
