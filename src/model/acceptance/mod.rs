//! Decides which codewords are rejected: those that the frame does not determine, and those that miss a limit.

mod best_step;
mod evidence;
mod rivals;

use super::Search;
use super::latency::DONE;
use super::search::weight;
use crate::code::Code;
use crate::params::{Evidence, Radii};
pub use best_step::log2_lighter_patterns;
use evidence::Scales;
use std::sync::{Arc, OnceLock};

/// How a core's hardware learns whether the checks can fill in a word's erasures.
#[derive(Clone, Copy)]
pub enum Erasures {
    /// It does not, and takes any n − k of them to be filled.
    Counted,
    /// One leaves its eliminator in each cycle, from this one on. It does not end before they all have.
    Eliminated { first_cycle: u64 },
    /// It knows of them all in this cycle, and does not end before.
    Solved { cycle: u64 },
    /// Its search tells how many of them became pivots.
    Reported,
}

/// How a decoder finds the codewords that a frame does not determine.
#[derive(Clone, Copy)]
pub enum Screen {
    /// It does not, like the hardware of a manifest of version 1.
    Off,
    /// It eliminates the erasures, and searches hard decisions for a second codeword that is as near.
    Software,
    /// It goes by a word's weight alone.
    Hardware(Erasures),
}

/// How heavy a word may be.
#[derive(Clone, Copy)]
pub struct Weights {
    pub radii: Radii,
    /// On hard decisions, a search that is not cut short ends with a nearest codeword.
    pub proves_nearest: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    None,
    /// A search that was not complete may have missed a nearer codeword.
    Unproved,
    /// Another codeword is, or is all but sure to be, as light.
    Rival,
}

/// What a word must meet, and the buffers of one thread.
#[derive(Clone)]
pub struct Judge {
    screen: Screen,
    scales: Option<Scales>,
    threshold: Option<f64>,
    max_flips: Option<usize>,
    weights: Weights,
    packing_radius: usize,
    /// A lower bound on the code's minimum distance, and its safe radius. Only hard decisions need them.
    distance: Arc<OnceLock<usize>>,
    safe_radius: Arc<OnceLock<usize>>,
}

impl Judge {
    /// In the hardware's arithmetic, a magnitude has `magnitude_bits`.
    pub fn new(
        code: &Code,
        (screen, weights): (Screen, Weights),
        (evidence, magnitude_bits): (Option<Evidence>, usize),
        max_flips: Option<usize>,
    ) -> Self {
        Self {
            screen,
            scales: evidence.map(|settings| Scales::new(settings, code.checks(), magnitude_bits)),
            threshold: evidence.and_then(|settings| settings.threshold(code)),
            max_flips,
            weights,
            packing_radius: weights.radii.packing(code),
            distance: Arc::default(),
            safe_radius: Arc::default(),
        }
    }

    /// The cycle from which the decoder knows that the checks fill in every erasure, if they do. It may prolong `search`.
    fn erasures_filled_from(&self, code: &Code, llrs: &[f32], search: &mut Search) -> Option<u64> {
        let erased = llrs.iter().map(|&llr| u32::from(llr == 0.0)).sum::<u32>() as usize;
        let erasures = match self.screen {
            _ if erased == 0 => return Some(0),
            Screen::Off => return Some(0),
            Screen::Software => return (rivals::independent_erasures(code, llrs) == erased).then_some(0),
            Screen::Hardware(erasures) => erasures,
        };
        match erasures {
            Erasures::Counted => (erased <= code.checks()).then_some(0),
            Erasures::Reported => (search.erased_pivots == erased).then_some(0),
            Erasures::Solved { cycle } => {
                search.end.cycles = search.end.cycles.max(cycle);
                (rivals::independent_erasures(code, llrs) == erased).then_some(cycle)
            }
            Erasures::Eliminated { first_cycle } => {
                let filled = rivals::independent_erasures(code, llrs);
                let known_from = first_cycle + filled as u64;
                // The core waits for the rank after those, and ends in the next cycle.
                search.end.cycles = search.end.cycles.max(known_from + 1 + DONE as u64);
                (filled == erased).then_some(known_from)
            }
        }
    }

    /// Whether a word of this `weight` outweighs as many of the frame's largest magnitudes as the code could correct.
    ///
    /// Past the packing radius, more patterns are at least as light than there are syndromes.
    fn is_too_heavy(&self, llrs: &[f32], weight: f64) -> bool {
        let outweighs = |magnitude: f32| match self.packing_radius {
            0 => weight >= f64::from(magnitude),
            radius => weight > radius as f64 * f64::from(magnitude),
        };
        llrs.iter().all(|llr| outweighs(llr.abs().min(f32::MAX)))
    }

    /// Whether the frame has hard decisions, and a word with so many `flips` could be wrong although the errors are within
    /// the code's radius. Erasures do not count.
    fn is_unsafe(&self, code: &Code, llrs: &[f32], flips: &[usize]) -> bool {
        let mut sizes = flips.iter().map(|&position| llrs[position].abs()).filter(|&size| size != 0.0);
        let Some(size) = sizes.next() else { return false };
        let (count, radii) = (1 + sizes.count(), self.weights.radii);
        count > radii.always_safe()
            && llrs.iter().all(|&llr| llr == 0.0 || llr.abs() == size)
            && count > *self.safe_radius.get_or_init(|| radii.safe(code))
    }

    /// What speaks against the codeword with these `flips` and this `weight`, going by the other codewords.
    fn doubt(&self, code: &Code, llrs: &[f32], (flips, weight): (&[usize], f64), is_last: bool) -> Doubt {
        let distance = || *self.distance.get_or_init(|| code.small_distance().unwrap_or(code.small_distances() + 1));
        let has_rival = match self.screen {
            Screen::Off => Some(false),
            Screen::Software if is_last => rivals::has_rival(code, distance, llrs, flips),
            Screen::Software | Screen::Hardware(_) => None,
        };
        match has_rival {
            Some(false) => Doubt::None,
            Some(true) => Doubt::Rival,
            None if self.is_too_heavy(llrs, weight) => Doubt::Rival,
            None if self.is_unsafe(code, llrs, flips) => Doubt::Unproved,
            None => Doubt::None,
        }
    }

    /// The evidence for the codeword with these `flips` and this `weight`, and whether that or its flips miss a limit.
    #[inline]
    fn weigh(&mut self, llrs: &[f32], (flips, weight): (&[usize], f64)) -> (Option<f64>, bool) {
        let evidence = self.scales.as_mut().map(|scales| scales.evidence(llrs, weight));
        let is_weak = evidence.zip(self.threshold).is_some_and(|(bits, least)| bits < least);
        (evidence, is_weak || self.max_flips.is_some_and(|most| flips.len() > most))
    }

    /// Does what [`Self::judge`] does, for a guesser. That one tells by itself which words its frame does not determine.
    pub fn judge_without_matrix(&mut self, llrs: &[f32], search: &mut Search) {
        self.scales.iter_mut().for_each(|scales| scales.begin_frame(llrs));
        let is_doubted = search.is_doubted;
        search.judge(self.scales.is_some(), |flips, _| {
            let (evidence, misses_a_limit) = self.weigh(llrs, (flips, weight(llrs, flips)));
            (evidence, misses_a_limit || is_doubted)
        });
    }

    /// Gives each codeword of a finished `search` its evidence and its verdict.
    pub fn judge(&mut self, code: &Code, llrs: &[f32], search: &mut Search) {
        let filled_from = self.erasures_filled_from(code, llrs, search);
        self.scales.iter_mut().for_each(|scales| scales.begin_frame(llrs));
        let mut lacks_only_proof = false;
        search.judge(self.scales.is_some(), |flips, is_last| {
            let weight = weight(llrs, flips);
            let (evidence, misses_a_limit) = self.weigh(llrs, (flips, weight));
            let doubt =
                (!misses_a_limit && filled_from.is_some()).then(|| self.doubt(code, llrs, (flips, weight), is_last));
            lacks_only_proof = doubt == Some(Doubt::Unproved);
            (evidence, doubt != Some(Doubt::None))
        });
        filled_from.into_iter().for_each(|cycle| search.reject_until(cycle));
        if lacks_only_proof && self.weights.proves_nearest && !search.is_cut_short {
            search.accept_at_end();
        }
    }
}
