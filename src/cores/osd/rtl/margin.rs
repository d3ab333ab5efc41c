//! Counts the pivots, and works out the stopping margin from their magnitudes.
//!
//! The margin stands for the weight that the wrong pivots of a better word would have. A pivot near 0 adds little to
//! that, and one near the most reliable pivot is seldom wrong. So each adds its distance to the nearer of the two. That
//! needs no scale, and vanishes for hard decisions and erasures. The most reliable pivot comes last, so the magnitudes
//! are stored and read again, one in each cycle. The margin only grows, and is safe to use on the way.

use super::Sizes;
use crate::base::word::set_bits;
use crate::cores::MARGIN_STEPS;
use crate::hdl::{Builder, Sig, bits_for, index_bits, ports, sum};

ports! {
    pub struct Inputs<'a> {
        /// forget the pivots
        flush: Sig<'a>,
        /// a pivot leaves the eliminator
        is_pivot: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// n - k of the code in use
        checks: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// the stopping margin
        margin: Sig<'a>,
        /// the pivots that have yet to leave the eliminator
        missing: Sig<'a>,
        /// there are none
        has_every_pivot: Sig<'a>,
    }
}

pub fn margin<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Counts the pivots, and works out the stopping margin.";
    m.child("margin", doc, inputs, |m, Inputs { flush, is_pivot, magnitude, checks }| {
        let missing = m.reg("missing", checks.width()).when(flush, checks);
        missing.when(is_pivot, missing - missing.lit(1));
        let has_every_pivot = m.reg("has_every_pivot", 1).clear(flush).when(is_pivot, missing.is(1));
        let largest = m.hold("largest", is_pivot, magnitude);

        let (stored, address_bits) = (m.reg("stored", bits_for(sizes.checks)), index_bits(sizes.checks));
        let read = (has_every_pivot & stored.any()).named("read");
        stored.clear(flush).count(is_pivot, read);
        let magnitudes = m.ram("magnitudes", sizes.checks, is_pivot, stored.resize(address_bits), magnitude);
        let pivot = magnitudes.fetch(m.lit(1, 1), (stored - stored.lit(1)).resize(address_bits));
        let has_pivot = m.flushed("has_pivot", flush, read);

        let headroom = (largest - pivot).named("headroom");
        let term = m.flushed("term", flush | !has_pivot, headroom.below(pivot).mux(headroom, pivot));
        let total = m.reg("total", sizes.weight_bits).clear(flush);
        total.set(total + term.resize(sizes.weight_bits));

        let fraction_bits = MARGIN_STEPS.ilog2() as usize;
        let parts = set_bits(sizes.params.margin as u64).map(|power| total.shift_up(power)).chain([m.lit(1, 0)]);
        let scaled = sum(parts, sizes.weight_bits + fraction_bits).named("scaled");
        Outputs { margin: m.delay("share", scaled.slice(fraction_bits, sizes.weight_bits)), missing, has_every_pivot }
    })
}
