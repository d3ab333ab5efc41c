//! What `--code` accepts.

use super::arrangement::{Draft, Source};
use super::offset::Offset;
use super::positions::{self, Item};
use super::{Code, CodeSet, Crc, Line, MAX_N, Member, families, file};
use crate::base::arguments::argument;
use crate::files::NamedFile;
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

/// The options that change a code. In a set, each code has its own.
pub(super) const CHANGES: [&str; 5] = ["--crc-bytes", "--crc-init", "--offset", "--positions", "--shorten"];

/// How a matrix lies in its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Layout {
    /// The longer side is n
    #[default]
    Auto,
    /// Each row of the file has n entries
    Rows,
    /// Each column of the file has n entries
    Columns,
}

/// A code by name or by file, with the options that say how to read the file.
#[derive(Clone, Debug, PartialEq, clap::Args)]
#[non_exhaustive]
pub struct CodeSpec {
    /// A matrix file, or rlc:N,K[,SEED], bch:N,K[,FIELD], ebch:N,K[,FIELD], hamming:N,K[,FIELD], golay:N,K,
    /// rm:N,K, polar:N,K[,CRC], nr-uci:E,A, crc:N,POLY, crc:N,CRC-16/IBM-3740 (or another catalogue name), crc:N,crc24a (or another 5G name),
    /// crc-koopman:N,POLY, crc-normal:N,DEGREE,POLY, cyclic:N,POLY (a CRC's code, used to correct)
    #[arg(long, value_name = "SPEC", default_value = Self::DEFAULT)]
    pub code: String,
    /// The file holds a generator matrix, not a parity-check matrix
    #[arg(long)]
    pub generator: bool,
    /// The file holds a parity-check matrix, even if it looks like another
    #[arg(long, conflicts_with_all = ["generator", "parity_part"])]
    pub parity_check: bool,
    /// The file holds only the P of G = [I P], with a row for each message bit
    #[arg(long)]
    pub parity_part: bool,
    /// The variable that holds the matrix, in a file with several [default: H, or G with --generator]
    #[arg(long, value_name = "NAME")]
    pub code_variable: Option<String>,
    /// Whether the file's matrix is transposed
    #[arg(long, value_name = "LAYOUT", default_value = "auto")]
    pub code_layout: Layout,
    /// The entries of a row, for text whose rows are wrapped over lines
    #[arg(long, value_name = "N")]
    pub code_length: Option<usize>,
    /// The size of the blocks, for a quasi-cyclic table of shifts that does not give it
    #[arg(long, value_name = "Z", conflicts_with = "code_length")]
    pub code_lifting: Option<usize>,
    /// Which byte of a CRC is sent first [default: little, the lowest, for a reflected CRC; otherwise big]
    #[arg(long, value_name = "little|big", value_parser = ["little", "big", "none"], ignore_case = true, hide_possible_values = true)]
    pub crc_bytes: Option<String>,
    /// The initial value of a CRC in place of its own, as the catalogue writes one, such as 0x555555
    #[arg(long, value_name = "VALUE")]
    pub crc_init: Option<String>,
    /// A word added to every codeword, such as a whitening sequence: n bits, hexadecimal after 0x, or a file; last:0xFC gives only the last bits
    #[arg(long, value_name = "WORD")]
    pub offset: Option<String>,
    /// The positions in the order in which they are sent, such as 0-31x3,0-11,f0, or a file. One that is left out is punctured; f0 and f1 are filler bits
    #[arg(long, value_name = "LIST")]
    pub positions: Option<String>,
    /// Positions that are always 0 and are not sent, such as 0-7, or a file
    #[arg(long, value_name = "LIST")]
    pub shorten: Option<String>,
    /// A frame has HDLC's stuffed bits, and is what lies between its flags
    #[arg(long)]
    pub hdlc: bool,
    /// nrzi, g3ruh, or the polynomial of a self-synchronising scrambler; repeat it in the transmitter's order. A frame starts with the levels before its first bit: 1 for nrzi, and 17 for g3ruh
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    pub line_code: Vec<String>,
}

impl CodeSpec {
    /// A random code of the paper's size.
    pub const DEFAULT: &str = "rlc:256,234";

    /// A construction, or a parity-check file with nothing more said about it.
    pub fn new(code: &str) -> Self {
        Self {
            code: code.into(),
            generator: false,
            parity_check: false,
            parity_part: false,
            code_variable: None,
            code_layout: Layout::Auto,
            code_length: None,
            code_lifting: None,
            crc_bytes: None,
            crc_init: None,
            offset: None,
            positions: None,
            shorten: None,
            hdlc: false,
            line_code: vec![],
        }
    }

    /// The options that say how to read a file, each after a space.
    fn file_options(&self) -> String {
        let mut file_options = String::from(if self.generator { " --generator" } else { "" });
        file_options += if self.parity_check { " --parity-check" } else { "" };
        file_options += if self.parity_part { " --parity-part" } else { "" };
        file_options.extend(self.code_variable.as_ref().map(|name| format!(" {}", argument("--code-variable", name))));
        if self.code_layout != Layout::Auto {
            file_options += &format!(" --code-layout {:?}", self.code_layout).to_lowercase();
        }
        file_options.extend(self.code_length.map(|length| format!(" --code-length {length}")));
        file_options.extend(self.code_lifting.map(|lifting| format!(" --code-lifting {lifting}")));
        file_options
    }

    /// An empty list shortens nothing.
    fn shortened(&self) -> Option<&str> {
        self.shorten.as_deref().filter(|text| !text.trim_matches([' ', '[', ']']).is_empty())
    }

    /// The options that change the code, with their values.
    fn changes(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let [bytes, initial, offset, positions] =
            [&self.crc_bytes, &self.crc_init, &self.offset, &self.positions].map(Option::as_deref);
        let values = [bytes, initial, offset, positions, self.shortened()];
        CHANGES.into_iter().zip(values).filter_map(|(option, text)| Some((option, text?)))
    }

    /// `crc` with the byte order and the initial value that were asked for.
    fn varied(&self, mut crc: Crc) -> Result<Crc> {
        match self.crc_bytes.as_deref().map(str::to_lowercase).as_deref() {
            None | Some("none") => {}
            Some(order @ ("little" | "big")) => crc = crc.in_byte_order(order == "little")?,
            Some(other) => bail!("--crc-bytes {other} is neither little nor big"),
        }
        let Some(text) = self.crc_init.as_deref().map(str::to_lowercase) else { return Ok(crc) };
        // Such a value is nearly always published in hexadecimal, and often with no prefix.
        ensure!(
            text.starts_with("0x") || text.len() == 1,
            "--crc-init {text} may be decimal or not: give it in hexadecimal, after 0x"
        );
        crc.starting_at(families::number(&text).context("--crc-init")?)
    }

    /// The files that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = NamedFile> {
        [("--code", &*self.code)]
            .into_iter()
            .chain(self.changes())
            .filter_map(|(option, text)| NamedFile::input(option, text))
    }

    /// The family and the arguments in lower case, unless this names a file.
    fn as_construction(&self) -> Option<(String, String)> {
        let (family, arguments) = self.code.split_once(':')?;
        let is_family = !Path::new(&self.code).exists() && !family.contains(['/', '\\']) && family.len() > 1;
        is_family.then(|| (family.to_lowercase(), arguments.to_lowercase()))
    }

    /// The codes that this may have been meant to name, each after its `--code`.
    pub(super) fn rivals(&self) -> Vec<(String, CodeSet)> {
        let names =
            self.as_construction().into_iter().flat_map(|(family, arguments)| families::rivals(&family, &arguments));
        let load = |code: String| Some((argument("--code", &code), Self { code, ..self.clone() }.load_set().ok()?));
        names.filter_map(load).collect()
    }

    /// The same CRC with its bytes in the other order, after the option that says so, unless an order was given.
    pub(super) fn with_other_byte_order(&self, crc: Crc) -> Option<(String, CodeSet)> {
        let order = if crc.reflects_input { "big" } else { "little" };
        let other = Self { crc_bytes: Some(order.into()), ..self.clone() };
        let codes = (self.crc_bytes.is_none() && crc.width > 8).then(|| other.load_set().ok())??;
        Some((format!("--crc-bytes {order}"), codes))
    }

    pub(super) fn is_construction(&self) -> bool {
        self.as_construction().is_some()
    }

    /// Builds or reads the code. An error names the file and the place in it.
    ///
    /// A range of lengths, repeats and filler bits need [`Self::load_set`].
    pub fn load(&self) -> Result<Code> {
        self.load_set()?.plain("what needs a single code").cloned().with_context(|| format!("--code {}", self.code))
    }

    /// The same for any specification.
    pub fn load_set(&self) -> Result<CodeSet> {
        let Some((family, arguments)) = self.as_construction() else {
            return self.finish(vec![file::read(self.code.as_ref(), self).with_context(|| self.code.clone())?]);
        };
        let sources = families::construction(&family, &arguments, |crc| self.varied(crc))
            .with_context(|| format!("--code {}", self.code))?;
        let file_options = self.file_options();
        ensure!(file_options.is_empty(), "{} applies to a file, not to --code {}", file_options.trim(), self.code);
        self.finish(sources)
    }

    /// The same for a matrix in memory, which `code` only names.
    #[doc(hidden)]
    pub fn load_matrix(&self, matrix: crate::files::Array) -> Result<CodeSet> {
        ensure!(
            self.code_variable.is_none() && self.code_length.or(self.code_lifting).is_none(),
            "--code-variable, --code-length and --code-lifting apply only to a file"
        );
        self.finish(vec![file::interpret(matrix, self, vec![])?])
    }

    /// Shortens a code, and puts its positions in the order in which they are sent.
    fn arrange(&self, mut draft: Draft) -> Result<Member> {
        let (n, mut shortened) = (draft.n(), vec![]);
        if let Some(text) = self.shortened() {
            let context = || format!("--shorten {text}");
            shortened = positions::read_shortened(text, n, &mut draft.warnings).with_context(context)?;
            shortened.iter().try_for_each(|&position| draft.shorten(position)).with_context(context)?;
        }
        let Some(text) = &self.positions else {
            let items: Vec<Item> = (0..n).filter(|j| !shortened.contains(j)).map(Item::Position).collect();
            let name = if self.is_construction() { format!("--code {}", self.code) } else { self.code.clone() };
            return draft.send(&items).context(name);
        };
        let items =
            positions::read_sent(text, n, &mut draft.warnings).with_context(|| format!("--positions {text}"))?;
        if let Some(both) = shortened.iter().find(|&&j| items.contains(&Item::Position(j))) {
            anyhow::bail!(
                "position {both} is in --shorten and in --positions: a bit that is sent as 0 is the filler f0"
            );
        }
        draft.send(&items).with_context(|| format!("--positions {text}"))
    }

    /// `sources` has a code for each length, in ascending order.
    fn finish(&self, sources: Vec<Source>) -> Result<CodeSet> {
        let is_arranged = self.positions.is_some() || self.shortened().is_some();
        ensure!(
            sources.len() == 1 || !is_arranged,
            "--positions and --shorten do not apply to a range of lengths: give --code once for each length"
        );
        ensure!(
            self.crc_bytes.is_none() && self.crc_init.is_none()
                || matches!(&sources[0], Source::Code(code) if code.crc.is_some()),
            "--crc-bytes and --crc-init apply to a CRC such as crc:336,CRC-16/IBM-3740, and not to --code {}",
            self.code
        );
        let (longest, mut warnings) = (sources[sources.len() - 1].n(), vec![]);
        ensure!(longest <= MAX_N || !is_arranged, "--positions and --shorten take a code of up to {MAX_N} bits");
        let named = || format!("--offset {}", self.offset.as_deref().unwrap_or_default());
        let offset = self.offset.as_deref().map(|text| Offset::read(text, longest, &mut warnings));
        let offset = offset.transpose().with_context(named)?;
        let member = |mut source: Source| {
            if let Some(offset) = &offset {
                source.warnings().extend(warnings.clone());
                source =
                    offset.for_length(source.n()).and_then(|word| source.with_offset(&word)).with_context(named)?;
            }
            match source {
                Source::Code(code) if !is_arranged => Ok(code.into()),
                Source::Code(code) => self.arrange(Draft::of(code)),
                Source::Draft(draft) => self.arrange(draft),
            }
        };
        let mut options = argument("--code", &self.code) + &self.file_options();
        options.extend(self.changes().map(|(option, text)| format!(" {}", argument(option, text))));
        let mut codes = CodeSet::of_members(sources.into_iter().map(member).collect::<Result<_>>()?, options);
        (codes.files, codes.spec) = (self.files().collect(), Some(self.clone().into()));
        codes.over(Line::new(&self.line_code, self.hdlc)?)
    }
}
