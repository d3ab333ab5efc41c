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

#[inline(always)]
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

/// The shortest run of ranks that is worth a loop of its own.
const VECTOR_RUN: usize = 8;

/// The selection in place, for all the classes of a level at once. Positions past n are more reliable than any other.
#[derive(Clone)]
pub struct Merger {
    /// The starts of two runs of ranks that are put in order pair by pair, and their length.
    exchanges: Vec<([usize; 2], usize)>,
    /// The single pairs that follow, where the classes are too few to fill a vector.
    pairs: Vec<[u16; 2]>,
    /// Where the candidates end up.
    places: Vec<usize>,
    ranks: Vec<Rank>,
}

impl Merger {
    pub fn new(params: &UnrolledParams) -> Self {
        let (mut exchanges, mut places) = (vec![], vec![0]);
        for level in 1..=params.levels {
            let classes = 1 << (params.levels - level);
            let others = Vec::from_iter(places.iter().map(|place| place + classes));
            places = merge(&places, &others, &mut |low, high| exchanges.push_mut(([low, high], classes)).0);
            places.truncate(params.kept[level]);
        }
        let short_runs = exchanges.split_off(exchanges.partition_point(|&(_, length)| length >= VECTOR_RUN));
        let pairs_of =
            |(starts, length): ([usize; 2], usize)| (0..length).map(move |i| starts.map(|at| (at + i) as u16));
        let pairs = short_runs.into_iter().flat_map(pairs_of).collect();
        Self { exchanges, pairs, places, ranks: vec![Rank::default(); 1 << params.levels] }
    }

    #[inline(always)]
    pub fn select(&mut self, llrs: &[f32], candidates: &mut Vec<Rank>) {
        for (position, (rank, &llr)) in self.ranks.iter_mut().zip(llrs).enumerate() {
            *rank = Rank::new(position, llr);
        }
        self.ranks[llrs.len()..].fill(Rank(1 << Rank::BITS));
        for &(starts, length) in &self.exchanges {
            let [lows, highs] =
                self.ranks.get_disjoint_mut(starts.map(|start| start..start + length)).expect("two runs");
            for (low, high) in lows.iter_mut().zip(highs) {
                [*low, *high] = in_order(*low, *high);
            }
        }
        let ranks = &mut self.ranks[..];
        for [low, high] in self.pairs.iter().map(|pair| pair.map(usize::from)) {
            let is_exchanged = ranks[high].is_less_reliable_than(ranks[low]);
            // A branch here would be mispredicted half of the time.
            (ranks[low], ranks[high]) =
                std::hint::select_unpredictable(is_exchanged, (ranks[high], ranks[low]), (ranks[low], ranks[high]));
        }
        candidates.clear();
        candidates.extend(self.places.iter().map(|&place| self.ranks[place]));
    }
}
