//! The FIFO scheduler. It knows a core only by five ports: start, data, abort, done and result.
//!
//! It works in three steps, one cycle apart. The timer admits words and marks them due. The control
//! then decides which word moves where, from a few narrow registers. The wide data moves last, so
//! that every signal with a large fan-out comes straight from a flip-flop.

mod collection;
mod distribution;
mod early_termination;
mod input_fifo;
mod ports;
mod reorder_buffer;
mod storage;
mod timer;

pub use self::ports::{Command, Departure, Inputs, Outputs, Reply, Terminations, Timing};
use crate::hdl::{Builder, Ports, Sig, cat, index_bits, lowest};
use crate::params::Scheduler;
use reorder_buffer::{Entry, Store};
pub use timer::interval_bits;

/// The cycles from a word's deadline until its [`Departure`]: one of the timer and one of the collection unit.
pub const LATENCY: usize = 2;

#[derive(Clone, Copy)]
pub struct Shape {
    pub schedule: Scheduler,
    /// The results that the output port can hold.
    pub output_depth: usize,
}

pub fn scheduler<'a>(m: &'a Builder, shape: Shape, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Gives every word the same latency, whatever its core's runtime.";
    m.part(("scheduler", "scheduler"), doc, inputs, |m, Inputs { in_valid, in_data, out_taken, set, core }| {
        let (schedule, cores) = (shape.schedule, core.len());
        let done = cat(core.iter().map(|reply| reply.done));
        let results: Vec<Sig> = core.iter().map(|reply| reply.result).collect();

        let dispatch = m.wire("dispatch", 1);
        let (finished, released) = (m.wire("finished", cores), m.wire("released", cores));
        let store = Store {
            enable: m.wire("store", 1),
            slot: m.wire("store_slot", index_bits(schedule.rob())),
            entry: Entry {
                result: m.wire("store_result", results[0].width()),
                terminated: m.wire("store_terminated", 1),
            },
        };

        let timer::Outputs { in_ready, arrive, due, empty } =
            timer::timer(m, shape, timer::Inputs { in_valid, out_taken, set });
        let input_fifo::Outputs { level, waiting, full, head_data } =
            input_fifo::input_fifo(m, schedule.fifo(), input_fifo::Inputs { arrive, in_data, dispatch });
        let reorder_buffer::Outputs { booked, can_book, next_slot, head_slot, head_entry } =
            reorder_buffer::reorder_buffer(
                m,
                schedule.rob(),
                reorder_buffer::Inputs { dispatch, due, store: store.clone() },
            );
        let distribution::Outputs { dispatch: dispatched, start, busy, oldest, slots } =
            distribution::distribution(m, distribution::Inputs { waiting, can_book, next_slot, released });
        let stop = early_termination::early_termination(
            m,
            early_termination::Inputs { arrive, full, due, head_slot, busy, finished, oldest, slots: slots.clone() },
        );
        let abort = stop.abort;
        let collection =
            collection::collection(m, collection::Inputs { due, busy, slots, stop, start, done, results, head_entry });

        dispatch.drive(dispatched);
        finished.drive(collection.finished);
        released.drive(collection.released);
        store.drive(collection.store);

        let command = |core: usize| Command { start: start.bit(core), data: head_data, abort: abort.bit(core) };
        Outputs {
            in_ready,
            out: collection.out,
            core: (0..cores).map(command).collect(),
            words_waiting: level,
            slots_booked: booked,
            cores_busy: busy,
            drained: empty,
            terminated: collection.terminated,
        }
    })
}
