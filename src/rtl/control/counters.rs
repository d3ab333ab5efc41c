//! The counters that software reads.

use crate::hdl::{Builder, Sig, ports};
use crate::params::registers as map;
use crate::params::registers::Register;
use crate::rtl::scheduler::Terminations;

ports! {
    pub struct Events<'a> {
        /// a word leaves the scheduler
        word: Sig<'a>,
        /// why a search ends
        terminated: Terminations<'a>,
        /// a beat is held back
        input_stall: Sig<'a>,
        /// a result is waiting for the sink
        output_stall: Sig<'a>,
        /// a codeword is rejected
        rejection: Sig<'a>,
        /// the cores that hold a word
        cores_busy: Sig<'a>,
    }
}

/// The address and the value of each counter.
pub fn counters<'a>(m: &'a Builder, events: Events<'a>, clear: Sig<'a>) -> Vec<(usize, Sig<'a>)> {
    let counter = |name: String, event: Sig<'a>| {
        let count = m.state(format!("{name}_count"), 32).clear(clear);
        count.when(m.state(format!("{name}_seen"), 1).set(event), count + count.lit(1))
    };
    let singles = [
        (map::WORDS, events.word),
        (map::TERMINATED_DUE, events.terminated.due),
        (map::TERMINATED_OVERFLOW, events.terminated.overflow),
        (map::INPUT_STALLS, events.input_stall),
        (map::OUTPUT_STALLS, events.output_stall),
        (map::REJECTED, events.rejection),
    ];
    let single =
        |(register, event): (Register, Sig<'a>)| (register.address, counter(register.name.to_lowercase(), event));
    let of_core = |(core, busy)| (map::BUSY_CYCLES.at(core), counter(format!("busy_{core}"), busy));
    singles.into_iter().map(single).chain(events.cores_busy.bits().into_iter().enumerate().map(of_core)).collect()
}
