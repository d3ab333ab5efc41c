//! A register that takes a whole result, and sends it beat by beat from the next cycle on.

use super::Results;
use super::labels::Label;
use crate::hdl::{Builder, Sig, cat, index_bits, ports};
use crate::params::Cut;

ports! {
    pub struct Inputs<'a> {
        /// a result is offered
        valid: Sig<'a>,
        /// its bits, of which the lowest go first
        result: Sig<'a>,
        /// its status
        user: Sig<'a>,
        /// of that result
        label: Label<'a>,
        /// the sink takes the beat
        m_axis_tready: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// an offered result is taken
        ready: Sig<'a>,
        /// to the sink
        m_axis: Results<'a>,
        /// the result's tag
        m_axis_tid: Option<Sig<'a>>,
        /// its code
        m_axis_tdest: Option<Sig<'a>>,
    }
}

pub fn sender<'a>(m: &'a Builder, cut: Cut, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Holds a result, and sends it beat by beat.";
    m.part(("sender", "sender"), doc, inputs, |m, Inputs { valid, result, user, label, m_axis_tready: sent }| {
        let (beats, width) = (cut.beats(), cut.per_beat);
        let holding = m.state("holding", 1);
        let last = if beats == 1 { m.lit(1, 1) } else { m.state("last", 1) };
        // The next result moves in as the last beat leaves, so there is no gap between them.
        let ready = (!holding | (last & sent)).named("free");
        let load = (valid & ready).named("load");
        holding.when(ready, valid);

        let bits = m.reg("bits", beats * width).when(load, result.resize(beats * width));
        if beats > 1 {
            let last_beat = label.last_beat.unwrap_or(m.lit(index_bits(beats), beats - 1));
            let left = m.reg("left", index_bits(beats)).when(load, last_beat);
            let advance = (sent & !ready).named("advance");
            left.when(advance, left - left.lit(1));
            last.when(ready, valid & last_beat.is(0)).when(advance, left.is(1));
            bits.when(advance, cat([bits.slice(width, (beats - 1) * width), bits.lane(beats - 1, width)]));
        }
        let m_axis = Results::new(m, holding & !m.reset(), (bits.lane(0, width), m.hold("status", load, user)));
        Outputs {
            ready,
            m_axis: Results { tlast: last, ..m_axis },
            m_axis_tid: label.tag.map(|tag| m.hold("tag", load, tag)),
            m_axis_tdest: label.code.map(|code| m.hold("code", load, code)),
        }
    })
}
