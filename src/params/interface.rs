//! What a decoder looks like from outside, whatever its core: the code, and the form in which words come and go.

use super::{Cut, Evidence, FlipOptions, Levels, Link, Outlet, Radii};
use crate::base::word::Word;
use crate::code::{Code, CodeSet, Member};
use anyhow::{Result, ensure};

/// The summed LLRs of a repeated position saturate here, which is what a byte holds.
pub const LARGEST_SUM: usize = 127;

/// The bits of the magnitudes that a core for `codes` adds up. Those of a repeated position are sums.
pub fn magnitude_bits(codes: &CodeSet, llr_bits: usize, levels: Option<Levels>) -> usize {
    let largest = LARGEST_SUM.min(codes.most(Member::most_copies) * ((1 << (llr_bits - 1)) - 1));
    levels.map_or(1 + largest.ilog2() as usize, Levels::value_bits)
}

pub fn check_llr_bits(bits: usize) -> Result<()> {
    ensure!((2..=8).contains(&bits), "--llr-bits {bits} is outside 2 to 8");
    Ok(())
}

/// Real-valued LLRs have no full scale, so they take only the default. Above 1, a noiseless symbol saturates.
pub fn check_llr_amplitude(amplitude: f64, is_quantised: bool) -> Result<()> {
    ensure!((0.001..=100.0).contains(&amplitude), "--llr-amplitude {amplitude} is outside 0.001 to 100");
    ensure!(is_quantised || amplitude == 1.0, "--llr-amplitude applies only with --llr-bits");
    Ok(())
}

#[derive(Clone, Debug)]
pub struct Interface {
    pub codes: CodeSet,
    pub llr_bits: usize,
    /// Where the LLR of a noiseless symbol should lie, as a share of full scale. It changes no gate.
    pub llr_amplitude: f64,
    /// What is kept of an LLR, if not all of it.
    pub levels: Option<Levels>,
    pub llrs_per_beat: usize,
    pub evidence: Option<Evidence>,
    pub flips: FlipOptions,
    /// Whether a single error is looked for beside the core.
    pub finds_single_errors: bool,
    /// Whether the core finds out if the checks fill in a word's erasures, and so must be told that there are some.
    pub solves_erasures: bool,
    /// Whether a result has an LLR for each of its bits.
    pub soft_output: bool,
    /// Whether registers are loaded even where there is no work, and so need no enable. It changes no result or cycle.
    pub free_running: bool,
    pub outlet: Outlet,
    /// It has an AXI4-Lite port, through which software loads codes and timing.
    pub programmable: bool,
    /// A frame that is too short gets LLRs of 0 up to the next length. Otherwise it is not searched, and only its result is filled up.
    pub pads_frames: bool,
}

/// The bits of a result that come before any soft output: the word, or the message.
pub fn hard_bits(member: &Member, message_only: bool) -> usize {
    if message_only { member.code.k() } else { member.length() }
}

/// The bits of a whole result with so many `hard` ones. Soft output adds a byte for each, above their last byte.
pub fn result_bits(hard: usize, soft_output: bool) -> usize {
    if soft_output { hard.next_multiple_of(8) + 8 * hard } else { hard }
}

impl Interface {
    /// The ports that take a whole word of `code` and give a whole result, with nothing optional.
    #[cfg(test)]
    pub fn plain(code: &Code, llr_bits: usize, soft_output: bool) -> Self {
        let n = code.n();
        Self {
            codes: code.into(),
            llr_bits,
            llr_amplitude: 1.0,
            levels: None,
            llrs_per_beat: n,
            evidence: None,
            flips: FlipOptions::default(),
            finds_single_errors: true,
            solves_erasures: true,
            soft_output,
            free_running: false,
            outlet: Outlet::plain(result_bits(n, soft_output)),
            programmable: false,
            pads_frames: true,
        }
    }

    /// The narrowest beat, a power of two from 8 or else n, that brings a word in within `interval`.
    pub fn beat_for(n: usize, interval: u64) -> usize {
        n.div_ceil(interval as usize).next_power_of_two().max(8).min(n)
    }

    /// Fails unless a word can enter, and a result can leave, in `interval` cycles.
    pub(crate) fn check_interval(&self, interval: u64) -> Result<()> {
        let (beats, llrs_per_beat) = (self.beats(), self.llrs_per_beat);
        ensure!(
            interval >= beats as u64,
            "--interval {interval} is less than the {beats} beats of a word at --llrs-per-beat {llrs_per_beat} (I >= ceil(n/W))"
        );
        self.outlet.check_interval(interval)
    }

    /// The code of a design that has a single one. In a set it is the first, at its longest and as it is searched.
    pub fn code(&self) -> &Code {
        &self.codes.longest_of(0).code
    }

    /// The LLRs of the longest frame.
    pub fn length(&self) -> usize {
        self.codes.most(Member::longest_frame)
    }

    /// Its input beats.
    pub fn beats(&self) -> usize {
        self.length().div_ceil(self.llrs_per_beat)
    }

    /// The most input beats of a member's frame.
    pub fn beats_of(&self, member: &Member) -> usize {
        member.longest_frame().div_ceil(self.llrs_per_beat)
    }

    /// The largest magnitude of an LLR at the port.
    pub fn full_scale(&self) -> usize {
        (1 << (self.llr_bits - 1)) - 1
    }

    /// The bits of a member's result that come before any soft output: the word, or the message.
    pub fn hard_bits(&self, member: &Member) -> usize {
        hard_bits(member, self.outlet.message_only)
    }

    /// How a member's result is cut into beats.
    pub fn output_cut(&self, member: &Member) -> Cut {
        if self.soft_output { self.outlet.cut } else { Cut { bits: self.hard_bits(member), ..self.outlet.cut } }
    }

    pub fn link(&self) -> Link {
        Link { input: Cut { per_beat: 8 * self.llrs_per_beat, ..Cut::whole(8 * self.length()) }, outlet: self.outlet }
    }

    pub fn radii(&self) -> Radii {
        Radii { is_programmable: self.programmable, finds_single_errors: self.finds_single_errors }
    }

    /// Whether `m_axis_tuser` has the evidence.
    pub fn shows_evidence(&self) -> bool {
        self.evidence.is_some_and(|evidence| evidence.is_shown)
    }

    /// The width of `m_axis_tuser`.
    pub fn user_bits(&self) -> usize {
        match (self.flips.count_flips, self.shows_evidence()) {
            (true, _) => 24,
            (false, true) => 16,
            (false, false) => 8,
        }
    }

    /// `s_axis_tdata` for at most W integer LLRs.
    pub fn pack_beat(&self, llrs: &[f32]) -> Word {
        let mut beat = Word::zeros(8 * self.llrs_per_beat);
        llrs.iter().enumerate().for_each(|(lane, &llr)| beat.set_field(8 * lane, 8, llr as i8 as u64));
        beat
    }
}
