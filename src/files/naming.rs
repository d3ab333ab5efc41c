//! Refuses an output whose name promises another format than the one that is written.

use anyhow::{Result, ensure};
use std::path::Path;

/// The extensions by which other programs choose a reader. Any other, such as `txt` or `out`, promises nothing.
const FORMATS: &str = "alist bmp bz2 c128 c64 csv eps f32 f64 feather fst gif gz h5 hdf5 html i16 i8 jpeg jpg json jsonl mat \
    npy npz ods parquet pdf pickle pkl png ps svg tif tiff tsv u8 vcd wav webp xls xlsx xml xz yaml yml zip zst";

/// The extension of `path`, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Fails if `path` names another format than `written`. `offer` ends the message, and says what can be had.
pub fn check_name(path: &Path, written: &str, offer: &str) -> Result<()> {
    let named = extension(path);
    ensure!(
        named == written || FORMATS.split(' ').all(|format| format != named),
        "{} would be {}, which is not what its name says: {offer}",
        path.display(),
        written.to_uppercase()
    );
    Ok(())
}
