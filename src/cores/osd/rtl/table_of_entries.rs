//! Keeps every non-pivot in terms of the pivots, least reliable first, and the syndrome in the same terms.
//!
//! The lanes count only the most reliable pivots, and which rows hold those differs from word to word. So each column
//! also has those bits gathered into a narrow word, once, on its way in. A column shows three cycles after it has left
//! the eliminator, and a read takes one cycle.

use super::Sizes;
use crate::base::word::Word;
use crate::cores::osd::counted_pivots;
use crate::hdl::{Builder, Ports, Sig, bits_for, cat, index_bits, ports};
use crate::rtl::eliminator::Entry;
use crate::rtl::flips::{self, Decoded, Flip};

/// A table with more entries is worth block RAM, which it needs once for each reader.
const MOST_SMALL_DEPTH: usize = 16;

ports! {
    pub struct Column<'a> {
        /// a column leaves the eliminator
        leaves: Sig<'a>,
        /// it is no pivot
        is_dependent: Sig<'a>,
        /// it is the syndrome
        is_syndrome: Sig<'a>,
        /// that column
        entry: Entry<'a>,
        /// the row that has kept it, if it is a pivot
        kept_by: Sig<'a>,
    }
}

ports! {
    /// Where the set-up overlaps the search, each word in flight has a bank of every memory.
    pub struct Banks<'a> {
        /// that of the word that is being set up
        writing: Sig<'a>,
        /// that of the word that is being searched
        reading: Sig<'a>,
    }
}

impl<'a> Banks<'a> {
    /// Stores one of `count` items in the bank that is being written. Gives those at `addresses` in the other, a cycle later.
    pub fn memory(
        &self,
        m: &'a Builder,
        (name, count): (&str, usize),
        (enable, address, data): (Sig<'a>, Sig<'a>, Sig<'a>),
        addresses: Vec<Sig<'a>>,
    ) -> Vec<Sig<'a>> {
        let bits = index_bits(count);
        let place = |address: Sig<'a>, bank| cat([address.resize(bits), bank]);
        let memory = m.ram(name, 1 << (bits + self.writing.width()), enable, place(address, self.writing), data);
        memory.in_block_ram().fetch_each(m.lit(1, 1), addresses.into_iter().map(|at| place(at, self.reading)).collect())
    }
}

ports! {
    pub struct Inputs<'a> {
        /// empty the table
        flush: Sig<'a>,
        /// from the eliminator
        column: Column<'a>,
        /// the pivots that have yet to leave the eliminator
        missing: Sig<'a>,
        /// n - k of the code in use
        checks: Sig<'a>,
        /// of the memories
        banks: Option<Banks<'a>>,
        /// an entry of the walker's set
        member_addresses: Vec<Sig<'a>>,
        /// the entry that has won in a group of lanes
        winner_addresses: Vec<Sig<'a>>,
    }
}

ports! {
    pub struct State<'a> {
        /// the number of entries
        entries: Sig<'a>,
        /// the block of the last one
        last_block: Sig<'a>,
        /// the magnitude of the first one
        least_entry: Sig<'a>,
        /// every column is there
        is_complete: Sig<'a>,
        /// the pivots and the entries all have one magnitude
        is_uniform: Sig<'a>,
        /// the syndrome is there
        has_solution: Sig<'a>,
        /// the pivots that sum to it
        solution: Sig<'a>,
        /// the counted ones among those
        counted_solution: Sig<'a>,
    }
}

ports! {
    /// Neighbouring entries on their way to their lanes. They are a power of two in number, and no more than the lanes.
    pub struct Write<'a> {
        /// they are added
        enable: Sig<'a>,
        /// the number of the first, which is a multiple of theirs
        index: Sig<'a>,
        /// the counted pivots of one
        counted: Vec<Sig<'a>>,
    }
}

ports! {
    pub struct Stored<'a> {
        /// an entry
        entry: Entry<'a>,
        /// its counted pivots
        counted: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// what the table holds
        state: State<'a>,
        /// its entries
        reads: Reads<'a>,
    }
}

ports! {
    pub struct Reads<'a> {
        /// to the lanes
        write: Write<'a>,
        /// an entry of the set, one cycle after its address
        members: Vec<Stored<'a>>,
        /// a group's winner, one cycle after its address
        winners: Vec<Entry<'a>>,
    }
}

/// The counted pivots of `column`, two cycles later. Bit j is the pivot that has j others after it.
fn gather<'a>(m: &'a Builder, sizes: Sizes, inputs: &Inputs<'a>) -> Sig<'a> {
    let &Inputs { flush, missing, checks, ref column, .. } = inputs;
    let counts = (0..=sizes.checks).map(|checks| Word::from_u64(missing.width(), counted_pivots(checks) as u64));
    let is_counted = !m.rom(checks, counts.collect()).named("counted_in_use").below(missing);
    let is_counted_pivot = (column.leaves & !column.is_dependent & is_counted).named("is_counted_pivot");
    let place = flips::decode(m, sizes.checks, 0, Flip { position: column.kept_by, valid: m.lit(1, 1) });
    let pivots = column.entry.pivots.resize(place.row.width() * place.column.width()).lanes(place.column.width());
    let bit = |slot: usize| {
        let take = (is_counted_pivot & missing.is(slot + 1)).named(format!("slot{slot}_takes"));
        let Decoded { row, column } = place.clone().rewire(&*format!("slot{slot}"), "", &mut |name, _, one_hot| {
            m.reg(name, one_hot.width()).clear(flush).when(take, one_hot)
        });
        let candidates = cat(pivots.iter().map(|&part| (part & column).any()));
        (m.delay(format!("slot{slot}_candidates"), candidates) & row).any()
    };
    m.delay("gathered", cat((0..sizes.counted).map(bit)))
}

pub fn table<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    m.child(
        "table_of_entries",
        "Keeps the non-pivots and the syndrome, in terms of the pivots.",
        inputs,
        |m, inputs| {
            let counted = gather(m, sizes, &inputs);
            let Inputs { flush, column, banks, member_addresses, winner_addresses, .. } = inputs;
            let Column { leaves, is_dependent, is_syndrome, entry, .. } = column;
            let flag = |name: &str, value| m.flushed(name, flush, value);

            // First cycle: flipping a position that no check covers never helps, so it gets no entry.
            let first_leaves = flag("first_leaves", leaves);
            let first_is_solution = flag("first_is_solution", is_dependent & is_syndrome);
            let first_is_entry = flag("first_is_entry", is_dependent & !is_syndrome & entry.pivots.any());
            let first_is_pivot = flag("first_is_pivot", leaves & !is_dependent);
            let entry = m.stage("first", entry);
            let has_least = m.reg("has_least", 1).clear(flush).when(first_is_pivot, m.lit(1, 1));
            let least = m.hold("least", !has_least, entry.magnitude);
            let differs = has_least & (first_is_pivot | first_is_entry) & !least.equals(entry.magnitude);
            let is_uniform = m.reg("is_uniform", 1).when(flush, m.lit(1, 1)).clear(differs);

            // Second cycle: the counted pivots are ready.
            let is_last = flag("second_leaves", first_leaves) & !first_leaves;
            let is_solution = flag("second_is_solution", first_is_solution);
            let store = flag("store", first_is_entry);
            let entry = m.stage("second", entry);
            let entries = m.reg("entries", bits_for(sizes.depth)).clear(flush);
            entries.when(store, entries + entries.lit(1));
            let (block, _) = sizes.place(entries);
            let state = State {
                entries,
                last_block: m.reg("last_block", block.width()).clear(flush).when(store, block),
                least_entry: m.hold("least_entry", !entries.any(), entry.magnitude),
                is_complete: m.reg("is_complete", 1).clear(flush).when(is_last, m.lit(1, 1)),
                is_uniform,
                has_solution: m.reg("has_solution", 1).clear(flush).when(is_solution, m.lit(1, 1)),
                solution: m.hold("solution", is_solution, entry.pivots),
                counted_solution: m.hold("counted_solution", is_solution, counted),
            };

            let fetch = |name: &str, data: Sig<'a>, addresses: Vec<Sig<'a>>| {
                if let Some(banks) = &banks {
                    return banks.memory(m, (name, sizes.depth), (store, entries, data), addresses);
                }
                let memory = m.ram(name, sizes.depth, store, entries.resize(index_bits(sizes.depth)), data);
                let memory = if sizes.depth > MOST_SMALL_DEPTH { memory.in_block_ram() } else { memory };
                memory.fetch_each(m.lit(1, 1), addresses)
            };
            let whole =
                fetch("whole_entries", entry.clone().pack(), [&member_addresses[..], &winner_addresses].concat());
            let mut whole: Vec<_> = whole.into_iter().map(|word| entry.clone().unpack(word)).collect();
            let winners = whole.split_off(member_addresses.len());
            let narrow = if whole.is_empty() { vec![] } else { fetch("counted_entries", counted, member_addresses) };
            let members = whole.into_iter().zip(narrow).map(|(entry, counted)| Stored { entry, counted }).collect();
            let write = Write { enable: store, index: entries, counted: vec![counted] };
            Outputs { state, reads: Reads { write, members, winners } }
        },
    )
}
