//! What a decoder looks like from outside, whatever its core: the code, and the form in which words come and go.

use super::{Cut, EncoderHardware, Evidence, FlipOptions, Link, LinkOptions, Outlet, Settings, Timing, encoder};
use crate::base::word::Word;
use crate::code::{Code, CodeSet, Member, stored};
use crate::cores::Core;
use crate::design::Options;
use anyhow::{Result, ensure};
use serde_json::{Value, json};

/// The summed LLRs of a repeated position saturate here, which is what a byte holds.
pub const LARGEST_SUM: usize = 127;
/// The bits that a beat has for a range of lengths, unless it is told otherwise. Then `tlast` alone tells the length.
pub(crate) const RANGE_BEAT: usize = 8;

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

/// The fields of a manifest that, with the offset, give the code again.
fn code_matrices(code: &Code) -> Settings {
    let text = |rows: Vec<Word>| rows.iter().map(ToString::to_string).collect::<Value>();
    let mut settings = vec![
        ("systematic", json!(code.is_systematic())),
        ("message_positions", json!(code.message_positions())),
        ("parity_check", text(code.parity_check())),
    ];
    settings.extend((!code.is_systematic()).then(|| ("generator", text(code.generator()))));
    settings
}

/// The same for any set. A plain code has its offset elsewhere.
pub fn set_matrices(codes: &CodeSet) -> Settings {
    codes.as_code().map_or_else(|| vec![("codes", stored::members(codes))], code_matrices)
}

#[derive(Clone, Debug)]
pub struct Interface {
    pub codes: CodeSet,
    pub llr_bits: usize,
    /// Where the LLR of a noiseless symbol should lie, as a share of full scale. It changes no gate.
    pub llr_amplitude: f64,
    pub llrs_per_beat: usize,
    pub evidence: Option<Evidence>,
    pub flips: FlipOptions,
    /// Whether a result has an LLR for each of its bits.
    pub soft_output: bool,
    /// Whether registers are loaded even where there is no work, and so need no enable. It changes no result or cycle.
    pub free_running: bool,
    pub outlet: Outlet,
    /// The ports of the encoder that the decoder's bundle also has.
    pub encoder: Option<Link>,
}

/// The bits of a result that come before any soft output: the word, or the message.
fn hard_bits(member: &Member, message_only: bool) -> usize {
    if message_only { member.code.k() } else { member.length() }
}

/// The bits of the longest result, which has any soft output above its last byte, and those of a beat if it is cut.
pub(crate) fn result_cut(options: &Options, codes: &CodeSet) -> (usize, Option<usize>) {
    let bits = codes.most(|member| hard_bits(member, options.link.message_only));
    let per_beat = options.link.output_bits.or(codes.has_range().then_some(RANGE_BEAT));
    (if options.core.soft_output { bits.next_multiple_of(8) + 8 * bits } else { bits }, per_beat)
}

fn outlet(options: &Options, codes: &CodeSet, soft_output: bool) -> Result<Outlet> {
    let computed = options.link.message_only && codes.members().iter().any(|member| !member.code.is_systematic());
    ensure!(
        !(computed && soft_output),
        "--message-only with --soft-output needs a systematic code: here a message bit is a sum of positions, and has no LLR"
    );
    let (bits, output_bits) = result_cut(options, codes);
    let code_bits = (codes.count() > 1).then(|| codes.count().next_power_of_two().ilog2() as usize);
    Ok(Outlet { code_bits, ..LinkOptions { output_bits, ..options.link }.outlet(bits, computed)? })
}

/// Fails unless the hardware can work on a packet before it knows the length, and can then tell that from `tlast`.
fn check_ranges(codes: &CodeSet, llrs_per_beat: usize) -> Result<()> {
    ensure!(
        !codes.has_range() || RANGE_BEAT.is_multiple_of(llrs_per_beat),
        "--llrs-per-beat {llrs_per_beat} does not go with a range of lengths: tlast tells a length in bytes only at 1, 2, 4 or 8"
    );
    for lengths in codes.members().chunk_by(|a, b| a.index == b.index).filter(|lengths| lengths.len() > 1) {
        let longest = lengths[lengths.len() - 1].code.reduced_columns();
        ensure!(
            lengths.iter().all(|member| longest.starts_with(&member.code.reduced_columns())),
            "this CRC is sent in the opposite order to its data, so a position's checks depend on the packet's length, \
             which the hardware learns last: give --code once for each length"
        );
    }
    Ok(())
}

impl Interface {
    /// Checks `options`, in which any preset has been expanded.
    pub(crate) fn new(options: &Options, codes: CodeSet, core: Core) -> Result<Self> {
        let n = codes.most(Member::length);
        let llr_bits = options.llr_bits.unwrap_or(5);
        check_llr_bits(llr_bits)?;
        let llr_amplitude = options.llr_amplitude.unwrap_or(1.0);
        check_llr_amplitude(llr_amplitude, true)?;
        let pipeline_interval = options.interval.filter(|_| core.core_name().is_pipeline());
        let usual_beat = pipeline_interval.map_or(n.min(8), |cycles| Self::beat_for(n, cycles.max(1)));
        let llrs_per_beat = options.llrs_per_beat.unwrap_or(usual_beat);
        ensure!((1..=n).contains(&llrs_per_beat), "--llrs-per-beat {llrs_per_beat} is outside 1 to n = {n}");
        check_ranges(&codes, llrs_per_beat)?;
        let soft_output = core.is_soft();
        let outlet = outlet(options, &codes, soft_output)?;
        let evidence = options.evidence.resolve(Some(llr_bits), llr_amplitude, Timing::Rtl)?;
        Ok(Self {
            codes,
            llr_bits,
            llr_amplitude,
            llrs_per_beat,
            evidence,
            flips: options.flips,
            soft_output,
            free_running: options.free_running,
            outlet,
            encoder: None,
        })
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
        self.codes.most(Member::length)
    }

    /// Its input beats.
    pub fn beats(&self) -> usize {
        self.length().div_ceil(self.llrs_per_beat)
    }

    /// The input beats of a member's frame.
    pub fn beats_of(&self, member: &Member) -> usize {
        member.length().div_ceil(self.llrs_per_beat)
    }

    /// The largest magnitude of an LLR at the port.
    pub fn full_scale(&self) -> usize {
        (1 << (self.llr_bits - 1)) - 1
    }

    pub fn encoder(&self) -> Option<EncoderHardware> {
        self.encoder.map(|link| EncoderHardware { codes: self.codes.clone(), link })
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
        Link { input: Cut { bits: 8 * self.length(), per_beat: 8 * self.llrs_per_beat }, outlet: self.outlet }
    }

    /// The width of `m_axis_tuser`.
    pub fn user_bits(&self) -> usize {
        match (self.flips.count_flips, self.evidence) {
            (true, _) => 24,
            (false, Some(_)) => 16,
            (false, None) => 8,
        }
    }

    /// Whether a codeword can have the status `rejected`.
    pub fn can_reject(&self) -> bool {
        self.evidence.is_some() || self.flips.max_flips.is_some()
    }

    /// `s_axis_tdata` for at most W integer LLRs.
    pub fn pack_beat(&self, llrs: &[f32]) -> Word {
        let mut beat = Word::zeros(8 * self.llrs_per_beat);
        llrs.iter().enumerate().for_each(|(lane, &llr)| beat.set_field(8 * lane, 8, llr as i8 as u64));
        beat
    }

    /// The fields of the manifest, with those of the architecture in their places among them.
    pub(crate) fn settings(&self, before_code: Settings, after_code: Settings) -> Settings {
        let mut settings = vec![
            ("n", json!(self.length())),
            ("k", json!(self.codes.most(Member::message_bits))),
            ("llr_bits", json!(self.llr_bits)),
            ("llrs_per_beat", json!(self.llrs_per_beat)),
            ("beats", json!(self.beats())),
        ];
        settings.extend([before_code, set_matrices(&self.codes), after_code].into_iter().flatten());
        if let Some(evidence) = self.evidence {
            settings.extend([
                ("evidence", json!(true)),
                ("min_evidence", json!(evidence.threshold.map(|bits| bits as i8))),
                ("llr_step", json!(evidence.step)),
            ]);
        }
        settings
            .extend(self.codes.as_code().and_then(Code::offset).map(|offset| ("offset", json!(offset.to_string()))));
        settings.push(("llr_amplitude", json!(self.llr_amplitude)));
        settings.extend(self.flips.settings());
        settings.extend(self.free_running.then(|| ("free_running", json!(true))));
        settings
    }

    /// The recorded options, with those of the architecture in their places among them.
    pub(crate) fn options(&self, core_and_schedule: &str, programmable: bool) -> String {
        format!(
            "{} {core_and_schedule} --llr-bits {}{} --llrs-per-beat {}{}{}{}{}{}{}",
            self.codes.options(),
            self.llr_bits,
            if self.llr_amplitude == 1.0 { String::new() } else { format!(" --llr-amplitude {}", self.llr_amplitude) },
            self.llrs_per_beat,
            self.evidence.map(|evidence| format!(" {}", evidence.options())).unwrap_or_default(),
            self.flips.options(),
            if self.free_running { " --free-running" } else { "" },
            if programmable { " --programmable" } else { "" },
            self.outlet.options(self.codes.has_range()),
            self.encoder.map(encoder::options).unwrap_or_default(),
        )
    }
}
