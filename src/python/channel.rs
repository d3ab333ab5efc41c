//! Sends words through a simulated channel.

use super::bits::{gather, spread};
use super::code::{Code, member_of};
use super::keywords::{keywords, read};
use super::raise;
use crate::channel::{ChannelKind, SetChannel};
use crate::code::Member;
use crate::keywords::{FromKeywords, Keywords};
use anyhow::Result;
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The frames between two looks for Ctrl-C.
const BLOCK_FRAMES: usize = 1 << 12;

struct ChannelOptions {
    ebn0: f64,
    kind: ChannelKind,
    llr_bits: Option<usize>,
    llr_amplitude: f64,
}

impl FromKeywords for ChannelOptions {
    fn from_keywords(given: &mut Keywords) -> Result<Self> {
        Ok(Self {
            ebn0: given.value("ebn0", "X")?.ok_or_else(|| given.missing("ebn0"))?,
            kind: given.choice("channel", "KIND")?.unwrap_or_default(),
            llr_bits: given.value("llr_bits", "Q")?,
            llr_amplitude: given.value("llr_amplitude", "A")?.unwrap_or(1.0),
        })
    }
}

/// Fills `llrs` with the frames of `words`. With `is_random`, it first fills those with random codewords, and replaces
/// each entry of `members`, which is the index of a code or else negative. Both are flat, with rows of the longest length.
#[pyfunction]
pub fn channel(
    code: &Code,
    options: &Bound<PyDict>,
    is_random: bool,
    mut members: PyReadwriteArray1<isize>,
    mut words: PyReadwriteArray1<u8>,
    mut llrs: PyReadwriteArray1<f32>,
) -> PyResult<()> {
    let (py, codes, members) = (options.py(), &code.0, members.as_slice_mut()?);
    let (ChannelOptions { ebn0, kind, llr_bits, llr_amplitude }, run) = read(&mut keywords(options)?)?;
    let channel = SetChannel::new(codes, ebn0, llr_bits, run.seed)
        .and_then(|new| new.with(|channel| Ok(channel.with_llr_amplitude(llr_amplitude)?.with_kind(kind))))
        .map_err(raise)?;
    for (number, member) in (0..).zip(members.iter_mut().filter(|_| is_random)) {
        let index = usize::try_from(*member).ok();
        index.map(|index| codes.check_index(index)).transpose().map_err(raise)?;
        *member = channel.member(number, index) as isize;
    }
    let n = codes.most(Member::length);
    let mut frames = (0..).zip(words.as_slice_mut()?.chunks_mut(n).zip(llrs.as_slice_mut()?.chunks_mut(n))).peekable();
    while frames.peek().is_some() {
        py.detach(|| {
            for (number, (word, llrs)) in frames.by_ref().take(BLOCK_FRAMES) {
                let member = member_of(members, number as usize);
                let (channel, length) = (&channel.channels()[member], codes.members()[member].length());
                if is_random {
                    let frame = channel.frame(number);
                    spread(&frame.sent, &mut word[..length]);
                    llrs[..length].copy_from_slice(&frame.llrs);
                } else {
                    llrs[..length].copy_from_slice(&channel.send(&gather(&word[..length]), number));
                }
            }
        });
        py.check_signals()?;
    }
    Ok(())
}
