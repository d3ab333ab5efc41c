//! Bit strings: codewords, messages, matrix rows and bus values.

use anyhow::{Error, Result, bail};
use std::fmt;
use std::ops::BitXorAssign;
use std::str::FromStr;

/// A string of bits. It prints and parses as `0` and `1`, position 0 first.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Word {
    len: usize,
    limbs: Vec<u64>,
}

/// The `width` lowest bits set, for a width of 1 to 64.
pub(crate) fn low_mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}

/// Reads 1 to 64 bits, starting at bit `at`.
pub(crate) fn read_field(limbs: &[u64], at: usize, width: usize) -> u64 {
    let (limb, shift) = (at / 64, at % 64);
    let mut value = limbs[limb] >> shift;
    if shift + width > 64 {
        value |= limbs[limb + 1] << (64 - shift);
    }
    value & low_mask(width)
}

/// Writes 1 to 64 bits, starting at bit `at`.
pub(crate) fn write_field(limbs: &mut [u64], at: usize, width: usize, value: u64) {
    let (limb, shift, mask) = (at / 64, at % 64, low_mask(width));
    limbs[limb] = limbs[limb] & !(mask << shift) | (value & mask) << shift;
    if shift + width > 64 {
        let spill = 64 - shift;
        limbs[limb + 1] = limbs[limb + 1] & !(mask >> spill) | (value & mask) >> spill;
    }
}

/// The indices of the set bits, lowest first.
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        index
    })
}

impl Word {
    /// A word of `len` zeros.
    pub fn zeros(len: usize) -> Self {
        Self { len, limbs: vec![0; len.div_ceil(64)] }
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the word has no bits at all.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `position`. Panics past the end.
    pub fn get(&self, position: usize) -> bool {
        assert!(position < self.len, "bit {position} of {}", self.len);
        self.limbs[position / 64] >> (position % 64) & 1 == 1
    }

    /// Inverts the bit at `position`. Panics past the end.
    pub fn flip(&mut self, position: usize) {
        assert!(position < self.len, "bit {position} of {}", self.len);
        self.limbs[position / 64] ^= 1 << (position % 64);
    }

    /// All bits, position 0 first.
    pub fn iter(&self) -> impl Iterator<Item = bool> + '_ {
        (0..self.len).map(|position| self.get(position))
    }

    /// The positions that hold a 1, lowest first.
    pub fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        let limbs = self.limbs.iter().enumerate();
        limbs.flat_map(|(i, &limb)| set_bits(limb).map(move |bit| 64 * i + bit))
    }

    /// The number of positions in which two words differ.
    pub fn distance(&self, other: &Self) -> usize {
        let pairs = self.limbs.iter().zip(&other.limbs);
        pairs.map(|(a, b)| (a ^ b).count_ones() as usize).sum()
    }

    pub(crate) fn from_u64(len: usize, value: u64) -> Self {
        let mut word = Self::zeros(len);
        word.set_field(0, len.min(64), value);
        word
    }

    pub(crate) fn from_u128(len: usize, value: u128) -> Self {
        Self::from_limbs(len.min(128), &[value as u64, (value >> 64) as u64]).resized(len)
    }

    pub(crate) fn from_limbs(len: usize, limbs: &[u64]) -> Self {
        let mut word = Self::zeros(len);
        word.fill_with(|i| limbs[i]);
        word
    }

    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// Replaces each 64-bit limb, dropping bits past the end.
    #[inline]
    pub(crate) fn fill_with(&mut self, mut limb: impl FnMut(usize) -> u64) {
        for (i, slot) in self.limbs.iter_mut().enumerate() {
            *slot = limb(i) & low_mask((self.len - 64 * i).min(64));
        }
    }

    pub(crate) fn field(&self, at: usize, width: usize) -> u64 {
        read_field(&self.limbs, at, width)
    }

    pub(crate) fn set_field(&mut self, at: usize, width: usize, value: u64) {
        write_field(&mut self.limbs, at, width, value);
    }

    pub(crate) fn slice(&self, at: usize, len: usize) -> Self {
        let mut part = Self::zeros(len);
        part.fill_with(|i| self.field(at + 64 * i, (len - 64 * i).min(64)));
        part
    }

    /// Truncated, or extended with zeros.
    #[doc(hidden)]
    pub fn resized(&self, len: usize) -> Self {
        let mut word = Self::zeros(len);
        word.fill_with(|i| self.limbs.get(i).copied().unwrap_or(0));
        word
    }

    pub(crate) fn set_slice(&mut self, at: usize, part: &Self) {
        for (i, &limb) in part.limbs.iter().enumerate() {
            self.set_field(at + 64 * i, (part.len - 64 * i).min(64), limb);
        }
    }

    /// With the bits of each byte in the opposite order. The length must be whole bytes.
    pub(crate) fn with_bytes_mirrored(mut self) -> Self {
        assert!(self.len.is_multiple_of(8), "{} bits are no whole bytes", self.len);
        self.limbs.iter_mut().for_each(|limb| *limb = limb.reverse_bits().swap_bytes());
        self
    }

    /// Adds `tail` to as many of the last bits.
    #[inline(always)]
    pub(crate) fn add_at_end(&mut self, tail: &Self) {
        let (first, shift) = ((self.len - tail.len) / 64, (self.len - tail.len) % 64);
        for (i, &limb) in tail.limbs.iter().enumerate() {
            self.limbs[first + i] ^= limb << shift;
            if let Some(next) = self.limbs.get_mut(first + i + 1) {
                *next ^= limb >> 1 >> (63 - shift);
            }
        }
    }

    /// Hexadecimal as Verilog writes it, highest bit first.
    #[doc(hidden)]
    pub fn to_hex(&self) -> String {
        let nibble = |i: usize| self.field(4 * i, (self.len - 4 * i).min(4)) as usize;
        let digits = (0..self.len.div_ceil(4)).rev();
        digits.map(|i| char::from(b"0123456789abcdef"[nibble(i)])).collect()
    }

    /// The inverse of [`Self::to_hex`]. `None` if a digit is not hexadecimal, such as Verilog's `x`.
    #[doc(hidden)]
    pub fn from_hex(len: usize, text: &str) -> Option<Self> {
        let mut word = Self::zeros(len);
        for (i, digit) in text.chars().rev().take(len.div_ceil(4)).enumerate() {
            word.set_field(4 * i, (len - 4 * i).min(4), digit.to_digit(16)?.into());
        }
        Some(word)
    }
}

impl BitXorAssign<&Word> for Word {
    fn bitxor_assign(&mut self, other: &Word) {
        assert_eq!(self.len, other.len, "words differ in length");
        self.limbs.iter_mut().zip(&other.limbs).for_each(|(a, b)| *a ^= b);
    }
}

impl FromIterator<bool> for Word {
    fn from_iter<T: IntoIterator<Item = bool>>(bits: T) -> Self {
        let mut word = Self::default();
        for bit in bits {
            if word.len % 64 == 0 {
                word.limbs.push(0);
            }
            word.limbs[word.len / 64] |= u64::from(bit) << (word.len % 64);
            word.len += 1;
        }
        word
    }
}

impl FromStr for Word {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bit = |digit| match digit {
            '0' | '1' => Ok(digit == '1'),
            _ => bail!("{digit:?} is not 0 or 1"),
        };
        text.chars().map(bit).collect()
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
