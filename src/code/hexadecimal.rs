//! Bits in hexadecimal, with position 0 as the highest bit of the first digit.

use crate::base::word::Word;
use crate::files::{Array, Row};
use anyhow::{Context, Result, bail, ensure};

/// What follows `0x`, if the text starts so.
pub fn digits(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

/// Four bits for each digit.
pub fn bits(digits: &str) -> Result<Word> {
    let value = |digit: char| digit.to_digit(16).with_context(|| format!("{digit:?} is not a hexadecimal digit"));
    let values = digits.chars().filter(|&digit| digit != '_').map(value).collect::<Result<Vec<u32>>>()?;
    Ok(values.iter().flat_map(|value| (0..4).rev().map(move |bit| value >> bit & 1 == 1)).collect())
}

/// The `n` bits that end as `bits` do, with zeros before them if need be. `None` if that would drop a 1.
pub fn last(bits: &Word, n: usize) -> Option<Word> {
    let at = |j: usize| (j + bits.len()).checked_sub(n).is_some_and(|index| bits.get(index));
    bits.ones().all(|j| j + n >= bits.len()).then(|| (0..n).map(at).collect())
}

/// The first `n` bits, if there are that many and only zeros follow.
pub fn first(bits: &Word, n: usize) -> Option<Word> {
    (bits.len() >= n && bits.ones().all(|j| j < n)).then(|| bits.slice(0, n))
}

fn row_bits(row: &Row) -> Result<Word> {
    let field = |(i, text): (usize, &String)| {
        let digits = digits(text).with_context(|| format!("{text:?} lacks the 0x of the first field"));
        digits.and_then(bits).with_context(|| row.place(i))
    };
    let parts = row.fields.iter().enumerate().map(field).collect::<Result<Vec<Word>>>()?;
    let line = row.line;
    ensure!(parts.iter().all(|part| part.len() == parts[0].len()), "line {line}: its numbers differ in their digits");
    ensure!(!parts[0].is_empty(), "line {line}: no digit follows the 0x");
    Ok(parts.iter().flat_map(Word::iter).collect())
}

/// The matrix of such rows. With a `length`, the spare bits are on whichever side has only zeros.
pub fn matrix(rows: &[Row], length: Option<usize>) -> Result<Array> {
    let words = rows.iter().map(row_bits).collect::<Result<Vec<Word>>>()?;
    let (width, is_even) = (words[0].len(), words.iter().all(|word| word.len() == words[0].len()));
    let words = match length {
        None => {
            ensure!(is_even, "the rows differ in their digits, as if leading zeros were dropped: give --code-length");
            ensure!(
                [0, width - 1].iter().all(|&j| words.iter().any(|word| word.get(j))),
                "a first or last column is zero, and may be padding: give --code-length, which is {width} if it is not"
            );
            words
        }
        Some(n) => {
            ensure!((1..=super::MAX_N).contains(&n), "--code-length {n} is outside 1 to {}", super::MAX_N);
            let cut = |side: fn(&Word, usize) -> Option<Word>| {
                words.iter().map(|word| side(word, n)).collect::<Option<Vec<_>>>()
            };
            match (cut(first).filter(|_| is_even), cut(last)) {
                (Some(front), Some(back)) if front != back => {
                    bail!("the rows start and end with zeros, so either may be the padding: write them as bits")
                }
                (front, back) => front.or(back).with_context(|| format!("the rows have more than {n} bits"))?,
            }
        }
    };
    Ok(Array::from_rows(words[0].len(), words.iter().flat_map(Word::iter).map(f64::from).collect()))
}
