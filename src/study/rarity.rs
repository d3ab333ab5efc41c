//! How rarely noise lies as near a codeword as a frame does.

/// A chance below this is rare.
const RARE: f64 = 1e-3;

/// Whether a frame with the magnitudes of `llrs` and random signs would rarely be as near a codeword as these `flips`.
///
/// Each pattern is a codeword's with a chance of 2^−checks. By Chernoff's bound, the patterns that weigh at most w
/// number at most e^(tw) Π(1 + e^(−t|llr|)), for any t > 0. So the test needs no scale.
pub fn is_rare_in_noise(llrs: &[f32], flips: &[usize], checks: usize) -> bool {
    let size = |llr: &f32| f64::from(llr.abs());
    let weight: f64 = flips.iter().map(|&j| size(&llrs[j])).sum();
    let log_patterns = |t: f64| t * weight + llrs.iter().map(|llr| (-t * size(llr)).exp().ln_1p()).sum::<f64>();
    let largest = llrs.iter().map(size).fold(f64::MIN_POSITIVE, f64::max);
    let fewest = (0..96).map(|step| log_patterns(2f64.powf(f64::from(step) / 4.0) / largest)).fold(f64::MAX, f64::min);
    fewest - checks as f64 * std::f64::consts::LN_2 < RARE.ln()
}
