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
mod overlapped;
mod search;
mod set_adder;
mod set_up;
mod table_of_entries;
mod walker;
mod weigher;

use super::{OsdParams, counted_pivots};
use crate::cores::Algorithm;
use crate::hdl::{Builder, Ports, Sig, bits_for, index_bits};
use crate::params::Interface;
use crate::rtl::core_ports::{CoreBlock, CoreInputs, CoreOutputs};
use crate::rtl::eliminator::{self, Entry, Rows};
use crate::rtl::front::{Eliminated, Front};
use crate::rtl::layout::Layout;
use search::{Addresses, Known, Outcome};
use table_of_entries::{Banks, Column, Reads, State};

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

/// What follows the eliminator.
struct Tabled<'a> {
    state: State<'a>,
    margin: Sig<'a>,
    has_every_pivot: Sig<'a>,
    /// What leaves the eliminator.
    rank: Eliminated<'a>,
    column: Column<'a>,
    reads: Reads<'a>,
}

/// Fills the table, and works out the margin. The code in use has so many `checks`.
fn tabulate<'a>(
    m: &'a Builder,
    sizes: Sizes,
    (flush, checks): (Sig<'a>, Sig<'a>),
    eliminated: &eliminator::Outputs<'a>,
    (addresses, banks): (&Addresses<'a>, Option<Banks<'a>>),
) -> Tabled<'a> {
    let &eliminator::Outputs { leaves, is_dependent, ref entry, kept_by, .. } = eliminated;
    let (position, is_syndrome) = feeder::untagged(entry.position);
    let (is_pivot, magnitude) = ((leaves & !is_dependent).named("is_pivot"), entry.magnitude);
    let margin::Outputs { margin, missing, has_every_pivot } =
        margin::margin(m, sizes, margin::Inputs { flush, is_pivot, magnitude, checks });

    let (entry, kept_by) = (Entry { position, ..*entry }, kept_by.expect("the rows are reported"));
    let column = Column { leaves, is_dependent, is_syndrome, entry, kept_by };
    let Addresses { members: member_addresses, winners: winner_addresses } = addresses.clone();
    let to_table = table_of_entries::Inputs {
        flush,
        column: column.clone(),
        missing,
        checks,
        banks,
        member_addresses,
        winner_addresses,
    };
    let table_of_entries::Outputs { state, reads } = table_of_entries::table(m, sizes, to_table);
    Tabled { state, margin, has_every_pivot, rank: Eliminated { leaves, is_pivot, magnitude }, column, reads }
}

/// The core that has one word at a time. Its search begins while the table is still filling.
fn single<'a>(m: &'a Builder, sizes: Sizes, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
    let front = Front::new(m, interface, inputs);
    let Front { start, flush, syndrome, checks, .. } = front;
    let has_every_pivot = m.wire("has_every_pivot", 1);
    let rank = feeder::feeder(m, feeder::Inputs { flush, rank: front.rank.value.clone(), syndrome, has_every_pivot });
    let eliminated = eliminator::eliminator(
        m,
        Rows::Reported,
        eliminator::Inputs { start, flush, rank, syndrome: None, checks: front.varying_checks(interface) },
    );
    let addresses = Addresses::new(m, sizes);
    let tabled = tabulate(m, sizes, (flush, checks), &eliminated, (&addresses, None));
    has_every_pivot.drive(tabled.has_every_pivot);

    let positions = eliminated.pivot_positions.iter().map(|&tagged| feeder::untagged(tagged).0).collect();
    let known =
        Known { state: tabled.state, margin: tabled.margin, magnitudes: eliminated.pivot_magnitudes, positions };
    let Outcome { ends, found, flips, weight, is_cut_short } =
        search::search(m, sizes, (start, flush), known, (addresses, tabled.reads));
    let mut outputs = front.finish((ends, found), (flips, vec![weight]), Some(tabled.rank));
    outputs.result.is_cut_short = Some(is_cut_short);
    outputs
}

impl CoreBlock for OsdParams {
    fn module(&self) -> (&'static str, &'static str) {
        ("osd_core", "Solves for the least reliable positions, and searches among the others.")
    }

    fn set_up_units(&self, interface: &Interface, interval: u64) -> Option<usize> {
        Some(self.head_start(&interface.codes.longest_of(0).searched())?.units(interval))
    }

    fn describe<'a>(&self, m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
        let Layout { n, checks, magnitudes, .. } = Layout::new(interface);
        // A loaded code may have more message bits than the generated one.
        let depth = if inputs.load.is_some() { n - 1 } else { interface.codes.most(|member| member.code.k()) };
        let weight_bits = bits_for((checks + self.order) << magnitudes.value_bits);
        let sizes = Sizes { params: *self, checks, counted: counted_pivots(checks), depth, weight_bits };
        if self.overlaps {
            overlapped::describe(m, sizes, interface, inputs)
        } else {
            single(m, sizes, interface, inputs)
        }
    }
}
