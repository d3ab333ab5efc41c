//! A systolic Gaussian eliminator: one column enters per cycle, and H is never rewritten.
//!
//! Row d keeps the first column that reaches it with bit d set, and clears that bit in every later
//! one. The cleared bit is then reused to record that this pivot took part. So a vector holds
//! pivots below its row and what is left of the column above, and a column that passes every row
//! leaves as the set of pivots that sum to it. Optionally, the syndrome follows each column down a second
//! path, which doubles the logic and solves it as early as the pivots allow.

use super::ranker::Rank;
use crate::base::word::Word;
use crate::hdl::{Builder, Ports, Sig, index_bits, ports};

const ROWS_PER_STAGE: usize = 6;
/// The first stage has this many rows fewer, since its column may come from a slow block RAM.
const HEAD_START: usize = 2;

/// The registers that a column passes on its way through this many rows.
fn latency(checks: usize) -> usize {
    (HEAD_START + checks).div_ceil(ROWS_PER_STAGE)
}

/// Whether a pivot leaves with the number of the row that has kept it.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    Reported,
    Unreported,
    /// It does, and that is all that is kept of its magnitude and its position. A word may follow the last one closely,
    /// since its start restarts one stage after the other.
    Streamed,
}

ports! {
    /// A position after the elimination.
    pub struct Entry<'a> {
        /// the pivots that sum to its column
        pivots: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// its position
        position: Sig<'a>,
    }
}

ports! {
    /// The end of the syndrome's path.
    pub struct Solved<'a> {
        /// the pivots so far can make the syndrome
        spanned: Sig<'a>,
        /// the pivots that do
        solution: Sig<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// forget the pivots
        start: Sig<'a>,
        /// empty the pipeline; also set with start, unless the rows are streamed
        flush: Sig<'a>,
        /// from the ranker
        rank: Rank<'a>,
        /// of the hard decision
        syndrome: Option<Sig<'a>>,
        /// n - k of the word's code, where that differs from word to word
        checks: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// a rank leaves
        leaves: Sig<'a>,
        /// it is no pivot
        is_dependent: Sig<'a>,
        /// that rank
        entry: Entry<'a>,
        /// the row that has kept it, if it is a pivot
        kept_by: Option<Sig<'a>>,
        /// the syndrome
        solved: Option<Solved<'a>>,
        /// start has passed every stage, where the rows are streamed
        restarts: Option<Sig<'a>>,
        /// the magnitude of a row's pivot
        pivot_magnitudes: Vec<Sig<'a>>,
        /// the position of a row's pivot
        pivot_positions: Vec<Sig<'a>>,
    }
}

ports! {
    /// What a stage hands on.
    struct Passing<'a> {
        /// a rank
        leaves: Sig<'a>,
        /// it is no pivot so far
        is_dependent: Sig<'a>,
        /// that rank
        entry: Entry<'a>,
        /// the row that has kept it
        kept_by: Option<Sig<'a>>,
        /// the syndrome
        solved: Option<Solved<'a>>,
    }
}

/// A word of a set leaves after the stages that its own checks need, and so has the timing of a design for its code alone.
pub fn eliminator<'a>(m: &'a Builder, rows: Rows, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Picks the pivots, and writes the other columns in terms of them.";
    m.part(
        ("eliminator", "eliminator"),
        doc,
        inputs,
        |m, Inputs { mut start, flush, rank, syndrome, checks: own_checks }| {
            let Rank { mut valid, mut position, mut magnitude, mut column } = rank;
            let (checks, mut dependent) = (column.width(), valid);
            let mut solved = syndrome.map(|solution| Solved { spanned: m.lit(1, 1), solution });
            let mut kept_by = (rows != Rows::Unreported).then(|| m.lit(index_bits(checks), 0));

            let (mut pivot_magnitudes, mut pivot_positions, mut exits) = (vec![], vec![], vec![]);
            for row in 0..checks {
                // An empty row copies whatever passes, so that its wide enable comes from a register.
                let arrives = dependent & column.bit(row);
                let filled = m.reg(format!("filled_{row}"), 1).clear(start).when(arrives, m.lit(1, 1));
                let others = !m.constant(Word::from_u128(checks, 1 << row));
                let pivot = m.hold(format!("pivot_{row}"), !filled, column & others);
                if rows != Rows::Streamed {
                    pivot_magnitudes.push(m.hold(format!("magnitude_{row}"), !filled, magnitude));
                    pivot_positions.push(m.hold(format!("position_{row}"), !filled, position));
                }

                kept_by = kept_by.map(|number| number | number.lit(row).gate(arrives & !filled));
                dependent = (dependent & (filled | !column.bit(row))).named(format!("dependent_after_{row}"));
                column = (column ^ pivot.gate(column.bit(row))).named(format!("column_after_{row}"));
                solved = solved.map(|Solved { spanned, solution }| Solved {
                    spanned: spanned & (filled | !solution.bit(row)),
                    solution: (solution ^ pivot.gate(solution.bit(row))).named(format!("syndrome_after_{row}")),
                });

                let stage = latency(row + 1);
                if row + 1 == checks || latency(row + 2) > stage {
                    let name = |what: &str| format!("stage{}_{what}", stage - 1);
                    if rows == Rows::Streamed {
                        start = m.flushed(name("start"), flush, start);
                    }
                    valid = m.flushed(name("valid"), flush, valid);
                    dependent = m.flushed(name("dependent"), flush, dependent);
                    position = m.delay(name("position"), position);
                    magnitude = m.delay(name("magnitude"), magnitude);
                    column = m.delay(name("column"), column);
                    kept_by = kept_by.map(|number| m.delay(name("kept_by"), number));
                    solved = solved.map(|Solved { spanned, solution }| Solved {
                        spanned: m.flushed(name("spanned"), flush, spanned),
                        solution: m.delay(name("syndrome"), solution),
                    });
                    let entry = Entry { pivots: column, magnitude, position };
                    exits.push((
                        row + 1,
                        Passing { leaves: valid, is_dependent: dependent, entry, kept_by, solved: solved.clone() },
                    ));
                }
            }
            let (_, last) = exits.pop().expect("there is a stage");
            let Passing { leaves, is_dependent, entry, kept_by, solved } =
                exits.into_iter().rfold(last, |later, (rows, exit)| {
                    own_checks.iter().fold(later, |later, own| exit.clone().choose(own.exceeds(rows), later))
                });
            let restarts = (rows == Rows::Streamed).then_some(start);
            Outputs { leaves, is_dependent, entry, kept_by, solved, restarts, pivot_magnitudes, pivot_positions }
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::word::{low_mask, set_bits};
    use crate::hdl::bench::{Bench, show};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    fn bench(checks: usize) -> Bench {
        Bench::new(|m| {
            let [start, valid, position, column, syndrome] =
                [("start", 1), ("valid", 1), ("position", 8), ("column", checks), ("syndrome", checks)]
                    .map(|(name, bits)| m.input(name, bits, ""));
            let rank = Rank { valid, position, magnitude: position, column };
            let inputs = Inputs { start, flush: start, rank, syndrome: Some(syndrome), checks: None };
            let outputs = eliminator(m, Rows::Reported, inputs);
            let solved = outputs.solved.unwrap();
            show(m, "leaves", outputs.leaves);
            show(m, "is_dependent", outputs.is_dependent);
            show(m, "left_position", outputs.entry.position);
            show(m, "pivots", outputs.entry.pivots);
            show(m, "kept_by", outputs.kept_by.unwrap());
            show(m, "spanned", solved.spanned);
            show(m, "solution", solved.solution);
            outputs.pivot_positions.iter().enumerate().for_each(|(row, &pivot)| show(m, &format!("pivot{row}"), pivot));
        })
    }

    /// Whether `vector` is a sum of some of `columns`, by plain elimination.
    fn is_spanned(columns: &[u64], vector: u64) -> bool {
        let reduced = |basis: &[u64], vector: u64| basis.iter().fold(vector, |rest, &known| rest.min(rest ^ known));
        let basis = columns.iter().fold(vec![], |basis, &column| [&basis[..], &[reduced(&basis, column)]].concat());
        reduced(&basis, vector) == 0
    }

    /// The sum of the columns that are the pivots of the rows in the output `rows`.
    fn sum_of_pivots(bench: &mut Bench, rows: &str, columns: &[u64]) -> u64 {
        set_bits(bench.get(rows)).fold(0, |sum, row| sum ^ columns[bench.get(&format!("pivot{row}")) as usize])
    }

    #[test]
    fn the_pivots_and_the_sums_of_them_are_those_of_plain_elimination() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for checks in [1, 3, 4, 5, 10, 11, 24, 64] {
            let mut bench = bench(checks);
            for word in 0..4 {
                // Sparse columns are often dependent before the rank is full.
                let mut vector = || (0..=word).fold(low_mask(checks), |bits, _| bits & rng.random::<u64>());
                let (syndrome, columns) = (vector(), Vec::from_iter((0..checks + 8).map(|_| vector())));
                bench.set("valid", 0).set("start", 1).tick();
                bench.set("start", 0).set("syndrome", syndrome);

                for cycle in 0..columns.len() + latency(checks) {
                    let column = columns.get(cycle);
                    bench
                        .set("valid", column.is_some().into())
                        .set("position", cycle as u64)
                        .set("column", *column.unwrap_or(&0));
                    assert_eq!(bench.get("leaves") == 1, cycle >= latency(checks));
                    if let Some(j) = cycle.checked_sub(latency(checks)) {
                        let case = format!("{checks} checks, word {word}, column {j}");
                        assert_eq!(bench.get("left_position"), j as u64, "{case}");
                        assert_eq!(bench.get("is_dependent") == 1, is_spanned(&columns[..j], columns[j]), "{case}");
                        if bench.get("is_dependent") == 1 {
                            assert_eq!(sum_of_pivots(&mut bench, "pivots", &columns), columns[j], "{case}");
                        } else {
                            let row = bench.get("kept_by");
                            assert_eq!(bench.get(&format!("pivot{row}")), j as u64, "{case}");
                        }
                        assert_eq!(bench.get("spanned") == 1, is_spanned(&columns[..j], syndrome), "{case}");
                        if bench.get("spanned") == 1 {
                            assert_eq!(sum_of_pivots(&mut bench, "solution", &columns), syndrome, "{case}");
                        }
                    }
                    bench.tick();
                }
            }
        }
    }
}
