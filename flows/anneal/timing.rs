//! A rough timing analysis, which tells the connections that must be short. Its delays are in ns, for speed grade 8.

use crate::device::BLOCK_RAM;
use crate::netlist::{Cell, Netlist};

/// A step of [`steps`].
const STEP: f32 = 0.06;

/// The delay of a connection, in steps. The first five tiles in each direction take slower wires.
#[inline(always)]
pub fn steps(dx: u8, dy: u8) -> f32 {
    let leaving = if dx == 0 && dy == 0 { 2 } else { 5 };
    f32::from(leaving + u16::from(dx + dx.min(5)) + u16::from(dy + dy.min(5)))
}

fn is_clocked(cell: &Cell) -> bool {
    cell.site.is_flip_flop() || cell.site.slot == BLOCK_RAM
}

/// From the clock or from an input to the output.
fn delay(cell: &Cell) -> f32 {
    match cell.site.slot {
        BLOCK_RAM => 4.3,
        _ if cell.site.is_flip_flop() => 0.4,
        _ if cell.is_carry => 0.04,
        _ => 0.18,
    }
}

/// What it takes to enter and to leave a carry chain, beside the delay of each of its cells.
const CARRY_ENTRY: f32 = 0.6;

struct Arc {
    from: usize,
    to: usize,
    /// The sink, unless the wire is a dedicated one.
    pin: Option<usize>,
}

pub struct Timing {
    /// Each comes after all those that lead into its driver.
    arcs: Vec<Arc>,
}

impl Timing {
    pub fn new(netlist: &Netlist) -> Self {
        let mut leaving: Vec<Vec<Arc>> = netlist.cells.iter().map(|_| vec![]).collect();
        for pins in &netlist.nets {
            let from = netlist.pin_cells[pins.start];
            leaving[from].extend(pins.clone().skip(1).map(|pin| Arc {
                from,
                to: netlist.pin_cells[pin],
                pin: Some(pin),
            }));
        }
        // A path ends at the write port of a LUT RAM.
        for &[from, to] in netlist.ties.iter().filter(|&&[from, _]| netlist.cells[from].site.is_lut()) {
            leaving[from].push(Arc { from, to, pin: None });
        }
        let mut awaited = vec![0; netlist.cells.len()];
        leaving.iter().flatten().filter(|arc| !is_clocked(&netlist.cells[arc.to])).for_each(|arc| awaited[arc.to] += 1);
        let (mut ready, mut arcs) = (Vec::from_iter((0..awaited.len()).filter(|&cell| awaited[cell] == 0)), vec![]);
        while let Some(cell) = ready.pop() {
            for arc in std::mem::take(&mut leaving[cell]) {
                if awaited[arc.to] > 0 {
                    awaited[arc.to] -= 1;
                    ready.extend((awaited[arc.to] == 0).then_some(arc.to));
                }
                arcs.push(arc);
            }
        }
        Self { arcs }
    }

    /// The longest path through each pin. A driver has 0.
    pub fn paths(&self, netlist: &Netlist) -> Vec<f32> {
        let cells = &netlist.cells;
        let length = |arc: &Arc| {
            let (from, to) = (&cells[arc.from], &cells[arc.to]);
            let wire = STEP * steps(from.site.x.abs_diff(to.site.x), from.site.y.abs_diff(to.site.y));
            delay(from) + arc.pin.map_or(0.0, |_| wire + if to.is_carry { CARRY_ENTRY } else { 0.0 })
        };
        // The longest paths up to each cell's inputs, and from there on. Both are 0 for a clocked cell.
        let (mut before, mut after) = (vec![0.0f32; cells.len()], vec![0.0f32; cells.len()]);
        for arc in self.arcs.iter().filter(|arc| !is_clocked(&cells[arc.to])) {
            before[arc.to] = before[arc.to].max(before[arc.from] + length(arc));
        }
        let mut paths = vec![0.0; netlist.pin_cells.len()];
        for arc in self.arcs.iter().rev() {
            let rest = length(arc) + after[arc.to];
            if !is_clocked(&cells[arc.from]) {
                after[arc.from] = after[arc.from].max(rest);
            }
            arc.pin.inspect(|&pin| paths[pin] = before[arc.from] + rest);
        }
        paths
    }
}
