//! Which cell is where, and the moves that keep that legal.

use crate::device::{BLOCK_RAM, LUTS, SLOTS, Site, TILES};
use crate::netlist::Netlist;

/// A cell, where it was, and where it goes.
#[derive(Clone, Copy)]
pub struct Hop {
    pub cell: usize,
    pub from: Site,
    pub to: Site,
}

impl Hop {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }
}

pub struct Placement {
    pub netlist: Netlist,
    occupants: Vec<Option<u32>>,
}

impl Placement {
    pub fn new(netlist: Netlist) -> Self {
        let mut occupants = vec![None; TILES * SLOTS];
        netlist.cells.iter().zip(0..).for_each(|(cell, i)| occupants[cell.site.index()] = Some(i));
        Self { netlist, occupants }
    }

    pub fn occupant(&self, index: usize) -> Option<usize> {
        self.occupants[index].map(|cell| cell as usize)
    }

    /// Lists the `hops` that shift `block` by `offset`, and the blocks in its way by the opposite. Gives nothing if
    /// they would leave the device or meet.
    pub fn exchange(&self, block: usize, offset: [i8; 3], hops: &mut Vec<Hop>) -> Option<()> {
        let Netlist { cells, blocks, .. } = &self.netlist;
        let add = |hops: &mut Vec<Hop>, block: usize, offset: [i8; 3]| {
            for cell in blocks.of(block) {
                let to = cells[cell].site.shifted(offset).filter(|&to| hops.iter().all(|hop| hop.to != to))?;
                hops.push(Hop { cell, from: cells[cell].site, to });
            }
            Some(())
        };
        hops.clear();
        add(hops, block, offset)?;
        for next in 0.. {
            let Some(&Hop { from, to, .. }) = hops.get(next) else { break };
            let Some(other) = self.occupant(to.index()) else { continue };
            match hops.iter().find(|hop| hop.cell == other) {
                Some(hop) if hop.to == from => {}
                None if cells[other].is_loose || to.slot == BLOCK_RAM => {
                    let back = [(from.x, to.x), (from.y, to.y), (from.slot, to.slot)];
                    add(hops, cells[other].block, back.map(|(from, to)| from.wrapping_sub(to) as i8))?;
                }
                _ => return None,
            }
        }
        Some(())
    }

    pub fn apply(&mut self, hops: impl Iterator<Item = Hop> + Clone) {
        hops.clone().for_each(|hop| self.occupants[hop.from.index()] = None);
        for Hop { cell, to, .. } in hops {
            self.occupants[to.index()] = Some(cell as u32);
            self.netlist.cells[cell].site = to;
        }
    }

    /// Whether the cell's controls agree with those of the other flip-flops in its tile and its slice.
    pub fn agrees(&self, cell: usize) -> bool {
        let cells = &self.netlist.cells;
        let (site, Some(own)) = (cells[cell].site, cells[cell].controls) else { return true };
        (LUTS..2 * LUTS).all(|slot| {
            let other = self.occupant(Site { slot, ..site }.index()).and_then(|other| cells[other].controls);
            other.is_none_or(|other| other[0] == own[0] && (other[1] == own[1] || slot / 2 != site.slot / 2))
        })
    }
}
