//! The VCD of a co-simulation, and a GTKWave view of it. One cycle is 10 ns.

use super::signals::{Signal, Track};
use crate::base::word::Word;
use crate::files::{Destination, OutputFile, is_free_or_marked, write_file};
use anyhow::Result;
use std::path::{Path, PathBuf};
use vcd::{IdCode, TimescaleUnit, Value, VarType, Writer};

const PERIOD: u64 = 10;

pub struct Waves {
    writer: Writer<OutputFile>,
    view: (Option<PathBuf>, String),
    clock: IdCode,
    ids: Vec<(IdCode, usize)>,
}

/// GTKWave's flags for a heading, a bit, a decimal number, a hexadecimal one, and a binary one.
fn view_lines(signal: &Signal) -> String {
    let (flags, range) = match signal.width {
        1 => ("28", String::new()),
        width if ["tdata", "tuser", "tid"].iter().any(|end| signal.name.ends_with(end)) => {
            ("22", format!("[{}:0]", width - 1))
        }
        width => (if signal.name == "cores_busy" { "28" } else { "24" }, format!("[{}:0]", width - 1)),
    };
    format!("@{flags}\nfifogrand.{}.{}{range}\n", signal.scope, signal.name)
}

/// What follows the zoom in our own views. GTKWave puts more markers and more lines there when it saves one.
const VIEW_MARK: &str = " -1\n[signals_width] 260\n[sst_expanded] 0\n";

/// Where the view of this VCD goes. A stream has none, and a user's own view stays.
pub fn view_of(vcd: &Path) -> Option<PathBuf> {
    Some(vcd.with_extension("gtkw")).filter(|view| Destination::is_file(vcd) && is_free_or_marked(view, VIEW_MARK))
}

impl Waves {
    /// `signals` gives the order of the tracks in [`Self::append`].
    pub fn create(path: &Path, signals: &[&Signal]) -> Result<Self> {
        let mut writer = Writer::new(OutputFile::create(path)?);
        writer.version(concat!("fifogrand ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("fifogrand")?;
        let clock = writer.add_wire(1, "aclk")?;
        let mut order: Vec<usize> = (0..signals.len()).collect();
        order.sort_by_key(|&i| match &*signals[i].scope {
            "input" => 0,
            "output" => 2,
            _ => 1,
        });
        let (mut ids, mut view) = (vec![(clock, 1); signals.len()], String::from("@28\nfifogrand.aclk\n"));
        for group in order.chunk_by(|&a, &b| signals[a].scope == signals[b].scope) {
            writer.add_module(&signals[group[0]].scope)?;
            view += &format!("@200\n-{}\n", signals[group[0]].scope);
            for &i in group {
                let Signal { name, width, .. } = signals[i];
                let range = (*width > 1).then(|| vcd::ReferenceIndex::Range(*width as i32 - 1, 0));
                ids[i] = (writer.add_var(VarType::Wire, *width as u32, name, range)?, *width);
                view += &view_lines(signals[i]);
            }
            writer.upscope()?;
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { writer, view: (view_of(path), view), clock, ids })
    }

    /// Adds a burst of `length` cycles that starts at cycle `base`. A cycle ends with its rising edge.
    pub fn append(&mut self, tracks: &[&Track], base: u64, length: u64) -> Result<()> {
        let mut changes: Vec<_> = tracks.iter().map(|track| track.0.iter().peekable()).collect();
        for cycle in 0..length {
            self.writer.timestamp((base + cycle) * PERIOD)?;
            self.writer.change_scalar(self.clock, true)?;
            for (changes, &(id, width)) in changes.iter_mut().zip(&self.ids) {
                let change = changes.next_if(|(from, _)| *from == cycle).map(|(_, value)| value.clone());
                match change.or_else(|| (cycle == 0).then(|| Word::zeros(width))) {
                    Some(value) if width == 1 => self.writer.change_scalar(id, value.get(0))?,
                    Some(value) => {
                        self.writer.change_vector(id, (0..width).rev().map(|bit| Value::from(value.get(bit))))?
                    }
                    None => {}
                }
            }
            self.writer.timestamp((base + cycle) * PERIOD + PERIOD / 2)?;
            self.writer.change_scalar(self.clock, false)?;
        }
        Ok(())
    }

    /// Keeps the file, and writes a view beside it that shows all `cycles` on about 1000 pixels.
    pub fn finish(mut self, cycles: u64) -> Result<()> {
        self.writer.writer().keep()?;
        let zoom = -((cycles.max(1) * PERIOD) as f64 / 5.0).log2();
        let (Some(path), signals) = self.view else { return Ok(()) };
        write_file(&path, format!("[size] 1600 700\n*{zoom:.3}{VIEW_MARK}{signals}"))
    }
}
