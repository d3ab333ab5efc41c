//! The ports of a core behind the scheduler, and the trait through which the top level builds one.

use super::arrivals::Arrival;
use super::layout::Finding;
use crate::hdl::{Builder, Sig, ports};
use crate::params::Interface;

/// The hardware of one kind of core. The type of its parameters implements this.
pub trait CoreBlock {
    /// The name of its Verilog module, which must end in `_core`, and the comment above that.
    fn module(&self) -> (&'static str, &'static str);

    /// If it takes each word as that arrives: whether one unit does so, or two in turn. It is then the only core, and its
    /// data is a [`Queued`](super::arrivals::Queued).
    fn set_up_units(&self, _interface: &Interface, _interval: u64) -> Option<usize> {
        None
    }

    /// Describes the inside of that module.
    fn describe<'a>(&self, m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> CoreOutputs<'a>;
}

ports! {
    /// A code on its way from the registers into the datapath. Its n columns come in order, in consecutive cycles.
    pub struct Load<'a> {
        /// store a column of H
        write: Sig<'a>,
        /// its position
        position: Sig<'a>,
        /// the column
        column: Sig<'a>,
        /// the position is past the code's length
        padding: Sig<'a>,
        /// use the stored columns
        active: Sig<'a>,
    }
}

ports! {
    pub struct CoreInputs<'a> {
        /// take the data and start; overrides abort
        start: Sig<'a>,
        /// magnitudes, syndrome, framing flag, hard decision
        data: Sig<'a>,
        /// the scheduler's abort, a name that Verilator reserves
        cancel: Sig<'a>,
        /// where software loads codes
        load: Option<Load<'a>>,
        /// n - k of the code in use
        set_checks: Option<Sig<'a>>,
        /// each word, ahead of the scheduler
        arrival: Option<Arrival<'a>>,
    }
}

ports! {
    pub struct CoreOutputs<'a> {
        /// the result is final
        done: Sig<'a>,
        /// the best so far
        result: Finding<'a>,
        /// the core is at work
        searching: Sig<'a>,
    }
}
