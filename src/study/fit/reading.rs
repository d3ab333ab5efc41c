//! The other signs and orders with which frames may have been meant to be read.

use super::score::{Scorer, TIE};
use crate::code::{CodeSet, Member};
use crate::llrs::{LlrOptions, Sampled};

/// Another way to read the frames.
pub struct Reading {
    negated: bool,
    reversed: bool,
    /// Each frame is taken for a code this much earlier in its set, of so many.
    turned: Option<(usize, usize)>,
    pub options: String,
    /// The user has given every option that it would change.
    pub is_ruled_out: bool,
}

impl Reading {
    /// Those that can make a difference, given that the frames were read with `options`.
    pub fn others(codes: &CodeSet, options: &LlrOptions) -> impl Iterator<Item = Self> {
        let sign = if options.is_negated() { "positive-is-zero" } else { "positive-is-one" };
        let order = if options.is_reversed() { "forward" } else { "reversed" };
        let (has_sign, has_order) = (options.llr_sign.is_some(), options.llr_order.is_some());
        let (sign, order) = (format!("--llr-sign {sign}"), format!("--llr-order {order}"));
        // Where the columns sum to zero, the inverse of a codeword is one too.
        let shows = |one: &Member| match one.line.is_stuffed {
            true => one.line.taps.count_ones() % 2 == 1,
            false => one.searched().columns().iter().fold(0, |sum, column| sum ^ column) != 0,
        };
        let sign_shows = codes.typical().any(shows);
        // Where all codes have one length, a list of indices may have started at the wrong frame.
        let count = if codes.varies(Member::length) { 1 } else { codes.count() };
        let turned = (1..count).map(move |by| Self {
            negated: false,
            reversed: false,
            turned: Some((by, count)),
            options: format!("each --code-index less {by}, modulo {count}"),
            is_ruled_out: true,
        });
        [(true, false, sign.clone()), (false, true, order.clone()), (true, true, format!("{sign} {order}"))]
            .into_iter()
            .map(move |(negated, reversed, options)| {
                let is_ruled_out = (has_sign || !negated) && (has_order || !reversed);
                Self { negated, reversed, turned: None, options, is_ruled_out }
            })
            .filter(move |reading| sign_shows || !reading.negated)
            .chain(turned)
    }

    pub fn apply(&self, Sampled { member, llrs }: &Sampled) -> Sampled {
        let at = |j: usize| llrs[if self.reversed { llrs.len() - 1 - j } else { j }];
        Sampled {
            member: self.turned.map_or(*member, |(by, count)| (member + count - by) % count),
            llrs: (0..llrs.len()).map(|j| if self.negated { -at(j) } else { at(j) }).collect(),
        }
    }

    /// Whether it gives nearly every frame a lighter codeword. On a clean signal a wrong sign adds the same
    /// syndrome to every frame, and that one syndrome may happen to score well.
    pub fn wins_every_time(&self, scorer: &mut Scorer, frames: &[Sampled]) -> bool {
        let (mut wins, mut losses) = (0, 0);
        for llrs in frames {
            let (own, other) = (scorer.weight(llrs), scorer.weight(&self.apply(llrs)));
            if other < own * (1.0 - TIE) {
                wins += 1
            } else {
                losses += 1
            }
            if losses > 4 || wins >= 12 + 4 * losses {
                return losses <= 4;
            }
        }
        false
    }
}
