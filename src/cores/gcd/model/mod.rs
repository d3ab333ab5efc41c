//! The golden model of the `gcd` core, exact to the bit and to the cycle.
//!
//! The search replays what the hardware can know in each cycle, since its decisions rest on ranks, margins and best
//! weights that are a few cycles old. The plain model eliminates every column first, and weighs every guess.

mod basis;
mod fast;

use super::GcdParams;
use crate::base::cancel;
use crate::base::word::{low_mask, set_bits};
use crate::code::Code;
use crate::model::latency;
use crate::model::search::{Moment, Search, rank};
pub use basis::{Basis, Entry};

pub const MOST_LANES: usize = 64;

/// The work that a fast path may put off or leave out. Each default leaves out nothing.
pub trait Shortcuts {
    /// Makes sure that `basis` knows what the first `ranks` tell.
    fn reach(&mut self, _basis: &mut Basis, _ranks: usize) {}

    /// Hears that `lane` now keeps `entry`. Until then it has the empty one.
    fn keep(&mut self, _lane: usize, _entry: Entry) {}

    /// Of the `lanes`, at least the first that gives each weight below `best`, once `entry` joins it.
    fn contenders(&self, _basis: &Basis, lanes: u64, _entry: Entry, _best: f64) -> u64 {
        lanes
    }

    /// Hears that the basis is complete, and that [`Self::may_beat`] is about to be asked.
    fn prepare(&mut self) {}

    /// False only if the `flipped` pivots and the `guessed` magnitudes weigh at least `best`.
    fn may_beat(&self, _flipped: u64, _guessed: f64, _best: f64) -> bool {
        true
    }
}

/// Replays the hardware's sweeps over single entries and pairs. Returns the best weight.
///
/// A *tick* is a cycle, counted so that `tick` ranks have left the eliminator before it.
#[inline(always)]
fn sweep(basis: &mut Basis, shortcuts: &mut impl Shortcuts, lanes: usize, offset: u64, out: &mut Search) -> f64 {
    /// More ticks than a guess ever takes to be judged.
    const HISTORY: usize = 8;
    // A guess is judged this many ticks after its issue, and the best weight shows it one later.
    let judged = latency::READ + latency::weigher(lanes);
    let mut kept = [0u16; MOST_LANES];
    let (mut first, mut next, mut exhausted, mut cut_at) = (0, 0, false, None);
    let (mut best, mut best_by_tick, mut queries) = (f64::INFINITY, [f64::INFINITY; HISTORY], 0);
    for tick in basis.spanned_after.. {
        shortcuts.reach(basis, tick + judged - latency::LIMIT - latency::MARGIN);
        let margin_at = |tick: usize| basis.after(tick - latency::MARGIN).margin;
        let known = basis.after(tick);
        let entry = (!exhausted && next < known.entries).then(|| basis.entries[next]);
        let magnitude_of =
            |i: usize| if i < next || entry.is_some() { basis.entries[i].magnitude } else { known.latest };

        // The least that any guess from here on can weigh, in this sweep and in later ones.
        let (near, far) = match exhausted {
            true => (f64::INFINITY, f64::INFINITY),
            false => (magnitude_of(first) + magnitude_of(next), 2.0 * magnitude_of(next.min(first + lanes))),
        };
        let ends = best <= if near < far { near } else { far } + margin_at(tick + judged - latency::LIMIT);

        let cycles = offset + (tick + judged + latency::DONE) as u64;
        if let Some(entry) = entry {
            queries += if next == 0 { 1 } else { (next - first).min(lanes) as u64 };
            let mut winner = None;
            for lane in set_bits(shortcuts.contenders(basis, low_mask(lanes), entry, best)) {
                let partner = basis.entries[usize::from(kept[lane])];
                if let Some(weight) = basis.weigh(&[partner, entry], best) {
                    (best, winner) = (weight, Some(partner));
                }
            }
            if let Some(partner) = winner {
                basis.record(&[partner, entry], Moment { queries, cycles }, out);
            }
            if next - first < lanes {
                kept[next - first] = next as u16;
                shortcuts.keep(next - first, entry);
            }
        }
        if ends {
            out.end = Moment { queries, cycles };
            break;
        }
        best_by_tick[tick % HISTORY] = best;

        // Once it has its bound, an entry is compared with the best weight then on show.
        let on_show = best_by_tick[(tick + 1 + HISTORY - judged) % HISTORY];
        if entry.is_some() && next >= first + lanes && near + margin_at(tick + latency::BOUND) >= on_show {
            cut_at.get_or_insert(tick + latency::CUT);
        }
        if cut_at == Some(tick) || (entry.is_some() && next == basis.last) {
            first += lanes;
            (next, exhausted, cut_at) = (first, first >= basis.last, None);
        } else if entry.is_some() {
            next += 1;
        }
    }
    best
}

/// The search over sets of three and more, which only software makes.
struct LargerSets<'a, S> {
    basis: &'a Basis,
    shortcuts: &'a S,
    guess: Vec<Entry>,
    margin: f64,
    best: f64,
    out: &'a mut Search,
}

impl<S: Shortcuts> LargerSets<'_, S> {
    /// Whether adding entry `i` to `size` others that weigh `guessed` could lead to a better set of three or more.
    #[inline(always)]
    fn is_worth(&self, i: usize, size: usize, guessed: f64) -> bool {
        let least = |entry: &Entry| guessed + self.margin + entry.magnitude * 3usize.saturating_sub(size).max(1) as f64;
        self.basis.entries.get(i).is_some_and(|entry| least(entry) < self.best)
    }

    /// Adds each entry from `i` on to the guess, which flips `flipped` and weighs `guessed`, and goes deeper.
    fn extend(&mut self, mut i: usize, flipped: u64, guessed: f64) {
        let size = self.guess.len();
        while self.is_worth(i, size, guessed) {
            let entry = self.basis.entries[i];
            let (flipped, guessed) = (flipped ^ entry.pivots, guessed + entry.magnitude);
            self.guess.push(entry);
            if size >= 2 {
                self.out.end = Moment { queries: self.out.end.queries + 1, cycles: self.out.end.cycles + 1 };
                if self.out.end.queries.is_multiple_of(1 << 16) && cancel::is_requested() {
                    self.best = f64::NEG_INFINITY;
                } else if self.shortcuts.may_beat(flipped, guessed, self.best)
                    && let Some(weight) = self.basis.weigh(&self.guess, self.best)
                {
                    self.best = weight;
                    self.basis.record(&self.guess, self.out.end, self.out);
                }
            }
            i += 1;
            if self.is_worth(i, size + 1, guessed) {
                self.extend(i, flipped, guessed);
            }
            self.guess.pop();
        }
    }
}

/// Searches from a `basis` that spans the syndrome.
#[inline(always)]
pub fn guess(code: &Code, params: GcdParams, basis: &mut Basis, shortcuts: &mut impl Shortcuts, out: &mut Search) {
    let first_tick = latency::ranker(code.n()) + latency::eliminator(code.checks());
    let best = sweep(basis, shortcuts, params.lanes, first_tick as u64, out);
    if params.depth.is_none() {
        shortcuts.reach(basis, code.n());
        let (margin, solution) = (basis.after(code.n()).margin, basis.solution);
        if basis.entries.get(1).is_some_and(|lightest| margin + 3.0 * lightest.magnitude < best) {
            shortcuts.prepare();
            LargerSets { basis, shortcuts, guess: vec![], margin, best, out }.extend(1, solution, 0.0);
        }
    }
}

/// The plain search, for the word whose hard decision has the nonzero `syndrome`.
pub fn search(code: &Code, params: GcdParams, llrs: &[f32], syndrome: u64, out: &mut Search) {
    struct Plain;
    impl Shortcuts for Plain {}

    let (order, mut basis) = (rank(llrs), Basis::new(code, params));
    let mut columns: Vec<u64> = order.iter().map(|&position| code.narrow_column(position)).chain([syndrome]).collect();
    for (i, &position) in order.iter().enumerate() {
        if columns[code.n()] & !basis.used != 0 {
            basis.spanned_after = i + 1;
        }
        if let Some(row) = basis.add(position, llrs[position], columns[i]) {
            let others = columns[i] ^ 1 << row;
            columns[i + 1..].iter_mut().for_each(|later| *later ^= others * (*later >> row & 1));
        }
    }
    basis.solution = columns[code.n()];
    guess(code, params, &mut basis, &mut Plain, out);
}
