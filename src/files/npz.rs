//! Zip archives of `.npy` files: NumPy's named arrays, and SciPy's sparse matrices.

use super::{Array, FrameShape, Wanted, npy};
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{BufReader, Read};
use zip::ZipArchive;

type Archive = ZipArchive<BufReader<File>>;

fn array(archive: &mut Archive, name: &str, most: usize, frame: Option<FrameShape>) -> Result<Array> {
    npy::read(
        archive.by_name(&format!("{name}.npy")).with_context(|| format!("the archive has no readable {name}"))?,
        most,
        frame,
    )
}

fn sparse(archive: &mut Archive, most: usize) -> Result<Array> {
    let mut bytes = vec![];
    archive.by_name("format.npy")?.take(4096).read_to_end(&mut bytes)?;
    // The last thing in that file is three letters, as bytes or as UTF-32.
    bytes.retain(|&byte| byte != 0);
    let format = String::from_utf8_lossy(&bytes[bytes.len().saturating_sub(3)..]).into_owned();
    let mut list = |name: &str| array(archive, name, 2 * most, None).map(|array| array.values().collect::<Vec<f64>>());
    let (mut shape, values) =
        (list("shape")?.into_iter().map(|length| length as u64).collect::<Vec<_>>(), list("data")?);
    match &*format {
        "csc" => Array::from_compressed(&shape, most, &list("indptr")?, &list("indices")?, &values),
        "csr" => {
            shape.reverse();
            Ok(Array::from_compressed(&shape, most, &list("indptr")?, &list("indices")?, &values)?.transposed())
        }
        "coo" => {
            let places = list("coords").or_else(|_| anyhow::Ok([list("row")?, list("col")?].concat()))?;
            ensure!(places.len() == 2 * values.len(), "the sparse matrix is damaged");
            Array::from_entries(
                &shape,
                most,
                0,
                (0..values.len()).map(|i| Ok([places[i], places[values.len() + i], values[i]])),
            )
        }
        _ => bail!("the sparse format {format:?} is not read: save the matrix after .tocsr()"),
    }
}

pub fn read(file: File, wanted: Wanted) -> Result<Array> {
    let mut archive = ZipArchive::new(BufReader::new(file)).context("the zip archive is cut short or damaged")?;
    let names: Vec<String> =
        archive.file_names().filter_map(|name| Some(name.ok()?.strip_suffix(".npy")?.into())).collect();
    ensure!(!names.is_empty(), "this is a zip archive with no .npy file in it, such as .xlsx: save the table as CSV");
    if ["format", "shape", "data"].iter().all(|part| names.iter().any(|name| name == part)) {
        return wanted.check_unnamed().and_then(|()| sparse(&mut archive, wanted.most));
    }
    let mut listed = |name: String| {
        let header = npy::Header::read(&mut archive.by_name(&format!("{name}.npy")).ok()?, usize::MAX, wanted.frame);
        Some((name.clone(), header.is_ok_and(|header| header.rows * header.columns > 1), name))
    };
    let variables = names.into_iter().filter_map(&mut listed).collect();
    wanted.choose(variables, |name| array(&mut archive, &name, wanted.most, wanted.frame))
}
