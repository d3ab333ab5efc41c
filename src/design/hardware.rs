//! A decoder that can be built. The manifest, the recorded command, the model and the RTL all come from it.

use super::options::DEFAULT_INTERVAL;
use super::{Decoding, Options, Rules, presets};
use crate::base::arguments::recorded;
use crate::code::{Code, CodeSet};
use crate::cores::{Circuit, Core};
use crate::hdl::Module;
use crate::model::port_model::PortModel;
use crate::params::{
    EncoderHardware, EncoderOptions, EvidenceOptions, Interface, LinkOptions, Pipeline, Schedule, Scheduled,
    SingleErrors, Streams, Timing,
};
use crate::rtl;
use anyhow::{Result, ensure};

/// A decoder that can be built.
#[derive(Clone, Debug)]
pub struct Hardware {
    options: Options,
    /// It has a schedule.
    pub(super) decoding: Decoding,
    pub(crate) interface: Interface,
    /// The encoder that the decoder's bundle also has.
    encoder: Option<EncoderHardware>,
}

impl Options {
    /// Checks the settings for a decoder in hardware that takes all of `codes`. The error names the conflict.
    pub fn hardware(&self, codes: impl Into<CodeSet>) -> Result<Hardware> {
        let codes = codes.into();
        let all = Self { preset: None, ..self.expanded(&codes) };
        let mut all = all.over(&presets::plain(all.core.name()));
        if !all.core.name().is_for_packets() {
            codes.check_cores_take(&format!("--core {} in hardware", all.core.name()))?;
        }
        let mut decoding = all.unscheduled(codes, Rules::Hardware)?;
        let interface = all.interface(&decoding)?;
        let schedule = all.hardware_schedule(&decoding.core, &interface)?;
        interface.check_interval(schedule.interval())?;
        decoding.schedule = Some(schedule);

        all.core = decoding.core.options();
        (all.llr_bits, all.llr_amplitude) = (decoding.llr_bits(), Some(decoding.llr_amplitude));
        all.single_errors = Some(if decoding.finds_single_errors { SingleErrors::On } else { SingleErrors::Off });
        all.llrs_per_beat = Some(interface.llrs_per_beat);
        all.evidence = EvidenceOptions::of(decoding.evidence);
        all.link.output_bits = Some(interface.outlet.cut.per_beat);
        Ok(Hardware { options: all.with_schedule(schedule), decoding, interface, encoder: None })
    }

    fn hardware_schedule(&self, core: &Core, interface: &Interface) -> Result<Schedule> {
        let Circuit::Pipeline(pipeline) = core.algorithm.circuit()? else {
            let ample = DEFAULT_INTERVAL.max(self.least_interval(&interface.codes)).max(core.least_interval());
            let scheduler = self.scheduler_or(ample)?;
            return core.check_head_start(scheduler).map(|()| scheduler.into());
        };
        if self.describes_scheduler() {
            core.name().check_scheduler()?;
        }
        let beats = interface.beats().max(interface.outlet.cut.beats());
        let (timing, least) = (pipeline.timing(interface.evidence.is_some()), pipeline.least_interval());
        let pipeline = Pipeline::new(timing, self.interval.unwrap_or(least.max(beats as u64)))?;
        ensure!(
            pipeline.interval() >= least,
            "--interval {} is less than the {least} cycles that --core {} needs for the LLRs or the guesses of a word",
            pipeline.interval(),
            core.name()
        );
        Ok(Schedule::Pipeline(pipeline))
    }
}

impl Hardware {
    /// The options that give this decoder again, with nothing left to a preset or a default.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The arguments with which `fifogrand generate` builds this decoder, and its encoder if it has one.
    pub fn arguments(&self) -> String {
        let encoder = self.encoder.as_ref().map(|encoder| format!(" --encoder {}", recorded(&encoder.options())));
        format!("{} {}{}", self.codes().options(), recorded(&self.options), encoder.unwrap_or_default())
    }

    /// The same decoder, whose [`Bundle`](crate::Bundle) also has the matching encoder, with the same tag and bit order.
    pub fn with_encoder(self, options: EncoderOptions) -> Result<Self> {
        let LinkOptions { tag_bits, msb_first, .. } = self.options.link;
        let encoder = EncoderOptions { tag_bits, msb_first, ..options }.hardware(self.codes())?;
        Ok(Self { encoder: Some(encoder), ..self })
    }

    /// That encoder.
    pub fn encoder(&self) -> Option<&EncoderHardware> {
        self.encoder.as_ref()
    }

    /// The code. Of a set it is the first, at its longest and without any repeats and filler bits.
    pub fn code(&self) -> &Code {
        self.interface.code()
    }

    /// Every code that it decodes.
    pub fn codes(&self) -> &CodeSet {
        &self.interface.codes
    }

    /// What decides its words, from which its model is made.
    pub fn decoding(&self) -> &Decoding {
        &self.decoding
    }

    /// The scheduler, or the pipeline.
    pub fn schedule(&self) -> Schedule {
        self.decoding.schedule.expect("hardware has a schedule")
    }

    /// Q: the bits of an LLR that the port takes. It saturates a byte to those.
    pub fn llr_bits(&self) -> usize {
        self.interface.llr_bits
    }

    /// Where the LLR of a noiseless symbol should lie, as a share of full scale.
    pub fn llr_amplitude(&self) -> f64 {
        self.interface.llr_amplitude
    }

    /// The input beats of the longest word.
    pub fn beats(&self) -> usize {
        self.interface.beats()
    }

    /// The output beats of the longest result.
    pub fn output_beats(&self) -> usize {
        self.interface.outlet.cut.beats()
    }

    /// Clock edges from the handshake of a word's last beat to that of its result's first.
    ///
    /// It is the schedule's, and one more where a result has several beats or a message has to be computed.
    pub fn latency_cycles(&self) -> u64 {
        self.streams().latency_cycles()
    }

    pub(crate) fn streams(&self) -> Streams {
        match self.schedule() {
            Schedule::Scheduler(scheduler) => Streams {
                head_start: self.decoding.core.head_start(Timing::Rtl),
                ..Scheduled { interface: self.interface.clone(), scheduler }.streams()
            },
            pipeline => Streams::new(self.interface.link(), pipeline, pipeline.interval()),
        }
    }

    /// The top level of its RTL.
    pub(crate) fn top(&self) -> Module {
        match (self.decoding.core.algorithm.circuit(), self.schedule()) {
            (Ok(Circuit::Scheduled(block)), Schedule::Scheduler(scheduler)) => {
                rtl::decoder(&Scheduled { interface: self.interface.clone(), scheduler }, block)
            }
            (Ok(Circuit::Pipeline(core)), Schedule::Pipeline(pipeline)) => core.top(&self.interface, pipeline),
            _ => unreachable!("the schedule was made for the circuit"),
        }
    }

    /// Its golden model at the ports, in the first cycle after a reset.
    pub(crate) fn port_model(&self) -> PortModel {
        let mut decoder = self.decoding.decoder();
        PortModel::decoder(&self.interface, self.streams(), move |member, llrs| decoder.search(member, llrs).clone())
    }
}
