//! The input port. It hands each LLR on at once, and keeps only a frame's length and its syndrome.

use super::columns::{self, Steps};
use super::{Design, Method, bank};
use crate::code::Packets;
use crate::hdl::{Builder, Sig, ports};
use crate::rtl::stream::Beats;
use crate::rtl::stream::input::Handshake;

/// Cycles from the handshake of a beat until it is an [`Llr`].
pub const LATENCY: usize = 2;

ports! {
    pub struct Inputs<'a> {
        /// from the source
        s_axis: Beats<'a>,
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// a word is admitted
        admitted: Sig<'a>,
    }
}

ports! {
    pub struct Llr<'a> {
        /// there is one
        valid: Sig<'a>,
        /// it is the first of its frame
        first: Sig<'a>,
        /// it is negative
        sign: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// its position
        position: Sig<'a>,
        /// its word's part of each memory
        bank: Sig<'a>,
        /// its column of H
        column: Option<Sig<'a>>,
    }
}

ports! {
    /// The word that was admitted last, from the fourth cycle after that.
    pub struct Frame<'a> {
        /// the position of its last LLR
        last_position: Sig<'a>,
        /// it has no length of the code
        is_short: Sig<'a>,
        /// its tlast was out of place
        misframed: Sig<'a>,
        /// the checks that its hard decision fails
        syndrome: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// the beat is taken
        s_axis_tready: Sig<'a>,
        /// a word is offered
        in_valid: Sig<'a>,
        /// the last beat of a word is taken
        ended: Option<Sig<'a>>,
        /// to the sorter and the frame's memory
        llr: Llr<'a>,
        /// to the search
        frame: Frame<'a>,
    }
}

/// Whether a frame may end with the LLR in this `position`.
fn may_end<'a>(design: Design, position: Sig<'a>) -> Sig<'a> {
    let (least, codes) = (design.params.shape.least_frame, &design.interface.codes);
    let is_long_enough = position.exceeds(least - 2);
    match codes.has_range() && !codes.line().is_stuffed {
        true => is_long_enough & position.slice(0, 3).is((least - 1) % 8),
        false => is_long_enough,
    }
}

pub fn intake<'a>(m: &'a Builder, design: Design, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Takes one LLR in a beat, and finds a frame's length and its syndrome.";
    m.part(("stream_in", "stream_input"), doc, inputs, |m, Inputs { s_axis, in_ready, admitted }| {
        let (shape, tlast) = (&design.params.shape, s_axis.tlast.expect("beats of LLRs are framed"));
        // The flag for the last beat is a register, since tready depends on it.
        let (beat, at_last) = (m.state("beat", design.position_bits), m.state("at_last", 1));
        let Handshake { ready, take, complete, parked, .. } =
            Handshake::new(m, &s_axis, (beat, at_last), in_ready, m.lit(1, 0));
        at_last.clear(complete).when(take, beat.is(shape.longest_frame - 2));

        let (got, got_last) = (m.state("got", 1).set(take), m.state("got_last", 1).set(complete));
        let (got_byte, has_tlast) = (m.hold("got_byte", take, s_axis.tdata), m.hold("got_tlast", take, tlast));
        let is_amid_frame = m.state("is_amid_frame", 1).when(got, !got_last);
        let (steps, position) =
            (Steps { advance: got, restart: !is_amid_frame }, m.reg("position", design.position_bits));
        let next = (position + position.lit(1)).gate(is_amid_frame).named("next_position");
        position.when(got, next);

        let (valid, last) = (m.state("seen", 1).set(got), m.state("seen_last", 1).set(got_last));
        let (first, sign) = (m.delay("seen_first", !is_amid_frame), m.delay("sign", got_byte.bit(7)));
        let magnitude = m.delay("magnitude", design.magnitudes.of_llr(m, got_byte));
        let column = (!shape.is_replayed()).then(|| columns::column(m, design, steps, next));
        let llr = Llr { valid, first, sign, magnitude, position, bank: bank(m, "bank", design, last), column };

        let syndrome = column.map(|column| {
            let whitening = match &shape.method {
                Method::Shifted(Packets { whitening: Some(word), .. }) => {
                    columns::look_up_bit(m, "whitening", (got, next), word)
                }
                _ => m.lit(1, 0),
            };
            let ((initial, ending), sum) = (columns::offsets(m, design, steps), m.reg("sum", column.width()));
            let added =
                ending.into_iter().fold(column.gate(sign ^ whitening), |added, ending| added ^ ending.gate(last));
            sum.when(valid, first.mux(initial, sum) ^ added);
            m.hold("syndrome", m.delay_flag("summed", LATENCY + 1, admitted), sum)
        });

        // The rest of a packet that was too long may end at a legal length, so it is flagged by itself.
        let lacked_tlast = m.hold("lacked_tlast", got, !has_tlast);
        let is_tail = design.interface.codes.has_ragged_frames().then(|| {
            let follows_cut = m.state("follows_cut", 1).when(last, lacked_tlast);
            last.mux(follows_cut, m.hold("is_tail", last, follows_cut))
        });
        let (is_whole, is_short) = (m.delay_flag("whole", LATENCY, admitted), !may_end(design, position));
        let misframed = is_tail.into_iter().fold(lacked_tlast | is_short, |wrong, is_tail| wrong | is_tail);
        let frame = Frame {
            last_position: m.hold("last_position", is_whole, position),
            is_short: m.hold("is_short", is_whole, is_short),
            misframed: m.hold("misframed", is_whole, misframed),
            syndrome,
        };
        let ended = design.interface.outlet.tag_bits.map(|_| complete);
        // Wherever a word can be admitted, its last beat is taken. So the offer need not wait for tready.
        let in_valid = parked | (s_axis.tvalid & (tlast | at_last));
        Outputs { s_axis_tready: ready, in_valid, ended, llr, frame }
    })
}
