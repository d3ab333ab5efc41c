//! The output ports. The scheduler's timer sends a result only when the queue has room for it.

use super::passes::{Pass, Passes};
use super::{REJECTED_BIT, Results, Status, user_bits};
use crate::hdl::{Builder, Ports, Sig, any, bits_for, cat, ports};
use crate::params::Interface;
use crate::rtl::acceptance::Verdict;
use crate::rtl::flips::Flip;
use crate::rtl::layout::Finding;
use crate::rtl::queue::Queue;
use crate::rtl::scheduler::{Departure, Shape};
use crate::rtl::{flips, power_enable};

ports! {
    pub struct Inputs<'a> {
        /// from the scheduler
        out: Departure<'a>,
        /// the sink takes the result
        m_axis_tready: Option<Sig<'a>>,
        /// in the last pass, for a decoder
        verdict: Option<Verdict<'a>>,
        /// with a wide result: a flip that takes the place of all of its own
        overruling: Option<Flip<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to the sink
        m_axis: Results<'a>,
        /// a result is waiting for the sink
        stalled: Sig<'a>,
        /// the queue has room for one more
        out_taken: Sig<'a>,
        /// a rejected word enters the queue
        rejection: Option<Sig<'a>>,
    }
}

/// More flips than this lie too far apart on a chip for the paths that serve a few.
const MOST_FLIPS_AT_ONCE: usize = 48;

/// Whether results like `finding` have that many flips, and there is a pass to spare for shortening those paths.
pub fn is_wide(shape: Shape, finding: &Finding) -> bool {
    finding.flips.len() > MOST_FLIPS_AT_ONCE && shape.schedule.output_passes() > 1
}

/// Whether each of the passes after a departure is under way.
fn passes<'a>(m: &'a Builder, shape: Shape, departs: Sig<'a>) -> Vec<Sig<'a>> {
    let pass = |step: &mut Sig<'a>, pass| {
        *step = m.state(format!("pass_{pass}"), 1).set(*step);
        Some(*step)
    };
    (0..shape.schedule.output_passes()).scan(departs, pass).collect()
}

/// Queues `entry` in a cycle with `push`. For a sink that never stalls, one register does.
fn queue<'a>(
    m: &'a Builder,
    (shape, push): (Shape, Sig<'a>),
    inputs: Inputs<'a>,
    entry: (Sig<'a>, Sig<'a>),
    rejected: Option<Sig<'a>>,
) -> Outputs<'a> {
    let rejection = rejected.map(|rejected| push & rejected);
    let Some(sink_ready) = inputs.m_axis_tready else {
        let valid = (m.state("offering", 1).set(push) & !m.reset()).named("valid");
        let m_axis = Results::new(m, valid, m.stage_when("offered", push, entry));
        return Outputs { m_axis, stalled: m.lit(1, 0), out_taken: valid, rejection };
    };
    let pop = m.wire("pop", 1);
    let (oldest, level) = Queue::new("output_queue", shape.output_depth).counted(m, push, pop, entry);
    let valid = (level.any() & !m.reset()).named("valid");
    pop.drive(valid & sink_ready);
    Outputs { m_axis: Results::new(m, valid, oldest), stalled: valid & !pop, out_taken: pop, rejection }
}

/// The results are packed from fields like those of `finding`.
pub fn word_output<'a>(
    m: &'a Builder,
    (interface, shape): (&Interface, Shape),
    finding: Finding<'a>,
    inputs: Inputs<'a>,
) -> Outputs<'a> {
    let doc = "Applies a core's flips to the hard decision, and queues the word.";
    m.part(("stream_out", "stream_output"), doc, inputs, |m, inputs| {
        let Departure { valid, result, terminated } = inputs.out;
        let is_wide = is_wide(shape, &finding);
        let Finding { carried, is_codeword, flips, is_cut_short, .. } = finding.unpack(result);
        let terminated = is_cut_short.map_or(terminated, |is_cut_short| terminated | is_cut_short);
        let (n, passes) = (carried.hard.width(), passes(m, shape, valid));
        let (&push, earlier) = passes.split_last().expect("there is a pass");
        let goes_on = power_enable(interface, any(earlier.iter().copied().chain([m.lit(1, 0)])));

        let (passes, count_bits) = (Passes { departs: valid, each: &passes, goes_on }, bits_for(flips.len()));
        let Pass { flips: applied, decoded, is_kept } = if is_wide {
            passes.decode_ahead(m, n, &flips, inputs.overruling.clone())
        } else {
            passes.decode_at_once(m, n, &flips)
        };
        let count = interface.flips.is_on().then(|| {
            let counted = m.reg("flips_so_far", count_bits).when(valid, m.lit(count_bits, 0));
            let count = (counted + flips::count(&applied).resize(count_bits)).named("flip_count");
            counted.when(is_kept, count);
            count
        });
        let partial = m.reg("partial", n).when(valid, carried.hard);
        let word = (partial ^ flips::mask(n, &decoded)).named("word");
        partial.when(is_kept, word);

        let status = m.hold("status", valid, Status { is_codeword, terminated, misframed: carried.misframed }.pack());
        let user = user_bits(status, inputs.verdict.as_ref().expect("a decoder has one"), (interface.flips, count));
        queue(m, (shape, push), inputs, (word, user), Some(user.bit(REJECTED_BIT)))
    })
}

pub fn payload_output<'a>(m: &'a Builder, shape: Shape, inputs: Inputs<'a>) -> Outputs<'a> {
    m.part(("stream_out", "stream_output"), "Queues the results.", inputs, |m, inputs| {
        let Departure { valid, result, terminated } = inputs.out;
        let terminated = m.hold("terminated", valid, terminated);
        let push = passes(m, shape, valid).pop().expect("there is a pass");
        queue(m, (shape, push), inputs, (m.hold("result", valid, result), cat([!terminated, terminated])), None)
    })
}
