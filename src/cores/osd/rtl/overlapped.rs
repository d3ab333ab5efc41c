//! The core whose set-up overlaps its search.
//!
//! A word is ranked and eliminated as it arrives, and its table goes to a bank of its own. So the set-up keeps the interval
//! whatever the searches take, and a word holds the scheduler's core only while its bank is loaded and searched.
//! Where the interval is too short for one set-up unit, two take the words in turn.

use super::Sizes;
use super::search::{Addresses, Known, search};
use super::set_up::{self, Bank, Pivot};
use super::table_of_entries::{Reads, State, Write};
use crate::hdl::{Builder, Ports, Sig, any, bits_for};
use crate::params::Interface;
use crate::rtl::arrivals::Queued;
use crate::rtl::core_ports::{CoreInputs, CoreOutputs};
use crate::rtl::front::Held;
use crate::rtl::layout::Layout;

/// Follows the words in one set-up unit.
struct Turn<'a> {
    begins: Sig<'a>,
    /// A wire, which the unit drives.
    finishes: Sig<'a>,
    words: Sig<'a>,
    is_active: Sig<'a>,
}

impl<'a> Turn<'a> {
    /// That unit gets a word in the cycle after it is `announced`.
    fn new(m: &'a Builder, unit: usize, announced: Sig<'a>) -> Self {
        let begins = m.state(format!("unit{unit}_begins"), 1).set(announced);
        let finishes = m.wire(format!("unit{unit}_finishes"), 1);
        let words = m.state(format!("unit{unit}_words"), 2).count(announced, finishes);
        let is_active = m.state(format!("unit{unit}_is_active"), 1).set(words.any());
        Self { begins, finishes, words, is_active }
    }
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
    let (busy, announced) = (m.state("busy", 1), any(arrival.announced.iter().copied()));
    let turns = Vec::from_iter(arrival.announced.iter().enumerate().map(|(unit, &word)| Turn::new(m, unit, word)));
    // The finished set-ups less the starts, in two's complement. It is negative while the core's word is not yet ready.
    let lead = m.state("lead", number.width() + 2).count(any(turns.iter().map(|turn| turn.finishes)), start);
    let (reading, carried) = (m.hold("reading", start, number), carried.packed(|bits| m.hold("carried", start, bits)));
    if !interface.free_running {
        // No word is started that has not arrived, so this needs no signal from the scheduler.
        let is_needed =
            (announced | any(turns.iter().map(|turn| turn.words.any())) | lead.any() | busy).named("is_needed");
        let lingering = m.state("lingering", 1).set(is_needed);
        let stirring = m.state("stirring", 1).set(is_needed | lingering);
        m.sleep_unless((stirring | m.reset()).named("awake"));
    }

    let items = sizes.depth.max(sizes.checks).div_ceil(sizes.params.loaded_at_once());
    let (is_loading, is_loaded) = (m.state("is_loading", 1), m.state("is_loaded", 1));
    let (loading, addresses) = (m.reg("loading", bits_for(items)), Addresses::new(m, sizes));
    loading.clear(!is_loading).set(loading + loading.lit(1));
    let to_unit = |turn: &Turn<'a>| set_up::Inputs {
        start: turn.begins,
        data: arrival.data,
        number: arrival.number,
        is_active: turn.is_active,
        reading,
        loading,
        reads: addresses.clone(),
    };
    let (bank, finishes) = set_up::units(m, (sizes, interface), turns.iter().map(to_unit).collect());
    Vec::from_iter(turns.iter().map(|turn| turn.finishes)).drive(finishes);
    let (write, pivots) = load(m, sizes, (is_loading, loading), &bank);
    let (summary, reads) = (bank.summary, Reads { write, members: bank.members, winners: bank.winners });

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
