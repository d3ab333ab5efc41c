//! Scores how well frames fit a code.
//!
//! Each frame is decoded, and so are copies of it with random signs. Its *score* is the share of those that
//! reach a lighter codeword. Noise scores a half on average and a true frame nearly 0, whatever the scale.

use crate::base::word::Word;
use crate::code::CodeSet;
use crate::cores::{CoreName, CoreOptions};
use crate::design::{Decoder, Decoding};
use crate::llrs::Sampled;
use crate::model::{Pace, summed};
use anyhow::Result;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::HashMap;

/// The random copies of all frames together, and the least for each.
const COPIES: (usize, usize) = (768, 7);
/// A mean score must be this many standard errors from what a right file has, or from what noise has.
pub const SIGNIFICANT: f64 = 3.3;
/// The standard deviation of a score in noise, which is uniform.
const NOISE_SPREAD: f64 = 0.29;
/// With so many checks, chance hardly ever makes a codeword.
const TELLING_CHECKS: usize = 16;
/// For frames with stuffing.
const QUICK_QUERIES: u64 = 256;
/// Weights that differ by this share are equal, but for the rounding of their scale.
pub const TIE: f64 = 1e-5;

/// A decoder whose search is short even on noise. Hard decisions have no ranking, so `gcd`, which guesses only the first
/// ranks, would favour whichever order puts their errors there.
fn quick_decoder(codes: &CodeSet, frames: &[Sampled]) -> Result<Decoder> {
    let is_hard = frames.iter().all(|Sampled { llrs, .. }| llrs.iter().all(|llr| llr.abs() == llrs[0].abs()));
    let options = match () {
        () if codes.line().is_stuffed => CoreOptions { max_queries: Some(QUICK_QUERIES), ..CoreOptions::default() },
        () if is_hard => CoreOptions { order: Some(2), ..CoreName::Osd.into() },
        () => CoreName::Gcd.into(),
    };
    Ok(Decoding::new(codes, options.resolve(codes)?).as_in_hardware().decoder())
}

pub struct Scorer {
    codes: CodeSet,
    decoder: Decoder,
    rng: Xoshiro256PlusPlus,
    copies: usize,
}

impl Scorer {
    /// A scorer for so many `frames`, or for other readings of them.
    pub fn new(codes: &CodeSet, frames: &[Sampled]) -> Result<Self> {
        let (decoder, copies) = (quick_decoder(codes, frames)?, (COPIES.0 / frames.len().max(1)).max(COPIES.1));
        Ok(Self { codes: codes.clone(), decoder, rng: Xoshiro256PlusPlus::seed_from_u64(1), copies })
    }

    /// The summed magnitudes that the best codeword flips.
    pub fn weight(&mut self, Sampled { member, llrs }: &Sampled) -> f64 {
        let (best, mut sums) = (self.decoder.search(*member, llrs).steps().next_back(), vec![]);
        let llrs = summed(&self.codes.members()[*member], llrs, f32::INFINITY, &mut sums);
        best.map_or(f64::INFINITY, |step| step.flips.iter().map(|&j| f64::from(llrs[j].abs())).sum())
    }

    /// Whether most of `frames` give one word, of a code with too few checks for one word to prove anything. A fixed
    /// sequence, such as a link's idle pattern, may lie near a codeword by chance in every frame.
    pub fn repeats_a_weak_word(&mut self, frames: impl ExactSizeIterator<Item = Sampled>) -> bool {
        let (count, mut words) = (frames.len(), HashMap::<Word, usize>::new());
        for Sampled { member, llrs } in
            frames.filter(|frame| self.codes.members()[frame.member].code.checks() < TELLING_CHECKS)
        {
            *words.entry(self.decoder.search(member, &llrs).decoded(Pace::RTL, None).word).or_default() += 1;
        }
        words.values().any(|&times| 2 * times > count)
    }

    /// Gives each position a random sign. Its repeats keep their agreement, or noise would be far lighter than a frame.
    fn scramble(&mut self, Sampled { member, llrs }: &mut Sampled) {
        let member = &self.codes.members()[*member];
        let is_negated: Vec<bool> =
            (0..llrs.len() + member.code.n() - member.length()).map(|_| self.rng.random()).collect();
        for (j, llr) in llrs.iter_mut().enumerate() {
            *llr = if member.sent_bit(j).position.is_some_and(|position| is_negated[position]) { -*llr } else { *llr };
        }
    }

    /// A tie counts half. The frame ties with itself, so that no score is 0.
    fn score(&mut self, frame: &Sampled) -> f64 {
        let (own, mut copy, mut lighter) = (self.weight(frame), frame.clone(), 0.5);
        for _ in 0..self.copies {
            self.scramble(&mut copy);
            let weight = self.weight(&copy);
            lighter += if weight == own || own.is_finite() && (weight - own).abs() <= TIE * own {
                0.5
            } else {
                f64::from(weight < own)
            };
        }
        lighter / (self.copies + 1) as f64
    }
}

/// The summed score of some frames.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    sum: f64,
    frames: f64,
}

impl Fit {
    /// The first frames settle it for most right files.
    pub fn of(scorer: &mut Scorer, frames: impl Iterator<Item = Sampled>) -> Self {
        let mut fit = Self::default();
        for llrs in frames {
            fit = Self { sum: fit.sum + scorer.score(&llrs), frames: fit.frames + 1.0 };
            if fit.chance() < 1e-7 {
                break;
            }
        }
        fit
    }

    pub fn mean(self) -> f64 {
        self.sum / self.frames
    }

    /// A bound on the chance that noise scores this low: a sum of N uniform values is below s at most s^N / N! of the time.
    pub fn chance(self) -> f64 {
        (1..=self.frames as u32).map(|i| (self.sum / f64::from(i)).ln()).sum::<f64>().exp()
    }

    /// Whether noise has a chance below `chance` of this score, or else lies this many standard errors above it.
    pub fn beats_noise(self, (chance, errors): (f64, f64)) -> bool {
        self.chance() < chance || self.mean() < 0.5 - errors * NOISE_SPREAD / self.frames.sqrt()
    }

    /// Whether the score is too high for a right file in which a fifth of the frames fail.
    ///
    /// Such a file has a mean of about 0.2, or up to 0.3 where hard decisions make ties. A code with very few
    /// checks has more, since noise is then often a codeword as it stands.
    pub fn is_poor(self, Scorer { codes, copies, .. }: &Scorer) -> bool {
        let checks = codes.members().iter().map(|member| member.code.checks()).min().unwrap_or(1);
        let without_itself = self.mean() + (self.mean() - 0.5) / *copies as f64;
        let (ties, spread) = (0.5f64.powi(checks as i32 + 1), 0.26 / self.frames.sqrt());
        without_itself > ties + (0.2 + SIGNIFICANT * spread).max(0.35)
    }
}
