//! The golden model of the `unrolled` core's arithmetic. `model/pipeline.rs` has its timing.
//!
//! A search's clock counts slots of the search stage: one for the empty guess, one for the single guesses, and one for
//! each pair search.

mod fast;
mod list;
mod merging;

use super::UnrolledParams;
use crate::base::word::set_bits;
use crate::code::{Code, NARROW_CHECKS};
use crate::cores::MARGIN_STEPS;
use crate::model::search::{Moment, Search};
use crate::model::soft::List;

/// A position, with a key that sorts the least reliable first and the lower position first on a tie.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub u64);

impl Rank {
    /// The key is below 2^this.
    pub const BITS: u32 = 48;

    #[inline(always)]
    pub fn new(position: usize, llr: f32) -> Self {
        Self(u64::from(llr.abs().to_bits()) << 16 | position as u64)
    }

    #[inline(always)]
    fn is_less_reliable_than(self, other: Self) -> bool {
        // A signed comparison has more instructions than an unsigned one.
        ((self.0 | 0xffff) as i64) < other.0 as i64
    }

    #[inline(always)]
    pub fn position(self) -> usize {
        (self.0 & 0xffff) as usize
    }

    #[inline(always)]
    pub fn magnitude(self) -> f64 {
        f32::from_bits((self.0 >> 16) as u32).min(f32::MAX).into()
    }
}

/// The score of a guess that flips these of the counted rows. A lower one is better, and a row that never gets a pivot
/// gives the worst.
#[inline(always)]
fn rough_score(params: &UnrolledParams, flipped: u64) -> u32 {
    const EVEN: u64 = u64::MAX / 3;
    if params.pivots < params.checks && flipped >> params.pivots != 0 {
        return 3;
    }
    let count = (flipped & EVEN).count_ones().min(3) + (flipped & !EVEN).count_ones().min(3);
    count.saturating_sub(params.rough_offset() as u32).min(3)
}

#[derive(Clone)]
pub struct Basis {
    /// The rows that found a pivot, and each one's pivot.
    pub filled: u64,
    pub pivots: [Rank; NARROW_CHECKS],
    /// The candidates that are left.
    pub anchors: Vec<Rank>,
    /// The rows whose pivots sum to the syndrome.
    pub solution: u64,
}

impl Default for Basis {
    fn default() -> Self {
        Self { filled: 0, pivots: [Rank::default(); NARROW_CHECKS], anchors: vec![], solution: 0 }
    }
}

impl Basis {
    /// Each row takes the first candidate that has a 1 there, if that is within the window. If not, the window's last
    /// candidate is dropped. `taken` hears of each pivot's row and column, in turn.
    pub fn new(
        code: &Code,
        params: &UnrolledParams,
        candidates: &[Rank],
        syndrome: u64,
        mut taken: impl FnMut(usize, u64),
    ) -> Self {
        let (candidates, later) = candidates.split_at(params.eliminated);
        let mut left: Vec<(Rank, u64)> =
            candidates.iter().map(|&rank| (rank, code.narrow_column(rank.position()))).collect();
        let mut basis = Self { solution: syndrome, ..Self::default() };
        for row in 0..params.pivots {
            let window = params.window.min(left.len());
            let found = left[..window].iter().position(|(_, column)| column >> row & 1 == 1);
            let (rank, column) = left.remove(found.unwrap_or(window - 1));
            if found.is_some() {
                left.iter_mut()
                    .map(|(_, other)| other)
                    .chain([&mut basis.solution])
                    .for_each(|other| reduce(other, row, column));
                (basis.pivots[row], basis.filled) = (rank, basis.filled | 1 << row);
                taken(row, column);
            }
        }
        Self { anchors: left.into_iter().map(|(rank, _)| rank).chain(later.iter().copied()).collect(), ..basis }
    }

    /// The summed magnitudes of these rows' pivots. A row that has none cannot be flipped.
    #[inline(always)]
    pub fn weight(&self, rows: u64) -> f64 {
        if rows & !self.filled != 0 {
            f64::INFINITY
        } else {
            set_bits(rows).map(|row| self.pivots[row].magnitude()).sum()
        }
    }

    /// The rows that the rough ranking counts: the last ones, but none whose pivot is an erasure.
    #[inline(always)]
    fn counted_rows(&self, params: &UnrolledParams) -> u64 {
        let is_free = |row: usize| self.weight(1 << row) == 0.0;
        (params.pivots - params.rough_rows..params.checks).filter(|&row| !is_free(row)).map(|row| 1 << row).sum()
    }

    #[inline(always)]
    fn positions(&self, rows: u64) -> impl Iterator<Item = usize> {
        set_bits(rows).map(|row| self.pivots[row].position())
    }
}

/// If `other` has a 1 in `row`, adds that row's `pivot` to it. The 1 stays, to say that the pivot takes part.
fn reduce(other: &mut u64, row: usize, pivot: u64) {
    *other ^= (pivot ^ 1 << row) * (*other >> row & 1);
}

/// Every column of H, written as the rows whose pivots sum to it.
pub trait Columns {
    /// Comes once, before the others. An easy word needs it only for soft output.
    fn express(&mut self);

    fn column(&self, position: usize) -> u64;

    /// For each lane: the position that flips the fewest of the `counted` rows once it is added to `target`, and among
    /// those the least reliable.
    fn winners(&self, target: u64, counted: u64) -> impl Iterator<Item = Rank>;

    /// Makes `list` that of the empty guess and of every single one.
    fn list(&mut self, basis: &Basis, list: &mut List);
}

/// The lightest of the lanes' guesses for the pivots in `target`, as its weight and its position.
#[inline(always)]
fn best_guess(basis: &Basis, columns: &impl Columns, target: u64, counted: u64) -> (f64, usize) {
    let mut best = (f64::INFINITY, 0);
    for rank in columns.winners(target, counted) {
        let column = columns.column(rank.position());
        let weight = rank.magnitude() + basis.weight(target ^ column);
        // A guess that spares no pivot only adds weight.
        if column & target != 0 && weight < best.0 {
            best = (weight, rank.position());
        }
    }
    best
}

/// The search that follows the elimination.
#[inline(always)]
pub fn guess(params: &UnrolledParams, basis: &Basis, columns: &mut impl Columns, out: &mut Search) {
    if params.soft {
        columns.express();
        columns.list(basis, out.list.get_or_insert_default());
    }
    out.erased_pivots = set_bits(basis.filled).filter(|&row| basis.pivots[row].magnitude() == 0.0).count();
    let mut best = basis.weight(basis.solution);
    out.end = Moment { queries: 1, cycles: 1 };
    if best.is_finite() {
        out.improve(out.end, basis.positions(basis.solution));
    }

    // A guess is worth trying if the best word outweighs the least that it flips by more than the margin.
    let least = basis.anchors[0].magnitude();
    let margin = basis.weight(basis.filled) * params.margin as f64 / MARGIN_STEPS as f64;
    if best <= least + margin {
        return;
    }
    if !params.soft {
        columns.express();
    }
    let counted = basis.counted_rows(params);
    for anchor in [None].into_iter().chain(basis.anchors.iter().take(params.pair_searches).map(Some)) {
        out.end = Moment { queries: out.end.queries + params.n as u64, cycles: out.end.cycles + 1 };
        let target = basis.solution ^ anchor.map_or(0, |anchor| columns.column(anchor.position()));
        let (weight, position) = best_guess(basis, columns, target, counted);
        let weight = weight + anchor.map_or(0.0, |anchor| anchor.magnitude());
        if weight < best {
            best = weight;
            let guessed = anchor.map(|anchor| anchor.position()).into_iter().chain([position]);
            out.improve(out.end, basis.positions(target ^ columns.column(position)).chain(guessed));
        }
        let own = out.single_error.map_or(best, |(_, magnitude)| magnitude.min(best));
        if anchor.is_none() && own <= 2.0 * least + margin {
            return;
        }
    }
}

/// The rough score of a guess, from the rows that it flips and the rows that count.
type Score<'a> = &'a dyn Fn(u64, u64) -> u32;

struct Plain<'a> {
    params: &'a UnrolledParams,
    score: Score<'a>,
    llrs: &'a [f32],
    columns: Vec<u64>,
    /// The row and the column of each pivot.
    pivots: Vec<(usize, u64)>,
}

impl Columns for Plain<'_> {
    fn express(&mut self) {
        for &(row, pivot) in &self.pivots {
            self.columns.iter_mut().for_each(|column| reduce(column, row, pivot));
        }
    }

    fn column(&self, position: usize) -> u64 {
        self.columns[position]
    }

    fn winners(&self, target: u64, counted: u64) -> impl Iterator<Item = Rank> {
        let &UnrolledParams { n, lanes, .. } = self.params;
        let roughly = move |position: usize| {
            ((self.score)(target ^ self.columns[position], counted), Rank::new(position, self.llrs[position]))
        };
        (0..lanes).filter_map(move |lane| (lane..n).step_by(lanes).map(roughly).min()).map(|(_, rank)| rank)
    }

    fn list(&mut self, basis: &Basis, list: &mut List) {
        list.restart(self.llrs, basis.filled.count_ones() as usize == self.params.checks);
        let guesses =
            (0..self.params.n).filter(|&position| basis.positions(basis.filled).all(|pivot| pivot != position));
        for guess in guesses.map(Some).chain([None]) {
            let rows = basis.solution ^ guess.map_or(0, |position| self.columns[position]);
            let guessed = guess.map_or(0.0, |position| Rank::new(position, self.llrs[position]).magnitude());
            if rows & !basis.filled == 0 {
                list.add(guessed + basis.weight(rows), basis.positions(rows).chain(guess));
            }
        }
    }
}

/// The plain search, for the word whose hard decision has `syndrome`. `code` must have mixed checks.
pub fn search(code: &Code, params: &UnrolledParams, llrs: &[f32], syndrome: u64, out: &mut Search) {
    let score = |flipped: u64, counted: u64| rough_score(params, flipped & counted);
    search_among(&merging::select(params, llrs), &score, (code, params), (llrs, syndrome), out);
}

/// The part of the plain search that follows the selection of its `candidates`.
pub fn search_among(
    candidates: &[Rank],
    score: Score,
    (code, params): (&Code, &UnrolledParams),
    (llrs, syndrome): (&[f32], u64),
    out: &mut Search,
) {
    let mut pivots = vec![];
    let basis = Basis::new(code, params, candidates, syndrome, |row, column| pivots.push((row, column)));
    guess(params, &basis, &mut Plain { params, score, llrs, columns: code.narrow_columns(), pivots }, out);
}
