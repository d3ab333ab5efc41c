//! The control of the pipeline's stream ports.
//!
//! The pipeline never stops. So the output queue has room for every word that is on its way, and a word is
//! admitted only while that holds. A sink that never stalls needs no queue, and while a sink is ready the results
//! pass the queue by, since a write toggles the input of every slot.

use crate::hdl::{Builder, Ports, Sig, Timed, Track, bits_for, cat, ports};
use crate::params::Pipeline;
use crate::rtl::queue::{Queue, Read};
use crate::rtl::stream::Results;

ports! {
    pub struct Inputs<'a> {
        /// a word is offered
        in_valid: Sig<'a>,
        /// a decoded word, and any soft output
        word: Sig<'a>,
        /// its status
        status: Sig<'a>,
        /// the sink takes the result
        m_axis_tready: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// a word is admitted
        in_taken: Sig<'a>,
        /// the words that have been admitted and not yet taken
        words_inside: Sig<'a>,
        /// a word was inside or admitted in the last cycle
        is_busy: Option<Sig<'a>>,
        /// to the sink
        m_axis: Results<'a>,
    }
}

/// A word can be read in the cycle after its write, and is at the port in the one after that.
const QUEUE_LATENCY: usize = 2;

/// Queues each `result` that comes with `push`. Gives whether there is one for the sink, and the oldest.
fn queue<'a>(
    m: &'a Builder,
    (capacity, holds_still): (usize, bool),
    (push, sink_ready): (Sig<'a>, Sig<'a>),
    result: (Sig<'a>, Sig<'a>),
) -> (Sig<'a>, (Sig<'a>, Sig<'a>)) {
    let (level, valid) = (m.state("level", bits_for(capacity)), m.state("holding", 1));
    let pop = (valid & sink_ready).named("pop");
    let written = m.state("written", 1).set(push);
    level.count(written, pop);
    valid.when(written, m.lit(1, 1)).when(pop, !level.is(1));
    let oldest = |push, pop, result| {
        Queue::new("output_queue", capacity).oldest(m, Read::PrefetchedFromBlockRam, push, pop, result)
    };
    if !holds_still {
        return (valid, result.packed(|result| oldest(push, pop, result)));
    }
    // A result with another before it is not offered in the next cycle, so it has time to enter the queue late.
    let must_wait = (written & valid & !(pop & level.is(1).named("is_alone"))).named("must_wait");
    let passes_by = (written & !must_wait).named("passes_by");
    let is_direct = m.state("is_direct", 1).when(passes_by, m.lit(1, 1)).when(pop, m.lit(1, 0));
    let offered = result.packed(|result| {
        let newest = m.hold("newest", push, result);
        let queued = oldest(must_wait, pop & !is_direct, newest.gate(must_wait));
        is_direct.mux(m.hold("direct", passes_by, newest), queued)
    });
    (valid, offered)
}

/// Set `cycles` after each admission. Unless the pipeline `is_busy`, no flag is on its way, and none needs to move.
fn on_its_way<'a>(m: &'a Builder, cycles: usize, admit: Sig<'a>, is_busy: Option<Sig<'a>>) -> Sig<'a> {
    let Some(is_busy) = is_busy else { return m.delay_flag("on_its_way", cycles, admit) };
    let flags = m.state("on_its_way", cycles);
    flags.when(is_busy, flags.shifted_in(admit)).set(cat([admit, flags.slice(1, cycles - 1)])).bit(cycles - 1)
}

/// The control of both stream ports, and the output queue. The cycles are those of the decoded word, and of its offer.
pub fn flow<'a>(
    m: &'a Builder,
    pipeline: Pipeline,
    holds_still: bool,
    inputs: Timed<Inputs<'a>>,
) -> Timed<Outputs<'a>> {
    let Timed { value: inputs, cycle: decoded } = inputs;
    let (capacity, offer) = (pipeline.capacity(), Timed::at(decoded + QUEUE_LATENCY, ()));
    let doc = "Admits the words that the output has room for, and offers their results.";
    offer.with(m.part(("stream_out", "stream_output"), doc, inputs, |m, inputs| {
        let Inputs { in_valid: offered, word, status, m_axis_tready: sink_ready } = inputs;
        let inside = m.state("admitted", bits_for(capacity));
        let gap = m.state("gap", bits_for(pipeline.interval() as usize - 1));
        let is_full = sink_ready.map(|_| m.state("is_full", 1));
        let ready = is_full.map_or(!gap.any(), |is_full| !is_full & !gap.any()).named("ready");
        let admit = (offered & ready).named("admit");
        gap.when(admit, gap.lit(pipeline.interval() as usize - 1)).when(gap.any(), gap - gap.lit(1));
        let is_busy = holds_still.then(|| m.state("was_occupied", 1).set(admit | inside.any()));
        let push = on_its_way(m, decoded, admit, is_busy);

        let (valid, result) = match sink_ready {
            Some(sink_ready) => queue(m, (capacity, holds_still), (push, sink_ready), (word, status)),
            None => {
                let words = Track::new("word", Timed::at(decoded, push), holds_still);
                (words.flag(offer.cycle), words.align("result", Timed::at(decoded, (word, status)), &offer))
            }
        };
        let pop = sink_ready.map_or(valid, |sink_ready| valid & sink_ready);
        inside.count(admit, pop);
        is_full.inspect(|is_full| _ = is_full.clear(pop).when(admit, inside.is(capacity - 1)));
        Outputs {
            in_ready: ready,
            in_taken: admit,
            words_inside: inside,
            is_busy,
            m_axis: Results::new(m, valid & !m.reset(), result),
        }
    }))
}
