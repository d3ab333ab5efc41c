//! The columns of H, one position after another.
//!
//! A CRC's position j has x^−j, which does not depend on the packet's length. Its final XOR then counts from the last
//! position's column.

use super::{Design, Method};
use crate::base::word::Word;
use crate::code::{Crc, Packets};
use crate::hdl::{Builder, Sig, cat};

/// A table with more bits than this asks for block RAM.
const SMALL_TABLE_BITS: usize = 2048;

/// The entry of `contents` at `address`, as it was in the last cycle with `enable`.
pub fn look_up<'a>(m: &'a Builder, name: &str, (enable, address): (Sig<'a>, Sig<'a>), contents: Vec<Word>) -> Sig<'a> {
    let is_small = contents.len() * contents[0].len() <= SMALL_TABLE_BITS;
    m.hold(name, enable, if is_small { m.rom(address, contents) } else { m.block_rom(address, contents) })
}

/// The same for the bits of a `word`.
pub fn look_up_bit<'a>(m: &'a Builder, name: &str, at: (Sig<'a>, Sig<'a>), word: &Word) -> Sig<'a> {
    look_up(m, name, at, word.iter().map(|bit| Word::from_u64(1, bit.into())).collect())
}

fn divided_by_x(crc: Crc, value: u64) -> u64 {
    (value ^ ((value & 1) * crc.polynomial)) >> 1 | (value & 1) << (crc.width - 1)
}

/// Moves on with `advance`, or with `restart` too goes back to the start.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    pub advance: Sig<'a>,
    pub restart: Sig<'a>,
}

/// A register with `first` times x^−j.
fn backwards<'a>(m: &'a Builder, name: &str, (crc, first): (Crc, u64), steps: Steps<'a>) -> Sig<'a> {
    let (value, constant) = (m.reg(name, crc.width), |bits| m.constant(Word::from_u64(crc.width, bits)));
    let shifted = cat(value.bits().into_iter().skip(1).chain([m.lit(1, 0)]));
    let next = shifted ^ constant(divided_by_x(crc, 1)).gate(value.bit(0));
    value.when(steps.advance, steps.restart.mux(constant(first), next))
}

/// A register with the column of the position that was `next` in the last step.
pub fn column<'a>(m: &'a Builder, design: Design, steps: Steps<'a>, next: Sig<'a>) -> Sig<'a> {
    match &design.params.shape.method {
        Method::Shifted(packets) => backwards(m, "column", (packets.crc, 1), steps),
        _ => {
            look_up(m, "column", (steps.advance, next), design.interface.codes.longest_of(0).searched().column_words())
        }
    }
}

/// What a frame's syndrome starts from, and a register with what its last position adds if that depends on its length.
pub fn offsets<'a>(m: &'a Builder, design: Design, steps: Steps<'a>) -> (Sig<'a>, Option<Sig<'a>>) {
    let (codes, longest) = (&design.interface.codes, design.interface.codes.longest_of(0));
    let constant = |bits| m.constant(Word::from_u64(longest.code.checks(), bits));
    let Method::Shifted(Packets { crc, ending, .. }) = &design.params.shape.method else {
        return (constant(longest.searched().offset_syndrome() as u64), None);
    };
    let after = |value: u64, positions: usize| (0..positions).fold(value, |value, _| divided_by_x(*crc, value));
    // The initial value lies over the first positions, and the ending over the last.
    let initial = after(crc.initial, crc.width - 1);
    let ending = ending.ones().map(|sent| 1 << crc.degree(sent)).sum();
    match codes.has_range() && ending != 0 {
        true => (constant(initial), Some(backwards(m, "ending", (*crc, ending), steps))),
        false => (constant(initial ^ after(ending, longest.length() - 1)), None),
    }
}
