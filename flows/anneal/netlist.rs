//! The cells and nets of a design that nextpnr has packed and placed, from its JSON file.

use crate::device::{BLOCK_RAM, LUTS, Site, WRITE_PORT};
use anyhow::{Context, Result};
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// Inputs that have a wire of their own from their driver, which must therefore keep its distance.
const DEDICATED: [&str; 10] = ["DI", "FCI", "F1", "FXA", "FXB", "WD", "WAD0", "WAD1", "WAD2", "WAD3"];

#[derive(Deserialize)]
pub struct PlacedCell {
    parameters: BTreeMap<String, String>,
    attributes: Attributes,
    port_directions: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<u64>>,
}

#[derive(Deserialize)]
struct Attributes {
    #[serde(rename = "NEXTPNR_BEL")]
    site: Site,
}

impl PlacedCell {
    pub fn site(&self) -> Site {
        self.attributes.site
    }

    /// Its connected ports in one direction, each with its net.
    fn ports(&self, direction: &str) -> impl Iterator<Item = (&str, u64)> {
        let ports = self.connections.iter().filter(move |(port, _)| self.port_directions[*port] == direction);
        ports.filter_map(|(port, nets)| Some((port.as_str(), *nets.first()?)))
    }

    fn parameter(&self, name: &str) -> &str {
        self.parameters.get(name).map_or("", |value| value.trim())
    }

    /// What it has at these ports and parameters.
    fn setting(&self, names: [&str; 5]) -> String {
        let value = |name: &str| match self.parameter(name) {
            // Only an asynchronous reset differs from none.
            mode if name == "SRMODE" => (mode == "ASYNC").to_string(),
            value => format!("{value}{:?}", self.connections.get(name).and_then(|nets| nets.first())),
        };
        names.map(value).join(" ")
    }
}

/// Lists of numbers, end to end in memory. The search spends most of its time in reading them.
#[derive(Default)]
pub struct Lists {
    ends: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn push(&mut self, list: Vec<usize>) {
        self.items.extend(list.into_iter().map(|item| item as u32));
        self.ends.push(self.items.len() as u32);
    }

    #[inline(always)]
    pub fn of(&self, index: usize) -> impl Iterator<Item = usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.items[start as usize..self.ends[index] as usize].iter().map(|&item| item as usize)
    }
}

pub struct Cell {
    pub site: Site,
    /// The cells of a block move together. It has the number of the first.
    pub block: usize,
    /// The flip-flops of a tile must have the same clock and reset, and those of a slice the same enable. Equal numbers
    /// stand for equal controls.
    pub controls: Option<[u32; 2]>,
    /// Whether its block may take any slot of a tile. A carry chain or a LUT RAM must keep its slots.
    pub is_loose: bool,
    pub is_carry: bool,
}

#[derive(Default)]
pub struct Netlist {
    pub cells: Vec<Cell>,
    /// The cells of each block.
    pub blocks: Lists,
    /// The dedicated wires, each from one cell to another.
    pub ties: Vec<[usize; 2]>,
    /// The cell and the net of each pin, and the pins of each cell.
    pub pin_cells: Vec<usize>,
    pub pin_nets: Vec<u32>,
    pub cell_pins: Lists,
    /// The pins of each net that needs routing, with its driver first. A port of the design drives no such net.
    pub nets: Vec<Range<usize>>,
}

impl Netlist {
    pub fn new(placed: &[&PlacedCell]) -> Result<Self> {
        let (mut netlist, mut controls) = (Self::default(), HashMap::new());
        let mut number = |setting: String| {
            let next = controls.len() as u32;
            *controls.entry(setting).or_insert(next)
        };
        for cell in placed {
            let site = cell.site();
            let shared = [["CLK", "LSR", "CLKMUX", "LSRMUX", "SRMODE"], ["CE", "CEMUX", "GSR", "", ""]];
            let controls = site.is_flip_flop().then(|| shared.map(|names| number(cell.setting(names))));
            let is_carry = cell.parameter("MODE") == "CCU2";
            netlist.cells.push(Cell { site, block: 0, controls, is_loose: false, is_carry });
        }
        netlist.tie_write_ports(placed);
        netlist.connect(placed)?;
        netlist.find_blocks();
        Ok(netlist)
    }

    fn connect(&mut self, placed: &[&PlacedCell]) -> Result<()> {
        let mut nets: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (i, cell) in placed.iter().enumerate() {
            nets.extend(cell.ports("output").map(|(_, net)| (net, vec![i])));
        }
        for (i, cell) in placed.iter().enumerate() {
            for (port, net) in cell.ports("input") {
                if DEDICATED.contains(&port) {
                    self.ties.push([nets.get(&net).with_context(|| format!("{port} has no driver"))?[0], i]);
                } else if let Some(cells) = nets.get_mut(&net) {
                    cells.push(i);
                }
            }
        }
        let mut nets = Vec::from_iter(nets.into_values().filter(|cells| cells.len() > 1));
        nets.sort();
        let mut cell_pins = vec![vec![]; self.cells.len()];
        for cells in nets {
            let first = self.pin_cells.len();
            for cell in cells {
                cell_pins[cell].push(self.pin_cells.len());
                self.pin_cells.push(cell);
                self.pin_nets.push(self.nets.len() as u32);
            }
            self.nets.push(first..self.pin_cells.len());
        }
        cell_pins.into_iter().for_each(|pins| self.cell_pins.push(pins));
        Ok(())
    }

    /// The write port of a LUT RAM blocks the LUTs of its slice, so the cells that stand for that move with it.
    fn tie_write_ports(&mut self, placed: &[&PlacedCell]) {
        let ports = self.cells.iter().enumerate().filter(|(_, cell)| cell.site.slot == WRITE_PORT);
        let ports: BTreeMap<usize, usize> = ports.map(|(i, cell)| (cell.site.tile(), i)).collect();
        for (i, cell) in placed.iter().enumerate().filter(|(_, cell)| cell.parameter("MODE") == "RAMW_BLOCK") {
            self.ties.push([ports[&cell.site().tile()], i]);
        }
    }

    /// A block is a LUT with its flip-flop, a carry chain, a LUT RAM with the slice that writes it, or a single cell.
    fn find_blocks(&mut self) {
        let (mut neighbours, mut is_seen) = (vec![vec![]; self.cells.len()], vec![false; self.cells.len()]);
        for &[from, to] in &self.ties {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        for first in 0..self.cells.len() {
            let (mut block, mut waiting) = (vec![], vec![first]);
            while let Some(cell) = waiting.pop() {
                if !std::mem::replace(&mut is_seen[cell], true) {
                    block.push(cell);
                    waiting.extend(&neighbours[cell]);
                }
            }
            let slot = self.cells[first].site.slot;
            let is_loose =
                slot != BLOCK_RAM && block.iter().all(|&cell| self.cells[cell].site.slot % LUTS == slot % LUTS);
            block.iter().for_each(|&cell| self.cells[cell] = Cell { block: first, is_loose, ..self.cells[cell] });
            self.blocks.push(block);
        }
    }
}
