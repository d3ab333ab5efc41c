//! Adds up the credit of a word as its beats arrive, and keeps it until the word leaves.

use super::{Beat, Passage};
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, add_pairs, bits_for};
use crate::params::{CREDIT_FRACTION_BITS, Evidence};
use crate::rtl::queue::{Queue, Read};

/// A look-up or an addition is one step.
const STEPS_PER_CYCLE: usize = 2;

/// log2(2 / (1 + e^−|L|)) for each magnitude, rounded down. It is always less than one bit.
fn table(magnitude_bits: usize, step: f64) -> Vec<Word> {
    let whole = 1 << CREDIT_FRACTION_BITS;
    let entry = |magnitude: u32| {
        let bits = (2.0 / (1.0 + (-step * f64::from(magnitude)).exp())).log2();
        Word::from_u64(CREDIT_FRACTION_BITS, ((bits * whole as f64) as u64).min(whole - 1))
    };
    (0..1 << magnitude_bits).map(entry).collect()
}

/// The credit of the oldest word, which `leaves` removes.
pub fn credit<'a>(
    m: &'a Builder,
    (n, settings): (usize, Evidence),
    passage: Passage,
    beat: Beat<'a>,
    leaves: Sig<'a>,
) -> Sig<'a> {
    let Beat { mut valid, mut first, mut last, magnitudes } = beat;
    let table = table(magnitudes[0].width(), settings.step);
    let mut terms: Vec<Sig> =
        magnitudes.into_iter().map(|magnitude| m.rom(magnitude, table.clone()).named("credit")).collect();

    // The total and the queue take a cycle each. A very short latency leaves fewer for the tree than it would like.
    let steps = 1 + terms.len().next_power_of_two().ilog2() as usize;
    let cycles = steps.div_ceil(STEPS_PER_CYCLE).min(passage.soonest - 2);
    for step in 0..steps {
        if step > 0 {
            terms = add_pairs(&terms);
        }
        if (step + 1) * cycles / steps > step * cycles / steps {
            terms = m.stage(&format!("step{step}_credit"), terms);
            valid = m.delay(format!("step{step}_valid"), valid);
            first = m.delay(format!("step{step}_first"), first);
            last = m.state(format!("step{step}_last"), 1).set(last);
        }
    }
    let total = m.reg("total", bits_for(n << CREDIT_FRACTION_BITS));
    total.when(valid, total.gate(!first) + terms[0].resize(total.width()));

    let complete = m.state("complete", 1).set(last);
    Queue::new("credit_queue", passage.in_flight).oldest(m, Read::Direct, complete, leaves, total)
}
