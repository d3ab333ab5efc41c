//! The software decoder of the frames that a core cannot take as they stand.
//!
//! A range may have two thousand lengths, so it keeps nothing for each.

use super::Decoding;
use crate::cores::Limits;
use crate::model::{Leveller, Search, weakest};
use crate::params::SearchPath;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct PacketDecoder {
    pub decoding: Arc<Decoding>,
    pub limits: Limits,
    /// The cycle in which the core has its first rank.
    pub first_rank: usize,
    /// The record of the last packet.
    pub search: Search,
}

impl PacketDecoder {
    /// `values` is a buffer.
    pub fn search(&mut self, path: SearchPath, member: usize, frame: &[f32], values: &mut Vec<f32>) -> &mut Search {
        let Self { decoding, limits, first_rank, search } = self;
        let member = &decoding.codes.members()[member];
        let llrs = decoding.levels.map_or(frame, |levels| Leveller::new(levels, member).apply(frame, values));
        let (code, model) = (&member.code, |part: &_| decoding.core.algorithm.model(part, *limits));
        weakest::search((code, decoding.finds_single_errors), (model, path), llrs, search);
        search.offer_single_error(llrs);
        decoding.judge(code, *first_rank).judge(code, llrs, search);
        search
    }
}
