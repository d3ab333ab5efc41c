//! Puts the word with a [single error](crate::rtl::single_error) in place of the empty guess, unless that is lighter.
//!
//! The search can miss it, since a lane's rough scores tie. It takes no cycle of its own: the position is found beside
//! the elimination, and the empty guess has to wait for the search anyway.

use super::{DelayLines, Found, Sizes, weight};
use crate::base::word::Word;
use crate::code::Code;
use crate::hdl::{Pipe, Ports, Sig, Timed, Track, ports};
use crate::rtl::flips::Flip;
use crate::rtl::single_error::{first_of_groups, is_column, lane};

/// The bits of a position that one step of the choice of its magnitude uses.
const BITS_PER_STEP: usize = 4;
/// With so many checks, a table of every syndrome fits one block RAM, and is worth it.
const TABLE_CHECKS: std::ops::RangeInclusive<usize> = 7..=9;

/// The input whose column is the `syndrome`. Input i has position `order[i]`, and the first position wins.
pub fn locate<'a>(
    track: Track<'a>,
    sizes: Sizes,
    (code, order): (&Code, &[usize]),
    syndrome: Timed<Sig<'a>>,
) -> Timed<Flip<'a>> {
    track.child("single_error", "Finds a position whose column is the syndrome.", syndrome, |m, track, syndrome| {
        let (mut pipe, mut inputs) = (Pipe::new(track, sizes.params.steps_per_cycle), Vec::from_iter(0..order.len()));
        inputs.sort_by_key(|&input| order[input]);
        if sizes.params.delay_lines == DelayLines::Ram && TABLE_CHECKS.contains(&code.checks()) {
            let (bits, mut table) = (sizes.layout.position_bits, vec![0; 1 << code.checks()]);
            inputs.iter().rev().for_each(|&input| table[code.columns()[input] as usize] = 1 << bits | input as u64);
            table[0] = 0;
            let entry = m.block_rom(syndrome, table.into_iter().map(|entry| Word::from_u64(bits + 1, entry)).collect());
            let entry = pipe.last_step("found", entry);
            return pipe.finish(Flip { position: entry.slice(0, bits), valid: entry.bit(bits) });
        }
        let hit = |input: usize| {
            (is_column(syndrome, code.columns()[input]).named("is_column"), m.lit(sizes.layout.position_bits, input))
        };
        let mut entrants: Vec<_> = pipe.step("hit", inputs.into_iter().map(hit).collect());
        while entrants.len() > 1 {
            entrants = pipe.step(&format!("first_of_{}", entrants.len()), first_of_groups(&entrants));
        }
        pipe.finish(Flip { position: entrants[0].1, valid: entrants[0].0 })
    })
}

ports! {
    pub struct Inputs<'a> {
        /// the empty guess
        empty: Found<'a>,
        /// the single error
        flip: Flip<'a>,
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
    }
}

/// The lighter of the two words. Its guessed position is a packed [`Flip`].
pub fn lighter<'a>(track: Track<'a>, sizes: Sizes, inputs: Timed<Inputs<'a>>) -> Timed<Found<'a>> {
    let doc = "Takes the single error in place of the empty guess, unless that is lighter.";
    track.child("lighter_word", doc, inputs, |m, track, Inputs { empty, flip, mut magnitudes }| {
        let mut pipe = Pipe::new(track, sizes.params.steps_per_cycle);
        for at in (0..flip.position.width()).step_by(BITS_PER_STEP) {
            let number = flip.position.slice(at, BITS_PER_STEP.min(flip.position.width() - at));
            let number = pipe.input(&format!("from_bit_{at}"), number);
            magnitudes = pipe.step(&format!("chosen_{at}"), lane(magnitudes, number));
        }
        let value = pipe.step("own_weight", sizes.layout.magnitudes.value(m, magnitudes[0]));
        let (empty, flip) = pipe.input("waiting", (empty, flip));
        let single = Found { weight: weight(sizes, value, !flip.valid), rows: empty.rows.lit(0), guessed: vec![] };
        let wins = (flip.valid & !empty.weight.below(single.weight)).named("single_wins");
        let lighter = pipe.step("lighter", empty.replaced(wins, &Found { guessed: vec![flip.pack()], ..single }));
        pipe.finish(lighter)
    })
}
