//! The flags that follow words down a pipeline, so that a register is loaded only when its stage has one.

use super::{Builder, Ports, Sig, Timed, index_bits, ports};

/// The way of some of the words through a pipeline. A register on it holds still unless such a word passes. That is a
/// plain enable in the Verilog, which an ASIC flow turns into a gated clock.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    name: &'static str,
    /// Set for each of those words.
    flag: Timed<Sig<'a>>,
    /// If not, the registers are loaded in every cycle, and need no enable.
    holds_still: bool,
    /// The flags themselves hold still while this is clear.
    is_busy: Option<Sig<'a>>,
}

ports! {
    struct Arrival<'a> {
        /// the other inputs have a word; with none, the registers hold still
        valid: Option<Sig<'a>>,
    }
}

ports! {
    struct Strobes<'a> {
        /// a word enters
        write: Sig<'a>,
        /// a word is due at the output in two cycles
        read: Sig<'a>,
        /// a word is due at the output in the next cycle
        advance: Sig<'a>,
    }
}

impl<'a> Track<'a> {
    pub fn new(name: &'static str, flag: Timed<Sig<'a>>, holds_still: bool) -> Self {
        Self { name, flag, holds_still, is_busy: None }
    }

    /// The same track, for a signal that is set whenever a word is in cycle 1 or later, and in the cycle after that.
    pub fn moving_while(self, is_busy: Option<Sig<'a>>) -> Self {
        Self { is_busy, ..self }
    }

    /// Whether one of its words is in `cycle`. A reset clears this all along the way.
    pub fn flag(self, cycle: usize) -> Sig<'a> {
        let (m, first) = (self.flag.value.m, self.flag.cycle);
        let later = 1..=self.flag.cycles_until(&Timed::at(cycle, ()));
        later.map(|delay| first + delay).fold(self.flag.value, |flag, cycle| {
            m.shared_flag(format!("{}_at{cycle}", self.name), self.is_busy.filter(|_| cycle > 1), flag)
        })
    }

    /// The enable of a register that takes a word's value of `cycle`.
    pub fn enable(self, cycle: usize) -> Sig<'a> {
        if self.holds_still { self.flag(cycle) } else { self.flag.value.lit(1) }
    }

    /// The way of those of its words that meet `condition`, from there on.
    pub fn narrowed(self, name: &'static str, condition: Timed<Sig<'a>>) -> Self {
        Self { name, flag: condition.map(|met| (self.flag(condition.cycle) & met).named(name)), ..self }
    }

    /// The same way, with the jobs that join it where `others` is set.
    pub fn widened(self, name: &'static str, others: Timed<Sig<'a>>) -> Self {
        Self { name, flag: others.map(|other| (self.flag(others.cycle) | other).named(name)), ..self }
    }

    /// `values`, behind one more register.
    pub fn registered<T: Ports<'a>>(self, name: &str, values: Timed<T>) -> Timed<T> {
        let (m, enable) = (self.flag.value.m, self.enable(values.cycle));
        Timed::at(values.cycle + 1, m.stage_when(name, enable, values.value))
    }

    /// `values`, delayed to the cycle of `later`.
    pub fn align<T: Ports<'a>, U>(self, name: &str, values: Timed<T>, later: &Timed<U>) -> T {
        let delays = 0..values.cycles_until(later);
        delays.fold(values, |values, delay| self.registered(&format!("{name}{delay}"), values)).value
    }

    /// Both values in one cycle: the earlier one is delayed.
    pub fn join<A: Ports<'a>, B: Ports<'a>>(self, name: &str, a: Timed<A>, b: Timed<B>) -> Timed<(A, B)> {
        let later = Timed::at(a.cycle.max(b.cycle), ());
        later.with((self.align(name, a, &later), self.align(name, b, &later)))
    }

    /// A [`Builder::timed_child`], in which the track goes on. Its cycles there count from the inputs.
    pub fn child<In: Ports<'a>, Out: Ports<'a>>(
        self,
        name: &'static str,
        doc: &str,
        inputs: Timed<In>,
        describe: impl FnOnce(&'a Builder, Self, In) -> Timed<Out>,
    ) -> Timed<Out> {
        let arrival = Arrival { valid: self.holds_still.then(|| self.flag(inputs.cycle)) };
        self.flag.value.m.timed_child(name, doc, inputs.map(|inputs| (arrival, inputs)), |m, (arrival, inputs)| {
            let flag = Timed::at(0, arrival.valid.unwrap_or(m.lit(1, 1)));
            describe(m, Self::new("valid", flag, self.holds_still), inputs)
        })
    }

    /// The same as [`Self::align`], as a child with a shift register.
    pub fn shift_line<T: Ports<'a>, U>(self, name: &'static str, values: Timed<T>, later: &Timed<U>) -> T {
        let end = Timed::at(values.cycles_until(later), ());
        let doc = format!("A delay of {} cycles.", end.cycle);
        self.child(name, &doc, values, |_, track, values| end.with(track.align("delay", Timed::at(0, values), &end)))
            .value
    }

    /// The same with a block RAM, for three or more cycles and for words that are at least `spacing` cycles apart.
    pub fn ram_line<T: Ports<'a>, U>(
        self,
        name: &'static str,
        spacing: usize,
        values: Timed<T>,
        later: &Timed<U>,
    ) -> T {
        let (cycles, doc) = (values.cycles_until(later), format!("A delay of {} cycles.", values.cycles_until(later)));
        let strobes = Strobes {
            write: self.flag(values.cycle),
            read: self.flag(later.cycle - 2),
            advance: self.enable(later.cycle - 1),
        };
        self.flag.value.m.child(name, &doc, (strobes, values.value), |m, (Strobes { write, read, advance }, values)| {
            let depth = (cycles - 1).div_ceil(spacing);
            let [writing, reading] = [("writing", write), ("reading", read)].map(|(name, step)| {
                let slot = m.state(name, index_bits(depth));
                slot.when(step, slot.next_of(depth))
            });
            values.packed(|word| {
                let words = m.ram("words", depth, write, writing, word).in_block_ram();
                // The second register hides the time that a block RAM takes to answer.
                m.hold("late", advance, words.fetch(read, reading))
            })
        })
    }
}
