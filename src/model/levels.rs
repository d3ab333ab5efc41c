//! Replaces the port's LLRs by the values of their levels.

use crate::code::Member;
use crate::params::Levels;

/// The levels of one code.
#[derive(Clone)]
pub struct Leveller {
    /// The signed value for each byte in two's complement.
    of_byte: Box<[f32; 256]>,
    /// What its summed repeats are divided by, if it has any.
    divisor: Option<f32>,
}

impl Leveller {
    pub fn new(levels: Levels, member: &Member) -> Self {
        let value = |byte: usize| {
            let llr = byte as i8;
            let level = levels.floors.partition_point(|&floor| floor <= llr.unsigned_abs()) - 1;
            f32::from(llr.signum() * levels.values[level] as i8)
        };
        let divisor = (member.most_copies() > 1).then(|| (1 << Levels::halvings(member)) as f32);
        Self { of_byte: std::array::from_fn(value).into(), divisor }
    }

    /// The values for these whole numbers, which are bytes or sums of repeats. A sum that is not 0 never becomes an erasure.
    #[inline]
    pub fn apply<'a>(&self, llrs: &[f32], values: &'a mut Vec<f32>) -> &'a [f32] {
        // Adding 1.5 * 2^23 leaves a whole number in the lowest bits.
        let value = |llr: f32| self.of_byte[usize::from((llr + 12_582_912.0).to_bits() as u8)];
        values.clear();
        if let Some(divisor) = self.divisor {
            let divided = |sum: f32| (sum.abs() / divisor).floor().clamp(sum.abs().min(1.0), 127.0).copysign(sum);
            values.extend(llrs.iter().map(|&sum| value(divided(sum))));
        } else {
            values.extend(llrs.iter().map(|&llr| value(llr)));
        }
        values
    }
}
