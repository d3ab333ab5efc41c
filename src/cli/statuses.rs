//! Decoded words with their statuses. A matrix of bits has no room for those, so they go to a table beside it.

use super::output::{Format, Rows, note};
use super::words::{Words, is_matrix};
use crate::base::fields::Fields;
use crate::base::word::Word;
use crate::files::is_free_or_marked;
use crate::model::Status;
use anyhow::{Result, ensure};
use serde_json::json;
use std::path::{Path, PathBuf};

/// The table that goes with the output `path`, if that is a matrix.
pub fn table_beside(path: &Path) -> Option<PathBuf> {
    is_matrix(path).then(|| path.with_added_extension("status.csv"))
}

pub struct DecodedWords {
    pub words: Words,
    table: Option<(Rows, PathBuf)>,
    frames: u64,
    accepted: u64,
}

impl DecodedWords {
    /// With no `path` they go to standard output. It fails for a matrix if the words are `ragged`: they can differ in length.
    pub fn new(format: Option<Format>, path: Option<&Path>, ragged: bool) -> Result<Self> {
        let words = Words::new(format, path)?.check_shape(ragged)?;
        let create = |path: PathBuf| {
            ensure!(
                is_free_or_marked(&path, "frame,accepted,"),
                "{} is not a table of statuses, and would be lost: move it, or give another --out",
                path.display()
            );
            Ok((Rows::new(Format::Csv, Some(&path))?, path))
        };
        Ok(Self { words, table: path.and_then(table_beside).map(create).transpose()?, frames: 0, accepted: 0 })
    }

    /// `row` starts with the frame's number. A matrix gets `word`, and its table the rest.
    pub fn push(&mut self, word: &Word, status: Status, mut row: Fields) -> Result<()> {
        (self.frames, self.accepted) = (self.frames + 1, self.accepted + u64::from(status.is_accepted()));
        let Some((table, _)) = &mut self.table else { return self.words.push(word, row) };
        row.retain(|(name, _)| !["word", "message"].contains(name));
        row.insert(1, ("accepted", json!(u8::from(status.is_accepted()))));
        table.push(row)?;
        self.words.push(word, vec![])
    }

    pub fn finish(self) -> Result<()> {
        let Some((table, path)) = self.table else { return self.words.finish() };
        table.finish()?;
        self.words.finish()?;
        if self.accepted < self.frames {
            let (lost, frames) = (self.frames - self.accepted, self.frames);
            note(&format!("warning: {lost} of {frames} words were not accepted, and {} says which", path.display()));
        }
        Ok(())
    }
}
