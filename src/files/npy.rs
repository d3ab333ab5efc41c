//! NumPy's `.npy` files.

use super::array::{Element, FrameShape, Kind};
use super::{Array, OutputFile};
use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::io::{Read, Write};
use std::path::Path;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The header of a plain array is about a hundred bytes.
const LONGEST_HEADER: usize = 4096;
/// The most bytes before the data.
pub const HEADER_BYTES: usize = LONGEST_HEADER + 12;

/// Reads the header, and refuses one that would make the parser allocate, recurse or overflow.
fn checked_header(reader: &mut impl Read) -> Result<Vec<u8>> {
    let mut header = vec![];
    let mut read = |count: usize| -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        reader.read_exact(&mut bytes).ok().context("the .npy header is cut short")?;
        header.extend(&bytes);
        Ok(bytes)
    };
    let length_bytes = if read(8)?[6] == 1 { 2 } else { 4 };
    let length = read(length_bytes)?.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    ensure!(length <= LONGEST_HEADER, "the .npy header claims {length} bytes, far more than an array of numbers needs");
    let text = String::from_utf8_lossy(&read(length)?).into_owned();
    ensure!(
        !text.contains("'|O'"),
        "this .npy file holds pickled objects: save it with a numeric dtype, such as astype(float)"
    );
    ensure!(text.matches(['(', '[', '{']).count() <= 2, "this .npy file holds records, not plain numbers");
    let shape = text.split(['(', ')']).nth(1).unwrap_or_default();
    let size: f64 =
        shape.split(',').filter_map(|length| length.trim().parse::<f64>().ok()).map(|length| length.max(1.0)).product();
    ensure!(size < 1e15, "the header claims the shape ({shape}), which is far too large");
    let plain = |c: char| c.is_ascii_digit() || ", ".contains(c);
    ensure!(shape.chars().all(plain), "the .npy header has a bad shape");
    Ok(header)
}

#[derive(Clone, Copy)]
pub struct Header {
    pub rows: usize,
    pub columns: usize,
    pub column_major: bool,
    pub element: Element,
}

/// The shape of an array of complex numbers, seen as one of their parts.
fn with_parts(shape: &mut Vec<u64>, column_major: bool, frame: FrameShape) -> Result<()> {
    shape.retain(|&length| length != 1);
    ensure!(
        shape.len() < 2 || !column_major && 2 * shape[shape.len() - 1] == frame.length as u64,
        "a frame's {} complex values must lie side by side: save np.ascontiguousarray of frames in rows, or .real",
        frame.length / 2
    );
    shape.last_mut().into_iter().for_each(|length| *length *= 2);
    Ok(())
}

impl Header {
    /// Reads up to the data, which may have at most `most` entries.
    pub fn read(reader: &mut impl Read, most: usize, frame: Option<FrameShape>) -> Result<Self> {
        let header = NpyHeader::from_reader(&checked_header(reader)?[..]).ok().context("the .npy header is damaged")?;
        let (mut shape, column_major) = (header.shape().to_vec(), header.order() == Order::Fortran);
        let DType::Plain(plain) = header.dtype() else { bail!("this .npy file holds records, not plain numbers") };
        let mut size = plain.size_field() as usize;
        let kind = match (plain.type_char(), size) {
            (TypeChar::Int, 1 | 2 | 4 | 8) => Kind::Signed,
            (TypeChar::Bool, 1) | (TypeChar::Uint, 1 | 2 | 4 | 8) => Kind::Unsigned,
            (TypeChar::Float, 2 | 4 | 8) => Kind::Float,
            (TypeChar::Complex, 8 | 16) if let Some(frame) = frame => {
                ensure!(
                    frame.is_complex,
                    "the array is complex: --llr-encoding complex reads its real parts, as .real would"
                );
                with_parts(&mut shape, column_major, frame)?;
                size /= 2;
                Kind::Float
            }
            _ => {
                bail!("the element type {plain} is not a real number: save booleans, integers or floats, such as .real")
            }
        };
        if let ([counts @ .., last], Some(frame)) = (&shape[..], frame)
            && counts.len() > 1
            && *last == frame.length as u64
            && !column_major
        {
            shape = vec![counts.iter().product(), *last];
        }
        let (rows, columns) = Array::dimensions(&shape, most)?;
        let element = Element { kind, size, big_endian: plain.endianness() == Endianness::Big };
        Ok(Self { rows, columns, column_major, element })
    }
}

/// Fails if more follows an array, as when several were saved to one open file.
pub fn check_end(reader: impl Read) -> Result<()> {
    ensure!(reader.take(1).read_to_end(&mut vec![])? == 0, "more data follow the array: save one array in a .npy file");
    Ok(())
}

pub fn read(mut reader: impl Read, most: usize, frame: Option<FrameShape>) -> Result<Array> {
    let (Header { rows, columns, column_major, element }, mut bytes) =
        (Header::read(&mut reader, most, frame)?, vec![]);
    reader.by_ref().take((rows * columns * element.size) as u64).read_to_end(&mut bytes)?;
    check_end(reader)?;
    Array::from_bytes((rows, columns), column_major, element, bytes)
}

pub const BYTES: &str = "|u1";
pub const FLOATS: &str = "<f4";

/// The header of a matrix. It has the same length for every shape, so it can be written again once that is known.
pub fn header(element_type: &str, rows: u64, columns: usize) -> Vec<u8> {
    let text = format!("{{'descr': '{element_type}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    [MAGIC, b"\x01\x00\x76\x00", format!("{text:<117}\n").as_bytes()].concat()
}

/// A matrix that is written row by row.
pub struct Writer {
    file: OutputFile,
    element_type: &'static str,
    shape: (u64, usize),
}

impl Writer {
    pub fn create(path: &Path, element_type: &'static str) -> Result<Self> {
        let mut file = OutputFile::create_rewritable(path)?;
        file.write_all(&header(element_type, 0, 0))?;
        Ok(Self { file, element_type, shape: (0, 1) })
    }

    /// Adds a row of `columns` numbers.
    pub fn push(&mut self, columns: usize, bytes: impl Iterator<Item = u8>) -> Result<()> {
        self.shape = (self.shape.0 + 1, columns);
        Ok(self.file.write_all(&bytes.collect::<Vec<u8>>())?)
    }

    pub fn finish(mut self) -> Result<()> {
        self.file.rewrite_start(&header(self.element_type, self.shape.0, self.shape.1))?;
        self.file.keep()
    }
}
