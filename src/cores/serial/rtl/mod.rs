//! The `serial` core: the signs of a frame go to block RAM, and only its weakest positions are kept besides.
//!
//! ```text
//! intake -> sorter -> search -> replayer -> packer -> outlet
//!    |                  ^          ^  |
//!    +--- the signs ----|----------+  |
//!                       +-- verifier -+      (where each pattern takes a pass)
//! ```
//!
//! Each stage takes a fixed time from a word's admission. Only the count to the last pass waits for a stalled sink: it
//! stops while a result is due and has no room, and no pass is under way then.

mod columns;
mod intake;
mod outlet;
mod packer;
mod replayer;
mod search;
mod sorter;
mod verifier;

use super::{Method, SerialParams};
use crate::hdl::{Builder, Module, Ports, Sig, index_bits};
use crate::params::{Interface, Pipeline};
use crate::rtl::magnitudes::Magnitudes;
use crate::rtl::stream::labels::{self, Label};
use crate::rtl::top_ports;

#[derive(Clone, Copy)]
struct Design<'p> {
    params: &'p SerialParams,
    interface: &'p Interface,
    /// Of a position in a frame.
    position_bits: usize,
    /// Of a word's part of a memory. Every word in flight has one, and so has the one that is arriving.
    bank_bits: usize,
    /// Of a slot, which keeps one of the weakest positions while its rank changes.
    slot_bits: usize,
    magnitudes: Magnitudes,
}

/// A counter that wraps, and that moves on with `step`.
fn bank<'a>(m: &'a Builder, name: &str, design: Design, step: Sig<'a>) -> Sig<'a> {
    let bank = m.state(name, design.bank_bits);
    bank.when(step, bank + bank.lit(1))
}

pub fn decoder(params: &SerialParams, interface: &Interface, pipeline: Pipeline) -> Module {
    let design = Design {
        params,
        interface,
        position_bits: index_bits(params.shape.longest_frame),
        bank_bits: index_bits(pipeline.capacity() + 1),
        slot_bits: index_bits(params.shape.weakest),
        magnitudes: Magnitudes::new(interface),
    };
    Builder::top("A small decoder of packets that takes one LLR in a beat, with a fixed latency.", |m| {
        let (s_axis, m_axis) = (top_ports::llr_input(m, interface), top_ports::word_output(m, interface));
        let [in_ready, admitted, last_pass] = ["in_ready", "admitted", "last_pass"].map(|name| m.wire(name, 1));
        let intake = intake::intake(m, design, intake::Inputs { s_axis: s_axis.offer, in_ready, admitted });
        let (stored, weakest) = sorter::sorter(m, design, sorter::Inputs { llr: intake.llr.clone(), admitted });

        let is_replayed = params.shape.is_replayed();
        let trial = is_replayed
            .then(|| search::Outcome { is_known: m.wire("trial_ends", 1), passes: m.wire("trial_passes", 1) });
        let inputs = search::Inputs {
            admitted,
            frame: intake.frame.clone(),
            stored: stored.clone(),
            weakest,
            trial: trial.clone(),
        };
        let found = search::search(m, design, inputs);
        let inputs = replayer::Inputs {
            llr: intake.llr,
            stored,
            last_position: intake.frame.last_position,
            last_pass,
            trial: found.trial,
            best: found.best,
        };
        let bits = replayer::replayer(m, design, inputs);
        let packet = packer::packer(m, design, bits.clone());
        if let Method::Replayed(packets) = &params.shape.method {
            trial.drive(Some(verifier::verifier(m, packets, (bits.clone(), packet.checked.clone()))));
        }

        let tag = m_axis.tid.map(|tid| m.wire("oldest_tag", tid.width()));
        let inputs = outlet::Inputs {
            in_valid: intake.in_valid,
            user: found.user,
            ends: (bits.ends & bits.is_last_pass).named("result_ends"),
            beat: packet.beat,
            oldest_tag: tag,
            m_axis_tready: interface.outlet.can_stall.then_some(m_axis.tready),
        };
        let outlet = outlet::outlet(m, design, pipeline, inputs);
        if let Some(ended) = intake.ended {
            let inputs = labels::Inputs { ended, label: Label::of_tag(s_axis.tid), taken: outlet.moves_in };
            tag.drive(labels::labels(m, pipeline.capacity() + 2, inputs).tag);
        }
        s_axis.tready.drive(intake.s_axis_tready);
        (in_ready, (admitted, last_pass)).drive((outlet.in_ready, (outlet.admitted, outlet.last_pass)));
        (m_axis.offer, m_axis.tid).drive((outlet.m_axis, outlet.m_axis_tid));
        m.probe("pipeline", "admitted", outlet.admitted);
        m.probe("pipeline", "last_pass", outlet.last_pass);
    })
}
