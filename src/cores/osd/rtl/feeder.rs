//! Puts the syndrome into the stream of ranks, so that the eliminator needs no second path for it.
//!
//! It goes in as soon as every pivot is known to be there, or else after the last rank. The ranker cannot wait, so the
//! ranks behind it come one cycle later. The latency is one cycle.

use crate::hdl::{Builder, Ports, Sig, cat, ports};
use crate::rtl::ranker::Rank;

ports! {
    pub struct Inputs<'a> {
        /// stop; also set with start
        flush: Sig<'a>,
        /// from the ranker
        rank: Rank<'a>,
        /// of the hard decision
        syndrome: Sig<'a>,
        /// the last pivot has left the eliminator
        has_every_pivot: Sig<'a>,
    }
}

/// A position from the feeder, and the bit above it that marks the syndrome.
pub fn untagged(tagged: Sig) -> (Sig, Sig) {
    let top = tagged.width() - 1;
    (tagged.slice(0, top), tagged.bit(top))
}

pub fn feeder<'a>(m: &'a Builder, inputs: Inputs<'a>) -> Rank<'a> {
    let doc = "Puts the syndrome into the stream of ranks.";
    m.child("feeder", doc, inputs, |m, Inputs { flush, rank, syndrome, has_every_pivot }| {
        let has_begun = m.reg("has_begun", 1).clear(flush).when(rank.valid, m.lit(1, 1));
        let has_inserted = m.reg("has_inserted", 1).clear(flush);
        let insert = (!has_inserted & (has_every_pivot | (has_begun & !rank.valid))).named("insert");
        has_inserted.when(insert, m.lit(1, 1));

        let next = rank.clone().choose(has_inserted, m.stage("late", rank));
        Rank {
            valid: m.flushed("fed_valid", flush, next.valid | insert),
            position: m.delay("fed_position", cat([next.position, insert])),
            magnitude: m.delay("fed_magnitude", next.magnitude),
            column: m.delay("fed_column", insert.mux(syndrome, next.column)),
        }
    })
}
