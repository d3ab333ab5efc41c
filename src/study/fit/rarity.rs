//! How rarely noise lies as near a codeword as a frame does.

use crate::model::acceptance::log2_lighter_patterns;

/// A chance below this is rare.
const RARE: f64 = 1e-3;

/// Whether a frame with the magnitudes of `llrs` and random signs would rarely be as near a codeword as these `flips`.
///
/// Each pattern is a codeword's with a chance of 2^−checks, so the test needs only a count of the lighter ones.
pub fn is_rare_in_noise(llrs: &[f32], flips: &[usize], checks: usize) -> bool {
    let weight: f64 = flips.iter().map(|&j| f64::from(llrs[j].abs())).sum();
    log2_lighter_patterns(llrs, weight, &mut vec![]) - (checks as f64) < RARE.log2()
}
