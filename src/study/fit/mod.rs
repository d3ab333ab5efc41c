//! Tells whether a user's frames fit their code, and what else would: another encoding, sign, order, layout or field.

mod rarity;
mod reading;
mod score;

use crate::code::CodeSet;
use crate::cores::CoreOptions;
use crate::design::Decoding;
use crate::llrs::audit::Audit;
use crate::llrs::{LlrOptions, Sampled};
use crate::model::search::hard_decision;
use crate::model::summed;
use anyhow::{Result, bail, ensure};
use rarity::is_rare_in_noise;
use reading::Reading;
use score::{Fit, SIGNIFICANT, Scorer};

/// The frames that get a deep search, if the quick one leaves a doubt.
const DEEP_FRAMES: usize = 8;
/// The frames on which each other code is tried.
const RIVAL_FRAMES: usize = 32;
/// How far another reading must beat noise to be worth a mention, and to be the right one beyond doubt.
const LIKELY: (f64, f64) = (5e-3, SIGNIFICANT);
const CLEAR: (f64, f64) = (1e-5, 5.0);

/// Whether a deep search finds, for most of the first frames, a codeword that noise would hardly ever come so near.
///
/// The quick core misses such a word if it has more errors than that core guesses. `users` is the user's own decoding.
fn fits_a_deep_search(users: &Decoding, frames: &[Sampled]) -> Result<bool> {
    let codes = &users.codes;
    let best = CoreOptions::default();
    let mut decoder = match users.core.name() == best.name_for(codes) {
        true => Decoding { evidence: None, ..users.unquantised() }.decoder(),
        false => Decoding::new(codes, best.resolve(codes)?).as_in_hardware().decoder(),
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

/// How frames that were not refused fit a code.
#[derive(Default)]
pub struct Finding {
    /// Noise would not fit it so well.
    pub fits: bool,
    pub warning: Option<String>,
}

/// Samples of the same source as other options read it, each after those options.
pub type Rereadings<'a> = &'a dyn Fn() -> Vec<(&'static str, Vec<Sampled>)>;

/// Whether `frames` fit the codes beyond doubt once each has had its mean taken off, with either sign.
fn fits_once_centred(decoding: &Decoding, frames: &[Sampled]) -> Result<bool> {
    let centred: Vec<Sampled> = frames.iter().filter_map(Sampled::centred).collect();
    let mut scorer = Scorer::new(&decoding.codes, &centred)?;
    let mut fits = |sign: f32| {
        let signed = |frame: &Sampled| Sampled { llrs: frame.llrs.iter().map(|llr| sign * llr).collect(), ..*frame };
        Fit::of(&mut scorer, centred.iter().map(signed)).beats_noise(CLEAR)
    };
    Ok(!centred.is_empty() && (fits(1.0) || fits(-1.0)))
}

/// The best other sign or order for `frames`, if it fits them clearly better than their `own` fit.
fn better_reading(
    (scorer, readings): (&mut Scorer, impl Iterator<Item = Reading>),
    frames: &[Sampled],
    own: Fit,
) -> Option<(Fit, Reading)> {
    let mut best: Option<(Fit, Reading)> = None;
    for reading in readings {
        let wins = reading.wins_every_time(scorer, frames);
        if !wins && !is_doubtful(own) {
            continue;
        }
        let other = Fit::of(scorer, frames.iter().map(|llrs| reading.apply(llrs)));
        let fits = match own.is_poor(scorer) {
            true => other.beats_noise(LIKELY),
            false => other.chance() < 3e-4 && (wins || other.mean() < own.mean() / 2.0),
        };
        if fits && best.as_ref().is_none_or(|(earlier, _)| other.mean() < earlier.mean() / 2.0) {
            best = Some((other, reading));
        }
    }
    best
}

/// Whether `frames` fit `codes` beyond doubt.
fn fit(codes: &CodeSet, frames: &[Sampled]) -> Result<bool> {
    Ok(!frames.is_empty() && Fit::of(&mut Scorer::new(codes, frames)?, frames.iter().cloned()).beats_noise(CLEAR))
}

/// The option for the other order of a CRC's bytes, if far more frames pass that CRC as they stand than chance would give.
///
/// Their scores do not show it, since a frame with its CRC's bytes swapped is nearer a packet than noise is.
fn other_byte_order(codes: &CodeSet, frames: &[Sampled]) -> Option<String> {
    let (option, other) = codes.with_other_byte_order()?;
    let passing = |codes: &CodeSet| {
        frames.iter().filter(|frame| codes.contains(frame.member, &hard_decision(&frame.llrs))).count()
    };
    (passing(&other) > 4 * passing(codes) + frames.len() / 64).then_some(option)
}

/// The options for another layout, encoding or code with which the frames fit beyond doubt.
fn other_set_up(decoding: &Decoding, frames: &[Sampled], rereadings: Rereadings) -> Result<Option<String>> {
    for (options, frames) in rereadings() {
        if fit(&decoding.codes, &frames)? {
            return Ok(Some(options.into()));
        }
    }
    for (options, codes) in &decoding.codes.rivals() {
        if fit(codes, &frames[..frames.len().min(RIVAL_FRAMES)])? {
            return Ok(Some(options.clone()));
        }
    }
    Ok(None)
}

fn is_doubtful(fit: Fit) -> bool {
    fit.chance() > 1e-3
}

/// Looks at the frames of an `audit`, which were read with `options` for `decoding`.
///
/// It fails, with the cure, if they are clearly no LLRs or clearly need other options that the user has not ruled out.
/// It warns if they fit no better than noise.
pub fn check(decoding: &Decoding, audit: &Audit, options: &LlrOptions, rereadings: Rereadings) -> Result<Finding> {
    let (codes, frames) = (&decoding.codes, audit.sample());
    if let Some(doubt) = audit.census.doubt() {
        let is_clear = audit.census.is_clear() || fits_once_centred(decoding, frames)?;
        ensure!(!is_clear, "{doubt}; --llr-encoding llr reads them as they are");
        return Ok(Finding { fits: false, warning: Some(doubt) });
    }
    if frames.is_empty() {
        return Ok(Finding::default());
    }
    if let Some(option) = other_byte_order(codes, frames) {
        let warning = format!("the frames fit this code less well than they could; they fit with {option}");
        return Ok(Finding { fits: false, warning: Some(warning) });
    }
    let mut scorer = Scorer::new(codes, frames)?;
    let own = Fit::of(&mut scorer, frames.iter().cloned());
    let (poor, doubtful) = (own.is_poor(&scorer), is_doubtful(own));
    if (poor || doubtful) && fits_a_deep_search(decoding, frames)? {
        return Ok(Finding { fits: true, warning: None });
    }

    let finding = if doubtful { "no better than noise would" } else { "less well than they could" };
    let finding = format!("the frames fit this code {finding}");
    let best = better_reading((&mut scorer, Reading::others(codes, options)), frames, own);
    let cure = match &best {
        Some((fit, reading)) if fit.beats_noise(CLEAR) => {
            let is_chance = scorer.repeats_a_weak_word(frames.iter().map(|frame| reading.apply(frame)));
            (!reading.is_ruled_out && !is_chance).then(|| reading.options.clone())
        }
        _ if poor || doubtful => other_set_up(decoding, frames, rereadings)?,
        _ => None,
    };
    if let Some(cure) = cure {
        bail!("{finding}; they fit with {cure}");
    }
    let advice = match best {
        Some((_, reading)) => Some(format!("they fit with {}", reading.options)),
        None if doubtful && audit.census.resembles_complex() => Some(
            "every second value is small, as in complex samples: --llr-encoding complex reads their real parts; \
             in a raw file, --llr-format may name the wrong type"
                .into(),
        ),
        None => poor.then(|| {
            let options = if codes.count() > 1 { "--code, --code-index" } else { "--code" };
            format!("no other sign or order clearly fits, so check {options} and --offset, and where each frame starts")
        }),
    };
    let warning = advice.map(|advice| format!("{finding}; {advice}"));
    Ok(Finding { fits: !doubtful && warning.is_none(), warning })
}
