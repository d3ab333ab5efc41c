//! BCH and Hamming codes: whole, shortened and extended. Each gives the rows of H, with the message first.

use super::MAX_CHECKS;
use super::construct::{self, checks};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};

/// The primitive polynomial behind GF(2^m), for m = 2 to 10: the one with the lowest value.
const PRIMITIVE: [usize; 9] = [0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409];

pub fn field_polynomial(m: usize) -> usize {
    PRIMITIVE[m - 2]
}

/// The generator polynomials of the narrow-sense BCH codes of length 2^m - 1, up to the check limit. Each is
/// its degree and its other terms.
fn generators(m: usize, field: Option<u64>) -> Result<Vec<(usize, u128)>> {
    let (n, field) = ((1 << m) - 1, field.unwrap_or(field_polynomial(m) as u64));
    let times_alpha = |x: usize| (x << 1).min(x << 1 ^ field as usize);
    let order = std::iter::successors(Some(2), |&x| Some(times_alpha(x))).take(n).position(|x| x == 1);
    ensure!(order == Some(n - 1), "the field polynomial {field:#x} is not primitive");
    let times_power = |x: usize, power: usize| (0..power).fold(x, |x, _| times_alpha(x));
    let (mut product, mut is_root, mut generators) = (vec![1], vec![false; n], vec![]);
    for first in 1..n {
        let mut power = first;
        while !std::mem::replace(&mut is_root[power], true) {
            let scaled: Vec<usize> = product.iter().map(|&c| times_power(c, power)).collect();
            product.insert(0, 0);
            product.iter_mut().zip(scaled).for_each(|(c, s)| *c ^= s);
            power = 2 * power % n;
        }
        if product.len() > MAX_CHECKS + 1 {
            break;
        }
        generators.push((product.len() - 1, product.iter().rev().skip(1).fold(0, |bits, &c| bits << 1 | c as u128)));
    }
    generators.dedup();
    Ok(generators)
}

/// The m of the smallest GF(2^m) that has a code of this length.
fn smallest_field(length: usize) -> usize {
    (length + 1).next_power_of_two().ilog2().max(2) as usize
}

/// A code that is built as a BCH code is, and the m of its field.
pub struct Bch {
    pub rows: Vec<Word>,
    pub m: usize,
}

/// The BCH code whose length is `n`, or with `extended` the one that a parity bit lengthens to `n`. A length
/// below 2^m - 1 drops the first message bits.
pub fn bch(n: usize, k: usize, extended: bool, field: Option<u64>) -> Result<Bch> {
    checks(n, k)?;
    let length = n - usize::from(extended);
    let (least, most) = (smallest_field(length), PRIMITIVE.len() + 1);
    let hint =
        if n.is_power_of_two() && !extended { format!("; the extended codes are ebch:{n},K") } else { String::new() };
    ensure!(least <= most, "n = {n} needs a field larger than GF(2^{most}){hint}");
    let m = field.map_or(least, |field| field.max(1).ilog2() as usize);
    ensure!(
        (least..=most).contains(&m),
        "the field polynomial {:#x} does not have degree {least}, or another up to {most}: give it with its top term",
        field.unwrap_or_default()
    );
    let generators = generators(m, field)?;
    let dimension = |&(degree, _): &(usize, u128)| length.checked_sub(degree).filter(|&k| k > 0);
    let &(degree, rest) = generators.iter().find(|generator| dimension(generator) == Some(k)).with_context(|| {
        let known = generators.iter().filter_map(dimension).filter(|k| n - k <= MAX_CHECKS);
        format!("no such code has k = {k}: at n = {n}, k is one of {:?}{hint}", known.collect::<Vec<_>>())
    })?;
    let rows = construct::cyclic(length, degree, rest);
    Ok(Bch { rows: if extended { construct::extended(&rows) } else { rows }, m })
}

/// The Hamming code with these sizes. With one check more than it needs, it is the extended one, of distance 4.
pub fn hamming(n: usize, k: usize, field: Option<u64>) -> Result<Bch> {
    let checks = checks(n, k)?;
    let [plain, extended] =
        [n, n - 1].map(|length| field.map_or(smallest_field(length), |field| field.max(1).ilog2() as usize));
    if checks == extended + 1 {
        return bch(n, k, true, field);
    }
    ensure!(
        plain != extended + 1,
        "a Hamming code of length {n} is an extended one, and has {plain} checks: hamming:{n},{}",
        n.saturating_sub(plain)
    );
    // A field that is too small has its own error.
    ensure!(
        checks == plain || plain < smallest_field(n),
        "a Hamming code of length {n} has {plain} checks, or {} if it is extended, as in 7,4, 255,247 or 72,64",
        extended + 1
    );
    bch(n, k, false, field)
}
