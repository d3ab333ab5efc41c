//! Simulated annealing, from a temperature that loosens the neighbourhood of each cell and keeps the floor plan.

use crate::cost::{Cost, Summary};
use crate::device::{BLOCK_RAM, LUTS, RAM_ROWS, SLOTS, TILES};
use crate::placement::{Hop, Placement};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The sweeps at each temperature, in each of which every block tries one move.
const SWEEPS: usize = 8;
/// The first and the last temperature, in tiles of wire. It falls geometrically in this power of the time.
const HOT: f32 = 6.0;
const COLD: f32 = 0.4;
const LINGERING: f32 = 1.2;

struct Annealer<'a> {
    placement: &'a mut Placement,
    cost: Cost,
    rng: Xoshiro256PlusPlus,
    hops: Vec<Hop>,
}

impl Annealer<'_> {
    /// A random shift for a cell's block, in columns, rows and slots.
    fn offset(&mut self, cell: usize) -> [i8; 3] {
        let cell = &self.placement.netlist.cells[cell];
        let reach = [1, 1, 2, 2, 3, 3, 5, 8][self.rng.random_range(0..8)];
        let [columns, rows] = [(); 2].map(|()| self.rng.random_range(-reach..=reach));
        if cell.site.slot == BLOCK_RAM {
            let row = RAM_ROWS[self.rng.random_range(0..RAM_ROWS.len())];
            return [2 * columns + rows % 2, if reach > 3 { row as i8 - cell.site.y as i8 } else { 0 }, 0];
        }
        let slots = self.rng.random_range(0..LUTS) as i8 - (cell.site.slot % LUTS) as i8;
        [columns, rows, if cell.is_loose { slots } else { 0 }]
    }

    fn try_move(&mut self, cell: usize, temperature: f32) {
        let offset = self.offset(cell);
        let Self { placement, cost, rng, hops } = self;
        if offset[..2] == [0, 0] || placement.exchange(cell, offset, hops).is_none() {
            return;
        }
        let back = hops.iter().map(|hop| hop.reversed());
        if cost.try_out(&placement.netlist, hops) < -temperature * rng.random::<f32>().ln() {
            placement.apply(hops.iter().copied());
            if hops.iter().all(|hop| placement.agrees(hop.cell)) {
                return cost.keep();
            }
            placement.apply(back.clone());
        }
        cost.shift(&placement.netlist, back);
    }

    /// Goes through the device in order, which keeps the nets of the neighbourhood in the cache.
    fn sweep(&mut self, temperature: f32) {
        let Placement { netlist, .. } = &*self.placement;
        let cells = (0..TILES * SLOTS).filter_map(|index| self.placement.occupant(index));
        let leaders: Vec<usize> = cells.filter(|&cell| netlist.cells[cell].block == cell).collect();
        leaders.into_iter().for_each(|cell| self.try_move(cell, temperature));
    }
}

/// Cools in `steps`, and tells `report` how the placement stands before each of them and at the end.
pub fn anneal(placement: &mut Placement, steps: usize, seed: u64, mut report: impl FnMut(usize, Summary)) {
    let (cost, rng) = (Cost::new(&placement.netlist), Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut annealer = Annealer { placement, cost, rng, hops: vec![] };
    for step in 0..steps {
        report(step, annealer.cost.update(&annealer.placement.netlist));
        let temperature = HOT * (COLD / HOT).powf((step as f32 / steps as f32).powf(LINGERING));
        (0..SWEEPS).for_each(|_| annealer.sweep(temperature));
    }
    report(steps, annealer.cost.update(&annealer.placement.netlist));
}
