//! Finds the least reliable positions, in order, with a tree of merge networks.
//!
//! A merge joins two classes of positions, and passes on only its quota. The classes are residues of the
//! inputs' numbers, so the order of the inputs decides which positions share one.

use super::{Place, Sizes};
use crate::hdl::{Builder, Pipe, Sig, Timed, Track, cat, ports};

ports! {
    pub struct Inputs<'a> {
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
    }
}

/// Comparators on numbered wires, in layers. Each puts the smaller key on its first wire.
#[derive(Default)]
struct Network {
    layers: Vec<Vec<(usize, usize)>>,
    /// The first layer in which each wire is free.
    free_from: Vec<usize>,
}

impl Network {
    fn compare(&mut self, low: usize, high: usize) -> [usize; 2] {
        let layer = self.free_from[low].max(self.free_from[high]);
        self.layers.resize(self.layers.len().max(layer + 1), vec![]);
        self.layers[layer].push((low, high));
        (self.free_from[low], self.free_from[high]) = (layer + 1, layer + 1);
        [low, high]
    }

    /// Batcher's odd-even merge of two ascending lists of wires. Returns them all, ascending.
    fn merge(&mut self, a: &[usize], b: &[usize]) -> Vec<usize> {
        match (a, b) {
            ([], only) | (only, []) => only.to_vec(),
            (&[a], &[b]) => self.compare(a, b).into(),
            _ => {
                let alternate = |wires: &[usize], from| wires.iter().copied().skip(from).step_by(2).collect::<Vec<_>>();
                let [even, odd] = [0, 1].map(|from| self.merge(&alternate(a, from), &alternate(b, from)));
                let mut merged = vec![even[0]];
                for i in 0..odd.len().max(even.len() - 1) {
                    match (odd.get(i), even.get(i + 1)) {
                        (Some(&low), Some(&high)) => merged.extend(self.compare(low, high)),
                        (low, high) => merged.extend(low.or(high)),
                    }
                }
                merged
            }
        }
    }
}

/// Whether one key must come before another. Those of equal magnitudes stay where they are.
fn comes_before<'a>(sizes: Sizes, key: Sig<'a>, other: Sig<'a>) -> Sig<'a> {
    let bits = sizes.layout.magnitudes.bits;
    let [magnitude, others] = [key, other].map(|key| key.slice(key.width() - bits, bits));
    magnitude.below_as_gates(others)
}

/// Merges class c with class c + half, for each c below half. A key is a magnitude above the bits of its
/// position that its class leaves open.
fn merge_level<'a>(
    m: &'a Builder,
    pipe: &mut Pipe<'a>,
    sizes: Sizes,
    level: usize,
    classes: &[Vec<Sig<'a>>],
) -> Vec<Vec<Sig<'a>>> {
    let (half, mut keys) = (classes.len() / 2, vec![]);
    let mut wires = |class: usize| -> Vec<usize> {
        let first = keys.len();
        keys.extend(classes[class].iter().map(|&key| cat([m.lit(1, class / half), key])));
        (first..keys.len()).collect()
    };
    let pairs: Vec<[Vec<usize>; 2]> = (0..half).map(|class| [wires(class), wires(class + half)]).collect();
    let mut network = Network { free_from: vec![0; keys.len()], ..Network::default() };
    let merged: Vec<Vec<usize>> = pairs.iter().map(|[a, b]| network.merge(a, b)).collect();
    for (layer, comparators) in network.layers.iter().enumerate() {
        for &(low, high) in comparators {
            let swap = comes_before(sizes, keys[high], keys[low]).named(format!("merge{level}_layer{layer}_swap"));
            (keys[low], keys[high]) = (swap.mux(keys[high], keys[low]), swap.mux(keys[low], keys[high]));
        }
        keys = pipe.step(&format!("merge{level}_layer{layer}"), keys);
    }
    merged.iter().map(|wires| wires.iter().take(sizes.params.kept[level]).map(|&wire| keys[wire]).collect()).collect()
}

pub fn select<'a>(track: Track<'a>, sizes: Sizes, inputs: Timed<Inputs<'a>>) -> Timed<Vec<Place<'a>>> {
    let Sizes { params, layout, .. } = sizes;
    track.child("select", "Finds the least reliable positions, in order.", inputs, |m, track, Inputs { magnitudes }| {
        let mut pipe = Pipe::new(track, params.steps_per_cycle);
        let mut classes: Vec<Vec<Sig>> =
            (0..1 << params.levels).map(|j| Vec::from_iter(magnitudes.get(j).copied())).collect();
        for level in 1..=params.levels {
            classes = merge_level(m, &mut pipe, sizes, level, &classes);
        }
        let place = |key: Sig<'a>| Place {
            position: key.slice(0, layout.position_bits),
            magnitude: key.slice(layout.position_bits, layout.magnitudes.bits),
        };
        pipe.finish(classes.remove(0)).map(|keys| keys.into_iter().map(place).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Code;
    use crate::cores::unrolled::UnrolledParams;
    use crate::cores::{Algorithm, CoreOptions};
    use crate::hdl::bench::{Bench, show};
    use crate::params::Interface;
    use crate::rtl::layout::Layout;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    /// By definition: the magnitudes that the class of `residue` offers at `level` are the least of what its halves offer.
    fn offered(params: &UnrolledParams, magnitudes: &[u64], level: usize, residue: usize) -> Vec<u64> {
        let Some(below) = level.checked_sub(1) else { return Vec::from_iter(magnitudes.get(residue).copied()) };
        let halves = [residue, residue + (1 << (params.levels - level))];
        let mut all = halves.map(|residue| offered(params, magnitudes, below, residue)).concat();
        all.sort_unstable();
        all.truncate(params.kept[level]);
        all
    }

    #[test]
    fn the_candidates_are_distinct_positions_with_the_magnitudes_that_the_quotas_let_through() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (spec, steps_per_cycle) in
            [("crc:2,0x3", 1), ("hamming:7,4", 1), ("bch:31,16", 2), ("rlc:70,60", 3), ("rlc:129,120", 5)]
        {
            let code = Code::from_spec(spec).unwrap();
            let options = CoreOptions { steps_per_cycle: Some(steps_per_cycle), ..CoreOptions::default() };
            let params = UnrolledParams::new(&options, &code).unwrap();
            let sizes = Sizes { params, layout: Layout::new(&Interface::plain(&code, 5, false)), interval: 1 };
            let latency = params.stages(false).select;
            let mut bench = Bench::new(|m| {
                let magnitudes = m.input("magnitudes", 4 * code.n(), "").lanes(4);
                let track = Track::new("word", Timed::at(0, m.input("valid", 1, "")), true);
                for (rank, place) in select(track, sizes, Timed::at(0, Inputs { magnitudes })).value.iter().enumerate()
                {
                    show(m, &format!("position{rank}"), place.position);
                    show(m, &format!("magnitude{rank}"), place.magnitude);
                }
            });

            let mut words: Vec<Vec<u64>> = vec![];
            for cycle in 0..latency + 20 {
                words.push((0..code.n()).map(|_| rng.random_range(0..16)).collect());
                bench.set("valid", 1).set_lanes("magnitudes", &words[cycle]);
                if let Some(word) = cycle.checked_sub(latency).map(|entered| &words[entered]) {
                    let [mut positions, magnitudes] = ["position", "magnitude"].map(|name| {
                        Vec::from_iter((0..params.candidates()).map(|rank| bench.get(&format!("{name}{rank}"))))
                    });
                    assert_eq!(magnitudes, offered(&params, word, params.levels, 0), "{spec}, cycle {cycle}");
                    assert!(positions.iter().map(|&j| word[j as usize]).eq(magnitudes), "{spec}, cycle {cycle}");
                    positions.sort_unstable();
                    assert!(positions.is_sorted_by(|a, b| a < b), "{spec}, cycle {cycle}");
                }
                bench.tick();
            }
        }
    }

    /// Two classes offer equally many positions, or the second offers one fewer.
    #[test]
    fn a_merge_has_the_layers_that_the_named_latency_counts() {
        for (first, second) in (1..=140usize).flat_map(|length| [(length, length), (length + 1, length)]) {
            let wires: Vec<usize> = (0..first + second).collect();
            let mut network = Network { free_from: vec![0; wires.len()], ..Network::default() };
            network.merge(&wires[..first], &wires[first..]);
            assert_eq!(network.layers.len(), 1 + first.next_power_of_two().ilog2() as usize, "{first} and {second}");
        }
    }
}
