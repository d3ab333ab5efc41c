//! Takes a word's flipped magnitudes and k off its credit, and compares the rest with the threshold.

use super::{Leaving, Verdict};
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, bits_for, cat, ports, sum};
use crate::params::{CREDIT_FRACTION_BITS, Evidence, STEP_FRACTION_BITS};
use std::f64::consts::LOG2_E;

/// Added to the evidence, so that every value that the byte can hold is positive.
const BIAS: usize = 128;
/// The weight is multiplied by a constant in digits of this many bits, each through a table.
const DIGIT_BITS: usize = 4;

ports! {
    struct Account<'a> {
        /// what speaks for the word
        assets: Sig<'a>,
        /// the terms of what speaks against it
        debts: Vec<Sig<'a>>,
        /// the word is a codeword
        is_codeword: Sig<'a>,
        /// k
        message_bits: Sig<'a>,
        /// the threshold plus the bias
        threshold: Sig<'a>,
    }
}

/// Terms whose sum is `value` times `factor`.
fn products<'a>(m: &'a Builder, value: Sig<'a>, factor: u64) -> Vec<Sig<'a>> {
    let product = |at: usize| {
        let digit = value.slice(at, DIGIT_BITS.min(value.width() - at));
        let multiple = |times: u64| Word::from_u64(bits_for(factor as usize) + digit.width(), times * factor);
        m.rom(digit, (0..1 << digit.width()).map(multiple).collect()).shift_up(at)
    };
    (0..value.width()).step_by(DIGIT_BITS).map(product).collect()
}

/// The sum, in as many bits as it can need.
fn total<'a>(terms: &[Sig<'a>]) -> Sig<'a> {
    sum(terms.iter().copied(), bits_for(terms.iter().map(|term| (1 << term.width()) - 1).sum()))
}

/// The verdict on `result`, `cycles` later.
pub fn verdict<'a>(
    m: &'a Builder,
    (k, settings): (usize, Evidence),
    cycles: usize,
    credit: Sig<'a>,
    result: Leaving<'a>,
) -> Verdict<'a> {
    let stage =
        |index: usize, account| if index < cycles { m.stage(&format!("stage{index}"), account) } else { account };
    let sign = m.lit(8, BIAS);
    let mut account = Account {
        assets: credit,
        debts: result.weights,
        is_codeword: result.is_codeword,
        message_bits: result.message_bits.unwrap_or(m.lit(bits_for(k), k)),
        threshold: result.threshold.unwrap_or(m.lit(8, settings.threshold_byte() as u8 as usize)) ^ sign,
    };
    account = stage(0, account);

    account.debts = vec![total(&account.debts)];
    account.assets = total(&[account.assets, sign.shift_up(CREDIT_FRACTION_BITS)]);
    account = stage(1, account);

    let bits_per_unit = (settings.step * LOG2_E * f64::from(1 << STEP_FRACTION_BITS)).ceil() as u64;
    let mut debts = products(m, account.debts[0], bits_per_unit);
    debts.push(account.message_bits.shift_up(STEP_FRACTION_BITS));
    account.debts = vec![total(&debts)];
    account = stage(2, account);

    // The evidence is at most n - k, so it can leave its byte only downwards.
    let assets = account.assets.shift_up(STEP_FRACTION_BITS - CREDIT_FRACTION_BITS);
    let width = assets.width().max(account.debts[0].width()) + 1;
    let balance = (assets.resize(width) - account.debts[0].resize(width)).named("balance");
    account.assets = cat([balance.slice(STEP_FRACTION_BITS, 8), balance.bit(width - 1)]);
    account.debts.clear();
    account = stage(3, account);

    let biased = account.assets.slice(0, 8).gate(account.is_codeword & !account.assets.bit(8)).named("biased");
    Verdict { rejected: account.is_codeword & biased.below(account.threshold), bits: biased ^ sign }
}
