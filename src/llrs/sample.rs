//! A fair sample of the frames of a stream, in memory that does not grow.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FRAMES: usize = 256;

#[derive(Clone)]
pub struct Sampled {
    /// Its place in the set of codes.
    pub member: usize,
    pub llrs: Vec<f32>,
}

impl Sampled {
    /// The frame less its mean, if about half of its values lie on each side of that.
    pub fn centred(&self) -> Option<Self> {
        let mean = self.llrs.iter().sum::<f32>() / self.llrs.len() as f32;
        let llrs: Vec<f32> = self.llrs.iter().map(|llr| llr - mean).collect();
        let below = llrs.iter().filter(|&&llr| llr < 0.0).count();
        (3 * below.min(llrs.len() - below) >= llrs.len()).then_some(Self { llrs, ..*self })
    }
}

pub struct Sample {
    frames: Vec<Sampled>,
    seen: u64,
    rng: Xoshiro256PlusPlus,
}

impl Sample {
    pub fn new() -> Self {
        Self { frames: vec![], seen: 0, rng: Xoshiro256PlusPlus::seed_from_u64(1) }
    }

    /// Keeps the frame with the same chance as every one before it, times `sign` and scaled to at most 1.
    ///
    /// The sample is in random order, so its first frames are a fair sample too. A frame of zeros says nothing.
    pub fn offer(&mut self, member: usize, values: &[f64], sign: f64) {
        if values.iter().all(|&value| value == 0.0) {
            return;
        }
        self.seen += 1;
        let place = self.rng.random_range(0..self.seen) as usize;
        if place < FRAMES {
            let largest = values.iter().map(|value| value.abs()).filter(|size| size.is_finite()).fold(0.0, f64::max);
            let frame =
                values.iter().map(|value| (sign * value / largest.max(f64::MIN_POSITIVE)).clamp(-1e6, 1e6) as f32);
            let frame = Sampled { member, llrs: frame.collect() };
            if self.frames.len() < FRAMES {
                self.frames.insert(place, frame);
            } else {
                self.frames[place] = frame;
            }
        }
    }

    pub fn frames(&self) -> &[Sampled] {
        &self.frames
    }
}
