//! The `osd` core: ordered-statistics decoding (Fossorier and Lin, 1995).
//!
//! ```text
//! ranker -> feeder -> eliminator -+-> table of entries <-> walker -> set adder -> lanes -> weigher
//!                                 +-> margin
//! ```
//!
//! The ranker and the eliminator are those of the `gcd` core, and every non-pivot goes to the table. The walker then
//! gives one set of entries in each cycle. Each lane adds its own entry to that set, and counts the reliable pivots that
//! the guess flips. Only the set by itself and each group's best lane are weighed exactly.

mod feeder;
mod lanes;
mod margin;
mod set_adder;
mod table_of_entries;
mod walker;
mod weigher;

use super::{OsdParams, counted_pivots};
use crate::base::word::set_bits;
use crate::hdl::{Builder, Ports, Sig, bits_for, index_bits, sum};
use crate::params::Interface;
use crate::rtl::core_ports::{CoreBlock, CoreInputs, CoreOutputs};
use crate::rtl::eliminator::{self, Entry, Rows};
use crate::rtl::flips::Flip;
use crate::rtl::front::{Eliminated, Front};

#[derive(Clone, Copy)]
struct Sizes {
    params: OsdParams,
    checks: usize,
    /// The pivots that the lanes count.
    counted: usize,
    /// The most entries in the table.
    depth: usize,
    /// Holds the weight of any guess, any bound with the margin, and one value above those.
    weight_bits: usize,
}

impl Sizes {
    /// The most entries in a set.
    fn members(self) -> usize {
        self.params.order - 1
    }

    /// The entries of the table go to the lanes in blocks.
    fn blocks(self) -> usize {
        self.depth.div_ceil(self.params.lanes)
    }

    /// The block of entry number `index`, and its lane. Either is a zero where there is only one.
    fn place(self, index: Sig) -> (Sig, Sig) {
        let (lane_bits, block_bits) = (self.params.lanes.ilog2() as usize, index_bits(self.blocks()));
        let index = index.resize(lane_bits + block_bits);
        let zero = index.bit(0).lit(0);
        let block = if self.blocks() > 1 { index.slice(lane_bits, block_bits) } else { zero };
        (block, if lane_bits > 0 { index.slice(0, lane_bits) } else { zero })
    }
}

impl CoreBlock for OsdParams {
    fn module(&self) -> (&'static str, &'static str) {
        ("osd_core", "Solves for the least reliable positions, and searches among the others.")
    }

    fn describe<'a>(&self, m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
        let is_programmable = inputs.load.is_some();
        let front = Front::new(m, interface, inputs);
        let Front { layout, start, flush, syndrome, checks: checks_in_use, .. } = front;
        // A loaded code may have more message bits than the generated one.
        let depth = if is_programmable { layout.n - 1 } else { interface.codes.most(|member| member.code.k()) };
        let checks = layout.checks;
        let weight_bits = bits_for((checks + self.order) << layout.magnitudes.value_bits);
        let sizes = Sizes { params: *self, checks, counted: counted_pivots(checks), depth, weight_bits };

        let has_every_pivot = m.wire("has_every_pivot", 1);
        let rank =
            feeder::feeder(m, feeder::Inputs { flush, rank: front.rank.value.clone(), syndrome, has_every_pivot });
        let eliminator::Outputs { leaves, is_dependent, entry, kept_by, pivot_magnitudes, pivot_positions, .. } =
            eliminator::eliminator(
                m,
                Rows::Reported,
                eliminator::Inputs { start, flush, rank, syndrome: None, checks: front.varying_checks(interface) },
            );
        let (position, is_syndrome) = feeder::untagged(entry.position);
        let is_pivot = (leaves & !is_dependent).named("is_pivot");
        let to_margin = margin::Inputs { flush, is_pivot, magnitude: entry.magnitude, checks: checks_in_use };
        let margin::Outputs { margin, missing, has_every_pivot: has_all } = margin::margin(m, sizes, to_margin);
        has_every_pivot.drive(has_all);

        let addresses = |name: &str, count: usize| -> Vec<Sig> {
            (0..count).map(|i| m.wire(format!("{name}_address_{i}"), index_bits(depth))).collect()
        };
        let (member_addresses, winner_addresses) =
            (addresses("member", sizes.members()), addresses("winner", self.groups));
        let column = table_of_entries::Column {
            leaves,
            is_dependent,
            is_syndrome,
            entry: Entry { position, ..entry },
            kept_by: kept_by.expect("the rows are reported"),
        };
        let to_table = table_of_entries::Inputs {
            flush,
            column,
            missing,
            checks: checks_in_use,
            member_addresses: member_addresses.clone(),
            winner_addresses: winner_addresses.clone(),
        };
        let table_of_entries::Outputs { state, write, members, winners } = table_of_entries::table(m, sizes, to_table);

        let stopped = (sizes.members() > 0).then(|| m.wire("stopped", sizes.members()));
        let best_weight = m.wire("best_weight", weight_bits);
        let walk = walker::walker(m, sizes, walker::Inputs { flush, table: state.clone(), stopped });
        member_addresses.drive(walk.step.members.iter().map(|member| member.index.resize(index_bits(depth))).collect());
        let to_sets =
            set_adder::Inputs { flush, step: walk.step.clone(), members, table: state.clone(), margin, best_weight };
        let set_adder::Staged { sums, hopeful, stopped: stops, in_flight } = set_adder::sets(m, sizes, to_sets);
        stopped.drive(stops);

        let chosen = lanes::lanes(m, sizes, (walk.step, write, state.entries), sums.clone());
        winner_addresses.drive(chosen.value.iter().map(|winner| winner.index).collect());
        let fetched = m.registered("fetching", chosen.map(|all| all.iter().map(|winner| winner.exists).collect()));
        let weighed = weigher::weigher(
            m,
            sizes,
            (start, flush),
            pivot_magnitudes,
            (sums, hopeful),
            fetched.map(|exists| (winners, exists)),
        );
        best_weight.drive(weighed.best_weight);

        // No guess at all can win if the least reliable entry cannot, even before the table is complete.
        let least_limit = m.delay("least_limit", state.least_entry.resize(weight_bits) + margin);
        let nothing_can_win =
            m.flushed("has_least_limit", flush, state.entries.any()) & !least_limit.below(best_weight);
        let is_exhausted = (!walk.is_walking & !in_flight & !weighed.in_flight).named("is_exhausted");
        // Only a loaded H with dependent rows can leave a syndrome that no pivots make.
        let is_unsolvable = (state.is_complete & !state.has_solution).named("is_unsolvable");
        let ends = nothing_can_win.named("nothing_can_win") | is_exhausted | is_unsolvable;

        // With equal magnitudes the word is a nearest codeword, unless a set that is too large for the order could beat it.
        let terms = set_bits(self.order as u64).map(|power| state.least_entry.shift_up(power));
        let beyond_order = m.delay("beyond_order", sum(terms, weight_bits));
        let falls_short = state.is_uniform & state.entries.exceeds(self.order - 1) & beyond_order.below(best_weight);
        let is_cut_short = m.reg("is_cut_short", 1).clear(start).when(is_exhausted & !flush, falls_short);

        let pivots = pivot_positions.into_iter().zip(weighed.best_pivots.bits());
        let pivots = pivots.map(|(tagged, valid)| Flip { position: feeder::untagged(tagged).0, valid });
        let weights = vec![weighed.best_weight.gate(weighed.found)];
        let (flips, rank) =
            (pivots.chain(weighed.best_flips).collect(), Eliminated { leaves, is_pivot, magnitude: entry.magnitude });
        let mut outputs = front.finish((ends, weighed.found), (flips, weights), Some(rank));
        outputs.result.is_cut_short = Some(is_cut_short);
        outputs
    }
}
