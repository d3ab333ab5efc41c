//! For a core that takes each word as it arrives, ahead of the scheduler. Little of the word then waits in the FIFO.

use super::layout::{Carried, Layout, Received};
use crate::hdl::{Builder, Ports, Sig, index_bits, ports};

#[derive(Clone, Copy, PartialEq)]
pub enum Intake {
    OneUnit,
    /// One unit has the words with even numbers, and another those with odd ones.
    InTurn,
}

ports! {
    pub struct Arrival<'a> {
        /// a word was admitted in the last cycle
        announced: Sig<'a>,
        /// that word, in the next cycle
        data: Sig<'a>,
        /// its number, from that cycle until the next word has one
        number: Sig<'a>,
        /// where two units take turns: the announced word will have an odd number
        is_odd: Option<Sig<'a>>,
    }
}

ports! {
    /// What the scheduler queues of such a word.
    pub struct Queued<'a> {
        /// for the output port
        carried: Carried<'a>,
        /// the hard decision is a codeword
        is_clean: Sig<'a>,
        /// some position's magnitude is 0
        has_erasure: Option<Sig<'a>>,
        /// no other word in flight has this number
        number: Sig<'a>,
    }
}

impl<'a> Arrival<'a> {
    /// Numbers the words that are `admitted`, of which at most `in_flight` are not yet due.
    pub fn new(m: &'a Builder, (admitted, data): (Sig<'a>, Sig<'a>), in_flight: usize, intake: Intake) -> Self {
        let announced = m.state("announced", 1).set(admitted);
        // Each unit has at least two numbers.
        let takes_turns = intake == Intake::InTurn;
        let number = m.state("word_number", index_bits(in_flight.max(if takes_turns { 4 } else { 2 })));
        number.when(announced, number + number.lit(1));
        Self { announced, data, number, is_odd: takes_turns.then(|| !number.bit(0)) }
    }

    pub fn queued(&self, m: &'a Builder, layout: Layout) -> Queued<'a> {
        let Received { carried, syndrome, has_erasure, .. } = layout.unpack(m, self.data);
        Queued { carried, is_clean: !syndrome.any(), has_erasure, number: self.number }
    }

    /// The word whose packed [`Queued`] the scheduler has handed over.
    pub fn handed_over(&self, m: &'a Builder, layout: Layout, data: Sig<'a>) -> Queued<'a> {
        self.queued(m, layout).unpack(data)
    }
}
