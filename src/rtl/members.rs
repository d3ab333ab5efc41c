//! The tables through which a design for a set of codes looks up what differs from word to word.
//!
//! A word carries the number of its *member*: its code at its length.

use crate::base::word::Word;
use crate::code::{CodeSet, Member};
use crate::hdl::{Builder, Sig, bits_for, cat, index_bits};

/// The entry at `address`, in `width` bits. A table whose entries are all equal is no logic at all.
pub fn table<'a>(
    m: &'a Builder,
    address: Sig<'a>,
    width: usize,
    entries: impl Iterator<Item = impl Into<u128>>,
) -> Sig<'a> {
    let mut words: Vec<Word> = entries.map(|entry| Word::from_u128(width, entry.into())).collect();
    if words.iter().all(|word| *word == words[0]) {
        words.truncate(1);
    }
    m.rom(address, words)
}

/// The bits of a member's number. A design with one member has none.
pub fn member_bits(codes: &CodeSet) -> Option<usize> {
    (codes.members().len() > 1).then(|| index_bits(codes.members().len()))
}

/// The `value` of the member with this `number`, in as many bits as the largest needs.
pub fn value_of<'a>(
    m: &'a Builder,
    codes: &CodeSet,
    number: Option<Sig<'a>>,
    value: impl Fn(&Member) -> usize,
) -> Sig<'a> {
    let entries = codes.members().iter().map(|member| value(member) as u64);
    table(m, number.unwrap_or(m.lit(1, 0)), bits_for(codes.most(&value)).max(1), entries)
}

/// The parity-check matrices of a set. A code uses the first columns of another's matrix where it can, so the lengths
/// of a CRC share one, and so do codes that differ only in their offset.
pub struct Matrices {
    checks: usize,
    /// By columns, in reduced form. No core's result depends on the form of H.
    columns: Vec<Vec<u128>>,
    /// The number of each code's matrix.
    of_code: Vec<usize>,
}

impl Matrices {
    pub fn new(codes: &CodeSet) -> Self {
        let own: Vec<Vec<u128>> = match codes.as_code() {
            Some(code) => vec![code.columns().into()],
            None => (0..codes.count()).map(|index| codes.longest_of(index).code.reduced_columns()).collect(),
        };
        let mut columns: Vec<Vec<u128>> = vec![];
        let mut place = |own: &Vec<u128>| {
            let known = columns.iter().position(|known| known.starts_with(own) || own.starts_with(known));
            match known {
                Some(known) if columns[known].len() < own.len() => columns[known].clone_from(own),
                Some(_) => {}
                None => columns.push(own.clone()),
            }
            known.unwrap_or(columns.len() - 1)
        };
        let of_code = own.iter().map(&mut place).collect();
        Self { checks: codes.most(|member| member.code.checks()), columns, of_code }
    }

    /// Each matrix by its columns.
    pub fn all(&self) -> &[Vec<u128>] {
        &self.columns
    }

    /// Which of those `member` has.
    pub fn number(&self, member: &Member) -> usize {
        self.of_code[member.index]
    }

    /// The column of code `index` at `position`. Past its length, that is of no use.
    pub fn column(&self, index: usize, position: usize) -> u128 {
        self.columns[self.of_code[index]].get(position).copied().unwrap_or(0)
    }

    /// H times any word of `member`.
    pub fn offset_syndrome(&self, member: &Member) -> u128 {
        member
            .code
            .offset()
            .iter()
            .flat_map(|offset| offset.ones())
            .fold(0, |sum, j| sum ^ self.column(member.index, j))
    }

    /// The same as [`Self::column`] in hardware, for the `member` with that number.
    pub fn look_up<'a>(
        &self,
        m: &'a Builder,
        (codes, member): (&CodeSet, Option<Sig<'a>>),
        position: Sig<'a>,
    ) -> Sig<'a> {
        let word = |&column: &u128| Word::from_u128(self.checks, column);
        if let [only] = &self.columns[..] {
            return m.rom(position, only.iter().map(word).collect());
        }
        let matrix = value_of(m, codes, member, |member| self.number(member)).named("matrix");
        let padded = self
            .columns
            .iter()
            .flat_map(|columns| columns.iter().chain([0].iter().cycle()).take(1 << position.width()));
        m.rom(cat([position, matrix]), padded.map(word).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::CodeSpec;

    fn matrices(specs: &[(&str, Option<&str>)]) -> Vec<usize> {
        let load = |&(code, offset): &(&str, Option<&str>)| {
            CodeSpec { offset: offset.map(String::from), ..CodeSpec::new(code) }.load_set().unwrap()
        };
        Matrices::new(&CodeSet::join(&Vec::from_iter(specs.iter().map(load))).unwrap()).of_code
    }

    #[test]
    fn offsets_and_the_lengths_of_a_crc_share_a_matrix() {
        assert_eq!(
            matrices(&[("crc:26,0x5b9", Some("last:0xfc")), ("bch:31,21", None), ("crc:26,0x5b9", None)]),
            [0, 1, 0]
        );
        assert_eq!(matrices(&[("crc:56,0x1fff409", None), ("crc:32..112,0x1fff409", None)]), [0, 0]);
        assert_eq!(matrices(&[("crc:56,0x1fff409", None), ("crc:56,CRC-24/BLE", None)]), [0, 1]);
    }
}
