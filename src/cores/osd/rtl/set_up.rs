//! The set-up of the overlapped core: a unit that ranks and eliminates each word as it arrives, and keeps its table in a bank.

use super::search::Addresses;
use super::table_of_entries::{Banks, State, Stored};
use super::{Sizes, Tabled, feeder, tabulate};
use crate::hdl::{Builder, Ports, Sig, bits_for, ports};
use crate::params::Interface;
use crate::rtl::eliminator::{self, Entry, Rows};
use crate::rtl::front::follow_erasures;
use crate::rtl::layout::{Layout, Received};
use crate::rtl::ranker::{self, ranker};

/// The feeder has put in the syndrome of the word before this long after the next may enter the ranker.
const FEEDER_FREE_AFTER: usize = 2;

ports! {
    /// What is kept of a finished set-up, beside its entries and its pivots.
    pub struct Summary<'a> {
        /// of its table
        state: State<'a>,
        /// the stopping margin, as far as it has grown
        margin: Sig<'a>,
        /// n - k, less the erasures that have become pivots
        spare_checks: Sig<'a>,
    }
}

ports! {
    pub struct Pivot<'a> {
        /// its magnitude
        magnitude: Sig<'a>,
        /// its position
        position: Sig<'a>,
    }
}

ports! {
    /// What the bank that is being read holds, one cycle after its number and the addresses.
    pub struct Bank<'a> {
        /// of its word
        summary: Summary<'a>,
        /// a row at the address that is loading
        pivots: Vec<Pivot<'a>>,
        /// the counted pivots of an entry at that address
        counted: Vec<Sig<'a>>,
        /// an entry of the walker's set
        members: Vec<Stored<'a>>,
        /// a group's winner
        winners: Vec<Entry<'a>>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// a word is here
        start: Sig<'a>,
        /// that word
        data: Sig<'a>,
        /// its bank, until the next start
        number: Sig<'a>,
        /// a word is being set up; everything is flushed without it
        is_active: Sig<'a>,
        /// the bank that is being searched
        reading: Sig<'a>,
        /// the rows and entries that are loading from it
        loading: Sig<'a>,
        /// the search's addresses in it
        reads: Addresses<'a>,
    }
}

ports! {
    struct Outputs<'a> {
        /// the bank that is being searched
        bank: Bank<'a>,
        /// a set-up finishes
        has_finished: Sig<'a>,
    }
}

/// One unit, or two for the words with even and with odd numbers. The rest of a number then names a bank of that unit.
///
/// Returns the bank that is being searched, and whether each unit finishes a set-up.
pub fn units<'a>(
    m: &'a Builder,
    (sizes, interface): (Sizes, &Interface),
    each: Vec<Inputs<'a>>,
) -> (Bank<'a>, Vec<Sig<'a>>) {
    if let [only] = &each[..] {
        let Outputs { bank, has_finished } = unit(m, (sizes, interface), only.clone());
        return (bank, vec![has_finished]);
    }
    let is_reading_odd = m.delay("is_reading_odd", each[0].reading.bit(0));
    let bank = |number: Sig<'a>| number.slice(1, number.width() - 1);
    let [even, odd] = [0, 1].map(|index| {
        let Inputs { start, number, reading, .. } = each[index];
        let number = m.hold(format!("bank_{index}"), start, bank(number));
        let inputs = Inputs { number, reading: bank(reading), ..each[index].clone() };
        let doc = "Ranks and eliminates every second word, and keeps their tables.";
        m.part((["even_unit", "odd_unit"][index], "set_up_unit"), doc, inputs, |m, inputs| {
            unit(m, (sizes, interface), inputs)
        })
    });
    (even.bank.choose(is_reading_odd, odd.bank), vec![even.has_finished, odd.has_finished])
}

fn unit<'a>(m: &'a Builder, (sizes, interface): (Sizes, &Interface), inputs: Inputs<'a>) -> Outputs<'a> {
    let Inputs { start, data, number, is_active, reading, loading, reads: addresses } = inputs;
    let Received { syndrome, magnitudes, .. } = Layout::new(interface).unpack(m, data);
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
    let writing = m.hold("writing", start, number);
    let checks = m.lit(bits_for(sizes.checks), sizes.checks);
    let (flush, banks) = ((start | idle).named("table_flush"), Banks { writing, reading });
    let Tabled { state, margin, rank, column, reads, .. } =
        tabulate(m, sizes, (flush, checks), &eliminated, (&addresses, Some(banks.clone())));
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
    Outputs {
        bank: Bank { summary, pivots, counted, members: reads.members, winners: reads.winners },
        has_finished: finishes,
    }
}
