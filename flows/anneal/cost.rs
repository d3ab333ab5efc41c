//! What a placement costs, in tiles of wire: its wires at the local price, its slow paths, and its crowded tiles.

use crate::device::{COLUMNS, LUTS, TILES};
use crate::field::{Field, Rectangle, blurred, spread};
use crate::netlist::Netlist;
use crate::placement::Hop;
use crate::timing::{Timing, steps};
use std::ops::Range;

/// A larger net reaches most of its neighbourhood wherever one of its cells goes, and would only slow the search.
const MOST_PINS: usize = 200;

/// Wire gets dearer where the demand for it is above this quantile of all tiles, up to this many times.
const BUSY_QUANTILE: f32 = 0.82;
const HIGHEST_PRICE: f32 = 3.0;
/// So many wires through a tile in one direction are never too many, however empty the rest of the device is.
const FREE_TRACKS: f32 = 40.0;
/// Where the demand is above this share of that, a LUT claims more room, up to this many LUTs' worth.
const CROWDED_SHARE: f32 = 0.9;
const LARGEST_SIZE: f32 = 1.8;
/// What a tile's load costs, by the square of how far it is above one LUT short of full.
const CROWDING: f32 = 3.0;
/// What a step of delay costs on the longest path. On another it costs less, by this power of its share of the longest.
const CRITICAL_WEIGHT: f32 = 5.0;
const CRITICAL_POWER: i32 = 12;
/// How far one update moves the prices and the sizes, and how far the timing weights.
const GAIN: f32 = 0.1;
const TIMING_GAIN: f32 = 0.15;

/// The estimated route of a net.
struct Route {
    bounds: Rectangle,
    /// Along the rows and along the columns.
    lengths: [f32; 2],
}

pub struct Summary {
    pub wire: f32,
    /// The wires in one direction that cross the busiest tiles.
    pub tracks: f32,
    pub period_ns: f32,
}

pub struct Cost {
    nets: Vec<Range<u32>>,
    /// The column, the row and the timing weight of each pin.
    xs: Vec<u8>,
    ys: Vec<u8>,
    weights: Vec<f32>,
    net_costs: Vec<f32>,
    prices: [Vec<f32>; 2],
    price_fields: [Field; 2],
    /// The LUTs' worth of room that each cell claims, and their sum in each tile.
    sizes: Vec<f32>,
    loads: Vec<f32>,
    timing: Timing,
    /// The last count of a net's tiles that met each tile.
    visits: Vec<u64>,
    count: u64,
    /// The nets of the last move, with their new costs.
    touched: Vec<(usize, f32)>,
}

impl Cost {
    pub fn new(netlist: &Netlist) -> Self {
        let sites = || netlist.pin_cells.iter().map(|&cell| netlist.cells[cell].site);
        let prices = [vec![1.0; TILES], vec![1.0; TILES]];
        Self {
            nets: netlist.nets.iter().map(|pins| pins.start as u32..pins.end as u32).collect(),
            xs: sites().map(|site| site.x).collect(),
            ys: sites().map(|site| site.y).collect(),
            weights: vec![0.0; netlist.pin_cells.len()],
            net_costs: vec![],
            price_fields: prices.each_ref().map(|prices| Field::new(prices)),
            prices,
            sizes: netlist.cells.iter().map(|cell| f32::from(cell.site.is_lut())).collect(),
            loads: vec![0.0; TILES],
            timing: Timing::new(netlist),
            visits: vec![0; TILES],
            count: 0,
            touched: vec![],
        }
    }

    fn pins(&self, net: usize) -> Range<usize> {
        self.nets[net].start as usize..self.nets[net].end as usize
    }

    /// A tree over three tiles is as long as half the perimeter of their bounds, and more tiles add their root.
    #[inline(always)]
    fn route(&mut self, net: usize) -> Route {
        let (mut low, mut high, mut tiles) = ([u8::MAX; 2], [0; 2], 0u16);
        self.count += 1;
        for (&x, &y) in self.xs[self.pins(net)].iter().zip(&self.ys[self.pins(net)]) {
            (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
            let visit = &mut self.visits[usize::from(y) * COLUMNS + usize::from(x)];
            tiles += u16::from(std::mem::replace(visit, self.count) != self.count);
        }
        let ([width, height], tiles) = ([0, 1].map(|i| f32::from(high[i] - low[i])), f32::from(tiles));
        let branches = 0.3 * (tiles.sqrt() - 3f32.sqrt()).max(0.0) * (width * height).sqrt();
        // Entering a tile takes a short wire of its own.
        let entries = 0.5 * (tiles - 1.0);
        Route { bounds: Rectangle { low, high }, lengths: [width, height].map(|span| span + branches + entries) }
    }

    #[inline(always)]
    fn of_net(&mut self, net: usize) -> f32 {
        let (Route { bounds, lengths }, pins) = (self.route(net), self.pins(net));
        let (x, y) = (self.xs[pins.start], self.ys[pins.start]);
        let sinks = self.xs[pins.clone()].iter().zip(&self.ys[pins.clone()]).zip(&self.weights[pins]).skip(1);
        let delays: f32 = sinks.map(|((to_x, to_y), weight)| weight * steps(to_x.abs_diff(x), to_y.abs_diff(y))).sum();
        delays + lengths[0] * self.price_fields[0].mean(bounds) + lengths[1] * self.price_fields[1].mean(bounds)
    }

    /// Adds `size` to a tile's load, and gives the change in its cost.
    fn load(&mut self, tile: usize, size: f32) -> f32 {
        let excess = |load: f32| (load - f32::from(LUTS) + 1.0).max(0.0).powi(2);
        self.loads[tile] += size;
        CROWDING * (excess(self.loads[tile]) - excess(self.loads[tile] - size))
    }

    /// Moves the pins and the loads. Gives the change in the cost of the loads alone.
    pub fn shift(&mut self, netlist: &Netlist, hops: impl Iterator<Item = Hop>) -> f32 {
        let mut change = 0.0;
        for Hop { cell, from, to } in hops {
            netlist.cell_pins.of(cell).for_each(|pin| (self.xs[pin], self.ys[pin]) = (to.x, to.y));
            change += self.load(from.tile(), -self.sizes[cell]) + self.load(to.tile(), self.sizes[cell]);
        }
        change
    }

    /// Makes a move, and gives the change in the cost. It must then be kept, or shifted back.
    pub fn try_out(&mut self, netlist: &Netlist, hops: &[Hop]) -> f32 {
        let mut change = self.shift(netlist, hops.iter().copied());
        self.touched.clear();
        for net in hops.iter().flat_map(|hop| netlist.cell_pins.of(hop.cell)).map(|pin| netlist.pin_nets[pin] as usize)
        {
            if self.nets[net].len() <= MOST_PINS && self.touched.iter().all(|&(known, _)| known != net) {
                let cost = self.of_net(net);
                change += cost - self.net_costs[net];
                self.touched.push((net, cost));
            }
        }
        change
    }

    pub fn keep(&mut self) {
        self.touched.iter().for_each(|&(net, cost)| self.net_costs[net] = cost);
    }

    /// A price that is no longer needed also sinks by itself.
    fn update_prices(&mut self, demands: &[Vec<f32>; 2], busy: f32) {
        for (price, demand) in self.prices.iter_mut().flatten().zip(demands.iter().flatten()) {
            *price = (*price + GAIN * (demand / busy - 1.0 - GAIN * (*price - 1.0))).clamp(1.0, HIGHEST_PRICE);
        }
        self.price_fields = self.prices.each_ref().map(|prices| Field::new(prices));
    }

    /// Dear wire alone would only draw a dense block together. It spreads because its LUTs claim more room.
    fn update_sizes(&mut self, netlist: &Netlist, [along_rows, along_columns]: &[Vec<f32>; 2], busy: f32) {
        let demands = blurred(&Vec::from_iter(along_rows.iter().zip(along_columns).map(|(a, b)| (a + b) / 2.0)));
        self.loads.fill(0.0);
        for (cell, size) in netlist.cells.iter().zip(&mut self.sizes).filter(|(cell, _)| cell.site.is_lut()) {
            *size =
                (*size + GAIN * (demands[cell.site.tile()] / (busy * CROWDED_SHARE) - 1.0)).clamp(1.0, LARGEST_SIZE);
            self.loads[cell.site.tile()] += *size;
        }
    }

    /// Gives the longest path.
    fn update_weights(&mut self, netlist: &Netlist) -> f32 {
        let paths = self.timing.paths(netlist);
        let longest = paths.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        for (weight, path) in self.weights.iter_mut().zip(paths) {
            *weight += TIMING_GAIN * (CRITICAL_WEIGHT * (path / longest).powi(CRITICAL_POWER) - *weight);
        }
        longest
    }

    /// Takes the prices, the sizes and the weights a step toward what the present placement calls for.
    pub fn update(&mut self, netlist: &Netlist) -> Summary {
        let routes: Vec<Route> = (0..self.nets.len()).map(|net| self.route(net)).collect();
        let demands = [0, 1].map(|i| blurred(&spread(routes.iter().map(|route| (route.bounds, route.lengths[i])))));
        let mut sorted = demands.concat();
        sorted.sort_by(f32::total_cmp);
        let quantile = |share: f32| sorted[(sorted.len() as f32 * share) as usize];
        let busy = quantile(BUSY_QUANTILE).max(FREE_TRACKS);
        self.update_prices(&demands, busy);
        self.update_sizes(netlist, &demands, busy);
        let period_ns = self.update_weights(netlist);
        self.net_costs = (0..self.nets.len()).map(|net| self.of_net(net)).collect();
        Summary { wire: routes.iter().flat_map(|route| route.lengths).sum(), tracks: quantile(0.995), period_ns }
    }
}
