//! Chooses the smallest decoder that meets a requirement, or names the limit that stands in the way.

mod explorer;
mod meter;
pub mod requirement;
mod space;
mod unmet;

use super::trial::{Trial, has_guarded_packets};
use crate::code::CodeSet;
use crate::design::Options;
use anyhow::{Result, ensure};
pub use explorer::Design;
use explorer::Explorer;
use meter::Meter;
use requirement::{DEFAULT_LOSS_DB, Limits, Requirement, message_bits};
use space::Space;
pub use unmet::Unmet;

/// The losses that are tried in turn if the default is out of reach, and how often the last gap is then halved.
const LARGER_LOSSES_DB: [f64; 6] = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
const HALVINGS: usize = 2;

/// What `size` may add to a requirement.
#[derive(Clone, Copy)]
pub struct Extras {
    /// The highest share of terminated searches, and the Eb/N0 of that if it is not the bound's.
    pub terminations: Option<(f64, Option<f64>)>,
    /// The frames on which each design is tried, in place of as many as it takes.
    pub frames: Option<u64>,
    pub most_decoders: usize,
    /// Designs are of interest up to this multiple of the smallest.
    pub reach: f64,
}

impl Default for Extras {
    fn default() -> Self {
        Self { terminations: None, frames: None, most_decoders: 8, reach: 1.0 }
    }
}

/// The designs that meet a requirement, the one to build first.
pub struct Ranking {
    pub designs: Vec<Design>,
    /// No loss was given, and none of them keeps the default.
    pub misses_default_loss: bool,
}

pub struct Search<'a> {
    explorer: Explorer<'a>,
    limits: Limits,
    /// Hears how far the search has come.
    say: &'a (dyn Fn(&str) + Sync),
}

impl<'a> Search<'a> {
    /// What is set in `fixed` stays.
    pub fn new(
        (codes, fixed): (&'a CodeSet, Options),
        (requirement, extras): (Requirement, Extras),
        seed: u64,
        say: &'a (dyn Fn(&str) + Sync),
    ) -> Result<Self> {
        // The user's options must make sense by themselves, since the search passes over any design that it cannot build.
        fixed.hardware(codes)?;
        ensure!(
            extras.terminations.is_none_or(|(rate, _)| (0.0..=1.0).contains(&rate)),
            "--termination-rate is outside 0 to 1"
        );
        let Extras { terminations, frames, most_decoders, reach } = extras;
        let (trial, limits) = (
            Trial {
                codes,
                channel: requirement.channel.unwrap_or_default(),
                seed,
                counts_lost: has_guarded_packets(codes, &fixed),
            },
            requirement.limits(message_bits(codes))?,
        );
        let meter =
            Meter { trial, bler: requirement.bler(), terminations, frames, bound_db: None, known: Default::default() };
        let space = Space { codes, fixed, most_decoders };
        let explorer = Explorer {
            space,
            meter,
            target: requirement.target(),
            reach,
            estimates: Default::default(),
            has_missed_clock: false,
        };
        Ok(Self { explorer, limits, say })
    }

    pub fn trial(&self) -> &Trial<'a> {
        &self.explorer.meter.trial
    }

    /// Message bits in a microsecond.
    pub fn throughput_mbps(&self, design: &Design) -> f64 {
        let bits = message_bits(self.explorer.space.codes) as f64;
        bits * self.explorer.target.clock_mhz / design.hardware.schedule().interval() as f64
    }

    pub fn latency_us(&self, design: &Design) -> f64 {
        design.hardware.latency_cycles() as f64 / self.explorer.target.clock_mhz
    }

    /// The Eb/N0 at which `design` has the block error rate of the requirement, and its loss there, as the model has them.
    pub fn loss(&mut self, design: &Design) -> Result<Option<(f64, f64)>> {
        self.explorer.meter.loss(&design.hardware, design.rates.bler.and(design.rates.ebn0_db))
    }

    /// A device that names no speed grade stands for the slowest on which anything will do.
    fn explore(&mut self, limits: Limits, say: &dyn Fn(&str)) -> Result<Vec<Design>> {
        let chips = limits.chip.map_or(vec![None], |chip| chip.each_grade().into_iter().map(Some).collect());
        for (number, chip) in chips.into_iter().enumerate() {
            if let Some(chip) = chip.filter(|_| number > 0) {
                say(&format!("nothing reaches the clock on that speed grade, so {chip} is tried"));
            }
            let designs = self.explorer.explore(&Limits { chip, ..limits }, say)?;
            if !designs.is_empty() || !self.explorer.has_missed_clock {
                return Ok(designs);
            }
        }
        Ok(vec![])
    }

    fn with_loss(&mut self, loss_db: Option<f64>) -> Result<Vec<Design>> {
        self.explore(Limits { loss_db, ..self.limits }, &|_| ())
    }

    /// The designs with about the least loss that any design within the other limits has, which is above `missed`.
    fn least_lossy(&mut self, mut missed: f64) -> Result<Vec<Design>> {
        if self.with_loss(None)?.is_empty() {
            return Ok(vec![]);
        }
        (self.say)(&format!("nothing within the other limits loses only {missed} dB, so the least loss is looked for"));
        for mut met in LARGER_LOSSES_DB.into_iter().filter(move |&loss_db| loss_db > missed) {
            let mut designs = self.with_loss(Some(met))?;
            if designs.is_empty() {
                missed = met;
                continue;
            }
            for _ in 0..HALVINGS {
                let middle = (missed.max(0.0) + met) / 2.0;
                match self.with_loss(Some(middle))? {
                    better if better.is_empty() => missed = middle,
                    better => (met, designs) = (middle, better),
                }
            }
            return Ok(designs);
        }
        Ok(vec![])
    }

    /// The error is an [`Unmet`] if nothing meets the requirement.
    pub fn run(&mut self) -> Result<Ranking> {
        if self.limits.interval == Some(0) {
            let most = message_bits(self.explorer.space.codes) as f64 * self.explorer.target.clock_mhz;
            let why = format!("one word in every cycle is only {most} Mb/s at this clock");
            return Err(Unmet { limit: "throughput", why }.into());
        }
        let Meter { terminations, bler, .. } = self.explorer.meter;
        let has_default_loss =
            self.limits.loss_db.is_none() && terminations.is_none() && self.explorer.space.fixed.preset.is_none();
        let loss_db = self.limits.loss_db.or(has_default_loss.then_some(DEFAULT_LOSS_DB));
        if loss_db.is_some() {
            let bound = self.explorer.meter.bound()?;
            (self.say)(&match self.trial().counts_lost {
                true => format!("the best decoder loses a share of {bler} of these packets at {bound:.2} dB"),
                false => format!("the bound on maximum likelihood has a block error rate of {bler} at {bound:.2} dB"),
            });
        }
        let mut designs = self.explore(Limits { loss_db, ..self.limits }, self.say)?;
        let misses_default_loss = designs.is_empty() && has_default_loss;
        if misses_default_loss {
            designs = self.least_lossy(DEFAULT_LOSS_DB)?;
        }
        if designs.is_empty() {
            (self.say)("looking for the limit that binds");
            return Err(self.explain(loss_db)?.into());
        }
        Ok(Ranking { designs, misses_default_loss })
    }

    /// The command that builds `design`.
    pub fn command(&self, design: &Design) -> String {
        let clock_mhz = self.explorer.target.clock_mhz;
        format!("fifogrand generate {} --clock-mhz {clock_mhz} --out rtl_out", design.hardware.arguments())
    }
}
