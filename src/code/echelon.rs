//! Row reduction over GF(2).

use crate::base::word::Word;

/// A matrix in reduced row echelon form, without its zero rows.
pub struct Echelon {
    pub rows: Vec<Word>,
    /// The column in which each row alone has a 1.
    pub pivots: Vec<usize>,
    /// The original rows that sum to each row.
    pub recipes: Vec<Word>,
}

impl Echelon {
    /// Reduces `rows`, trying the columns as pivots in the given order.
    pub fn new(rows: &[Word], columns: impl Iterator<Item = usize>) -> Self {
        let unit = |i: usize| (0..rows.len()).map(|j| i == j).collect();
        let mut work: Vec<(Word, Word)> = rows.iter().enumerate().map(|(i, row)| (row.clone(), unit(i))).collect();
        let mut pivots = vec![];
        for column in columns {
            let rank = pivots.len();
            let Some(found) = (rank..work.len()).find(|&i| work[i].0.get(column)) else { continue };
            work.swap(rank, found);
            let pivot = work[rank].clone();
            for (_, (row, recipe)) in work.iter_mut().enumerate().filter(|(i, (row, _))| *i != rank && row.get(column))
            {
                *row ^= &pivot.0;
                *recipe ^= &pivot.1;
            }
            pivots.push(column);
        }
        let (rows, recipes) = work.into_iter().take(pivots.len()).unzip();
        Self { rows, pivots, recipes }
    }

    /// The rows that do not depend on earlier ones.
    pub fn independent(rows: &[Word]) -> Vec<&Word> {
        let mut basis: Vec<(usize, Word)> = vec![];
        let mut adds_rank = |row: &&Word| {
            let mut rest = Word::clone(row);
            for (lead, earlier) in &basis {
                if rest.get(*lead) {
                    rest ^= earlier;
                }
            }
            let lead = rest.ones().next();
            lead.map(|lead| basis.push((lead, rest))).is_some()
        };
        rows.iter().filter(|row| adds_rank(row)).collect()
    }

    /// A basis of the vectors orthogonal to every row: one for each non-pivot column, in order.
    pub fn null_space(&self) -> Vec<Word> {
        let n = self.rows[0].len();
        let vector = |free: usize| {
            let mut vector = Word::zeros(n);
            vector.flip(free);
            self.rows.iter().zip(&self.pivots).filter(|(row, _)| row.get(free)).for_each(|(_, &j)| vector.flip(j));
            vector
        };
        (0..n).filter(|j| !self.pivots.contains(j)).map(vector).collect()
    }
}
