//! What a design says about itself: the header of its Verilog, and its manifest.

use crate::base::arguments::{Named, named};
use crate::code::{Code, CodeSet, Member};
use crate::design::{External, Hardware, manifest};
use crate::estimate::{Estimate, Target};
use crate::hdl::{Direction, Module, verilog};
use crate::params::{Cut, EncoderHardware, ExternalCores, Interface, Levels, Link, Outlet, Schedule};
use serde_json::{Value, json};

pub struct Description {
    /// Those of `generate`.
    arguments: String,
    /// An encoder has none.
    schedule: Option<Schedule>,
    interval: u64,
    latency: u64,
    outlet: Outlet,
    /// Its results differ in length.
    is_ragged: bool,
    notes: Vec<String>,
    /// The fields of the manifest that say how the design behaves.
    fields: Named,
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
            _ if shortest < n => format!("n = {shortest} to {n} in steps of 8, by tlast, and k = n - {}", n - k),
            Some(_) => format!("n = {n} as sent, k = {k}, and {} different positions", longest.code.n()),
            None => format!("n = {n}, k = {k}"),
        };
        if codes.count() > 1 { format!("Code {index}, by tdest: {sizes}.") } else { format!("Code: {sizes}.") }
    };
    let line = codes.line().option().map(|_| format!("A frame is its packet{}.", codes.line().added_bits()));
    (0..codes.count())
        .map(note)
        .chain(line)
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
        if codes.has_ragged_frames() { "up to " } else { "" },
        interface.beats(),
        (1 << (llr_bits - 1)) - 1
    ));
    let (amplitude, symbol) = (interface.llr_amplitude, interface.llr_amplitude * interface.full_scale() as f64);
    notes.push(match interface.levels.map(|_| Levels::symbols(amplitude)) {
        Some([least, middle, most]) => format!(
            "Scale: a noiseless symbol may have any magnitude from {least} to {most}. Aim for the middle, which is {middle}."
        ),
        None => format!(
            "Scale: multiply the LLRs so that a noiseless symbol has the magnitude {symbol:.1}, which is {amplitude} of full scale."
        ),
    });
    notes.push("Accept a word only if bit 0 of m_axis_tuser is set and bit 3 is clear.".into());
    if let Some(evidence) = evidence {
        let step = evidence
            .step
            .map_or("at the best of several scales".into(), |nats| format!("at {nats:.4} nats per LLR unit"));
        let limit = |index: usize| {
            let whose = if codes.count() > 1 { format!(" of code {index}") } else { String::new() };
            let bits = evidence.threshold(&codes.longest_of(index).code)?;
            Some(format!("Evidence: a codeword{whose} below {bits} bits is rejected."))
        };
        notes.push(format!("Evidence: {step}."));
        notes.extend((0..codes.count()).filter_map(limit));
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
    pub fn decoder(hardware: &Hardware) -> Self {
        Self {
            arguments: hardware.arguments(),
            schedule: Some(hardware.schedule()),
            interval: hardware.schedule().interval(),
            latency: hardware.latency_cycles(),
            outlet: hardware.interface.outlet,
            is_ragged: hardware.codes().varies(Member::length),
            notes: decoder_notes(&hardware.interface)
                .into_iter()
                .chain(hardware.decoding().core.algorithm.note())
                .collect(),
            fields: manifest::decoder_fields(hardware),
        }
    }

    pub fn external(design: &External) -> Self {
        let ExternalCores { scheduler, data_bits, result_bits, outlet } = design.cores;
        Self {
            arguments: design.arguments(),
            schedule: Some(scheduler.into()),
            interval: scheduler.interval(),
            latency: design.cores.streams().latency_cycles(),
            outlet,
            is_ragged: false,
            notes: vec![format!("Cores: yours, with {data_bits} bits of data and {result_bits} of result.")],
            fields: manifest::external_fields(design),
        }
    }

    /// `arguments` are those of the whole bundle.
    pub fn encoder(hardware: &EncoderHardware, arguments: String) -> Self {
        let EncoderHardware { codes, link: Link { input, outlet } } = hardware;
        let (mut notes, offset) = (code_notes(codes), codes.as_code().and_then(Code::offset));
        notes.extend(offset.map(|offset| format!("Offset, position 0 first. It is added to every word: {offset}")));
        notes.push(format!("Input: {} beats of {} message bits.", input.beats(), input.per_beat));
        let (interval, latency) = (hardware.interval(), hardware.latency_cycles());
        let fields = manifest::encoder_fields(hardware);
        Self { arguments, schedule: None, interval, latency, outlet: *outlet, is_ragged: false, notes, fields }
    }

    pub fn kind(&self) -> &'static str {
        if self.schedule.is_some() { "decoder" } else { "encoder" }
    }

    /// The top module, in a bundle with this `--name`.
    pub fn module(&self, name: &str) -> String {
        if self.schedule.is_some() { name.into() } else { format!("{name}_encoder") }
    }

    /// It names no device, since that would start a search.
    fn command(&self, name: &str, target: Target) -> String {
        format!("fifogrand generate {} --name {name} --clock-mhz {}", self.arguments, target.clock_mhz)
    }

    pub fn verilog(&self, top: &mut Module, name: &str, target: Target) -> String {
        let mut lines = vec![format!(
            "Generated by fifogrand {}. To change it, run this again with --out DIR:",
            env!("CARGO_PKG_VERSION")
        )];
        lines.extend([format!("  {}", self.command(name, target)), String::new()]);
        lines.extend(self.notes.iter().cloned());
        let pace = match self.schedule {
            Some(schedule) if schedule.scheduler().is_none() => format!("Pipeline: {schedule}"),
            Some(schedule) => format!("Scheduler: {schedule}"),
            None => format!("Encoder: I = {}", self.interval),
        };
        lines.push(format!("{pace}. One word every I cycles, or slower."));
        let (beats, Cut { bits, per_beat, .. }) = (self.outlet.cut.beats(), self.outlet.cut);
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

    pub fn manifest(&self, (top, estimate): (&Module, &Estimate), name: &str, target: Target) -> String {
        let port = |(direction, width, name, _): (Direction, usize, &str, &str)| json!({"name": name, "direction": if direction == Direction::In { "input" } else { "output" }, "width": width});
        let mut fields = named(&json!({
            "format": manifest::FORMAT,
            "format_version": manifest::VERSION,
            "generator_version": env!("CARGO_PKG_VERSION"),
            "command": self.command(name, target),
            "name": self.module(name),
            "clock_mhz": target.clock_mhz,
            "device": target.device.map(|_| estimate.device),
        }));
        fields.extend(self.fields.clone());
        fields.insert("size".into(), json!(top.cost()));
        fields.insert("estimate".into(), json!(estimate));
        fields.insert("ports".into(), verilog::ports(top).into_iter().map(port).collect());
        format!("{:#}\n", Value::Object(fields))
    }
}
