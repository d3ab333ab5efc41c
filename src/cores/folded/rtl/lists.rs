//! Sorts a word as it arrives: each position goes to the front of a linked list, of which each magnitude has one.

use super::{Sizes, slot};
use crate::hdl::{Builder, Ports, Sig, cat, ports};
use crate::rtl::single_error::lane;
use crate::rtl::stream::serial_input::Llr;

/// The cycles from a word's admission until its [`Summary`] is there and its lists are whole.
pub const LATENCY: usize = 3;
/// The lists of a word are still being read when the next but one begins, so there is room for four words.
pub const SLOT_BITS: usize = 2;

ports! {
    /// What points to a position.
    pub struct Link<'a> {
        /// that position
        position: Sig<'a>,
        /// its LLR is negative
        sign: Sig<'a>,
        /// it ends its list
        is_last: Sig<'a>,
    }
}

ports! {
    /// A position joins its list.
    pub struct Insertion<'a> {
        /// there is one
        valid: Sig<'a>,
        /// its word's part of the memories
        slot: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// the list's new head
        head: Link<'a>,
        /// its head until now
        next: Link<'a>,
    }
}

ports! {
    /// Of the word that was admitted last.
    pub struct Summary<'a> {
        /// a bit for each magnitude that has a list
        present: Sig<'a>,
        /// the last position that came
        last_position: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
    }
}

ports! {
    pub struct Lists<'a> {
        /// to the memories
        insertion: Insertion<'a>,
        /// of a whole word
        summary: Summary<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// from the input port
        llr: Llr<'a>,
        /// a word is admitted
        admitted: Sig<'a>,
    }
}

impl<'a> Insertion<'a> {
    /// The head of the list with this `address`, from a memory of its own, as it was in the last cycle with `enable`.
    pub fn head_of(&self, m: &'a Builder, enable: Sig<'a>, address: [Sig<'a>; 2]) -> Link<'a> {
        let (written, read) = (cat([self.magnitude, self.slot]), cat(address));
        let heads = |head| m.ram("heads", 1 << read.width(), self.valid, written, head).in_block_ram();
        self.head.clone().packed(|head| heads(head).fetch(enable, read))
    }
}

pub fn lists<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Lists<'a> {
    m.child("lists", "Links the positions of each magnitude.", inputs, |m, Inputs { llr, admitted }| {
        let Llr { beat, sign, position, misframed } = llr;
        let (magnitude, slot) = (beat.magnitudes[0], slot(m, "slot", SLOT_BITS, beat.last));
        let present = m.reg("present", 1 << sizes.layout.magnitudes.bits);
        let is_own = cat((0..present.width()).map(|each| magnitude.is(each)));
        present.when(beat.valid, present.gate(!beat.first) | is_own);
        let is_last = beat.first | !lane(present.bits(), magnitude)[0];

        let head = m.stage("head", Link { position, sign, is_last });
        let (slot_then, magnitude_then) = m.stage("writing", (slot, magnitude));
        let valid = m.state("is_writing", 1).set(beat.valid);
        let insertion =
            Insertion { valid, slot: slot_then, magnitude: magnitude_then, head: head.clone(), next: head.clone() };
        // The memory does not yet have a head that is being written.
        let follows = m.delay("follows", valid & magnitude.equals(magnitude_then));
        let next = insertion.head_of(m, beat.valid, [magnitude, slot]).choose(follows, m.stage("earlier", head));

        // By then the port has shown the word's last LLR, and may show the first of the next.
        let is_whole = m.delay_flag("was_admitted", LATENCY - 1, admitted);
        let (last_position, misframed) = m.stage_when("ending", beat.last, (position, misframed));
        let summary = m.stage_when("summary", is_whole, Summary { present, last_position, misframed });
        Lists { insertion: Insertion { next, ..insertion }, summary }
    })
}
