//! NumPy's `.npy` files.

use super::Array;
use anyhow::{Context, Result, bail, ensure};
use npyz::{AutoSerialize, DType, Deserialize, NpyFile, Order, TypeChar, WriteOptions, WriterBuilder};
use std::io::{Cursor, Read};

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The header of a plain array is about a hundred bytes.
const LONGEST_HEADER: usize = 4096;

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

fn values<T: Deserialize>(file: NpyFile<impl Read>, convert: fn(T) -> f64) -> Result<Vec<f64>> {
    let (mut values, count) = (vec![], file.len());
    for value in file.data::<T>()? {
        values.push(convert(
            value.ok().with_context(|| {
                format!("the data are cut short or damaged after {} of {count} values", values.len())
            })?,
        ));
    }
    Ok(values)
}

pub fn read(mut reader: impl Read, most: usize) -> Result<Array> {
    let header = checked_header(&mut reader)?;
    let file = NpyFile::new(Cursor::new(header).chain(reader)).ok().context("the .npy header is damaged")?;
    let (rows, columns) = Array::dimensions(file.shape(), most)?;
    let column_major = file.order() == Order::Fortran;
    let DType::Plain(kind) = file.dtype() else { bail!("this .npy file holds records, not plain numbers") };
    let values = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Bool, 1) => values::<bool>(file, f64::from),
        (TypeChar::Int, 1) => values::<i8>(file, f64::from),
        (TypeChar::Int, 2) => values::<i16>(file, f64::from),
        (TypeChar::Int, 4) => values::<i32>(file, f64::from),
        (TypeChar::Int, 8) => values::<i64>(file, |value| value as f64),
        (TypeChar::Uint, 1) => values::<u8>(file, f64::from),
        (TypeChar::Uint, 2) => values::<u16>(file, f64::from),
        (TypeChar::Uint, 4) => values::<u32>(file, f64::from),
        (TypeChar::Uint, 8) => values::<u64>(file, |value| value as f64),
        (TypeChar::Float, 2) => values::<npyz::half::f16>(file, f64::from),
        (TypeChar::Float, 4) => values::<f32>(file, f64::from),
        (TypeChar::Float, 8) => values::<f64>(file, f64::from),
        _ => bail!("the element type {kind} is not a real number: save booleans, integers or floats"),
    }?;
    Ok(Array { rows, columns, column_major, values })
}

/// A matrix with `columns` columns, from its values row by row.
pub fn write<T: AutoSerialize>(columns: usize, values: &[T]) -> Result<Vec<u8>> {
    let mut bytes = vec![];
    let shape = [(values.len() / columns) as u64, columns as u64];
    let mut writer = WriteOptions::<T>::new().default_dtype().shape(&shape).writer(&mut bytes).begin_nd()?;
    values.iter().try_for_each(|value| writer.push(value))?;
    writer.finish()?;
    Ok(bytes)
}
