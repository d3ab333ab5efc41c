//! The control that lends unused cycles of the search stage to hard words.
//!
//! A hard word joins a short queue if there is room. The head gets one pass in each cycle in which no word
//! needs the search, until it has had them all or its patience has run out.

use super::Sizes;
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
    pub struct Loan<'a> {
        /// the hard word joins the queue
        queued: Sig<'a>,
        /// the free slot of the queue
        tail: Sig<'a>,
        /// the slot of the oldest word
        head: Sig<'a>,
        /// that word gets a pass
        lends: Sig<'a>,
        /// which pass, one-hot; zero with none
        pass: Sig<'a>,
        /// it leaves the queue
        closes: Sig<'a>,
        /// it has had every pass
        complete: Sig<'a>,
        /// the patience of a word that was queued ends, whether or not it still is
        expires: Sig<'a>,
    }
}

/// The slots of the queue. One is always free, so that it can be written without waiting for a decision.
pub fn slots(sizes: Sizes) -> usize {
    sizes.params.timing(false).queue + 1
}

/// The most words that have had every pass and whose patience has yet to end.
pub fn most_early(sizes: Sizes) -> usize {
    sizes.stages.patience.div_ceil(sizes.params.passes)
}

pub fn lender<'a>(m: &'a Builder, sizes: Sizes, demand: Demand<'a>) -> Loan<'a> {
    let (slots, passes) = (slots(sizes), sizes.params.passes);
    m.child(
        "lender",
        "Lends unused cycles of the search stage to hard words.",
        demand,
        |m, Demand { searching, hard }| {
            let level = m.wire("level", bits_for(slots - 1));
            let queued = (hard & !level.is(slots - 1)).named("queued");
            let lends = (level.any() & !searching).named("lends");
            let next_pass = m.reg("next_pass", passes);
            let complete = (lends & next_pass.bit(passes - 1)).named("complete");

            // Words expire in the order in which they came. So it is the head's turn unless some have left early.
            let expires = m.delay_flag("patience", sizes.stages.patience, queued);
            let early = m.state("early", bits_for(most_early(sizes)));
            let closes = (complete | (expires & !early.any())).named("closes");
            early.count(closes, expires);
            next_pass
                .when(m.reset() | closes, next_pass.lit(1))
                .when(lends, cat([m.lit(1, 0), next_pass]).resize(passes));

            let Pointers { tail, head, level: held } =
                Queue::new("hard_word_pointers", slots).pointers(m, slots - 1, queued, closes);
            level.drive(held);
            Loan { queued, tail, head, lends, pass: next_pass.gate(lends), closes, complete, expires }
        },
    )
}
