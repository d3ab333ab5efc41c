//! An input port that takes one LLR in a beat and hands each on at once, so that it keeps no frame.

use super::Beats;
use super::input::Handshake;
use crate::hdl::{Builder, Sig, index_bits, ports};
use crate::params::Interface;
use crate::rtl::acceptance::Beat;
use crate::rtl::magnitudes::Magnitudes;

ports! {
    pub struct Inputs<'a> {
        /// from the source
        s_axis: Beats<'a>,
        /// an offered word is admitted
        in_ready: Sig<'a>,
    }
}

ports! {
    /// An LLR, in the cycle after its handshake. All but the flags stay until the next.
    pub struct Llr<'a> {
        /// its flags and its magnitude
        beat: Beat<'a>,
        /// it is negative
        sign: Sig<'a>,
        /// its position
        position: Sig<'a>,
        /// it has tlast, and is not the last position, or the other way round
        misframed: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// the beat is taken
        s_axis_tready: Sig<'a>,
        /// a word is offered
        in_valid: Sig<'a>,
        /// to the core
        llr: Llr<'a>,
        /// the last beat of a word is taken
        ended: Option<Sig<'a>>,
    }
}

pub fn serial_input<'a>(m: &'a Builder, interface: &Interface, inputs: Inputs<'a>) -> Outputs<'a> {
    m.part(("stream_in", "stream_input"), "Takes one LLR in a beat.", inputs, |m, Inputs { s_axis, in_ready }| {
        let (n, tlast) = (interface.length(), s_axis.tlast.expect("beats of LLRs are framed"));
        let beat = m.state("beat", index_bits(n));
        let at_last = beat.is(n - 1).named("at_last");
        let Handshake { ready, take, complete, offer, .. } =
            Handshake::new(m, &s_axis, (beat, at_last), in_ready, m.lit(1, 0));
        let valid = m.state("got", 1).set(take);
        let position = m.hold("got_position", take, beat);
        let magnitude = m.hold("got_magnitude", take, Magnitudes::new(interface).of_llr(m, s_axis.tdata));
        let (first, last) = (m.state("got_first", 1).set(take & !beat.any()), m.state("got_last", 1).set(complete));
        let llr = Llr {
            beat: Beat { valid, first, last, magnitudes: vec![magnitude] },
            sign: m.hold("got_sign", take, s_axis.tdata.bit(7)),
            position,
            misframed: m.hold("got_misframed", take, tlast ^ at_last),
        };
        Outputs { s_axis_tready: ready, in_valid: offer, llr, ended: interface.outlet.tag_bits.map(|_| complete) }
    })
}
