//! What `--offset` accepts: a word as bits or in hexadecimal, its last bits alone, or a file that holds one.

use super::messages::read_offset_rows;
use super::{check_offset, hexadecimal};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Says that the value is a number whose lowest bit is the last position.
const LAST: &str = "last:";

/// Bits past `n` only fill up the last digit or byte.
fn whole_word(digits: &str, n: usize) -> Result<Word> {
    let bits = hexadecimal::bits(digits)?;
    let advice =
        hexadecimal::last(&bits, n).map(|_| format!("; if these are the last bits, give --offset {LAST}0x{digits}"));
    let advice = advice.unwrap_or_default();
    let (found, wanted) = (bits.len() / 4, n.div_ceil(4));
    ensure!(
        (n..=n.next_multiple_of(8)).contains(&bits.len()),
        "it has {found} digits, but n = {n} takes {wanted}{advice}"
    );
    let word = hexadecimal::first(&bits, n).with_context(|| {
        format!("it has a 1 past n = {n}: position 0 is the highest bit of the first digit{advice}")
    })?;
    // With this many leading zeros, it looks like a number that was padded on the left.
    ensure!(
        bits.len() == n || advice.is_empty() || word.ones().next().is_none_or(|first| first < 12.min(n / 2).max(4)),
        "it would start at position 0, and lose its last {} bits{advice}; if that is meant, give --offset {word}",
        bits.len() - n
    );
    Ok(word)
}

/// A word that is added to the packets of every length of a range.
pub struct Offset {
    /// That of the longest.
    pub word: Word,
    /// It ends each packet. Otherwise it is cut to each length, as whitening is.
    pub is_last: bool,
}

impl Offset {
    pub fn read(text: &str, longest: usize, warnings: &mut Vec<String>) -> Result<Self> {
        let word = read(text, longest, warnings)?;
        check_offset(&word, longest)?;
        Ok(Self { word, is_last: text.starts_with(LAST) })
    }

    pub fn for_length(&self, n: usize) -> Result<Word> {
        let first = if self.is_last { self.word.len() - n } else { 0 };
        ensure!(self.word.ones().next().is_none_or(|one| one >= first), "it has more than n = {n} bits");
        Ok(self.word.slice(first, n))
    }
}

fn read(text: &str, n: usize, warnings: &mut Vec<String>) -> Result<Word> {
    if !Path::new(text).exists() {
        if let Some(tail) = text.strip_prefix(LAST) {
            let bits = hexadecimal::digits(tail).map_or_else(|| tail.parse(), hexadecimal::bits)?;
            ensure!(!bits.is_empty(), "it has no digit");
            return hexadecimal::last(&bits, n).with_context(|| format!("it has more than n = {n} bits"));
        }
        let Some(digits) = hexadecimal::digits(text) else {
            let bits: Word = text.parse().context("no such file, and it is neither bits nor hexadecimal after 0x")?;
            let count = bits.len();
            ensure!(
                count >= n,
                "the offset has {count} bits, but the code has n = {n}; if these are the last bits, give --offset {LAST}{text}"
            );
            return Ok(bits);
        };
        return whole_word(digits, n);
    }
    // One row of n bits, or one bit on each line, as MATLAB and NumPy save a vector.
    let rows = |length: usize| -> Result<(Word, Vec<String>)> {
        let mut bits = vec![];
        let read = read_offset_rows(Path::new(text), length, |row| {
            bits.extend(row.iter());
            ensure!(bits.len() <= n, "the file holds more than one word of n = {n} bits");
            Ok(())
        });
        read.map(|found| (bits.into_iter().collect(), found))
    };
    let (word, found) = rows(n).or_else(|error| rows(1).map_err(|_| error))?;
    warnings.extend(found.into_iter().map(|warning| format!("{text}: {warning}")));
    Ok(word)
}
