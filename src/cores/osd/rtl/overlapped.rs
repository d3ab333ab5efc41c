//! The core whose set-up overlaps its search.
//!
//! A word is ranked and eliminated as it arrives, and its table goes to a bank of its own. So the set-up keeps the interval
//! whatever the searches take, and a word holds the scheduler's core only while its bank is loaded and searched.

use super::search::{Addresses, Known, search};
use super::table_of_entries::{Banks, Reads, State, Write};
use super::{Sizes, Tabled, feeder, tabulate};
use crate::hdl::{Builder, Ports, Sig, bits_for, ports};
use crate::params::Interface;
use crate::rtl::arrivals::{Arrival, Queued};
use crate::rtl::core_ports::{CoreInputs, CoreOutputs};
use crate::rtl::eliminator::{self, Rows};
use crate::rtl::front::{Held, follow_erasures};
use crate::rtl::layout::{Layout, Received};
use crate::rtl::ranker::{self, ranker};

/// The feeder has put in the syndrome of the word before this long after the next may enter the ranker.
const FEEDER_FREE_AFTER: usize = 2;

ports! {
    /// What is kept of a finished set-up, beside its entries and its pivots.
    struct Summary<'a> {
        /// of its table
        state: State<'a>,
        /// the stopping margin, as far as it has grown
        margin: Sig<'a>,
        /// n - k, less the erasures that have become pivots
        spare_checks: Sig<'a>,
    }
}

ports! {
    struct Pivot<'a> {
        /// its magnitude
        magnitude: Sig<'a>,
        /// its position
        position: Sig<'a>,
    }
}

/// What the bank that is being read holds, one cycle after its number and the address that is loading.
struct Bank<'a> {
    summary: Summary<'a>,
    /// Of the rows, and of the entries, at that address.
    pivots: Vec<Pivot<'a>>,
    counted: Vec<Sig<'a>>,
    reads: Reads<'a>,
}

/// Also gives the pulse with which a set-up finishes. The arrival's data is there with `start`. Everything is flushed unless it `is_active`.
fn set_up<'a>(
    m: &'a Builder,
    (sizes, interface): (Sizes, &Interface),
    (arrival, start, is_active): (&Arrival<'a>, Sig<'a>, Sig<'a>),
    (reading, loading, addresses): (Sig<'a>, Sig<'a>, &Addresses<'a>),
) -> (Bank<'a>, Sig<'a>) {
    let Received { syndrome, magnitudes, .. } = Layout::new(interface).unpack(m, arrival.data);
    let idle = !is_active;
    let rank =
        ranker(m, interface, ranker::Inputs { start, flush: start | idle, magnitudes, load: None, member: None });

    // The word's start travels ahead of its ranks, and restarts each block just after the word before has left that.
    let mut starts = vec![start];
    (1..=rank.cycle).for_each(|cycle| starts.push(m.state(format!("set_up_{cycle}"), 1).set(starts[cycle - 1])));
    let feeder_is_free = starts[FEEDER_FREE_AFTER];
    let syndrome = m.hold("fed_syndrome", feeder_is_free, m.hold("syndrome", start, syndrome));
    let to_feeder =
        feeder::Inputs { flush: feeder_is_free | idle, rank: rank.value, syndrome, has_every_pivot: m.lit(1, 0) };
    let (start, rank) = (starts[rank.cycle], feeder::feeder(m, to_feeder));
    let eliminated = eliminator::eliminator(
        m,
        Rows::Streamed,
        eliminator::Inputs { start, flush: idle, rank, syndrome: None, checks: None },
    );
    let start = eliminated.restarts.expect("the rows are streamed");
    let writing = m.hold("writing", start, arrival.number);
    let checks = m.lit(bits_for(sizes.checks), sizes.checks);
    let (flush, banks) = ((start | idle).named("table_flush"), Banks { writing, reading });
    let Tabled { state, margin, rank, column, reads, .. } =
        tabulate(m, sizes, (flush, checks), &eliminated, (addresses, Some(banks.clone())));
    // Neighbouring items lie in different memories, so that they can be loaded together.
    let ways = sizes.params.loaded_at_once();
    let interleaved = |(name, count): (&str, usize), (enable, index, data): (Sig<'a>, Sig<'a>, Sig<'a>)| {
        let way_bits = ways.ilog2() as usize;
        let index = index.resize(index.width() + way_bits);
        let way = |way: usize| {
            let enable = if ways > 1 { enable & index.slice(0, way_bits).is(way) } else { enable };
            let write = (enable, index.slice(way_bits, index.width() - way_bits), data);
            banks.memory(m, (&format!("{name}_{way}"), count.div_ceil(ways)), write, vec![loading])[0]
        };
        Vec::from_iter((0..ways).map(way))
    };
    let pivot = Pivot { magnitude: rank.magnitude, position: column.entry.position };
    let pivots = interleaved(("pivots", sizes.checks), (rank.is_pivot, column.kept_by, pivot.clone().pack()));
    let pivots = pivots.into_iter().map(|bits| pivot.clone().unpack(bits)).collect();
    let counted =
        interleaved(("for_lanes", sizes.depth), (reads.write.enable, reads.write.index, reads.write.counted[0]));

    let finishes = (is_active & state.is_complete & !m.delay("was_complete", state.is_complete)).named("finishes");
    let (_, spare_checks) = follow_erasures(m, (start, m.lit(1, 1)), checks, rank);
    let summary = Summary { state, margin, spare_checks }
        .packed(|bits| m.ram("summaries", 1 << writing.width(), finishes, writing, bits).fetch(m.lit(1, 1), reading));
    (Bank { summary, pivots, counted, reads }, finishes)
}

/// Copies a few entries of the bank to their lanes, and as many pivots to their rows, for each cycle with `is_loading`.
///
/// The last of them arrive two cycles after the search has begun, which is before it needs them.
fn load<'a>(
    m: &'a Builder,
    sizes: Sizes,
    (is_loading, address): (Sig<'a>, Sig<'a>),
    bank: &Bank<'a>,
) -> (Write<'a>, Vec<Pivot<'a>>) {
    let (is_there, index) = m.stage("loaded", m.stage("fetched", (is_loading, address)));
    let ((pivots, counted), ways) = (m.stage("load", (bank.pivots.clone(), bank.counted.clone())), bank.counted.len());
    let of_row = |row: usize| {
        pivots[row % ways].clone().packed(|bits| m.hold(format!("pivot_{row}"), is_there & index.is(row / ways), bits))
    };
    let enable = is_there & !index.exceeds((sizes.depth - 1) / ways);
    let write = Write { enable, index: index.shift_up(ways.ilog2() as usize), counted };
    (write, (0..sizes.checks).map(of_row).collect())
}

pub fn describe<'a>(m: &'a Builder, sizes: Sizes, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a> {
    let CoreInputs { start, data, cancel: abort, arrival, .. } = inputs;
    let arrival = arrival.expect("this core takes its words as they arrive");
    let Queued { carried, is_clean, has_erasure, number } = arrival.handed_over(m, Layout::new(interface), data);
    let (busy, finishes) = (m.state("busy", 1), m.wire("set_up_finishes", 1));
    let setting_up = m.state("setting_up", 2).count(arrival.announced, finishes);
    let is_active = m.state("is_setting_up", 1).set(setting_up.any());
    // The finished set-ups less the starts, in two's complement. It is negative while the core's word is not yet ready.
    let lead = m.state("lead", number.width() + 2).count(finishes, start);
    let (reading, carried) = (m.hold("reading", start, number), carried.packed(|bits| m.hold("carried", start, bits)));
    let begins = m.state("set_up_0", 1).set(arrival.announced);
    if !interface.free_running {
        // No word is started that has not arrived, so this needs no signal from the scheduler.
        let is_needed = (arrival.announced | setting_up.any() | lead.any() | busy).named("is_needed");
        let lingering = m.state("lingering", 1).set(is_needed);
        let stirring = m.state("stirring", 1).set(is_needed | lingering);
        m.sleep_unless((stirring | m.reset()).named("awake"));
    }

    let items = sizes.depth.max(sizes.checks).div_ceil(sizes.params.loaded_at_once());
    let (is_loading, is_loaded) = (m.state("is_loading", 1), m.state("is_loaded", 1));
    let (loading, addresses) = (m.reg("loading", bits_for(items)), Addresses::new(m, sizes));
    loading.clear(!is_loading).set(loading + loading.lit(1));
    let (bank, has_finished) =
        set_up(m, (sizes, interface), (&arrival, begins, is_active), (reading, loading, &addresses));
    finishes.drive(has_finished);
    let (write, pivots) = load(m, sizes, (is_loading, loading), &bank);
    let (summary, reads) = (bank.summary, Reads { write, ..bank.reads });

    let state = State { is_complete: is_loaded, has_solution: is_loaded, ..summary.state };
    let (magnitudes, positions) = pivots.into_iter().map(|pivot| (pivot.magnitude, pivot.position)).unzip();
    let known = Known { state, margin: summary.margin, magnitudes, positions };
    let outcome = search(m, sizes, (start, !is_loaded), known, (addresses, reads));
    let goes_on = (busy & !lead.bit(lead.width() - 1) & !start & !abort).named("goes_on");
    let is_last_item = (is_loading & loading.is(items - 1)).named("is_last_item");
    is_loading.set(goes_on & !is_last_item & !is_loaded);
    is_loaded.set(goes_on & (is_last_item | is_loaded & !outcome.ends));

    let spare_checks = m.reg("known_spare_checks", summary.spare_checks.width());
    spare_checks.when(start, spare_checks.lit(sizes.checks)).when(is_loaded, summary.spare_checks);
    let held =
        Held { m, start, busy, abort, clean: is_clean, has_erasure: has_erasure.unwrap_or(m.lit(1, 0)), carried };
    let mut outputs = held.finish(
        (outcome.ends, outcome.found),
        (outcome.flips, vec![outcome.weight]),
        Some((!is_loaded, spare_checks)),
    );
    outputs.result.is_cut_short = Some(outcome.is_cut_short);
    outputs
}
