//! A bench for the tests of one block: it drives the inputs by name, and reads the outputs.

use super::{Builder, Module, Ports, Sig};
use crate::base::word::Word;

/// Makes `signal` an output of the bench.
pub fn show<'a>(m: &'a Builder, name: &str, signal: Sig<'a>) {
    m.output_wire(name, signal.width(), "").drive(signal);
}

pub struct Bench(Module);

impl Bench {
    /// The circuit that `describe` builds, after a reset.
    pub fn new(describe: impl FnOnce(&Builder)) -> Self {
        let mut bench = Self(Builder::top("A block under test.", describe));
        if bench.0.port("aresetn").is_some() {
            bench.set("aresetn", 0).tick();
            bench.set("aresetn", 1);
        }
        bench
    }

    fn port(&self, name: &str) -> usize {
        self.0.port(name).unwrap_or_else(|| panic!("there is no port {name}"))
    }

    pub fn set(&mut self, name: &str, value: u64) -> &mut Self {
        self.set_lanes(name, &[value])
    }

    /// Divides an input among `values`, with the first one lowest.
    pub fn set_lanes(&mut self, name: &str, values: &[u64]) -> &mut Self {
        let port = self.port(name);
        let mut word = Word::zeros(self.0.ports()[port].width);
        let bits = word.len() / values.len();
        values.iter().enumerate().for_each(|(lane, &value)| word.set_field(lane * bits, bits, value));
        self.0.drive(port, &word);
        self
    }

    /// An output of up to 64 bits, in the present cycle.
    pub fn get(&mut self, name: &str) -> u64 {
        assert!(self.0.set_clock(false), "the block does not settle");
        self.0.sample(self.port(name))[0]
    }

    /// Ends the present cycle.
    pub fn tick(&mut self) {
        assert!(self.0.set_clock(false) && self.0.set_clock(true), "the block does not settle");
    }
}
