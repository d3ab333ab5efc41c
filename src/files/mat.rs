//! MATLAB's MAT 5 files.
//!
//! The `matfile` crate decodes the numbers. It inflates every variable without limit, drops sparse and
//! `int32` matrices, and stops silently at damage. So this module walks the file, checks the one variable
//! that is wanted, and hands the crate each block of numbers alone.

use super::Array;
use anyhow::{Context, Result, bail, ensure};
use flate2::read::ZlibDecoder;
use matfile::{MatFile, NumericData};
use std::io::Read;

pub const VERSION_7_3: &str = "this is MAT 7.3 (HDF5), which is not read: save it again with save(..., '-v7')";
const DAMAGED: &str = "the MAT file is cut short or damaged";
const HEADER_BYTES: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const SPARSE_CLASS: u32 = 5;
const COMPLEX_FLAG: u32 = 0x800;

/// A type tag and its bytes.
#[derive(Clone, Copy)]
struct Element<'a>(u32, &'a [u8]);

/// The file's header, which gives the byte order.
#[derive(Clone, Copy)]
struct Format<'a>(&'a [u8]);

struct Heading {
    name: String,
    shape: Vec<u64>,
    flags: u32,
}

impl Format<'_> {
    /// Converts between the file's byte order and little-endian.
    fn swap(self, value: u32) -> u32 {
        if self.0.ends_with(b"MI") { value.swap_bytes() } else { value }
    }

    fn word(self, bytes: &[u8], index: usize) -> Result<u32> {
        Ok(self.swap(u32::from_le_bytes(*bytes.as_chunks().0.get(index).context(DAMAGED)?)))
    }

    /// Takes the next element off `bytes`.
    fn next<'b>(self, bytes: &mut &'b [u8]) -> Result<Element<'b>> {
        let tag = self.word(bytes, 0)?;
        let (kind, start, length) =
            if tag >> 16 == 0 { (tag, 8, self.word(bytes, 1)?) } else { (tag & 0xffff, 4, tag >> 16) };
        let end = start + length as usize;
        let data = bytes.get(start..end).context(DAMAGED)?;
        *bytes = bytes.get(if kind == COMPRESSED { end } else { end.next_multiple_of(8) }..).unwrap_or_default();
        Ok(Element(kind, data))
    }

    /// At most the first `most` bytes of a variable, after its own tag.
    fn contents(self, Element(kind, data): Element, most: usize) -> Result<Vec<u8>> {
        ensure!(kind == MATRIX || kind == COMPRESSED, DAMAGED);
        if kind == MATRIX {
            return Ok(data[..data.len().min(most)].into());
        }
        let mut bytes = vec![];
        ZlibDecoder::new(data).take(most as u64 + 8).read_to_end(&mut bytes).ok().context(DAMAGED)?;
        Ok(bytes.get(8..).context(DAMAGED)?.into())
    }

    /// Takes a variable's heading off `bytes`. `None` if the variable is not numeric.
    fn heading(self, bytes: &mut &[u8]) -> Result<Option<Heading>> {
        let flags = self.word(self.next(bytes)?.1, 0)?;
        if !(SPARSE_CLASS..=15).contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let shape = self.next(bytes)?.1;
        let shape = (0..shape.len() / 4).map(|i| self.word(shape, i).map(u64::from)).collect::<Result<_>>()?;
        Ok(Some(Heading { name: String::from_utf8_lossy(self.next(bytes)?.1).into(), shape, flags }))
    }

    /// Decodes a block of numbers, as a one-row variable of a class that the crate reads it in.
    fn numbers(self, Element(kind, data): Element) -> Result<Vec<f64>> {
        let (class, size) = match kind {
            1 => (8, 1),
            2 => (6, 1),
            3 | 4 => (6, 2),
            5 => (6, 4),
            6 => (13, 4),
            7 => (7, 4),
            9 => (6, 8),
            12 => (14, 8),
            13 => (15, 8),
            _ => bail!(DAMAGED),
        };
        let length =
            u32::try_from(data.len()).ok().filter(|&length| length < 1 << 31).context("the variable is over 2 GiB")?;
        let padded = length.next_multiple_of(8);
        let words = [MATRIX, 56 + padded, 6, 8, class, 0, 5, 8, 1, length / size, 1, 1, 0x7878_7878, 0, kind, length];
        let mut file: Vec<u8> =
            self.0.iter().copied().chain(words.iter().flat_map(|&w| self.swap(w).to_le_bytes())).collect();
        file.extend(data.iter().chain(&[0; 8][..(padded - length) as usize]));
        let file = MatFile::parse(&file[..]).ok().context(DAMAGED)?;
        macro_rules! widen {
            ($($class:ident),*) => {
                match file.arrays().first().context(DAMAGED)?.data() {
                    $(NumericData::$class { real, .. } => real.iter().map(|&value| value as f64).collect(),)*
                    NumericData::Double { real, .. } => real.clone(),
                    _ => bail!(DAMAGED),
                }
            };
        }
        Ok(widen!(Int8, UInt32, Int64, UInt64, Single))
    }

    fn array(self, variable: Element, heading: &Heading, most: usize) -> Result<Array> {
        ensure!(heading.flags & COMPLEX_FLAG == 0, "it is complex: save its real part");
        let (rows, columns) = Array::dimensions(&heading.shape, most)?;
        let contents = self.contents(variable, 4096 + 16 * rows * columns)?;
        let mut bytes = &contents[..];
        self.heading(&mut bytes)?;
        let mut values = self.numbers(self.next(&mut bytes)?)?;
        if heading.flags & 0xff == SPARSE_CLASS {
            let (row_of, starts) = (values, self.numbers(self.next(&mut bytes)?)?);
            ensure!(starts.len() == columns + 1 && starts.is_sorted(), DAMAGED);
            // MATLAB tags the bytes of a sparse logical matrix as doubles.
            let Element(kind, data) = self.next(&mut bytes)?;
            let entries =
                self.numbers(Element(if data.len() < 2 * starts[columns] as usize { 2 } else { kind }, data))?;
            ensure!(rows * columns <= 1 << 24, "the sparse matrix is too large: save it with full()");
            values = vec![0.0; rows * columns];
            for (column, span) in starts.windows(2).enumerate() {
                for i in span[0] as usize..span[1] as usize {
                    let row = row_of.get(i).map(|&row| row as usize).filter(|&row| row < rows).context(DAMAGED)?;
                    values[column * rows + row] = *entries.get(i).context(DAMAGED)?;
                }
            }
        }
        ensure!(values.len() == rows * columns, DAMAGED);
        Ok(Array { rows, columns, column_major: true, values })
    }
}

pub fn read(file: &[u8], wanted: Option<&str>, usual: &[&str], option: &str, most: usize) -> Result<Array> {
    let (header, mut bytes) = file.split_at_checked(HEADER_BYTES).context(DAMAGED)?;
    ensure!(!header.ends_with(b"\x00\x02IM") && !header.ends_with(b"\x02\x00MI"), VERSION_7_3);
    let (format, mut variables) = (Format(header), vec![]);
    while !bytes.is_empty() {
        let at = file.len() - bytes.len();
        let variable = format
            .next(&mut bytes)
            .and_then(|element| Ok((element, format.heading(&mut &format.contents(element, 512)?[..])?)));
        let (element, heading) = variable.with_context(|| format!("byte {at}"))?;
        variables.extend(heading.filter(|heading| !heading.name.is_empty()).map(|heading| (element, heading)));
    }
    let named = |name: &str| variables.iter().find(|(_, heading)| heading.name == name);
    let names = variables.iter().map(|(_, heading)| &*heading.name).collect::<Vec<_>>().join(", ");
    ensure!(!variables.is_empty(), "the MAT file holds no numeric variable: structs, cells and text are not read");
    let matrices: Vec<_> =
        variables.iter().filter(|(_, heading)| heading.shape.iter().any(|&length| length > 1)).collect();
    let (element, heading) = match wanted {
        Some(name) => {
            named(name).with_context(|| format!("{option} {name} is not one of the numeric variables: {names}"))?
        }
        None => (usual.iter().find_map(|name| named(name)).or((matrices.len() == 1).then(|| matrices[0])))
            .with_context(|| format!("choose one of the variables with {option}: {names}"))?,
    };
    format.array(*element, heading, most).with_context(|| format!("variable {}", heading.name))
}

impl Array {
    /// A MAT 5 file with this matrix as its one variable, of class double. The crate only reads.
    pub fn to_mat(&self, name: char) -> Vec<u8> {
        let (rows, columns) = (self.rows as u32, self.columns as u32);
        let mut file =
            format!("{:<116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by fifogrand").into_bytes();
        let words = [
            MATRIX,
            56 + 8 * rows * columns,
            6,
            8,
            6,
            0,
            5,
            8,
            rows,
            columns,
            1,
            1,
            name.into(),
            0,
            9,
            8 * rows * columns,
        ];
        file.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        file.extend(
            (0..self.columns).flat_map(|column| (0..self.rows).flat_map(move |row| self.at(row, column).to_le_bytes())),
        );
        file
    }
}
