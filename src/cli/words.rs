//! Where the commands put their words, in the format that a file's name asks for.

use super::output::{Format, Rows};
use crate::base::fields::Fields;
use crate::base::word::Word;
use crate::code::{CodeSet, Member, Notation};
use crate::files::{MatWriter, STANDARD, check_name, extension, npy};
use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, clap::Args)]
pub struct WordFormat {
    /// How to write words and messages as text
    #[arg(long, value_name = "FORMAT", default_value = "bits")]
    pub word_format: Notation,
}

impl WordFormat {
    /// A frame, a word or a message of `member`.
    pub fn text(self, member: &Member, bits: &Word) -> Value {
        json!(member.written(bits, self.word_format))
    }

    /// Fails if the words go to a file that holds no text.
    pub fn check(self, path: Option<&Path>) -> Result<()> {
        ensure!(
            self.word_format == Notation::Bits || !path.is_some_and(is_matrix),
            "--word-format hex needs .csv or .json, since a .npy or .mat file holds bits"
        );
        Ok(())
    }
}

pub fn is_matrix(path: &Path) -> bool {
    ["npy", "mat"].contains(&&*extension(path))
}

/// Rows, or for a `.npy` or a MAT file a matrix of bits.
pub enum Words {
    Rows(Rows),
    Npy(npy::Writer),
    Mat(MatWriter),
}

impl Words {
    /// With no `path` they go to standard output. A matrix has one form, whatever `format` says.
    pub fn new(format: Option<Format>, path: Option<&Path>) -> Result<Self> {
        let format = match (path, &*path.map(extension).unwrap_or_default(), format) {
            (Some(path), "npy", _) => return npy::Writer::create(path, npy::BYTES).map(Self::Npy),
            (Some(path), "mat", _) => return MatWriter::create(path, 'W').map(Self::Mat),
            (_, "json", None) => Format::Json,
            _ => format.unwrap_or(Format::Csv),
        };
        let written = if format == Format::Table { "text".into() } else { format!("{format:?}").to_lowercase() };
        let offer = "without --format, words are written as .csv, .json, .npy or .mat";
        path.iter().try_for_each(|path| check_name(path, &written, offer))?;
        Rows::new(format, path.or(Some(STANDARD.as_ref()))).map(Self::Rows)
    }

    /// What to call the file, if it holds only bits.
    fn matrix_kind(&self) -> Option<&'static str> {
        match self {
            Self::Rows(_) => None,
            Self::Npy(_) => Some("a .npy file"),
            Self::Mat(_) => Some("a MAT file"),
        }
    }

    /// Fails if this is a matrix, and the words are `ragged`: they can differ in length.
    pub fn check_shape(self, ragged: bool) -> Result<Self> {
        match self.matrix_kind().filter(|_| ragged) {
            Some(kind) => bail!("{kind} holds a matrix, and these words differ in length: write .csv or .json"),
            None => Ok(self),
        }
    }

    pub fn push(&mut self, word: &Word, row: Fields) -> Result<()> {
        match self {
            Self::Rows(rows) => rows.push(row),
            Self::Npy(matrix) => matrix.push(word.len(), word.iter().map(u8::from)),
            Self::Mat(matrix) => matrix.push(word.iter().map(f64::from)),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Rows(rows) => rows.finish(),
            Self::Npy(matrix) => matrix.finish(),
            Self::Mat(matrix) => matrix.finish(),
        }
    }
}

/// The last column of a row, where there are several codes.
pub fn code_column(codes: &CodeSet, member: usize) -> Option<(&'static str, Value)> {
    (codes.count() > 1).then(|| ("code", json!(codes.members()[member].index)))
}
