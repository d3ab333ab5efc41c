//! How the evidence of the decoded codewords is spread, from which the rates at any threshold follow.

use super::plot::{Axis, BLACK_INDEX, Plot, Series};
use super::results::{Results, label, schedule_fields};
use crate::base::fields::Fields;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::BTreeMap;
use std::ops::{AddAssign, RangeInclusive};

/// For each whole number of bits, rounded down: the codewords with that evidence that were right, and wrong.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spectrum(BTreeMap<i8, [u64; 2]>);

impl Spectrum {
    pub fn count(&mut self, bits: i8, wrong: bool) {
        self.0.entry(bits).or_default()[usize::from(wrong)] += 1;
    }

    /// The right and the wrong words that a threshold accepts.
    fn accepted(&self, threshold: i8) -> [u64; 2] {
        [0, 1].map(|kind| self.0.range(threshold..).fold(0, |sum: u64, (_, counts)| sum.saturating_add(counts[kind])))
    }
}

impl AddAssign<&Spectrum> for Spectrum {
    fn add_assign(&mut self, other: &Spectrum) {
        for (&bits, counts) in &other.0 {
            let totals = self.0.entry(bits).or_default();
            *totals = [0, 1].map(|kind| totals[kind].saturating_add(counts[kind]));
        }
    }
}

/// The rates of one scheduler at one point under one threshold.
#[derive(Clone, Copy)]
struct Rates {
    threshold: i8,
    not_accepted: f64,
    wrong_accepted: f64,
}

impl Results {
    /// No word has over n − k bits.
    fn thresholds(&self) -> RangeInclusive<i8> {
        -16..=self.settings.most_checks().min(127) as i8
    }

    /// For each point and scheduler: its Eb/N0, its index, and its rates over the thresholds.
    fn trade_offs(&self) -> impl Iterator<Item = (f64, usize, Vec<Rates>)> {
        self.measured.iter().flat_map(move |point| {
            point.spectra.iter().zip(&point.tallies).enumerate().map(move |(index, (spectrum, tally))| {
                let rates = |threshold| {
                    let [right, wrong] = spectrum.accepted(threshold);
                    let not_accepted = tally.per_frame(tally.frames.saturating_sub(right).saturating_sub(wrong));
                    Rates { threshold, not_accepted, wrong_accepted: tally.per_frame(wrong) }
                };
                (point.ebn0_db, index, self.thresholds().map(rates).collect())
            })
        })
    }

    /// One row for each point, scheduler and threshold.
    pub fn threshold_rows(&self) -> Vec<Fields> {
        let rows = |(ebn0_db, index, rates): (f64, usize, Vec<Rates>)| {
            rates.into_iter().map(move |rates| {
                let mut row = vec![
                    ("ebn0_db", json!(ebn0_db)),
                    ("min_evidence", json!(rates.threshold)),
                    ("not_accepted_rate", json!(rates.not_accepted)),
                    ("wrong_accepted_rate", json!(rates.wrong_accepted)),
                ];
                row.extend(schedule_fields(self.settings.schedules[index]));
                row
            })
        };
        self.trade_offs().flat_map(rows).collect()
    }

    /// Wrong accepted words against those not accepted. In pure noise, against the threshold, with their bound.
    pub fn threshold_plot(&self) -> Plot {
        let (pure_noise, mut series) = (self.settings.pure_noise, vec![]);
        for (ebn0_db, index, rates) in self.trade_offs() {
            let point = |rates: &Rates| {
                (if pure_noise { rates.threshold.into() } else { rates.not_accepted }, rates.wrong_accepted)
            };
            let name = match self.settings.schedules.len() {
                1 => format!("{ebn0_db} dB"),
                _ => format!("{ebn0_db} dB, {}", label(self.settings.schedules[index])),
            };
            let marked = rates.iter().filter(|rates| !pure_noise && rates.threshold % 4 == 0);
            let marks = marked.map(|rates| (point(rates), format!("T = {}", rates.threshold))).collect();
            series.push(Series::new(name, series.len(), rates.iter().map(point).collect()).marked(marks));
        }
        let mut x = Axis { label: "Share of frames not accepted", log: true };
        if pure_noise {
            let seen = series.iter().flat_map(|series| &series.points).filter(|point| point.1 > 0.0);
            let last = seen.fold(8.0, |last, point| point.0.max(last));
            let bound = vec![(0.0, 1.0), (last, 0.5f64.powf(last))];
            series.push(Series::new("The bound, 2^-T", BLACK_INDEX, bound).dashed(true));
            x = Axis { label: "Threshold T (bits)", log: false };
        }
        Plot { title: self.title(), x, y: Axis { label: "Share of frames wrong and accepted", log: true }, series }
    }
}
