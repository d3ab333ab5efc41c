//! Puts the decoded word together, one position in each cycle, from each position's role and the best guess.

use super::search::{Best, Guess, Placed, Role};
use super::{Marks, Sizes, slot};
use crate::hdl::{Builder, Ports, Sig, bits_for, cat, index_bits, ports};
use crate::rtl::single_error::lane;

ports! {
    pub struct Decoded<'a> {
        /// a word is due at the output
        is_due: Sig<'a>,
        /// that word
        word: Sig<'a>,
        /// how many positions it flips
        flips: Option<Sig<'a>>,
        /// their summed magnitudes
        weight: Sig<'a>,
        /// n - k, less the erasures that have become pivots
        spare_checks: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
    }
}

/// At most so many `words` are in flight.
pub fn assemble<'a>(
    m: &'a Builder,
    (Sizes { layout, .. }, words): (Sizes, usize),
    counts_flips: bool,
    inputs: (Placed<'a>, Best<'a>),
) -> Decoded<'a> {
    m.child("assembler", "Applies the best guess to the hard decision, bit by bit.", inputs, |m, (placed, best)| {
        let (n, slot_bits) = (layout.n, index_bits(words));
        let (valid, position) = (m.state("is_reading", 1), m.state("position", layout.position_bits));
        let last = (valid & position.is(n - 1)).named("is_last_position");
        valid.set(best.ends | (valid & !last));
        position.clear(last).when(valid, position + position.lit(1));
        let written = cat([placed.position, slot(m, "writing", slot_bits, placed.marks.last)]);
        let read = cat([position, slot(m, "reading", slot_bits, last)]);
        let role = placed.role.packed(|role| {
            let roles = m.ram("roles", 1 << read.width(), placed.marks.valid, written, role).in_block_ram();
            m.delay("role", roles.fetch(valid, read))
        });
        let (marks, Role { sign, is_pivot, number }) =
            (Marks { valid, last }.delayed(m, "read").delayed(m, "role"), role);

        let (guess, weight) =
            m.stage_when("winner", m.delay_flag("has_ended", 2, best.ends), (best.guess, best.weight));
        let Guess { rows, has_entries, anchor, entry, facts } = guess;
        let is_guessed = has_entries & (number.equals(anchor) | number.equals(entry));
        let flips =
            is_pivot.mux(lane(rows.bits(), number.resize(index_bits(layout.checks)))[0], is_guessed).named("flips");
        let earlier = m.reg("earlier_bits", n - 1);
        let word = cat([earlier, sign ^ flips]).named("word");
        earlier.when(marks.valid, word.slice(1, n - 1));
        let count = counts_flips.then(|| {
            let so_far = m.state("flips_so_far", bits_for(layout.checks + 2));
            let count = so_far + flips.resize(so_far.width());
            so_far.clear(marks.last).when(marks.valid, count);
            count
        });
        Decoded {
            is_due: marks.last,
            word,
            flips: count,
            weight,
            spare_checks: facts.spare_checks,
            misframed: facts.misframed,
        }
    })
}
