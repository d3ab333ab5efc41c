//! Combines the copies of a position that is sent several times.

use crate::code::Member;

/// The LLR of each position of the code that is searched: the sum over its copies in `frame`, within ±`limit`.
pub fn summed<'a>(member: &Member, frame: &'a [f32], limit: f32, sums: &'a mut Vec<f32>) -> &'a [f32] {
    let Some(sent) = &member.sent else { return frame };
    sums.clear();
    sums.resize(member.code.n(), 0.0);
    for (bit, &llr) in sent.iter().zip(frame) {
        bit.position.inspect(|&position| sums[position] += if bit.flipped { -llr } else { llr });
    }
    // Two copies that are certain and disagree say nothing.
    sums.iter_mut().for_each(|sum| *sum = if sum.is_nan() { 0.0 } else { sum.clamp(-limit, limit) });
    sums
}
