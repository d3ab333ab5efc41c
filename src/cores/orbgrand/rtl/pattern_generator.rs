//! Generates the upper patterns, one per cycle, with no table of them.
//!
//! A pattern of weight w is an ascending list of distinct parts (.., a, b) that sums to w. Starting
//! from (w), the next one is the first of these that is still ascending:
//!
//! | Step | From | To |
//! |---|---|---|
//! | push | (.., a, b) | (.., a, a + 1, b - a - 1) |
//! | slide | (.., a, b) | (.., a + 1, b - 1) |
//! | pop | (.., z, a, b) | (.., z + 1, a + b - 1) |
//! | grow | (a, b) or (w) | (w + 1) |
//!
//! Patterns with equal weight and equally many parts thus come in lexicographic order.

use super::Sizes;
use super::stack::stack;
use crate::hdl::{Builder, Sig, bits_for, index_bits, ports};

/// Cycles from `run` until the empty pattern is at the outputs.
pub const LATENCY: usize = 1;

ports! {
    pub struct Inputs<'a> {
        /// step in every cycle; while clear, wait at the empty pattern
        run: Sig<'a>,
        /// drop the pattern at the outputs
        flush: Sig<'a>,
    }
}

ports! {
    /// What travels down the pipeline with a pattern.
    pub struct Pattern<'a> {
        /// there is a pattern
        valid: Sig<'a>,
        /// all of its ranks exist
        usable: Sig<'a>,
        /// the sum of its parts
        weight: Sig<'a>,
        /// how many it has
        parts: Sig<'a>,
        /// the next pattern has one part more
        push: Sig<'a>,
        /// the next pattern has one part fewer
        pop: Sig<'a>,
    }
}

impl<'a> Pattern<'a> {
    /// The pattern one cycle later, unless there is a `flush`.
    pub fn delay(&self, m: &'a Builder, stage: &str, flush: Sig<'a>) -> Self {
        // A constant takes no register.
        let others = m.stage(stage, Self { valid: m.lit(1, 0), ..*self });
        Self { valid: m.flushed(format!("{stage}_valid"), flush, self.valid), ..others }
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to the tester
        pattern: Pattern<'a>,
        /// the table index of its last rank
        last_index: Sig<'a>,
        /// that of the rank before
        second_index: Sig<'a>,
    }
}

pub fn patterns<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Walks the sets of upper ranks by weight, from the empty set.";
    m.part(("patterns", "pattern_generator"), doc, inputs, |m, Inputs { run, flush }| {
        let number = |value: usize| m.lit(sizes.weight_bits, value);
        let [weight, a, b] = ["total", "second", "last"].map(|name| m.reg(name, sizes.weight_bits));
        let parts = m.reg("length", bits_for(sizes.most_parts + 1));

        let gap = (b - a).named("gap");
        let can_push = (parts.any() & (a + a + number(2)).below(b)).named("can_push");
        let can_slide = (parts.exceeds(1) & (a + number(2)).below(b)).named("can_slide");
        let pop = (!can_slide & parts.exceeds(2)).named("must_pop");
        let grow = (!can_push & !can_slide & !pop).named("grow");
        let earlier = stack(m, "earlier", (sizes.most_parts - 2).max(1), can_push, pop, a);

        // A lone part has no a. It takes the value just below the first part, so the push rule holds.
        let (before_first, one) = (number(sizes.first_part - 1), number(1));
        let heavier = (weight + one).named("heavier");
        weight.when(!run, before_first).when(grow, heavier);
        a.when(!run | grow, before_first).when(pop, earlier[0] + one).set(a + one);
        b.when(!run, before_first).when(grow, heavier).when(can_push, gap - one).when(pop, a + b - one).set(b - one);
        parts.clear(!run).when(grow, parts.lit(1)).count(can_push, pop);

        let [last, second] = [b, a].map(|part| (part - number(sizes.first_part)).resize(index_bits(sizes.table_depth)));
        let usable = !b.exceeds(sizes.first_part + sizes.table_depth - 1);
        let pattern = Pattern { valid: run, usable, weight: weight.gate(parts.any()), parts, push: can_push, pop };
        Outputs {
            pattern: pattern.delay(m, "out", flush),
            last_index: m.delay("out_last", last),
            second_index: m.delay("out_second", second),
        }
    })
}
