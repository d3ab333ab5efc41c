//! The queue in which hard words wait for pair searches, with all that a search needs.

use super::idle_slot_arbiter::{self, Decision};
use super::{Job, Sizes};
use crate::hdl::{Ports, Sig, Timed, Track, ports};

ports! {
    struct Entrance<'a> {
        /// the word that has reached the search stage
        fresh: Job<'a>,
        /// it takes the stage
        searching: Sig<'a>,
        /// the word that is being judged
        judged: Job<'a>,
        /// that one is hard
        is_hard: Sig<'a>,
        /// where to keep it
        tail: Sig<'a>,
        /// where the oldest hard word is
        head: Sig<'a>,
        /// the anchor of the pair search that it gets, one-hot
        anchor_select: Sig<'a>,
    }
}

/// The job that enters the search stage: the fresh word if it is `searching`, and otherwise a pair search.
pub fn enter<'a>(
    track: Track<'a>,
    sizes: Sizes,
    fresh: Timed<Job<'a>>,
    (judged, is_hard): (Job<'a>, Sig<'a>),
    searching: Sig<'a>,
    decision: &Decision<'a>,
) -> Timed<Job<'a>> {
    let &Decision { tail, head, anchor_select, .. } = decision;
    let inputs = fresh.map(|fresh| Entrance { fresh, searching, judged, is_hard, tail, head, anchor_select });
    let doc = "Keeps the hard words, and puts them in the search stage's unused cycles.";
    track.child("hard_words", doc, inputs, |m, track, inputs| {
        let Entrance { fresh, searching, judged, is_hard, tail, head, anchor_select } = inputs;
        let queue =
            m.ram("queue", idle_slot_arbiter::slots(sizes.params), is_hard, tail, judged.pack().named("judged"));
        let oldest = queue.read(head).named("oldest");
        let chosen = searching.mux(fresh.clone().pack().named("fresh"), oldest);
        let job = track.registered("job", Timed::at(0, chosen));
        let anchor_select = track.align("anchor_select", Timed::at(0, anchor_select), &job).bits();
        job.map(|job| Job { anchor_select, ..fresh.unpack(job) })
    })
}
