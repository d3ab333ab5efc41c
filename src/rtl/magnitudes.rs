//! From an LLR to the magnitude that a design keeps, and from that to the value which it adds up.
//!
//! With a linear quantiser the two are the same. With [`Levels`], what is kept is the number of a level.

use crate::base::word::Word;
use crate::hdl::{Builder, Sig, cat, index_bits};
use crate::params::{Interface, Levels, magnitude_bits};

/// The small magnitudes have a table of their own, which is as wide as a look-up table.
const LOW_BITS: usize = 4;

/// The lowest `bits` of the magnitude of a two's-complement number, and whether it has more. As gates that is smaller than
/// with an FPGA's carry chain.
fn magnitude(llr: Sig, bits: usize) -> (Sig, Sig) {
    let (is_negative, low) = (llr.bit(llr.width() - 1), llr.slice(0, bits));
    // A negation inverts every bit above the lowest 1.
    let above_lowest = cat((0..bits).map(|bit| if bit == 0 { is_negative.lit(0) } else { llr.slice(0, bit).any() }));
    let high = llr.slice(bits, llr.width() - bits);
    let overflows = is_negative.mux((!high).any() | !low.any(), high.any()).named("overflows");
    (low ^ above_lowest.gate(is_negative), overflows)
}

/// That magnitude, saturated to `bits`.
pub fn saturate(llr: Sig, bits: usize) -> Sig {
    let (low, overflows) = magnitude(llr, bits);
    low | cat(vec![overflows; bits])
}

#[derive(Clone, Copy)]
pub struct Magnitudes {
    levels: Option<Levels>,
    /// Of what is kept, and of its value.
    pub bits: usize,
    pub value_bits: usize,
}

impl Magnitudes {
    pub fn new(interface: &Interface) -> Self {
        let value_bits = magnitude_bits(&interface.codes, interface.llr_bits, interface.levels);
        Self { levels: interface.levels, bits: interface.levels.map_or(value_bits, |all| all.bits() - 1), value_bits }
    }

    /// What is kept of a two's-complement number, which must have at least a byte if there are levels.
    pub fn of_llr<'a>(self, m: &'a Builder, llr: Sig<'a>) -> Sig<'a> {
        let Some(Levels { floors, .. }) = self.levels else { return saturate(llr, self.bits) };
        // The last level takes all that is left over. Saturating only after the tables saves a third of the logic.
        let (size, overflows) = magnitude(llr, index_bits(floors[floors.len() - 1].into()));
        let size = size.named("llr_size");
        // The wide levels do not depend on the lowest bits.
        let wide_floors = floors.iter().filter(|&&floor| floor >> LOW_BITS != 0);
        let spared = wide_floors.fold(1 << LOW_BITS, |bits, floor| bits | floor).trailing_zeros() as usize;
        let table = |from: usize, bits: usize| {
            let passed = |size: usize| floors[1..].iter().filter(|&&floor| usize::from(floor) <= size).count();
            let level = |address: usize| Word::from_u64(self.bits, passed(address << from) as u64);
            m.rom(size.slice(from, bits), (0..1 << bits).map(level).collect())
        };
        let wide = table(spared, size.width() - spared).named("wide_level");
        let is_wide = size.slice(LOW_BITS, size.width() - LOW_BITS).any();
        is_wide.mux(wide, table(0, LOW_BITS).named("narrow_level")) | cat(vec![overflows; self.bits])
    }

    /// What a `kept` magnitude counts as in a sum.
    pub fn value<'a>(self, m: &'a Builder, kept: Sig<'a>) -> Sig<'a> {
        let Some(Levels { values, .. }) = self.levels else { return kept };
        m.rom(kept, values.iter().map(|&value| Word::from_u64(self.value_bits, value.into())).collect())
            .named("level_value")
    }

    /// The same for each magnitude that can be kept, in order.
    pub fn values(self) -> Vec<u8> {
        self.levels.map_or_else(|| (0..1u8 << self.bits).collect(), |levels| levels.values.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Code;
    use crate::hdl::bench::{Bench, show};
    use crate::params::PORT_BITS;

    #[test]
    fn every_byte_gets_the_level_that_it_lies_in_and_that_levels_value() {
        for levels in [5, 6].map(|bits| Levels::new(bits).unwrap()) {
            let plain = Interface::plain(&Code::from_spec("hamming:7,4").unwrap(), PORT_BITS, false);
            let magnitudes = Magnitudes::new(&Interface { levels: Some(levels), ..plain });
            let mut bench = Bench::new(|m| {
                let kept = magnitudes.of_llr(m, m.input("llr", 8, ""));
                show(m, "kept", kept);
                show(m, "worth", magnitudes.value(m, kept));
            });
            for llr in i8::MIN..=i8::MAX {
                let level = levels.floors.iter().rposition(|&floor| floor <= llr.unsigned_abs()).unwrap();
                bench.set("llr", u64::from(llr as u8));
                assert_eq!(
                    [bench.get("kept"), bench.get("worth")],
                    [level as u64, levels.values[level].into()],
                    "{llr}"
                );
            }
        }
    }
}
