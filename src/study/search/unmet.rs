//! Finds out why nothing meets a requirement, by dropping its limits one at a time.

use super::requirement::{Limits, Room};
use super::{Design, Search};
use crate::cores::CoreOptions;
use crate::design::Options;
use crate::estimate::{Device, Estimate};
use anyhow::Result;

/// Why nothing meets a requirement.
#[derive(Debug)]
pub struct Unmet {
    /// The limit that binds.
    pub limit: &'static str,
    pub(super) why: String,
}

impl Unmet {
    pub fn reason(&self) -> String {
        format!("The {} limit binds: {}", self.limit, self.why)
    }
}

impl std::fmt::Display for Unmet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "nothing meets the requirement. {}", self.reason())
    }
}

impl std::error::Error for Unmet {}

fn sizes(estimate: &Estimate) -> String {
    let Estimate { luts, logic_cells, flip_flops, block_rams, .. } = estimate;
    let cells = if logic_cells == luts { String::new() } else { format!(" in {logic_cells} logic cells") };
    format!("about {luts} LUTs and {flip_flops} flip-flops{cells}, and {block_rams} block RAMs")
}

impl Search<'_> {
    fn lacking_room(&self, design: &Design) -> String {
        let room = self.limits.room;
        let mut most = Vec::from_iter(room.luts.map(|luts| format!("--luts allows {luts}")));
        most.extend(room.device.zip(room.on_device()).map(|(device, [cells, flip_flops, block_rams])| {
            format!("{device} has room for {cells} logic cells, {flip_flops} flip-flops and {block_rams} block RAMs")
        }));
        format!(
            "the smallest design that meets the rest takes {}, and {}",
            sizes(&design.estimate),
            most.join(", and ")
        )
    }

    /// The first limit without which something would do.
    fn binding(&mut self, limits: Limits) -> Result<Unmet> {
        let (chip, room) = (limits.chip, Room::default());
        let has_room = limits.room.luts.is_some() || chip.is_some();
        let relaxed = [
            ("area", has_room.then_some(Limits { room, ..limits })),
            ("latency", limits.latency.map(|_| Limits { latency: None, ..limits })),
            ("clock", chip.map(|_| Limits { chip: None, ..limits })),
            ("throughput", limits.interval.map(|_| Limits { interval: None, ..limits })),
            ("clock", chip.map(|_| Limits { chip: None, room, ..limits })),
            ("area", has_room.then_some(Limits { room, interval: None, latency: None, ..limits })),
        ];
        for (limit, limits) in relaxed.into_iter().filter_map(|(limit, limits)| Some((limit, limits?))) {
            let designs = self.explore(limits, &|_| ())?;
            let Some(smallest) = designs.first() else { continue };
            let each =
                |figure: fn(&Self, &Design) -> f64| Vec::from_iter(designs.iter().map(|design| figure(self, design)));
            let why = match limit {
                "area" => self.lacking_room(smallest),
                "latency" => {
                    let shortest = each(Self::latency_us).into_iter().fold(f64::MAX, f64::min);
                    format!("a design with a latency of {shortest:.3} us meets the rest")
                }
                "throughput" => {
                    let fastest = each(Self::throughput_mbps).into_iter().fold(0.0, f64::max);
                    format!("a design with {fastest:.1} Mb/s meets the rest")
                }
                _ => {
                    let fastest = chip.and_then(|chip: Device| chip.each_grade().pop()).expect("there is a chip");
                    let clock_mhz = smallest.estimate.on(fastest).clock_mhz;
                    format!("the smallest design that meets the rest reaches about {clock_mhz} MHz on {fastest}")
                }
            };
            return Ok(Unmet { limit, why });
        }
        if let Some(loss_db) = limits.loss_db
            && let Some(best) = self.least_lossy(loss_db)?.first()
        {
            let loss = self.loss(best)?.map_or("more".into(), |(_, loss_db)| format!("{loss_db:.2} dB"));
            return Ok(Unmet { limit: "loss", why: format!("the best design that meets the rest loses {loss}") });
        }
        let limit = match self.explorer.meter.terminations {
            Some(_) => "termination rate",
            None if limits.interval.is_some() => "throughput",
            None if limits.latency.is_some() => "latency",
            None => "loss",
        };
        Ok(Unmet { limit, why: "no design meets it, even if any one of the others is dropped".into() })
    }

    /// What meets the requirement if the user's choice of a core and of a scheduler is left out.
    fn unbound(&mut self, limits: Limits) -> Result<Option<Design>> {
        let own = self.explorer.space.fixed.clone();
        let (preset, interval, [fifo, rob, decoders, parallelism]) = (None, None, [None; 4]);
        let free =
            Options { preset, core: CoreOptions::default(), fifo, rob, decoders, parallelism, interval, ..own.clone() };
        if free == own || own.core.soft_output {
            return Ok(None);
        }
        self.explorer.space.fixed = free;
        let designs = self.explore(limits, &|_| ());
        self.explorer.space.fixed = own;
        Ok(designs?.into_iter().next())
    }

    /// Names the limit that binds. If the user's own options stand in the way, it also names a design without them, with this loss.
    pub(super) fn explain(&mut self, loss_db: Option<f64>) -> Result<Unmet> {
        let mut unmet = self.binding(self.limits)?;
        if let Some(design) = self.unbound(Limits { loss_db, ..self.limits })? {
            unmet.why += &format!(". Other options than yours meet it all: {}", self.command(&design));
        }
        Ok(unmet)
    }
}
