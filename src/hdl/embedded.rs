//! A finished design behind the typed signals of an ordinary rust-hdl block.

use super::{Direction, Module};
use crate::base::word::Word;
use rust_hdl::core::direction::Direction as Way;
use rust_hdl::core::prelude::{Bit, Bits, Clock, In, Logic, Out, Signal, Synth, Verilog, Wrapper, bits};

impl<const N: usize> From<Bits<N>> for Word {
    fn from(value: Bits<N>) -> Self {
        (0..N).map(|position| value.get_bit(position)).collect()
    }
}

impl Word {
    /// The word as rust-hdl's bits, with position j at bit j and zeros above. Panics if it is longer than `N`.
    pub fn to_bits<const N: usize>(&self) -> Bits<N> {
        assert!(self.len() <= N, "a word of {} bits does not fit Bits<{N}>", self.len());
        match Bits::<N>::default() {
            Bits::Short(_) => bits(self.limbs().first().copied().unwrap_or(0)),
            Bits::Long(_) => Bits::Long(std::array::from_fn::<bool, N, _>(|j| j < self.len() && self.get(j)).into()),
        }
    }
}

/// What a typed signal carries.
pub trait Value: Synth {
    fn to_word(self) -> Word;
    fn from_word(word: &Word) -> Self;
}

impl Value for Bit {
    fn to_word(self) -> Word {
        Word::from_u64(1, self.into())
    }

    fn from_word(word: &Word) -> Self {
        word.get(0)
    }
}

impl<const N: usize> Value for Bits<N> {
    fn to_word(self) -> Word {
        self.into()
    }

    fn from_word(word: &Word) -> Self {
        word.to_bits()
    }
}

/// A typed signal of any width.
pub trait Pin {
    fn width(&self) -> usize;
    /// For an input: its value, if it has just changed or `always`.
    fn news(&self, _always: bool) -> Option<Word> {
        None
    }
    /// For an output: takes the lowest bits of `limbs`.
    fn put(&mut self, _limbs: &[u64]) {}
    /// For an output: tells rust-hdl that it is driven.
    fn claim(&mut self) {}
}

impl<T: Value> Pin for Signal<In, T> {
    fn width(&self) -> usize {
        T::BITS
    }

    fn news(&self, always: bool) -> Option<Word> {
        (always || self.changed).then(|| self.val().to_word())
    }
}

impl<T: Value> Pin for Signal<Out, T> {
    fn width(&self) -> usize {
        T::BITS
    }

    fn put(&mut self, limbs: &[u64]) {
        self.next = T::from_word(&Word::from_limbs(T::BITS, limbs));
    }

    fn claim(&mut self) {
        self.connect();
    }
}

/// A pin, and where it is in its block: in a field, perhaps an array, and perhaps in an interface there.
pub struct Terminal<'p> {
    pub field: &'static str,
    pub index: Option<usize>,
    pub member: Option<&'static str>,
    pub pin: &'p mut dyn Pin,
}

impl Terminal<'_> {
    /// `core[1].start` is the port `core1_start` of the design, and rust-hdl calls it `core$1$start`.
    fn name(&self, before_index: &str, before_member: &str) -> String {
        let index = self.index.map(|index| format!("{before_index}{index}"));
        let member = self.member.map(|member| format!("{before_member}{member}"));
        format!("{}{}{}", self.field, index.unwrap_or_default(), member.unwrap_or_default())
    }
}

/// A field of a block that holds pins.
pub trait Terminals {
    fn unconnected() -> Self;

    fn terminals(&mut self, field: &'static str) -> Vec<Terminal<'_>>;
}

impl<D: Way, T: Value> Terminals for Signal<D, T>
where
    Self: Pin,
{
    fn unconnected() -> Self {
        Self::default()
    }

    fn terminals(&mut self, field: &'static str) -> Vec<Terminal<'_>> {
        vec![Terminal { field, index: None, member: None, pin: self }]
    }
}

impl<T: Terminals, const N: usize> Terminals for [T; N] {
    fn unconnected() -> Self {
        std::array::from_fn(|_| T::unconnected())
    }

    fn terminals(&mut self, field: &'static str) -> Vec<Terminal<'_>> {
        let all = self.iter_mut().enumerate();
        all.flat_map(|(i, one)| one.terminals(field).into_iter().map(move |pin| Terminal { index: Some(i), ..pin }))
            .collect()
    }
}

/// Each method takes the block's terminals in the same order. The block's clock is called `clock`.
pub struct Embedded {
    module: Module,
    /// The name of its Verilog module, and the text that defines it.
    name: String,
    verilog: Wrapper,
    /// The port of each terminal.
    ports: Vec<usize>,
    started: bool,
}

impl Embedded {
    pub fn new(module: Module, name: String, definitions: String) -> Self {
        Self {
            module,
            name,
            verilog: Wrapper { code: String::new(), cores: definitions },
            ports: vec![],
            started: false,
        }
    }

    /// Joins each terminal to the port of its name. A wider port has spare bits at its top.
    pub fn bind(&mut self, terminals: Vec<Terminal>) {
        assert_eq!(terminals.len(), self.module.ports().len(), "the block has a pin for each port");
        let (mut wires, mut links) = (String::new(), vec![".aclk(clock)".to_owned()]);
        for terminal in terminals {
            let (name, signal, width) = (terminal.name("", "_"), terminal.name("$", "$"), terminal.pin.width());
            let port =
                &self.module.ports()[*self.ports.push_mut(self.module.port(&name).expect("a port of the design"))];
            let net = match (port.width - width, port.direction) {
                (0, _) => signal,
                (spare, Direction::In) => format!("{{{spare}'d0, {signal}}}"),
                (spare, Direction::Out) => {
                    wires += &format!("wire [{}:0] {name}_spare;\n", spare - 1);
                    format!("{{{name}_spare, {signal}}}")
                }
            };
            links.push(format!(".{name}({net})"));
        }
        self.verilog.code = format!("{wires}{} generated (\n    {}\n);", self.name, links.join(",\n    "));
    }

    /// Like a `DFF`, it takes its inputs as they are when it sees the edge.
    pub fn update(&mut self, clock: &Signal<In, Clock>, terminals: Vec<Terminal>) {
        let is_first = !std::mem::replace(&mut self.started, true);
        let mut is_stale = is_first || clock.changed;
        for (terminal, &port) in terminals.iter().zip(&self.ports) {
            if let Some(value) = terminal.pin.news(is_first) {
                let mut padded = Word::zeros(self.module.ports()[port].width);
                padded.set_slice(0, &value);
                self.module.drive(port, &padded);
                is_stale = true;
            }
        }
        if is_stale {
            for level in [self.module.aclk.val(), clock.val()] {
                assert!(self.module.set_clock(level.clk), "{} does not settle", self.name);
            }
            terminals
                .into_iter()
                .zip(&self.ports)
                .for_each(|(terminal, &port)| terminal.pin.put(self.module.sample(port)));
        }
    }

    pub fn hdl(&self) -> Verilog {
        Verilog::Wrapper(self.verilog.clone())
    }
}
