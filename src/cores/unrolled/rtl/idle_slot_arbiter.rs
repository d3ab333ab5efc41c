//! The idle-slot arbiter, which gives the unused cycles of the search stage to hard words.
//!
//! A hard word joins a short queue if there is room. The oldest gets one pair search in each cycle in which no word
//! needs the stage, until it has had them all or its timeout has run out.

use crate::cores::unrolled::UnrolledParams;
use crate::hdl::{Builder, Ports, Sig, bits_for, cat, ports};
use crate::rtl::queue::{Pointers, Queue};

ports! {
    pub struct Demand<'a> {
        /// a word takes the search stage in this cycle
        searching: Sig<'a>,
        /// a word has turned out to be hard
        hard: Sig<'a>,
    }
}

ports! {
    pub struct Decision<'a> {
        /// the hard word joins the queue
        queued: Sig<'a>,
        /// the free slot of the queue
        tail: Sig<'a>,
        /// the slot of the oldest word
        head: Sig<'a>,
        /// that word gets a pair search
        grant: Sig<'a>,
        /// the anchor of that search, one-hot; zero with no search
        anchor_select: Sig<'a>,
        /// the oldest word leaves the queue
        closes: Sig<'a>,
        /// it has had every pair search
        complete: Sig<'a>,
        /// the timeout of a word that was queued ends, whether or not it is still in the queue
        expires: Sig<'a>,
    }
}

/// The slots of the queue. One is always free, so that it can be written without waiting for a decision.
pub fn slots(params: UnrolledParams) -> usize {
    params.hard_words() + 1
}

/// The most words that have had every pair search and whose timeout has yet to end.
pub fn most_early(params: UnrolledParams) -> usize {
    params.timeout().div_ceil(params.pair_searches)
}

pub fn arbiter<'a>(m: &'a Builder, params: UnrolledParams, demand: Demand<'a>) -> Decision<'a> {
    let (most, anchors) = (params.hard_words(), params.pair_searches);
    let doc = "Gives unused cycles of the search stage to hard words.";
    m.child("idle_slot_arbiter", doc, demand, |m, Demand { searching, hard }| {
        let level = m.wire("level", bits_for(most));
        let queued = (hard & !level.is(most)).named("queued");
        let grant = (level.any() & !searching).named("grant");
        let next_anchor = m.reg("next_anchor", anchors);
        let complete = (grant & next_anchor.bit(anchors - 1)).named("complete");

        // Words expire in the order in which they came. So it is the oldest in the queue unless some have left early.
        let expires = m.delay_flag("timeout", params.timeout(), queued);
        let early = m.state("early", bits_for(most_early(params)));
        let closes = (complete | (expires & !early.any())).named("closes");
        early.count(closes, expires);
        let following = cat([m.lit(1, 0), next_anchor]).resize(anchors);
        next_anchor.when(m.reset() | closes, next_anchor.lit(1)).when(grant, following);

        let Pointers { tail, head, level: held } =
            Queue::new("hard_word_pointers", slots(params)).pointers(m, most, queued, closes);
        level.drive(held);
        Decision { queued, tail, head, grant, anchor_select: next_anchor.gate(grant), closes, complete, expires }
    })
}
