//! The sites of the LFE5U-85F, as nextpnr names them.

use anyhow::{Context, Result};
use serde::Deserialize;
use std::fmt;

pub const COLUMNS: usize = 127;
pub const ROWS: usize = 96;
pub const TILES: usize = COLUMNS * ROWS;

/// A logic tile has four slices, each with two look-up tables (LUTs) and two flip-flops.
pub const LUTS: u8 = 8;
/// The slots of a tile: its LUTs, its flip-flops, the write port of a LUT RAM, and a block RAM.
pub const SLOTS: usize = 2 * LUTS as usize + 2;
pub const WRITE_PORT: u8 = 2 * LUTS;
pub const BLOCK_RAM: u8 = WRITE_PORT + 1;

/// Every twelfth row has block RAMs or multipliers in place of logic.
const ROW_PERIOD: u8 = 12;
pub const RAM_ROWS: [u8; 4] = [22, 46, 70, 82];
/// The first column of each group of four block RAMs, which are two columns apart.
const RAM_GROUPS: [u8; 13] = [4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Site {
    pub x: u8,
    pub y: u8,
    pub slot: u8,
}

/// The number of the block RAM in column `x` within its group.
fn ram_number(x: u8) -> Option<usize> {
    RAM_GROUPS.iter().find_map(|first| (0..4).position(|number| first + 2 * number == x))
}

impl TryFrom<String> for Site {
    type Error = anyhow::Error;

    fn try_from(name: String) -> Result<Self> {
        let parse = || {
            let (x, rest) = name.strip_prefix('X')?.split_once("/Y")?;
            let (x, y) = (x.parse().ok()?, rest.split_once('/')?.0.parse().ok()?);
            (0..SLOTS as u8).map(|slot| Self { x, y, slot }).find(|site| site.exists() && site.to_string() == name)
        };
        parse().with_context(|| format!("{name} is no site of logic or block RAM on the LFE5U-85F"))
    }
}

impl Site {
    pub fn exists(self) -> bool {
        if self.slot == BLOCK_RAM {
            return RAM_ROWS.contains(&self.y) && ram_number(self.x).is_some();
        }
        (2..=124).contains(&self.x) && (2..=93).contains(&self.y) && self.y % ROW_PERIOD != 10
    }

    pub fn tile(self) -> usize {
        usize::from(self.y) * COLUMNS + usize::from(self.x)
    }

    pub fn index(self) -> usize {
        self.tile() * SLOTS + usize::from(self.slot)
    }

    pub fn is_lut(self) -> bool {
        self.slot < LUTS
    }

    pub fn is_flip_flop(self) -> bool {
        (LUTS..WRITE_PORT).contains(&self.slot)
    }

    /// The site that lies so many columns, rows and slots away, if there is one.
    pub fn shifted(self, [columns, rows, slots]: [i8; 3]) -> Option<Self> {
        let (x, y) = (self.x.checked_add_signed(columns)?, self.y.checked_add_signed(rows)?);
        Some(Self { x, y, slot: self.slot.checked_add_signed(slots)? }).filter(|site| site.exists())
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (slice, half) = (char::from(b'A' + self.slot % LUTS / 2), self.slot % 2);
        write!(f, "X{}/Y{}/", self.x, self.y)?;
        match self.slot {
            BLOCK_RAM => write!(f, "EBR{}", ram_number(self.x).ok_or(fmt::Error)?),
            WRITE_PORT => write!(f, "SLICEC.RAMW"),
            _ if self.is_lut() => write!(f, "SLICE{slice}.K{half}"),
            _ => write!(f, "SLICE{slice}.FF{half}"),
        }
    }
}
