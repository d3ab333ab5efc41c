//! Square quadrature amplitude modulation (QAM) with the Gray mapping of 3GPP TS 38.211, and its max-log LLRs.
//!
//! A symbol's bits take turns between its two axes, and each axis is a channel of its own. Its points are the odd
//! integers. An LLR of 1 here is that of a noiseless bit whose nearest rival point is a neighbour.

/// The bits of one axis.
#[derive(Clone, Copy)]
pub struct Qam(pub usize);

impl Qam {
    /// Half the distance between neighbours, where each bit has an energy of 1.
    pub fn unit(self) -> f32 {
        (3.0 * self.0 as f32 / ((1 << (2 * self.0)) - 1) as f32).sqrt()
    }

    /// The point of an axis with these bits, of which the first is its sign.
    #[inline(always)]
    fn point(self, is_one: impl Fn(usize) -> bool) -> f32 {
        (0..self.0).rev().fold(0.0, |inner, bit| {
            let size = (1 << (self.0 - 1 - bit)) as f32 - inner;
            if is_one(bit) { -size } else { size }
        })
    }

    /// The LLR of each bit of an axis. Folding the axis at 0 leaves the same problem with one bit fewer.
    #[inline(always)]
    fn llrs(self, mut received: f32) -> impl Iterator<Item = f32> {
        (0..self.0).rev().map(move |later_bits| {
            // Past each boundary the nearest point with this sign is another, and the slope grows by 1.
            let size: f32 = (0..1 << later_bits).map(|passed| (received.abs() - 2.0 * passed as f32).max(0.0)).sum();
            let llr = size.copysign(received);
            received = (1 << later_bits) as f32 - received.abs();
            llr
        })
    }

    /// Replaces `values` by the LLRs of as many bits. They hold noise, of which each axis takes that of its first bit.
    /// `signal` is 1, or 0 for pure noise. `is_one` is also asked for the bits that fill the last symbol.
    #[inline(always)]
    pub fn demodulate(self, is_one: impl Fn(usize) -> bool, signal: f32, values: &mut [f32]) {
        let unit = self.unit();
        for (number, symbol) in values.chunks_mut(2 * self.0).enumerate() {
            for axis in 0..symbol.len().min(2) {
                let sent = self.point(|bit| is_one(2 * (number * self.0 + bit) + axis));
                let llrs = self.llrs(signal * sent + symbol[axis] / unit);
                symbol[axis..].iter_mut().step_by(2).zip(llrs).for_each(|(value, llr)| *value = llr);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Qam;

    #[test]
    fn the_points_are_those_of_the_standard_and_have_an_energy_of_one_for_each_bit() {
        let points = |qam: Qam| Vec::from_iter((0..1 << qam.0).map(|bits| qam.point(|bit| bits >> bit & 1 == 1)));
        assert_eq!(points(Qam(2)), [1.0, -1.0, 3.0, -3.0]);
        assert_eq!(points(Qam(3)), [3.0, -3.0, 5.0, -5.0, 1.0, -1.0, 7.0, -7.0]);
        for qam in [Qam(2), Qam(3)] {
            let energy = points(qam).iter().map(|point| (point * qam.unit()).powi(2)).sum::<f32>();
            assert!((energy / (1 << qam.0) as f32 - qam.0 as f32).abs() < 1e-5);
        }
    }

    #[test]
    fn an_llr_compares_the_nearest_points_with_either_bit() {
        for (qam, received) in [Qam(2), Qam(3)].into_iter().flat_map(|qam| (-80..=80).map(move |at| (qam, at))) {
            let received = received as f32 / 8.0;
            let nearest = |bit: usize, value: usize| {
                let points = (0..1 << qam.0).filter(|bits| bits >> bit & 1 == value);
                points.map(|bits| (received - qam.point(|bit| bits >> bit & 1 == 1)).powi(2)).fold(f32::MAX, f32::min)
            };
            let wanted = Vec::from_iter((0..qam.0).map(|bit| (nearest(bit, 1) - nearest(bit, 0)) / 4.0));
            assert_eq!(Vec::from_iter(qam.llrs(received)), wanted, "{received}");
        }
    }
}
