//! For a core that takes each word as it arrives, ahead of the scheduler. Little of the word then waits in the FIFO.

use super::layout::{Carried, Layout, Received};
use crate::hdl::{Builder, Ports, Sig, index_bits, ports};

ports! {
    pub struct Arrival<'a> {
        /// a word for this set-up unit was admitted in the last cycle
        announced: Vec<Sig<'a>>,
        /// that word, in the next cycle
        data: Sig<'a>,
        /// its number, from that cycle until the next word has one
        number: Sig<'a>,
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
    /// Numbers the words that are `admitted`, of which at most `in_flight` are not yet due. Of two `units`, the
    /// first gets the words with even numbers.
    pub fn new(m: &'a Builder, (admitted, data): (Sig<'a>, Sig<'a>), in_flight: usize, units: usize) -> Self {
        let announced = m.state("announced", 1).set(admitted);
        // Each unit has at least two numbers.
        let number = m.state("word_number", index_bits(in_flight.max(2 * units)));
        number.when(announced, number + number.lit(1));
        let was_odd = number.bit(0);
        let announced = if units == 1 { vec![announced] } else { vec![announced & was_odd, announced & !was_odd] };
        Self { announced, data, number }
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
