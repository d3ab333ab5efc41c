//! How words cross a design's stream ports.

use crate::base::word::Word;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// The widest beat that may be asked for, unless a whole word is wider, and the widest tag.
const MOST_BITS: usize = 1024;

/// A word of `bits`, cut into beats with its lowest bits first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub bits: usize,
    pub per_beat: usize,
    /// Each byte of a beat has its first bit highest.
    pub msb_first: bool,
}

impl Cut {
    /// The whole word in one beat.
    pub fn whole(bits: usize) -> Self {
        Self { bits, per_beat: bits, msb_first: false }
    }

    /// With the beats that `option` asks for.
    pub(crate) fn new(bits: usize, option: &str, per_beat: Option<usize>, msb_first: bool) -> Result<Self> {
        let (per_beat, most) = (per_beat.unwrap_or(bits), bits.next_multiple_of(8).max(MOST_BITS));
        ensure!((1..=most).contains(&per_beat), "{option} {per_beat} is outside 1 to {most}");
        let has_bytes = per_beat.is_multiple_of(8) || per_beat >= bits;
        ensure!(
            !msb_first || has_bytes || per_beat == 1,
            "--msb-first needs beats of whole bytes, and not {option} {per_beat}"
        );
        Ok(Self { bits, per_beat, msb_first: msb_first && has_bytes })
    }

    pub fn beats(self) -> usize {
        self.bits.div_ceil(self.per_beat)
    }

    /// The width of `tdata`, which has whole bytes.
    pub fn port_bits(self) -> usize {
        self.per_beat.next_multiple_of(8)
    }

    /// Turns `tdata` between the port's order and that with the first bit lowest.
    fn ordered(self, tdata: Word) -> Word {
        if self.msb_first { tdata.with_bytes_mirrored() } else { tdata }
    }

    /// The `tdata` of each beat. Spare bits are 0.
    pub fn split(self, word: &Word) -> Vec<Word> {
        let beat = |first: usize| word.slice(first, self.per_beat.min(self.bits - first)).resized(self.port_bits());
        (0..self.bits).step_by(self.per_beat).map(beat).map(|tdata| self.ordered(tdata)).collect()
    }

    /// The word in these beats. Spare bits are dropped, and missing ones are 0.
    pub fn join(self, beats: &[Word]) -> Word {
        let beats = Vec::from_iter(beats.iter().map(|tdata| self.ordered(tdata.clone())));
        beats.iter().flat_map(|beat| beat.iter().take(self.per_beat)).collect::<Word>().resized(self.bits)
    }
}

/// What a design's stream ports carry. The default is the whole word in one beat, with no tag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
#[non_exhaustive]
pub struct LinkOptions {
    /// Give only the k message bits of each word
    #[arg(long)]
    pub message_only: bool,
    /// Give each result in beats of this many bits, with tlast on the last [default: all in one beat]
    #[arg(long, value_name = "BITS")]
    pub output_bits: Option<usize>,
    /// Put the first bit of each byte of a result highest, and so for the encoder's messages and words
    #[arg(long)]
    pub msb_first: bool,
    /// Add s_axis_tid and m_axis_tid, for a tag of this many bits that travels with each word
    #[arg(long, value_name = "BITS")]
    pub tag_bits: Option<usize>,
    /// Drop m_axis_tready and the output queue, for a sink that takes every beat at once
    #[arg(long)]
    pub sink_never_stalls: bool,
    /// Add an AXI4-Lite port to load codes, set I and P, and read counters
    #[arg(long)]
    pub programmable: bool,
}

impl LinkOptions {
    /// Checks the settings, for results of `bits` that take logic to find if `computed`.
    pub(crate) fn outlet(self, bits: usize, computed: bool) -> Result<Outlet> {
        let cut = Cut::new(bits, "--output-bits", self.output_bits, self.msb_first)?;
        Ok(Outlet {
            message_only: self.message_only,
            can_stall: !self.sink_never_stalls,
            ..Outlet::new(cut, self.tag_bits, computed)?
        })
    }
}

/// How results leave a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outlet {
    pub cut: Cut,
    pub tag_bits: Option<usize>,
    /// The width of `tdest`, in a design with several codes.
    pub code_bits: Option<usize>,
    pub message_only: bool,
    /// They pass through a register that sends them beat by beat, which adds a cycle.
    pub registered: bool,
    /// The sink has a `tready`. A design without one has the cycles that it would have with a sink that is always ready.
    pub can_stall: bool,
}

impl Outlet {
    /// For results that take logic to find if `computed`.
    pub(crate) fn new(cut: Cut, tag_bits: Option<usize>, computed: bool) -> Result<Self> {
        if let Some(bits) = tag_bits {
            ensure!((1..=MOST_BITS).contains(&bits), "--tag-bits {bits} is outside 1 to {MOST_BITS}");
        }
        Ok(Self { cut, tag_bits, registered: computed || cut.beats() > 1, ..Self::plain(cut.bits) })
    }

    /// Whole results of `bits`, straight from the output queue.
    pub fn plain(bits: usize) -> Self {
        Self {
            cut: Cut::whole(bits),
            tag_bits: None,
            code_bits: None,
            message_only: false,
            registered: false,
            can_stall: true,
        }
    }

    pub fn latency(self) -> u64 {
        self.registered.into()
    }

    pub(crate) fn check_interval(self, interval: u64) -> Result<()> {
        let (beats, Cut { bits, per_beat, .. }) = (self.cut.beats(), self.cut);
        ensure!(
            interval >= beats as u64,
            "--interval {interval} is less than the {beats} beats of a result of {bits} bits at --output-bits {per_beat}"
        );
        Ok(())
    }
}

/// Both stream ports of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Link {
    pub input: Cut,
    pub outlet: Outlet,
}
