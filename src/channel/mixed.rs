//! A channel for a set of codes, in which each frame has a code and a length of its own.

use super::random::draw;
use super::{Channel, Frame};
use crate::code::CodeSet;
use anyhow::Result;

/// The draws that choose a frame's code lie this far from those of the noise.
const CHOICES_FROM: u64 = 1 << 62;

/// Every frame has the Eb/N0 at the rate of its own code and length.
#[derive(Clone)]
pub struct SetChannel<'a> {
    codes: &'a CodeSet,
    /// One for each member.
    channels: Vec<Channel<'a>>,
}

impl<'a> SetChannel<'a> {
    pub fn new(codes: &'a CodeSet, ebn0_db: f64, llr_bits: Option<usize>, seed: u64) -> Result<Self> {
        let channels = codes.members().iter().map(|member| Channel::of_member(member, ebn0_db, llr_bits, seed));
        Ok(Self { codes, channels: channels.collect::<Result<_>>()? })
    }

    /// The same with each member's channel changed.
    pub fn with(self, change: impl Fn(Channel<'a>) -> Result<Channel<'a>>) -> Result<Self> {
        Ok(Self { channels: self.channels.into_iter().map(change).collect::<Result<_>>()?, ..self })
    }

    pub fn channels(&self) -> &[Channel<'a>] {
        &self.channels
    }

    /// The member that frame `number` has. Its code is `index`, or else a random one.
    #[inline]
    pub fn member(&self, number: u64, index: Option<usize>) -> usize {
        if self.channels.len() == 1 {
            return 0;
        }
        self.codes.draw(index, draw(self.channels[0].first_draw(number).wrapping_add(CHOICES_FROM)))
    }

    /// Frame `number`, and its member.
    pub fn frame(&self, number: u64, index: Option<usize>) -> (usize, Frame) {
        let member = self.member(number, index);
        (member, self.channels[member].frame(number))
    }
}
