//! Joins the blocks that search a table, and tells when that search ends.

use super::table_of_entries::{Reads, State};
use super::{Sizes, lanes, set_adder, walker, weigher};
use crate::base::word::set_bits;
use crate::hdl::{Builder, Ports, Sig, index_bits, ports, sum};
use crate::rtl::flips::Flip;

ports! {
    /// The addresses at which the search reads the table. It drives them.
    pub struct Addresses<'a> {
        /// an entry of the walker's set
        members: Vec<Sig<'a>>,
        /// the entry that has won in a group of lanes
        winners: Vec<Sig<'a>>,
    }
}

impl<'a> Addresses<'a> {
    pub fn new(m: &'a Builder, sizes: Sizes) -> Self {
        let wires = |name: &str, count: usize| -> Vec<Sig> {
            (0..count).map(|i| m.wire(format!("{name}_address_{i}"), index_bits(sizes.depth))).collect()
        };
        Self { members: wires("member", sizes.members()), winners: wires("winner", sizes.params.groups) }
    }
}

/// What the set-up has found of the word that is searched.
pub struct Known<'a> {
    pub state: State<'a>,
    pub margin: Sig<'a>,
    /// Of each row's pivot.
    pub magnitudes: Vec<Sig<'a>>,
    pub positions: Vec<Sig<'a>>,
}

pub struct Outcome<'a> {
    pub ends: Sig<'a>,
    pub found: Sig<'a>,
    pub flips: Vec<Flip<'a>>,
    pub weight: Sig<'a>,
    pub is_cut_short: Sig<'a>,
}

/// The best codeword is forgotten on `start`, and the search begins in the first cycle without `flush`.
pub fn search<'a>(
    m: &'a Builder,
    sizes: Sizes,
    (start, flush): (Sig<'a>, Sig<'a>),
    Known { state, margin, magnitudes, positions }: Known<'a>,
    (addresses, Reads { write, members, winners }): (Addresses<'a>, Reads<'a>),
) -> Outcome<'a> {
    let Sizes { depth, weight_bits, params, .. } = sizes;
    let stopped = (sizes.members() > 0).then(|| m.wire("stopped", sizes.members()));
    let best_weight = m.wire("best_weight", weight_bits);
    let walk = walker::walker(m, sizes, walker::Inputs { flush, table: state.clone(), stopped });
    addresses.members.drive(walk.step.members.iter().map(|member| member.index.resize(index_bits(depth))).collect());
    let to_sets =
        set_adder::Inputs { flush, step: walk.step.clone(), members, table: state.clone(), margin, best_weight };
    let set_adder::Staged { sums, hopeful, stopped: stops, in_flight } = set_adder::sets(m, sizes, to_sets);
    stopped.drive(stops);

    let chosen = lanes::lanes(m, sizes, (walk.step, write, state.entries), sums.clone());
    addresses.winners.drive(chosen.value.iter().map(|winner| winner.index).collect());
    let fetched = m.registered("fetching", chosen.map(|all| all.iter().map(|winner| winner.exists).collect()));
    let weighed = weigher::weigher(
        m,
        sizes,
        (start, flush),
        magnitudes,
        (sums, hopeful),
        fetched.map(|exists| (winners, exists)),
    );
    best_weight.drive(weighed.best_weight);

    // No guess at all can win if the least reliable entry cannot, even before the table is complete.
    let least_limit = m.delay("least_limit", state.least_entry.resize(weight_bits) + margin);
    let nothing_can_win = m.flushed("has_least_limit", flush, state.entries.any()) & !least_limit.below(best_weight);
    let is_exhausted = (!walk.is_walking & !in_flight & !weighed.in_flight).named("is_exhausted");
    // Only a loaded H with dependent rows can leave a syndrome that no pivots make.
    let is_unsolvable = (state.is_complete & !state.has_solution).named("is_unsolvable");
    let ends = nothing_can_win.named("nothing_can_win") | is_exhausted | is_unsolvable;

    // With equal magnitudes the word is a nearest codeword, unless a set that is too large for the order could beat it.
    let terms = set_bits(params.order as u64).map(|power| state.least_entry.shift_up(power));
    let beyond_order = m.delay("beyond_order", sum(terms, weight_bits));
    let falls_short = state.is_uniform & state.entries.exceeds(params.order - 1) & beyond_order.below(best_weight);
    let is_cut_short = m.reg("is_cut_short", 1).clear(start).when(is_exhausted & !flush, falls_short);

    let pivots =
        positions.into_iter().zip(weighed.best_pivots.bits()).map(|(position, valid)| Flip { position, valid });
    let (found, flips) = (weighed.found, pivots.chain(weighed.best_flips).collect());
    Outcome { ends, found, flips, weight: weighed.best_weight.gate(found), is_cut_short }
}
