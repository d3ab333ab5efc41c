//! Output that replaces a file only once it is complete.

use super::place::{self, Destination};
use super::scratch::{self, Scratch};
use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

enum Sink {
    /// The file, its temporary name, and the path that it will get.
    Draft(File, Option<(Scratch<TempPath>, PathBuf)>),
    /// Written in place.
    Stream(Box<dyn Write + Send>),
    /// A stream that gets the file only at the end.
    Spooled(File, Box<dyn Write + Send>),
}

impl Sink {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Draft(file, _) | Self::Spooled(file, _) => file,
            Self::Stream(stream) => stream,
        }
    }

    fn draft(path: PathBuf) -> io::Result<Self> {
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let create = || tempfile::Builder::new().prefix(".draft").make_in(folder, |path| File::create_new(path));
        let (file, draft) = Scratch::new(|| create().map(NamedTempFile::into_parts))?;
        if let Ok(existing) = fs::metadata(&path) {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self::Draft(file, Some((draft, path))))
    }

    fn open(path: &Path) -> Result<Self> {
        Ok(match Destination::of(path)? {
            Destination::Stdout => Self::Stream(Box::new(io::stdout())),
            Destination::Stderr => Self::Stream(Box::new(io::stderr())),
            Destination::Stream => Self::Stream(Box::new(File::options().append(true).open(path)?)),
            Destination::Folder => bail!("it is a folder"),
            Destination::File(resolved) => Self::draft(resolved)?,
        })
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A file that appears under its name on [`OutputFile::keep`], and not at all if dropped before.
///
/// A stream, such as `-` for standard output, is written as it comes. Every error has the name in it.
pub struct OutputFile {
    writer: BufWriter<Sink>,
    /// `cannot write NAME`.
    failure: String,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self> {
        let failure = format!("cannot write {}", place::output_name(path));
        Ok(Self { writer: BufWriter::new(Sink::open(path).context(failure.clone())?), failure })
    }

    pub fn stderr() -> Self {
        Self {
            writer: BufWriter::new(Sink::Stream(Box::new(io::stderr()))),
            failure: "cannot write standard error".into(),
        }
    }

    /// A file for [`Self::rewrite_start`]. For a stream, it waits in a temporary file.
    pub fn create_rewritable(path: &Path) -> Result<Self> {
        let Self { writer, failure } = Self::create(path)?;
        let sink = match writer.into_parts().0 {
            Sink::Stream(stream) => Sink::Spooled(tempfile::tempfile().context(failure.clone())?, stream),
            sink => sink,
        };
        Ok(Self { writer: BufWriter::new(sink), failure })
    }

    /// Keeps the kind of `error`, which tells a closed pipe from a failure.
    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.failure))
    }

    /// Replaces the first bytes. Nothing more may be written after that.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        self.flush()?;
        let overwrite =
            |file: &mut File| file.rewind().and_then(|()| file.write_all(bytes)).and_then(|()| file.rewind());
        let outcome = match self.writer.get_mut() {
            Sink::Draft(file, _) => overwrite(file),
            Sink::Spooled(file, stream) => {
                overwrite(file).and_then(|()| io::copy(file, stream)).and_then(|_| stream.flush())
            }
            Sink::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
        };
        Ok(outcome.map_err(|error| self.named(error))?)
    }

    pub fn keep(&mut self) -> Result<()> {
        scratch::before_keeping();
        self.flush()?;
        let Sink::Draft(_, names) = self.writer.get_mut() else { return Ok(()) };
        let Some((draft, path)) = names.take() else { return Ok(()) };
        Ok(draft.owner.persist(path).map_err(|error| self.named(error.error))?)
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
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
        file.write_all(contents.as_ref()).and_then(|()| file.flush())?;
        drafts.push(file);
    }
    drafts.iter_mut().try_for_each(OutputFile::keep)
}
