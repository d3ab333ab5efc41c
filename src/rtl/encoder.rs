//! The encoder: a message is gathered in one register, and its word is sent from another.

use super::stream::Beats;
use super::stream::labels::Label;
use super::stream::sender::{self, sender};
use super::{linear, top_ports};
use crate::base::word::Word;
use crate::code::Member;
use crate::hdl::{Builder, Module, Ports, Sig, cat, index_bits, ports};
use crate::params::{Cut, EncoderHardware};

ports! {
    struct Inputs<'a> {
        /// from the source
        s_axis: Beats<'a>,
        /// the beat's tag
        s_axis_tid: Option<Sig<'a>>,
        /// a whole message is taken
        free: Sig<'a>,
    }
}

ports! {
    struct Gathered<'a> {
        /// the beat is taken
        s_axis_tready: Sig<'a>,
        /// a whole message is here
        valid: Sig<'a>,
        /// its bit i at bit i
        message: Sig<'a>,
        /// its tlast was out of place
        misframed: Sig<'a>,
        /// the tag of its last beat
        tag: Option<Sig<'a>>,
    }
}

ports! {
    struct Bits<'a> {
        /// lowest first
        bits: Sig<'a>,
    }
}

fn gatherer<'a>(m: &'a Builder, cut: Cut, inputs: Inputs<'a>) -> Gathered<'a> {
    let doc = "Gathers beats into a message.";
    m.part(("gatherer", "gatherer"), doc, inputs, |m, Inputs { s_axis, s_axis_tid, free }| {
        let (beats, width) = (cut.beats(), cut.per_beat.min(cut.bits));
        let whole = m.state("whole", 1);
        let has_room = (!whole | free).named("has_room");

        // `free` follows the sink's tready, and ours must not. So one beat that finds no room is taken and parked.
        let parked = m.state("parked", 1);
        let offered = ((s_axis.tdata.slice(0, width), s_axis.tlast.expect("messages are framed")), s_axis_tid);
        let ((data, tlast), tid) =
            offered.packed(|offered| parked.mux(m.hold("spare", !parked, offered), offered).named("next"));
        let has_beat = (parked | s_axis.tvalid).named("has_beat");
        parked.set(has_beat & !has_room);

        let store = (has_beat & has_room).named("store");
        let beat = if beats == 1 { m.lit(1, 0) } else { m.state("beat", index_bits(beats)) };
        let at_last = beat.is(beats - 1).named("at_last");
        let complete = (store & (tlast | at_last)).named("complete");
        if beats > 1 {
            beat.clear(complete).when(store, beat + beat.lit(1));
        }
        whole.when(has_room, complete);

        // The first beat zeroes the others, so that the missing bits of a short message are 0.
        let part = |b: usize| {
            let part = m.reg(format!("part_{b}"), width.min(cut.bits - b * width));
            if b > 0 {
                part.clear(store & beat.is(0));
            }
            part.when(store & beat.is(b), data.slice(0, part.width()))
        };
        Gathered {
            s_axis_tready: !parked & !m.reset(),
            valid: whole,
            message: cat((0..beats).map(part)),
            misframed: m.hold("got_misframed", store, tlast ^ at_last),
            tag: tid.map(|tid| m.hold("got_tag", store, tid)),
        }
    })
}

fn codeword<'a>(m: &'a Builder, member: &Member, message: Sig<'a>) -> Sig<'a> {
    let doc = "Multiplies a message by the generator matrix, and adds any offset.";
    let word = m.child("generator", doc, Bits { bits: message }, |m, Bits { bits }| {
        let (rows, offset) = member.generator();
        let columns: Vec<Word> = (0..member.length()).map(|j| rows.iter().map(|row| row.get(j)).collect()).collect();
        let word = linear::product(m, &columns, bits);
        Bits { bits: word ^ m.constant(offset) }
    });
    word.bits
}

pub fn encoder(hardware @ EncoderHardware { link, .. }: &EncoderHardware) -> Module {
    Builder::top("An encoder with a fixed throughput and a fixed latency.", |m| {
        let (s_axis, m_axis) = (top_ports::message_input(m, *link), top_ports::codeword_output(m, link.outlet));
        let free = m.wire("free", 1);
        let Gathered { s_axis_tready, valid, message, misframed, tag } =
            gatherer(m, link.input, Inputs { s_axis: s_axis.offer, s_axis_tid: s_axis.tid, free });
        // The framing flag has the place that it has in a decoder's status.
        let (result, user) = (codeword(m, hardware.member(), message), cat([m.lit(2, 0), misframed]));
        let label = Label::of_tag(tag);
        let sent =
            sender(m, link.outlet.cut, sender::Inputs { valid, result, user, label, m_axis_tready: m_axis.tready });
        free.drive(sent.ready);
        s_axis.tready.drive(s_axis_tready);
        (m_axis.offer, m_axis.tid).drive((sent.m_axis, sent.m_axis_tid));
    })
}
