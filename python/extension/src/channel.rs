//! Sends words through a simulated channel.

use super::code::Code;
use super::keywords::read;
use super::raise;
use fifogrand::internal::{ChannelOptions, Member, gather, member_of, spread};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use std::ffi::OsString;

/// The frames between two looks for Ctrl-C.
const BLOCK_FRAMES: usize = 1 << 12;

/// Fills `room` with the frames of `words`. With `is_random`, it first fills those with random codewords, and replaces
/// each entry of `members`, which is the index of a code or else negative. Both are flat, with rows of the longest
/// length. The second array of `room` gets the frames' lengths, unless it is empty.
#[pyfunction]
pub fn channel(
    py: Python,
    code: &Code,
    options: Vec<OsString>,
    is_random: bool,
    mut members: PyReadwriteArray1<isize>,
    mut words: PyReadwriteArray1<u8>,
    room: (PyReadwriteArray1<f32>, PyReadwriteArray1<isize>),
) -> PyResult<()> {
    let (codes, members, (mut llrs, mut lengths)) = (&code.0, members.as_slice_mut()?, room);
    let (options, run) = read::<ChannelOptions>(&options)?;
    let channel = options.channel(codes, run.seed).map_err(raise)?;
    for (number, member) in (0..).zip(members.iter_mut().filter(|_| is_random)) {
        let index = usize::try_from(*member).ok();
        index.map(|index| codes.check_index(index)).transpose().map_err(raise)?;
        *member = channel.member(number, index) as isize;
    }
    let (n, most, lengths) = (codes.most(Member::length), codes.most(Member::longest_frame), lengths.as_slice_mut()?);
    let mut frames =
        (0..).zip(words.as_slice_mut()?.chunks_mut(n).zip(llrs.as_slice_mut()?.chunks_mut(most))).peekable();
    while frames.peek().is_some() {
        py.detach(|| {
            for (number, (word, llrs)) in frames.by_ref().take(BLOCK_FRAMES) {
                let member = member_of(members, number as usize);
                let (channel, length) = (&channel.channels()[member], codes.members()[member].length());
                let received = if is_random {
                    let frame = channel.frame(number);
                    spread(&frame.sent, &mut word[..length]);
                    frame.llrs
                } else {
                    channel.send(&gather(&word[..length]), number)
                };
                llrs[..received.len()].copy_from_slice(&received);
                lengths.get_mut(number as usize).into_iter().for_each(|room| *room = received.len() as isize);
            }
        });
        py.check_signals()?;
    }
    Ok(())
}
