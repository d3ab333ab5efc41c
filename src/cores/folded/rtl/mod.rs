//! The `folded` core: a pipeline whose stages each take a word for up to a whole interval, and keep it in block RAM.
//!
//! ```text
//! lists -> ranks -> eliminator -> search -> assembler
//!                       |                      ^
//!                       +---- each position ---+
//! ```
//!
//! Each stage starts on the flag that marks the end of the one before. Everything behind the lists stands still while a
//! result that is due has no room at the port.

mod assembler;
mod eliminator;
mod flow;
mod lists;
mod ranks;
mod search;

use super::FoldedParams;
use crate::hdl::{Builder, Module, Ports, Sig, ports};
use crate::params::{Interface, Pipeline};
use crate::rtl::acceptance::{Leaving, MOST_VERDICT_CYCLES, Passage, acceptance};
use crate::rtl::delivery::Delivery;
use crate::rtl::layout::Layout;
use crate::rtl::stream::labels::Label;
use crate::rtl::stream::serial_input::{self, serial_input};
use crate::rtl::top_ports;
use assembler::Decoded;

#[derive(Clone, Copy)]
struct Sizes {
    params: FoldedParams,
    layout: Layout,
}

ports! {
    /// The flags of a stream, which has a word's items in consecutive cycles.
    #[derive(Copy)]
    struct Marks<'a> {
        /// there is an item
        valid: Sig<'a>,
        /// it is its word's last
        last: Sig<'a>,
    }
}

impl<'a> Marks<'a> {
    /// One cycle later. A reset clears them.
    fn delayed(self, m: &'a Builder, name: &str) -> Self {
        self.rewire(name, "", &mut |name, _, flag| m.state(name, 1).set(flag))
    }
}

/// The number of a word's part of a memory, which moves on with `step`.
fn slot<'a>(m: &'a Builder, name: &str, bits: usize, step: Sig<'a>) -> Sig<'a> {
    let slot = m.state(name, bits);
    slot.when(step, slot + slot.lit(1))
}

ports! {
    struct Inputs<'a> {
        /// while this is clear, every register holds still
        tick: Option<Sig<'a>>,
        /// a word is admitted
        admitted: Sig<'a>,
        /// its positions, by magnitude
        lists: lists::Lists<'a>,
    }
}

fn core<'a>(m: &'a Builder, sizes: Sizes, interface: &Interface, words: usize, inputs: Inputs<'a>) -> Decoded<'a> {
    let doc = "Solves for the least reliable positions and guesses the others, one in each cycle.";
    m.part(("core", "folded_core"), doc, inputs, |m, Inputs { tick, admitted, lists }| {
        tick.inspect(|&tick| m.sleep_unless((tick | m.reset()).named("moves")));
        let start = m.delay_flag("starting", lists::LATENCY, admitted);
        let ranks = ranks::ranks(m, sizes, interface.code(), ranks::Inputs { start, lists });
        let columns = eliminator::eliminate(m, sizes, ranks);
        let (places, best) = search::search(m, sizes, columns);
        assembler::assemble(m, (sizes, words), interface.flips.is_on(), (places, best))
    })
}

pub fn decoder(params: FoldedParams, interface: &Interface, pipeline: Pipeline) -> Module {
    Builder::top("A small decoder that takes one LLR in a beat, with a fixed latency.", |m| {
        let (sizes, words) = (Sizes { params, layout: Layout::new(interface) }, pipeline.capacity());
        let (s_axis, m_axis) = (top_ports::llr_input(m, interface), top_ports::word_output(m, interface));
        let delivery = Delivery::new(m, interface.outlet, m_axis);
        let (in_ready, admitted, m_axis_tready) =
            (m.wire("in_ready", 1), m.wire("admitted", 1), delivery.queue_ready(false));
        let (tick, leaves) = (m_axis_tready.map(|_| m.wire("tick", 1)), m.wire("leaves", 1));

        let serial_input::Outputs { s_axis_tready, in_valid, llr, ended } =
            serial_input(m, interface, serial_input::Inputs { s_axis: s_axis.offer, in_ready });
        let lists = lists::lists(m, sizes, lists::Inputs { llr: llr.clone(), admitted });
        let decoded = core(m, sizes, interface, words, Inputs { tick, admitted, lists });

        // One more word may be parked in the input port.
        let passage = Passage { soonest: 2 * params.n, in_flight: words + 1, verdict_cycles: MOST_VERDICT_CYCLES };
        let result = Leaving {
            valid: leaves,
            is_codeword: m.lit(1, 1),
            weights: vec![decoded.weight],
            spare_checks: Some(decoded.spare_checks),
            is_nearest: None,
            member: None,
            loaded: None,
        };
        let verdict = acceptance(m, interface, passage, llr.beat, result);
        let flow = flow::flow(m, interface, pipeline, flow::Inputs { in_valid, decoded, verdict, m_axis_tready });

        s_axis.tready.drive(s_axis_tready);
        (in_ready, (admitted, leaves)).drive((flow.in_ready, (flow.admitted, flow.leaves)));
        tick.drive(flow.tick);
        m.probe("pipeline", "admitted", flow.admitted);
        m.probe("pipeline", "leaves", flow.leaves);
        delivery.connect(m, (flow.m_axis, Some(interface)), (ended, Label::of_tag(s_axis.tid)), words + 2);
    })
}
