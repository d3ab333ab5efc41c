//! The golden model of how beats become words, and of each word's code and length.

use super::port_model::Offer;
use crate::base::word::Word;
use crate::params::{Cut, Interface};

/// A word whose last beat has been taken.
pub struct Arrival {
    /// Those that were missing are 0.
    pub bits: Word,
    pub member: usize,
    /// `tdest`, even if there is no such code.
    pub code: usize,
    pub misframed: bool,
}

#[derive(Clone)]
pub struct Framing {
    /// For each code: its lengths in ascending order, each with the number of its member.
    codes: Vec<Vec<(Cut, usize)>>,
    /// The beats of a word that is partly here, and the `tdest` of the first.
    partial: Vec<Word>,
    code: usize,
    /// This word is the rest of a packet that was too long.
    is_tail: bool,
}

impl Framing {
    /// For words of one length, after a reset.
    pub fn fixed(input: Cut) -> Self {
        Self { codes: vec![vec![(input, 0)]], partial: vec![], code: 0, is_tail: false }
    }

    pub fn of(interface: &Interface) -> Self {
        let (codes, input) = (&interface.codes, interface.link().input);
        let lengths =
            |index| codes.members_of(index).map(|(i, one)| (Cut { bits: 8 * one.length(), ..input }, i)).collect();
        Self { codes: (0..codes.count()).map(lengths).collect(), ..Self::fixed(input) }
    }

    pub fn take(&mut self, offer: &Offer) -> Option<Arrival> {
        if self.partial.is_empty() {
            self.code = offer.code;
        }
        self.partial.push(offer.data.clone());
        let (beats, lengths) = (self.partial.len(), self.codes.get(self.code).unwrap_or(&self.codes[0]));
        if !offer.last && beats < lengths[lengths.len() - 1].0.beats() {
            return None;
        }
        let &(cut, member) =
            lengths.iter().find(|(cut, _)| cut.beats() >= beats).expect("the longest length ends a word");
        let is_tail = std::mem::replace(&mut self.is_tail, !offer.last && lengths.len() > 1);
        let misframed = !offer.last || beats < cut.beats() || self.code >= self.codes.len() || is_tail;
        Some(Arrival { bits: cut.join(&std::mem::take(&mut self.partial)), member, code: self.code, misframed })
    }
}
