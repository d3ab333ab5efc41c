//! What a link does to a packet's bits on their way: HDLC's bit stuffing, and then any line codes.

use super::Code;
use crate::base::word::{Word, set_bits};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

/// In HDLC, a 0 is put in after so many ones.
pub const RUN: usize = 5;
/// 1 + x: a bit is told by a change of level.
const DIFFERENTIAL: u64 = 0b11;
/// 1 + x^12 + x^17.
const G3RUH: u64 = 0x2_1001;

/// A frame starts with the levels that came before its first bit, as many as the polynomial's degree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// The product of the line codes' polynomials. A bit is the sum of the levels that lie t back, for each term x^t.
    pub taps: u64,
    /// And then it is inverted, as in NRZI.
    pub is_inverted: bool,
    pub is_stuffed: bool,
}

/// `0x21001`, or `x^17+x^12+1`.
fn polynomial(text: &str) -> Option<u64> {
    let term = |term: &str| match term.trim() {
        "1" => Some(1),
        "x" => Some(2),
        power => 1u64.checked_shl(power.strip_prefix('x')?.trim_start_matches('^').parse().ok()?),
    };
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.split('+').try_fold(0, |sum, text| Some(sum ^ term(text)?)),
    }
}

impl Line {
    pub const PLAIN: Self = Self { taps: 1, is_inverted: false, is_stuffed: false };

    /// `codes` are in the order in which the transmitter applies them.
    pub fn new(codes: &[String], is_stuffed: bool) -> Result<Self> {
        let mut line = Self { is_stuffed, ..Self::PLAIN };
        for text in codes {
            let (taps, is_inverted) = match &*text.trim().to_lowercase() {
                "nrzi" => (Some(DIFFERENTIAL), true),
                "g3ruh" => (Some(G3RUH), false),
                other => (polynomial(other).filter(|&taps| taps > 1 && taps & 1 == 1), false),
            };
            let taps = taps.with_context(|| {
                format!("--line-code {text} is neither nrzi, nor g3ruh, nor a polynomial with both end terms, such as 0x21001 or x^17+x^12+1")
            })?;
            ensure!(line.memory() + (taps.ilog2() as usize) < 64, "the degrees of --line-code add up to more than 63");
            // The earlier codes are undone later, and an even number of terms cancels an inversion.
            line.is_inverted ^= is_inverted && line.taps.count_ones() % 2 == 1;
            line.taps = set_bits(taps).fold(0, |product, power| product ^ line.taps << power);
        }
        Ok(line)
    }

    /// The options that give it, each after a space.
    pub fn options(self) -> String {
        // An inversion comes with the factor 1 + x, which this divides by.
        let quotient = (0..6).fold(self.taps, |sums, step| sums ^ sums << (1 << step));
        let (first, rest) = if self.is_inverted { (" --line-code nrzi", quotient) } else { ("", self.taps) };
        let rest = match rest {
            1 => String::new(),
            G3RUH => " --line-code g3ruh".into(),
            taps => format!(" --line-code {taps:#x}"),
        };
        format!("{}{first}{rest}", if self.is_stuffed { " --hdlc" } else { "" })
    }

    /// The option that makes it more than plain, if any does.
    pub fn option(self) -> Option<&'static str> {
        if self.is_stuffed { Some("--hdlc") } else { (self.memory() > 0).then_some("--line-code") }
    }

    /// The levels that stand before a frame's first bit.
    pub fn memory(self) -> usize {
        self.taps.ilog2() as usize
    }

    /// What a frame has besides its packet, as the end of a sentence.
    pub fn added_bits(self) -> String {
        let levels = match self.memory() {
            0 => String::new(),
            1 => ", after the level before the first bit".into(),
            count => format!(", after the {count} levels before the first bit"),
        };
        levels + if self.is_stuffed { ", with any stuffed bits and without the flags" } else { "" }
    }

    /// The most bits in the frame of a packet of `n`.
    pub fn longest_frame(self, n: usize) -> usize {
        self.memory() + n + if self.is_stuffed { n / RUN } else { 0 }
    }

    /// The frame of `packet`. `before` has the levels that precede it, with the latest as its lowest bit.
    pub fn send(self, packet: &Word, before: u64) -> Word {
        let (mut run, mut levels) = (0, before);
        let stuffed = packet.iter().flat_map(|bit| {
            run = if bit { run % RUN + 1 } else { 0 };
            [Some(bit), (self.is_stuffed && run == RUN).then_some(false)]
        });
        let coded = stuffed.flatten().map(|bit| {
            let level = bit ^ self.is_inverted ^ ((levels << 1 & self.taps).count_ones() % 2 == 1);
            levels = levels << 1 | u64::from(level);
            level
        });
        (0..self.memory()).rev().map(|back| before >> back & 1 == 1).chain(coded).collect()
    }

    /// The bits that the levels of `frame` carry, the stuffed ones too.
    pub fn undo_codes(self, frame: &Word) -> Word {
        let Some(mut bits) = frame.len().checked_sub(self.memory()).map(Word::zeros) else { return Word::default() };
        bits.fill_with(|_| if self.is_inverted { u64::MAX } else { 0 });
        set_bits(self.taps).for_each(|back| bits ^= &frame.slice(self.memory() - back, frame.len() - self.memory()));
        bits
    }

    /// Those of so many `bits` that an error in this `position` of their frame changes.
    pub fn reach(self, position: usize, bits: usize) -> impl Iterator<Item = usize> {
        set_bits(self.taps)
            .filter_map(move |back| (position + back).checked_sub(self.memory()))
            .filter(move |&j| j < bits)
    }

    /// The packet in `frame`. Where the stuffing is broken, a 1 stands in the place of a stuffed bit, and is kept.
    pub fn receive(self, frame: &Word) -> Word {
        let (bits, mut run) = (self.undo_codes(frame), 0);
        let is_data = |&bit: &bool| {
            let is_stuffed = !bit && run == RUN;
            run = if bit { run + 1 } else { 0 };
            !is_stuffed
        };
        if self.is_stuffed { bits.iter().filter(is_data).collect() } else { bits }
    }

    /// The frames that carry the words of `code`, if there is no stuffing. One error on the channel is one flip of this code.
    pub fn frames_of(self, code: &Code) -> Code {
        let (n, columns) = (code.n(), code.columns());
        let column = |position| self.reach(position, n).fold(0, |sum, j| sum ^ columns[j]);
        let frames = Code::of_columns((0..n + self.memory()).map(column).collect(), code.checks());
        let frames = frames.coset(code.syndrome(&self.undo_codes(&Word::zeros(n + self.memory()))));
        Code { crc_bits: code.crc_bits, ..frames }.tabulated()
    }
}
