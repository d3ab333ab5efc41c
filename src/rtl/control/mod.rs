//! The AXI4-Lite port of a programmable decoder.
//!
//! Software writes staged values while traffic flows. A commit stops the input at the next word
//! boundary, lets the words in flight finish, copies the staged H into the datapath, and resumes.

mod bus;
mod counters;
mod staged;

use super::core_ports::Load;
use super::layout::Layout;
use super::scheduler::Timing;
use crate::base::word::{Word, set_bits};
use crate::code::Code;
use crate::hdl::{Builder, Ports, Sig, any, bits_for, cat, pick, ports, sum};
use crate::params::Scheduled;
use crate::params::registers as map;
use crate::params::registers::Part;
use bus::{Access, Answer};
pub use bus::{Request, Response};
pub use counters::Events;
use staged::Staging;

ports! {
    pub struct Inputs<'a> {
        /// from software
        s_axil: Request<'a>,
        /// no word is partly here or in flight
        drained: Sig<'a>,
        /// to count
        event: Events<'a>,
    }
}

ports! {
    /// The values in force.
    pub struct Settings<'a> {
        /// n - k
        checks: Sig<'a>,
        /// for the scheduler
        timing: Timing<'a>,
        /// H times any codeword
        offset_syndrome: Sig<'a>,
        /// k
        message_bits: Sig<'a>,
        /// the threshold in two's complement
        min_evidence: Option<Sig<'a>>,
        /// the number of a result's last beat
        last_output_beat: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to software
        s_axil: Response<'a>,
        /// start no new word
        pause: Sig<'a>,
        /// to the input port and the cores
        load: Load<'a>,
        /// to the whole design
        set: Settings<'a>,
    }
}

/// The steps of a commit, and a sweep over the positions that fills the staged H after a reset and then copies it out.
#[derive(Clone, Copy)]
struct Commit<'a> {
    filling: Sig<'a>,
    pending: Sig<'a>,
    sweep: Sig<'a>,
    /// Set while the swept columns leave the memory, and one cycle later.
    fetched: Sig<'a>,
    loading: Sig<'a>,
    /// Set once one has ended.
    done: Sig<'a>,
}

fn commit<'a>(m: &'a Builder, layout: Layout, asked: Sig<'a>, drained: Sig<'a>) -> Commit<'a> {
    let (n, one) = (layout.n, m.lit(1, 1));
    let (pending, copying) = (m.state("pending", 1), m.state("copying", 1));
    let sweep = m.state("sweep", layout.position_bits);
    let filling = m.reg("filling", 1).when(m.reset(), one).clear(sweep.is(n - 1));
    sweep.when(filling | copying, sweep.next_of(n));
    let fetched = m.state("fetched", 1).set(copying);
    let loading = m.state("loading", 1).set(fetched);
    let applied = (loading & !fetched).named("applied");
    pending.when(asked, one).clear(applied);
    copying.when(copying, !sweep.is(n - 1)).set(pending & drained & !fetched & !loading);
    Commit { filling, pending, sweep, fetched, loading, done: m.state("committed", 1).when(applied, one) }
}

/// One part of the staged H.
struct Columns<'a> {
    /// The access names one of them, and is a legal write to it.
    named: Sig<'a>,
    accepts: Sig<'a>,
    /// One cycle later: the column that it named, and the swept one.
    read: Sig<'a>,
    swept: Sig<'a>,
}

fn columns<'a>(m: &'a Builder, code: &Code, part: Part, access: Access<'a>, commit: Commit<'a>) -> Columns<'a> {
    let (Commit { filling, sweep, .. }, name) = (commit, part.column.name.to_lowercase());
    let (named, index) = (access.names_one_of(part.column, code.n()), access.address.slice(2, sweep.width()));
    let generated =
        m.rom(sweep, code.columns().iter().map(|&column| Word::from_u64(part.rows, part.of(column))).collect());
    let (at, column) = (filling.mux(sweep, index), filling.mux(generated, access.data.resize(part.rows)));
    let columns = m.ram(&format!("staged_{name}s"), code.n(), filling | (access.write & named), at, column);
    let fetched = columns.fetch_each(m.lit(1, 1), vec![index, sweep]);
    Columns { named, accepts: named & access.fits(part.rows), read: fetched[0], swept: fetched[1] }
}

/// Whether the staged values may be committed: k >= 1, and I beats carry a word at both ports.
fn is_consistent<'a>(m: &'a Builder, design: &Scheduled, staging: &Staging<'a>) -> Sig<'a> {
    let (n, length, interval) = (design.interface.code().n(), staging.length.value, staging.interval.value);
    let short = interval.resize(bits_for(n));
    let per_beat = design.interface.llrs_per_beat.min(design.interface.outlet.cut.per_beat);
    let carried = sum(set_bits(per_beat as u64).map(|i| short.shift_up(i)), 2 * bits_for(n));
    let fits = interval.exceeds(n) | !carried.below(length.resize(carried.width()));
    m.delay("consistent", fits & staging.rows.value.resize(length.width()).below(length))
}

pub fn control_port<'a>(m: &'a Builder, design: &Scheduled, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "The AXI4-Lite registers: a staged code and timing, and counters.";
    m.part(("control", "control_port"), doc, inputs, |m, Inputs { s_axil, drained, event }| {
        let layout @ Layout { n, checks, .. } = Layout::new(&design.interface);
        let asked = m.wire("commit_asked", 1);
        let commit = commit(m, layout, asked, drained);

        let (s_axil, (staging, swept)) = bus::serve(m, s_axil, commit.filling, |access| {
            let staging = Staging::new(m, design, access);
            let parts: Vec<Columns> =
                Part::all(checks).map(|part| columns(m, design.interface.code(), part, access, commit)).collect();
            let commits = access.names(map::COMMIT) & access.data.is(1) & is_consistent(m, design, &staging);
            asked.drive(access.writes(map::COMMIT));
            let clears = access.names(map::CLEAR_COUNTERS) & access.data.is(1);
            let clear = m.state("clearing", 1).set(access.writes(map::CLEAR_COUNTERS));
            // While a commit is pending, nothing staged may change.
            let stages = any(staging
                .all()
                .map(|staged| staged.accepts)
                .chain(parts.iter().map(|part| part.accepts))
                .chain([commits]));

            let constants = [
                (map::ID, map::ID_VALUE),
                (map::MAX_N, n),
                (map::MAX_CHECKS, checks),
                (map::MAX_PARALLELISM, design.scheduler.fifo() + design.scheduler.rob()),
                (map::CLEAR_COUNTERS, 0),
            ];
            let (selects, values): (Vec<Sig>, Vec<Sig>) =
                (constants.map(|(register, value)| (register.address, m.lit(32, value))).into_iter())
                    .chain(staging.all().map(|staged| (staged.register.address, staged.read())))
                    .chain([(map::COMMIT.address, commit.pending)])
                    .chain(counters::counters(m, event, clear))
                    .map(|(address, value)| (access.address.is(address), value.resize(32)))
                    .unzip();
            let scalar = m.delay("read_value", pick(&selects, &values));
            let or_column = |other, (i, part): (usize, &Columns<'a>)| {
                m.delay(format!("is_column_{i}"), part.named).mux(part.read.resize(32), other)
            };
            let answer = Answer {
                writable: (stages & !commit.pending) | clears,
                readable: any(selects.into_iter().chain(parts.iter().map(|part| part.named))),
                value: parts.iter().enumerate().fold(scalar, or_column),
            };
            (answer, (staging, cat(parts.iter().map(|part| part.swept))))
        });

        let (at, length) = (m.delay("swept_position", commit.sweep), staging.length.value);
        let padding = (!at.resize(length.width()).below(length)).named("past_end");
        let rows_in_use = cat((0..checks).map(|row| staging.rows.value.exceeds(row)));
        let load = Load {
            write: commit.loading,
            position: m.delay("loaded_position", at),
            column: m.delay("loaded_column", (swept & rows_in_use).gate(!padding)),
            padding: m.delay("loaded_padding", padding),
            active: commit.done,
        };
        Outputs { s_axil, pause: commit.pending, load, set: staging.in_force(m, commit.fetched, rows_in_use) }
    })
}
