//! Tells, by short simulations of the model, whether a decoder suits its code, and what would do better.

use super::trial::{Crossing, FINE, Trial, WORK, crossing, run};
use super::{Stop, Tally};
use crate::channel::{ChannelKind, Quantiser};
use crate::design::{Decoding, Options, PresetName};
use crate::params::Schedule;
use anyhow::Result;

/// A larger loss gets a warning.
const MOST_LOSS_DB: f64 = 1.5;

/// What `generate` says of a design. A figure is `None` if it could not be measured.
#[derive(Default)]
pub struct Finding {
    pub operating_point_db: Option<f64>,
    pub loss_db: Option<f64>,
    pub warning: Option<String>,
}

fn percent(tally: &Tally) -> String {
    match 100.0 * tally.bler() {
        0.0 => format!("none of {}", tally.frames),
        share @ ..0.095 => format!("{share:.2}%"),
        share @ ..9.5 => format!("{share:.1}%"),
        share => format!("{share:.0}%"),
    }
}

impl Trial<'_> {
    fn rival(&self) -> &'static str {
        if self.counts_lost { self.reference().0 } else { "maximum likelihood" }
    }

    /// Other decoders that may do better than `decoding`, each with the options that give it. The smallest change is first.
    fn cures(&self, decoding: &Decoding, tally: &Tally) -> Result<Vec<(String, Decoding)>> {
        let mut cures = vec![];
        let linear_bits = decoding.llr_bits().filter(|_| decoding.levels.is_none());
        if linear_bits.is_some_and(|bits| bits < 5) {
            cures.push(("--llr-bits 5".into(), Decoding { quantiser: Some(Quantiser::new(5)?), ..decoding.clone() }));
        }
        if linear_bits.is_some() && decoding.llr_amplitude < 0.25 {
            cures.push(("--llr-amplitude 0.5".into(), Decoding { llr_amplitude: 0.5, ..decoding.clone() }));
        }
        // With very few levels, or in a fade, too many values round to 0.
        if linear_bits.is_some_and(|bits| bits == 2 || self.channel == ChannelKind::Rayleigh)
            && decoding.llr_amplitude < 2.0
        {
            cures.push(("--llr-amplitude 4".into(), Decoding { llr_amplitude: 4.0, ..decoding.clone() }));
        }
        let scheduler = decoding.schedule.and_then(|schedule| schedule.scheduler());
        if let Some(old) = scheduler.filter(|_| tally.terminated_due + tally.terminated_overflow > 0) {
            let interval = old.interval().saturating_mul(8);
            let longer = Schedule::new(old.fifo(), old.rob(), old.decoders(), old.parallelism(), interval);
            cures.extend(
                longer.map(|new| {
                    (format!("--interval {interval}"), Decoding { schedule: Some(new), ..decoding.clone() })
                }),
            );
        }
        // Software takes some sets for which there is no hardware.
        let Ok(near_ml) = Options::from(PresetName::NearMl).hardware(self.codes.clone()) else { return Ok(cures) };
        let interval = near_ml.schedule().interval();
        cures.push((format!("only --preset near-ml (one word in {interval} cycles)"), near_ml.decoding().clone()));
        Ok(cures)
    }

    /// Says what `decoding` did at `ebn0_db`, and which cures have under half of its errors there.
    fn advice(&self, decoding: &Decoding, ebn0_db: f64, tally: &Tally) -> Result<String> {
        let mut text = format!("at {ebn0_db} dB it gets {} of the words wrong", percent(tally));
        let cut_short = tally.terminated_due + tally.terminated_overflow;
        if 2 * cut_short >= tally.frame_errors {
            text += ", mostly in searches that run out of time";
        }
        let stop = Stop { frames: ((20.0 / tally.bler()) as u64).clamp(2000, 30_000), frame_errors: Some(50) };
        let mut found = String::new();
        for (options, cure) in self.cures(decoding, tally)? {
            match run(&self.experiment(&cure, WORK / 2), ebn0_db, stop)? {
                Some(cured) if cured.bler() < tally.bler() / 2.0 => {
                    found += &format!("; with {options}, {}", percent(&cured))
                }
                _ => {}
            }
        }
        Ok(text + if found.is_empty() { "; try --core osd with a long --interval" } else { &found })
    }

    /// The loss of `decoding` against the bound on maximum likelihood, at a BLER of 1%.
    pub fn loss(&self, decoding: &Decoding) -> Result<Finding> {
        let clean = self.clean_db();
        let ours = match crossing(&self.experiment(decoding, WORK), clean)? {
            Crossing::At(ebn0_db) => ebn0_db,
            Crossing::Never => f64::INFINITY,
            Crossing::Below(_) => return Ok(Finding::default()),
        };
        let (best, is_exact) = match crossing(&self.bound(WORK)?, ours.min(clean).ceil())? {
            Crossing::At(ebn0_db) => (ebn0_db, ours.is_finite()),
            Crossing::Below(ebn0_db) => (ebn0_db, false),
            Crossing::Never => (f64::INFINITY, false),
        };
        let rounded = |decibels: f64| (decibels * 10.0).round() / 10.0 + 0.0;
        let loss = rounded(ours - best);
        let mut finding = Finding {
            operating_point_db: ours.is_finite().then(|| rounded(ours)),
            loss_db: is_exact.then_some(loss),
            warning: None,
        };
        if loss > MOST_LOSS_DB {
            let size = match (is_exact, ours.is_finite()) {
                (true, _) => format!("{loss} dB"),
                (false, true) => format!("at least {loss} dB"),
                (false, false) => "over 20 dB".into(),
            };
            let ebn0_db = rounded(best + 0.5);
            let tally = run(&self.experiment(decoding, WORK), ebn0_db, FINE)?;
            let advice = tally.map(|tally| self.advice(decoding, ebn0_db, &tally)).transpose()?;
            let advice = advice.unwrap_or_else(|| "try --preset near-ml".into());
            finding.warning = Some(format!("this design loses {size} against {}: {advice}", self.rival()));
        }
        Ok(finding)
    }

    /// A warning if the best decoder clearly beats `tally`, which `decoding` gave at `ebn0_db`, with [`MOST_LOSS_DB`] less.
    pub fn warning_at(&self, decoding: &Decoding, ebn0_db: f64, tally: &Tally) -> Result<Option<String>> {
        let best = self.best()?;
        if (&decoding.core, decoding.schedule, decoding.quantiser) == (&best.core, None, None) {
            return Ok(None);
        }
        let stop = Stop { frames: ((60.0 / tally.bler()) as u64).min(30_000), frame_errors: Some(60) };
        let theirs = run(&self.experiment(&best, WORK), ebn0_db - MOST_LOSS_DB, stop)?;
        if theirs.is_none_or(|theirs| theirs.bler_interval().1 >= tally.bler_interval().0) {
            return Ok(None);
        }
        let advice = self.advice(decoding, ebn0_db, tally)?;
        Ok(Some(format!("this decoder loses over {MOST_LOSS_DB} dB against {}: {advice}", self.rival())))
    }
}
