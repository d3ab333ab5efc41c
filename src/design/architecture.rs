//! The one description of a design, from which the manifest, the recorded command, the model and the RTL come.

use crate::cores::unrolled::UnrolledParams;
use crate::cores::{Core, Params, ScheduledCore};
use crate::params::{Cut, Interface, Link, Outlet, Pipeline, Schedule, ScheduleKind, Scheduler, Settings, Timing};
use anyhow::{Result, bail, ensure};
use serde_json::json;

/// Our own cores behind the scheduler.
#[derive(Clone, Debug)]
pub struct Scheduled {
    pub interface: Interface,
    pub core: ScheduledCore,
    pub scheduler: Scheduler,
    /// It has an AXI4-Lite port, through which software loads codes and timing.
    pub programmable: bool,
}

impl Scheduled {
    /// Whether the beats of a result follow the length of the code that software has loaded.
    pub fn has_set_beats(&self) -> bool {
        self.programmable && self.interface.outlet.cut.beats() > 1
    }

    /// P, or the largest that software may set.
    pub fn most_parallelism(&self) -> usize {
        if self.programmable { self.scheduler.fifo() + self.scheduler.rob() } else { self.scheduler.parallelism() }
    }

    /// I, or the shortest that software may set: one cycle for each pass of the output port.
    pub fn least_interval(&self) -> u64 {
        if self.programmable { self.scheduler.output_passes() as u64 } else { self.scheduler.interval() }
    }
}

/// The unrolled core, which is one pipeline and needs no scheduler.
#[derive(Clone, Debug)]
pub struct Unrolled {
    pub interface: Interface,
    pub core: UnrolledParams,
    pub pipeline: Pipeline,
}

/// The scheduler alone, with ports for the user's cores.
#[derive(Clone, Copy, Debug)]
pub struct ExternalCores {
    pub scheduler: Scheduler,
    pub data_bits: usize,
    pub result_bits: usize,
    pub outlet: Outlet,
}

#[derive(Clone, Debug)]
pub enum Architecture {
    Scheduled(Scheduled),
    Unrolled(Unrolled),
    External(ExternalCores),
}

/// An architecture that can be built. [`Design::new`] is the only way to make one, and it cannot be changed.
#[derive(Clone, Debug)]
pub struct Design(Architecture);

/// A design with our own cores, beside the parts that both such architectures have.
#[derive(Clone, Copy)]
pub struct DecoderDesign<'a> {
    pub design: &'a Design,
    pub interface: &'a Interface,
    pub core: Core,
}

impl Design {
    /// Checks the parts against each other. The error names the conflict.
    pub fn new(architecture: Architecture) -> Result<Self> {
        let design = Self(architecture);
        let schedule = design.schedule();
        if let Some(DecoderDesign { interface, core, .. }) = design.decoder() {
            interface.check_interval(schedule.interval())?;
            core.check_schedule(schedule, Timing::Rtl)?;
        }
        match &design.0 {
            Architecture::Scheduled(Scheduled { programmable: false, .. }) => {}
            Architecture::Scheduled(Scheduled { interface, .. }) => {
                interface.codes.plain("--programmable, whose registers hold one H,")?;
                ensure!(
                    !interface.outlet.message_only,
                    "--message-only does not apply with --programmable: a loaded H does not say where its message is"
                );
            }
            Architecture::Unrolled(Unrolled { interface, core, pipeline }) => ensure!(
                pipeline.timing == core.timing(interface.evidence.is_some()),
                "the schedule is that of a pipeline that differs in its evidence"
            ),
            Architecture::External(ExternalCores { data_bits, result_bits, outlet, .. }) => {
                // Results pass through replications, and Verilator's lint objects to those of over 8192 bits.
                for (option, bits, most) in [("data", data_bits, 65_536), ("result", result_bits, 8000)] {
                    ensure!((1..=most).contains(bits), "--{option}-bits {bits} is outside 1 to {most}");
                }
                outlet.check_interval(schedule.interval())?;
            }
        }
        Ok(design)
    }

    /// The design that has this core on this schedule.
    pub fn of_decoder(interface: Interface, core: Core, schedule: Schedule) -> Result<Self> {
        Self::new(match (core.under(Timing::Rtl).0, schedule.kind()) {
            (Params::Scheduled(core), ScheduleKind::Scheduler(scheduler)) => {
                Architecture::Scheduled(Scheduled { interface, core, scheduler, programmable: false })
            }
            (Params::Unrolled(core), ScheduleKind::Pipeline(pipeline)) => {
                Architecture::Unrolled(Unrolled { interface, core, pipeline })
            }
            _ => bail!("--core {} cannot run on the schedule {schedule}", core.name()),
        })
    }

    /// The same design with an AXI4-Lite port.
    pub fn programmable(&self) -> Result<Self> {
        match self.0.clone() {
            Architecture::Scheduled(design) => {
                Self::new(Architecture::Scheduled(Scheduled { programmable: true, ..design }))
            }
            Architecture::Unrolled(_) => bail!(
                "--programmable does not apply to --core unrolled: its H is fixed wiring, and its sizes follow from the code; use --core gcd"
            ),
            Architecture::External(_) => bail!("--programmable does not apply to --core external"),
        }
    }

    /// The same design, whose bundle also has an encoder with these ports.
    pub fn with_encoder(mut self, link: Link) -> Result<Self> {
        match &mut self.0 {
            Architecture::Scheduled(Scheduled { interface, .. })
            | Architecture::Unrolled(Unrolled { interface, .. }) => interface.encoder = Some(link),
            Architecture::External(_) => bail!("--encoder does not apply to --core external"),
        }
        Ok(self)
    }

    pub fn architecture(&self) -> &Architecture {
        &self.0
    }

    /// `None` if the cores are the user's.
    pub fn decoder(&self) -> Option<DecoderDesign<'_>> {
        let (interface, params) = match &self.0 {
            Architecture::Scheduled(design) => (&design.interface, Params::Scheduled(design.core)),
            Architecture::Unrolled(design) => (&design.interface, Params::Unrolled(design.core)),
            Architecture::External(_) => return None,
        };
        Some(DecoderDesign { design: self, interface, core: Core(params) })
    }

    pub fn is_programmable(&self) -> bool {
        matches!(&self.0, Architecture::Scheduled(design) if design.programmable)
    }

    pub fn schedule(&self) -> Schedule {
        match &self.0 {
            Architecture::Scheduled(Scheduled { scheduler, .. })
            | Architecture::External(ExternalCores { scheduler, .. }) => (*scheduler).into(),
            Architecture::Unrolled(design) => design.pipeline.into(),
        }
    }

    pub fn link(&self) -> Link {
        match &self.0 {
            Architecture::Scheduled(Scheduled { interface, .. })
            | Architecture::Unrolled(Unrolled { interface, .. }) => interface.link(),
            Architecture::External(design) => Link { input: Cut::whole(design.data_bits), outlet: design.outlet },
        }
    }

    /// Clock edges from the handshake of a word's last beat to that of its result's first.
    pub fn latency_cycles(&self) -> u64 {
        self.schedule().latency_cycles() + self.link().outlet.latency()
    }

    /// The results that wait at the output before a stalled sink stops the scheduler's clock.
    pub fn output_depth(&self) -> usize {
        let schedule = self.schedule();
        schedule.output_depth(match &self.0 {
            Architecture::Scheduled(design) => design.least_interval(),
            Architecture::Unrolled(_) | Architecture::External(_) => schedule.interval(),
        })
    }

    /// The fields of the manifest that are this architecture's own.
    pub fn settings(&self) -> Settings {
        let of_core =
            |params| [vec![("programmable", json!(self.is_programmable()))], Core(params).settings()].concat();
        match &self.0 {
            Architecture::Scheduled(design) => {
                design.interface.settings(of_core(Params::Scheduled(design.core)), vec![])
            }
            Architecture::Unrolled(Unrolled { interface, core, .. }) => {
                let stages = core.stages(interface.evidence.is_some());
                interface.settings(of_core(Params::Unrolled(*core)), vec![("stage_cycles", json!(stages))])
            }
            Architecture::External(ExternalCores { data_bits, result_bits, .. }) => {
                vec![("core", json!("external")), ("data_bits", json!(data_bits)), ("result_bits", json!(result_bits))]
            }
        }
    }

    /// The command-line options that recreate this design.
    pub fn options(&self) -> String {
        let schedule = self.schedule().options();
        let of_decoder = |interface: &Interface, params| {
            interface.options(&format!("{} {schedule}", Core(params).options()), self.is_programmable())
        };
        match &self.0 {
            Architecture::Scheduled(design) => of_decoder(&design.interface, Params::Scheduled(design.core)),
            Architecture::Unrolled(design) => of_decoder(&design.interface, Params::Unrolled(design.core)),
            Architecture::External(ExternalCores { data_bits, result_bits, outlet, .. }) => {
                let outlet = outlet.options(false);
                format!("--core external --data-bits {data_bits} --result-bits {result_bits} {schedule}{outlet}")
            }
        }
    }
}
