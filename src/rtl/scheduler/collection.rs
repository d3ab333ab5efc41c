//! The collection unit.

use super::early_termination::Stops;
use super::reorder_buffer::{Entry, Store};
use super::{Departure, Terminations, lowest};
use crate::hdl::{Builder, Ports, Sig, pick, ports};

ports! {
    pub struct Inputs<'a> {
        /// the oldest word must leave
        due: Sig<'a>,
        /// the cores that hold a word
        busy: Sig<'a>,
        /// a core's slot
        slots: Vec<Sig<'a>>,
        /// from the early termination
        stop: Stops<'a>,
        /// each core's start
        start: Sig<'a>,
        /// each core's done
        done: Sig<'a>,
        /// a core's result
        results: Vec<Sig<'a>>,
        /// the oldest slot
        head_entry: Entry<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// the busy cores that have finished
        finished: Sig<'a>,
        /// the cores that give up their word in this cycle
        released: Sig<'a>,
        /// to the re-order buffer
        store: Store<'a>,
        /// to the output port
        out: Departure<'a>,
        /// why a search ends
        terminated: Terminations<'a>,
    }
}

pub fn collection<'a>(m: &'a Builder, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Moves one result per cycle to the re-order buffer. A due word goes straight to the output.";
    m.part(("collection", "collection"), doc, inputs, |m, inputs| {
        let Inputs { due, busy, slots, stop: Stops { leaving, evicted, abort }, start, done, results, head_entry } =
            inputs;

        // While start is set, done still belongs to the word before.
        let seen = m.state("seen_done", results.len());
        let finished = (seen | (done & busy & !start)).named("has_finished");
        let stored = (lowest(finished & !leaving) | evicted).named("stored");
        let released = (stored | leaving).named("releasing");
        seen.set(finished & !released);

        let storing = m.delay("storing", stored);
        let bypassing = m.delay("bypassing", leaving);
        let terminated = (abort & !done).named("terminated");
        let entry = |(result, terminated)| Entry { result, terminated }.pack();
        let entries: Vec<Sig> = results.into_iter().zip(terminated.bits()).map(entry).collect();
        let to_store = head_entry.clone().unpack(pick(&storing.bits(), &entries));
        let out =
            head_entry.packed(|head| bypassing.any().mux(pick(&bypassing.bits(), &entries), head).named("outgoing"));

        Outputs {
            finished,
            released,
            store: Store { enable: stored.any(), slot: pick(&stored.bits(), &slots), entry: to_store },
            out: Departure { valid: m.state("sending", 1).set(due), result: out.result, terminated: out.terminated },
            terminated: Terminations { due: (terminated & bypassing).any(), overflow: (terminated & storing).any() },
        }
    })
}
