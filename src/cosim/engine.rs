//! The three simulators. Each takes the changes of the driven vector and gives those of the watched one.

use super::signals::{Bus, Signal};
use crate::base::word::Word;
use crate::design::Hardware;
use crate::export::{design_verilog, fill};
use crate::files::scratch::Scratch;
use crate::hdl::verilog::instance;
use crate::hdl::{Direction, Module};
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, ErrorKind, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// What simulates the hardware.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// The rust-hdl blocks themselves; needs no other tool
    #[default]
    Rust,
    /// The exported Verilog under Verilator; the fastest for long runs
    Verilator,
    /// The exported Verilog under Icarus Verilog, which also catches unknown values
    Icarus,
}

/// The changes of the watched vector, and the first cycle in which it held an unknown value.
pub type Trace = (Vec<(u64, Word)>, Option<u64>);

/// An engine that is ready to run bursts, several at once.
pub struct Simulator<'a> {
    design: &'a Hardware,
    pub driven: Bus,
    pub watched: Bus,
    compiled: Option<(Engine, Scratch<TempDir>)>,
}

fn compile(command: &mut Command, package: &str) -> Result<()> {
    let tool = command.get_program().to_string_lossy().into_owned();
    let output = match command.output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!("{tool} is not installed (on Debian: apt install {package})")
        }
        output => output.with_context(|| format!("cannot run {tool}"))?,
    };
    let complaints = String::from_utf8_lossy(&output.stderr);
    // Warnings that stop nothing may come first.
    let first_error =
        complaints.lines().position(|line| line.contains("%Error") || line.contains(" error")).unwrap_or(0);
    let shown = Vec::from_iter(complaints.lines().skip(first_error).take(3));
    ensure!(output.status.success(), "{tool} failed ({}): {}", output.status, shown.join(" "));
    Ok(())
}

impl<'a> Simulator<'a> {
    /// Compiles the design, or the file `verilog` in its place.
    pub fn new(design: &'a Hardware, engine: Engine, verilog: Option<&Path>) -> Result<Self> {
        let mut top = design.top();
        let mut simulator = Self {
            design,
            driven: Bus::driven(&top),
            watched: Bus::watched(&top, design.output_beats()),
            compiled: None,
        };
        if engine == Engine::Rust {
            ensure!(verilog.is_none(), "--verilog needs --engine verilator or icarus");
            return Ok(simulator);
        }
        let text = match verilog {
            Some(path) => fs::read_to_string(path).with_context(|| path.display().to_string())?,
            None => design_verilog(design, &mut top),
        };
        let name = text.lines().find_map(|line| line.strip_prefix("module ")?.split([' ', '(']).next());
        let wrapper = simulator.wrapper(&top, name.context("--verilog names a file with no module")?);
        let widths =
            [("IN_BITS", simulator.driven.width().to_string()), ("OUT_BITS", simulator.watched.width().to_string())];
        let ((), scratch) = Scratch::new(|| Ok(((), TempDir::with_prefix("fifogrand")?)))?;
        let folder = &scratch.owner;
        let sources = [
            ("design.v", &*text),
            ("wrapper.v", &wrapper),
            ("driver.v", &fill(include_str!("../../sim/harness.v"), &widths)),
            ("main.cpp", include_str!("../../sim/harness.cpp")),
        ];
        sources.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        if engine == Engine::Icarus {
            compile(
                Command::new("iverilog")
                    .args(["-g2005", "-o", "sim", "driver.v", "wrapper.v", "design.v"])
                    .current_dir(folder),
                "iverilog",
            )?;
        } else {
            let options = "--cc --exe --build -j 0 -O3 --top-module _harness --prefix Vharness --x-initial unique -Wno-fatal -o sim wrapper.v design.v main.cpp";
            let compiler = ["-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0"];
            compile(
                Command::new("verilator").args(options.split(' ')).args(compiler).current_dir(folder),
                "verilator g++ make",
            )?;
        }
        simulator.compiled = Some((engine, scratch));
        Ok(simulator)
    }

    /// A module with the design inside and the two vectors as its ports. No `--name` can start with an underscore.
    fn wrapper(&self, top: &Module, name: &str) -> String {
        let part = |signal: &Signal| format!("[{}:{}]", signal.at + signal.width - 1, signal.at);
        let net = |direction, width, port: &str| match self.driven.0.iter().find(|signal| signal.name == port) {
            Some(signal) => format!("in{}", part(signal)),
            None if port == "aclk" => "clk".into(),
            None if direction == Direction::In => format!("{width}'d0"),
            None => String::new(),
        };
        let watch = |signal: &Signal| {
            let path = format!("dut.{}", signal.path(top));
            if signal.needs_valid { format!("{path} & {{{}{{dut.m_axis_tvalid}}}}", signal.width) } else { path }
        };
        format!(
            "`timescale 1ns / 1ps\nmodule _harness (input wire clk, input wire [{}:0] in, output wire [{}:0] out);\n{}\n    assign out = {{{}}};\nendmodule\n",
            self.driven.width() - 1,
            self.watched.width() - 1,
            instance(top, name, "dut", net),
            self.watched.0.iter().rev().map(watch).collect::<Vec<_>>().join(", "),
        )
    }

    /// `reached` hears of the cycle every so often.
    pub fn run(&self, inputs: &[(u64, Word)], reached: &mut dyn FnMut(u64)) -> Result<Trace> {
        let Some((engine, Scratch { owner: folder, .. })) = &self.compiled else {
            return self.run_blocks(inputs, reached);
        };
        let mut stimulus: BufWriter<File> = BufWriter::new(tempfile::tempfile()?);
        inputs.iter().try_for_each(|(cycle, vector)| writeln!(stimulus, "{cycle} {}", vector.to_hex()))?;
        stimulus.rewind()?;
        let (mut command, mut complaints) = (Command::new(folder.path().join("obj_dir/sim")), tempfile::tempfile()?);
        if *engine == Engine::Icarus {
            command = Command::new("vvp");
            command.args(["-n", "sim"]).current_dir(folder);
        }
        command.stdin(stimulus.into_inner()?).stdout(Stdio::piped()).stderr(complaints.try_clone()?);
        let mut child = command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))?;
        let trace = self.read_trace(BufReader::new(child.stdout.take().context("no output")?), inputs, reached);
        // After an unknown value it may still be running.
        _ = child.kill();
        child.wait()?;
        complaints.rewind()?;
        let complaint = BufReader::new(complaints).lines().map_while(Result::ok).next().unwrap_or_default();
        trace?.with_context(|| format!("the simulator stopped before the end of its input. {complaint}"))
    }

    /// `None` if the log ends too soon.
    fn read_trace(
        &self,
        log: impl BufRead,
        inputs: &[(u64, Word)],
        reached: &mut dyn FnMut(u64),
    ) -> Result<Option<Trace>> {
        let mut changes = vec![];
        for line in log.lines() {
            let line = line?;
            let Some((cycle, value)) = line.split_once(' ') else { continue };
            match (cycle, cycle.parse()) {
                (_, Ok(cycle)) => match Word::from_hex(self.watched.width(), value) {
                    Some(vector) => changes.push((cycle, vector)),
                    None => return Ok(Some((changes, Some(cycle)))),
                },
                ("at", _) => value.parse().into_iter().for_each(&mut *reached),
                ("end", _) if value.parse().ok() == inputs.last().map(|(cycle, _)| *cycle) => {
                    return Ok(Some((changes, None)));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn run_blocks(&self, inputs: &[(u64, Word)], reached: &mut dyn FnMut(u64)) -> Result<Trace> {
        let mut top = self.design.top();
        for index in 0..top.ports().len() {
            if top.ports()[index].direction == Direction::In {
                top.drive(index, &Word::zeros(top.ports()[index].width));
            }
        }
        let valid = self.watched.signal("m_axis_tvalid").port;
        let clock = |top: &mut Module, level: bool| {
            ensure!(top.set_clock(level), "the blocks do not settle");
            Ok(())
        };
        let mut changes: Vec<(u64, Word)> = vec![];
        for (pair, (from, vector)) in inputs.windows(2).zip(inputs) {
            for signal in &self.driven.0 {
                top.drive(signal.port, &vector.slice(signal.at, signal.width));
            }
            for cycle in *from..pair[1].0 {
                clock(&mut top, false)?;
                let mut seen = Word::zeros(self.watched.width());
                for signal in &self.watched.0 {
                    if !signal.needs_valid || top.sample(valid)[0] == 1 {
                        seen.set_slice(signal.at, &signal.sample(&top));
                    }
                }
                if cycle > 0 && changes.last().is_none_or(|(_, last)| *last != seen) {
                    changes.push((cycle, seen));
                }
                clock(&mut top, true)?;
                reached(cycle);
            }
        }
        Ok((changes, None))
    }
}
