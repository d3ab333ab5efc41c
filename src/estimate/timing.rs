//! The longest path between two registers. Its delays include the routing, and are those of nextpnr's results.

use super::cover::Cover;
use super::gates::{Bit, Netlist, Node};
use super::{Device, Family};

/// In nanoseconds, on the fastest chip of a family.
struct Delays {
    /// From the clock to a register's output, and its setup time.
    register: f32,
    block_ram: f32,
    /// A LUT, and the net into it.
    lut: f32,
    carry: f32,
}

/// Nets grow longer with the design. Each doubling from this many LUTs adds this share to every delay.
const SPREAD: (f64, f64) = (1000.0, 0.06);

/// The clock in MHz that a design of so many `luts` is likely to reach.
pub fn clock_mhz(netlist: &Netlist, (order, cover): (&[u32], &Cover), device: Device, luts: usize) -> f64 {
    let delays = match device.family {
        Family::Ice40 => Delays { register: 1.6, block_ram: 3.3, lut: 1.35, carry: 0.15 },
        Family::Ecp5 => Delays { register: 1.0, block_ram: 5.2, lut: 0.8, carry: 0.03 },
        Family::Xilinx => Delays { register: 0.9, block_ram: 2.4, lut: 0.6, carry: 0.025 },
    };
    let mut arrivals = vec![0f32; netlist.nodes.len()];
    for &node in order {
        let latest = |bits: &[Bit]| bits.iter().map(|&bit| arrivals[netlist.resolved(bit).node()]).fold(0.0, f32::max);
        arrivals[node as usize] = match netlist.nodes[node as usize] {
            Node::Port | Node::Wire(_) | Node::FlipFlop(_) => delays.register,
            Node::Carry(bits) => (latest(&bits[..2]) + delays.lut).max(latest(&bits[2..]) + delays.carry),
            Node::Read(memory, _) => match &netlist.memories[memory as usize] {
                memory if memory.is_block => delays.block_ram,
                memory => latest(&memory.address) + delays.lut,
            },
            Node::And(_) | Node::Xor(_) => {
                let each = cover.cuts(node).iter().map(|cut| cut.leaves().iter().map(|&leaf| arrivals[leaf as usize]));
                delays.lut + each.map(|leaves| leaves.fold(0.0, f32::max)).fold(f32::MAX, f32::min)
            }
        };
    }
    let spread = 1.0 + SPREAD.1 * (luts as f64 / SPREAD.0).log2().max(0.0);
    1000.0 / (f64::from(arrivals.into_iter().fold(delays.register, f32::max)) * spread * device.slowness())
}
