//! Output that replaces a file only once it is complete.

use super::scratch::{self, Scratch};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

/// A file that appears under its name on [`OutputFile::keep`], and not at all if dropped before.
pub struct OutputFile {
    writer: BufWriter<File>,
    path: PathBuf,
    /// `None` for a pipe or a device, which is written in place.
    draft: Option<Scratch<TempPath>>,
    /// A pipe or a device that gets the file only at the end.
    pipe: Option<File>,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).with_context(|| format!("cannot write {}", path.display()))
    }

    /// A file for [`Self::rewrite_start`]. For a pipe, it waits in a temporary file.
    pub fn create_rewritable(path: &Path) -> Result<Self> {
        let mut file = Self::create(path)?;
        if file.draft.is_none() {
            file.pipe = Some(std::mem::replace(file.writer.get_mut(), tempfile::tempfile()?));
        }
        Ok(file)
    }

    /// Replaces the first bytes. Nothing more may be written after that.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.rewind()?;
        self.writer.write_all(bytes)?;
        if let Some(mut pipe) = self.pipe.take() {
            self.writer.rewind()?;
            io::copy(self.writer.get_mut(), &mut pipe)?;
        }
        Ok(())
    }

    fn open(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        ensure!(!existing.as_ref().is_some_and(|file| file.is_dir()), "it is a folder");
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return Ok(Self {
                writer: BufWriter::new(File::create(path)?),
                path: path.into(),
                draft: None,
                pipe: None,
            });
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let create = || tempfile::Builder::new().prefix(".draft").make_in(folder, |path| File::create_new(path));
        let (file, draft) = Scratch::new(|| create().map(NamedTempFile::into_parts))?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { writer: BufWriter::new(file), path, draft: Some(draft), pipe: None })
    }

    pub fn keep(&mut self) -> Result<()> {
        scratch::before_keeping();
        let renamed = self
            .writer
            .flush()
            .and_then(|()| self.draft.take().map_or(Ok(()), |draft| Ok(draft.owner.persist(&self.path)?)));
        renamed.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_files([(path.into(), contents)])
}

/// Writes every file under a draft name first, so that a failure leaves the existing ones as they were.
pub fn write_files(files: impl IntoIterator<Item = (PathBuf, impl AsRef<[u8]>)>) -> Result<()> {
    let mut drafts = vec![];
    for (path, contents) in files {
        let mut file = OutputFile::create(&path)?;
        file.write_all(contents.as_ref())
            .and_then(|()| file.flush())
            .with_context(|| format!("cannot write {}", path.display()))?;
        drafts.push(file);
    }
    drafts.iter_mut().try_for_each(OutputFile::keep)
}
