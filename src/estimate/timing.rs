//! The longest path between two registers.
//!
//! The delays include the routing. For the Lattice families they follow nextpnr's results on a dozen designs. For the
//! 7 series they are cautious guesses, since we have no router for it.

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
    /// What each doubling of a net's loads adds.
    load: f32,
}

/// A net with more loads than this is given a faster route.
const MOST_LOADS: u32 = 32;
/// Nets grow longer with the design. Each doubling from this many LUTs adds this share to every delay.
const SPREAD: (f64, f64) = (1000.0, 0.04);

/// The clock in MHz that a design of so many `luts` is likely to reach, and the node at which its longest path ends.
pub fn clock_mhz(netlist: &Netlist, (order, cover): (&[u32], &Cover), device: Device, luts: usize) -> (f64, usize) {
    let delays = match device.family {
        Family::Ice40 => Delays { register: 1.8, block_ram: 3.5, lut: 1.25, carry: 0.15, load: 0.05 },
        Family::Ecp5 => Delays { register: 2.0, block_ram: 5.8, lut: 0.6, carry: 0.03, load: 0.05 },
        Family::Xilinx => Delays { register: 1.0, block_ram: 2.5, lut: 0.5, carry: 0.025, load: 0.05 },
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
        arrivals[node as usize] += delays.load * (cover.users[node as usize].clamp(1, MOST_LOADS) as f32).log2();
    }
    let spread = 1.0 + SPREAD.1 * (luts as f64 / SPREAD.0).log2().max(0.0);
    let (end, &latest) = arrivals.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).expect("there is a node");
    (1000.0 / (f64::from(latest.max(delays.register)) * spread * device.slowness()), end)
}
