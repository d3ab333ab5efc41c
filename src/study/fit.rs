//! Tells whether a file's frames fit a code, and which other sign or order would.
//!
//! Each frame is decoded, and so are copies of it with random signs. Its *score* is the share of those that
//! reach a lighter codeword. Noise scores a half on average and a true frame nearly 0, whatever the scale.

use super::rarity::is_rare_in_noise;
use crate::code::{CodeSet, Member};
use crate::cores::{CoreName, CoreOptions};
use crate::design::{Decoder, Decoding};
use crate::llrs::audit::Audit;
use crate::llrs::{LlrOptions, LlrOrder, LlrSign, Sampled};
use crate::model::summed;
use anyhow::Result;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The random copies of all frames together, and the least for each.
const COPIES: (usize, usize) = (768, 7);
/// The frames that get a deep search, if the quick one leaves a doubt.
const DEEP_FRAMES: usize = 8;
/// A mean score must be this many standard errors from what a right file has, or from what noise has.
const SIGNIFICANT: f64 = 3.3;
/// The standard deviation of a score in noise, which is uniform.
const NOISE_SPREAD: f64 = 0.29;
/// Weights that differ by this share are equal, but for the rounding of their scale.
const TIE: f64 = 1e-5;

struct Scorer {
    codes: CodeSet,
    decoder: Decoder,
    rng: Xoshiro256PlusPlus,
    copies: usize,
}

impl Scorer {
    /// The summed magnitudes that the best codeword flips.
    fn weight(&mut self, Sampled { member, llrs }: &Sampled) -> f64 {
        let (best, mut sums) = (self.decoder.search(*member, llrs).steps().next_back(), vec![]);
        let llrs = summed(&self.codes.members()[*member], llrs, f32::INFINITY, &mut sums);
        best.map_or(f64::INFINITY, |step| step.flips.iter().map(|&j| f64::from(llrs[j].abs())).sum())
    }

    /// Gives each position a random sign. Its repeats keep their agreement, or noise would be far lighter than a frame.
    fn scramble(&mut self, Sampled { member, llrs }: &mut Sampled) {
        let member = &self.codes.members()[*member];
        let is_negated: Vec<bool> = (0..member.code.n()).map(|_| self.rng.random()).collect();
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
            lighter += if (weight - own).abs() <= TIE * own { 0.5 } else { f64::from(weight < own) };
        }
        lighter / (self.copies + 1) as f64
    }
}

/// The summed score of some frames.
#[derive(Clone, Copy, Default)]
struct Fit {
    sum: f64,
    frames: f64,
}

impl Fit {
    /// The first frames settle it for most right files.
    fn of(scorer: &mut Scorer, frames: impl Iterator<Item = Sampled>) -> Self {
        let mut fit = Self::default();
        for llrs in frames {
            fit = Self { sum: fit.sum + scorer.score(&llrs), frames: fit.frames + 1.0 };
            if fit.chance() < 1e-7 {
                break;
            }
        }
        fit
    }

    fn mean(self) -> f64 {
        self.sum / self.frames
    }

    /// A bound on the chance that noise scores this low: a sum of N uniform values is below s at most s^N / N! of the time.
    fn chance(self) -> f64 {
        (1..=self.frames as u32).map(|i| (self.sum / f64::from(i)).ln()).sum::<f64>().exp()
    }

    /// Whether the score is too high for a right file in which a fifth of the frames fail.
    ///
    /// Such a file has a mean of about 0.2, or up to 0.3 where hard decisions make ties. A code with very few
    /// checks has more, since noise is then often a codeword as it stands.
    fn is_poor(self, checks: usize, copies: usize) -> bool {
        let without_itself = self.mean() + (self.mean() - 0.5) / copies as f64;
        let (ties, spread) = (0.5f64.powi(checks as i32 + 1), 0.26 / self.frames.sqrt());
        without_itself > ties + (0.2 + SIGNIFICANT * spread).max(0.35)
    }
}

/// Another way to read the frames.
struct Reading {
    negated: bool,
    reversed: bool,
    /// Each frame is taken for a code this much earlier in its set, of so many.
    turned: Option<(usize, usize)>,
    options: String,
}

impl Reading {
    /// Those that can make a difference, given that the frames were read with `options`.
    fn others(codes: &CodeSet, options: &LlrOptions) -> impl Iterator<Item = Self> {
        let sign = if options.llr_sign == LlrSign::PositiveIsZero { "positive-is-one" } else { "positive-is-zero" };
        let order = if options.llr_order == LlrOrder::Forward { "reversed" } else { "forward" };
        let (sign, order) = (format!("--llr-sign {sign}"), format!("--llr-order {order}"));
        // Where the columns sum to zero, the inverse of a codeword is one too.
        let sign_shows =
            codes.members().iter().any(|one| one.code.columns().iter().fold(0, |sum, column| sum ^ column) != 0);
        // Where all codes have one length, a list of indices may have started at the wrong frame.
        let count = if codes.varies(Member::length) { 1 } else { codes.count() };
        let turned = (1..count).map(move |by| Self {
            negated: false,
            reversed: false,
            turned: Some((by, count)),
            options: format!("each --code-index less {by}, modulo {count}"),
        });
        [(true, false, sign.clone()), (false, true, order.clone()), (true, true, format!("{sign} {order}"))]
            .into_iter()
            .map(|(negated, reversed, options)| Self { negated, reversed, turned: None, options })
            .filter(move |reading| sign_shows || !reading.negated)
            .chain(turned)
    }

    fn apply(&self, Sampled { member, llrs }: &Sampled) -> Sampled {
        let at = |j: usize| llrs[if self.reversed { llrs.len() - 1 - j } else { j }];
        Sampled {
            member: self.turned.map_or(*member, |(by, count)| (member + count - by) % count),
            llrs: (0..llrs.len()).map(|j| if self.negated { -at(j) } else { at(j) }).collect(),
        }
    }

    /// Whether it gives nearly every frame a lighter codeword. On a clean signal a wrong sign adds the same
    /// syndrome to every frame, and that one syndrome may happen to score well.
    fn wins_every_time(&self, scorer: &mut Scorer, frames: &[Sampled]) -> bool {
        let (mut wins, mut losses) = (0, 0);
        for llrs in frames {
            let (own, other) = (scorer.weight(llrs), scorer.weight(&self.apply(llrs)));
            if other < own * (1.0 - TIE) {
                wins += 1
            } else {
                losses += 1
            }
            if losses > 4 || wins >= 12 + 4 * losses {
                return losses <= 4;
            }
        }
        false
    }
}

/// A decoder whose search is short even on noise. Hard decisions have no ranking, so `gcd`, which guesses only the first
/// ranks, would favour whichever order puts their errors there.
fn quick_decoder(codes: &CodeSet, frames: &[Sampled]) -> Result<Decoder> {
    let is_hard = frames.iter().all(|Sampled { llrs, .. }| llrs.iter().all(|llr| llr.abs() == llrs[0].abs()));
    let options = if is_hard { CoreOptions { order: Some(2), ..CoreName::Osd.into() } } else { CoreName::Gcd.into() };
    Ok(Decoding::new(codes, options.resolve(codes)?).as_in_hardware().decoder())
}

/// Whether a deep search finds, for most of the first frames, a codeword that noise would hardly ever come so near.
///
/// The quick core misses such a word if it has more errors than that core guesses. `users` is the user's own decoding.
fn fits_a_deep_search(users: &Decoding, frames: &[Sampled]) -> Result<bool> {
    let codes = &users.codes;
    let mut decoder = match users.core.name() {
        CoreName::Osd => Decoding { quantiser: None, evidence: None, ..users.clone() }.decoder(),
        _ => Decoding::new(codes, CoreOptions::from(CoreName::Osd).resolve(codes)?).as_in_hardware().decoder(),
    };
    let (frames, mut misses) = (&frames[..frames.len().min(DEEP_FRAMES)], 0);
    for Sampled { member, llrs } in frames {
        let (best, mut sums) = (decoder.search(*member, llrs).steps().next_back(), vec![]);
        let member = &codes.members()[*member];
        let llrs = summed(member, llrs, f32::INFINITY, &mut sums);
        misses += usize::from(!best.is_some_and(|step| is_rare_in_noise(llrs, step.flips, member.code.checks())));
        if 2 * misses > frames.len() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// How frames fit a code.
#[derive(Default)]
pub struct Finding {
    /// Noise would not fit it so well.
    pub fits: bool,
    pub warning: Option<String>,
}

/// Looks at the sample of an `audit`, whose frames were read with `options` for `decoding`, and tells it whether they fit.
pub fn check(decoding: &Decoding, audit: &mut Audit, options: &LlrOptions) -> Result<Finding> {
    let Finding { fits, warning } = examine(decoding, audit.sample(), options)?;
    audit.settle(fits);
    Ok(Finding { fits, warning: warning.filter(|_| audit.has_llrs()) })
}

/// It warns if `frames` fit the codes no better than noise, or better if read otherwise.
fn examine(decoding: &Decoding, frames: &[Sampled], options: &LlrOptions) -> Result<Finding> {
    if frames.is_empty() {
        return Ok(Finding::default());
    }
    let codes = &decoding.codes;
    let copies = (COPIES.0 / frames.len()).max(COPIES.1);
    let mut scorer = Scorer {
        codes: codes.clone(),
        decoder: quick_decoder(codes, frames)?,
        rng: Xoshiro256PlusPlus::seed_from_u64(1),
        copies,
    };
    let own = Fit::of(&mut scorer, frames.iter().cloned());
    let fewest_checks = codes.members().iter().map(|member| member.code.checks()).min().unwrap_or(1);
    let (poor, doubtful) = (own.is_poor(fewest_checks, copies), own.chance() > 1e-3);
    if (poor || doubtful) && fits_a_deep_search(decoding, frames)? {
        return Ok(Finding { fits: true, warning: None });
    }

    let mut best: Option<(Fit, Reading)> = None;
    for reading in Reading::others(codes, options) {
        let wins = reading.wins_every_time(&mut scorer, frames);
        if !wins && !doubtful {
            continue;
        }
        let other = Fit::of(&mut scorer, frames.iter().map(|llrs| reading.apply(llrs)));
        let fits = match poor {
            true => other.chance() < 5e-3 || other.mean() < 0.5 - SIGNIFICANT * NOISE_SPREAD / other.frames.sqrt(),
            false => other.chance() < 3e-4 && (wins || other.mean() < own.mean() / 2.0),
        };
        if fits && best.as_ref().is_none_or(|(earlier, _)| other.mean() < earlier.mean() / 2.0) {
            best = Some((other, reading));
        }
    }
    let finding = if doubtful { "no better than noise would" } else { "less well than they could" };
    let options = if codes.count() > 1 { "--code, --code-index" } else { "--code" };
    let advice = best.map(|(_, reading)| format!("they fit with {}", reading.options)).or(poor.then(|| {
        format!("no other sign or order clearly fits, so check {options} and --offset, and where each frame starts")
    }));
    let warning = advice.map(|advice| format!("the frames fit this code {finding}; {advice}"));
    Ok(Finding { fits: !doubtful && warning.is_none(), warning })
}
