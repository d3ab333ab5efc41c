//! Where a path leads, whatever its spelling, and the check that no output of a command lands on another of its files.

use anyhow::{Result, bail, ensure};
use file_id::{FileId, get_file_id};
use soft_canonicalize::soft_canonicalize;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The name for standard input, and for standard output.
pub const STANDARD: &str = "-";

/// What to call an output in a message.
pub fn output_name(path: &Path) -> String {
    if path == STANDARD { "standard output".into() } else { path.display().to_string() }
}

/// That of a regular file. A device holds nothing that could be lost.
fn stored_id(path: &Path) -> Option<FileId> {
    get_file_id(path).ok().filter(|_| path.is_file())
}

/// How an output is written.
#[derive(PartialEq)]
pub enum Destination {
    Stdout,
    Stderr,
    /// A pipe, a device, or another descriptor that the shell has opened. It is appended to.
    Stream,
    Folder,
    /// A file to create or to replace, with every link followed.
    File(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        let is_descriptor =
            ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"].iter().any(|name| path.starts_with(name));
        // The shell may have sent a stream to a file, which must then be added to and not replaced.
        let id = if is_descriptor { get_file_id(path).ok() } else { stored_id(path) };
        let is = |stream: &str| id.is_some() && id == get_file_id(stream).ok();
        Ok(match fs::metadata(path) {
            _ if path == STANDARD || is("/dev/stdout") => Self::Stdout,
            _ if is("/dev/stderr") => Self::Stderr,
            Ok(about) if about.is_dir() => Self::Folder,
            Ok(about) if is_descriptor || !about.is_file() => Self::Stream,
            _ => Self::File(soft_canonicalize(path)?),
        })
    }

    pub fn is_stdout(path: &Path) -> bool {
        Self::of(path).is_ok_and(|destination| destination == Self::Stdout)
    }

    /// Whether `path` is a file that can be replaced, and not a stream.
    pub fn is_file(path: &Path) -> bool {
        matches!(Self::of(path), Ok(Self::File(_)))
    }
}

/// Whether `path` is free, or is a file with our own `mark` near its start, so that writing it loses nothing of a user's.
pub fn is_free_or_marked(path: &Path, mark: &str) -> bool {
    const START: u64 = 1 << 20;
    let mut start = vec![];
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(START).read_to_end(&mut start)).is_ok();
    !path.exists() || is_read && String::from_utf8_lossy(&start).contains(mark)
}

/// A file of a command, as the user named it.
#[derive(Clone, Debug)]
pub struct NamedFile {
    /// Such as `--llr frames.csv`.
    label: String,
    id: Option<FileId>,
    /// Its full path, which tells files apart before they exist. Standard output has its usual name.
    path: Option<PathBuf>,
}

impl NamedFile {
    /// What an `option` reads, if that is a file. It stays the same file if the working folder changes.
    pub fn input(option: &str, path: impl AsRef<Path>) -> Option<Self> {
        let (name, is_stdin) = (path.as_ref(), path.as_ref() == STANDARD);
        let file = if is_stdin { Path::new("/dev/stdin") } else { name };
        let label =
            if is_stdin { format!("the standard input of {option}") } else { format!("{option} {}", name.display()) };
        stored_id(file).map(|id| Self { label, id: Some(id), path: None }.at(file))
    }

    fn at(self, path: &Path) -> Self {
        Self { path: soft_canonicalize(path).ok(), ..self }
    }

    pub fn output(option: &str, path: impl AsRef<Path>) -> Self {
        let (name, destination) = (path.as_ref(), Destination::of(path.as_ref()));
        let label = format!("{option} {}", name.display());
        match destination {
            Ok(Destination::Stdout) => Self { label, ..Self::stdout() },
            Ok(Destination::File(path)) => Self { label, id: stored_id(&path), path: Some(path) },
            _ => Self { label, id: stored_id(name), path: None },
        }
    }

    /// The output of an `option` that goes to standard output unless it has a `path`.
    pub fn output_or_stdout(option: &str, path: Option<&Path>) -> Self {
        path.map_or_else(Self::stdout, |path| Self::output(option, path))
    }

    fn stdout() -> Self {
        Self { label: "standard output".into(), id: stored_id("/dev/stdout".as_ref()), path: Some(STANDARD.into()) }
    }

    pub fn is_stdout(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path == STANDARD)
    }

    /// For an input that was read some time ago: the file that has its path now. A number of a deleted file is soon given out again.
    pub fn refreshed(&self) -> Self {
        Self { id: self.path.as_deref().and_then(stored_id), ..self.clone() }
    }

    fn is_same(&self, other: &Self) -> bool {
        self.id.is_some() && self.id == other.id || self.path.is_some() && self.path == other.path
    }
}

/// Fails if one of `outputs` is one of `inputs`, or another output.
pub fn check_apart(inputs: impl IntoIterator<Item = NamedFile>, outputs: &[NamedFile]) -> Result<()> {
    for input in inputs {
        if let Some(output) = outputs.iter().find(|output| output.is_same(&input)) {
            bail!("{} is the same file as {}, which it would destroy: write to another", output.label, input.label);
        }
    }
    for (i, output) in outputs.iter().enumerate() {
        if let Some(other) = outputs[..i].iter().find(|other| other.is_same(output)) {
            bail!("{} is the same file as {}, so one would be lost: give each its own", output.label, other.label);
        }
    }
    Ok(())
}

/// Fails unless `--out` names a folder, or something that can become one.
pub fn check_folder(folder: &Path) -> Result<()> {
    ensure!(folder != STANDARD, "--out - is standard output, and this command writes a folder of files");
    ensure!(folder.is_dir() || !folder.exists(), "cannot write into {}: it is not a folder", folder.display());
    Ok(())
}
