//! Checks the CRC of the packet in a pass. Its last bits are held back, so the length need not be known before.

use super::packer::Checked;
use super::replayer::Bits;
use super::search::Outcome;
use crate::base::word::Word;
use crate::code::Packets;
use crate::hdl::{Builder, cat};

pub fn verifier<'a>(m: &'a Builder, packets: &Packets, inputs: (Bits<'a>, Option<Checked<'a>>)) -> Outcome<'a> {
    m.child("verifier", "Tells whether a pass has given a packet that passes its CRC.", inputs, |m, (bits, checked)| {
        let (Checked { valid, bit, tail, is_altered }, crc) = (checked.expect("a trial is checked"), packets.crc);
        let (register, constant) = (m.reg("register", crc.width), |bits| m.constant(Word::from_u64(crc.width, bits)));
        let feedback = constant(crc.polynomial).gate(register.bit(crc.width - 1) ^ bit);
        register.when(bits.begins, constant(crc.initial)).when(valid, register.shifted_in(m.lit(1, 0)) ^ feedback);

        let expected =
            cat((0..crc.width).map(|sent| register.bit(crc.degree(sent)))) ^ m.constant(packets.ending.clone());
        let is_right = cat(tail.bits().into_iter().rev()).equals(expected) & !is_altered;
        let passes = m.delay("passes", bits.is_broken.map_or(is_right, |is_broken| is_right & !is_broken));
        Outcome { is_known: m.state("has_ended", 1).set(bits.ends & !bits.is_last_pass), passes }
    })
}
