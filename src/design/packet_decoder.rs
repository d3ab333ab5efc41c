//! The software decoder of the frames that a core cannot take as they stand: long ones, and those with stuffed bits.
//!
//! A range may have two thousand lengths, so it keeps nothing for each.

use super::Decoding;
use crate::model::search::hard_decision;
use crate::model::stuffing::Stuffed;
use crate::model::{Leveller, Search, weakest};
use crate::params::SearchPath;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct PacketDecoder {
    pub decoding: Arc<Decoding>,
    /// No search gets more cycles than this.
    pub cycles: u64,
    /// The cycle in which the core has its first rank.
    pub first_rank: usize,
    /// The record of the last packet.
    pub search: Search,
}

impl PacketDecoder {
    /// `values` is a buffer.
    pub fn search(&mut self, path: SearchPath, member: usize, frame: &[f32], values: &mut Vec<f32>) -> &mut Search {
        let Self { decoding, cycles, first_rank, search } = self;
        let member = &decoding.codes.members()[member];
        let llrs = decoding.levels.map_or(frame, |levels| Leveller::new(levels, member).apply(frame, values));
        let algorithm = &decoding.core.algorithm;
        if let Some(guesser) = algorithm.guesser().filter(|_| member.line.is_stuffed) {
            search.restart();
            search.hard = hard_decision(llrs);
            let mut frame = Stuffed::new(decoding.codes.lengths_of(member.index), &search.hard);
            let queries = decoding.limits(&member.code, *cycles).queries;
            guesser.guess(llrs, queries, &mut |flips| frame.passes(flips), search);
            decoding.judge(&member.code, *first_rank).judge_without_matrix(llrs, search);
        } else {
            let code = member.searched();
            let model = |part: &_| algorithm.model(part, decoding.limits(&code, *cycles));
            weakest::search((&code, decoding.finds_single_errors), (model, path), llrs, search);
            search.offer_single_error(llrs);
            decoding.judge(&code, *first_rank).judge(&code, llrs, search);
        }
        search
    }
}
