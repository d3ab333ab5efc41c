//! Random and cyclic codes. Each gives the rows of H, with the message first.

use super::{Crc, MAX_CHECKS, MAX_N};
use crate::base::word::Word;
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
fn rows(columns: &[u128], checks: usize) -> Vec<Word> {
    (0..checks).rev().map(|bit| columns.iter().map(|column| column >> bit & 1 == 1).collect()).collect()
}

/// A systematic random code. No column is zero, and none repeats while unused ones remain.
pub fn random(n: usize, k: usize, seed: u64) -> Result<Vec<Word>> {
    let checks = checks(n, k)?;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut columns: Vec<u128> = (0..checks).map(|bit| 1 << bit).collect();
    let mask = u128::MAX >> (128 - checks);
    while columns.len() < n {
        let column = (0..checks).step_by(64).fold(0, |bits, at| bits | u128::from(rng.next_u64()) << at) & mask;
        if column != 0 && (columns.len() as u128 >= mask || !columns.contains(&column)) {
            columns.push(column);
        }
    }
    columns.reverse();
    Ok(rows(&columns, checks))
}

/// The multiples of `polynomial` of length n, highest degree first.
pub fn crc(n: usize, polynomial: u128) -> Result<Vec<Word>> {
    ensure!(n <= MAX_N, "n = {n} is past the limit of {MAX_N}");
    Ok(Crc::of_polynomial(polynomial)?.codes(n..=n)?[0].parity_check())
}

/// The same for a polynomial of this `degree`, which may be more than a CRC's. It is given without its top term.
pub fn cyclic(n: usize, degree: usize, rest: u128) -> Vec<Word> {
    let times_x = |power: &u128| Some(((power ^ power & 1 << (degree - 1)) << 1) ^ ((power >> (degree - 1)) * rest));
    let mut powers = Vec::from_iter(std::iter::successors(Some(1), times_x).take(n));
    powers.reverse();
    rows(&powers, degree)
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
