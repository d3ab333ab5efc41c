//! Punctures, shortens, repeats and reorders the positions of a code.
//!
//! All but the repeats and the filler bits only give another code, so they cost a decoder nothing. A punctured position
//! takes a check with it, and a shortened one a message bit.

use super::member::{Member, SentBit};
use super::positions::Item;
use super::{Code, MAX_N, NARROW_CHECKS, check_offset};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

/// A code by its generator matrix, which may still be past the limits.
pub struct Draft {
    pub rows: Vec<Word>,
    pub offset: Word,
    /// For each column: a number that only the copies of one position share.
    pub origins: Vec<usize>,
    pub crc_bits: usize,
    pub is_lowest_first: bool,
    pub warnings: Vec<String>,
    pub note: Option<String>,
}

/// What a construction or a file gives.
pub enum Source {
    Code(Code),
    /// It has repeats, or too many checks as it stands.
    Draft(Draft),
}

impl Source {
    pub fn n(&self) -> usize {
        match self {
            Self::Code(code) => code.n(),
            Self::Draft(draft) => draft.n(),
        }
    }

    pub fn warnings(&mut self) -> &mut Vec<String> {
        match self {
            Self::Code(code) => &mut code.warnings,
            Self::Draft(draft) => &mut draft.warnings,
        }
    }

    pub fn with_offset(self, offset: &Word) -> Result<Self> {
        match self {
            Self::Code(code) => code.with_offset(offset).map(Self::Code),
            Self::Draft(mut draft) => {
                check_offset(offset, draft.n())?;
                draft.offset ^= offset;
                Ok(Self::Draft(draft))
            }
        }
    }
}

impl Draft {
    /// `rows` must not be empty.
    pub fn new(rows: Vec<Word>) -> Self {
        let n = rows[0].len();
        Self {
            rows,
            offset: Word::zeros(n),
            origins: (0..n).collect(),
            crc_bits: 0,
            is_lowest_first: false,
            warnings: vec![],
            note: None,
        }
    }

    pub fn of(code: Code) -> Self {
        let rows = code.generator();
        Self {
            offset: code.offset,
            crc_bits: code.crc_bits,
            is_lowest_first: code.is_lowest_first,
            warnings: code.warnings,
            note: code.note,
            ..Self::new(rows)
        }
    }

    pub fn n(&self) -> usize {
        self.offset.len()
    }

    /// Keeps the words that have a 0 at `position`, apart from the offset. The last message bit that reaches it goes.
    pub fn shorten(&mut self, position: usize) -> Result<()> {
        let Some(last) = self.rows.iter().rposition(|row| row.get(position)) else { return Ok(()) };
        let dropped = self.rows.remove(last);
        self.rows.iter_mut().filter(|row| row.get(position)).for_each(|row| *row ^= &dropped);
        ensure!(!self.rows.is_empty(), "no message bit is left");
        Ok(())
    }

    /// The first column of each class, in the order of `items`, and what each item carries.
    fn classes<K: Eq + std::hash::Hash>(
        &self,
        items: &[Item],
        class: impl Fn(usize) -> K,
    ) -> (Vec<usize>, Vec<SentBit>) {
        let (mut firsts, mut places) = (vec![], HashMap::new());
        let sent = items.iter().map(|&item| match item {
            Item::Filler(value) => SentBit { position: None, flipped: value },
            Item::Position(j) => {
                let place = *places.entry(class(j)).or_insert_with(|| {
                    firsts.push(j);
                    firsts.len() - 1
                });
                SentBit { position: Some(place), flipped: self.offset.get(j) ^ self.offset.get(firsts[place]) }
            }
        });
        let sent = sent.collect();
        (firsts, sent)
    }

    /// The code whose frames carry `items`. If that would have more checks than every core takes, equal columns count as repeats too.
    pub fn send(self, items: &[Item]) -> Result<Member> {
        ensure!(items.len() <= MAX_N, "{} sent bits are past the limit of {MAX_N}", items.len());
        let (mut columns, mut sent) = self.classes(items, |j| self.origins[j]);
        let unmerged = columns.len();
        if unmerged > self.rows.len() + NARROW_CHECKS {
            (columns, sent) = self.classes(items, |j| Vec::from_iter(self.rows.iter().map(|row| row.get(j))));
        }
        ensure!(!columns.is_empty(), "no position is sent");
        let narrowed = |word: &Word| columns.iter().map(|&j| word.get(j)).collect::<Word>();
        let code = Code::from_generator(&Vec::from_iter(self.rows.iter().map(narrowed)));
        let code = match columns.len() {
            n if n == self.n() => code?,
            n if n == unmerged => code.with_context(|| format!("with the {n} different positions that are sent"))?,
            n => code.with_context(|| format!("with the {n} positions that are left once equal columns are summed"))?,
        };
        let code = code.with_offset(&narrowed(&self.offset))?;
        let Self { crc_bits, is_lowest_first, warnings, note, .. } = self;
        Member::new(Code { crc_bits, is_lowest_first, warnings, note, ..code }, sent)
    }
}
