//! Spaces the arrivals and times each word from its own arrival.
//!
//! A word passes through P stages that each hold it for I cycles. Words are at least I apart, so a
//! stage never holds two. While the output queue has no room for a word that is due, time stands
//! still in every stage and no word is admitted; the cores keep working.

use super::{Shape, Timing};
use crate::hdl::{Builder, Sig, any, bits_for, ports};
use crate::params::Scheduler;

ports! {
    pub struct Inputs<'a> {
        /// a word is offered
        in_valid: Sig<'a>,
        /// the sink took a result from the output queue
        out_taken: Sig<'a>,
        /// where software sets the timing
        set: Option<Timing<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// a word was admitted in the last cycle
        arrive: Sig<'a>,
        /// the oldest word must leave now
        due: Sig<'a>,
        /// no word is being timed
        empty: Sig<'a>,
    }
}

/// The width of a programmable interval.
pub fn interval_bits(schedule: Scheduler) -> usize {
    bits_for(schedule.interval() as usize).max(24)
}

pub fn timer<'a>(m: &'a Builder, shape: Shape, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Admits a word at most every I cycles, and marks it due P * I cycles later.";
    m.part(("timer", "timer"), doc, inputs, |m, Inputs { in_valid: offered, out_taken: taken, set }| {
        let schedule = shape.schedule;
        let stages = if set.is_some() { schedule.fifo() + schedule.rob() } else { schedule.parallelism() };
        let constant = |value: usize| m.lit(bits_for(value), value);
        let Timing { interval, parallelism } = set.unwrap_or_else(|| Timing {
            interval: constant(schedule.interval() as usize),
            parallelism: constant(schedule.parallelism()),
        });

        let counting: Vec<_> = (0..stages).map(|i| m.state(format!("counting_{i}"), 1)).collect();
        let expired: Vec<_> = (0..stages).map(|i| m.state(format!("expired_{i}"), 1)).collect();
        let falling_due = m.state("falling_due", 1);
        let promised = m.state("promised", bits_for(shape.output_depth));
        let tick = (!(falling_due & promised.is(shape.output_depth))).named("tick");
        let ready = (tick & !counting[0]).named("ready");
        let admit = (offered & ready).named("admit");

        let instant = interval.is(1);
        let mut ending = vec![];
        for i in 0..stages {
            let enter = if i == 0 { admit } else { expired[i - 1] & parallelism.exceeds(i) };
            let left = m.state(format!("left_{i}"), interval.width());
            left.when(tick & !counting[i], interval - interval.lit(1)).when(tick, left - left.lit(1));
            ending.push(((counting[i] & left.is(1)) | (enter & instant)).named(format!("ending_{i}")));
            counting[i].when(tick, (counting[i] | enter) & !ending[i]);
            expired[i].when(tick, ending[i]);
        }
        // A word needs two cycles to reach a core, so P * I = 1 waits one more.
        let last_stage = any((0..stages).map(|i| ending[i] & parallelism.is(i + 1)));
        falling_due.when(tick, (instant & parallelism.is(1)).mux(expired[0], last_stage));
        let leave = (falling_due & tick).named("leave");
        promised.count(leave, taken);

        Outputs {
            in_ready: ready,
            arrive: m.state("arrived", 1).set(admit),
            due: m.state("left_timer", 1).set(leave),
            empty: !any(counting.into_iter().chain(expired).chain([falling_due])),
        }
    })
}
