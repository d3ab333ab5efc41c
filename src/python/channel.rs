//! Sends words through a simulated channel.

use super::bits::{gather, spread};
use super::code::Code;
use super::keywords::{keywords, read};
use super::raise;
use crate::channel::{Channel, ChannelKind};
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

/// Fills `llrs` with the frames of `words`. With `is_random`, it first fills those with random codewords. Both are flat.
#[pyfunction]
pub fn channel(
    code: &Code,
    options: &Bound<PyDict>,
    is_random: bool,
    mut words: PyReadwriteArray1<u8>,
    mut llrs: PyReadwriteArray1<f32>,
) -> PyResult<()> {
    let (py, n) = (options.py(), code.0.n());
    let (ChannelOptions { ebn0, kind, llr_bits, llr_amplitude }, run) = read(&mut keywords(options)?)?;
    let channel = Channel::new(&code.0, ebn0, llr_bits, run.seed).and_then(|new| new.with_llr_amplitude(llr_amplitude));
    let channel = channel.map_err(raise)?.with_kind(kind);
    let mut frames = (0..).zip(words.as_slice_mut()?.chunks_mut(n).zip(llrs.as_slice_mut()?.chunks_mut(n))).peekable();
    while frames.peek().is_some() {
        py.detach(|| {
            for (number, (word, llrs)) in frames.by_ref().take(BLOCK_FRAMES) {
                if is_random {
                    let frame = channel.frame(number);
                    spread(&frame.sent, word);
                    llrs.copy_from_slice(&frame.llrs);
                } else {
                    llrs.copy_from_slice(&channel.send(&gather(word), number));
                }
            }
        });
        py.check_signals()?;
    }
    Ok(())
}
