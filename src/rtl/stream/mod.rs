//! The AXI4-Stream ports.

mod gathering;
pub mod input;
pub mod labels;
mod message;
pub mod output;
mod passes;
pub mod sender;
pub mod serial_input;
pub mod set_input;
pub mod spacing;

use crate::hdl::{Builder, Sig, cat, ports};
use crate::params::{FlipOptions, Interface};
use crate::rtl::acceptance::Verdict;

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

    /// Decoded words as they were sent, or their messages if the design gives only those. In a set they are of this `member`.
    pub fn for_sink(self, m: &'a Builder, interface: &Interface, member: Option<Sig<'a>>) -> Self {
        let tdata = match interface.codes.as_code() {
            _ if !message::reshapes(interface) => self.tdata,
            Some(code) => message::message(m, code, self.tdata),
            None => message::of_member(m, interface, self.tdata, member),
        };
        Self { tdata, ..self }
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

/// The bit of `m_axis_tuser` that says that a codeword is rejected.
const REJECTED_BIT: usize = 3;

/// `m_axis_tuser`, from a packed [`Status`]. The evidence has the second byte, and the `count` of flips the third.
pub fn user_bits<'a>(
    status: Sig<'a>,
    verdict: &Verdict<'a>,
    (options, count): (FlipOptions, Option<Sig<'a>>),
) -> Sig<'a> {
    let too_many = count
        .zip(options.max_flips)
        .map(|(count, most)| count.lit(most.min((1 << count.width()) - 1)).below(count).named("too_many_flips"));
    let flags = cat([status, too_many.map_or(verdict.rejected, |too_many| verdict.rejected | too_many)]);
    let with_evidence = verdict.bits.map_or(flags, |bits| cat([flags.resize(8), bits]));
    count.filter(|_| options.count_flips).map_or(with_evidence, |count| cat([with_evidence.resize(16), count]))
}
