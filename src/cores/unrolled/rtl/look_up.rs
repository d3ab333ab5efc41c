//! Looks up the columns of H for the positions that were selected.

use super::eliminate::{Candidate, Choice, Columns};
use super::{DelayLines, Place, Sizes};
use crate::code::Code;
use crate::hdl::{Sig, Timed, Track, ports};

/// The bits of an H that takes more look-up tables than a block RAM is worth.
const BLOCK_RAM_FROM: usize = 512;

ports! {
    /// What the look-up starts from.
    pub struct Selected<'a> {
        /// the least reliable positions, in order
        places: Vec<Place<'a>>,
        /// the checks that the hard decision fails
        syndrome: Sig<'a>,
    }
}

/// Looks up the columns of H. The syndrome comes along.
pub fn look_up<'a>(track: Track<'a>, sizes: Sizes, code: &Code, word: Timed<Selected<'a>>) -> Timed<Columns<'a>> {
    let doc = "Looks up the columns of H, whose rows are mixed to be dense.";
    track.child("look_up", doc, word, |m, track, Selected { places, syndrome }| {
        let table = code.column_words();
        let is_in_ram = sizes.params.delay_lines == DelayLines::Ram && code.n() * code.checks() >= BLOCK_RAM_FROM;
        let column = |at| if is_in_ram { m.block_rom(at, table.clone()) } else { m.rom(at, table.clone()) };
        let candidate = |place: Place<'a>| Candidate { column: column(place.position).named("column"), place };
        let mut read = track.registered("read", Timed::at(0, places.into_iter().map(candidate).collect::<Vec<_>>()));
        // A block RAM takes most of a cycle to answer. At the fastest clock, the first choice of a pivot waits.
        if sizes.params.steps_per_cycle == 1 {
            read = track.registered("settled", read);
        }
        let syndrome = track.align("syndrome", Timed::at(0, syndrome), &read);
        let columns = read.map(|candidates| {
            let first_bits = candidates.iter().take(sizes.params.window).map(|candidate| candidate.column.bit(0));
            Columns { first: Choice::new(first_bits), candidates, syndrome }
        });
        track.registered("late", columns)
    })
}
