//! Decides which codewords are rejected: those that the frame does not determine, and those that miss a limit.

mod best_step;
mod evidence;
mod rivals;

use super::Search;
use super::latency::DONE;
use super::search::weight;
use crate::code::Code;
use crate::params::{Evidence, Levels};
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
    /// It finds a word far too heavy if that outweighs `radius` + 1 of the frame's largest magnitudes.
    Hardware { erasures: Erasures, radius: usize, is_quantised: bool, levels: Option<Levels> },
}

/// What a word must meet, and the buffers of one thread.
#[derive(Clone)]
pub struct Judge {
    screen: Screen,
    scales: Option<Scales>,
    threshold: Option<f64>,
    max_flips: Option<usize>,
    packing_radius: usize,
    /// A lower bound on the code's minimum distance, which only hard decisions need.
    distance: Arc<OnceLock<usize>>,
}

impl Judge {
    /// In the hardware's arithmetic, a magnitude has `magnitude_bits`.
    pub fn new(
        code: &Code,
        screen: Screen,
        (evidence, magnitude_bits): (Option<Evidence>, usize),
        max_flips: Option<usize>,
    ) -> Self {
        Self {
            screen,
            scales: evidence.map(|settings| Scales::new(settings, code, magnitude_bits)),
            threshold: evidence.and_then(|settings| settings.threshold(code)),
            max_flips,
            packing_radius: code.packing_radius(),
            distance: Arc::default(),
        }
    }

    /// The cycle from which the decoder knows that the checks fill in every erasure, if they do. It may prolong `search`.
    fn erasures_filled_from(&self, code: &Code, llrs: &[f32], search: &mut Search) -> Option<u64> {
        let erased = llrs.iter().map(|&llr| u32::from(llr == 0.0)).sum::<u32>() as usize;
        let erasures = match self.screen {
            _ if erased == 0 => return Some(0),
            Screen::Off => return Some(0),
            Screen::Software => return (rivals::independent_erasures(code, llrs) == erased).then_some(0),
            Screen::Hardware { erasures, .. } => erasures,
        };
        match erasures {
            Erasures::Counted => (erased <= code.checks()).then_some(0),
            Erasures::Reported => (search.erased_pivots == erased).then_some(0),
            Erasures::Eliminated { first_cycle } => {
                let filled = rivals::independent_erasures(code, llrs);
                let known_from = first_cycle + filled as u64;
                // The core waits for the rank after those, and ends in the next cycle.
                search.end.cycles = search.end.cycles.max(known_from + 1 + DONE as u64);
                (filled == erased).then_some(known_from)
            }
        }
    }

    /// Whether some other codeword is, or is all but sure to be, as light as the one that has these `flips` and this `weight`.
    ///
    /// Past the packing radius, more patterns are at least as light than there are syndromes.
    fn has_rival(&self, code: &Code, llrs: &[f32], (flips, weight): (&[usize], f64), is_last: bool) -> bool {
        let outweighs = |radius: usize, magnitude: f32| weight >= (radius + 1) as f64 * f64::from(magnitude);
        let outweighs_all = |radius: usize| llrs.iter().all(|llr| outweighs(radius, llr.abs().min(f32::MAX)));
        match self.screen {
            Screen::Off => false,
            Screen::Software => {
                let distance = || *self.distance.get_or_init(|| code.small_distance().unwrap_or(5));
                let searched = is_last.then(|| rivals::has_rival(code, distance, llrs, flips)).flatten();
                searched.unwrap_or_else(|| outweighs_all(self.packing_radius))
            }
            Screen::Hardware { radius, is_quantised, levels, .. } => {
                // The hardware takes the OR of the magnitudes for the largest, which it is never below.
                let sizes = || llrs.iter().map(|llr| llr.abs() as u8);
                let all_bits = || match levels {
                    Some(Levels { values, .. }) => {
                        values[sizes().fold(0, |bits, size| bits | values.partition_point(|&value| value < size))]
                    }
                    None => sizes().fold(0, |bits, size| bits | size),
                };
                outweighs_all(radius) && (!is_quantised || outweighs(radius, all_bits().into()))
            }
        }
    }

    /// Gives each codeword of a finished `search` its evidence and its verdict.
    pub fn judge(&mut self, code: &Code, llrs: &[f32], search: &mut Search) {
        let filled_from = self.erasures_filled_from(code, llrs, search);
        self.scales.iter_mut().for_each(|scales| scales.begin_frame(llrs));
        search.judge(self.scales.is_some(), |flips, is_last| {
            let weight = weight(llrs, flips);
            let evidence = self.scales.as_mut().map(|scales| scales.evidence(llrs, weight));
            let is_rejected = filled_from.is_none()
                || evidence.zip(self.threshold).is_some_and(|(bits, least)| bits < least)
                || self.max_flips.is_some_and(|most| flips.len() > most)
                || self.has_rival(code, llrs, (flips, weight), is_last);
            (evidence, is_rejected)
        });
        filled_from.into_iter().for_each(|cycle| search.reject_until(cycle));
    }
}
