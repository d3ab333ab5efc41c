//! What `--code-index` accepts: the number of each frame's code.

use super::CodeSet;
use crate::files::{Entry, List, NamedFile, Source};
use anyhow::{Context, Result, ensure};
use std::path::Path;

/// Says which code of a set each frame has.
#[derive(Clone, Default, clap::Args)]
pub struct IndexOption {
    /// With several codes: that of each frame, counted from 0. A list such as 0,1,2,3 repeats; a file has one for each frame [default: by the frame's length, or at random]
    #[arg(long, value_name = "LIST")]
    code_index: Option<String>,
}

#[derive(Clone, Default)]
pub struct Indices {
    /// Empty if none were given.
    list: Vec<u8>,
    /// The file that has them, and then must have one for each frame.
    file: Option<String>,
}

const LIST: List = List { names: &["code", "code_index"], most: 100_000_000, is_entry: None };
/// How the file of `bler --save-failures` starts.
const SAVED_FRAMES: &str = "# fifogrand-frames";

/// In that file, the comment before each frame ends in its code.
fn read_saved(source: Source, mut each: impl FnMut(Entry) -> Result<()>) -> Result<()> {
    let mut lines = source.lines();
    while let Some(line) = lines.read()? {
        if line.starts_with("# ebn0_db ") {
            let place = format!("line {}", lines.number);
            let (_, text) =
                line.trim().rsplit_once(" code ").with_context(|| format!("{place}: the frame has no code"))?;
            each(Entry { text, number: text.parse().ok() }).context(place)?;
        }
    }
    Ok(())
}

impl IndexOption {
    pub fn file(&self) -> Option<NamedFile> {
        NamedFile::input("--code-index", self.code_index.as_ref()?)
    }

    /// Also gives the warnings.
    pub fn load(&self, codes: &CodeSet) -> Result<(Indices, Vec<String>)> {
        let Some(text) = &self.code_index else { return Ok(Default::default()) };
        let (file, last, mut list) = (Path::new(text).exists().then(|| text.clone()), codes.count() - 1, vec![]);
        let add = |entry: Entry| {
            let value = entry.number.context("no such file, and it is no list such as 0,1,2,3")?;
            let index = (0..=last).find(|&index| index as f64 == value);
            list.push(
                index.with_context(|| format!("there is no code {value}: the indices go from 0 to {last}"))? as u8
            );
            Ok(())
        };
        let read = || match file.as_ref().map(|path| Source::open(path.as_ref())).transpose()? {
            Some(source) if source.start().starts_with(SAVED_FRAMES) => read_saved(source, add).map(|()| vec![]),
            Some(source) => LIST.read(source, add),
            None => List::read_typed(text, add).map(|()| vec![]),
        };
        let warnings = read().with_context(|| format!("--code-index {text}"))?;
        ensure!(!list.is_empty(), "--code-index {text}: the file holds no index");
        Ok((Indices { list, file }, warnings.iter().map(|warning| format!("{text}: {warning}")).collect()))
    }
}

impl Indices {
    /// That of frame `number`, if any were given.
    pub fn of(&self, number: u64) -> Result<Option<usize>> {
        let count = self.list.len() as u64;
        if let Some(file) = &self.file {
            ensure!(number < count, "--code-index {file} has {count} indices, and there are more frames");
        }
        Ok(number.checked_rem(count).map(|at| self.list[at as usize].into()))
    }

    /// Says so if a file has more of them than there were `frames`.
    pub fn warning(&self, frames: u64) -> Option<String> {
        let (file, count) = (self.file.as_ref()?, self.list.len() as u64);
        (frames < count).then(|| format!("--code-index {file} has {count} indices, for only {frames} frames"))
    }
}
