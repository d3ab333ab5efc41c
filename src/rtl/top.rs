//! The two top levels around the scheduler: a whole decoder, and the scheduler alone.

use super::acceptance::{Leaving, Loaded, Passage, acceptance};
use super::arrivals::Arrival;
use super::control::{self, Events, control_port};
use super::core_ports::{CoreBlock, CoreInputs, CoreOutputs};
use super::delivery::Delivery;
use super::layout::{Carried, Finding, Layout, Received};
use super::scheduler::{Command, Reply, Shape, Terminations, scheduler};
use super::stream::labels::Label;
use super::stream::set_input::{self, set_input};
use super::stream::{input, output};
use super::{scheduler, single_error, top_ports};
use crate::hdl::{Builder, Module, Ports};
use crate::params::{ExternalCores, Scheduled};

/// How words pass through the scheduler, under any timing that software may set.
fn passage(design: &Scheduled) -> Passage {
    let interval = design.least_interval() as usize;
    let fewest = if design.interface.programmable { 1 } else { design.scheduler.parallelism() };
    // Where repeats are summed, the acceptance sees only the whole word.
    let shown_after = if design.interface.codes.is_arranged() { input::WORD_LATENCY } else { input::BEAT_LATENCY };
    Passage {
        soonest: (fewest * interval).max(2) + scheduler::LATENCY - shown_after,
        // One more word may be parked in the input port.
        in_flight: 1 + design.most_parallelism().max(2) + scheduler::LATENCY.div_ceil(interval),
        verdict_cycles: design.scheduler.output_passes(),
    }
}

/// The most words between the two ports: one parked in the input, those being timed, and those in the output queue.
fn capacity(parallelism: usize, shape: Shape) -> usize {
    1 + parallelism.max(2) + shape.output_depth
}

/// Core number `index`, with the wires that the scheduler must drive.
fn core<'a>(
    m: &'a Builder,
    (design, block): (&Scheduled, &dyn CoreBlock),
    index: usize,
    control: Option<&control::Outputs<'a>>,
    (data_bits, arrival): (usize, Option<Arrival<'a>>),
) -> (Command<'a>, CoreOutputs<'a>) {
    let wire = |port: &str, width| m.wire(format!("{port}_{index}"), width);
    let (start, data, abort) = (wire("start", 1), wire("data", data_bits), wire("abort", 1));
    let (load, set_checks) = control.map(|control| (control.load.clone(), control.set.checks)).unzip();
    let (name, inputs) = (format!("core{index}"), CoreInputs { start, data, cancel: abort, load, set_checks, arrival });
    let (kind, doc) = block.module();
    let outputs = m.part((&name, kind), doc, inputs, |m, inputs| block.describe(m, &design.interface, inputs));
    (Command { start, data, abort }, outputs)
}

/// The registers, with the wires that tell them what happens.
fn registers<'a>(m: &'a Builder, design: &Scheduled) -> (control::Inputs<'a>, control::Outputs<'a>) {
    let ((s_axil, response), wire) =
        (top_ports::registers(m, design.interface.code().checks()), |name: &str| m.wire(name, 1));
    let event = Events {
        word: wire("word_leaves"),
        terminated: Terminations { due: wire("terminated_due"), overflow: wire("terminated_overflow") },
        input_stall: wire("input_stall"),
        output_stall: wire("output_stall"),
        rejection: wire("rejection"),
        cores_busy: m.wire("cores_busy", design.scheduler.decoders()),
    };
    let inputs = control::Inputs { s_axil, drained: wire("drained"), event };
    let outputs = control_port(m, design, inputs.clone());
    response.drive(outputs.s_axil.clone());
    (inputs, outputs)
}

fn add_probes<'a>(m: &'a Builder, scheduler: &scheduler::Outputs<'a>, cores: &[(Command<'a>, CoreOutputs<'a>)]) {
    m.probe("scheduler", "fifo_level", scheduler.words_waiting);
    m.probe("scheduler", "rob_booked", scheduler.slots_booked);
    m.probe("scheduler", "cores_busy", scheduler.cores_busy);
    m.probe("scheduler", "terminated_due", scheduler.terminated.due);
    m.probe("scheduler", "terminated_overflow", scheduler.terminated.overflow);
    for (index, (command, core)) in cores.iter().enumerate() {
        let shown =
            [("start", command.start), ("searching", core.searching), ("done", core.done), ("abort", command.abort)];
        shown
            .into_iter()
            .for_each(|(name, signal)| m.probe(&format!("core{index}"), &format!("core{index}_{name}"), signal));
    }
}

pub fn decoder(design: &Scheduled, block: &dyn CoreBlock) -> Module {
    let (interface, output_depth) = (&design.interface, design.streams().output_depth);
    Builder::top("A decoder with a fixed throughput and a fixed latency.", |m| {
        let shape = Shape { schedule: design.scheduler, output_depth };
        let (s_axis, m_axis) = (top_ports::llr_input(m, interface), top_ports::word_output(m, interface));
        let delivery = Delivery::new(m, interface.outlet, m_axis);
        let (watched, control) = design.interface.programmable.then(|| registers(m, design)).unzip();
        let (in_ready, out_taken) = (m.wire("in_ready", 1), m.wire("out_taken", 1));
        let set = control.as_ref().map(|control| &control.set);

        let to_input = control.as_ref().map(|control| input::Control {
            pause: control.pause,
            load: control.load.clone(),
            offset_syndrome: control.set.offset_syndrome,
        });
        let (input, label) = if interface.codes.as_code().is_some() {
            let to_input = input::Inputs { s_axis: s_axis.offer, in_ready, control: to_input };
            let label = Label { last_beat: set.and_then(|set| set.last_output_beat), ..Label::of_tag(None) };
            (input::llr_input(m, interface, input::Reader::Scheduler, to_input), label)
        } else {
            set_input(m, interface, set_input::Inputs { s_axis: s_axis.offer, s_axis_tdest: s_axis.tdest, in_ready })
        };
        let input::Outputs { s_axis_tready, in_valid, in_data, stalled, idle, beat, ended } = input;

        let arrival = block
            .set_up_units(interface, shape.schedule.interval())
            .map(|units| Arrival::new(m, (in_valid & in_ready, in_data), shape.schedule.parallelism(), units));
        let queued = arrival.as_ref().map_or(in_data, |arrival| arrival.queued(m, Layout::new(interface)).pack());
        let core = |index| core(m, (design, block), index, control.as_ref(), (queued.width(), arrival.clone()));
        let cores: Vec<_> = (0..shape.schedule.decoders()).map(core).collect();
        let replies =
            cores.iter().map(|(_, core)| Reply { done: core.done, result: core.result.clone().pack() }).collect();
        let timing = set.map(|set| set.timing.clone());
        let scheduler =
            scheduler(m, shape, scheduler::Inputs { in_valid, in_data: queued, out_taken, set: timing, core: replies });
        add_probes(m, &scheduler, &cores);

        let finding = cores[0].1.result.clone();
        let (beat, mut out) = (beat.expect("LLRs come in beats"), scheduler.out.clone());
        let mut overruling = None;
        if interface.finds_single_errors {
            let (layout, load) = (Layout::new(interface), control.as_ref().map(|control| control.load.clone()));
            let Received { syndrome, carried: Carried { member, .. }, .. } = layout.unpack(m, in_data);
            let inputs = single_error::Inputs { beat: beat.clone(), syndrome, member, load, leaves: out.valid };
            let is_wide = output::is_wide(shape, &finding);
            let single = single_error::single_error(m, interface, (passage(design), is_wide), inputs);
            let (lighter, flip) =
                single_error::lighter(m, layout, (finding.clone().unpack(out.result), is_wide), single);
            (out.result, overruling) = (lighter.pack(), flip);
        }
        let Finding { carried, is_codeword, weights, spare_checks, is_cut_short, .. } =
            finding.clone().unpack(out.result);
        let loaded =
            set.map(|set| Loaded { message_bits: set.message_bits, checks: set.checks, threshold: set.min_evidence });
        let is_nearest = is_cut_short.map(|is_cut_short| !is_cut_short & !out.terminated);
        let leaving = Leaving {
            valid: scheduler.out.valid,
            is_codeword,
            weights,
            spare_checks,
            is_nearest,
            member: carried.member,
            loaded,
        };
        let verdict = Some(acceptance(m, interface, passage(design), beat, leaving));
        let to_output =
            output::Inputs { out, m_axis_tready: delivery.queue_ready(design.has_set_beats()), verdict, overruling };
        let output = output::word_output(m, (interface, shape), finding, to_output);

        s_axis.tready.drive(s_axis_tready);
        let label = Label { tag: s_axis.tid, ..label };
        let capacity = capacity(design.most_parallelism(), shape);
        delivery.connect(m, (output.m_axis, Some(interface)), (ended, label), capacity);
        in_ready.drive(scheduler.in_ready);
        out_taken.drive(output.out_taken);
        Vec::from_iter(cores.into_iter().map(|(command, _)| command)).drive(scheduler.core);
        if let Some(watched) = watched {
            watched.drained.drive(idle & scheduler.drained);
            watched.event.drive(Events {
                word: scheduler.out.valid,
                terminated: scheduler.terminated,
                input_stall: stalled,
                output_stall: delivery.stalled(output.stalled),
                rejection: output.rejection.expect("a decoder rejects"),
                cores_busy: scheduler.cores_busy,
            });
        }
    })
}

pub fn external(design: &ExternalCores) -> Module {
    Builder::top("A scheduler that gives any decoder a fixed throughput and a fixed latency.", |m| {
        let schedule = design.scheduler;
        let shape = Shape { schedule, output_depth: design.streams().output_depth };
        let (s_axis, m_axis) = (top_ports::payload_input(m, design), top_ports::payload_output(m, design));
        let delivery = Delivery::new(m, design.outlet, m_axis);
        let (commands, core): (Vec<_>, _) =
            (0..schedule.decoders()).map(|index| top_ports::core(m, index, design)).unzip();
        let (in_ready, out_taken) = (m.wire("in_ready", 1), m.wire("out_taken", 1));

        let input::Outputs { s_axis_tready, in_valid, in_data, ended, .. } =
            input::payload_input(m, design, input::Inputs { s_axis: s_axis.offer, in_ready, control: None });
        let scheduler = scheduler(m, shape, scheduler::Inputs { in_valid, in_data, out_taken, set: None, core });
        let output = output::payload_output(
            m,
            shape,
            output::Inputs {
                out: scheduler.out,
                m_axis_tready: delivery.queue_ready(false),
                verdict: None,
                overruling: None,
            },
        );

        s_axis.tready.drive(s_axis_tready);
        let label = Label::of_tag(s_axis.tid);
        delivery.connect(m, (output.m_axis, None), (ended, label), capacity(schedule.parallelism(), shape));
        in_ready.drive(scheduler.in_ready);
        out_taken.drive(output.out_taken);
        commands.drive(scheduler.core);
    })
}
