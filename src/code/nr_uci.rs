//! The polar code of 5G's uplink control information (UCI), as 3GPP TS 38.212 defines it in section 6.3.1.

use super::arrangement::Draft;
use super::{MAX_N, polar};
use anyhow::{Result, ensure};

/// With fewer message bits, the standard takes a shorter CRC and adds parity-check bits, or has no polar code at all.
const LEAST_MESSAGE: usize = 20;
/// From this many on, it always splits the message into two blocks.
const SEGMENTED: usize = 1013;
const CRC: u128 = 0xe21;
/// The order in which the 32 sub-blocks of a word are sent: table 5.4.1.1-1.
const SUB_BLOCKS: [usize; 32] = [
    0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19, 12, 20, 13, 21, 14, 22, 15, 23, 24, 25, 26, 28, 27, 29, 30,
    31,
];

/// The length of the polar transform for `carried` bits in `sent` ones: section 5.3.1.
fn mother_length(carried: usize, sent: usize) -> usize {
    let above = sent.next_power_of_two();
    let rather_repeats = 16 * sent <= 9 * above && 16 * carried < 9 * sent;
    (if rather_repeats { above / 2 } else { above }).min((8 * carried).next_power_of_two()).clamp(32, 1024)
}

/// Which bit goes out at each place, once they are written along the rows of a triangle and read down its columns:
/// section 5.4.1.3.
fn channel_order(count: usize) -> impl Iterator<Item = usize> {
    let side = (1..).find(|side| side * (side + 1) / 2 >= count).expect("some triangle is large enough");
    let column = move |column: usize| (0..side - column).map(move |row| row * (2 * side + 1 - row) / 2 + column);
    (0..side).flat_map(column).filter(move |&bit| bit < count)
}

/// The code for `message` bits in `sent` ones, which the standard calls A and E.
pub fn draft(sent: usize, message: usize) -> Result<Draft> {
    ensure!(
        message >= LEAST_MESSAGE,
        "A = {message} is below {LEAST_MESSAGE}, where 5G has a block code, or a polar code with parity-check bits: \
         give that code's generator matrix, with --generator"
    );
    ensure!(sent <= MAX_N, "E = {sent} is past the limit of {MAX_N}");
    ensure!(message < SEGMENTED, "A = {message} needs code block segmentation, which is past the limit of one block");
    let carried = message + CRC.ilog2() as usize;
    ensure!(carried <= sent, "A = {message} and its CRC make {carried} bits, which is more than E = {sent}");

    // Sections 5.4.1.1 and 5.4.1.2: the interleaved word is repeated, or loses its start, or loses its end.
    let n = mother_length(carried, sent);
    let interleaved: Vec<usize> = (0..n).map(|i| SUB_BLOCKS[32 * i / n] * (n / 32) + i % (n / 32)).collect();
    let is_punctured = sent < n && 16 * carried <= 7 * sent;
    let selected: Vec<usize> =
        interleaved.iter().copied().cycle().skip(if is_punctured { n - sent } else { 0 }).take(sent).collect();
    let lowest_row = match is_punctured {
        true if 4 * sent >= 3 * n => (3 * n - 2 * sent).div_ceil(4),
        true => (9 * n - 4 * sent).div_ceil(16),
        false => 0,
    };
    let rows = polar::generator(n, message, Some(CRC), |row| row >= lowest_row && selected.contains(&row))?;

    let origins: Vec<usize> = channel_order(sent).map(|bit| selected[bit]).collect();
    let rows = rows.iter().map(|row| origins.iter().map(|&j| row.get(j)).collect()).collect();
    Ok(Draft { origins, crc_bits: carried - message, ..Draft::new(rows) })
}
