//! The registers that software writes and a commit puts in force.

use super::Settings;
use super::bus::Access;
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, bits_for, cat, index_bits};
use crate::params::Scheduled;
use crate::params::registers::{Part, Register};
use crate::params::{Cut, Evidence, registers as map};
use crate::rtl::scheduler::{Timing, interval_bits};

#[derive(Clone, Copy)]
pub struct Staged<'a> {
    pub register: Register,
    pub value: Sig<'a>,
    initial: usize,
    /// The access names this register, and its data is in range.
    pub accepts: Sig<'a>,
}

impl<'a> Staged<'a> {
    /// The threshold is signed.
    pub fn read(self) -> Sig<'a> {
        match self.register.address == map::MIN_EVIDENCE.address {
            true => cat([self.value, cat(vec![self.value.bit(7); 24])]),
            false => self.value,
        }
    }
}

pub struct Staging<'a> {
    pub length: Staged<'a>,
    pub rows: Staged<'a>,
    pub interval: Staged<'a>,
    parallelism: Staged<'a>,
    /// Its parts, the first rows first.
    offset: Vec<Staged<'a>>,
    threshold: Option<Staged<'a>>,
    /// Where a result has several beats.
    output: Option<Cut>,
}

/// A register that resets to `value`.
fn setting(m: &Builder, name: String, width: usize, value: usize) -> Sig<'_> {
    m.reg(name, width).when(m.reset(), m.lit(width, value))
}

impl<'a> Staging<'a> {
    pub fn new(m: &'a Builder, design: &Scheduled, access: Access<'a>) -> Self {
        let (n, checks, schedule) = (design.interface.code().n(), design.interface.code().checks(), design.scheduler);
        let stage = |register: Register, width: usize, initial: usize, in_range| {
            let value = setting(m, format!("staged_{}", register.name.to_lowercase()), width, initial);
            value.when(access.writes(register), access.data.resize(width));
            Staged { register, value, initial, accepts: access.names(register) & in_range }
        };
        let [length, rows, interval, parallelism] = [
            (map::N, 2, n, n),
            (map::CHECKS, 1, checks, checks),
            (map::INTERVAL, schedule.output_passes(), (1 << interval_bits(schedule)) - 1, schedule.interval() as usize),
            (map::PARALLELISM, 1, schedule.fifo() + schedule.rob(), schedule.parallelism()),
        ]
        .map(|(register, least, most, initial)| stage(register, bits_for(most), initial, access.within(least, most)));
        let offset_part = |part: Part| {
            let initial = part.of(design.interface.code().offset_syndrome()) as usize;
            let staged = stage(part.offset_syndrome, part.rows, initial, access.fits(part.rows));
            // So the writes that load a linear code need not mention the offset.
            staged.value.clear(access.writes(map::CHECKS));
            staged
        };
        let offset = Part::all(checks).map(offset_part).collect();

        let is_byte = access.data.slice(7, 25).is(0) | (!access.data.slice(7, 25)).is(0);
        let threshold = |evidence: Evidence| {
            stage(map::MIN_EVIDENCE, 8, evidence.threshold_byte(design.interface.code()) as u8 as usize, is_byte)
        };
        let output = design.has_set_beats().then_some(design.interface.outlet.cut);
        Self {
            length,
            rows,
            interval,
            parallelism,
            offset,
            threshold: design.interface.evidence.map(threshold),
            output,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Staged<'a>> {
        [self.length, self.rows, self.interval, self.parallelism]
            .into_iter()
            .chain(self.offset.clone())
            .chain(self.threshold)
    }

    /// The values as they were in the last cycle with `apply`.
    pub fn in_force(&self, m: &'a Builder, apply: Sig<'a>, rows_in_use: Sig<'a>) -> Settings<'a> {
        let keep = |name: &str, initial, value: Sig<'a>| {
            setting(m, format!("active_{name}"), value.width(), initial).when(apply, value)
        };
        let active = |staged: Staged<'a>| keep(&staged.register.name.to_lowercase(), staged.initial, staged.value);
        let (length, rows) = (self.length, self.rows);
        let message_bits = length.value - rows.value.resize(length.value.width());
        let offset_part = |(i, &part): (usize, &Staged<'a>)| {
            active(Staged { value: part.value & rows_in_use.slice(i * map::ROWS, part.value.width()), ..part })
        };
        let last_beat = |cut: Cut| {
            let entry = |n: usize| Word::from_u64(index_bits(cut.beats()), (n.saturating_sub(1) / cut.per_beat) as u64);
            keep("last_output_beat", cut.beats() - 1, m.rom(length.value, (0..=cut.bits).map(entry).collect()))
        };
        Settings {
            checks: active(rows),
            timing: Timing { interval: active(self.interval), parallelism: active(self.parallelism) },
            offset_syndrome: cat(self.offset.iter().enumerate().map(offset_part)),
            message_bits: keep("message_bits", length.initial - rows.initial, message_bits),
            min_evidence: self.threshold.map(active),
            last_output_beat: self.output.map(last_beat),
        }
    }
}
