//! What a design says about itself: the header of its Verilog, and its manifest.

use crate::code::{Code, CodeSet, Member};
use crate::design::{Architecture, Design, ExternalCores, Scheduled, Unrolled};
use crate::hdl::{Direction, Module, verilog};
use crate::params::{Cut, EncoderHardware, Interface, Link, Outlet, Schedule, Settings, set_matrices};
use serde_json::{Map, Value, json};

/// The name and the version of the manifest's format.
pub const MANIFEST_FORMAT: &str = "fifogrand-manifest";
pub const MANIFEST_VERSION: u32 = 1;

pub struct Description {
    options: String,
    /// An encoder has none.
    schedule: Option<Schedule>,
    interval: u64,
    latency: u64,
    outlet: Outlet,
    /// Its results differ in length. For a range, whole results are not the default.
    is_ragged: bool,
    notes: Vec<String>,
    parameters: Settings,
}

/// `0-3, 7` for the positions 0, 1, 2, 3 and 7.
pub fn ranges(positions: &[usize]) -> String {
    let run = |run: &[usize]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    positions.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}

fn set_notes(codes: &CodeSet) -> Vec<String> {
    let note = |index: usize| {
        let (shortest, longest) = (codes.lengths(index)[0], codes.longest_of(index));
        let (n, k) = (longest.length(), longest.code.k());
        let sizes = match &longest.sent {
            _ if shortest < n => format!("n = {shortest} to {n} in whole bytes, by tlast, and k = n - {}", n - k),
            Some(_) => format!("n = {n} as sent, k = {k}, and {} different positions", longest.code.n()),
            None => format!("n = {n}, k = {k}"),
        };
        if codes.count() > 1 { format!("Code {index}, by tdest: {sizes}.") } else { format!("Code: {sizes}.") }
    };
    (0..codes.count())
        .map(note)
        .chain(["The manifest has the matrices, offsets and message positions.".into()])
        .collect()
}

fn code_notes(codes: &CodeSet) -> Vec<String> {
    let Some(code) = codes.as_code() else { return set_notes(codes) };
    let message = match code.is_systematic() {
        true => "Message positions, in the order of the message bits",
        false => "Message positions (the generator is not systematic: they determine the message, and are not it)",
    };
    vec![
        format!("Code: n = {}, k = {}.", code.n(), code.k()),
        format!("{message}: {}.", ranges(code.message_positions())),
    ]
}

/// What the header says of a decoder's code, input and evidence.
fn decoder_notes(interface: &Interface) -> Vec<String> {
    let Interface { codes, llr_bits, llrs_per_beat, evidence, outlet, .. } = interface;
    let mut notes = code_notes(codes);
    notes.push(format!(
        "Input: {}{} beats of {llrs_per_beat} LLRs, each saturated to +-{}.",
        if codes.varies(Member::length) { "up to " } else { "" },
        interface.beats(),
        (1 << (llr_bits - 1)) - 1
    ));
    notes.push(format!(
        "Scale: multiply the LLRs so that a noiseless symbol has the magnitude {:.1}, which is {} of full scale.",
        interface.llr_amplitude * f64::from((1 << (llr_bits - 1)) - 1),
        interface.llr_amplitude
    ));
    if let Some(evidence) = evidence {
        let rejected = evidence.threshold.map(|bits| format!(" A codeword below {bits} bits is rejected."));
        notes.push(format!("Evidence: at {:.4} nats per LLR unit.{}", evidence.step, rejected.unwrap_or_default()));
    }
    notes.extend(interface.flips.max_flips.map(|most| {
        format!("Flips: a codeword that differs from the hard decision in over {most} positions is rejected.")
    }));
    if let Some(offset) = codes.as_code().and_then(Code::offset) {
        let fate = match outlet.message_only {
            true => "It is taken off the messages",
            false => "Results keep it, so add it before reading the message",
        };
        notes.push(format!("Offset, position 0 first. {fate}: {offset}"));
    }
    notes
}

impl Description {
    pub fn new(design: &Design) -> Self {
        let notes = match design.architecture() {
            Architecture::Scheduled(Scheduled { interface, .. })
            | Architecture::Unrolled(Unrolled { interface, .. }) => decoder_notes(interface),
            Architecture::External(ExternalCores { data_bits, result_bits, .. }) => {
                vec![format!("Cores: yours, with {data_bits} bits of data and {result_bits} of result.")]
            }
        };
        Self {
            options: design.options(),
            schedule: Some(design.schedule()),
            interval: design.schedule().interval(),
            latency: design.latency_cycles(),
            outlet: design.link().outlet,
            is_ragged: design.decoder().is_some_and(|decoder| decoder.interface.codes.varies(Member::length)),
            notes,
            parameters: design.settings(),
        }
    }

    /// `options` are those of the whole bundle.
    pub fn encoder(hardware: &EncoderHardware, options: String) -> Self {
        let EncoderHardware { codes, link: Link { input, outlet } } = hardware;
        let (mut notes, offset) = (code_notes(codes), codes.as_code().and_then(Code::offset));
        notes.extend(offset.map(|offset| format!("Offset, position 0 first. It is added to every word: {offset}")));
        notes.push(format!("Input: {} beats of {} message bits.", input.beats(), input.per_beat));
        let mut parameters = vec![
            ("n", json!(outlet.cut.bits)),
            ("k", json!(input.bits)),
            ("input_bits", json!(input.per_beat)),
            ("beats", json!(input.beats())),
            ("core", json!("encoder")),
        ];
        parameters.extend(set_matrices(codes));
        parameters.extend(offset.map(|offset| ("offset", json!(offset.to_string()))));
        let (interval, latency) = (hardware.interval(), hardware.latency_cycles());
        Self { options, schedule: None, interval, latency, outlet: *outlet, is_ragged: false, notes, parameters }
    }

    pub fn kind(&self) -> &'static str {
        if self.schedule.is_some() { "decoder" } else { "encoder" }
    }

    /// The top module, in a bundle with this `--name`.
    pub fn module(&self, name: &str) -> String {
        if self.schedule.is_some() { name.into() } else { format!("{name}_encoder") }
    }

    /// Only those that differ from the default.
    fn outlet_parameters(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let Outlet { cut, tag_bits, message_only, can_stall, .. } = self.outlet;
        let has_beats = self.is_ragged || cut != Cut::whole(cut.bits);
        let beats = [("output_bits", json!(cut.per_beat)), ("output_beats", json!(cut.beats()))];
        (message_only.then(|| ("message_only", json!(true))).into_iter())
            .chain(beats.into_iter().filter(move |_| has_beats))
            .chain(tag_bits.map(|bits| ("tag_bits", json!(bits))))
            .chain((!can_stall).then(|| ("sink_never_stalls", json!(true))))
    }

    /// The fields of the manifest that say how the design behaves.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let sizes = |schedule: Schedule| {
            [
                ("fifo", json!(schedule.fifo())),
                ("rob", json!(schedule.rob())),
                ("decoders", json!(schedule.decoders())),
                ("parallelism", json!(schedule.parallelism())),
            ]
        };
        let timing = [("interval", json!(self.interval)), ("latency_cycles", json!(self.latency))];
        let first = self.schedule.into_iter().flat_map(sizes).chain(timing);
        first.chain(self.parameters.iter().cloned()).chain(self.outlet_parameters())
    }

    fn command(&self, name: &str, clock_mhz: f64) -> String {
        format!("fifogrand generate {} --name {name} --clock-mhz {clock_mhz}", self.options)
    }

    pub fn verilog(&self, top: &mut Module, name: &str, clock_mhz: f64) -> String {
        let mut lines = vec![format!(
            "Generated by fifogrand {}. To change it, run this again with --out DIR:",
            env!("CARGO_PKG_VERSION")
        )];
        lines.extend([format!("  {}", self.command(name, clock_mhz)), String::new()]);
        lines.extend(self.notes.iter().cloned());
        let pace = match self.schedule {
            Some(schedule) if schedule.scheduler().is_none() => format!("Pipeline: {schedule}"),
            Some(schedule) => format!("Scheduler: {schedule}"),
            None => format!("Encoder: I = {}", self.interval),
        };
        lines.push(format!("{pace}. One word every I cycles, or slower."));
        let (beats, Cut { bits, per_beat }) = (self.outlet.cut.beats(), self.outlet.cut);
        let most = if self.is_ragged { "up to " } else { "" };
        lines.extend((beats > 1).then(|| format!("Output: {most}{bits} bits, in {beats} beats of {per_beat}.")));
        let first = if beats > 1 { "'s first" } else { "" };
        lines.push(format!("Latency: {} clock edges from a word's last beat to its result{first}.", self.latency));
        lines.extend([String::new(), "Ports:".into()]);
        for (direction, width, port, doc) in verilog::ports(top) {
            lines.push(format!("  {:<4}{port:<17}{width:>5}  {doc}", format!("{direction:?}").to_lowercase()));
        }
        let header: String = lines.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
        format!(
            "{header}\n`timescale 1ns / 1ps\n`default_nettype none\n{}\n`default_nettype wire\n",
            verilog::modules(top, &self.module(name))
        )
    }

    pub fn manifest(&self, top: &Module, name: &str, clock_mhz: f64) -> String {
        let port = |(direction, width, name, _): (Direction, usize, &str, &str)| json!({"name": name, "direction": if direction == Direction::In { "input" } else { "output" }, "width": width});
        let common = [
            ("format", json!(MANIFEST_FORMAT)),
            ("format_version", json!(MANIFEST_VERSION)),
            ("generator_version", json!(env!("CARGO_PKG_VERSION"))),
            ("command", json!(self.command(name, clock_mhz))),
            ("name", json!(self.module(name))),
            ("clock_mhz", json!(clock_mhz)),
        ];
        let closing = [("size", json!(top.cost())), ("ports", verilog::ports(top).into_iter().map(port).collect())];
        let fields = common.into_iter().chain(self.settings()).chain(closing);
        format!("{:#}\n", Value::Object(fields.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>()))
    }
}
