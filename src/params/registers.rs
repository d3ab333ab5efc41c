//! The AXI4-Lite register map. The RTL, the C header, the docs and `code --registers` all read it.

use crate::base::word::low_mask;
use crate::code::{Code, NARROW_CHECKS};
use anyhow::{Result, ensure};

/// The rows of H that one register holds.
pub const ROWS: usize = 32;
/// "FG" and the version of this map.
pub const ID_VALUE: usize = 0x4647_0001;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    ReadWrite,
}

/// A 32-bit register, or an array of them four bytes apart.
#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub name: &'static str,
    pub address: usize,
    pub access: Access,
    /// For an array, the name of its index.
    pub index: Option<&'static str>,
    pub doc: &'static str,
}

macro_rules! registers {
    ($($name:ident $([$index:ident])? = $address:literal, $access:ident, $doc:literal;)*) => {
        $(pub const $name: Register = Register {
            name: stringify!($name),
            address: $address,
            access: Access::$access,
            index: registers!(@index $($index)?),
            doc: $doc,
        };)*
        pub const ALL: &[Register] = &[$($name),*];
    };
    (@index) => { None };
    (@index $index:ident) => { Some(stringify!($index)) };
}

registers! {
    ID = 0x000, Read, "0x46470001: the letters FG, and the version of this map";
    MAX_N = 0x004, Read, "The generated n";
    MAX_CHECKS = 0x008, Read, "The generated n - k";
    MAX_PARALLELISM = 0x00c, Read, "F + R";
    N = 0x010, ReadWrite, "Staged code length, 2 to MAX_N";
    CHECKS = 0x014, ReadWrite, "Staged n - k, 1 to MAX_CHECKS";
    INTERVAL = 0x018, ReadWrite, "Staged I, from 4 (or the generated I, if less) to 2^24 - 1 (or the generated I, if more)";
    PARALLELISM = 0x01c, ReadWrite, "Staged P, 1 to MAX_PARALLELISM";
    COMMIT = 0x020, ReadWrite, "Write 1 to apply the staged values. Reads 1 until they are in force: wait for 0 before staging more";
    OFFSET_SYNDROME = 0x030, ReadWrite, "Staged H times the code's offset, with row i at bit i. A write to CHECKS clears it";
    MIN_EVIDENCE = 0x034, ReadWrite, "Only with evidence. Staged threshold in bits, signed, from -128 (reject nothing) to 127";
    CLEAR_COUNTERS = 0x038, ReadWrite, "Write 1 to set every counter to 0, also while a commit is pending. Reads 0";
    OFFSET_SYNDROME_HIGH = 0x03c, ReadWrite, "Only with over 32 checks. The same as OFFSET_SYNDROME, with row 32 + i at bit i";
    WORDS = 0x040, Read, "Words that have left the scheduler";
    TERMINATED_DUE = 0x044, Read, "Searches stopped because their word was due";
    TERMINATED_OVERFLOW = 0x048, Read, "Searches stopped because the FIFO was full";
    INPUT_STALLS = 0x04c, Read, "Cycles with s_axis_tvalid set and s_axis_tready clear";
    OUTPUT_STALLS = 0x050, Read, "Cycles with m_axis_tvalid set and m_axis_tready clear";
    REJECTED = 0x054, Read, "Codewords rejected";
    BUSY_CYCLES[d] = 0x100, Read, "Cycles in which core d held a word";
    COLUMN[j] = 0x1000, ReadWrite, "Staged column j of H, with row i at bit i. Bits from MAX_CHECKS up must be 0";
    COLUMN_HIGH[j] = 0x2000, ReadWrite, "Only with over 32 checks. The same as COLUMN(j), with row 32 + i at bit i";
}

/// One of the registers that together hold a column of H, or the offset's syndrome.
#[derive(Clone, Copy)]
pub struct Part {
    pub column: Register,
    pub offset_syndrome: Register,
    pub first_row: usize,
    pub rows: usize,
}

impl Part {
    /// Those of a code or a design with this many checks.
    pub fn all(checks: usize) -> impl Iterator<Item = Self> {
        let registers = [(COLUMN, OFFSET_SYNDROME), (COLUMN_HIGH, OFFSET_SYNDROME_HIGH)];
        (0..checks).step_by(ROWS).zip(registers).map(move |(first_row, (column, offset_syndrome))| Self {
            column,
            offset_syndrome,
            first_row,
            rows: ROWS.min(checks - first_row),
        })
    }

    /// Its rows of a column or a syndrome.
    pub fn of(self, value: u128) -> u64 {
        (value >> self.first_row) as u64 & low_mask(self.rows)
    }
}

/// The address bits of the AXI4-Lite port of a design with this many checks.
pub fn address_bits(checks: usize) -> usize {
    if checks > ROWS { 14 } else { 13 }
}

impl Register {
    /// The byte address of element `index`.
    pub fn at(&self, index: usize) -> usize {
        self.address + 4 * index
    }

    /// The name, with the index of an array.
    pub fn label(&self) -> String {
        format!("{}{}", self.name, self.index.map(|index| format!("({index})")).unwrap_or_default())
    }
}

/// Fails unless the registers can hold `code`.
pub fn check_room(code: &Code) -> Result<()> {
    let checks = code.checks();
    ensure!(
        checks <= NARROW_CHECKS,
        "the registers of --programmable hold up to {NARROW_CHECKS} checks, and this code has {checks}"
    );
    Ok(())
}

/// The writes that load `code`, in order: name, address and value. The last one commits.
pub fn writes(
    code: &Code,
    interval: Option<u64>,
    parallelism: Option<usize>,
    threshold: Option<i8>,
) -> Vec<(String, usize, u64)> {
    let scalar = |register: Register, value: u64| (register.label(), register.address, value);
    let columns = |part: Part| {
        let column = move |(j, &value)| (format!("{}({j})", part.column.name), part.column.at(j), part.of(value));
        code.columns().iter().enumerate().map(column)
    };
    let offset = |part: Part| code.offset().map(|_| scalar(part.offset_syndrome, part.of(code.offset_syndrome())));
    (Part::all(code.checks()).flat_map(columns))
        .chain([scalar(N, code.n() as u64), scalar(CHECKS, code.checks() as u64)])
        .chain(Part::all(code.checks()).filter_map(offset))
        .chain(interval.map(|value| scalar(INTERVAL, value)))
        .chain(parallelism.map(|value| scalar(PARALLELISM, value as u64)))
        .chain(threshold.map(|value| scalar(MIN_EVIDENCE, u64::from(value as u32))))
        .chain([scalar(COMMIT, 1)])
        .collect()
}

/// The map as a Markdown table.
pub fn markdown() -> String {
    let row = |r: &Register| {
        let step = r.index.map(|index| format!(" + 4{index}")).unwrap_or_default();
        let access = if r.access == Access::Read { "read" } else { "read, write" };
        format!("| `0x{:04x}{step}` | `{}` | {access} | {} |\n", r.address, r.label(), r.doc)
    };
    format!("| Address | Name | Access | Meaning |\n|---|---|---|---|\n{}", ALL.iter().map(row).collect::<String>())
}
