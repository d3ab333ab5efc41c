//! Random codewords through BPSK or QAM over a noisy channel.
//!
//! A frame depends only on the seed and its number, so threads and shards cannot change it.

use super::Quantiser;
use super::qam::Qam;
use super::random::{draw, exponential, normal_pair};
use crate::base::word::Word;
use crate::code::{Code, Line, MAX_N, MAX_PACKET, Member};
use crate::params::{SearchPath, check_llr_amplitude};
use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

/// What happens to a symbol on its way, and what the receiver keeps of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChannelKind {
    /// Additive white Gaussian noise
    #[default]
    Awgn,
    /// Each symbol also fades by itself, with a mean power of 1, and the receiver knows the gains
    Rayleigh,
    /// Gaussian noise, of which the receiver keeps only the signs
    Hard,
    /// Gray-mapped 16-QAM in Gaussian noise, with max-log LLRs
    Qam16,
    /// The same with 64-QAM
    Qam64,
}

impl ChannelKind {
    /// The name, as `--channel` takes it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Awgn => "awgn",
            Self::Rayleigh => "rayleigh",
            Self::Hard => "hard",
            Self::Qam16 => "qam16",
            Self::Qam64 => "qam64",
        }
    }

    fn qam(self) -> Option<Qam> {
        match self {
            Self::Qam16 => Some(Qam(2)),
            Self::Qam64 => Some(Qam(3)),
            Self::Awgn | Self::Rayleigh | Self::Hard => None,
        }
    }
}

/// One transmission.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The codeword.
    pub sent: Word,
    /// What a line code or stuffing has made of it. Without those it is empty.
    pub(crate) on_line: Word,
    /// The true LLRs, such as 2y/σ², or with a quantiser the integers for which the noiseless amplitude is full scale, or the share of it
    /// that [`Channel::with_llr_amplitude`] gives.
    pub llrs: Vec<f32>,
    /// The index of its code in a [`CodeSet`](crate::CodeSet), and otherwise 0.
    pub code_index: usize,
}

impl From<Vec<f32>> for Frame {
    /// A frame whose codeword is not known: `sent` is empty.
    fn from(llrs: Vec<f32>) -> Self {
        Self { llrs, ..Self::default() }
    }
}

/// The channel at one Eb/N0, with σ² = 1 / (2 · (k/n) · Eb/N0).
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    code: &'a Code,
    /// In a set: that code with the way in which it is sent.
    member: Option<&'a Member>,
    seed: u64,
    /// From [`draws_per_frame`]. The channels of a set have the same.
    pub(super) draws: u64,
    sigma: f32,
    quantiser: Option<Quantiser>,
    /// Where the quantiser puts a noiseless symbol, as a share of full scale.
    llr_amplitude: f32,
    /// What the receiver multiplies the right LLRs by.
    gain: f32,
    path: SearchPath,
    /// The size of a symbol: 1, or 0 for pure noise.
    signal: f32,
    kind: ChannelKind,
    /// The LLR of a hard decision, in nats.
    hard_llr: f32,
}

/// How many values of the random stream a frame of up to `length` bits has to itself.
///
/// The first half are for its noise, and then comes its message. The last two have the levels before a line code, and
/// the bits that fill its last QAM symbol.
pub(super) fn draws_per_frame(length: usize) -> u64 {
    (if length <= MAX_N { MAX_N } else { 2 * MAX_PACKET }) as u64
}

/// A frame's gains lie this much further on in the stream.
const GAINS_FROM: u64 = 1 << 63;

/// ln((1 − p) / p), where p is the chance that noise of this deviation changes a symbol's sign.
fn hard_llr(sigma: f64) -> f32 {
    let x = 1.0 / (sigma * std::f64::consts::SQRT_2);
    let chance = libm::erfc(x) / 2.0;
    // Where the chance is too small for a float, its logarithm is nearly that of the exponential in it.
    (if chance > 1e-300 { ((1.0 - chance) / chance).ln() } else { x * x }) as f32
}

impl<'a> Channel<'a> {
    /// A channel whose LLRs are real-valued, or quantised to `llr_bits`.
    pub fn new(code: &'a Code, ebn0_db: f64, llr_bits: Option<usize>, seed: u64) -> Result<Self> {
        Self::sending(code, code.n(), ebn0_db, llr_bits, seed)
    }

    /// The same for one member of a set. Repeats and filler bits count in its rate, and what its line adds does not.
    pub(super) fn of_member(member: &'a Member, ebn0_db: f64, llr_bits: Option<usize>, seed: u64) -> Result<Self> {
        Ok(Self { member: Some(member), ..Self::sending(&member.code, member.length(), ebn0_db, llr_bits, seed)? })
    }

    fn sending(code: &'a Code, length: usize, ebn0_db: f64, llr_bits: Option<usize>, seed: u64) -> Result<Self> {
        ensure!((-100.0..=100.0).contains(&ebn0_db), "--ebn0 {ebn0_db} is outside -100 to 100 dB");
        let rate = code.k() as f64 / length as f64;
        let sigma = (2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt().recip() as f32;
        let seed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Ok(Self {
            code,
            member: None,
            seed,
            draws: draws_per_frame(length),
            sigma,
            quantiser: llr_bits.map(Quantiser::new).transpose()?,
            llr_amplitude: 1.0,
            gain: 1.0,
            path: SearchPath::Tuned,
            signal: 1.0,
            kind: ChannelKind::Awgn,
            hard_llr: hard_llr(sigma.into()),
        })
    }

    /// The same codewords and noise, on this kind of channel.
    pub fn with_kind(self, kind: ChannelKind) -> Self {
        Self { kind, ..self }
    }

    /// The same channel, whose quantiser puts a noiseless symbol at this share of full scale.
    pub fn with_llr_amplitude(self, amplitude: f64) -> Result<Self> {
        check_llr_amplitude(amplitude, self.quantiser.is_some())?;
        Ok(Self { llr_amplitude: amplitude as f32, ..self })
    }

    /// The same channel, whose LLRs are `gain` times as large as they should be when they reach any quantiser.
    pub fn with_gain(self, gain: f64) -> Result<Self> {
        ensure!((0.001..=1000.0).contains(&gain), "--gain {gain} is outside 0.001 to 1000");
        Ok(Self { gain: gain as f32, ..self })
    }

    /// The same receiver with no transmitter: the noise and the scale stay, and `sent` is empty.
    pub fn pure_noise(self) -> Self {
        Self { signal: 0.0, ..self }
    }

    pub(crate) fn is_quantised(&self) -> bool {
        self.quantiser.is_some()
    }

    /// The same codewords and noise, with real-valued LLRs.
    pub(crate) fn unquantised(self) -> Self {
        Self { quantiser: None, ..self }
    }

    pub(crate) fn with_path(self, path: SearchPath) -> Self {
        Self { path, ..self }
    }

    /// The LLR of a noiseless 0 that has not faded. In QAM it is that of the weakest kind of bit.
    pub(crate) fn amplitude(&self) -> f32 {
        let at_port = |quantiser: Quantiser| self.gain * quantiser.full_scale() * self.llr_amplitude;
        match (self.quantiser, self.kind) {
            (Some(quantiser), ChannelKind::Hard) => quantiser.apply(at_port(quantiser)).max(1.0),
            (Some(quantiser), _) => at_port(quantiser),
            (None, ChannelKind::Hard) => self.gain * self.hard_llr,
            (None, kind) => {
                let energy = kind.qam().map_or(1.0, |qam| qam.unit() * qam.unit());
                self.gain * energy * 2.0 / (self.sigma * self.sigma)
            }
        }
    }

    /// Frame `number`. Every Eb/N0 gives it the same codeword and the same noise, scaled.
    pub fn frame(&self, number: u64) -> Frame {
        let mut frame = Frame::default();
        self.fill(number, &mut frame);
        frame
    }

    /// The LLRs of `word`, with the noise of frame `number`. Panics unless the word has n bits.
    pub fn send(&self, word: &Word, number: u64) -> Vec<f32> {
        assert_eq!(word.len(), self.member.map_or(self.code.n(), Member::length), "a word has n bits");
        let (mut llrs, frame) = (vec![], self.member.map_or_else(|| word.clone(), |member| member.frame(word.clone())));
        self.receive(&frame, self.first_draw(number), &mut llrs);
        llrs
    }

    #[inline(always)]
    pub(super) fn first_draw(&self, number: u64) -> u64 {
        self.seed.wrapping_add(number.wrapping_mul(self.draws))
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
        let first = self.first_draw(number);
        frame.sent.fill_with(|limb| draw(first.wrapping_add(self.draws / 2 + limb as u64)));
        self.code.repair(&mut frame.sent);
        frame.code_index = self.member.map_or(0, |member| member.index);
        if let Some(member) = self.member.filter(|member| member.sent.is_some()) {
            frame.sent = member.as_sent(std::mem::take(&mut frame.sent));
        }
        match self.member.map(|member| member.line).filter(|&line| line != Line::PLAIN) {
            Some(line) => frame.on_line = line.send(&frame.sent, draw(first.wrapping_add(self.draws - 2))),
            None => frame.on_line = Word::default(),
        }
        self.receive(if frame.on_line.is_empty() { &frame.sent } else { &frame.on_line }, first, &mut frame.llrs);
        if self.signal == 0.0 {
            frame.sent = Word::default();
        }
    }

    /// Sends `word` through the noise that starts at the draw `first`.
    #[inline(always)]
    fn receive(&self, word: &Word, first: u64, received: &mut Vec<f32>) {
        received.resize(word.len().next_multiple_of(32), 0.0);
        let amplitude = self.amplitude();
        for (i, llrs) in received.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let (first, mut low, mut high) = (first.wrapping_add(16 * i as u64), [0u32; 16], [0u32; 16]);
            for lane in 0..16 {
                let bits = draw(first.wrapping_add(lane as u64));
                (low[lane], high[lane]) = (bits as u32, (bits >> 32) as u32);
            }
            let mut noise = [0.0; 32];
            for lane in 0..16 {
                [noise[lane], noise[lane + 16]] = normal_pair(low[lane], high[lane]);
            }
            let sent = (word.limbs()[i / 2] >> (i % 2 * 32)) as u32;
            let symbol = |lane: usize| if sent & 1 << lane == 0 { self.signal } else { -self.signal };
            let sample = |lane: usize, gain: f32| gain * symbol(lane) + self.sigma * noise[lane];
            match self.kind {
                ChannelKind::Awgn => (0..32).for_each(|lane| llrs[lane] = amplitude * sample(lane, 1.0)),
                ChannelKind::Hard => (0..32).for_each(|lane| llrs[lane] = amplitude.copysign(sample(lane, 1.0))),
                ChannelKind::Rayleigh => (0..32).for_each(|lane| {
                    let bits = draw(first.wrapping_add(GAINS_FROM + lane as u64 / 2)) >> (lane % 2 * 32);
                    // The logarithm of a value next to 1 can round to the wrong sign.
                    let gain = exponential(bits as u32).abs().sqrt();
                    llrs[lane] = amplitude * gain * sample(lane, gain);
                }),
                ChannelKind::Qam16 | ChannelKind::Qam64 => (0..32).for_each(|lane| llrs[lane] = sample(lane, 0.0)),
            }
        }
        received.truncate(word.len());
        if let Some(qam) = self.kind.qam() {
            let filling = draw(first.wrapping_add(self.draws - 1));
            let is_one = |j: usize| j.checked_sub(word.len()).map_or_else(|| word.get(j), |j| filling >> j & 1 == 1);
            qam.demodulate(is_one, self.signal, received);
            received.iter_mut().for_each(|llr| *llr *= amplitude);
        }
        if let Some(quantiser) = self.quantiser {
            for llr in received {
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
