//! A channel for a set of codes, in which each frame has a code and a length of its own.

use super::random::draw;
use super::simulated::draws_per_frame;
use super::{Channel, ChannelKind, Frame};
use crate::code::{CodeSet, Member};
use crate::params::{Interface, SearchPath};
use anyhow::Result;

/// The draws that choose a frame's code lie this far from those of the noise.
const CHOICES_FROM: u64 = 1 << 62;

/// What happens to the words between the transmitter and the decoder's port, at any Eb/N0.
#[derive(Clone, Copy, clap::Args)]
pub struct Reception {
    /// The kind of channel
    #[arg(long, value_name = "KIND", default_value = "awgn")]
    pub channel: ChannelKind,
    /// Multiply the LLRs by this in front of the port, as a receiver with a wrong gain does
    #[arg(long, value_name = "G", default_value_t = 1.0, allow_negative_numbers = true)]
    pub gain: f64,
}

/// The options that describe a channel and its quantiser.
#[derive(Clone, Copy, clap::Args)]
#[doc(hidden)]
pub struct ChannelOptions {
    /// Eb/N0 in dB
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub ebn0: f64,
    #[command(flatten)]
    pub reception: Reception,
    /// Quantise to this many bits [default: real-valued]
    #[arg(long, value_name = "Q")]
    pub llr_bits: Option<usize>,
    /// Where the quantiser puts a noiseless symbol, as a share of full scale [default: 1]
    #[arg(long, value_name = "A")]
    pub llr_amplitude: Option<f64>,
}

impl ChannelOptions {
    /// Gaussian noise, with the LLRs that the port of a design expects.
    pub fn to_port(interface: &Interface, ebn0: f64) -> Self {
        let (llr_bits, llr_amplitude) = (Some(interface.llr_bits), Some(interface.llr_amplitude));
        Self { ebn0, reception: Reception { channel: ChannelKind::Awgn, gain: 1.0 }, llr_bits, llr_amplitude }
    }

    pub fn channel(self, codes: &CodeSet, seed: u64) -> Result<SetChannel<'_>> {
        let draws = draws_per_frame(codes.most(Member::longest_frame));
        let channel = |member| {
            let mut channel = Channel::of_member(member, self.ebn0, self.llr_bits, seed)?;
            channel.draws = draws;
            let channel = channel.with_llr_amplitude(self.llr_amplitude.unwrap_or(1.0))?;
            channel.with_kind(self.reception.channel).with_gain(self.reception.gain)
        };
        Ok(SetChannel { codes, channels: codes.members().iter().map(channel).collect::<Result<_>>()? })
    }
}

/// Every frame has the Eb/N0 at the rate of its own code and length.
#[derive(Clone)]
pub struct SetChannel<'a> {
    codes: &'a CodeSet,
    /// One for each member.
    channels: Vec<Channel<'a>>,
}

impl<'a> SetChannel<'a> {
    /// The same receivers, with no transmitter if `is_pure_noise`.
    pub fn silent_if(mut self, is_pure_noise: bool) -> Self {
        self.channels.iter_mut().filter(|_| is_pure_noise).for_each(|channel| *channel = channel.pure_noise());
        self
    }

    pub fn with_path(mut self, path: SearchPath) -> Self {
        self.channels.iter_mut().for_each(|channel| *channel = channel.with_path(path));
        self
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
