//! Takes a word's flipped magnitudes and k off its credit at each step, and compares the most that is left with the threshold.

use super::tally::Tally;
use super::{Stages, total};
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, bits_for, cat, tree};
use crate::params::{CREDIT_FRACTION_BITS, STEP_FRACTION_BITS};
use std::f64::consts::LOG2_E;

/// Added to the evidence, so that every value that the byte can hold is positive.
pub const BIAS: usize = 128;
/// The weight is multiplied by a constant in digits of this many bits, each through a table.
const DIGIT_BITS: usize = 4;

/// `value` times `factor`.
fn product<'a>(m: &'a Builder, value: Sig<'a>, factor: u64) -> Sig<'a> {
    if factor.is_power_of_two() {
        return value.shift_up(factor.ilog2() as usize);
    }
    let partial = |at: usize| {
        let digit = value.slice(at, DIGIT_BITS.min(value.width() - at));
        let multiple = |times: u64| Word::from_u64(bits_for(factor as usize) + digit.width(), times * factor);
        m.rom(digit, (0..1 << digit.width()).map(multiple).collect()).shift_up(at)
    };
    total(&Vec::from_iter((0..value.width()).step_by(DIGIT_BITS).map(partial)))
}

/// The biased evidence at one `step`, rounded down, below a bit that is set if it is less than the byte can hold.
///
/// `assets` are the credit plus the bias less k, in two's complement. The evidence is at most n − k, so it can leave its
/// byte upwards only with [`BIAS`] `checks`, and only at an infinite step. It then saturates.
fn balance<'a>(m: &'a Builder, (step, checks): (f64, usize), assets: Sig<'a>, weight: Sig<'a>) -> Sig<'a> {
    let is_negative = assets.bit(assets.width() - 1);
    if step.is_infinite() {
        let is_over = assets.bit(CREDIT_FRACTION_BITS + 8).gate(m.lit(1, usize::from(checks >= BIAS)));
        return cat([assets.slice(CREDIT_FRACTION_BITS, 8) | cat([is_over; 8]), is_negative | weight.any()]);
    }
    let debt = product(m, weight, (step * LOG2_E * f64::from(1 << STEP_FRACTION_BITS)).ceil() as u64);
    let assets = assets.shift_up(STEP_FRACTION_BITS - CREDIT_FRACTION_BITS);
    let width = assets.width().max(debt.width() + 1);
    let balance = (assets.resize(width) - debt.resize(width)).named("balance");
    cat([balance.slice(STEP_FRACTION_BITS, 8), is_negative | balance.bit(width - 1)])
}

/// The biased evidence after the last of the `stages`. The inputs come from the first, but the `weight` from the second.
pub fn biased_evidence<'a>(
    m: &'a Builder,
    (stages, steps, checks): (&Stages<'a>, &[f64], usize),
    (tally, message_bits): (&Tally<'a>, Sig<'a>),
    weight: Sig<'a>,
) -> Sig<'a> {
    let whole_bits = 2 + tally.known.width().max(8);
    let surplus = (m.lit(whole_bits, BIAS) - message_bits.resize(whole_bits)).named("surplus");
    // At an infinite step, every position that is not erased earns a whole bit.
    let credits = tally.credits.iter().copied().chain([tally.known.shift_up(CREDIT_FRACTION_BITS)]).take(steps.len());
    let add =
        |credit: Sig<'a>| credit.resize(whole_bits + CREDIT_FRACTION_BITS) + surplus.shift_up(CREDIT_FRACTION_BITS);
    let assets: Vec<Sig> = stages.pass(1, "assets", credits.map(add).collect());

    let balances = steps.iter().zip(assets).map(|(&step, assets)| balance(m, (step, checks), assets, weight));
    let balances: Vec<Sig> = stages.pass(2, "balance", balances.collect());

    let larger = |a: Sig<'a>, b: Sig<'a>| a.below(b).mux(b, a).named("larger");
    let bytes =
        Vec::from_iter(balances.iter().map(|balance| balance.slice(0, 8).gate(!balance.bit(8)).named("clamped")));
    let best_of_halves = bytes.chunks(bytes.len().div_ceil(2)).map(|half| tree(half.iter().copied(), larger));
    tree(stages.pass::<Vec<Sig>>(3, "best", best_of_halves.collect()), larger)
}
