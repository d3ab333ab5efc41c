//! The golden model of how beats become words, and of each word's code and length.

use super::port_model::Offer;
use crate::base::word::Word;
use crate::code::{Measure, Member};
use crate::params::{Cut, Interface};

/// A word whose last beat has been taken.
pub struct Arrival {
    /// Those that were missing are 0, if the design pads its frames.
    pub bits: Word,
    pub member: usize,
    /// `tdest`, even if there is no such code.
    pub code: usize,
    pub misframed: bool,
}

/// One length of a code.
#[derive(Clone)]
struct Length {
    member: usize,
    /// Its longest frame, and the fewest beats of one. Only stuffing makes those fewer.
    cut: Cut,
    least_beats: usize,
}

#[derive(Clone)]
pub struct Framing {
    /// For each code: its lengths in ascending order.
    codes: Vec<Vec<Length>>,
    pads: bool,
    /// The beats of a word that is partly here, and the `tdest` of the first.
    partial: Vec<Word>,
    code: usize,
    /// This word is the rest of a packet that was too long.
    is_tail: bool,
}

impl Framing {
    /// For words of one length, after a reset.
    pub fn fixed(input: Cut) -> Self {
        let codes = vec![vec![Length { member: 0, cut: input, least_beats: input.beats() }]];
        Self { codes, pads: true, partial: vec![], code: 0, is_tail: false }
    }

    pub fn of(interface: &Interface) -> Self {
        let (codes, input) = (&interface.codes, interface.link().input);
        let length = |(member, own): (usize, &Member)| {
            let [least, cut] =
                [*Measure::Frame.of(own).start(), own.longest_frame()].map(|llrs| Cut { bits: 8 * llrs, ..input });
            // Stuffing can give a frame any number of bits from the least of the shortest.
            let is_open = own.line.is_stuffed && member > 0;
            Length { member, cut, least_beats: if is_open { 0 } else { least.beats() } }
        };
        let lengths = (0..codes.count()).map(|index| codes.members_of(index).map(length).collect());
        Self { codes: lengths.collect(), pads: interface.pads_frames, ..Self::fixed(input) }
    }

    pub fn take(&mut self, offer: &Offer) -> Option<Arrival> {
        if self.partial.is_empty() {
            self.code = offer.code;
        }
        self.partial.push(offer.data.clone());
        let (beats, lengths) = (self.partial.len(), self.codes.get(self.code).unwrap_or(&self.codes[0]));
        let most_beats = lengths[lengths.len() - 1].cut.beats();
        if !offer.last && beats < most_beats {
            return None;
        }
        let &Length { member, cut, least_beats } =
            lengths.iter().find(|length| length.cut.beats() >= beats).expect("the longest length ends a word");
        let is_tail = std::mem::replace(&mut self.is_tail, !offer.last && lengths[0].least_beats < most_beats);
        let misframed = !offer.last || beats < least_beats || self.code >= self.codes.len() || is_tail;
        let cut = if self.pads { cut } else { Cut { bits: beats * cut.per_beat, ..cut } };
        Some(Arrival { bits: cut.join(&std::mem::take(&mut self.partial)), member, code: self.code, misframed })
    }
}
