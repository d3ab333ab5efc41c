//! The end of the pipeline, where the flips correct the hard decision.

use super::{Found, Sizes};
use crate::hdl::{Pipe, Ports, Sig, Timed, Track, bits_for, ports, sum};
use crate::rtl::flips::{self, Flip};

ports! {
    pub struct Correction<'a> {
        /// the hard decision
        hard: Sig<'a>,
        /// the position of a row's pivot
        pivots: Vec<Sig<'a>>,
        /// the best codeword, if there is one
        best: Found<'a>,
    }
}

/// The flips of the hard decision that give the codeword `best`. None is valid if there is no such codeword.
fn flips_of<'a>(pivots: Vec<Sig<'a>>, best: &Found<'a>) -> Vec<Flip<'a>> {
    let blank = Flip { position: pivots[0], valid: best.is_codeword() };
    let pivots = pivots.into_iter().zip(best.rows.bits()).map(|(position, valid)| Flip { position, valid });
    let guessed = best.guessed.iter().map(|&flip| blank.clone().unpack(flip));
    pivots.chain(guessed).map(|flip| Flip { valid: flip.valid & best.is_codeword(), ..flip }).collect()
}

/// It takes as long as [`correct`].
pub fn count_flips<'a>(track: Track<'a>, sizes: Sizes, correction: Timed<Correction<'a>>) -> Timed<Sig<'a>> {
    /// The flips that the first step counts together.
    const GROUP: usize = 7;
    let flips = correction.map(|Correction { pivots, best, .. }| flips_of(pivots, &best));
    track.child("flip_counter", "Counts the flips of the hard decision.", flips, |_, track, flips| {
        let mut pipe = Pipe::new(track, sizes.params.steps_per_cycle);
        let groups: Vec<Sig> = pipe.step("group_count", flips.chunks(GROUP).map(flips::count).collect());
        let count = pipe.step("count", sum(groups, bits_for(flips.len())));
        pipe.finish(count)
    })
}

pub fn correct<'a>(track: Track<'a>, sizes: Sizes, correction: Timed<Correction<'a>>) -> Timed<Sig<'a>> {
    let doc = "Applies the flips to the hard decision.";
    track.child("correct", doc, correction, |m, track, Correction { hard, pivots, best }| {
        let (mut pipe, n) = (Pipe::new(track, sizes.params.steps_per_cycle), sizes.layout.n);
        let decode = |(i, flip)| flips::decode(m, n, i, flip);
        let decoded = flips_of(pivots, &best).into_iter().enumerate().map(decode);
        let decoded: Vec<_> = pipe.step("decoded", decoded.collect());
        let word = pipe.input("hard", hard) ^ flips::mask(n, &decoded);
        let word = pipe.step("word", word);
        pipe.finish(word)
    })
}
