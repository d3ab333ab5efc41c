//! Early termination.

use crate::hdl::{Builder, Sig, cat, ports};

ports! {
    pub struct Inputs<'a> {
        /// a word enters the FIFO
        arrive: Sig<'a>,
        /// the FIFO holds F words
        full: Sig<'a>,
        /// the oldest word must leave
        due: Sig<'a>,
        /// the slot of the oldest word
        head_slot: Sig<'a>,
        /// the cores that hold a word
        busy: Sig<'a>,
        /// those of them that have finished
        finished: Sig<'a>,
        /// the core that has run longest
        oldest: Sig<'a>,
        /// a core's slot
        slots: Vec<Sig<'a>>,
    }
}

ports! {
    pub struct Stops<'a> {
        /// the core that still holds the due word
        leaving: Sig<'a>,
        /// the core that must make room
        evicted: Sig<'a>,
        /// each core's abort, one cycle after those
        abort: Sig<'a>,
    }
}

pub fn early_termination<'a>(m: &'a Builder, inputs: Inputs<'a>) -> Stops<'a> {
    let doc = "Stops the longest-running core when its word is due, or when the FIFO would overflow.";
    m.part(("termination", "early_termination"), doc, inputs, |m, inputs| {
        let Inputs { arrive, full, due, head_slot, busy, finished, oldest, slots } = inputs;
        let holds_head = cat(slots.iter().map(|slot| slot.equals(head_slot)));
        let leaving = (busy & holds_head).gate(due).named("is_due");
        let overflow = (arrive & full & !(!busy | finished | leaving).any()).named("overflow");
        let evicted = oldest.gate(overflow).named("victim");
        Stops { leaving, evicted, abort: m.state("aborting", slots.len()).set((leaving | evicted) & !finished) }
    })
}
