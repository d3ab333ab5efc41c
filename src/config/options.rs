//! The options and presets that a whole decoder comes from.

use super::{
    CoreKind, CoreOptions, Evidence, EvidenceOptions, GcdParams, Hardware, LinkOptions, Outlet, Params, Schedule,
    Timing, one_more,
};
use crate::code::Code;
use anyhow::{Result, bail, ensure};
use clap::builder::TypedValueParser;

pub fn check_llr_bits(bits: usize) -> Result<()> {
    ensure!((2..=8).contains(&bits), "--llr-bits {bits} is outside 2 to 8");
    Ok(())
}

/// A named hardware configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Preset {
    /// The paper's: one ORBGRAND core, F = R = P = 4, here at I = 1000
    Paper,
    /// The fastest that loses nothing against unconstrained ORBGRAND on the paper's code
    Fast,
}

/// Parses `--preset`. `line` counts as `fast` there, and sets a flag of its own.
pub fn preset_parser() -> impl TypedValueParser<Value = Preset> {
    one_more("line", "The unrolled core, with a whole word in every cycle", Preset::Fast)
}

/// The settings of a decoder. Each one that is `None` comes from the preset, or takes its default.
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct Options {
    /// A named hardware configuration, which other options override
    #[arg(long, value_parser = preset_parser())]
    pub preset: Option<Preset>,
    /// Selects `--preset line` in place of `preset`.
    #[arg(long = "preset-is-line", hide = true, default_value_if("preset", "line", "true"))]
    pub line: bool,
    /// The core's own settings.
    #[command(flatten)]
    pub core: CoreOptions,
    /// Words in the input FIFO [default: 4]
    #[arg(long, value_name = "F")]
    pub fifo: Option<usize>,
    /// Slots in the re-order buffer [default: 4, or D if larger]
    #[arg(long, value_name = "R")]
    pub rob: Option<usize>,
    /// Number of cores [default: 1]
    #[arg(long, value_name = "D")]
    pub decoders: Option<usize>,
    /// Latency in intervals [default: the larger of F and R]
    #[arg(long, value_name = "P")]
    pub parallelism: Option<usize>,
    /// Cycles from one word to the next [default: 1000 in hardware, or the beats of a word if unrolled; unconstrained in software]
    #[arg(long, value_name = "I")]
    pub interval: Option<u64>,
    /// Bits per LLR [default: 5 in hardware, real-valued in software]
    #[arg(long, value_name = "Q")]
    pub llr_bits: Option<usize>,
    /// LLRs in one input beat, up to n [default: 8]
    #[arg(long, value_name = "W")]
    pub llrs_per_beat: Option<usize>,
    /// Whether the results carry evidence.
    #[command(flatten)]
    pub evidence: EvidenceOptions,
    /// What the stream ports carry.
    #[arg(skip)]
    pub link: LinkOptions,
}

impl Options {
    /// The options that `preset` stands for.
    pub fn preset(preset: Preset) -> Self {
        Self { preset: Some(preset), ..Self::default() }
    }

    /// The options that `--preset line` stands for: the unrolled core, with a whole word in every cycle.
    pub fn line() -> Self {
        Self { line: true, ..Self::default() }
    }

    /// These options, with the preset's values in place of those that are not set.
    pub(crate) fn expanded(&self, n: usize) -> Self {
        let (core, [fifo, rob, decoders, parallelism], interval) = match self.preset {
            _ if self.line => (CoreKind::Gcd, [4, 4, 1, 4], 1),
            None => return self.clone(),
            Some(Preset::Paper) => (CoreKind::Orbgrand, [4, 4, 1, 4], 1000),
            Some(Preset::Fast) => (CoreKind::Gcd, [6, 8, 2, 8], 19),
        };
        let mut all = self.clone();
        all.core.unrolled |= self.line && self.core.core.is_none();
        if !all.core.unrolled {
            all.core.core.get_or_insert(core);
            let (fifo, rob) = (*all.fifo.get_or_insert(fifo), *all.rob.get_or_insert(rob));
            all.decoders.get_or_insert(decoders);
            all.parallelism.get_or_insert(parallelism.min(fifo.saturating_add(rob)));
        }
        all.interval.get_or_insert(interval);
        all.llr_bits.get_or_insert(5);
        // A preset keeps its interval on a longer code by taking wider beats.
        all.llrs_per_beat.get_or_insert(Self::beat_for(n, interval));
        all
    }

    /// The narrowest beat, a power of two from 8 or else n, that brings a word in within `interval`.
    pub(crate) fn beat_for(n: usize, interval: u64) -> usize {
        n.div_ceil(interval as usize).next_power_of_two().max(8).min(n)
    }

    /// The scheduler, at `interval` if the options give none.
    pub(crate) fn schedule_or(&self, interval: u64) -> Result<Schedule> {
        let decoders = self.decoders.unwrap_or(1);
        let (fifo, rob) = (self.fifo.unwrap_or(4), self.rob.unwrap_or(decoders.clamp(4, 64)));
        Schedule::new(fifo, rob, decoders, self.parallelism.unwrap_or(fifo.max(rob)), self.interval.unwrap_or(interval))
    }

    /// The scheduler of a software run, which is unconstrained without an interval or a preset.
    pub(crate) fn software_schedule(&self, code: &Code, timing: Timing) -> Result<Option<Schedule>> {
        let all = self.expanded(code.n());
        if all.core.unrolled && all.interval.is_some() {
            ensure!(timing == Timing::Rtl, "--timing ideal does not apply to --core unrolled, which has only its own");
            return Ok(Some(self.hardware(code.clone())?.schedule));
        }
        let schedule = all.schedule_or(1)?;
        if all.interval.is_some() && timing == Timing::Rtl {
            self.hardware(code.clone())?;
        }
        Ok(all.interval.map(|_| schedule))
    }

    /// For a software run: says so if a scheduler is described but never used, for want of an interval.
    pub(crate) fn warning(&self) -> Option<String> {
        let is_described = [self.fifo, self.rob, self.decoders, self.parallelism] != [None; 4];
        (is_described && self.preset.is_none() && !self.line && self.interval.is_none()).then(|| {
            "without --interval the decoder is unconstrained, and the scheduler's options have no effect".into()
        })
    }

    /// `timing`, or the default: `rtl` with a preset or an unrolled core at an interval, and otherwise `ideal`.
    pub(crate) fn timing_or(&self, timing: Option<Timing>) -> Timing {
        timing.unwrap_or(if self.preset.is_some() || self.line || self.core.unrolled && self.interval.is_some() {
            Timing::Rtl
        } else {
            Timing::Ideal
        })
    }

    /// A result is the word or the message, and above its last byte any soft output.
    fn outlet(&self, code: &Code, is_soft: bool) -> Result<Outlet> {
        let computed = self.link.message_only && !code.is_systematic();
        ensure!(
            !(computed && is_soft),
            "--message-only with --soft-output needs a systematic code: here a message bit is a sum of positions, and has no LLR"
        );
        let bits = if self.link.message_only { code.k() } else { code.n() };
        self.link.outlet(if is_soft { bits.next_multiple_of(8) + 8 * bits } else { bits }, computed)
    }

    /// Checks the settings for `code`. The error names the conflict.
    pub fn hardware(&self, code: Code) -> Result<Hardware> {
        let (n, all) = (code.n(), self.expanded(code.n()));
        let core = all.core.resolve(&code)?;
        let usual_beat =
            all.interval.filter(|_| all.core.unrolled).map_or(n.min(8), |cycles| Self::beat_for(n, cycles.max(1)));
        let (llr_bits, llrs_per_beat) = (all.llr_bits.unwrap_or(5), all.llrs_per_beat.unwrap_or(usual_beat));
        check_llr_bits(llr_bits)?;
        ensure!((1..=n).contains(&llrs_per_beat), "--llrs-per-beat {llrs_per_beat} is outside 1 to n = {n}");
        let (beats, outlet) = (n.div_ceil(llrs_per_beat), self.outlet(&code, core.is_soft())?);
        let schedule = match core.unrolled() {
            Some(params) => {
                ensure!(
                    [all.fifo, all.rob, all.decoders, all.parallelism] == [None; 4],
                    "--fifo, --rob, --decoders and --parallelism do not apply to --core unrolled: it is one pipeline with no scheduler"
                );
                let interval = all.interval.unwrap_or(beats.max(outlet.cut.beats()) as u64);
                Schedule::pipelined(params.pipeline(all.evidence.is_on()), interval)?
            }
            None => all.schedule_or(1000)?,
        };
        let interval = schedule.interval();
        ensure!(
            interval >= beats as u64,
            "--interval {interval} is less than the {beats} beats of a word at --llrs-per-beat {llrs_per_beat} (I >= ceil(n/W))"
        );
        outlet.check_interval(interval)?;
        if let Params::Gcd(GcdParams { depth: None, .. }) = core.0 {
            bail!("--max-guesses 0 (no limit) is for software only: the hardware needs a limit");
        }
        let evidence = all.evidence.resolve(Some(llr_bits))?.map(Evidence::in_hardware).transpose()?;
        Ok(Hardware {
            code,
            core,
            schedule,
            llr_bits,
            llrs_per_beat,
            evidence,
            outlet,
            programmable: false,
            encoder: None,
        })
    }
}
