//! Codes that are given by the columns of H. Making one takes time in proportion to its length, or less.

use super::shared::Shared;
use super::syndrome::SyndromeTable;
use super::{Code, MAX_N};
use crate::base::rows::Rows;
use crate::base::word::Word;

/// The parity positions from the last one down, and for each row a mask of those whose flips change its check alone.
///
/// Parity goes as far right as it can, so that the message comes first where it can.
fn repairing_positions(columns: &[u128], checks: usize) -> (Vec<usize>, Vec<u128>) {
    // Each vector is the only one with its row, and has the mask of the positions that sum to it.
    let (mut positions, mut basis) = (vec![], Vec::<(u32, u128, u128)>::new());
    for (position, &column) in columns.iter().enumerate().rev() {
        let reduce = |(rest, mask): (u128, u128), &(row, vector, recipe): &(u32, u128, u128)| match rest >> row & 1 {
            1 => (rest ^ vector, mask ^ recipe),
            _ => (rest, mask),
        };
        let (rest, mask) = basis.iter().fold((column, 1 << positions.len()), reduce);
        let Some(row) = rest.checked_ilog2() else { continue };
        for (_, vector, recipe) in &mut basis {
            (*vector, *recipe) = reduce((*vector, *recipe), &(row, rest, mask));
        }
        basis.push((row, rest, mask));
        positions.push(position);
        if positions.len() == checks {
            basis.sort_unstable();
            return (positions, basis.into_iter().map(|(_, _, recipe)| recipe).collect());
        }
    }
    unreachable!("the rows are independent")
}

impl Code {
    /// The linear code with these `columns`, whose rows must be independent. It has no table of syndromes.
    pub(super) fn of_columns(columns: Shared<u128>, checks: usize) -> Self {
        let (n, (parity, recipes)) = (columns.len(), repairing_positions(&columns, checks));
        let first = parity[checks - 1];
        let repair = |recipe: u128| {
            let mut word = Word::zeros(n - first);
            recipe.each().for_each(|i| word.flip(parity[i] - first));
            word
        };
        Self {
            columns,
            syndromes: None,
            repairs: recipes.into_iter().map(repair).collect(),
            message_positions: (0..first).chain((first..n).filter(|j| !parity.contains(j))).collect(),
            scramble: None,
            offset: Word::zeros(n),
            offset_syndrome: 0,
            crc_bits: 0,
            crc: None,
            is_lowest_first: false,
            options: "--code <a matrix given through the library>".into(),
            warnings: vec![],
            note: None,
        }
    }

    /// The same code with a table that finds its syndromes sooner. A long packet's would not stay in a cache.
    pub(super) fn tabulated(self) -> Self {
        Self { syndromes: (!self.is_long()).then(|| SyndromeTable::new(&self.columns, self.checks()).into()), ..self }
    }

    /// The coset of the words for which H gives `syndrome`, with an offset that has only parity positions.
    pub(super) fn coset(mut self, syndrome: u128) -> Self {
        let mut offset = Word::zeros(self.n());
        self.flip_parity(&mut offset, syndrome);
        (self.offset, self.offset_syndrome) = (offset, syndrome);
        self
    }

    /// As many positions as a core takes, in ascending order: the parity, and the others with the least `key`.
    pub(crate) fn weakest_positions(&self, key: impl Fn(usize) -> u32) -> Vec<usize> {
        let mut keys = Vec::from_iter(self.message_positions.iter().map(|&j| u64::from(key(j)) << 32 | j as u64));
        let mut is_kept = Word::zeros(self.n());
        is_kept.fill_with(|_| u64::MAX);
        if self.is_long() {
            let (_, last, others) = keys.select_nth_unstable(MAX_N - self.checks());
            others.iter().chain([&*last]).for_each(|&key| is_kept.flip(key as u32 as usize));
        }
        is_kept.ones().collect()
    }

    /// What the codewords have at these `positions`, of those that equal `word` in all others. The parity must be among them.
    pub(crate) fn part(&self, positions: &[usize], word: &Word) -> Self {
        let own = positions.iter().filter(|&&j| word.get(j)).fold(0, |sum, &j| sum ^ self.columns[j]);
        let part = Self::of_columns(positions.iter().map(|&j| self.columns[j]).collect(), self.checks());
        part.coset(self.syndrome(word) ^ own)
    }

    /// The linear code of the last `n` positions, for a code whose parity is at its end.
    pub(super) fn tail(&self, n: usize) -> Self {
        Self {
            columns: self.columns.part(self.n() - n..self.n()),
            syndromes: None,
            message_positions: self.message_positions.part(0..n - self.checks()),
            offset: Word::zeros(n),
            offset_syndrome: 0,
            ..self.clone()
        }
    }
}
