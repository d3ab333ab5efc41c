//! What the packets of a CRC have in common, whatever their length.

use super::offset::Offset;
use super::{Code, Crc, Member};
use crate::base::word::Word;

/// The packets of one CRC, as hardware checks them before it knows their length.
#[derive(Clone, Debug, PartialEq)]
pub struct Packets {
    pub crc: Crc,
    /// Added to each packet from its start.
    pub whitening: Option<Word>,
    /// Added to its check value, in the order in which that is sent. It has the CRC's final XOR.
    pub ending: Word,
}

/// What has been added to the packets of a `code` of `crc`.
pub(super) fn added_to(crc: Crc, code: &Code) -> Option<Word> {
    let mut added = crc.codes(code.n()..=code.n()).ok()?.remove(0).offset;
    added ^= &code.offset;
    Some(added)
}

/// The CRC of these `lengths` of one code, if it has one, and the offset that they have besides its own.
pub(super) fn crc_and_offset(lengths: &[Member]) -> Option<(Crc, Offset)> {
    let crc = lengths[0].code.crc?;
    let mut last_two = lengths.iter().rev().take(2).map(|member| added_to(crc, &member.code));
    let word = last_two.next()??;
    let is_last = word.ones().next() >= Some(word.len() - lengths[0].length())
        && last_two.next().flatten().is_none_or(|before| before == word.slice(8, before.len()));
    Some((crc, Offset { word, is_last }))
}

impl Packets {
    /// `None` unless these `lengths` of one code are a CRC's, with no offset that starts a varying way into them.
    pub fn of(lengths: &[Member]) -> Option<Self> {
        let (crc, Offset { word, is_last }) = crc_and_offset(lengths)?;
        let (mut ending, message_bits) = (crc.inversion(), word.len() - crc.width);
        match word.ones().next() {
            None => Some(Self { crc, whitening: None, ending }),
            Some(first) if is_last && first >= message_bits => {
                ending ^= &word.slice(message_bits, crc.width);
                Some(Self { crc, whitening: None, ending })
            }
            Some(_) => (!is_last || lengths.len() == 1).then(|| Self { crc, whitening: Some(word.clone()), ending }),
        }
    }

    /// Whether a packet is a polynomial with its highest degree first, down to its last bit.
    pub fn is_in_order(&self) -> bool {
        (0..self.crc.width).all(|sent| self.crc.degree(sent) == self.crc.width - 1 - sent)
    }
}
