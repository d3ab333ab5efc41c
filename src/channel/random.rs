//! Random values that depend only on their index. They use only IEEE operations, in a fixed order, so the instruction
//! set cannot change them.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2};

const UNIT: f32 = 1.0 / (1u64 << 31) as f32;

/// Value `index` of the SplitMix64 stream (Steele, Lea and Flood). No value depends on the one before,
/// so a loop over them vectorises, which one over a generator from `rand` does not.
#[inline(always)]
pub fn draw(index: u64) -> u64 {
    let z = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// The natural logarithm of a positive number, to within a few units in the last place.
#[inline(always)]
fn ln(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let t = s * s;
    exponent as f32 * LN_2 + s * (2.0 + t * (2.0 / 3.0 + t * (2.0 / 5.0 + t * (2.0 / 7.0))))
}

/// An exponential value with a mean of 1, from the upper 31 of these random bits.
#[inline(always)]
pub fn exponential(bits: u32) -> f32 {
    -ln(((bits >> 1) as i32 as f32 + 0.5) * UNIT)
}

/// Two independent standard normal values from 64 random bits (Box and Muller). They reach 6.6 σ.
#[inline(always)]
pub fn normal_pair(low: u32, high: u32) -> [f32; 2] {
    let radius = (2.0 * exponential(low)).sqrt();
    // A quarter of the circle, which a random sign and a random swap extend to all of it.
    let angle = (high | 1) as i32 as f32 * (UNIT * FRAC_PI_4);
    let t = angle * angle;
    let sine = angle * (1.0 + t * (-1.0 / 6.0 + t * (1.0 / 120.0 + t * (-1.0 / 5040.0))));
    let cosine = 1.0 + t * (-0.5 + t * (1.0 / 24.0 + t * (-1.0 / 720.0 + t * (1.0 / 40320.0))));
    let (x, y) = (radius * f32::from_bits(cosine.to_bits() | low << 31), radius * sine);
    if high & 1 == 0 { [x, y] } else { [y, x] }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    #[test]
    fn the_polynomials_match_the_library_functions() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for shift in (0..100_000).map(|i| i % 32) {
            let bits = rng.next_u64() & !0xffff_ffff | u64::from(rng.next_u32() >> shift);
            let uniform = (f64::from(bits as u32 >> 1) + 0.5) / 2f64.powi(31);
            let [x, y] = normal_pair(bits as u32, (bits >> 32) as u32).map(f64::from);
            assert!((x * x + y * y + 2.0 * uniform.ln()).abs() < 1e-4, "{bits:#x}");
        }
    }
}
