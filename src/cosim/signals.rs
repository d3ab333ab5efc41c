//! The signals that a co-simulation drives and watches, and their histories.

use crate::base::word::Word;
use crate::hdl::{Direction, Module};

/// A signal's value from each cycle on. Before the first entry it is zero.
#[derive(Clone, Default)]
pub struct Track(pub Vec<(u64, Word)>);

impl Track {
    /// Sets the value from `cycle` on, dropping anything recorded from then.
    pub fn set(&mut self, cycle: u64, value: Word) {
        while self.0.pop_if(|(from, _)| *from >= cycle).is_some() {}
        if self.0.last().map_or(value.ones().next().is_some(), |(_, last)| *last != value) {
            self.0.push((cycle, value));
        }
    }

    pub fn set_bit(&mut self, cycle: u64, value: bool) {
        if self.0.last().is_none_or(|(from, last)| *from >= cycle || last.get(0) != value) {
            self.set(cycle, Word::from_u64(1, value.into()));
        }
    }

    /// The value in `cycle`, or `None` if it has always been zero.
    pub fn at(&self, cycle: u64) -> Option<&Word> {
        self.0[..self.0.partition_point(|(from, _)| *from <= cycle)].last().map(|(_, value)| value)
    }

    /// The first cycle in which two tracks differ.
    pub fn first_difference(&self, other: &Self) -> Option<u64> {
        let same = self.0.iter().zip(&other.0).take_while(|(a, b)| a == b).count();
        [self, other].iter().filter_map(|track| track.0.get(same)).map(|(cycle, _)| *cycle).min()
    }
}

/// A port of the top level or of one of its children.
pub struct Signal {
    /// Its scope and name in the VCD.
    pub scope: String,
    pub name: String,
    /// The index of the child, and that of the port in it or in the top level.
    pub child: Option<usize>,
    pub port: usize,
    pub width: usize,
    /// Its lowest bit in the packed vector.
    pub at: usize,
    /// It means nothing while `m_axis_tvalid` is clear. Engines then report zero.
    pub needs_valid: bool,
}

/// Signals packed into one vector, which is all that an engine sees.
#[derive(Default)]
pub struct Bus(pub Vec<Signal>);

impl Bus {
    fn add(&mut self, top: &Module, (scope, name): (&str, &str), child: Option<usize>, port: usize) {
        let width = child.map_or(top, |child| &top.children()[child].1).ports()[port].width;
        let at = self.0.last().map_or(0, |last| last.at + last.width);
        self.0.push(Signal { scope: scope.into(), name: name.into(), child, port, width, at, needs_valid: false });
    }

    fn stream_ports(top: &Module, direction: Direction) -> Self {
        let mut bus = Self::default();
        for (index, port) in top.ports().iter().enumerate() {
            if port.direction == direction && !port.name.starts_with("s_axil_") {
                bus.add(top, (if port.name.starts_with("m_") { "output" } else { "input" }, &port.name), None, index);
            }
        }
        bus
    }

    pub fn driven(top: &Module) -> Self {
        Self::stream_ports(top, Direction::In)
    }

    /// Where a result has one beat, `m_axis_tlast` must be set in every cycle.
    pub fn watched(top: &Module, output_beats: usize) -> Self {
        let mut bus = Self::stream_ports(top, Direction::Out);
        for Signal { name, needs_valid, .. } in &mut bus.0 {
            *needs_valid = matches!(&**name, "m_axis_tdata" | "m_axis_tuser" | "m_axis_tid" | "m_axis_tdest")
                || name == "m_axis_tlast" && output_beats > 1;
        }
        top.probes().iter().for_each(|probe| bus.add(top, (&probe.scope, &probe.name), Some(probe.child), probe.port));
        bus
    }

    /// The vector's width. Verilator makes an array of 32-bit words of anything over 64 bits.
    pub fn width(&self) -> usize {
        self.0.last().map_or(0, |last| last.at + last.width).next_multiple_of(32).max(96)
    }

    pub fn index(&self, name: &str) -> usize {
        self.0.iter().position(|signal| signal.name == name).expect("a signal of the bus")
    }

    pub fn signal(&self, name: &str) -> &Signal {
        &self.0[self.index(name)]
    }

    /// The track of each signal, from the changes of the vector.
    pub fn split(&self, changes: &[(u64, Word)]) -> Vec<Track> {
        let track = |signal: &Signal| {
            let mut track = Track::default();
            for (cycle, vector) in changes {
                match signal.width {
                    1 => track.set_bit(*cycle, vector.get(signal.at)),
                    _ => track.set(*cycle, vector.slice(signal.at, signal.width)),
                }
            }
            track
        };
        self.0.iter().map(track).collect()
    }
}

impl Signal {
    /// Its hierarchical name in the Verilog of `top`.
    pub fn path(&self, top: &Module) -> String {
        match self.child.map(|child| &top.children()[child]) {
            Some((name, child)) => format!("{name}.{}", child.ports()[self.port].name),
            None => self.name.clone(),
        }
    }

    /// Its present value in `top`.
    pub fn sample(&self, top: &Module) -> Word {
        Word::from_limbs(self.width, self.child.map_or(top, |child| &top.children()[child].1).sample(self.port))
    }
}
