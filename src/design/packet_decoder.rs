//! The software decoder of long packets, and of every frame of a guesser.
//!
//! A range may have two thousand lengths, so it keeps nothing for each.

use super::Decoding;
use crate::cores::Limits;
use crate::model::search::hard_decision;
use crate::model::tester::Tester;
use crate::model::{Leveller, Search, summed, weakest};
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
    pub fn search(
        &mut self,
        path: SearchPath,
        member: usize,
        frame: &[f32],
        buffers: &mut [Vec<f32>; 2],
    ) -> &mut Search {
        let (Self { decoding, limits, first_rank, search }, [sums, values]) = (self, buffers);
        let (member, algorithm) = (&decoding.codes.members()[member], &decoding.core.algorithm);
        let llrs = summed(member, frame, f32::INFINITY, sums);
        let llrs = decoding.levels.map_or(llrs, |levels| Leveller::new(levels, member).apply(llrs, values));
        if let Some(guesser) = algorithm.guesser() {
            search.restart();
            search.hard = hard_decision(llrs);
            let mut tester = Tester::new(decoding.codes.lengths_of(member.index), &search.hard);
            // A word has too little evidence if more patterns than this are at least as light.
            let least = decoding.evidence.and_then(|evidence| evidence.threshold(&member.code));
            let queries = least.map_or(u64::MAX, |bits| (member.code.checks() as f64 - bits).exp2().ceil() as u64);
            guesser.guess(llrs, queries, &mut |flips| tester.passes(flips), search);
            decoding.judge(&member.code, *first_rank).judge_without_matrix(llrs, search);
        } else {
            let code = member.searched();
            let model = |part: &_| algorithm.model(part, *limits).expect("a core that is no guesser has one");
            weakest::search((&code, decoding.finds_single_errors), (model, path), llrs, search);
            search.offer_single_error(llrs);
            decoding.judge(&code, *first_rank).judge(&code, llrs, search);
        }
        search
    }
}
