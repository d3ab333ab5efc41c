//! What goes with a word but plays no part in decoding. Words leave in order, so it waits in a queue beside them.

use crate::hdl::{Builder, Ports, Sig, index_bits, ports};

ports! {
    pub struct Label<'a> {
        /// the user's tag
        tag: Option<Sig<'a>>,
        /// the number of the result's last beat, where software sets the length
        last_beat: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// the input port takes the last beat of a word
        ended: Sig<'a>,
        /// of that word
        label: Label<'a>,
        /// a result leaves the output queue
        taken: Sig<'a>,
    }
}

/// The label of the oldest of up to `depth` words, from the third cycle after it ended.
pub fn labels<'a>(m: &'a Builder, depth: usize, inputs: Inputs<'a>) -> Label<'a> {
    m.child("labels", "Keeps the label of each word inside.", inputs, |m, Inputs { ended, label, taken }| {
        let push = m.state("push", 1).set(ended);
        let (tail, head) = (m.state("tail", index_bits(depth)), m.state("head", index_bits(depth)));
        tail.when(push, tail.next_of(depth));
        let next_head = taken.mux(head.next_of(depth), head).named("next_head");
        head.set(next_head);
        label
            .packed(|label| m.delay("oldest", m.ram("queue", depth, push, tail, m.delay("got", label)).read(next_head)))
    })
}
