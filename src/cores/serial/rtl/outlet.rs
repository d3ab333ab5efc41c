//! The control of the stream ports, and the ring in which results wait for the sink.

use super::Design;
use super::packer::Beat;
use crate::hdl::{Builder, Sig, bits_for, index_bits, ports};
use crate::params::{Pipeline, Stall};
use crate::rtl::stream::Results;
use crate::rtl::stream::spacing::{Spacing, spacing};

/// One is being sent, one waits, and one is being written or is due.
const RESULTS: usize = 3;

ports! {
    pub struct Inputs<'a> {
        /// a word is offered
        in_valid: Sig<'a>,
        /// the status of the word that was searched last
        user: Sig<'a>,
        /// a result is due from the next cycle on
        ends: Sig<'a>,
        /// of a result
        beat: Beat<'a>,
        /// that of the oldest result that has not moved to the port
        oldest_tag: Option<Sig<'a>>,
        /// the sink takes the beat
        m_axis_tready: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// a word is admitted
        admitted: Sig<'a>,
        /// the pass for its result is to begin
        last_pass: Sig<'a>,
        /// the oldest result moves to the port
        moves_in: Sig<'a>,
        /// to the sink
        m_axis: Results<'a>,
        /// the result's tag
        m_axis_tid: Option<Sig<'a>>,
    }
}

pub fn outlet<'a>(m: &'a Builder, design: Design, pipeline: Pipeline, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Spaces the words, and sends their results beat by beat. It stops the time while one has no room.";
    m.part(
        ("stream_out", "stream_output"),
        doc,
        inputs,
        |m, Inputs { in_valid, user, ends, beat, oldest_tag, m_axis_tready }| {
            // Whether the time stands still is a register, since tready depends on it.
            let (is_due, is_occupied, is_stopped) =
                (m.state("is_due", 1), m.state("is_occupied", 1), m.state("is_stopped", 1));
            let (moves, leave) = (!is_stopped, (is_due & !is_stopped).named("leave"));
            let Spacing { ready, admit, is_waiting, gap } = spacing(m, pipeline, in_valid, moves);
            let left_at_last_pass = (pipeline.interval() + 1 - design.params.stages().search) as usize;
            let last_pass = m.state("begins", 1).set(moves & is_waiting & gap.is(left_at_last_pass));

            let (beats, sent) = (design.interface.outlet.cut.beats(), m_axis_tready.unwrap_or(m.lit(1, 1)));
            let address = |name: &str, step: Sig<'a>| {
                let address = m.state(name, index_bits(RESULTS * beats));
                address.when(step, address + address.lit(1))
            };
            let (written, gathered) = (address("written", beat.valid), m.reg("gathered", bits_for(beats)));
            gathered.clear(last_pass).when(beat.valid, gathered + gathered.lit(1));
            let (user, gathered) = m.stage_when("waiting", leave, (m.hold("passing_user", last_pass, user), gathered));

            let (is_offered, holding, last) = (m.state("is_offered", 1), m.state("holding", 1), m.reg("last", 1));
            let is_free = (!holding | (last & sent)).named("is_free");
            let (load, advance) = ((is_offered & is_free).named("load"), (sent & !is_free).named("advance"));
            is_offered.set(m.delay_flag("leaving", Stall::STOPPING_DELAY as usize - 1, leave) | (is_offered & !load));
            let (will_be_due, will_be_occupied) = (ends | is_stopped, leave | (is_occupied & !load));
            is_due.set(will_be_due);
            is_occupied.set(will_be_occupied);
            is_stopped.set(will_be_due & will_be_occupied);
            holding.when(is_free, is_offered);
            let left = m.reg("left", gathered.width()).when(load, gathered);
            left.when(advance, left - left.lit(1));
            last.when(load, gathered.is(1)).when(advance, left.is(2));

            let ring = m.ram("results", 1 << written.width(), beat.valid, written, beat.data).in_block_ram();
            let data = ring
                .fetch(load | advance, address("read", load | advance))
                .resize(design.interface.outlet.cut.port_bits());
            let m_axis = Results::new(m, holding & !m.reset(), (data, m.hold("status", load, user)));
            Outputs {
                in_ready: ready,
                admitted: admit,
                last_pass,
                moves_in: load,
                m_axis: if beats > 1 { Results { tlast: last, ..m_axis } } else { m_axis },
                m_axis_tid: oldest_tag.map(|tag| m.hold("tag", load, tag)),
            }
        },
    )
}
