//! Spreads a result's flips over the output port's passes. Each pass applies the lowest few, and the others shift down.

use crate::hdl::{Builder, Ports, Sig};
use crate::rtl::flips::{self, Decoded, Flip};

/// The cycles in which a result is applied.
#[derive(Clone, Copy)]
pub struct Passes<'a, 'b> {
    /// The result is here, in the cycle before the first pass.
    pub departs: Sig<'a>,
    /// Whether each pass is under way.
    pub each: &'b [Sig<'a>],
    /// Another pass follows this one.
    pub goes_on: Sig<'a>,
}

/// What the present pass applies.
pub struct Pass<'a> {
    pub flips: Vec<Flip<'a>>,
    pub decoded: Vec<Decoded<'a>>,
    /// The next pass builds on this one.
    pub is_kept: Sig<'a>,
}

fn decode<'a>(m: &'a Builder, n: usize, flips: &[Flip<'a>]) -> Vec<Decoded<'a>> {
    flips.iter().enumerate().map(|(i, flip)| flips::decode(m, n, i, flip.clone())).collect()
}

impl<'a> Passes<'a, '_> {
    fn share<'f>(self, flips: &'f [Flip<'a>]) -> (&'f [Flip<'a>], &'f [Flip<'a>]) {
        flips.split_at(flips.len().div_ceil(self.each.len()))
    }

    /// Holds `flips`, and gives as many in each pass as there are in `share`.
    fn pending(self, m: &'a Builder, flips: &[Flip<'a>], share: &[Flip<'a>]) -> Vec<Flip<'a>> {
        let (flips, share) = (flips.to_vec(), share.to_vec());
        let bits = flips.width();
        let pending = m.reg("pending", bits).when(self.departs, flips.pack());
        pending.when(self.goes_on, pending.resize(bits + share.width()).slice(share.width(), bits));
        share.packed(|fields| pending.resize(fields.width()))
    }

    /// Decodes each flip in the pass that applies it to a word of `n` bits.
    pub fn decode_at_once(self, m: &'a Builder, n: usize, flips: &[Flip<'a>]) -> Pass<'a> {
        let flips = self.pending(m, flips, self.share(flips).0);
        Pass { decoded: decode(m, n, &flips), flips, is_kept: self.goes_on }
    }

    /// Decodes each flip a cycle ahead of its pass, which takes no longer. It needs two passes or more.
    ///
    /// An `overruling` flip takes the place of all others. It is known too late to stop the first pass, which is then
    /// dropped, and so it goes into the second.
    pub fn decode_ahead(self, m: &'a Builder, n: usize, flips: &[Flip<'a>], overruling: Option<Flip<'a>>) -> Pass<'a> {
        let (first, later) = self.share(flips);
        let (mut next, mut is_kept) = (self.pending(m, later, first), self.goes_on);
        if let Some(flip) = m.stage_when("single_error", self.departs, overruling) {
            let is_dropped = (flip.valid & self.each[0]).named("is_dropped");
            next.iter_mut().for_each(|own| own.valid = own.valid & !flip.valid);
            next[0] = next[0].clone().choose(is_dropped, flip);
            is_kept = is_kept & !is_dropped;
        }
        let next = next.choose(self.departs, first.to_vec());
        let (decoded, flips) = m.stage_when("pass", self.departs | self.goes_on, (decode(m, n, &next), next));
        Pass { flips, decoded, is_kept }
    }
}
