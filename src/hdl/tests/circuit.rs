//! Seeded random circuits that use everything that the builder offers.

use crate::base::word::Word;
use crate::hdl::{Builder, Module, Pipe, Ports, Sig, Timed, Track, cat, index_bits, pick, sum};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Widths on both sides of a 64-bit limb, and of the longest decimal literal.
const WIDTHS: [usize; 12] = [1, 1, 2, 3, 5, 8, 20, 21, 63, 64, 65, 130];
/// The cycles of reset that give every register and every word of a memory a known value.
pub const RESET_CYCLES: usize = 200;

/// Often all zeros or all ones, since the builder treats those constants specially.
pub fn random_word(rng: &mut Xoshiro256PlusPlus, width: usize) -> Word {
    let share_of_ones = [0.0, 1.0, 0.1, 0.5, 0.5][rng.random_range(0..5)];
    (0..width).map(|_| rng.random_bool(share_of_ones)).collect()
}

struct Generator<'a, 'r> {
    m: &'a Builder,
    rng: &'r mut Xoshiro256PlusPlus,
    /// Passes each constant through a wire, so that the builder cannot fold it.
    hides_constants: bool,
    signals: Vec<Sig<'a>>,
    names: usize,
}

impl<'a> Generator<'a, '_> {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn width(&mut self) -> usize {
        WIDTHS[self.rng.random_range(0..WIDTHS.len())]
    }

    fn constant(&mut self, width: usize) -> Sig<'a> {
        let (value, name) = (self.m.constant(random_word(self.rng, width)), self.name("constant"));
        if !self.hides_constants {
            return value;
        }
        let wire = self.m.wire(name, width);
        wire.drive(value);
        wire
    }

    /// A constant, or a part of an earlier signal. Recent ones are more likely, which makes deep expressions.
    fn operand(&mut self, width: usize) -> Sig<'a> {
        if self.rng.random_bool(0.15) {
            return self.constant(width);
        }
        let count = self.signals.len();
        let oldest = if self.rng.random() { count.saturating_sub(3) } else { 0 };
        let signal = self.signals[self.rng.random_range(oldest..count)];
        match signal.width().checked_sub(width) {
            Some(spare) => signal.slice(self.rng.random_range(0..=spare), width),
            None if self.rng.random() => signal.resize(width),
            None => cat([signal, self.operand(width - signal.width())]),
        }
    }

    fn logic(&mut self) -> Sig<'a> {
        let width = self.width();
        let [a, b, bit] = [width, width, 1].map(|width| self.operand(width));
        let [x, y] = [a, b].map(|wide| wide.resize(width.min(64)));
        let number = self.rng.random_range(1..12);
        match self.rng.random_range(0..23) {
            0 => a & b,
            1 => a | b,
            2 => a ^ b,
            3 => !a,
            4 => x + y,
            5 => x - y,
            6 => x.equals(y),
            7 => x.below(y),
            8 => x.below_as_gates(y),
            9 => a.any(),
            10 => a.parity(),
            11 | 12 => bit.mux(a, b),
            13 => a.gate(bit),
            14 => a.saturate(number),
            15 => cat([x.is(number), x.exceeds(number)]),
            16 => a.resize(3).one_hot(number),
            17 => cat([a, a, bit, bit, bit, b]),
            18 => cat(a.lanes(1).into_iter().chain([bit]).take(number)),
            19 => sum([x, y, bit], number),
            20 => pick(&[bit, !bit], &[a, b]).shift_up(number),
            21 => a.resize(4).next_of(number),
            _ => {
                let contents = (0..=number).map(|_| random_word(self.rng, width)).collect();
                self.m.rom(b.resize(index_bits(number + 1)), contents)
            }
        }
    }

    /// A memory that a sweep fills during the reset. Its depth is a power of two, so that every address is legal.
    fn memory(&mut self) -> Sig<'a> {
        let (m, width, depth) = (self.m, self.width(), 1 << self.rng.random_range(0..3));
        let [write_at, read_at] = [(); 2].map(|()| self.operand(index_bits(depth)));
        let (enable, data) = (self.operand(1) | m.reset(), self.operand(width).gate(!m.reset()));
        let write_at = m.reset().mux(self.signals[0].resize(write_at.width()), write_at);
        let name = self.name("memory");
        let memory = m.ram(&name, depth, enable, write_at, data);
        match self.rng.random_range(0..3) {
            0 => memory.read(read_at),
            1 => memory.in_block_ram().fetch(m.lit(1, 1), read_at),
            _ => cat(memory.fetch_each(self.operand(1) | m.reset(), vec![read_at, write_at])),
        }
    }

    /// A chain of registers behind some logic.
    fn pipeline(&mut self) -> Sig<'a> {
        let (first, name) = (self.logic(), self.name("pipe"));
        let second = self.operand(first.width());
        let mut pipe =
            Pipe::new(Track::new("valid", Timed::at(0, self.m.lit(1, 1)), false), self.rng.random_range(1..3));
        let stepped = pipe.step(&format!("{name}_first"), vec![first, !second]);
        let late = pipe.input(&format!("{name}_late"), second);
        pipe.step(&format!("{name}_second"), stepped[0] ^ (stepped[1] & late))
    }

    /// A child with signals of several widths on each side, and with children of its own up to `depth`.
    fn child(&mut self, depth: usize) -> Vec<Sig<'a>> {
        let widths: Vec<usize> = (0..3).map(|_| self.width()).collect();
        let inputs = [self.signals[0]].into_iter().chain(widths.into_iter().map(|width| self.operand(width))).collect();
        let name: &'static str = format!("child{}", self.rng.random::<u32>()).leak();
        let (rng, hides_constants) = (&mut *self.rng, self.hides_constants);
        self.m.child(name, "A random child.", inputs, |m, signals| {
            Generator { m, rng, hides_constants, signals, names: 0 }.grow(12, depth - 1)
        })
    }

    /// Adds `steps` parts, and returns the signals to show.
    fn grow(mut self, steps: usize, depth: usize) -> Vec<Sig<'a>> {
        let mut registers = vec![];
        for _ in 0..3 {
            let (name, width) = (self.name("state"), self.width());
            self.signals.push(*registers.push_mut(self.m.state(name, width)));
        }
        for step in 0..steps {
            if step == steps / 2 && self.rng.random_bool(0.3) {
                let awake = self.operand(1) | self.m.reset();
                self.m.sleep_unless(awake);
            }
            let added = match self.rng.random_range(0..20) {
                0 => vec![self.memory()],
                1 => vec![self.pipeline()],
                2 if depth > 0 => self.child(depth),
                3 => vec![self.logic().named(self.name("named"))],
                _ => vec![self.logic()],
            };
            self.signals.extend(added);
        }
        // The registers close loops through the logic.
        for &register in &registers {
            let [first, second, clear] = [(); 3].map(|()| self.operand(1));
            let [value, other] = [(); 2].map(|()| self.operand(register.width()));
            match self.rng.random_range(0..3) {
                0 => register.when(first, value).clear(clear & second),
                1 => register.when(first, value).set(other),
                _ if register.width() <= 64 => register.count(first, second),
                _ => register.set(value),
            };
        }
        // Only some are shown, so that the others are used once and written in place.
        let some = self.signals.iter().copied().filter(|_| self.rng.random_bool(0.3));
        some.chain(registers).collect()
    }
}

/// The circuit for `seed`. Its input `cycle` must count the cycles.
pub fn random_circuit(seed: u64, hides_constants: bool) -> Module {
    Builder::top("A random circuit.", |m| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let inputs = [1, 7, 64, 150].map(|width| m.input(format!("input{width}"), width, "random"));
        let signals = [m.input("cycle", 8, "the number of the cycle")].into_iter().chain(inputs).collect();
        let shown = Generator { m, rng: &mut rng, hides_constants, signals, names: 0 }.grow(60, 2);
        for (index, signal) in shown.into_iter().enumerate() {
            m.output_wire(format!("output{index}"), signal.width(), "shown").drive(signal);
        }
    })
}
