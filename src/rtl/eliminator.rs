//! A systolic Gaussian eliminator: one column enters per cycle, and H is never rewritten.
//!
//! Row d keeps the first column that reaches it with bit d set, and clears that bit in every later
//! one. The cleared bit is then reused to record that this pivot took part. So a vector holds
//! pivots below its row and what is left of the column above, and a column that passes every row
//! leaves as the set of pivots that sum to it. Optionally, the syndrome follows each column down a second
//! path, which doubles the logic and solves it as early as the pivots allow.

use super::ranker::Rank;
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
        /// empty the pipeline; also set with start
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
        |m, Inputs { start, flush, rank, syndrome, checks: own_checks }| {
            let Rank { mut valid, mut position, mut magnitude, mut column } = rank;
            let (checks, mut dependent) = (column.width(), valid);
            let mut solved = syndrome.map(|solution| Solved { spanned: m.lit(1, 1), solution });
            let mut kept_by = (rows == Rows::Reported).then(|| m.lit(index_bits(checks), 0));

            let (mut pivot_magnitudes, mut pivot_positions, mut exits) = (vec![], vec![], vec![]);
            for row in 0..checks {
                // An empty row copies whatever passes, so that its wide enable comes from a register.
                let arrives = dependent & column.bit(row);
                let filled = m.reg(format!("filled_{row}"), 1).clear(start).when(arrives, m.lit(1, 1));
                let others = !m.lit(checks, 1 << row);
                let pivot = m.hold(format!("pivot_{row}"), !filled, column & others);
                pivot_magnitudes.push(m.hold(format!("magnitude_{row}"), !filled, magnitude));
                pivot_positions.push(m.hold(format!("position_{row}"), !filled, position));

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
            Outputs { leaves, is_dependent, entry, kept_by, solved, pivot_magnitudes, pivot_positions }
        },
    )
}
