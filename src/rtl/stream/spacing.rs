//! Keeps the words of a pipeline that can stop an interval apart.

use crate::hdl::{Builder, Sig, bits_for};
use crate::params::Pipeline;

pub struct Spacing<'a> {
    /// An offered word is admitted, and one is.
    pub ready: Sig<'a>,
    pub admit: Sig<'a>,
    /// An interval is running, of which so many cycles are left, this one included.
    pub is_waiting: Sig<'a>,
    pub gap: Sig<'a>,
}

/// Time passes only in the cycles in which the pipeline `moves`.
pub fn spacing<'a>(m: &'a Builder, pipeline: Pipeline, in_valid: Sig<'a>, moves: Sig<'a>) -> Spacing<'a> {
    let (gap, is_waiting) = (m.reg("gap", bits_for(pipeline.interval() as usize)), m.state("is_waiting", 1));
    let ready = (moves & !is_waiting).named("ready");
    let admit = (in_valid & ready).named("admit");
    gap.when(!is_waiting, gap.lit(pipeline.interval() as usize - 1)).when(moves, gap - gap.lit(1));
    is_waiting.when(admit, m.lit(1, 1)).clear(moves & gap.is(1));
    Spacing { ready, admit, is_waiting, gap }
}
