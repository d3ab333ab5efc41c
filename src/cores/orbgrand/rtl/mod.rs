//! The ORBGRAND core. It is this project's own design, not the D1 that the paper cites.
//!
//! With 2^t lanes, a pattern is split into its low ranks, 1 to t, and its upper ranks. The upper
//! patterns come one per cycle, lightest first, and each lane adds one subset of the low ranks.
//! Every lane is thus busy in every cycle, but hits come slightly out of ORBGRAND's order. The core
//! keeps the hit that is first in that order, and stops when the upper pattern alone is heavier.

mod pattern_generator;
mod stack;
mod syndrome_tester;

use super::OrbgrandParams;
use crate::hdl::{Builder, Ports, Sig, bits_for, index_bits, ports};
use crate::params::Interface;
use crate::rtl::core_ports::{CoreBlock, CoreInputs, CoreOutputs};
use crate::rtl::flips::Flip;
use crate::rtl::front::Front;
use crate::rtl::ranker::Rank;

/// The sizes that follow from the parameters. A *part* is a rank plus the intercept.
#[derive(Clone, Copy)]
struct Sizes {
    /// t: the ranks that the lanes cover.
    low: usize,
    intercept: usize,
    max_weight: usize,
    /// The smallest upper part.
    first_part: usize,
    /// The upper ranks that a search can reach, and at least one.
    table_depth: usize,
    /// The most parts in an upper pattern, and at least two.
    most_parts: usize,
    weight_bits: usize,
}

impl Sizes {
    fn new(n: usize, params: OrbgrandParams) -> Self {
        let OrbgrandParams { lanes, intercept, max_weight } = params;
        let low = lanes.ilog2() as usize;
        let first_part = low + 1 + intercept;
        let lightest = |parts: usize| parts * first_part + parts * (parts - 1) / 2;
        Self {
            low,
            intercept,
            max_weight,
            first_part,
            table_depth: n.min(max_weight - intercept).saturating_sub(low).max(1),
            most_parts: (2..).find(|&parts| lightest(parts + 1) > max_weight).unwrap_or(2),
            // Room for a weight just past the limit plus every low part, and for 2a + 3.
            weight_bits: bits_for(max_weight.max(first_part) + (low + 1) * first_part + 8),
        }
    }
}

ports! {
    /// What a result says of a flipped rank.
    struct Label<'a> {
        /// its position
        position: Sig<'a>,
        /// its magnitude, for the acceptance: the core itself knows ranks and no weights
        magnitude: Sig<'a>,
    }
}

ports! {
    /// A rank as the core keeps it.
    struct Entry<'a> {
        /// its column of H
        column: Sig<'a>,
        /// for the result
        label: Label<'a>,
    }
}

impl CoreBlock for OrbgrandParams {
    fn module(&self) -> (&'static str, &'static str) {
        ("orbgrand_core", "Finds the first pattern, in ORBGRAND's order, that clears the syndrome.")
    }

    fn describe<'a>(&self, m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
        let front = Front::new(m, interface, inputs);
        let Front { layout, start, flush, syndrome, .. } = front;
        let sizes = Sizes::new(layout.n, *self);

        // The low ranks go to registers, and the upper ones to a table.
        let Rank { valid: mut arriving, position, magnitude, mut column } = front.rank.value;
        if interface.codes.varies(|member| member.code.n()) {
            // The ranks past a short word's end get empty columns, which never help.
            column = column.gate(arriving);
            arriving = arriving | m.reg("has_ranks", 1).clear(flush).when(arriving, m.lit(1, 1));
        }
        let fields = Entry { column, label: Label { position, magnitude } };
        let entry = fields.clone().pack().named("entry");
        let mut low_entry = vec![];
        for rank in 1..=sizes.low {
            let has = m.flushed(format!("has_rank_{rank}"), flush, arriving);
            low_entry.push(fields.clone().unpack(m.hold(format!("rank_{rank}"), arriving & !has, entry)));
            arriving = arriving & has;
        }
        let stored = m.reg("stored", bits_for(sizes.table_depth));
        let store = (arriving & !stored.is(sizes.table_depth)).named("store");
        stored.clear(flush).when(store, stored + stored.lit(1));
        let table = m.ram("ranks", sizes.table_depth, store, stored.resize(index_bits(sizes.table_depth)), entry);

        // The empty pattern comes out as the first upper rank is written, so each later one finds its ranks there.
        let first_run = front.rank.cycle + sizes.low - pattern_generator::LATENCY;
        // The count is 0 in the cycle after start, and run follows it by one more.
        let (waited, full) = (m.reg("waited", bits_for(first_run - 1)), first_run - 1);
        waited.clear(flush).when(!waited.is(full), waited + waited.lit(1));
        let run = m.flushed("run", flush, waited.exceeds(full - 2));
        let pattern_generator::Outputs { pattern, last_index, second_index } =
            pattern_generator::patterns(m, sizes, pattern_generator::Inputs { run, flush });

        let fetched = table.fetch_each(m.lit(1, 1), vec![last_index, second_index]);
        let [last_entry, second_entry] = [0, 1].map(|port| fields.clone().unpack(fetched[port]));
        let syndrome_tester::Outputs { ends, found, hit } = syndrome_tester::tester(
            m,
            sizes,
            syndrome_tester::Inputs { start, flush, syndrome, pattern, last_entry, second_entry, low_entry },
        );
        let flips = hit.iter().map(|rank| Flip { position: rank.label.position, valid: rank.flipped }).collect();
        let weights = hit.iter().map(|rank| rank.label.magnitude.gate(rank.flipped)).collect();
        front.finish((ends, found), (flips, weights), None)
    }
}
