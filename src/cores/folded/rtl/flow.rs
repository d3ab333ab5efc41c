//! The control of the stream ports, and the register that holds one result for the sink.

use super::assembler::Decoded;
use crate::hdl::{Builder, Ports, Sig, ports};
use crate::params::{Interface, Pipeline};
use crate::rtl::acceptance::{MOST_VERDICT_CYCLES, Verdict};
use crate::rtl::stream::spacing::{Spacing, spacing};
use crate::rtl::stream::{Results, Status, user_bits};

ports! {
    pub struct Inputs<'a> {
        /// a word is offered
        in_valid: Sig<'a>,
        /// from the core
        decoded: Decoded<'a>,
        /// on the word that has left it, some cycles later
        verdict: Verdict<'a>,
        /// the sink takes the result
        m_axis_tready: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// a word is admitted
        admitted: Sig<'a>,
        /// the core may go on
        tick: Option<Sig<'a>>,
        /// a word leaves the core
        leaves: Sig<'a>,
        /// to the sink
        m_axis: Results<'a>,
    }
}

pub fn flow<'a>(m: &'a Builder, interface: &Interface, pipeline: Pipeline, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Spaces the words, offers their results, and stops the core while one has no room.";
    m.part(("stream_out", "stream_output"), doc, inputs, |m, Inputs { in_valid, decoded, verdict, m_axis_tready }| {
        let is_occupied = m_axis_tready.map(|_| m.state("is_occupied", 1));
        let tick = is_occupied.map(|is_occupied| (!(decoded.is_due & is_occupied)).named("moves"));
        let moves = tick.unwrap_or(m.lit(1, 1));

        let Spacing { ready, admit, .. } = spacing(m, pipeline, in_valid, moves);

        let leave = (decoded.is_due & moves).named("leave");
        let (word, (flips, misframed)) =
            m.stage_when("decoded", leave, (decoded.word, (decoded.flips, decoded.misframed)));
        let is_judged = m.delay_flag("awaiting_verdict", MOST_VERDICT_CYCLES, leave);
        let status = Status { is_codeword: m.lit(1, 1), terminated: m.lit(1, 0), misframed }.pack();
        let user = m.hold("status", is_judged, user_bits(status, &verdict, (interface.flips, flips)));
        let valid = m.state("holding", 1);
        let pop = m_axis_tready.map_or(valid, |sink_ready| valid & sink_ready).named("pop");
        valid.set(is_judged | (valid & !pop));
        is_occupied.inspect(|&is_occupied| _ = is_occupied.set(leave | (is_occupied & !pop)));
        let m_axis = Results::new(m, valid & !m.reset(), (word, user));
        Outputs { in_ready: ready, admitted: admit, tick, leaves: leave, m_axis }
    })
}
