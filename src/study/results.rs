//! The result of a `bler` run: its rows and summary, its JSON file, and the merging of shards.

use super::chip::Chip;
use super::curve::{operating_point, reference_point};
use super::plot::{BLACK_INDEX, BLER, EBN0, Plot, Series};
use super::spectrum::Spectrum;
use super::trial::Trial;
use super::{Shard, Stop, Tally};
use crate::base::arguments::Named;
use crate::base::fields::{Fields, object};
use crate::base::statistics::Batches;
use crate::channel::ChannelKind;
use crate::code::{Code, CodeSet};
use crate::cores::CoreName;
use crate::design::{Rules, version1};
use crate::files::Source;
use crate::params::{EvidenceOptions, Schedule, Timing};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::Path;

const FORMAT: &str = "fifogrand-bler";
const FORMAT_VERSION: u64 = 2;

/// What the rows need to know of a set of codes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mixture {
    /// The message bits of a frame, on average over the codes and their lengths.
    pub mean_k: f64,
    pub most_checks: usize,
    /// Such as `a range of lengths`.
    pub kind: String,
}

impl Mixture {
    /// `None` for one plain code.
    pub fn of(codes: &CodeSet) -> Option<Self> {
        let mean_k = |index: usize| {
            let bits: usize = codes.members_of(index).map(|(_, member)| member.code.k()).sum();
            bits as f64 / codes.lengths(index).len() as f64
        };
        Some(Self {
            mean_k: (0..codes.count()).map(mean_k).sum::<f64>() / codes.count() as f64,
            most_checks: codes.most(|member| member.code.checks()),
            kind: codes.peculiarity()?.into(),
        })
    }
}

/// Everything that decides the numbers, with nothing left to a default. Shards merge only if these are equal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub n: usize,
    pub k: usize,
    pub code_fingerprint: String,
    /// Without it there are no losses. Long packets have none.
    pub parity_check: Vec<String>,
    /// For a set of codes, whose `n` and `k` are the largest. It has no `parity_check`.
    pub mixture: Option<Mixture>,
    /// For a product code: the n and the k of its rows, and those of its columns. It has no `parity_check`.
    pub product: Option<[[usize; 2]; 2]>,
    /// The options of the core by name, and for a product code those of its iterations too.
    pub core: Named,
    /// Whether this is the decoder from which the paper's losses count, but for its scheduler.
    pub reference_decoder: bool,
    pub llr_bits: Option<usize>,
    pub llr_amplitude: f64,
    pub level_bits: Option<usize>,
    pub evidence: EvidenceOptions,
    pub max_flips: Option<usize>,
    pub single_errors: bool,
    pub rules: Rules,
    pub timing: Timing,
    pub alpha: u64,
    pub schedules: Vec<Option<Schedule>>,
    pub channel: ChannelKind,
    pub gain: f64,
    pub pure_noise: bool,
    pub ml_bound: bool,
    pub ebn0_db: Vec<f64>,
    pub stop: Stop,
    pub seed: u64,
    #[serde(flatten)]
    pub chip: Chip,
}

impl Settings {
    pub fn mean_k(&self) -> f64 {
        self.mixture.as_ref().map_or(self.k as f64, |mixture| mixture.mean_k)
    }

    pub fn most_checks(&self) -> usize {
        self.mixture.as_ref().map_or(self.n.saturating_sub(self.k), |mixture| mixture.most_checks)
    }

    /// Whether a codeword can be rejected.
    pub fn can_reject(&self) -> bool {
        self.rules != Rules::Unscreened || self.evidence.evidence || self.max_flips.is_some()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    pub ebn0_db: f64,
    pub seconds: f64,
    /// One for each scheduler.
    pub tallies: Vec<Tally>,
    /// The same, where evidence was weighed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spectra: Vec<Spectrum>,
    /// The frame errors in batches, under each scheduler. Empty if any shard was saved without them.
    #[serde(default)]
    pub batches: Vec<Option<Batches>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Results {
    pub command: String,
    pub settings: Settings,
    pub shards: Vec<Shard>,
    pub measured: Vec<Measured>,
    /// A shard was first saved in version 1, and its intervals keep the last digits that they had there.
    pub is_from_version_1: bool,
}

pub fn schedule_fields(schedule: Option<Schedule>) -> Fields {
    let scheduler = schedule.and_then(|schedule| schedule.scheduler());
    vec![
        ("fifo", json!(scheduler.map(|s| s.fifo()))),
        ("rob", json!(scheduler.map(|s| s.rob()))),
        ("decoders", json!(scheduler.map(|s| s.decoders()))),
        ("parallelism", json!(scheduler.map(|s| s.parallelism()))),
        ("interval", json!(schedule.map(|s| s.interval()))),
    ]
}

pub fn label(schedule: Option<Schedule>) -> String {
    schedule.map_or("unconstrained".into(), |schedule| schedule.to_string())
}

/// The operating point and loss of one scheduler.
#[doc(hidden)]
pub struct Summary {
    pub schedule: Option<Schedule>,
    pub operating_point_db: Option<f64>,
    /// From the lower bound on maximum likelihood.
    pub loss_db: Option<f64>,
    /// The paper's loss, from unconstrained ORBGRAND.
    pub orbgrand_loss_db: Option<f64>,
}

impl Results {
    /// The latency that a scheduler fixes, under the timing of these results.
    pub fn latency_cycles(&self, schedule: Schedule) -> u64 {
        let timing = self.settings.timing;
        if timing == Timing::Rtl { schedule.latency_cycles() } else { schedule.deadline(timing) }
    }

    /// The throughput in Mb/s and the latency in microseconds that a scheduler fixes, if the clock is known.
    pub fn rates(&self, schedule: Schedule) -> Option<(f64, f64)> {
        let (k, clock_mhz) = (self.settings.mean_k(), self.settings.chip.clock_mhz?);
        Some((k * clock_mhz / schedule.interval() as f64, self.latency_cycles(schedule) as f64 / clock_mhz))
    }

    /// One row for each scheduler at one point.
    pub fn rows(&self, point: &Measured) -> Vec<Fields> {
        let (k, &Settings { timing, chip, .. }) = (self.settings.mean_k(), &self.settings);
        let core = self.settings.core.get("core").and_then(|name| CoreName::deserialize(name).ok());
        let has_runtime = !core.is_some_and(CoreName::is_pipeline);
        let decoded = point.tallies.iter().map(|tally| tally.frames).max().unwrap_or(0);
        let row = |(&schedule, tally): (&Option<Schedule>, &Tally)| {
            // A pipeline has no cores that fall idle.
            let activity = schedule.filter(|s| s.scheduler().is_some()).map(|s| tally.activity(s));
            let rates = schedule.and_then(|s| self.rates(s));
            let unconstrained_clock = chip.clock_mhz.filter(|_| schedule.is_none() && has_runtime);
            let average_throughput = unconstrained_clock.map(|clock_mhz| k * clock_mhz / self.mean_runtime(tally));
            let mut fields = vec![
                ("ebn0_db", json!(point.ebn0_db)),
                ("frames", json!(tally.frames)),
                ("frame_errors", json!(tally.frame_errors)),
                ("bler", json!(tally.bler())),
                ("bler_low", json!(tally.bler_interval().0)),
                ("bler_high", json!(tally.bler_interval().1)),
                ("ber", json!(tally.per_frame(tally.bit_errors) / k)),
                ("undetected_errors", json!(tally.undetected_errors)),
                ("abandoned", json!(tally.abandoned)),
                ("terminated_due", json!(tally.terminated_due)),
                ("terminated_overflow", json!(tally.terminated_overflow)),
                ("mean_queries", json!(tally.mean_queries())),
                ("mean_cycles", json!(tally.per_frame(tally.busy_cycles))),
                ("activity", json!(activity)),
                ("power_mw", json!(activity.zip(chip.core_power_mw).map(|(activity, power)| activity * power))),
                ("throughput_mbps", json!(rates.map(|rates| rates.0))),
                ("average_throughput_mbps", json!(average_throughput)),
                ("latency_us", json!(rates.map(|rates| rates.1))),
                ("frames_per_second", json!((decoded as f64 / point.seconds).round())),
                ("timing", json!(timing)),
            ];
            fields.extend(schedule_fields(schedule));
            fields.push(("command", json!(self.command)));
            fields.push(("constants", json!(chip.origin())));
            if self.settings.can_reject() {
                fields.extend([
                    ("accepted", json!(tally.accepted())),
                    ("rejected", json!(tally.rejected)),
                    ("wrong_accepted", json!(tally.wrong_accepted())),
                ]);
            }
            if self.settings.ml_bound {
                fields.extend([("ml_errors", json!(tally.ml_errors)), ("ml_bound", json!(tally.ml_bound()))]);
            }
            if let Some([[width, _], [height, _]]) = self.settings.product {
                fields.push(("mean_iterations", json!(tally.per_frame(tally.busy_cycles) / (width + height) as f64)));
            }
            fields
        };
        self.settings.schedules.iter().zip(&point.tallies).map(row).collect()
    }

    fn mean_runtime(&self, tally: &Tally) -> f64 {
        match self.settings.timing {
            Timing::Ideal => tally.mean_queries() / self.settings.alpha as f64,
            Timing::Rtl => tally.per_frame(tally.busy_cycles),
        }
    }

    fn curve(&self, index: usize) -> impl Iterator<Item = (f64, Tally)> {
        self.measured.iter().map(move |point| (point.ebn0_db, point.tallies[index]))
    }

    /// The operating points. Their losses need those of the bound and of the paper's decoder too, which this simulates unless
    /// it is cancelled. The paper's counts only on Gaussian noise, which that decoder is made for.
    pub fn summarise(&self) -> Result<Vec<Summary>> {
        let Settings { ref schedules, ref parity_check, reference_decoder, seed, channel, .. } = self.settings;
        let points: Vec<Option<f64>> = (0..schedules.len()).map(|index| operating_point(self.curve(index))).collect();
        let unconstrained = schedules.iter().position(Option::is_none).filter(|_| reference_decoder);
        let (mut bound, mut orbgrand) = (None, unconstrained.and_then(|index| points[index]));
        if let Some(best) = points.iter().flatten().copied().reduce(f64::min).filter(|_| !parity_check.is_empty()) {
            let rows = parity_check.iter().map(|row| row.parse()).collect::<Result<Vec<_>>>()?;
            let frames = self.curve(0).map(|(_, tally)| tally.frames).max().unwrap_or(0).clamp(20_000, 1_000_000);
            let code = Code::from_parity_check(&rows)?;
            bound = Trial { codes: &(&code).into(), channel, seed, counts_lost: false }.bound_db(best, frames)?;
            if orbgrand.is_none() && channel == ChannelKind::Awgn {
                orbgrand = reference_point(&code, seed, frames)?;
            }
        }
        let orbgrand = orbgrand.filter(|_| channel == ChannelKind::Awgn);
        let summary = |(&schedule, point): (&Option<Schedule>, Option<f64>)| {
            let [loss_db, orbgrand_loss_db] = [bound, orbgrand].map(|reference| Some(point? - reference?));
            Summary { schedule, operating_point_db: point, loss_db, orbgrand_loss_db }
        };
        Ok(schedules.iter().zip(points).map(summary).collect())
    }

    /// The file that [`Self::read`] reads. `points` and `summary` are for other readers.
    pub fn to_json(&self, summaries: &[Summary]) -> String {
        let summary = |summary: &Summary| {
            let figures = [
                ("operating_point_db", json!(summary.operating_point_db)),
                ("loss_db", json!(summary.loss_db)),
                ("orbgrand_loss_db", json!(summary.orbgrand_loss_db)),
            ];
            object(schedule_fields(summary.schedule).into_iter().chain(figures).collect())
        };
        let mut document = json!({
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "command": self.command,
            "points": self.measured.iter().flat_map(|point| self.rows(point)).map(object).collect::<Value>(),
            "summary": summaries.iter().map(summary).collect::<Value>(),
            "settings": self.settings,
            "shards": self.shards,
            "measured": self.measured,
            "is_from_version_1": self.is_from_version_1,
        });
        if self.settings.evidence.evidence {
            document["thresholds"] = self.threshold_rows().into_iter().map(object).collect();
        }
        format!("{document:#}\n")
    }

    pub fn read(path: &Path) -> Result<Self> {
        /// The rest of the file is for other readers, and is most of it.
        #[derive(Default, Serialize, Deserialize)]
        #[serde(default)]
        struct Document {
            format: Value,
            format_version: Value,
            command: Value,
            settings: Value,
            shards: Value,
            measured: Value,
            is_from_version_1: bool,
        }
        const FOREIGN: &str = "this is not the JSON that `bler --out` writes";
        let mut document: Document = Source::open(path)?.json().context(FOREIGN)?;
        ensure!(document.format == FORMAT, FOREIGN);
        match document.format_version.as_u64() {
            Some(1) => {
                version1::upgrade_results(&mut document.settings)?;
                document.is_from_version_1 = true;
            }
            Some(FORMAT_VERSION) => {}
            _ => bail!(
                "its format version is {}, and this fifogrand reads up to {FORMAT_VERSION}",
                document.format_version
            ),
        }
        let mut results: Self = serde_json::from_value(json!(document)).context("the file is damaged")?;
        results.apply_batches();
        let schedules = results.settings.schedules.len();
        let whole = |point: &Measured| {
            point.spectra.len() == if results.settings.evidence.evidence { schedules } else { 0 }
                && point.tallies.len() == schedules
                && point.tallies.iter().all(|t| t.frame_errors <= t.frames)
        };
        let shards = !results.shards.is_empty() && results.shards.iter().all(|shard| shard.index < shard.count);
        ensure!(schedules > 0 && shards && results.measured.iter().all(whole), "the file is damaged");
        Ok(results)
    }

    /// Widens the interval of each tally by the spread between its batches.
    fn apply_batches(&mut self) {
        let independent_frames = |batches: &Batches| match self.is_from_version_1 {
            true => batches.independent_frames_by(version1::student),
            false => batches.independent_frames(),
        };
        for Measured { tallies, batches, .. } in &mut self.measured {
            for (index, tally) in tallies.iter_mut().enumerate() {
                *tally = tally.worth(batches.get(index).and_then(Option::as_ref).map(independent_frames));
            }
        }
    }

    /// Adds the frames of another shard. A point that only one of the two finished keeps that one's frames.
    pub fn merge(&mut self, mut other: Self) -> Result<()> {
        // The constants of a chip change no count, so one shard may bring them for all.
        self.settings.chip = self.settings.chip.or(other.settings.chip);
        other.settings.chip = other.settings.chip.or(self.settings.chip);
        let (ours, theirs) = (json!(self.settings), json!(other.settings));
        let mut keys = [&ours, &theirs].into_iter().flat_map(Value::as_object).flat_map(|fields| fields.keys());
        if let Some(key) = keys.find(|&key| ours[key] != theirs[key]) {
            bail!("it comes from different settings: `{key}` differs");
        }
        for Shard { index, count } in other.shards {
            ensure!(
                count == self.shards[0].count,
                "it is a shard of {count}, which overlaps shards of {}",
                self.shards[0].count
            );
            ensure!(
                self.shards.iter().all(|shard| shard.index != index),
                "shard {index}/{count} overlaps one given before"
            );
            self.shards.push(Shard { index, count });
        }
        for point in other.measured {
            match self.measured.iter_mut().find(|known| known.ebn0_db == point.ebn0_db) {
                Some(known) => {
                    known.seconds += point.seconds;
                    known.tallies.iter_mut().zip(point.tallies).for_each(|(total, tally)| *total += tally);
                    known.spectra.iter_mut().zip(&point.spectra).for_each(|(total, spectrum)| *total += spectrum);
                    known.batches.truncate(point.batches.len());
                    for (ours, theirs) in known.batches.iter_mut().zip(&point.batches) {
                        ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| ours.merge(theirs));
                    }
                }
                None => self.measured.push(point),
            }
        }
        self.is_from_version_1 |= other.is_from_version_1;
        self.apply_batches();
        Ok(())
    }

    /// A point with no errors appears at its upper bound, in a series of its own.
    pub fn plot(&self) -> Plot {
        let mut series = vec![];
        for (index, &schedule) in self.settings.schedules.iter().enumerate() {
            let (clean, measured): (Vec<_>, Vec<_>) = self.curve(index).partition(|(_, tally)| tally.frame_errors == 0);
            series.push(Series::new(
                self.label(schedule),
                index,
                measured.iter().map(|(x, tally)| (*x, tally.bler())).collect(),
            ));
            let bounds: Vec<_> = clean.iter().map(|(x, tally)| (*x, tally.bler_interval().1)).collect();
            series.extend(
                (!bounds.is_empty()).then(|| Series::new("no errors: upper bound", index, bounds).dashed(true)),
            );
        }
        // Each scheduler gives a bound, and the highest says the most.
        let bound = |point: &Measured| (point.ebn0_db, point.tallies.iter().map(Tally::ml_bound).fold(0.0, f64::max));
        let bounds =
            || Series::new("ML lower bound", BLACK_INDEX, self.measured.iter().map(bound).collect()).dashed(true);
        series.extend(self.settings.ml_bound.then(bounds));
        Plot { title: self.title(), x: EBN0, y: BLER, series }
    }

    /// What a curve is called.
    pub fn label(&self, schedule: Option<Schedule>) -> String {
        if self.settings.product.is_some() { "product code".into() } else { label(schedule) }
    }

    pub fn title(&self) -> String {
        let Settings { n, k, timing, pure_noise, product, .. } = self.settings;
        if let Some([[n_rows, k_rows], [n_columns, k_columns]]) = product {
            return format!("({n_rows},{k_rows}) by ({n_columns},{k_columns}) product code, model");
        }
        let channel = Some(self.settings.channel)
            .filter(|&kind| kind != ChannelKind::Awgn)
            .map(|kind| format!(", {} channel", kind.as_str()))
            .unwrap_or_default();
        let code = self
            .settings
            .mixture
            .as_ref()
            .map_or(format!("({n},{k}) code"), |set| format!("{} up to ({n},{k})", set.kind));
        let gain = if self.settings.gain == 1.0 { String::new() } else { format!(", gain {}", self.settings.gain) };
        format!("{code}{}{channel}{gain}, model, {timing} timing", if pure_noise { " on pure noise" } else { "" })
    }
}
