//! A software decoder for a set of codes. Each word gets the search that its code alone would get.

use super::DecoderDesign;
use crate::code::{CodeSet, Measure, Member};
use crate::cores::Core;
use crate::model::search::{Pace, Search};
use crate::model::{Decoded, Decoder, Slot, latency};
use crate::params::LARGEST_SUM;
use anyhow::{Result, ensure};

/// The LLR of each position of the code that is searched: the sum over its copies in `frame`, within ±`limit`.
pub fn summed<'a>(member: &Member, frame: &'a [f32], limit: f32, sums: &'a mut Vec<f32>) -> &'a [f32] {
    let Some(sent) = &member.sent else { return frame };
    sums.clear();
    sums.resize(member.code.n(), 0.0);
    for (bit, &llr) in sent.iter().zip(frame) {
        bit.position.inspect(|&position| sums[position] += if bit.flipped { -llr } else { llr });
    }
    // Two copies that are certain and disagree say nothing.
    sums.iter_mut().for_each(|sum| *sum = if sum.is_nan() { 0.0 } else { sum.clamp(-limit, limit) });
    sums
}

impl Search {
    /// The same as [`Self::decoded`], with the word as it is sent.
    pub fn as_sent(&self, codes: &CodeSet, pace: Pace, slot: Option<Slot>) -> Decoded {
        let decoded = self.decoded(pace, slot);
        Decoded { word: codes.members()[self.member].as_sent(decoded.word), ..decoded }
    }
}

/// Decodes frames of a [`CodeSet`] in software. Give a clone to each thread.
#[derive(Clone)]
pub struct SetDecoder {
    codes: CodeSet,
    /// For each member: its decoder, and the cycles by which the ranking of the longest code is slower than its own.
    decoders: Vec<(Decoder, u64)>,
    limit: f32,
    sums: Vec<f32>,
}

impl SetDecoder {
    /// `core` must have been [resolved](crate::CoreOptions::resolve_set) for `codes`.
    pub fn new(codes: &CodeSet, core: Core) -> Self {
        let slowest = latency::ranker(codes.most(|member| member.code.n()));
        let decoder = |member: &Member| {
            let core = if codes.members().len() > 1 { core.for_member(&member.code) } else { core };
            (Decoder::new(&member.code, core), (slowest - latency::ranker(member.code.n())) as u64)
        };
        let decoders = codes.members().iter().map(decoder).collect();
        Self { codes: codes.clone(), decoders, limit: f32::INFINITY, sums: vec![] }
    }

    /// The model of a design's core and evidence. Its LLRs must be quantised as the design's are.
    pub(crate) fn of(DecoderDesign { interface, core, .. }: DecoderDesign) -> Self {
        let decoder = Self::new(&interface.codes, core).with_integers(true);
        decoder.with(|_, decoder| decoder.with_evidence(interface.evidence).with_max_flips(interface.flips.max_flips))
    }

    /// The same with each [`Decoder`] in it changed, as by [`Decoder::with_evidence`]. They are numbered by their codes, and
    /// within one by their lengths.
    pub fn with(self, change: impl Fn(usize, Decoder) -> Decoder) -> Self {
        let change = |(member, (decoder, delay))| (change(member, decoder), delay);
        Self { decoders: self.decoders.into_iter().enumerate().map(change).collect(), ..self }
    }

    /// For quantised LLRs, whose sums saturate as the hardware's do.
    pub(crate) fn with_integers(self, is_quantised: bool) -> Self {
        Self { limit: if is_quantised { LARGEST_SUM as f32 } else { f32::INFINITY }, ..self }
    }

    /// Decodes a frame of code `index` with no time limit. Without an index, its length must tell its code.
    pub fn decode(&mut self, index: Option<usize>, llrs: &[f32]) -> Result<Decoded> {
        let (member, codes) = (self.codes.select(index, Measure::Frame, llrs.len())?, self.codes.clone());
        ensure!(!llrs.iter().any(|llr| llr.is_nan()), "an LLR is NaN");
        Ok(self.search(member, llrs).as_sent(&codes, Pace::RTL, None))
    }

    #[inline]
    pub(crate) fn search(&mut self, member: usize, frame: &[f32]) -> &Search {
        let llrs = summed(&self.codes.members()[member], frame, self.limit, &mut self.sums);
        let (decoder, delay) = &mut self.decoders[member];
        let search = decoder.search_mut(llrs);
        search.member = member;
        search.delay(*delay);
        search
    }
}
