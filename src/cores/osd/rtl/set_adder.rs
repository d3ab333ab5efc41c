//! Adds up each set, and tells whether it could still win. A size stops after a level in which no set could.
//!
//! Every later set of that size is at least as heavy as one of that level, so the stop loses nothing but the margin.

use super::Sizes;
use super::table_of_entries::{State, Stored};
use super::walker::Step;
use crate::hdl::{Builder, Ports, Sig, Timed, any, ports, sum, tree};
use crate::rtl::flips::Flip;

ports! {
    pub struct Inputs<'a> {
        /// empty the pipeline, and let every size run
        flush: Sig<'a>,
        /// from the walker
        step: Step<'a>,
        /// an entry of the set, one cycle later
        members: Vec<Stored<'a>>,
        /// from the table
        table: State<'a>,
        /// the stopping margin
        margin: Sig<'a>,
        /// of the lightest codeword so far
        best_weight: Sig<'a>,
    }
}

ports! {
    /// The codeword that a set makes by itself.
    pub struct Sums<'a> {
        /// the pivots that it flips
        pivots: Sig<'a>,
        /// the counted ones among those
        counted: Sig<'a>,
        /// the summed magnitudes of the set
        weight: Sig<'a>,
        /// a position of the set
        flips: Vec<Flip<'a>>,
    }
}

ports! {
    struct Outputs<'a> {
        /// of the set
        sums: Sums<'a>,
        /// the set of the cycle before could win
        hopeful: Sig<'a>,
        /// the sizes that can no longer win, size 1 lowest
        stopped: Option<Sig<'a>>,
        /// a step is in this block
        in_flight: Sig<'a>,
    }
}

/// The outputs, with their cycles counted from the walker's step.
pub struct Staged<'a> {
    pub sums: Timed<Sums<'a>>,
    pub hopeful: Timed<Sig<'a>>,
    pub stopped: Option<Sig<'a>>,
    pub in_flight: Sig<'a>,
}

/// The set's sums, and the least that a guess with it weighs.
fn add_up<'a>(m: &'a Builder, sizes: Sizes, inputs: &Inputs<'a>) -> Timed<(Sums<'a>, Sig<'a>)> {
    let Inputs { step, members, table, .. } = inputs;
    let present =
        m.registered("is_present", Timed::at(0, Vec::from_iter(step.members.iter().map(|one| one.is_present))));
    // A block RAM takes half a cycle to answer, so only the gate follows it.
    let gated = |(member, is_present): (&Stored<'a>, &Sig<'a>)| member.clone().packed(|bits| bits.gate(*is_present));
    let members = m.registered("member", present.with(Vec::from_iter(members.iter().zip(&present.value).map(gated))));
    let present = m.align("was_present", present, &members);
    let sums = members.map(|members| {
        let xor =
            |first, field: fn(&Stored<'a>) -> Sig<'a>| tree(members.iter().map(field).chain([first]), |a, b| a ^ b);
        let magnitudes = || members.iter().map(|member| member.entry.magnitude).chain([m.lit(1, 0)]);
        let flip = |(member, &valid): (&Stored<'a>, _)| Flip { position: member.entry.position, valid };
        let sums = Sums {
            pivots: xor(table.solution, |member| member.entry.pivots),
            counted: xor(table.counted_solution, |member| member.counted),
            weight: sum(magnitudes(), sizes.weight_bits),
            flips: members.iter().zip(&present).map(flip).collect(),
        };
        // A lane adds at least the highest magnitude again. But the lanes can miss a word, so the search for a nearest
        // codeword goes on for as long as a set could win by itself.
        let added = members.first().map_or(m.lit(1, 0), |highest| highest.entry.magnitude.gate(!table.is_uniform));
        (sums, added)
    });
    m.registered("sum", sums)
}

pub fn sets<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Staged<'a> {
    let doc = "Adds up each set, and stops a size once its sets cannot win.";
    let mut checked = 0;
    let outputs = m.timed_child("set_adder", doc, Timed::at(0, inputs), |m, inputs| {
        let summed = add_up(m, sizes, &inputs);
        let Inputs { flush, step, table, margin, best_weight, .. } = inputs;
        let (sums, added) = summed.value.clone();
        let limit = m.registered("limit", summed.with(sum([sums.weight, added, margin], sizes.weight_bits)));
        checked = limit.cycle;

        let is_inside = step.members.first().map_or(m.lit(1, 1), |highest| {
            let width = highest.index.width().max(table.entries.width());
            !highest.is_present | highest.index.resize(width).below(table.entries.resize(width))
        });
        let is_inside = m.align("is_inside", Timed::at(0, is_inside), &limit);
        let valid = m.align_flushed("valid", flush, Timed::at(0, step.valid), &limit);
        let hopeful = (valid[checked] & is_inside & limit.value.below(best_weight)).named("hopeful");
        let stopped = step.at_stake.map(|at_stake| {
            let at_stake = m.align_flushed("at_stake", flush, Timed::at(0, at_stake), &limit)[checked];
            let level_was_hopeful = m.reg("level_was_hopeful", 1).clear(flush | at_stake.any());
            // The empty set belongs to no level.
            let has_members = m.align("has_members", Timed::at(0, step.members[0].is_present), &limit);
            level_was_hopeful.when(hopeful & has_members, m.lit(1, 1));
            let stopped = m.reg("stopped", at_stake.width()).clear(flush);
            stopped.set(stopped | at_stake.gate(!level_was_hopeful & !hopeful))
        });
        summed.with(Outputs { sums, hopeful, stopped, in_flight: any(valid) })
    });
    let Outputs { sums, hopeful, stopped, in_flight } = outputs.value.clone();
    Staged { sums: outputs.with(sums), hopeful: Timed::at(checked, hopeful), stopped, in_flight }
}
