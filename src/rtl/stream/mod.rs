//! The AXI4-Stream ports.

pub mod input;
pub mod labels;
mod message;
pub mod output;
pub mod sender;

use crate::config::Interface;
use crate::hdl::{Builder, Sig, cat, ports};
use crate::rtl::evidence::Verdict;

ports! {
    /// What the source offers.
    pub struct Beats<'a> {
        /// a beat
        tdata: Sig<'a>,
        /// beat valid
        tvalid: Sig<'a>,
        /// it is the last of a word
        tlast: Option<Sig<'a>>,
    }
}

ports! {
    /// What the sink is offered.
    pub struct Results<'a> {
        /// a result
        tdata: Sig<'a>,
        /// result valid
        tvalid: Sig<'a>,
        /// it is the last beat of its result
        tlast: Sig<'a>,
        /// its status
        tuser: Sig<'a>,
    }
}

impl<'a> Results<'a> {
    /// Pads the data and the status to whole bytes.
    pub fn new(m: &'a Builder, tvalid: Sig<'a>, (data, status): (Sig<'a>, Sig<'a>)) -> Self {
        let [tdata, tuser] = [data, status].map(|bits| bits.resize(bits.width().next_multiple_of(8)));
        Self { tdata, tvalid, tlast: m.lit(1, 1), tuser }
    }

    /// Decoded words as they are, or their messages if the design gives only those.
    pub fn for_sink(self, m: &'a Builder, interface: &Interface) -> Self {
        if interface.outlet.message_only {
            Self { tdata: message::message(m, &interface.code, self.tdata), ..self }
        } else {
            self
        }
    }
}

ports! {
    /// The flags of a decoded word, in their order in `m_axis_tuser`.
    pub struct Status<'a> {
        /// the word passes every check
        is_codeword: Sig<'a>,
        /// its search was cut short
        terminated: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
    }
}

/// `m_axis_tuser`, from a packed [`Status`]. The evidence has the second byte.
pub fn user_bits<'a>(status: Sig<'a>, verdict: Option<&Verdict<'a>>) -> Sig<'a> {
    verdict.map_or(status, |verdict| cat([cat([status, verdict.rejected]).resize(8), verdict.bits]))
}
