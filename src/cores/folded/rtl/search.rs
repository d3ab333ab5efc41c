//! Collects a word's pivots and its table of non-pivots, and then weighs one guess in each cycle.
//!
//! The empty guess comes first. Then each entry of the table is guessed alone, and as the *anchor* of the later entries
//! up to the depth. The first of the lightest wins.

use super::eliminator::Eliminated;
use super::ranks::{Rank, number_of};
use super::{Marks, Sizes, slot};
use crate::hdl::{Builder, Ports, Sig, add_pairs, bits_for, cat, ports};

ports! {
    /// What the elimination has made of a position.
    pub struct Role<'a> {
        /// its hard decision
        sign: Sig<'a>,
        /// it is a pivot
        is_pivot: Sig<'a>,
        /// its row if so, and otherwise its entry in the table
        number: Sig<'a>,
    }
}

ports! {
    pub struct Placed<'a> {
        /// set for the n positions of a word
        marks: Marks<'a>,
        /// a position
        position: Sig<'a>,
        /// its role
        role: Role<'a>,
    }
}

ports! {
    /// What is known of a word whatever its guess.
    pub struct Facts<'a> {
        /// n - k, less the erasures that have become pivots
        spare_checks: Sig<'a>,
        /// tlast was out of place
        misframed: Sig<'a>,
    }
}

ports! {
    /// A codeword, as flips of the hard decision.
    pub struct Guess<'a> {
        /// the rows whose pivots it flips
        rows: Sig<'a>,
        /// it flips any entry
        has_entries: Sig<'a>,
        /// the number of one
        anchor: Sig<'a>,
        /// that of the other, or the same again
        entry: Sig<'a>,
        /// of its word
        facts: Facts<'a>,
    }
}

ports! {
    pub struct Best<'a> {
        /// the last guess is being compared, and the rest holds from the next cycle for two
        ends: Sig<'a>,
        /// the lightest codeword
        guess: Guess<'a>,
        /// its summed flipped magnitudes
        weight: Sig<'a>,
    }
}

ports! {
    struct Entry<'a> {
        /// the pivots that sum to its column
        rows: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
    }
}

ports! {
    /// It holds from the second cycle after a word's last rank, until the same cycle of the next word.
    struct Basis<'a> {
        /// the pivots that sum to the syndrome
        solution: Sig<'a>,
        /// the magnitude of a row's pivot
        magnitudes: Vec<Sig<'a>>,
        /// of the word
        facts: Facts<'a>,
    }
}

/// `ended` is set in the cycle after a word's last rank.
fn collect<'a>(
    m: &'a Builder,
    checks: usize,
    Eliminated { rank, is_pivot }: Eliminated<'a>,
    ended: Sig<'a>,
) -> Basis<'a> {
    let Rank { marks, column, label } = rank;
    let is_first = m.reg("awaits_word", 1).when(m.reset(), m.lit(1, 1)).when(marks.valid, marks.last);
    // The syndrome is the sum of the columns whose hard decision is 1.
    let solution = m.reg("solution", checks);
    solution.when(marks.valid, solution.gate(!is_first) ^ column.gate(label.plain_sign));
    let keeps = |row| m.hold(format!("magnitude_{row}"), is_pivot & column.bit(row) & marks.valid, label.magnitude);
    let spare = m.reg("spare_checks", bits_for(checks));
    let is_erased = (is_pivot & !label.magnitude.any()).resize(spare.width());
    spare.when(marks.valid, is_first.mux(spare.lit(checks), spare) - is_erased);
    let facts = Facts { spare_checks: spare, misframed: m.delay("misframed", label.misframed) };
    m.stage_when("basis", ended, Basis { solution, magnitudes: (0..checks).map(keeps).collect(), facts })
}

ports! {
    struct Cursor<'a> {
        /// set for each guess but the empty one
        marks: Marks<'a>,
        /// the entry is guessed alone
        is_single: Sig<'a>,
        /// the entry that was last guessed alone
        anchor: Sig<'a>,
        /// the entry to read
        entry: Sig<'a>,
    }
}

/// Steps through the guesses from the cycle after `start`.
fn cursor<'a>(m: &'a Builder, Sizes { params, layout }: Sizes, start: Sig<'a>) -> Cursor<'a> {
    let [anchor, entry] = ["anchor", "entry"].map(|name| m.reg(name, layout.position_bits));
    let (valid, is_single) = (m.state("is_guessing", 1), m.reg("is_single", 1));
    let last = valid & anchor.is(params.n - params.checks - 1);
    let turns = if params.depth > 1 { entry.exceeds(params.depth - 2).named("turns") } else { m.lit(1, 1) };
    let next = (turns.mux(anchor, entry) + entry.lit(1)).named("next_entry");
    valid.set(start | (valid & !last));
    anchor.clear(start).when(valid & turns, next);
    entry.clear(start).when(valid, next);
    Cursor { marks: Marks { valid, last }, is_single: is_single.set(start | turns), anchor, entry }
}

/// The lightest of a word's guesses, each of which comes with the `terms` of its weight.
fn lightest<'a>(m: &'a Builder, mut marks: Marks<'a>, mut guess: Guess<'a>, mut terms: Vec<Sig<'a>>) -> Best<'a> {
    // A register after every addition keeps each on a carry chain, which takes half the logic of a tree of full adders.
    while terms.len() > 1 {
        let name = format!("sum_of_{}", terms.len());
        (marks, (guess, terms)) = (marks.delayed(m, &name), m.stage(&name, (guess, add_pairs(&terms))));
    }
    let (weight, is_first) = (m.reg("lightest", terms[0].width()), m.reg("awaits_guess", 1));
    is_first.when(m.reset(), m.lit(1, 1)).when(marks.valid, marks.last);
    let wins = (marks.valid & (is_first | terms[0].below(weight))).named("wins");
    Best { ends: marks.last, guess: m.stage_when("best", wins, guess), weight: weight.when(wins, terms[0]) }
}

pub fn search<'a>(m: &'a Builder, sizes: Sizes, eliminated: Eliminated<'a>) -> (Placed<'a>, Best<'a>) {
    m.child("search", "Weighs one guess per cycle, and keeps the lightest codeword.", eliminated, |m, eliminated| {
        let (Eliminated { rank: Rank { marks, column, label }, is_pivot }, bits) =
            (eliminated.clone(), sizes.layout.position_bits);
        let ended = m.state("ended", 1).set(marks.last);
        let basis = collect(m, sizes.layout.checks, eliminated, ended);
        let (stores, count) = (marks.valid & !is_pivot, m.state("entries_so_far", bits));
        count.clear(marks.last).when(stores, count + count.lit(1));
        let role = Role { sign: label.sign, is_pivot, number: is_pivot.mux(number_of(column, bits), count) };

        // One half of the table is read while the next word fills the other.
        let (cursor, half) = (cursor(m, sizes, marks.last), slot(m, "half", 1, marks.last));
        let read = Entry { rows: column, magnitude: label.magnitude }.packed(|entry| {
            let table = m.ram("entries", 2 << bits, stores, cat([count, half]), entry).in_block_ram();
            table.fetch(cursor.marks.valid, cat([cursor.entry, !half]))
        });
        let (reading, was_single) = (cursor.marks.delayed(m, "read"), m.delay("read_is_single", cursor.is_single));
        let (anchor_number, entry_number) = m.delay_by("number", 2, (cursor.anchor, cursor.entry));

        // The empty guess takes the cycle before the first entry.
        let entry = read.packed(|read| m.flushed("guessed", !reading.valid, read));
        let is_anchor = m.delay("is_anchor", was_single);
        let anchor = entry
            .clone()
            .packed(|entry| m.reg("kept", entry.width()).clear(was_single | !reading.valid).when(is_anchor, entry));
        let has_entries = m.delay("has_entries", reading.valid);
        let guessing = Marks { valid: reading.valid | ended, ..reading }.delayed(m, "guessing");
        let rows = basis.solution ^ anchor.rows ^ entry.rows;
        let guess = Guess { rows, has_entries, anchor: anchor_number, entry: entry_number, facts: basis.facts };
        let (guess, guessed) = m.stage("flipped", (guess, add_pairs(&[anchor.magnitude, entry.magnitude])[0]));

        // A register's clear gates a magnitude for nothing.
        let gated = |(row, &magnitude)| m.flushed(format!("term_{row}"), !guess.rows.bit(row), magnitude);
        let terms = basis.magnitudes.iter().enumerate().map(gated).chain([m.delay("term_guessed", guessed)]).collect();
        let weighing = guessing.delayed(m, "flipped").delayed(m, "gated");
        (Placed { marks, position: label.position, role }, lightest(m, weighing, m.stage("gated", guess), terms))
    })
}
