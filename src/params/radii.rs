//! How many flips a codeword may have before it is not to be believed.

use crate::code::Code;

/// What a design knows of its codes, and what it is sure to find.
#[derive(Clone, Copy, Debug)]
pub struct Radii {
    /// Software may load any code that has no more checks.
    pub is_programmable: bool,
    pub finds_single_errors: bool,
}

impl Radii {
    /// No code of these sizes corrects more errors. A word that outweighs so many of its frame's largest magnitudes is
    /// seldom the only one so near.
    pub fn packing(self, code: &Code) -> usize {
        if self.is_programmable { code.checks() / 2 } else { code.packing_radius() }
    }

    /// The flips that are safe in any code. A wrong word with so few lies too near the true one, unless that has no more
    /// errors than the design always corrects.
    pub fn always_safe(self) -> usize {
        1 + usize::from(self.finds_single_errors)
    }

    /// The most flips of hard decisions in a word from a search that may have missed the nearest one.
    ///
    /// With a distance of d, a wrong word has over d/2 flips wherever the errors are within the code's radius.
    pub fn safe(self, code: &Code) -> usize {
        let (packing, safe) = (self.packing(code), self.always_safe());
        if self.is_programmable || code.is_long() || packing <= safe {
            return packing.min(safe);
        }
        match code.distance_bounds(2 * packing) {
            // Nothing within so small a radius is ever missed.
            (_, most) if most <= 2 * safe => packing,
            (least, _) => (least / 2).clamp(safe, packing),
        }
    }
}
