//! What goes with a word but plays no part in decoding. Words leave in order, so it waits in a queue beside them.

use crate::hdl::{Builder, Ports, Sig, ports};
use crate::rtl::queue::{Queue, Read};

ports! {
    pub struct Label<'a> {
        /// the user's tag
        tag: Option<Sig<'a>>,
        /// the number of the result's last beat, where lengths differ
        last_beat: Option<Sig<'a>>,
        /// the word's tdest
        code: Option<Sig<'a>>,
        /// the number of its code and length
        member: Option<Sig<'a>>,
    }
}

impl<'a> Label<'a> {
    /// A label with no more than that.
    pub fn of_tag(tag: Option<Sig<'a>>) -> Self {
        Self { tag, last_beat: None, code: None, member: None }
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
        let label = label.packed(|label| m.delay("got", label));
        Queue::new("label_queue", depth).oldest(m, Read::Prefetched, push, taken, label)
    })
}
