//! The result for one frame, and the form in which a design gives it.

use super::Slot;
use super::pipeline::OWN_SLOTS;
use super::search::{Pace, Search};
use super::soft::FULL_SCALE;
use crate::base::word::Word;
use crate::code::{CodeSet, Member};
use crate::params::Interface;
use std::fmt;

/// How a word's decoding ended. These are the bits of `m_axis_tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The word passes every check.
    pub codeword: bool,
    /// The search was cut short: by the scheduler, or on hard decisions by the order of the `osd` core.
    pub terminated: bool,
    /// The word is a codeword, but the frame does not determine it, or it has too little evidence or too many flips.
    pub rejected: bool,
}

impl Status {
    /// Whether the word is a codeword that was not rejected.
    pub fn is_accepted(self) -> bool {
        self.codeword && !self.rejected
    }

    /// Its bits of `m_axis_tuser`.
    #[doc(hidden)]
    pub fn flags(self) -> u8 {
        u8::from(self.codeword) | u8::from(self.terminated) << 1 | u8::from(self.rejected) << 3
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match (self.codeword, self.terminated) {
            (true, false) if self.rejected => "rejected",
            (true, true) if self.rejected => "rejected+terminated",
            (true, false) => "codeword",
            (true, true) => "codeword+terminated",
            (false, true) => "terminated",
            (false, false) => "abandoned",
        })
    }
}

/// The result for one frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// The best word found, or else the hard decision.
    pub word: Word,
    /// The patterns or guesses that the whole search takes, even if it was terminated.
    pub queries: u64,
    /// How it ended.
    pub status: Status,
    /// The word's evidence in bits, if the decoder weighs it. A word that is no codeword has −∞.
    pub evidence: Option<f64>,
    /// With [`CoreOptions::soft_output`](crate::CoreOptions::soft_output): each position's max-log LLR after decoding,
    /// in the units of the input. It is infinite where all codewords agree.
    pub soft: Option<Vec<f32>>,
    /// The positions in which the word differs from the hard decision.
    pub flips: usize,
}

/// No value is ever NaN.
impl Eq for Decoded {}

impl Decoded {
    /// What the code adds to each of `llrs`, the frame that was decoded: the soft output less the input. An input that
    /// is infinite leaves nothing to add.
    pub fn extrinsic(&self, llrs: &[f32]) -> Option<Vec<f32>> {
        let added = |(soft, llr): (&f32, &f32)| if llr.is_finite() { soft - llr } else { 0.0 };
        Some(self.soft.as_ref()?.iter().zip(llrs).map(added).collect())
    }

    /// The soft output as the hardware gives it for the same integers: saturated to ±127.
    pub fn soft_bytes(&self) -> Option<Vec<i8>> {
        Some(self.soft.as_ref()?.iter().map(|llr| llr.clamp(-FULL_SCALE, FULL_SCALE).round_ties_even() as i8).collect())
    }

    /// What a design gives on `m_axis_tdata`, before it is cut into beats. The word must be [as it is sent](Search::as_sent).
    pub(crate) fn data(&self, interface: &Interface, member: &Member) -> Word {
        let (code, mut hard, mut soft) = (&member.code, self.word.clone(), self.soft_bytes());
        if interface.outlet.message_only {
            let sign = |position: usize| if code.offset().is_some_and(|offset| offset.get(position)) { -1 } else { 1 };
            hard = member.message(&self.word);
            soft = soft.map(|llrs| code.message_positions().iter().map(|&j| sign(j) * llrs[j]).collect());
        }
        let Some(soft) = soft else { return hard };
        let bytes = soft.into_iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
        hard.resized(hard.len().next_multiple_of(8)).iter().chain(bytes).collect()
    }

    /// `m_axis_tuser`, given the framing flag.
    pub(crate) fn user(&self, interface: &Interface, misframed: bool) -> Word {
        let evidence = self.evidence.filter(|_| interface.shows_evidence()).unwrap_or(0.0) as i8;
        let flags = self.status.flags() | u8::from(misframed) << 2;
        let bytes = [flags, evidence as u8, self.flips as u8, 0];
        Word::from_u64(32, u32::from_le_bytes(bytes).into()).slice(0, interface.user_bits())
    }
}

impl Search {
    /// The result of this search, run to its end or for as long as `slot` allowed.
    pub fn decoded(&self, pace: Pace, slot: Option<Slot>) -> Decoded {
        let elapsed = slot.map_or(u64::MAX, |slot| slot.elapsed());
        let best = self.steps().rfind(|step| pace.cycles(step.at) <= elapsed);
        let mut word = self.hard.clone();
        best.iter().flat_map(|step| step.flips).for_each(|&position| word.flip(position));
        let status = Status {
            codeword: best.is_some(),
            terminated: self.is_cut_short || slot.is_some_and(|slot| slot.terminated.is_some()),
            rejected: best.is_some_and(|step| step.rejected),
        };
        let evidence = best.map_or(self.is_weighed().then_some(f64::NEG_INFINITY), |step| step.evidence);
        let pair = best.filter(|step| step.at.cycles > OWN_SLOTS);
        let soft = self.list.as_ref().map(|list| match pair {
            Some(pair) => list.posteriors_with(pair.flips),
            None => list.posteriors().collect(),
        });
        Decoded {
            word,
            queries: self.end.queries,
            status,
            evidence,
            soft,
            flips: best.map_or(0, |step| step.flips.len()),
        }
    }

    /// The member of its result. That differs from its frame's only with stuffing, whose searches are never cut short.
    pub fn result_member(&self, codes: &CodeSet) -> usize {
        if codes.line().is_stuffed { self.as_sent(codes, Pace::RTL, None).0 } else { self.member }
    }

    /// The result with its word as it is sent: with any repeats and filler bits, and without any line code and stuffing.
    /// Also gives the member of that word, since only the stuffing that was found tells its length.
    pub fn as_sent(&self, codes: &CodeSet, pace: Pace, slot: Option<Slot>) -> (usize, Decoded) {
        let decoded = self.decoded(pace, slot);
        let (member, word) = codes.received(self.member, codes.members()[self.member].as_sent(decoded.word));
        (member, Decoded { word, ..decoded })
    }
}
