//! Packets in hexadecimal: two digits for each byte, in the order in which the bytes are sent.
//!
//! A reflected CRC sends each byte with its lowest bit first, and every other code with its highest. Zeros fill the last byte.

use super::set::listed;
use super::{CodeSet, Measure, Member, hexadecimal};
use crate::base::word::Word;
use crate::files::Row;
use anyhow::{Context, Result, bail, ensure};

/// How words and messages are written as text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Notation {
    /// 0 and 1, position 0 first
    #[default]
    Bits,
    /// Two digits for each byte, which is sent in the CRC's own bit order
    Hex,
}

/// The digits of a field such as `8DA1`, `0x8d`, `8d:a1` or `*8DA1`.
fn field_digits(field: &str) -> Option<String> {
    let bare = hexadecimal::digits(field).unwrap_or(field.trim_start_matches('*')).replace('_', "");
    let parts = Vec::from_iter(bare.split([':', '-', ' ']));
    let digits = if bare.len() == 1 && field.len() == 3 { format!("0{bare}") } else { parts.concat() };
    let has_bytes = parts.len() == 1 || parts.iter().all(|part| part.len() == 2);
    (has_bytes && digits.len() > 1 && digits.chars().all(|digit| digit.is_ascii_hexdigit())).then_some(digits)
}

/// Whether a field may be a packet in hexadecimal, or a part of one.
pub fn is_hex(field: &str) -> bool {
    field_digits(field).is_some()
}

/// The bits of the digits of one packet, each with its highest first.
pub fn digit_bits<'a>(fields: impl IntoIterator<Item = &'a str>) -> Result<Word> {
    let digits = |field: &str| {
        let shown = || field.chars().take(24).collect::<String>();
        field_digits(field).with_context(|| format!("{:?} is not a packet's bytes in hexadecimal", shown()))
    };
    let groups = fields.into_iter().map(digits).collect::<Result<Vec<String>>>()?;
    let (last, others) = groups.split_last().context("there is no digit")?;
    ensure!(
        others.iter().all(|group| group.len() == groups[0].len() && group.len() % 2 == 0 && last.len() <= group.len()),
        "its fields differ in their digits, so they may not all be the packet: keep only that, or head its column `hex`"
    );
    hexadecimal::bits(&groups.concat())
}

/// The same for a row of a file.
pub fn row_digit_bits(row: &Row) -> Result<Word> {
    digit_bits(row.fields.iter().map(String::as_str)).with_context(|| format!("line {}", row.line))
}

impl Member {
    /// Turns whole bytes between the order of their digits and that in which they are sent.
    fn in_sent_order(&self, bits: Word) -> Word {
        if self.code.is_lowest_first { bits.with_bytes_mirrored() } else { bits }
    }

    /// A frame, a word or a message of this member as text.
    pub fn written(&self, bits: &Word, notation: Notation) -> String {
        if notation == Notation::Bits {
            return bits.to_string();
        }
        let bytes = self.in_sent_order(bits.resized(bits.len().next_multiple_of(8))).with_bytes_mirrored();
        (0..bytes.len()).step_by(8).map(|at| format!("{:02X}", bytes.field(at, 8))).collect()
    }
}

impl CodeSet {
    /// Fails, in the name of `option`, if the frames cannot be in hexadecimal.
    #[doc(hidden)]
    pub fn check_hex_frames(&self, option: &str) -> Result<()> {
        ensure!(
            !self.line().is_stuffed,
            "{option} does not go with --hdlc, since bytes do not show where a stuffed frame ends; a published packet has no stuffed bits"
        );
        Ok(())
    }

    /// The member whose frame, word or message has these [`digit_bits`], and its bits. Its code is `index`, or else any.
    #[doc(hidden)]
    pub fn of_hex(&self, index: Option<usize>, measure: Measure, digits: &Word) -> Result<(usize, Word)> {
        index.map(|index| self.check_index(index)).transpose()?;
        let size = |member: &Member| *measure.of(member).end();
        let candidates = || self.members().iter().enumerate().filter(|(_, one)| index.is_none_or(|i| one.index == i));
        let mut fitting = candidates().filter(|(_, member)| {
            let least = size(member).next_multiple_of(if member.code.is_lowest_first { 8 } else { 4 });
            digits.len() == least || digits.len() == size(member).next_multiple_of(8)
        });
        let (noun, count) = (if measure == Measure::Message { "message" } else { "frame" }, digits.len() / 4);
        let (number, member) = match (fitting.next(), fitting.next()) {
            (Some(only), None) => only,
            (Some((_, first)), Some((_, second))) => bail!(
                "codes {} and {} both have a {noun} of {count} digits: say which with --code-index",
                first.index,
                second.index
            ),
            (None, _) => {
                let wanted = listed(candidates().map(|(_, member)| 2 * size(member).div_ceil(8)).collect());
                bail!("the {noun} has {count} hexadecimal digits, but the code takes {wanted}")
            }
        };
        let bits = hexadecimal::first(&member.in_sent_order(digits.clone()), size(member));
        Ok((
            number,
            bits.with_context(|| {
                format!("the {noun} has {} bits, and its last byte has a 1 past those", size(member))
            })?,
        ))
    }
}
