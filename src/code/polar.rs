//! Polar and Reed-Muller codes: choices among the rows of a Kronecker power of [[1, 0], [1, 1]].

use super::construct::{self, checks};
use super::{Code, combine};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};

/// The 1,024 rows from the least reliable up: 3GPP TS 38.212, table 5.3.1.2-1.
const SEQUENCE: &str = include_str!("polar_sequence.txt");

/// Row `i` of the transform of length `n`, with no bit reversal.
fn row(n: usize, i: usize) -> Word {
    (0..n).map(|j| j & !i == 0).collect()
}

fn check_sizes(n: usize, k: usize) -> Result<()> {
    checks(n, k)?;
    ensure!(n.is_power_of_two(), "n = {n} is not a power of two");
    Ok(())
}

/// The `k` message bits and then their CRC select the most reliable of the rows that `is_usable`, in the order of the rows.
pub fn generator(n: usize, k: usize, crc: Option<u128>, is_usable: impl Fn(usize) -> bool) -> Result<Vec<Word>> {
    let carried = k + crc.map_or(0, |polynomial| polynomial.max(1).ilog2() as usize);
    ensure!(carried <= n, "k = {k} and its CRC make {carried} bits, which is more than n = {n}");
    let by_reliability = SEQUENCE.split_whitespace().rev().map(|index| index.parse().expect("the sequence is numbers"));
    let mut chosen: Vec<usize> = by_reliability.filter(|&i| i < n && is_usable(i)).take(carried).collect();
    chosen.sort_unstable();
    let rows: Vec<Word> = chosen.into_iter().map(|i| row(n, i)).collect();
    let Some(polynomial) = crc else { return Ok(rows) };
    let outer = Code::from_parity_check(&construct::crc(carried, polynomial)?)?;
    Ok(outer.generator().iter().map(|word| combine(&rows, word)).collect())
}

pub fn polar(n: usize, k: usize, crc: Option<u128>) -> Result<Code> {
    check_sizes(n, k)?;
    let code = Code::from_generator(&generator(n, k, crc, |_| true)?)?;
    Ok(Code { crc_bits: crc.map_or(0, |polynomial| polynomial.ilog2() as usize), ..code })
}

/// 5G uses its 6-bit CRC for 12 to 19 message bits, and always with three more bits: 3GPP TS 38.212, section 6.3.1.3.1.
pub fn parity_check_warning(code: &Code, has_crc6: bool) -> Option<String> {
    (has_crc6 && (12..=19).contains(&code.k())).then(|| {
        format!(
            "polar:{},{},crc6 is not 5G's code: at this size 5G adds three parity-check bits, so for its words \
             give their generator matrix, with --generator",
            code.n(),
            code.k()
        )
    })
}

/// The rows of H of the Reed-Muller code with these sizes. They generate its dual, which is one too.
pub fn reed_muller(n: usize, k: usize) -> Result<Vec<Word>> {
    check_sizes(n, k)?;
    let m = n.ilog2();
    let of_order = |order: u32| (0..n).filter(move |i| i.count_ones() + order >= m);
    let dimensions: Vec<usize> = (0..m).map(|order| of_order(order).count()).collect();
    let order = dimensions.iter().position(|&dimension| dimension == k);
    let order = order.with_context(|| format!("no such code has k = {k}: at n = {n}, k is one of {dimensions:?}"))?;
    Ok(of_order(m - 1 - order as u32).map(|i| row(n, i)).collect())
}
