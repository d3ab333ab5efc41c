//! All that decides which word a frame gives. Every model, in software or of hardware, is assembled here.

use super::Options;
use super::decoder::{Decoder, MemberDecoder};
use crate::channel::Quantiser;
use crate::code::{CodeSet, Member};
use crate::cores::{Core, Limits};
use crate::model::evidence::Judge;
use crate::model::{Pace, Search, latency};
use crate::params::{Evidence, Schedule, SearchPath, Timing, check_llr_amplitude};
use anyhow::Result;

/// How a software decoder counts time and computes.
#[derive(Clone, Copy, clap::Args)]
pub struct Method {
    /// Whose cycle counts to use [default: rtl with a preset, otherwise ideal]
    #[arg(long)]
    pub timing: Option<Timing>,
    /// Queries per cycle under ideal timing
    #[arg(long, default_value_t = Pace::PAPER.alpha, value_parser = clap::value_parser!(u64).range(1..))]
    pub alpha: u64,
    /// How to compute; the results are the same
    #[arg(long, default_value = "tuned")]
    pub path: SearchPath,
}

/// All that decides which word a frame gives: the codes, the core, the LLRs, what is rejected, and the time that there is.
///
/// It comes from [`Options::decoding`] or [`Hardware::decoding`](super::Hardware::decoding).
#[derive(Clone, Debug)]
pub struct Decoding {
    pub(crate) codes: CodeSet,
    pub(crate) core: Core,
    /// `None` for real-valued LLRs.
    pub(crate) quantiser: Option<Quantiser>,
    /// Where a noiseless symbol lies, as a share of the quantiser's full scale.
    pub(crate) llr_amplitude: f64,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) max_flips: Option<usize>,
    pub(crate) pace: Pace,
    /// `None` if no search is ever cut short.
    pub(crate) schedule: Option<Schedule>,
    pub(crate) path: SearchPath,
}

impl Options {
    /// Checks the settings for a decoder in software, as `fifogrand decode` does. The error names the conflict.
    pub fn decoding(&self, codes: impl Into<CodeSet>) -> Result<Decoding> {
        self.decoding_by(codes.into(), Method { timing: None, alpha: Pace::PAPER.alpha, path: SearchPath::Tuned })
    }

    pub(crate) fn decoding_by(&self, codes: CodeSet, Method { timing, alpha, path }: Method) -> Result<Decoding> {
        let timing = self.timing_or(timing);
        let decoding = self.expanded(&codes).unscheduled(codes, Pace { timing, alpha })?;
        Ok(Decoding { schedule: self.software_schedule(&decoding.codes, timing)?, path, ..decoding })
    }

    /// The decoding of options whose preset has been expanded, without their schedule.
    pub(super) fn unscheduled(&self, codes: CodeSet, pace: Pace) -> Result<Decoding> {
        let core = self.core.resolve(&codes)?;
        let quantiser = self.llr_bits.map(Quantiser::new).transpose()?;
        let llr_amplitude = self.llr_amplitude.unwrap_or(1.0);
        check_llr_amplitude(llr_amplitude, quantiser.is_some())?;
        let evidence = self.evidence.resolve(self.llr_bits, llr_amplitude, pace.timing)?;
        let max_flips = self.flips.max_flips;
        Ok(Decoding { quantiser, llr_amplitude, evidence, max_flips, pace, ..Decoding::new(codes, core) })
    }
}

impl Decoding {
    /// A core alone: on real-valued LLRs, with no time limit, and accepting any codeword. It must have been resolved for `codes`.
    pub fn new(codes: impl Into<CodeSet>, core: Core) -> Self {
        Self {
            codes: codes.into(),
            core,
            quantiser: None,
            llr_amplitude: 1.0,
            evidence: None,
            max_flips: None,
            pace: Pace::PAPER,
            schedule: None,
            path: SearchPath::Tuned,
        }
    }

    /// The same decoding with the hardware's cycles, and with no search that only software has.
    pub(crate) fn as_in_hardware(&self) -> Self {
        Self { pace: Pace::RTL, ..self.clone() }
    }

    /// Q, or `None` for real-valued LLRs.
    pub fn llr_bits(&self) -> Option<usize> {
        self.quantiser.map(Quantiser::bits)
    }

    /// The decoder of single frames. It has no time limit, since that depends on the frames around them.
    pub fn decoder(&self) -> Decoder {
        self.decoder_within(u64::MAX)
    }

    /// A decoder that gives the same words if no search gets more than `cycles`, and that may be spared the rest.
    pub(crate) fn decoder_within(&self, cycles: u64) -> Decoder {
        let slowest = latency::ranker(self.codes.most(|member| member.code.n()));
        let limits = Limits { is_hardware: self.pace.timing == Timing::Rtl, cycles };
        let member_decoder = |Member { code, .. }: &Member| MemberDecoder {
            searcher: self.core.algorithm.model(code, limits),
            judge: self.evidence.map(|settings| Judge::new(settings, code.k())),
            search: Search::new(code.n(), self.max_flips),
            delay: (slowest - latency::ranker(code.n())) as u64,
        };
        let members = self.codes.members().iter().map(member_decoder).collect();
        Decoder { codes: self.codes.clone(), members, quantiser: self.quantiser, path: self.path, sums: vec![] }
    }
}
