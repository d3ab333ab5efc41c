//! Gives the positions from the least reliable up, one per cycle.
//!
//! It is a tournament with a register at each node. When a node's entry moves up, the node refills
//! from the better of its two children in the same cycle. So rank 1 comes after one cycle per level,
//! whatever the data, and the left child winning ties puts the lower position first.

use super::core_ports::Load;
use super::layout::Layout;
use super::members::{Matrices, value_of};
use super::power_enable;
use crate::hdl::{Builder, Sig, Timed, cat, index_bits, ports};
use crate::params::Interface;

ports! {
    pub struct Inputs<'a> {
        /// take the magnitudes
        start: Sig<'a>,
        /// stop; also set with start
        flush: Sig<'a>,
        /// position 0 lowest
        magnitudes: Sig<'a>,
        /// where software loads codes
        load: Option<Load<'a>>,
        /// the number of the word's code and length
        member: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Rank<'a> {
        /// set for n cycles, one for each rank
        valid: Sig<'a>,
        /// the position of this rank
        position: Sig<'a>,
        /// the value of its magnitude
        magnitude: Sig<'a>,
        /// its column of H
        column: Sig<'a>,
    }
}

fn levels(n: usize) -> usize {
    index_bits(n).max(2)
}

struct Node<'a> {
    /// The magnitude, below a bit that is set once the node is exhausted.
    key: Sig<'a>,
    position: Sig<'a>,
    /// Connects the signal that takes this node's entry. It depends on the levels above.
    on_pop: Box<dyn FnOnce(Sig<'a>) + 'a>,
}

/// One or two positions, each with whether it `is_absent` from a short word. It stores which of them is next, and no
/// copy of the magnitude.
fn leaf<'a>(m: &'a Builder, index: usize, positions: &[(Sig<'a>, Sig<'a>)], fill: Sig<'a>) -> Node<'a> {
    let (one, gone) = (m.lit(1, 1), m.reg(format!("gone_{index}"), 1).when(fill, positions[0].1));
    let &[(left, _), (right, is_absent)] = positions else {
        let on_pop = Box::new(move |pop| _ = gone.when(pop, one));
        return Node { key: cat([positions[0].0, gone]), position: m.lit(1, 0), on_pop };
    };
    let second = m.reg(format!("second_{index}"), 1).when(fill, right.below(left) & !is_absent);
    let half = m.reg(format!("half_{index}"), 1).when(fill, is_absent);
    let on_pop = Box::new(move |pop: Sig<'a>| {
        let pop = pop.named(format!("pop_{index}"));
        second.when(pop, !second);
        gone.when(pop, half.when(pop, one));
    });
    Node { key: cat([second.mux(right, left), gone]).named(format!("key_1_{index}")), position: second, on_pop }
}

/// A node above one or two others. With `prime` (a pulse one cycle before `fill`, and the flush), it has
/// a spare register and refills one cycle after a pop. That cuts the path from the root to the leaves.
fn branch<'a>(
    m: &'a Builder,
    label: String,
    (left, right): (Node<'a>, Option<Node<'a>>),
    fill: Sig<'a>,
    prime: Option<(Sig<'a>, Sig<'a>)>,
) -> Node<'a> {
    let key = m.reg(format!("key_{label}"), left.key.width());
    let position = m.reg(format!("position_{label}"), left.position.width() + 1);
    let on_pop = Box::new(move |pop: Sig<'a>| {
        let load = (pop | fill).named(format!("load_{label}"));
        let refill = prime.map_or(load, |(prime, flush)| m.flushed(format!("refill_{label}"), flush, prime | load));
        let rival = right.as_ref().unwrap_or(&left);
        let take_right = if right.is_some() { rival.key.below(left.key) } else { m.lit(1, 0) };
        let winner_key = take_right.named(format!("right_{label}")).mux(rival.key, left.key);
        let winner_position = cat([take_right.mux(rival.position, left.position), take_right]);
        for (name, register, winner) in [("key", key, winner_key), ("position", position, winner_position)] {
            let spare = prime.map(|_| m.hold(format!("spare_{name}_{label}"), refill, winner));
            register.when(load, spare.map_or(winner, |spare| refill.mux(winner, spare)));
        }
        (left.on_pop)(refill & !take_right);
        right.into_iter().for_each(|right| (right.on_pop)(refill & take_right));
    });
    Node { key, position, on_pop }
}

/// The column of H at `position`: the generated one, or the one that software has loaded.
fn column<'a>(
    m: &'a Builder,
    interface: &Interface,
    (enable, position): (Sig<'a>, Sig<'a>),
    (load, member): (Option<Load<'a>>, Option<Sig<'a>>),
) -> Sig<'a> {
    let generated = Matrices::new(&interface.codes).look_up(m, (&interface.codes, member), position);
    let generated = m.hold("generated_column", enable, generated);
    let Some(load) = load else { return generated };
    let loaded = m.ram("columns", interface.code().n(), load.write, load.position, load.column);
    load.active.mux(loaded.fetch(enable, position), generated)
}

/// The cycle is that of rank 1, counted from `start`.
pub fn ranker<'a>(m: &'a Builder, interface: &Interface, inputs: Inputs<'a>) -> Timed<Rank<'a>> {
    let doc = "Gives the positions from the least reliable up, one per cycle.";
    m.timed_part(("ranker", "ranker"), doc, inputs, |m, Inputs { start, flush, magnitudes, load, member }| {
        let Layout { n, magnitudes: kept, position_bits, .. } = Layout::new(interface);
        let magnitudes = m.hold("held", start, magnitudes).lanes(kept.bits);
        let member = member.map(|member| m.hold("held_member", start, member));
        let is_absent = |j: usize| value_of(m, &interface.codes, member, |member| (j >= member.code.n()).into());
        let positions: Vec<_> = magnitudes.into_iter().zip((0..n).map(is_absent)).collect();

        // A pulse that climbs one level in each cycle, and has each node there take its first entry.
        let mut fill = Timed::at(1, m.delay("fill_1", start));
        let mut nodes: Vec<Node> =
            positions.chunks(2).enumerate().map(|(i, pair)| leaf(m, i, pair, fill.value)).collect();
        for level in 2..=levels(n) {
            let prime = (level % 4 == 0 && level + 1 < levels(n)).then_some((fill.value, flush));
            fill = Timed::at(fill.cycle + 1, m.flushed(format!("fill_{level}"), flush, fill.value));
            let mut below = std::mem::take(&mut nodes).into_iter();
            while let Some(left) = below.next() {
                nodes.push(branch(m, format!("{level}_{}", nodes.len()), (left, below.next()), fill.value, prime));
            }
        }
        let root = nodes.remove(0);
        let running = m.reg("running", 1).clear(flush).when(fill.value, m.lit(1, 1));
        (root.on_pop)(running);

        let position = root.position.resize(position_bits);
        let enable = power_enable(interface, running);
        let rank = Rank {
            valid: m.flushed("ranked", flush, running & !root.key.bit(kept.bits)),
            position: m.hold("ranked_position", enable, position),
            magnitude: m.hold("ranked_magnitude", enable, kept.value(m, root.key.slice(0, kept.bits))),
            column: column(m, interface, (enable, position), (load, member)),
        };
        // The root takes its entry, and the outputs take that.
        Timed::at(fill.cycle + 2, rank)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Code;
    use crate::hdl::bench::{Bench, show};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    /// The bench, and the cycle of rank 1.
    fn bench(code: &Code, llr_bits: usize) -> (Bench, usize) {
        let mut latency = 0;
        let bench = Bench::new(|m| {
            let (start, magnitudes) = (m.input("start", 1, ""), m.input("magnitudes", code.n() * (llr_bits - 1), ""));
            let inputs = Inputs { start, flush: start, magnitudes, load: None, member: None };
            let rank = ranker(m, &Interface::plain(code, llr_bits, false), inputs);
            let Rank { valid, position, magnitude, column } = rank.value;
            for (name, signal) in
                [("valid", valid), ("position", position), ("magnitude", magnitude), ("column", column)]
            {
                show(m, name, signal);
            }
            latency = rank.cycle;
        });
        (bench, latency)
    }

    #[test]
    fn the_ranks_are_those_of_a_stable_sort_even_after_a_word_that_was_cut_short() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (n, llr_bits) in [(2, 5), (3, 2), (5, 8), (16, 3), (17, 5), (33, 2), (70, 5), (129, 4)] {
            let code = Code::from_spec(&format!("rlc:{n},{}", n - n.min(7) + 1)).unwrap();
            let (mut bench, latency) = bench(&code, llr_bits);
            for word in 0..6 {
                let magnitudes = Vec::from_iter((0..n).map(|_| rng.random_range(0..1 << (llr_bits - 1))));
                let mut sorted = Vec::from_iter(0..n);
                sorted.sort_by_key(|&position| magnitudes[position]);
                bench.set_lanes("magnitudes", &magnitudes).set("start", 1).tick();
                bench.set("start", 0);

                let cycles = if word % 2 == 0 { rng.random_range(1..latency + n) } else { latency + n + 3 };
                for cycle in 1..cycles {
                    let expected = cycle.checked_sub(latency).and_then(|rank| sorted.get(rank));
                    let expected = expected.map(|&j| [j as u64, magnitudes[j], code.narrow_column(j)]);
                    let found = (bench.get("valid") == 1)
                        .then(|| ["position", "magnitude", "column"].map(|name| bench.get(name)));
                    assert_eq!(found, expected, "n = {n}, word {word}, cycle {cycle}");
                    bench.tick();
                }
            }
        }
    }
}
