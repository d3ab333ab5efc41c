//! A software decoder of single frames. Each word of a set gets the search that its code alone would get.

use super::Decoding;
use super::packet_decoder::PacketDecoder;
use crate::channel::Quantiser;
use crate::code::{Code, CodeSet, Measure};
use crate::cores::Core;
use crate::llrs::gain::{Aim, fits_the_port};
use crate::model::acceptance::Judge;
use crate::model::fast::Searcher;
use crate::model::{Decoded, Leveller, Pace, Search, summed};
use crate::params::{LARGEST_SUM, SearchPath};
use anyhow::{Result, ensure};
use std::sync::Arc;

/// The model of a core for one length of one code.
#[derive(Clone)]
pub(super) struct MemberDecoder {
    /// The code that is searched.
    pub code: Arc<Code>,
    pub leveller: Option<Leveller>,
    pub searcher: Searcher,
    pub judge: Judge,
    /// The record of the last word.
    pub search: Search,
    /// The cycles by which the ranking of the set's longest code is slower than this one's own.
    pub delay: u64,
}

/// Decodes frames in software, with no time limit. Clones are cheap: give one to each thread.
#[derive(Clone)]
pub struct Decoder {
    pub(super) codes: CodeSet,
    /// `None` for those whose frames go to `packets`.
    pub(super) members: Vec<Option<MemberDecoder>>,
    pub(super) packets: PacketDecoder,
    pub(super) quantiser: Option<Quantiser>,
    /// What each member's frames are fitted to, where there is a quantiser.
    pub(super) aims: Arc<[Aim]>,
    pub(super) path: SearchPath,
    /// For the summed LLRs of a code with repeats, and for the values of the levels.
    pub(super) buffers: [Vec<f32>; 2],
}

impl Decoder {
    /// The decoder of [a core alone](Decoding::new), which must have been resolved for `codes`.
    pub fn new(codes: impl Into<CodeSet>, core: Core) -> Self {
        Decoding::new(codes, core).decoder()
    }

    /// The same decoder on another path.
    pub fn with_path(self, path: SearchPath) -> Self {
        Self { path, ..self }
    }

    /// Decodes a frame whose length tells its code. A negative LLR means 1, and zero reads as 0.
    ///
    /// A decoder with a quantiser takes whole numbers within a byte as its port would, and fits any other frame to that.
    pub fn decode(&mut self, llrs: &[f32]) -> Result<Decoded> {
        self.decode_member(self.codes.select(None, Measure::Frame, llrs.len())?, llrs)
    }

    /// Decodes a frame of the code with this `index` in the set.
    pub fn decode_as(&mut self, index: usize, llrs: &[f32]) -> Result<Decoded> {
        self.decode_member(self.codes.select(Some(index), Measure::Frame, llrs.len())?, llrs)
    }

    fn decode_member(&mut self, member: usize, llrs: &[f32]) -> Result<Decoded> {
        ensure!(!llrs.iter().any(|llr| llr.is_nan()), "an LLR is NaN");
        let values = || llrs.iter().copied().map(f64::from);
        let gain = if self.quantiser.is_none() || values().all(fits_the_port) {
            1.0
        } else {
            self.aims[member].gain(values())
        };
        let fitted =
            self.quantiser.map(|quantiser| Vec::from_iter(values().map(|llr| quantiser.apply((llr * gain) as f32))));
        let codes = self.codes.clone();
        let search = self.search_scaled(member, fitted.as_deref().unwrap_or(llrs), gain);
        let (_, mut decoded) = search.as_sent(&codes, Pace::RTL, None);
        decoded.soft.iter_mut().flatten().for_each(|llr| *llr = (f64::from(*llr) / gain) as f32);
        Ok(decoded)
    }

    /// The whole search of a frame that has been quantised, if the decoder is for such frames.
    #[inline]
    pub(crate) fn search(&mut self, member: usize, frame: &[f32]) -> &Search {
        self.search_scaled(member, frame, 1.0)
    }

    /// The same for a frame that has had this `gain`.
    #[inline]
    pub(crate) fn search_scaled(&mut self, member: usize, frame: &[f32], gain: f64) -> &Search {
        let Some(MemberDecoder { code, leveller, searcher, judge, search, delay }) = &mut self.members[member] else {
            let search = self.packets.search(self.path, member, frame, &mut self.buffers);
            (search.member, search.gain) = (member, gain);
            return search;
        };
        // The sums of whole numbers saturate as the hardware's do.
        let limit = if self.quantiser.is_some() && leveller.is_none() { LARGEST_SUM as f32 } else { f32::INFINITY };
        let [sums, values] = &mut self.buffers;
        let llrs = summed(&self.codes.members()[member], frame, limit, sums);
        let llrs = leveller.as_ref().map_or(llrs, |leveller| leveller.apply(llrs, values));
        searcher.search(self.path, llrs, search);
        (search.member, search.gain) = (member, gain);
        search.delay(*delay);
        search.offer_single_error(llrs);
        judge.judge(code, llrs, search);
        search
    }
}
