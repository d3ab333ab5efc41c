//! Walks the lists from the least magnitude up, and gives one position in each cycle, with its column of H.
//!
//! The positions that a short word lacks are erasures. They come first, from the highest down, as if they had been in a list.

use super::lists::{Link, Lists, SLOT_BITS};
use super::{Marks, Sizes};
use crate::base::word::Word;
use crate::code::Code;
use crate::hdl::{Builder, Ports, Sig, any, cat, lowest, ports};

ports! {
    pub struct Inputs<'a> {
        /// the lists of a word are whole
        start: Sig<'a>,
        /// from the input
        lists: Lists<'a>,
    }
}

ports! {
    /// What goes with a column through the elimination.
    pub struct Label<'a> {
        /// its position
        position: Sig<'a>,
        /// the value of its magnitude
        magnitude: Sig<'a>,
        /// its hard decision
        sign: Sig<'a>,
        /// the same, less the code's offset
        plain_sign: Sig<'a>,
        /// its word's tlast was out of place
        misframed: Sig<'a>,
    }
}

ports! {
    pub struct Rank<'a> {
        /// set for the n ranks of a word
        marks: Marks<'a>,
        /// its column of H
        column: Sig<'a>,
        /// the rest
        label: Label<'a>,
    }
}

/// The number of the one bit of `mask` that is set, in so many `bits`.
pub fn number_of<'a>(mask: Sig<'a>, bits: usize) -> Sig<'a> {
    let bit = |power: usize| {
        let having = (0..mask.width()).filter(|i| i >> power & 1 == 1);
        any(having.map(|i| mask.bit(i)).chain([mask.bit(0).lit(0)]))
    };
    cat((0..bits).map(bit))
}

pub fn ranks<'a>(m: &'a Builder, sizes: Sizes, code: &Code, inputs: Inputs<'a>) -> Rank<'a> {
    let doc = "Gives the positions from the least reliable up, one per cycle.";
    m.child("ranks", doc, inputs, |m, Inputs { start, lists: Lists { insertion, summary } }| {
        let (n, kept) = (sizes.layout.n, sizes.layout.magnitudes);
        let slot = m.reg("slot", SLOT_BITS);
        slot.when(m.reset(), !slot.lit(0)).when(start, slot + slot.lit(1));

        // The head of the next list is fetched ahead, for the first time in the cycle with `priming`.
        let priming = m.state("priming", 1).set(start);
        let (at_head, is_lacking) = (m.reg("at_head", 1), m.reg("is_lacking", 1));
        let fetches = (priming | (at_head & !is_lacking)).named("fetches");
        let waiting = m.reg("waiting", summary.present.width()).when(start, summary.present);
        let next_list = lowest(waiting).named("next_list");
        waiting.when(fetches, waiting & !next_list);
        let next_magnitude = number_of(next_list, kept.bits).named("next_magnitude");
        let (head, head_magnitude) =
            (insertion.head_of(m, fetches, [next_magnitude, slot]), m.hold("head_magnitude", fetches, next_magnitude));

        let reading = m.wire("reading", sizes.layout.position_bits);
        let linked = insertion.next.clone().packed(|next| {
            let (written, read) = (cat([insertion.head.position, insertion.slot]), cat([reading, slot]));
            m.ram("links", 1 << read.width(), insertion.valid, written, next).in_block_ram().fetch(m.lit(1, 1), read)
        });
        let Link { position, sign, is_last } = linked.choose(at_head, head);
        reading.drive(position);
        at_head.set(priming | is_lacking | is_last);

        // This counts the ranks that are to follow, and so is also the next position that a short word lacks.
        let left = m.reg("left", reading.width());
        let (valid, last) = (m.state("is_ranking", 1), m.state("is_last_rank", 1).set(left.is(1)));
        left.when(m.reset(), left.lit(0)).when(priming, left.lit(n - 1)).when(valid & !last, left - left.lit(1));
        valid.set(priming | (valid & !last));
        let length = m.hold("length", priming, summary.last_position + left.lit(1));
        is_lacking.when(priming, !summary.last_position.is(n - 1)).clear(left.equals(length));
        let misframed = m.hold("misframed", priming, summary.misframed);

        let marks = Marks { valid, last }.delayed(m, "ranked");
        let magnitude = m.reg("ranked_magnitude", kept.bits).clear(is_lacking).when(at_head, head_magnitude);
        let (position, (sign, misframed)) =
            m.stage("ranked", (is_lacking.mux(left, position), (sign & !is_lacking, misframed)));

        // The second register hides the time that a block RAM takes to answer.
        let column = m.delay("read_column", m.rom(position, code.column_words()));
        let offset = code.offset().map(|offset| offset.iter().map(|bit| Word::from_u64(1, bit.into())).collect());
        let plain_sign = offset.map_or(sign, |offset| sign ^ m.rom(position, offset).named("offset"));
        let label = Label { position, magnitude: kept.value(m, magnitude), sign, plain_sign, misframed };
        let marks = marks.delayed(m, "read").delayed(m, "settled");
        Rank { marks, column: m.delay("settled_column", column), label: m.delay_by("label", 2, label) }
    })
}
