//! An estimate of the ASIC area, without synthesis.

use crate::hdl::Module;

/// Gate equivalents per register bit, memory bit and logic bit. `make fit-area` fits them to `make asic`.
const WEIGHTS: [f64; 3] = [6.342, 8.476, 0.796];

/// The area in NAND2 gates of the osu018 library, with memories as flip-flops.
pub fn gate_equivalents(top: &Module) -> f64 {
    let cost = top.cost();
    [cost.register_bits, cost.memory_bits, cost.logic_bits]
        .iter()
        .zip(WEIGHTS)
        .map(|(&bits, weight)| bits as f64 * weight)
        .sum()
}
