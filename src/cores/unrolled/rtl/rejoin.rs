//! Keeps the best pair search of each hard word, and merges it with that word's own result on time.

use super::idle_slot_arbiter::{self, Decision};
use super::{Found, Sizes};
use crate::hdl::{Ports, Sig, Timed, Track, ports};
use crate::rtl::queue::{Queue, Read};

ports! {
    /// A word's best codeword.
    pub struct Outcome<'a> {
        /// the codeword; its guessed positions are packed flips
        best: Found<'a>,
        /// the word is hard, and has not had every pair search
        unfinished: Sig<'a>,
    }
}

impl<'a> Outcome<'a> {
    /// This if its word `was_decoded`, and otherwise the hard decision as it is.
    pub fn or_unchanged(self, was_decoded: Sig<'a>) -> Self {
        self.packed(|bits| bits.gate(was_decoded).named("outcome"))
    }
}

ports! {
    struct Strands<'a> {
        /// the word whose own result is at the end of its delay
        own: Outcome<'a>,
        /// what leaves the search stage
        found: Found<'a>,
        /// a pair search enters the search stage
        grant: Sig<'a>,
        /// its word gets no more
        closes: Sig<'a>,
        /// it has had them all
        complete: Sig<'a>,
        /// the timeout of a queued word ends
        expires: Sig<'a>,
    }
}

ports! {
    /// What a hard word's pair searches have given.
    struct Searched<'a> {
        /// the lightest codeword among them
        best: Found<'a>,
        /// the word has had them all
        complete: Sig<'a>,
    }
}

ports! {
    struct Fetched<'a> {
        /// from the queue of results
        pairs: Searched<'a>,
        /// the word that they may belong to
        own: Outcome<'a>,
        /// they do
        belong: Sig<'a>,
    }
}

/// Gives a hard word the best of its pair searches, if that beats its `own` result.
///
/// `decision` has the cycle in which that word's timeout ends, and `found` comes `search_cycles` after each grant.
pub fn rejoin<'a>(
    track: Track<'a>,
    sizes: Sizes,
    own: Timed<Outcome<'a>>,
    decision: Timed<Decision<'a>>,
    (found, search_cycles): (Found<'a>, usize),
) -> Timed<Outcome<'a>> {
    // After the last grant, its result is compared with the best so far, and that is then written to the queue.
    let kept_after = search_cycles + 1;
    let readable_after = kept_after + 1;
    let fetch = Timed::at(decision.cycle + readable_after, ());
    let own = sizes.delay_line(track, "result_line", own, &fetch);
    let Decision { grant, closes, complete, expires, .. } = decision.value;
    let strands = fetch.with(Strands { own, found, grant, closes, complete, expires });
    let doc = "Keeps the best pair search of each hard word, until that word comes by.";
    track.child("rejoin", doc, strands, |m, track, Strands { own, found, grant, closes, complete, expires }| {
        let is_pair = m.delay_flag("granted", search_cycles, grant);
        let closed = m.delay_flag("closing", kept_after, closes);
        let weight = m.reg("best_weight", found.weight.width());
        let better = (is_pair & found.is_codeword() & (closed | found.weight.below(weight))).named("better");
        weight.when(m.reset(), !weight.lit(0)).when(better, found.weight).when(closed, !weight.lit(0));
        let rows = m.hold("best_rows", better, found.rows);
        let guessed = found.guessed.rewire("best_guessed", "", &mut |name, _, position| m.hold(name, better, position));
        let kept = Searched {
            best: Found { weight, rows, guessed },
            complete: m.delay_by("completing", kept_after, complete),
        };

        // A word's entry is written two cycles before its fetch at the latest, and stays until then.
        let belong = m.delay_flag("expiring", readable_after, expires);
        let queue = Queue::new("result_queue", idle_slot_arbiter::most_early(sizes.params) + 2);
        let pairs = queue.oldest(m, Read::Direct, closed, belong, kept);
        let fetched = track.registered("fetched", Timed::at(0, Fetched { pairs, own, belong }));

        let merged = fetched.map(|Fetched { pairs, own, belong }| {
            let pair = pairs.best.with_valid_bits(m);
            let best = own.best.replaced((belong & pair.weight.below(own.best.weight)).named("pair_wins"), &pair);
            Outcome { best, unfinished: own.unfinished & !(belong & pairs.complete) }
        });
        track.registered("merged", merged)
    })
}
