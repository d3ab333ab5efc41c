//! Stores the non-pivot positions and sweeps over them.
//!
//! Entry 0 is "no position", and entries 1 to K are the non-pivots from the least reliable. A guess
//! is two entries. In a sweep from entry f, lane l keeps entry f + l as it passes and pairs it with
//! each later one. A sweep ends at the table's end, or once its lightest lane cannot win.

use super::{Entry, Sizes};
use crate::hdl::{Builder, Ports, Sig, bits_for, index_bits, ports};
use crate::rtl::flips::Flip;

/// Cycles from a [`Guess`] until its [`Bound`].
pub const BOUND_LATENCY: usize = 1;

ports! {
    pub struct Inputs<'a> {
        /// empty the table and the pipeline
        flush: Sig<'a>,
        /// a non-pivot arrives
        write: Sig<'a>,
        /// that non-pivot
        new: Entry<'a>,
        /// the magnitude of the latest rank
        latest: Sig<'a>,
        /// guessing may start
        spanned: Sig<'a>,
        /// the stopping margin
        margin: Sig<'a>,
        /// of the lightest codeword so far
        best_weight: Sig<'a>,
        /// the entries that the word will have, where that differs from word to word
        depth: Option<Sig<'a>>,
    }
}

ports! {
    /// An entry on its way past the lanes.
    pub struct Guess<'a> {
        /// the lanes get an entry
        valid: Sig<'a>,
        /// the lane that keeps it
        capture: Sig<'a>,
        /// its pivots
        pivots: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// its position, if it has one
        flip: Flip<'a>,
    }
}

ports! {
    pub struct Bound<'a> {
        /// there is a bound for the guess of the last cycle
        known: Sig<'a>,
        /// no guess from that one on is lighter
        weight: Sig<'a>,
        /// no guess is left at all
        is_final: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to the lanes
        guess: Guess<'a>,
        /// on those still to come
        bound: Bound<'a>,
    }
}

pub fn guesses<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Sweeps the non-pivot positions past the lanes, one per cycle.";
    m.part(("guesses", "guess_generator"), doc, inputs, |m, inputs| {
        let Inputs { flush, write, new: entry, latest, spanned, margin, best_weight: best, depth: own_depth } = inputs;
        let (Sizes { lanes, depth, weight_bits, .. }, magnitude_bits) = (sizes, latest.width());

        let count_bits = bits_for(depth + lanes + 1);
        let address_bits = index_bits(depth + 1);
        let vacant = m.reg("vacant", count_bits);
        let store = (write & !vacant.is(depth + 1)).named("store");
        vacant.when(flush, vacant.lit(1)).when(store, vacant + vacant.lit(1));
        let table = m.ram("entries", depth + 1, store, vacant.resize(address_bits), entry.clone().pack());

        // Issue: read entry `next`, unless it has yet to arrive. `marker` has a bit for each lane, one
        // for the first entry of the next sweep, and one that stays set after that.
        let (next, following) = (m.reg("next_entry", count_bits), m.reg("next_sweep", count_bits));
        let (marker, finished) = (m.reg("marker", lanes + 2), m.reg("finished", 1));
        let cut = m.reg("cut", 1);
        let issue = (spanned & !finished & !next.equals(vacant)).named("issue");
        let last = own_depth.map(|depth| m.delay("last_entry", depth.resize(count_bits)));
        let turn = (cut | (issue & next.equals(last.unwrap_or(next.lit(depth))))).named("turn");
        next.clear(flush).when(turn, following).when(issue, next + next.lit(1));
        following.when(flush, following.lit(lanes)).when(turn, following + following.lit(lanes));
        let stepped = marker.shift_up(1).resize(lanes + 2) | marker.bit(lanes + 1).shift_up(lanes + 1);
        marker.when(flush | turn, marker.lit(1)).when(issue, stepped);
        finished.clear(flush).when(turn, last.map_or(following.exceeds(depth - 1), |last| !following.below(last)));

        // Read: the entry goes to the lanes. One that is missing weighs at least as much as the latest rank.
        let read = entry.unpack(table.fetch(m.lit(1, 1), next.resize(address_bits)));
        let present = m.delay("read_present", issue & next.any());
        let guess = m.flushed("read_guess", flush, issue);
        let active = m.flushed("read_active", flush, spanned);
        let exhausted = m.delay("read_exhausted", finished);
        let mark = m.delay("read_marker", marker);
        let may_cut = m.flushed("read_may_cut", flush | turn, issue & marker.slice(lanes, 2).any());
        let lowest = m.delay("read_lowest", latest.gate(next.any()));
        let magnitude = present.mux(read.magnitude, lowest).named("entry_magnitude");

        // Bound: no guess left in this sweep is lighter than `near`, and none in a later one than `far`.
        let current = m.delay("current", magnitude).resize(magnitude_bits + 1);
        let first = m.hold("first", mark.bit(0), magnitude).resize(magnitude_bits + 1);
        let far = m.reg("far", magnitude_bits + 1);
        far.when(mark.bit(0), !far.lit(0)).when(mark.bit(lanes), magnitude.shift_up(1));
        let near = (first + current).named("near");
        let hopeless = !(near.resize(weight_bits) + margin).below(best);
        cut.clear(flush | turn).set(m.flushed("bound_may_cut", flush | turn, may_cut) & hopeless);

        Outputs {
            guess: Guess {
                valid: guess,
                capture: mark.slice(0, lanes).gate(guess),
                pivots: read.pivots.gate(present),
                magnitude,
                flip: Flip { position: read.position, valid: present },
            },
            bound: Bound {
                known: m.flushed("bound_valid", flush, active),
                weight: far.below(near).mux(far, near),
                is_final: m.delay("bound_exhausted", exhausted),
            },
        }
    })
}
