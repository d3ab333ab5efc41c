//! Opens a user's file, and tells its format from its first bytes.

use super::lines::Lines;
use super::text::TextRows;
use super::{Array, Wanted, mat, mat4, matrix_market, npy, npz, octave};
use anyhow::{Result, bail};
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;
use std::rc::Rc;

/// The formats whose files say what they are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Npy,
    Npz,
    Mat4,
    Mat5,
    Hdf5,
    OctaveBinary,
    Octave,
    MatrixMarket,
    /// With the format's name, and the command that unpacks it.
    Compressed(&'static str, &'static str),
    Wav,
}

/// How much of a file has been read.
#[derive(Clone, Default)]
pub struct Position {
    read: Rc<Cell<u64>>,
    size: Option<u64>,
}

impl Position {
    /// `None` for a pipe.
    pub fn share(&self) -> Option<f64> {
        self.size.map(|size| self.read.get() as f64 / size.max(1) as f64)
    }
}

struct Counted<R>(R, Position);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.read.set(self.1.read.get() + count as u64))
    }
}

/// An open file or pipe.
pub struct Source {
    head: Vec<u8>,
    /// `None` is standard input.
    file: Option<File>,
    position: Position,
}

/// What to call `path` in a message.
pub fn display(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

impl Source {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let file = (path != "-").then(|| File::open(path)).transpose()?;
        let size = file
            .as_ref()
            .and_then(|file| file.metadata().ok())
            .filter(|about| about.is_file())
            .map(|about| about.len());
        let mut source = Self { head: vec![], file, position: Position { size, ..Position::default() } };
        source.peek(96)?;
        Ok(source)
    }

    /// At least the first `count` bytes, if there are that many. They will be read again.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let more = count.saturating_sub(self.head.len()) as u64;
        match &self.file {
            Some(file) => file.take(more).read_to_end(&mut self.head)?,
            None => io::stdin().take(more).read_to_end(&mut self.head)?,
        };
        Ok(&self.head)
    }

    pub fn position(&self) -> Position {
        self.position.clone()
    }

    pub fn bytes(self) -> impl Read {
        let rest: Box<dyn Read> = self.file.map_or(Box::new(io::stdin()), |file| Box::new(file));
        Counted(BufReader::new(Cursor::new(self.head).chain(rest)), self.position)
    }

    /// The file from its start. A pipe is first copied to a temporary file.
    pub fn seekable(mut self) -> Result<File> {
        let mut file = match self.file.take_if(|_| self.position.size.is_some()) {
            Some(file) => file,
            None => {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut self.bytes(), &mut copy)?;
                copy
            }
        };
        file.rewind()?;
        Ok(file)
    }

    /// `None` for a pipe.
    pub(super) fn size(&self) -> Option<u64> {
        self.position.size
    }

    /// The start of the file in lower case, if it is text in any encoding.
    pub fn start(&self) -> String {
        String::from_utf8_lossy(&self.head).replace(['\0', '\u{feff}', '\u{fffd}'], "").to_lowercase()
    }

    fn format(&self) -> Option<Format> {
        let text = self.start();
        let starts = |magic: &[u8]| self.head.starts_with(magic);
        Some(match () {
            () if starts(npy::MAGIC) => Format::Npy,
            () if starts(b"PK\x03\x04") => Format::Npz,
            () if starts(b"MATLAB 5") => Format::Mat5,
            () if starts(b"MATLAB 7") || starts(b"\x89HDF") => Format::Hdf5,
            () if starts(b"Octave-1-") => Format::OctaveBinary,
            () if starts(b"\x1f\x8b\x08") => Format::Compressed("gzip", "gzip"),
            () if starts(b"BZh") && self.head.get(4..10) == Some(b"1AY&SY") => Format::Compressed("bzip2", "bzip2"),
            () if starts(b"\xfd7zXZ\0") => Format::Compressed("xz", "xz"),
            () if starts(b"\x28\xb5\x2f\xfd") => Format::Compressed("Zstandard", "zstd"),
            () if starts(b"RIFF") && self.head.get(8..12) == Some(b"WAVE") => Format::Wav,
            () if mat4::starts(&self.head) => Format::Mat4,
            () if text.starts_with("# created by octave")
                || text.starts_with("# name:") && text.contains("# type:") =>
            {
                Format::Octave
            }
            () if text.starts_with("%%matrixmarket") => Format::MatrixMarket,
            () => return None,
        })
    }

    /// Whether the file says what it is, so that [`Self::array`] can read it. Otherwise it is plain text or raw.
    pub fn is_array(&self) -> bool {
        self.format().is_some()
    }

    /// Whether the file starts with a signature that is too long to be raw numbers by chance.
    pub fn has_signature(&self) -> bool {
        self.format().is_some_and(|format| format != Format::Mat4)
    }

    pub fn is_npy(&self) -> bool {
        self.format() == Some(Format::Npy)
    }

    pub fn array(self, wanted: Wanted) -> Result<Array> {
        match self.format() {
            Some(Format::Npy) => {
                wanted.check_unnamed().and_then(|()| npy::read(self.bytes(), wanted.most, wanted.frame))
            }
            Some(Format::Npz) => npz::read(self.seekable()?, wanted),
            Some(Format::Mat4) => mat4::read(self.seekable()?, wanted),
            Some(Format::Mat5) => mat::read(self.seekable()?, wanted),
            Some(Format::Hdf5) => bail!(mat::VERSION_7_3),
            Some(Format::OctaveBinary) => {
                bail!("this is Octave's binary format, which is not read: save it again with -v7")
            }
            Some(Format::Octave) => octave::read(self.lines(), wanted),
            Some(Format::MatrixMarket) => {
                wanted.check_unnamed().and_then(|()| matrix_market::read(self.lines(), wanted.most))
            }
            Some(Format::Compressed(name, tool)) => bail!("this is a {name} file: unpack it first, with `{tool} -d`"),
            Some(Format::Wav) => bail!(
                "this is a WAV file, which holds samples: demodulate them, or if they are LLRs already, save them as .npy"
            ),
            None => bail!("the file is not in a format that holds arrays"),
        }
    }

    pub fn lines(self) -> Lines {
        Lines::new(&self.head.clone(), self.bytes())
    }

    pub fn text(self) -> Result<TextRows> {
        let is_json = self.start().split_whitespace().collect::<String>().starts_with("[{");
        Ok(TextRows::new(if is_json { Lines::new(&[], Cursor::new(self.rows_as_csv()?)) } else { self.lines() }))
    }
}
