//! Reads a frame's signs from block RAM, applies some flips, and undoes the line codes and the stuffing.

use super::intake::Llr;
use super::search::Trial;
use super::sorter::Stored;
use super::{Design, bank};
use crate::base::word::set_bits;
use crate::code::RUN;
use crate::hdl::{Builder, Ports, Sig, any, bits_for, cat, index_bits, ports, tree};

ports! {
    pub struct Flips<'a> {
        /// a bit for each slot of the weakest positions
        mask: Sig<'a>,
        /// whether one more position is flipped, and which
        single: Option<(Sig<'a>, Sig<'a>)>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// from the port
        llr: Llr<'a>,
        /// from the sorter
        stored: Stored<'a>,
        /// that of the word which was searched last
        last_position: Sig<'a>,
        /// the pass for that word's result is to begin
        last_pass: Sig<'a>,
        /// the passes before, where each pattern takes one
        trial: Option<Trial<'a>>,
        /// the flips of the result
        best: Flips<'a>,
    }
}

ports! {
    /// The bits of a packet.
    pub struct Bits<'a> {
        /// a pass begins
        begins: Sig<'a>,
        /// it is the one for the result
        is_last_pass: Sig<'a>,
        /// there is a bit
        valid: Sig<'a>,
        /// that bit
        bit: Sig<'a>,
        /// the frame has no more
        is_spent: Sig<'a>,
        /// a 1 has stood in the place of a stuffed bit
        is_broken: Option<Sig<'a>>,
        /// the pass is in its last cycle
        ends: Sig<'a>,
    }
}

/// A frame's levels or its bits, on their way.
#[derive(Clone, Copy)]
struct Stream<'a> {
    valid: Sig<'a>,
    bit: Sig<'a>,
    is_spent: Sig<'a>,
}

impl<'a> Stream<'a> {
    /// One cycle later, with `bit` in its place, and only if it `is_kept`.
    fn next(self, m: &'a Builder, (name, begins): (&str, Sig<'a>), bit: Sig<'a>, is_kept: Sig<'a>) -> Self {
        Self {
            valid: m.state(format!("{name}_valid"), 1).set(self.valid & is_kept),
            bit: m.delay(name, bit),
            is_spent: m.state(format!("{name}_spent"), 1).clear(begins).set(self.is_spent),
        }
    }
}

fn undo_line_codes<'a>(m: &'a Builder, design: Design, begins: Sig<'a>, levels: Stream<'a>) -> Stream<'a> {
    let line = design.interface.codes.line();
    if line.memory() == 0 {
        return levels;
    }
    let (earlier, count) = (m.reg("earlier_levels", line.memory()), m.reg("levels_so_far", bits_for(line.memory())));
    let is_filled = count.is(line.memory()).named("has_earlier_levels");
    earlier.when(levels.valid, earlier.shifted_in(levels.bit));
    count.clear(begins).when(levels.valid & !is_filled, count + count.lit(1));
    let taps = set_bits(line.taps).map(|back| back.checked_sub(1).map_or(levels.bit, |at| earlier.bit(at)));
    levels.next(m, ("decoded", begins), tree(taps, |a, b| a ^ b) ^ m.lit(1, line.is_inverted.into()), is_filled)
}

/// Also tells whether the stuffing has been broken.
fn unstuff<'a>(m: &'a Builder, begins: Sig<'a>, bits: Stream<'a>) -> (Stream<'a>, Sig<'a>) {
    let (run, is_broken) = (m.reg("ones", bits_for(RUN + 1)), m.reg("is_broken", 1));
    let follows_run = run.is(RUN).named("follows_run");
    run.clear(begins | (bits.valid & !bits.bit)).when(bits.valid & !run.is(RUN + 1), run + run.lit(1));
    is_broken.clear(begins).when(bits.valid & bits.bit & follows_run, m.lit(1, 1));
    (bits.next(m, ("unstuffed", begins), bits.bit, bits.bit | !follows_run), is_broken)
}

pub fn replayer<'a>(m: &'a Builder, design: Design, inputs: Inputs<'a>) -> Bits<'a> {
    let doc = "Reads a frame with some flips, and undoes any line codes and stuffing.";
    m.child("replayer", doc, inputs, |m, Inputs { llr, stored, last_position, last_pass, trial, best }| {
        let shape = &design.params.shape;
        let begins = trial.as_ref().map_or(last_pass, |trial| last_pass | trial.begins).named("begins");
        let is_last_pass = trial.as_ref().map_or(m.lit(1, 1), |_| m.state("is_last_pass", 1).when(begins, last_pass));
        // Without trials, the search of the next word goes on meanwhile.
        let (flips, last_position) = match trial {
            Some(trial) => (trial.flips.choose(is_last_pass, best), last_position),
            None => m.stage_when("result", last_pass, (best, last_position)),
        };

        let (is_leading, lead) = (m.state("is_leading", 1), m.reg("lead", index_bits(shape.lead())));
        let (is_reading, count) = (m.state("is_reading", 1), m.reg("count", index_bits(shape.span())));
        let starts = is_leading & lead.is(shape.lead() - 1);
        let ends = m.state("ends", 1).set(is_reading & count.is(shape.span() - 2));
        is_leading.set(begins | (is_leading & !starts));
        lead.clear(begins).when(is_leading, lead + lead.lit(1));
        is_reading.set(starts | (is_reading & !ends));
        count.clear(begins).when(is_reading, count + count.lit(1));
        let own_bank = bank(m, "bank", design, ends & is_last_pass);

        // In the lead, the weakest positions move into registers, with that of slot 0 ending up first.
        let is_loading = (is_leading & !lead.exceeds(shape.weakest - 1)).named("is_loading");
        let kept = m.ram("positions", 1 << stored.address.width(), stored.valid, stored.address, stored.position);
        let mut loaded = kept.in_block_ram().fetch(is_loading, cat([lead.resize(design.slot_bits), own_bank]));
        let (position, is_loaded) = (count.resize(design.position_bits), m.delay("is_loaded", is_loading));
        let hits = Vec::from_iter((0..shape.weakest).rev().map(|slot| {
            loaded = m.hold(format!("position_{slot}"), is_loaded, loaded);
            m.delay(format!("flips_{slot}"), flips.mask.bit(slot) & loaded.equals(position))
        }));
        let single = flips.single.map(|(is_on, at)| m.delay("flips_single", is_on & at.equals(position)));

        let (is_within, is_spent) = (m.state("is_within", 1), m.state("is_spent", 1));
        let is_at_end = (is_within & position.equals(last_position)).named("is_at_end");
        is_within.set(starts | (is_within & !is_at_end));
        is_spent.clear(begins).when(is_at_end, m.lit(1, 1));
        let written = cat([llr.position, llr.bank]);
        let signs = m.ram("signs", 1 << written.width(), llr.valid, written, llr.sign).in_block_ram();
        let level = signs.fetch(is_within, cat([position, own_bank])) ^ any(hits.into_iter().chain(single));
        let read = Stream {
            valid: m.state("is_read", 1).set(is_within),
            bit: level,
            is_spent: m.state("is_all_read", 1).clear(begins).set(is_spent),
        };
        let levels = read.next(m, ("level", begins), level, m.lit(1, 1));

        let bits = undo_line_codes(m, design, begins, levels);
        let (bits, is_broken) = match design.interface.codes.line().is_stuffed.then(|| unstuff(m, begins, bits)) {
            Some((bits, is_broken)) => (bits, Some(is_broken)),
            None => (bits, None),
        };
        let Stream { valid, bit, is_spent } = bits;
        Bits { begins, is_last_pass, valid, bit, is_spent, is_broken, ends }
    })
}
