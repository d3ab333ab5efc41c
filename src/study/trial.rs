//! Finds, by short simulations of the model, the Eb/N0 at which an error rate falls to 1%, or to another rate.
//!
//! Every loss counts from the lower bound on maximum likelihood. That is the rate at which our best decoder finds a word
//! that is likelier than the one sent. Whatever that decoder misses lowers the bound, and so only adds to a loss.
//!
//! Packets are the exception. A CRC that keeps its power to detect rejects most of what maximum likelihood would correct,
//! so there a loss counts the packets that are lost, beside those of our best decoder with the same threshold.

use super::curve::{TARGET_BLER, falls_to};
use super::{Experiment, Shard, Stop, Tally};
use crate::channel::ChannelKind;
use crate::code::{CodeSet, Member};
use crate::cores::CoreOptions;
use crate::design::{Decoding, Options};
use crate::params::{EvidenceOptions, FlipOptions, MinEvidence};
use anyhow::Result;

/// The work that one curve may take, which is a few seconds of one core. Only long codes with many checks need it all.
pub const WORK: u64 = 400_000_000;
/// The runs that step down 1 dB at a time, and those that bracket the crossing half a dB apart.
const COARSE: Stop = Stop { frames: 1024, frame_errors: Some(16) };
pub const FINE: Stop = Stop { frames: 8192, frame_errors: Some(100) };

/// Where a curve falls to 1%, in dB.
#[derive(Clone, Copy)]
pub enum Crossing {
    At(f64),
    /// The budget ran out on the way down, with the curve still under 1% here.
    Below(f64),
    /// It does not, even with next to no noise.
    Never,
}

/// What the simulations share.
pub struct Trial<'a> {
    pub codes: &'a CodeSet,
    pub channel: ChannelKind,
    pub seed: u64,
    /// A word that is not accepted counts as an error, and the bound is the best decoder's rate of those.
    pub counts_lost: bool,
}

/// `None` once it is cancelled, or its budget is spent.
pub fn run(experiment: &Experiment, ebn0_db: f64, stop: Stop) -> Result<Option<Tally>> {
    Ok(experiment.run_point(ebn0_db.clamp(-100.0, 100.0), stop, Shard::WHOLE)?.map(|point| point.tallies[0]))
}

/// The bound in an experiment that counts it, and otherwise the block error rate.
fn rate(experiment: &Experiment, tally: &Tally) -> f64 {
    if experiment.ml_bound { tally.ml_bound() } else { tally.bler() }
}

/// Goes from `from` towards the crossing of `target` in steps of `step_db`, until two points have it between them.
fn bracket(experiment: &Experiment, target: f64, (from, step_db): (f64, f64), stop: Stop) -> Result<Crossing> {
    let (mut ebn0_db, mut curve) = (from, vec![]);
    while (from - 5.0..from + 20.0).contains(&ebn0_db) {
        let Some(tally) = run(experiment, ebn0_db, stop)? else { return Ok(Crossing::Below(from + step_db)) };
        // A point with no errors counts as half of one.
        let rate = rate(experiment, &tally).max(0.5 / tally.frames as f64);
        curve.push((ebn0_db, rate.ln()));
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(crossing) = falls_to(&curve, target.ln()) {
            return Ok(Crossing::At(crossing));
        }
        ebn0_db += if rate < target { -step_db } else { step_db };
    }
    Ok(Crossing::Never)
}

/// Steps down from `from`, since searches are shortest where there is little noise.
pub fn crossing(experiment: &Experiment, from: f64) -> Result<Crossing> {
    let mut high = from;
    loop {
        match run(experiment, high - 1.0, COARSE)? {
            None => return Ok(Crossing::Below(high)),
            Some(tally) if rate(experiment, &tally) < TARGET_BLER && high > -20.0 => high -= 1.0,
            Some(_) => return bracket(experiment, TARGET_BLER, (high - 0.5, 0.5), FINE),
        }
    }
}

/// The crossing of `target` near `from`, in steps of a quarter of a dB. Each point has as many errors as some seconds of
/// work give, up to those that place it within about 0.01 dB. `experiment` makes one that may do so much work.
fn refined(experiment: impl Fn(u64) -> Result<Experiment>, target: f64, from: f64) -> Result<Option<f64>> {
    const PROBE: Stop = Stop { frames: 2048, frame_errors: None };
    let probe = experiment(WORK)?;
    if run(&probe, from, PROBE)?.is_none() {
        return Ok(None);
    }
    let work_per_error = probe.work_done() as f64 / PROBE.frames as f64 / target;
    let errors = (WORK as f64 / work_per_error).clamp(100.0, 2000.0);
    let stop = Stop { frames: (errors / target) as u64, frame_errors: Some(errors as u64) };
    let crossing = bracket(&experiment(8 * WORK.max((errors * work_per_error) as u64))?, target, (from, 0.25), stop)?;
    Ok(if let Crossing::At(ebn0_db) = crossing { Some(ebn0_db) } else { None })
}

/// Whether these are the packets of a CRC, which keeps its default threshold under `options`.
pub fn has_guarded_packets(codes: &CodeSet, options: &Options) -> bool {
    let least = options.evidence.min_evidence.or(options.flips.max_flips.map(|_| MinEvidence::Off));
    let is_packet = |member: &Member| member.code.crc().is_some() && member.code.crc_bits() > 0;
    matches!(least, None | Some(MinEvidence::Crc)) && codes.members().iter().all(is_packet)
}

impl Trial<'_> {
    /// What a loss counts from, and the name of the rate at which it does.
    pub fn reference(&self) -> (&'static str, &'static str) {
        match self.counts_lost {
            true => ("the best decoder with the same threshold", "lost packets"),
            false => ("the lower bound on maximum likelihood", "BLER"),
        }
    }

    /// Where the bound falls to `target`. `None` if that takes too long to find, or once it is cancelled.
    pub fn bound_at(&self, target: f64) -> Result<Option<f64>> {
        let Crossing::At(at_one_percent) = crossing(&self.bound(2 * WORK)?, self.clean_db())? else { return Ok(None) };
        let stop = Stop { frames: (30.0 / target) as u64, frame_errors: Some(30) };
        let work = (8.0 * WORK as f64 * (1e-3 / target).max(1.0)) as u64;
        let Crossing::At(rough) = bracket(&self.bound(work)?, target, (at_one_percent, 0.5), stop)? else {
            return Ok(None);
        };
        refined(|work| self.bound(work), target, rough - 0.125)
    }

    /// The same for the block error rate of `decoding`, which is expected to reach it a little below `near_db`.
    pub fn reached_at(&self, decoding: &Decoding, target: f64, near_db: f64) -> Result<Option<f64>> {
        refined(|work| Ok(self.experiment(decoding, work)), target, near_db)
    }

    /// The default core on real-valued LLRs with no deadline. `osd` stops at its order, so that no word takes very long.
    pub fn best(&self) -> Result<Decoding> {
        let evidence =
            EvidenceOptions::default().resolve(self.codes, FlipOptions::default(), false)?.filter(|_| self.counts_lost);
        Ok(Decoding {
            evidence,
            ..Decoding::new(self.codes, CoreOptions::default().resolve(self.codes)?).as_in_hardware()
        })
    }

    /// The evidence is weighed only where lost words count.
    pub fn experiment(&self, decoding: &Decoding, work: u64) -> Experiment {
        let mut experiment = Experiment::with_budget(
            Decoding { evidence: decoding.evidence.filter(|_| self.counts_lost), ..decoding.clone() },
            work,
        );
        (experiment.seed, experiment.channel_kind, experiment.counts_lost) =
            (self.seed, self.channel, self.counts_lost);
        experiment
    }

    /// An experiment that counts the bound.
    pub fn bound(&self, work: u64) -> Result<Experiment> {
        let mut experiment = self.experiment(&self.best()?, work);
        experiment.ml_bound = !self.counts_lost;
        Ok(experiment)
    }

    /// An Eb/N0 at which nearly every word is right as it comes, on Gaussian noise.
    pub fn clean_db(&self) -> f64 {
        self.codes.most(|member| {
            let (n, k) = (member.length() as f64, member.code.k() as f64);
            (10.0 * ((100.0 * n).ln() * n / k).log10()).ceil() as usize
        }) as f64
    }

    /// Where the bound falls to 1%, which is below `above`. It is measured with `frames` frames a point if the work allows,
    /// and otherwise to about a tenth of a dB. `None` if even that takes too long, or once it is cancelled.
    pub fn bound_db(&self, above: f64, frames: u64) -> Result<Option<f64>> {
        let Crossing::At(rough) = crossing(&self.bound(WORK)?, above.ceil() + 1.0)? else { return Ok(None) };
        let (start, stop) = (((rough * 4.0).round() / 4.0, 0.25), Stop { frames, frame_errors: None });
        Ok(Some(if let Crossing::At(fine) = bracket(&self.bound(8 * WORK)?, TARGET_BLER, start, stop)? {
            fine
        } else {
            rough
        }))
    }
}
