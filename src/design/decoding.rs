//! All that decides which word a frame gives. Every model, in software or of hardware, is assembled here.

use super::Options;
use super::decoder::{Decoder, MemberDecoder};
use super::packet_decoder::PacketDecoder;
use crate::channel::Quantiser;
use crate::code::{Code, CodeSet, MAX_N, Member};
use crate::cores::{Core, CoreName, Limits, Wanted};
use crate::llrs::gain::Aim;
use crate::model::acceptance::{Judge, Screen, Weights};
use crate::model::{Leveller, Pace, Search, latency};
use crate::params::{
    Evidence, EvidenceOptions, Levels, MinEvidence, PORT_BITS, Radii, Schedule, SearchPath, SingleErrors, Timing,
    check_llr_amplitude, magnitude_bits,
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::num::NonZeroU64;
use std::sync::Arc;

/// How a software decoder counts time and computes.
#[derive(Clone, Copy, clap::Args)]
pub struct Method {
    /// rtl models the hardware, and ideal is the paper's real-valued idealisation [default: rtl with an interval, a preset or a scheduler]
    #[arg(long)]
    pub timing: Option<Timing>,
    /// Queries per cycle, which implies --timing ideal [default: 4, as in the paper]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..))]
    pub alpha: Option<u64>,
    /// How to compute; the results are the same
    #[arg(long, default_value = "tuned")]
    pub path: SearchPath,
}

impl Method {
    /// The timing that was asked for, if any.
    pub fn timing(self) -> Option<Timing> {
        self.timing.or(self.alpha.map(|_| Timing::Ideal))
    }
}

/// Whose rules a model follows in its search and in what it rejects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rules {
    /// It searches further than the hardware could, and finds ties exactly.
    Software,
    Hardware,
    /// Those of the hardware, but with no look at whether a frame determines its word. Version 1 of the formats had these.
    Unscreened,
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
    /// What is kept of a quantised LLR, if not all of it.
    pub(crate) levels: Option<Levels>,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) max_flips: Option<usize>,
    /// A single error is looked for beside the core.
    pub(crate) finds_single_errors: bool,
    pub(crate) rules: Rules,
    /// Software may load other codes.
    pub(crate) is_programmable: bool,
    pub(crate) pace: Pace,
    /// `None` if no search is ever cut short.
    pub(crate) schedule: Option<Schedule>,
    pub(crate) path: SearchPath,
}

impl Options {
    /// Checks the settings for a decoder in software, as `fifogrand decode` does. The error names the conflict.
    ///
    /// With no options it is the best that we have. Options that describe hardware give the model of that hardware.
    pub fn decoding(&self, codes: impl Into<CodeSet>) -> Result<Decoding> {
        self.decoding_by(codes.into(), Method { timing: None, alpha: None, path: SearchPath::Tuned })
    }

    pub(crate) fn decoding_by(&self, codes: CodeSet, method: Method) -> Result<Decoding> {
        let decoding = match (method.timing(), self.describes_hardware()) {
            (None | Some(Timing::Rtl), true) => self.modelled(codes)?,
            (None, false) => self.unscheduled(codes, Rules::Software)?,
            (Some(Timing::Rtl), false) => self.unscheduled(codes, Rules::Hardware)?,
            (Some(timing @ Timing::Ideal), describes_hardware) => {
                let all = if describes_hardware { self.idealised(&codes) } else { self.clone() };
                let pace = Pace { timing, alpha: method.alpha.unwrap_or(Pace::PAPER.alpha) };
                let decoding = all.unscheduled(codes, Rules::Software)?;
                Decoding { pace, schedule: self.software_schedule(&decoding.codes, timing)?, ..decoding }
            }
        };
        Ok(Decoding { path: method.path, ..decoding })
    }

    /// The model of their hardware. It can show the evidence even if that hardware weighs none.
    pub(super) fn modelled(&self, codes: CodeSet) -> Result<Decoding> {
        if !self.evidence.evidence || !self.expanded(&codes).core.name().is_for_packets() {
            return Ok(self.hardware(codes)?.decoding);
        }
        let unweighed = Self { evidence: EvidenceOptions { evidence: false, ..self.evidence }, ..self.clone() };
        Ok(unweighed.hardware(codes)?.decoding.showing_evidence())
    }

    /// The decoding of options whose preset has been expanded, without their schedule.
    pub(super) fn unscheduled(&self, codes: CodeSet, rules: Rules) -> Result<Decoding> {
        let levels = self.level_bits.map(Levels::new).transpose()?;
        if let Some(bits) = levels.and(self.llr_bits) {
            ensure!(bits == PORT_BITS, "--llr-bits {bits} does not go with --level-bits, which takes the whole byte");
        }
        let quantiser = self.llr_bits.or(levels.map(|_| PORT_BITS)).map(Quantiser::new).transpose()?;
        let llr_amplitude = self.llr_amplitude.or(levels.map(|_| Levels::amplitude(&codes))).unwrap_or(1.0);
        check_llr_amplitude(llr_amplitude, quantiser.is_some())?;
        let evidence = self.evidence.resolve(&codes, self.flips, quantiser.is_some() && rules == Rules::Hardware)?;
        let (max_flips, is_programmable) = (self.flips.max_flips, self.link.programmable);
        let name = self.core.name_for(&codes);
        let finds_single_errors =
            self.single_errors.map_or(name != CoreName::Orbgrand, |choice| choice == SingleErrors::On);
        let least_evidence = evidence.and_then(|evidence| evidence.threshold(&codes.longest_of(0).code));
        let wanted = Wanted {
            interval: self.interval.filter(|_| rules == Rules::Hardware),
            least_evidence,
            finds_single_errors,
        };
        let core = self.core.fitted(&codes, wanted)?.resolve(&codes)?;
        // Such a core keeps the threshold by the number of its queries, and software only shows the evidence.
        let shown = evidence
            .filter(|_| self.evidence.evidence)
            .map(|evidence| Evidence { least: MinEvidence::Off, ..evidence });
        let evidence = if name.is_for_packets() { shown } else { evidence };
        Ok(Decoding {
            finds_single_errors,
            quantiser,
            llr_amplitude,
            levels,
            evidence,
            max_flips,
            rules,
            is_programmable,
            ..Decoding::new(codes, core)
        })
    }
}

impl Decoding {
    /// A core alone: on real-valued LLRs, with no time limit, and with no limit on evidence or flips. It must have been resolved for `codes`.
    pub fn new(codes: impl Into<CodeSet>, core: Core) -> Self {
        Self {
            codes: codes.into(),
            core,
            quantiser: None,
            llr_amplitude: 1.0,
            levels: None,
            evidence: None,
            max_flips: None,
            finds_single_errors: false,
            rules: Rules::Software,
            is_programmable: false,
            pace: Pace::RTL,
            schedule: None,
            path: SearchPath::Tuned,
        }
    }

    /// The same decoding with the hardware's cycles, and with no search that only software has.
    pub(crate) fn as_in_hardware(&self) -> Self {
        Self { pace: Pace::RTL, rules: Rules::Hardware, ..self.clone() }
    }

    /// The same decoder under the paper's [ideal timing](Timing::Ideal), with `alpha` queries in each cycle.
    pub fn with_ideal_timing(self, alpha: NonZeroU64) -> Self {
        Self { pace: Pace { timing: Timing::Ideal, alpha: alpha.get() }, rules: Rules::Software, ..self }
    }

    /// The same words and statuses, with their evidence.
    pub(crate) fn showing_evidence(self) -> Self {
        let unlimited =
            Evidence { step: None, least: MinEvidence::Off, is_shown: true, is_rounded: self.quantiser.is_some() };
        Self { evidence: Some(Evidence { is_shown: true, ..self.evidence.unwrap_or(unlimited) }), ..self }
    }

    /// Q, or `None` for real-valued LLRs.
    pub fn llr_bits(&self) -> Option<usize> {
        self.quantiser.map(Quantiser::bits)
    }

    /// The same decoding on real-valued LLRs.
    pub(crate) fn unquantised(&self) -> Self {
        Self { quantiser: None, levels: None, ..self.clone() }
    }

    /// The decoder of single frames. It has no time limit, since that depends on the frames around them.
    pub fn decoder(&self) -> Decoder {
        self.decoder_within(u64::MAX)
    }

    /// What decides which words of `code` are rejected.
    pub(super) fn judge(&self, code: &Code, first_rank: usize) -> Judge {
        let screen = match self.rules {
            Rules::Unscreened => Screen::Off,
            Rules::Software => Screen::Software,
            Rules::Hardware => Screen::Hardware(self.core.algorithm.erasures(code, first_rank)),
        };
        let evidence =
            (self.evidence, self.llr_bits().map_or(0, |bits| magnitude_bits(&self.codes, bits, self.levels)));
        let radii = Radii { is_programmable: self.is_programmable, finds_single_errors: self.finds_single_errors };
        let weights = Weights { radii, proves_nearest: self.core.algorithm.needs_no_ranking() && !code.is_long() };
        Judge::new(code, (screen, weights), evidence, self.max_flips)
    }

    /// A decoder that gives the same words if no search gets more than `cycles`, and that may be spared the rest.
    pub(crate) fn decoder_within(&self, cycles: u64) -> Decoder {
        let slowest = latency::ranker(self.codes.most(Member::searched_length).min(MAX_N));
        let limits = Limits { is_hardware: self.rules != Rules::Software, cycles };
        let has_finder = self.finds_single_errors && !self.core.algorithm.tries_every_position();
        let member_decoder = |member: &Member| {
            let code = (member.fits_a_core() && self.core.algorithm.guesser().is_none()).then(|| member.searched())?;
            Some(MemberDecoder {
                leveller: self.levels.map(|levels| Leveller::new(levels, member)),
                searcher: self.core.algorithm.model(&code, limits)?.finding_single_errors(has_finder),
                judge: self.judge(&code, slowest),
                search: Search::new(code.n()),
                delay: (slowest - latency::ranker(code.n())) as u64,
                code: Arc::new(code.into_owned()),
            })
        };
        let members = self.codes.members().iter().map(member_decoder).collect();
        let aim = |member| Some(Aim::new(member, self.quantiser?.full_scale(), self.llr_amplitude));
        let aims = self.codes.members().iter().filter_map(aim).collect();
        Decoder {
            codes: self.codes.clone(),
            members,
            packets: PacketDecoder {
                decoding: self.clone().into(),
                limits,
                first_rank: slowest,
                search: Search::default(),
            },
            quantiser: self.quantiser,
            aims,
            path: self.path,
            buffers: Default::default(),
        }
    }
}
