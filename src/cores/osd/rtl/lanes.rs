//! The lanes: each adds its own entry to the set, and counts the reliable pivots that this guess flips.
//!
//! A right guess flips few of them, and a wrong one about half. So the lane with the lowest count wins in each group,
//! and the less reliable entry wins a tie. All lanes count together: a *plane* has one bit of each.

use super::Sizes;
use super::set_adder::Sums;
use super::table_of_entries::Write;
use super::walker::Step;
use crate::hdl::{Builder, Sig, Timed, bits_for, cat, index_bits, ports};
use crate::rtl::tournament::tournament;
use std::collections::VecDeque;

/// The first cycle counts the pivots in groups of this many, which four full adders turn into three bits.
const FIRST_GROUP: usize = 7;

ports! {
    struct Inputs<'a> {
        /// from the walker
        step: Step<'a>,
        /// from the table
        write: Write<'a>,
        /// the number of entries in the table
        entries: Sig<'a>,
        /// the counted pivots that the set flips, some cycles after its step
        target: Sig<'a>,
    }
}

ports! {
    pub struct Winner<'a> {
        /// the number of its entry
        index: Sig<'a>,
        /// a lane of the group took part
        exists: Sig<'a>,
    }
}

ports! {
    struct Entrant<'a> {
        /// the counted pivots that it flips; all ones if the lane takes no part
        count: Sig<'a>,
        /// its lane
        lane: Sig<'a>,
    }
}

/// Adds planes with full adders. `planes[w]` has those of weight 2^w, and the result has one of each weight.
fn add_planes<'a>(planes: Vec<Vec<Sig<'a>>>) -> Vec<Sig<'a>> {
    let (mut planes, mut carries, mut sums) = (planes.into_iter(), VecDeque::new(), vec![]);
    loop {
        // Those that have passed the fewest adders go first.
        let mut column: VecDeque<Sig> =
            planes.next().into_iter().flatten().chain(std::mem::take(&mut carries)).collect();
        while column.len() > 1 {
            let [a, b, c] = [(); 3].map(|()| column.pop_front());
            let (a, b) = a.zip(b).expect("there are two");
            let (half, c) = ((a ^ b).named("half_sum"), c.unwrap_or(a.lit(0)));
            column.push_back((half ^ c).named("sum"));
            carries.push_back(((a & b) | (half & c)).named("carry"));
        }
        let Some(sum) = column.pop_front() else { return sums };
        sums.push(sum);
    }
}

/// A bit for each lane: whether its entry in `block` has a number below `limit`.
fn lanes_below<'a>(m: &'a Builder, sizes: Sizes, block: Sig<'a>, limit: Sig<'a>) -> Sig<'a> {
    let (lanes, lane_bits) = (sizes.params.lanes, sizes.params.lanes.ilog2() as usize);
    let width = limit.width().saturating_sub(lane_bits).max(block.width());
    let (block, whole_blocks) = (block.resize(width), limit.resize(lane_bits + width).slice(lane_bits, width));
    let masks = (0..lanes).map(|count| (0..lanes).map(|lane| lane < count).collect()).collect();
    let some = m.rom(sizes.place(limit).1, masks).named("partial_block");
    cat(vec![block.below(whole_blocks); lanes]) | some.gate(block.equals(whole_blocks))
}

/// The counted pivots of each lane's entry, in the cycle of `target`.
fn held<'a>(m: &'a Builder, sizes: Sizes, inputs: &Inputs<'a>, target: &Timed<Sig<'a>>) -> Vec<Sig<'a>> {
    let (block, lane) = sizes.place(inputs.write.index);
    let reading = m.align("reading_block", Timed::at(0, inputs.step.block), &Timed::at(target.cycle - 1, ()));
    let own = |number: usize| {
        let (&Write { enable, ref counted, .. }, name) = (&inputs.write, format!("lane{number}"));
        let (enable, counted) = (enable & lane.is(number - number % counted.len()), counted[number % counted.len()]);
        let entries = m.ram(&format!("{name}_entries"), sizes.blocks(), enable, block, counted);
        if sizes.blocks() > 1 { entries.fetch(m.lit(1, 1), reading) } else { entries.read(reading) }
    };
    // A lane past the end of the table never holds anything.
    (0..sizes.params.lanes).map(|number| if number < sizes.depth { own(number) } else { target.value.lit(0) }).collect()
}

/// The winner of each group. The cycles count from the walker's step.
pub fn lanes<'a>(
    m: &'a Builder,
    sizes: Sizes,
    (step, write, entries): (Step<'a>, Write<'a>, Sig<'a>),
    sums: Timed<Sums<'a>>,
) -> Timed<Vec<Winner<'a>>> {
    let (lanes, groups) = (sizes.params.lanes, sizes.params.groups);
    let inputs = Timed::at(0, Inputs { step, write, entries, target: sums.value.counted });
    m.timed_child("lanes", "Tries each lane's entry with the set, and gives each group's best.", inputs, |m, inputs| {
        let target = sums.with(inputs.target);
        let held = held(m, sizes, &inputs, &target);
        let Inputs { step, entries, .. } = inputs;

        let flipped = |bit: usize| {
            let plane = cat(held.iter().map(|entry| entry.bit(bit))).named(format!("plane_{bit}"));
            (plane ^ cat(vec![target.value.bit(bit); lanes])).named(format!("flipped_{bit}"))
        };
        let flipped: Vec<Sig> = (0..sizes.counted).map(flipped).collect();
        let partial: Vec<Vec<Sig>> =
            flipped.chunks(FIRST_GROUP).map(|group| add_planes(vec![group.to_vec()])).collect();
        let partial = m.registered("partial_count", target.with(partial));

        // Only the entries above the set take part, so that each guess comes once.
        let above = step
            .members
            .first()
            .map_or(m.lit(1, 0), |highest| (highest.index + highest.index.lit(1)).gate(highest.is_present));
        let (above, block) = (m.delay("above", above), m.stage("block", step.block));
        let inside = lanes_below(m, sizes, block, entries).gate(m.delay("has_lanes", step.has_lanes));
        let takes_part = m.align("takes_part", Timed::at(1, inside & !lanes_below(m, sizes, block, above)), &partial);

        let counts = partial.map(|partial| {
            let by_weight = |weight: usize| partial.iter().filter_map(|count| count.get(weight).copied()).collect();
            let mut counts = add_planes((0..bits_for(FIRST_GROUP)).map(by_weight).collect());
            counts.resize(bits_for(sizes.counted + 1), m.lit(lanes, 0));
            counts.into_iter().map(|plane| plane | !takes_part).collect::<Vec<_>>()
        });
        let counts = m.registered("count", counts);

        let best_of = |group: usize| {
            let entrant = |lane: usize| Entrant {
                count: cat(counts.value.iter().map(|plane| plane.bit(lane))),
                lane: m.lit(index_bits(lanes), lane),
            };
            let entrants = counts.with((group..lanes).step_by(groups).map(entrant).collect());
            tournament(m, &format!("group{group}_best"), entrants, |a, b| a.count.below_as_gates(b.count))
        };
        let best: Vec<Timed<Entrant>> = (0..groups).map(best_of).collect();
        let block = m.align("winning_block", Timed::at(1, (sizes.blocks() > 1).then_some(block)), &best[0]);
        let winner = |Timed { value: Entrant { count, lane }, .. }: &Timed<Entrant<'a>>| Winner {
            index: match block {
                Some(block) if lanes > 1 => cat([*lane, block]),
                Some(block) => block,
                None => *lane,
            }
            .resize(index_bits(sizes.depth)),
            exists: (!*count).any(),
        };
        best[0].with(best.iter().map(winner).collect())
    })
}
