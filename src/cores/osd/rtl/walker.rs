//! Gives one set of entries in each cycle, the likeliest first, with no table of sets.
//!
//! A set costs the sum of its indices with the highest counted twice, since a lane adds a higher one. Level l of a size
//! has the sets that cost 2l or 2l + 1 more than its first. Within a level, the members below the highest count like an
//! odometer: moving member d up, with the d members above it, costs d + 2. The highest member spends what is left, so
//! every state is a set. The sizes take turns with one level each, and a size joins once the one before has had a head
//! start, or has stopped. With equal magnitudes only the size matters, so each waits for the one before to stop.
//!
//! A set takes one cycle for each block of the table. Until the table is complete, the empty set is offered by itself.

use super::Sizes;
use super::table_of_entries::State;
use crate::cores::osd::LEVELS_BEFORE_NEXT_SIZE;
use crate::hdl::{Builder, Sig, any, bits_for, cat, lowest, pick, ports};

/// The levels that a size may begin after its last useful one, before it hears that it has stopped.
const OVERRUN: usize = 16;

ports! {
    pub struct Inputs<'a> {
        /// go back to the empty set
        flush: Sig<'a>,
        /// from the table
        table: State<'a>,
        /// the sizes that can no longer win, size 1 lowest
        stopped: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Member<'a> {
        /// the number of an entry, which may lie past the table
        index: Sig<'a>,
        /// the set has this member
        is_present: Sig<'a>,
    }
}

ports! {
    /// One cycle's work.
    pub struct Step<'a> {
        /// there is a set
        valid: Sig<'a>,
        /// its members, the highest first
        members: Vec<Member<'a>>,
        /// the lanes take part
        has_lanes: Sig<'a>,
        /// the block of the table that they hold
        block: Sig<'a>,
        /// the sizes that stop if no set of this level could win; zero unless this step ends the level
        at_stake: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// one cycle after its issue
        step: Step<'a>,
        /// there are more steps to issue
        is_walking: Sig<'a>,
    }
}

/// The set, as the walker's registers hold it.
struct Odometer<'a> {
    members: Vec<Member<'a>>,
    ends_level: Sig<'a>,
}

/// `size` and `next_size` are one-hot, from size 1. With `advance` the set moves on, or begins `level` of the next size.
fn odometer<'a>(m: &'a Builder, [flush, size, next_size, level, advance]: [Sig<'a>; 5]) -> Odometer<'a> {
    let (sizes, width) = (size.width(), level.width() + 1);
    let has_member = |d: usize| size.slice(d, sizes - d).any();
    // For member d, counted down from the highest: its index plus one or else 0, and the cost left for those above it.
    // The empty set does not use them, but a netlist would let their unknown state through to `ends_level`.
    let digits = 1..sizes.max(2);
    let counts: Vec<Sig> = digits.clone().map(|d| m.reg(format!("count_{d}"), width).clear(flush)).collect();
    let budgets: Vec<Sig> = digits.clone().map(|d| m.reg(format!("budget_{d}"), width).clear(flush)).collect();
    let can_move = |d: usize| if d < sizes { has_member(d) & budgets[d - 1].exceeds(d + 1) } else { m.lit(1, 0) };
    let movable = cat(digits.clone().map(can_move)).named("movable");
    let ends_level = (!movable.any()).named("ends_level");
    for d in digits.clone() {
        let first = (1..=sizes).map(|size| m.lit(width, size.saturating_sub(d))).collect::<Vec<_>>();
        let (count, budget) = (counts[d - 1], budgets[d - 1]);
        count.when(advance & ends_level, pick(&next_size.bits(), &first));
        budget.when(advance & ends_level, cat([m.lit(1, 1), level]));
        // The member that moves is the highest that can, and those above it follow it closely.
        for mover in d..digits.end {
            let moves = advance & lowest(movable).named("moving").bit(mover - 1);
            count.when(moves, counts[mover - 1] + count.lit(mover - d + 1));
            budget.when(moves, budgets[mover - 1] - budget.lit(mover + 2));
        }
    }
    let index = |d: usize| match d {
        0 => counts[0] + budgets[0].slice(1, width - 1).resize(width),
        _ => counts[d - 1] - m.lit(width, 1),
    };
    Odometer {
        members: (0..sizes).map(|d| Member { index: index(d), is_present: has_member(d) }).collect(),
        ends_level,
    }
}

/// Takes the sizes in turn. Returns the set, the sizes at stake, and whether this is the last set of all.
fn sets<'a>(
    m: &'a Builder,
    sizes: Sizes,
    [flush, advance, stopped, is_uniform]: [Sig<'a>; 4],
) -> (Vec<Member<'a>>, Sig<'a>, Sig<'a>) {
    let count = sizes.members();
    let size = m.reg("size", count).clear(flush);
    let level_bits = bits_for(sizes.params.order * sizes.depth / 2 + OVERRUN);
    let levels: Vec<Sig> = (1..=count).map(|size| m.reg(format!("level_{size}"), level_bits).clear(flush)).collect();
    let has_had_head_start = levels.iter().map(|level| level.exceeds(LEVELS_BEFORE_NEXT_SIZE - 1) & !is_uniform);
    let lets_next_join = m.delay("has_had_head_start", cat(has_had_head_start)) | stopped;
    let open = (lets_next_join.shifted_in(m.lit(1, 1)) & !stopped).named("open_sizes");
    let is_larger = cat((0..count).map(|bit| !size.slice(bit, count - bit).any()));
    let larger = (open & is_larger).named("larger_sizes");
    let next_size = lowest(larger.any().mux(larger, open)).named("next_size");
    let level = pick(&next_size.bits(), &levels).named("next_level");

    let Odometer { members, ends_level } = odometer(m, [flush, size, next_size, level, advance]);
    let turn = (advance & ends_level).named("turn");
    size.when(turn, next_size);
    for (level, is_next) in levels.iter().zip(next_size.bits()) {
        level.when(turn & is_next, *level + level.lit(1));
    }
    // If a size's first set cannot win, neither can any larger set.
    let begins_size = any(levels.iter().zip(next_size.bits()).map(|(level, is)| is & !level.any()));
    let is_first_level = m.reg("is_first_level", 1).clear(flush).when(turn, begins_size);
    let and_larger = cat((1..=count).map(|bits| size.slice(0, bits).any()));
    (members, (size | and_larger.gate(is_first_level)).gate(turn), ends_level & !open.any())
}

pub fn walker<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    m.child("walker", "Gives one set of entries in each cycle.", inputs, |m, Inputs { flush, table, stopped }| {
        let is_walking = m.reg("is_walking", 1).when(flush, m.lit(1, 1));
        let valid = (is_walking & table.has_solution).named("issue");
        let block = if sizes.blocks() > 1 { m.reg("block", table.last_block.width()) } else { m.lit(1, 0) };
        let is_last_block = if sizes.blocks() > 1 { block.equals(table.last_block) } else { m.lit(1, 1) };
        let advance = (valid & table.is_complete & is_last_block).named("advance");
        if sizes.blocks() > 1 {
            block.clear(flush | advance).when(valid & table.is_complete, block + block.lit(1));
        }
        let (members, at_stake, is_last) = match stopped {
            Some(stopped) => {
                let (members, at_stake, is_last) = sets(m, sizes, [flush, advance, stopped, table.is_uniform]);
                (members, Some(at_stake), is_last)
            }
            None => (vec![], None, m.lit(1, 1)),
        };
        is_walking.clear(advance & is_last);

        let step = Step {
            valid: m.flushed("step_valid", flush, valid),
            members: m.stage("member", members),
            has_lanes: m.delay("has_lanes", table.is_complete),
            block: m.stage("step_block", block),
            at_stake: at_stake.map(|sizes| m.flushed("at_stake", flush, sizes)),
        };
        Outputs { step, is_walking }
    })
}
