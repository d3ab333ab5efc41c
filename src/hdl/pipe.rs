//! Pipelines: registers between steps of logic, and delay lines beside them.

use super::{Builder, Ports, Sig, Timed, Track};

/// A stage of a pipeline, which gets a register after every few steps. Its cycles count from its inputs.
pub struct Pipe<'a> {
    track: Track<'a>,
    steps_per_cycle: usize,
    /// The steps since the last register.
    steps: usize,
    cycle: usize,
}

impl<'a> Pipe<'a> {
    pub fn new(track: Track<'a>, steps_per_cycle: usize) -> Self {
        Self { track, steps_per_cycle, steps: 0, cycle: 0 }
    }

    /// Ends a step, whose results are `values`.
    pub fn step<T: Ports<'a>>(&mut self, name: &str, values: T) -> T {
        self.steps += 1;
        if self.steps < self.steps_per_cycle {
            return values;
        }
        let registered = self.track.registered(name, self.mark(values));
        (self.steps, self.cycle) = (0, registered.cycle);
        registered.value
    }

    /// From here on a cycle has at most so many `steps`.
    pub fn limit_steps(&mut self, steps: usize) {
        self.steps_per_cycle = self.steps_per_cycle.min(steps);
    }

    /// Ends a step and its cycle, however few steps that has had.
    pub fn last_step<T: Ports<'a>>(&mut self, name: &str, values: T) -> T {
        self.steps = self.steps_per_cycle;
        self.step(name, values)
    }

    /// `value` in the next cycle if `keeps` is set, and otherwise zero. The register's clear does that with no logic.
    pub fn gated(&self, name: String, value: Sig<'a>, keeps: Sig<'a>) -> Sig<'a> {
        let enable = self.track.enable(self.cycle);
        value.m.reg(name, value.width()).clear(enable & !keeps).when(enable, value)
    }

    /// Values of the present step, for a later one.
    pub fn mark<T>(&self, values: T) -> Timed<T> {
        Timed::at(self.cycle, values)
    }

    /// Marked values, delayed to the present step.
    pub fn recall<T: Ports<'a>>(&self, name: &str, values: Timed<T>) -> T {
        self.track.align(name, values, &self.mark(()))
    }

    /// Inputs of the stage, delayed to the present step.
    pub fn input<T: Ports<'a>>(&self, name: &str, values: T) -> T {
        self.recall(name, Timed::at(0, values))
    }

    /// The results of the stage, from registers.
    pub fn finish<T: Ports<'a>>(self, values: T) -> Timed<T> {
        if self.steps > 0 { self.track.registered("result", self.mark(values)) } else { self.mark(values) }
    }
}

impl Builder {
    /// `values`, one cycle later. A constant needs no register, and a signal that has one shares it.
    pub fn stage<'a, T: Ports<'a>>(&'a self, name: &str, values: T) -> T {
        self.stage_when(name, self.lit(1, 1), values)
    }

    /// The same, as they were in the last cycle with `enable`.
    pub fn stage_when<'a, T: Ports<'a>>(&'a self, name: &str, enable: Sig<'a>, values: T) -> T {
        values.rewire(name, "", &mut |name, _, value| {
            if value.is_constant() { value } else { self.shared_hold(name.into(), enable, value) }
        })
    }

    /// `values`, after a shift register of `cycles`.
    pub fn delay_by<'a, T: Ports<'a>>(&'a self, name: &str, cycles: usize, values: T) -> T {
        (0..cycles).fold(values, |values, cycle| self.stage(&format!("{name}{cycle}"), values))
    }

    /// The same for a flag that a reset clears all along the way.
    pub fn delay_flag<'a>(&'a self, name: &str, cycles: usize, flag: Sig<'a>) -> Sig<'a> {
        let line = self.state(name, cycles);
        line.set(line.shifted_in(flag)).bit(cycles - 1)
    }
}
