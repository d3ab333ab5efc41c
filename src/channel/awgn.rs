//! Random codewords through BPSK over AWGN.
//!
//! A frame depends only on the seed and its number, so threads and shards cannot change it. The noise
//! uses only IEEE operations, in a fixed order, so the instruction set cannot change it either.

use super::Quantiser;
use crate::code::{Code, MAX_N};
use crate::config::{SearchPath, check_llr_amplitude};
use crate::word::Word;
use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2};

/// One transmission.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The codeword.
    pub sent: Word,
    /// 2y/σ², or with a quantiser the integers for which the noiseless amplitude is full scale, or the share of it
    /// that [`Channel::with_llr_amplitude`] gives.
    pub llrs: Vec<f32>,
}

impl From<Vec<f32>> for Frame {
    /// A frame whose codeword is not known: `sent` is empty.
    fn from(llrs: Vec<f32>) -> Self {
        Self { sent: Word::default(), llrs }
    }
}

/// The channel at one Eb/N0, with σ² = 1 / (2 · (k/n) · Eb/N0).
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    code: &'a Code,
    seed: u64,
    sigma: f32,
    quantiser: Option<Quantiser>,
    /// Where the quantiser puts a noiseless symbol, as a share of full scale.
    llr_amplitude: f32,
    path: SearchPath,
    /// The size of a symbol: 1, or 0 for pure noise.
    signal: f32,
}

/// Each frame has this many values of the random stream to itself: its noise, and then its message.
const DRAWS_PER_FRAME: u64 = MAX_N as u64;

/// Value `index` of the SplitMix64 stream (Steele, Lea and Flood). No value depends on the one before,
/// so a loop over them vectorises, which one over a generator from `rand` does not.
#[inline(always)]
fn draw(index: u64) -> u64 {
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

/// Two independent standard normal values from 64 random bits (Box and Muller). They reach 6.6 σ.
#[inline(always)]
fn normal_pair(low: u32, high: u32) -> [f32; 2] {
    const UNIT: f32 = 1.0 / (1u64 << 31) as f32;
    let radius = (-2.0 * ln(((low >> 1) as i32 as f32 + 0.5) * UNIT)).sqrt();
    // A quarter of the circle, which a random sign and a random swap extend to all of it.
    let angle = (high | 1) as i32 as f32 * (UNIT * FRAC_PI_4);
    let t = angle * angle;
    let sine = angle * (1.0 + t * (-1.0 / 6.0 + t * (1.0 / 120.0 + t * (-1.0 / 5040.0))));
    let cosine = 1.0 + t * (-0.5 + t * (1.0 / 24.0 + t * (-1.0 / 720.0 + t * (1.0 / 40320.0))));
    let (x, y) = (radius * f32::from_bits(cosine.to_bits() | low << 31), radius * sine);
    if high & 1 == 0 { [x, y] } else { [y, x] }
}

impl<'a> Channel<'a> {
    /// A channel whose LLRs are real-valued, or quantised to `llr_bits`.
    pub fn new(code: &'a Code, ebn0_db: f64, llr_bits: Option<usize>, seed: u64) -> Result<Self> {
        ensure!((-100.0..=100.0).contains(&ebn0_db), "--ebn0 {ebn0_db} is outside -100 to 100 dB");
        let rate = code.k() as f64 / code.n() as f64;
        let sigma = (2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt().recip() as f32;
        let seed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Ok(Self {
            code,
            seed,
            sigma,
            quantiser: llr_bits.map(Quantiser::new).transpose()?,
            llr_amplitude: 1.0,
            path: SearchPath::Tuned,
            signal: 1.0,
        })
    }

    /// The same channel, whose quantiser puts a noiseless symbol at this share of full scale.
    pub fn with_llr_amplitude(self, amplitude: f64) -> Result<Self> {
        check_llr_amplitude(amplitude, self.quantiser.is_some())?;
        Ok(Self { llr_amplitude: amplitude as f32, ..self })
    }

    /// The same receiver with no transmitter: the noise and the scale stay, and `sent` is empty.
    pub fn pure_noise(self) -> Self {
        Self { signal: 0.0, ..self }
    }

    /// The nats that one LLR unit truly stands for, short of saturation.
    pub fn llr_step(&self) -> f64 {
        self.quantiser.map_or(1.0, |_| 2.0 / f64::from(self.sigma).powi(2) / f64::from(self.amplitude()))
    }

    /// The same codewords and noise, with real-valued LLRs.
    pub(crate) fn unquantised(self) -> Self {
        Self { quantiser: None, ..self }
    }

    pub(crate) fn with_path(self, path: SearchPath) -> Self {
        Self { path, ..self }
    }

    /// The LLR of a noiseless 0.
    pub(crate) fn amplitude(&self) -> f32 {
        self.quantiser.map_or(2.0 / (self.sigma * self.sigma), |quantiser| quantiser.full_scale() * self.llr_amplitude)
    }

    /// Frame `number`. Every Eb/N0 gives it the same codeword and the same noise, scaled.
    pub fn frame(&self, number: u64) -> Frame {
        let mut frame = Frame::default();
        self.fill(number, &mut frame);
        frame
    }

    pub(crate) fn fill(&self, number: u64, frame: &mut Frame) {
        if self.path == SearchPath::Portable {
            self.fill_portable(number, frame)
        } else {
            fill_tuned(self, number, frame)
        }
    }

    #[inline(always)]
    fn fill_portable(&self, number: u64, frame: &mut Frame) {
        let n = self.code.n();
        if frame.sent.len() != n {
            frame.sent = Word::zeros(n);
        }
        let first = self.seed.wrapping_add(number.wrapping_mul(DRAWS_PER_FRAME));
        frame.sent.fill_with(|limb| draw(first.wrapping_add((MAX_N / 2 + limb) as u64)));
        self.code.repair(&mut frame.sent);

        frame.llrs.resize(n.next_multiple_of(32), 0.0);
        let (amplitude, sigma) = (self.amplitude(), self.sigma);
        for (i, llrs) in frame.llrs.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let (mut low, mut high) = ([0u32; 16], [0u32; 16]);
            for lane in 0..16 {
                let bits = draw(first.wrapping_add((16 * i + lane) as u64));
                (low[lane], high[lane]) = (bits as u32, (bits >> 32) as u32);
            }
            let sent = (frame.sent.limbs()[i / 2] >> (i % 2 * 32)) as u32;
            let symbol = |lane: usize| if sent & 1 << lane == 0 { self.signal } else { -self.signal };
            for lane in 0..16 {
                let [x, y] = normal_pair(low[lane], high[lane]);
                llrs[lane] = amplitude * (symbol(lane) + sigma * x);
                llrs[lane + 16] = amplitude * (symbol(lane + 16) + sigma * y);
            }
        }
        frame.llrs.truncate(n);
        if self.signal == 0.0 {
            frame.sent = Word::default();
        }
        if let Some(quantiser) = self.quantiser {
            for llr in &mut frame.llrs {
                *llr = quantiser.apply(*llr);
            }
        }
    }
}

vectorised! {
    fn fill_tuned(channel: &Channel<'_>, number: u64, frame: &mut Frame) {
        channel.fill_portable(number, frame);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
