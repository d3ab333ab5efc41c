//! Random and cyclic codes. Each gives the rows of H, with the message first.

use super::{MAX_CHECKS, MAX_N};
use crate::base::word::{Word, low_mask};
use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub fn checks(n: usize, k: usize) -> Result<usize> {
    ensure!(n <= MAX_N, "n = {n} is past the limit of {MAX_N}");
    ensure!(k >= 1 && k < n, "k = {k} must be at least 1 and less than n = {n}");
    ensure!(n - k <= MAX_CHECKS, "n - k = {} is past the limit of {MAX_CHECKS}", n - k);
    Ok(n - k)
}

/// Row 0 takes each column's highest bit, so that H ends in the identity.
fn rows(columns: &[u64], checks: usize) -> Vec<Word> {
    (0..checks).rev().map(|bit| columns.iter().map(|column| column >> bit & 1 == 1).collect()).collect()
}

/// A systematic random code. No column is zero, and none repeats while unused ones remain.
pub fn random(n: usize, k: usize, seed: u64) -> Result<Vec<Word>> {
    let checks = checks(n, k)?;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut columns: Vec<u64> = (0..checks).map(|bit| 1 << bit).collect();
    while columns.len() < n {
        let column = rng.next_u64() & low_mask(checks);
        if column != 0 && (columns.len() as u64 >= low_mask(checks) || !columns.contains(&column)) {
            columns.push(column);
        }
    }
    columns.reverse();
    Ok(rows(&columns, checks))
}

/// `rest` times x, modulo `polynomial`.
pub fn times_x(rest: u128, polynomial: u128) -> u128 {
    if rest >> (polynomial.ilog2() - 1) == 1 { rest << 1 ^ polynomial } else { rest << 1 }
}

/// The multiples of `polynomial` of length n, highest degree first.
pub fn crc(n: usize, polynomial: u128) -> Result<Vec<Word>> {
    ensure!(
        polynomial > 1 && polynomial & 1 == 1,
        "{polynomial:#x} lacks an end term: crc: takes the whole polynomial, and crc-koopman: and crc-normal: the short forms"
    );
    let degree = polynomial.ilog2() as usize;
    ensure!(degree < n, "a polynomial of degree {degree} leaves no message bit at n = {n}");
    checks(n, n - degree)?;
    let mut columns: Vec<u64> = std::iter::successors(Some(1), |&rest| Some(times_x(rest, polynomial)))
        .take(n)
        .map(|rest| rest as u64)
        .collect();
    columns.reverse();
    Ok(rows(&columns, degree))
}

/// The same code with a parity bit at the end.
pub fn extended(rows: &[Word]) -> Vec<Word> {
    let longer = rows.iter().map(|row| row.iter().chain([false]).collect());
    longer.chain([vec![true; rows[0].len() + 1].into_iter().collect()]).collect()
}

/// The Golay code, or with `n` = 24 its extension.
pub fn golay(n: usize, k: usize) -> Result<Vec<Word>> {
    const GENERATOR: u128 = 0xc75;
    ensure!(matches!((n, k), (23 | 24, 12)), "the Golay codes are golay:23,12 and golay:24,12");
    crc(23, GENERATOR).map(|rows| if n == 24 { extended(&rows) } else { rows })
}
