//! The gain that fits a frame of any scale to a quantiser.
//!
//! A decoder works on the weak end of a frame, so that end decides. In a fade it lies far below the median, and a gain
//! that went by the median would round it all to 0.

use crate::code::Member;
use statrs::distribution::{ContinuousCDF, Normal};

/// At a block error rate of 1%, a word has about this share of the packing radius in errors.
const ERRORS_PER_RADIUS: f64 = 0.8;
/// A lower rank among the magnitudes than this varies too much from frame to frame.
const LEAST_RANK: usize = 4;
/// The gain stays within these multiples of the one that a three times higher rank asks for. The weakest values may
/// be erasures in all but name, and a clean signal has none.
const LIMITS: (f64, f64) = (0.9, 2.5);

/// Where a quantiser wants a frame's magnitudes.
#[derive(Clone, Copy)]
pub struct Aim {
    /// Two shares of the positions, each with the size that so many lie below.
    levels: [(f64, f64); 2],
    /// The design's amplitude, if that is above 1. It is for a fixed gain in a fade, which the weak end sees to here.
    pub overdrive: f64,
}

impl Aim {
    /// With no code to go by, the median is put where a noiseless symbol belongs, which is `amplitude` times `full_scale`.
    pub fn at_median(full_scale: f32, amplitude: f64) -> Self {
        Self { levels: [(0.5, f64::from(full_scale) * amplitude.min(1.0)); 2], overdrive: amplitude.max(1.0) }
    }

    /// The strongest pivot is put where it lies on Gaussian noise near the code's operating point, if a noiseless symbol
    /// is in that place.
    pub fn new(member: &Member, full_scale: f32, amplitude: f64) -> Self {
        let Self { levels: [(_, symbol), _], overdrive } = Self::at_median(full_scale, amplitude);
        let (code, length, normal) = (&member.code, member.length() as f64, Normal::standard());
        let errors = ERRORS_PER_RADIUS * (code.packing_radius() as f64).max(0.25);
        let copies = length / code.n() as f64;
        let deviation = copies.sqrt() / -normal.inverse_cdf((errors / code.n() as f64).min(0.25));
        let share_below = |size: f64| normal.cdf((size - 1.0) / deviation) - normal.cdf((-size - 1.0) / deviation);
        let level = |share: f64| {
            let halve = |(low, high): (f64, f64), _| {
                if share_below(low.midpoint(high)) < share {
                    (low.midpoint(high), high)
                } else {
                    (low, low.midpoint(high))
                }
            };
            (share, symbol * (0..24).fold((0.0, 1.0 + deviation), halve).1)
        };
        let pivots = (member.length() - code.k()).max(LEAST_RANK) as f64 / length;
        Self { levels: [pivots, 3.0 * pivots].map(|share| level(share.min(0.5))), overdrive }
    }

    /// The factor for a frame. Erasures and infinite values have no say in it.
    pub fn gain(self, values: impl Iterator<Item = f64>) -> f64 {
        let mut sizes: Vec<f64> = values.map(f64::abs).filter(|size| size.is_normal()).collect();
        if sizes.is_empty() {
            return 1.0;
        }
        let [weak, higher] = self.levels.map(|(share, level)| {
            let rank = (share * sizes.len() as f64) as usize;
            (level / *sizes.select_nth_unstable_by(rank, f64::total_cmp).1).min(f64::MAX / LIMITS.1)
        });
        weak.clamp(LIMITS.0 * higher, LIMITS.1 * higher)
    }
}

/// Whether a port could have been given this LLR: it is a whole number within a byte, or it is certain.
#[inline(always)]
pub fn fits_the_port(llr: f64) -> bool {
    f64::from(llr as i8) == llr || llr.is_infinite()
}
