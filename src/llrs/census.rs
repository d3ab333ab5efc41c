//! Notices numbers that were read as LLRs, and are something else.

/// Where NumPy turns bits into signs in an unsigned type, a 1 becomes 255.
const WRAP_AROUND: &str = "in NumPy, 1 - 2 * bits wraps around in an unsigned type, and 1 - 2.0 * bits does not";

/// What the numbers that were read as LLRs have been like.
pub struct Census {
    count: u64,
    least: f64,
    most: f64,
    has_fraction: bool,
    /// The summed finite magnitudes at the even and at the odd places of the file.
    halves: [f64; 2],
    /// The finite values below zero, and those above it.
    signs: [u64; 2],
    /// The sums of the first four powers of those values.
    powers: [f64; 4],
    /// Text has had a number such as `07`.
    pub is_padded: bool,
}

impl Census {
    pub(super) fn new() -> Self {
        Self {
            count: 0,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
            has_fraction: false,
            halves: [0.0; 2],
            signs: [0; 2],
            powers: [0.0; 4],
            is_padded: false,
        }
    }

    pub(super) fn add(&mut self, values: &[f64]) {
        // This many are enough to tell.
        if self.count > 1 << 16 && self.least < 0.0 {
            return;
        }
        for &value in values {
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
            self.has_fraction |= value as i64 as f64 != value;
            self.halves[self.count as usize % 2] += if value.is_finite() { value.abs() } else { 0.0 };
            self.count += 1;
            if value.is_normal() {
                self.signs[usize::from(value > 0.0)] += 1;
                let square = value * value;
                self.powers
                    .iter_mut()
                    .zip([value, square, square * value, square * square])
                    .for_each(|(sum, power)| *sum += power);
            }
        }
    }

    /// Whether the values lie around two levels that have the same sign.
    ///
    /// The LLRs of the all-zero word also have one sign, but they lie around one level. The kurtosis tells the two
    /// apart: it is 3 or more for one level in noise, and near 1 for two that are about equally common.
    fn has_two_levels_of_one_sign(&self) -> bool {
        let all = self.signs[0] + self.signs[1];
        let [mean, second, third, fourth] = self.powers.map(|sum| sum / all as f64);
        let variance = second - mean * mean;
        let central = fourth - 4.0 * mean * third + 6.0 * mean * mean * second - 3.0 * mean.powi(4);
        let is_one_sided = 8 * self.signs[0].min(self.signs[1]) < all;
        let kurtosis = central / (variance * variance);
        let squared_skewness = (third - 3.0 * mean * second + 2.0 * mean.powi(3)).powi(2) / variance.powi(3);
        // A few values around one level can have a low kurtosis by chance. Only two sharp levels bring it within 1 of
        // the squared skewness.
        let has_two_levels = kurtosis < 1.7 && (all >= 48 || kurtosis - squared_skewness < 1.1);
        all >= 20 && is_one_sided && variance > 0.02 * mean * mean && has_two_levels
    }

    /// Whether every second value is small, as in complex samples. The LLRs of 16-QAM are like that too.
    pub fn resembles_complex(&self) -> bool {
        self.count >= 16 && self.halves[1] < self.halves[0] * if self.count < 200 { 0.15 } else { 0.6 }
    }

    /// Whether a [doubt](Self::doubt) needs no look at the code: the all-zero word does not give such values.
    pub fn is_clear(&self) -> bool {
        self.has_two_levels_of_one_sign() || !self.has_fraction && (self.most == 1.0 || self.is_padded)
    }

    /// Why these may be no LLRs, going by their signs, and the cure.
    pub fn doubt(&self) -> Option<String> {
        let Self { least, most, has_fraction, is_padded, .. } = *self;
        let is_two_level = self.has_two_levels_of_one_sign();
        if is_two_level && (least < 0.0 || most > 1.0 && has_fraction) {
            return Some(format!(
                "nearly all values have one sign, and they lie around two levels, so they are no LLRs: \
                 the two bits need opposite signs; {WRAP_AROUND}"
            ));
        }
        // A clean all-zero word has no negative LLR either, but none of its values is near 0.
        let advice = match () {
            () if least < 0.0 || least > most / 2.0 || least == most => return None,
            () if most == 1.0 && !has_fraction => "they look like hard bits: give --llr-encoding bits".into(),
            () if most <= 1.0 => {
                "they look like probabilities: give --llr-encoding probability-of-one or probability-of-zero".into()
            }
            () if has_fraction => return None,
            () if is_padded => {
                let width = u32::from_str_radix(&most.to_string(), 16).map_or(8, |most| most.ilog2() + 1);
                format!("they look like $readmemh text: give --llr-encoding hex --llr-width {width}")
            }
            () => {
                let width = (most as u64).ilog2() + 1;
                format!(
                    "if they are unsigned soft bits, give --llr-encoding unsigned --llr-width {width}, with --llr-sign positive-is-one \
                     if large means 1; for $readmemh text, --llr-encoding hex; {WRAP_AROUND}"
                )
            }
        };
        Some(format!("no value is negative, so as LLRs they all decode to zeros; {advice}"))
    }
}
