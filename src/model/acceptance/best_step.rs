//! Chernoff's bound on the error patterns that are no heavier than a given one.
//!
//! For any step s > 0, the patterns that weigh at most w number at most e^(s·w) · Π(1 + e^(−s|L|)). The least of these
//! bounds needs no scale. With t = s·w and the ratios u = |L| / w, its logarithm is t + Σ ln(1 + e^(−t·u)), which is convex.

use wide::f32x8;

const LANES: usize = 8;
/// A position with this ratio is never flipped.
const CERTAIN: f32 = 1e9;
/// The nats by which the result may lie above the least bound.
const TOLERANCE: f64 = 1e-5;
const MOST_ROUNDS: usize = 60;

/// The sum's part of the logarithm at `t`, minus its first derivative, and its second.
fn at(t: f64, ratios: &[f32]) -> [f64; 3] {
    let (mut logarithm, mut slope, mut curvature) = (0.0, f32x8::ZERO, f32x8::ZERO);
    // A product of 64 factors of up to 2 fits a float.
    for block in ratios.as_chunks::<LANES>().0.chunks(64) {
        let mut product = f32x8::ONE;
        for &ratios in block {
            let ratios = f32x8::from(ratios);
            let odds = (ratios * -t as f32).max(f32x8::splat(-60.0)).exp();
            let mean = ratios * odds / (odds + 1.0);
            (product, slope, curvature) = (product * (odds + 1.0), slope + mean, curvature + mean * (ratios - mean));
        }
        logarithm += product.to_array().map(f64::from).iter().product::<f64>().ln();
    }
    [logarithm, slope.reduce_add().into(), curvature.reduce_add().into()]
}

/// log2 of the least bound on the patterns whose flipped magnitudes sum to at most `weight`. `ratios` is a buffer.
pub fn log2_lighter_patterns(llrs: &[f32], weight: f64, ratios: &mut Vec<f32>) -> f64 {
    if weight == 0.0 {
        return llrs.iter().filter(|&&llr| llr == 0.0).count() as f64;
    }
    let per_weight = weight.recip();
    ratios.clear();
    ratios.extend(llrs.iter().map(|llr| ((f64::from(llr.abs()) * per_weight) as f32).min(CERTAIN)));
    ratios.resize(llrs.len().next_multiple_of(LANES), CERTAIN);

    // Newton's method on the logarithm of the slope, which is nearly straight, within a bracket that only narrows.
    let (mut t, mut low, mut high, mut least) = (4.0, 0.0, 1e4, f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        let [logarithm, slope, curvature] = at(t, ratios);
        least = least.min(t + logarithm);
        let is_near = (slope - 1.0).abs() < 0.1 && (slope - 1.0).powi(2) < 2.0 * TOLERANCE * curvature;
        *if slope > 1.0 { &mut low } else { &mut high } = t;
        if is_near || high - low < TOLERANCE {
            break;
        }
        let next = t + slope.ln() * slope / curvature;
        t = if low < next && next < high { next } else { (low.max(high / 64.0) * high).sqrt() };
    }
    (least / std::f64::consts::LN_2).min(llrs.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::log2_lighter_patterns;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_is_the_least_bound_over_a_fine_grid_of_steps_at_any_scale() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..300 {
            let (n, power, scale) = ([2, 7, 63, 1024][case % 4], [0, 1, 6][case % 3], [1e-20, 1.0, 1e20][case / 100]);
            let mut llrs: Vec<f32> = (0..n).map(|_| scale * rng.random::<f32>().powi(power)).collect();
            llrs[n - 1] = [0.0, f32::INFINITY, -scale, scale, scale][case % 5];
            let weight: f64 = llrs[..rng.random_range(1..n.min(20))].iter().map(|&llr| f64::from(llr)).sum();
            let bound =
                |t: f64| t + llrs.iter().map(|llr| (-t * f64::from(llr.abs()) / weight).exp().ln_1p()).sum::<f64>();
            let (mut low, mut high) = (1e-9, 1e4);
            for _ in 0..90 {
                let (a, b) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
                (low, high) = if bound(a) < bound(b) { (low, b) } else { (a, high) };
            }
            let (found, least) = (log2_lighter_patterns(&llrs, weight, &mut vec![]), bound(low) / 2f64.ln());
            assert!(weight == 0.0 || (found - least).abs() < 1e-3, "case {case}: {found} and {least}");
        }
    }
}
