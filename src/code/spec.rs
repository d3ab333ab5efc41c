//! What `--code` accepts.

use super::{Code, bch, catalogue, construct, conventions, file, offset, polar};
use crate::files::quote;
use crate::keywords::{FromKeywords, Keywords};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

/// The CRCs of 5G NR (3GPP TS 38.212, section 5.1), with both end terms.
const NAMED_CRCS: [(&str, u128); 6] = [
    ("crc6", 0x61),
    ("crc11", 0xe21),
    ("crc16", 0x1_1021),
    ("crc24a", 0x186_4cfb),
    ("crc24b", 0x180_0063),
    ("crc24c", 0x1b2_b117),
];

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
    /// rm:N,K, polar:N,K[,CRC], crc:N,POLY, crc:N,CRC-16/IBM-3740 (or another catalogue name), crc:N,crc24a (or another 5G name),
    /// crc-koopman:N,POLY, crc-normal:N,DEGREE,POLY
    #[arg(long, value_name = "SPEC", default_value = Self::DEFAULT)]
    pub code: String,
    /// The file holds a generator matrix, not a parity-check matrix
    #[arg(long)]
    pub generator: bool,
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
    /// A word added to every codeword, such as a whitening sequence: n bits, hexadecimal after 0x, or a file; last:0xFC gives only the last bits
    #[arg(long, value_name = "WORD")]
    pub offset: Option<String>,
}

impl FromKeywords for CodeSpec {
    fn from_keywords(given: &mut Keywords) -> Result<Self> {
        let options = Self {
            code: given.value("code", "SPEC")?.unwrap_or_else(|| Self::DEFAULT.into()),
            generator: given.flag("generator")?,
            parity_part: given.flag("parity_part")?,
            code_variable: given.value("code_variable", "NAME")?,
            code_layout: given.choice("code_layout", "LAYOUT")?.unwrap_or_default(),
            code_length: given.value("code_length", "N")?,
            code_lifting: given.value("code_lifting", "Z")?,
            offset: given.value("offset", "WORD")?,
        };
        given.exclusive("code_lifting", &["code_length"])?;
        Ok(options)
    }
}

fn number<T: TryFrom<u128>>(text: &str) -> Result<T> {
    let parsed = match text.strip_prefix("0x") {
        Some(hex) => u128::from_str_radix(hex, 16),
        None => text.parse(),
    };
    parsed
        .ok()
        .and_then(|value| value.try_into().ok())
        .with_context(|| format!("{text:?} is not a decimal number, or a hexadecimal one after 0x"))
}

fn crc_names() -> String {
    NAMED_CRCS.map(|(name, _)| name).join(", ")
}

fn polynomial(text: &str) -> Result<u128> {
    let name = text.trim_start_matches("5g-");
    let named = NAMED_CRCS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
    named.or(number(text).ok()).with_context(|| {
        format!(
            "{text:?} is neither a polynomial such as 0x11e7, nor a catalogue name such as CRC-16/IBM-3740, nor one of {}",
            crc_names()
        )
    })
}

/// The code for `family:arguments`, or `None` if there is no such family.
fn construction(family: &str, arguments: &str) -> Result<Option<Code>> {
    let size = number::<usize>;
    let arguments: Vec<&str> = arguments.split(',').map(str::trim).collect();
    let (mut note, mut warning) = (None, None);
    let rows = match (family, &arguments[..]) {
        ("rlc", [n, k]) => construct::random(size(n)?, size(k)?, 1)?,
        ("rlc", [n, k, seed]) => construct::random(size(n)?, size(k)?, number(seed)?)?,
        ("bch" | "ebch" | "hamming", [n, k, field @ ..]) if field.len() <= 1 => {
            let (n, k, field) = (size(n)?, size(k)?, field.first().copied().map(number).transpose()?);
            let code =
                if family == "hamming" { bch::hamming(n, k, field)? } else { bch::bch(n, k, family == "ebch", field)? };
            note = conventions::field_note(&format!("{family}:{n},{k}"), code.m).filter(|_| field.is_none());
            code.rows
        }
        ("golay", [n, k]) => construct::golay(size(n)?, size(k)?)?,
        ("rm", [n, k]) => polar::reed_muller(size(n)?, size(k)?)?,
        ("polar", [n, k]) => return polar::polar(size(n)?, size(k)?, None).map(Some),
        ("polar", [n, k, crc]) => {
            let whole = polynomial(crc).ok().with_context(|| {
                format!("{crc:?} is neither a whole polynomial such as 0xe21, nor one of {}", crc_names())
            })?;
            let code = polar::polar(size(n)?, size(k)?, Some(whole))?;
            let warning = polar::parity_check_warning(&code, whole == polynomial("crc6")?);
            return Ok(Some(Code { warnings: Vec::from_iter(warning), ..code }));
        }
        ("crc", [n, name]) if catalogue::is_name(name) => return catalogue::code(size(n)?, name).map(Some),
        ("crc", [n, typed]) => {
            let (n, whole) = (size(n)?, polynomial(typed)?);
            let rows = construct::crc(n, whole)?;
            warning = conventions::top_term_warning(n, typed, whole, &NAMED_CRCS.map(|(_, whole)| whole));
            rows
        }
        ("crc-koopman", [n, short]) => construct::crc(size(n)?, number::<u128>(short)?.saturating_mul(2) | 1)?,
        ("crc-normal", [n, degree, short]) => {
            let (degree, short): (u32, u128) = (number(degree)?, number(short)?);
            ensure!(
                degree < u128::BITS && short >> degree == 0,
                "{short:#x} is no polynomial of degree {degree} without its top term"
            );
            construct::crc(size(n)?, 1 << degree | short)?
        }
        ("rlc", _) => bail!("expected rlc:N,K or rlc:N,K,SEED"),
        ("bch" | "ebch" | "hamming", _) => bail!("expected {family}:N,K or {family}:N,K,FIELD"),
        ("golay" | "rm", _) => bail!("expected {family}:N,K"),
        ("polar", _) => bail!("expected polar:N,K or polar:N,K,CRC"),
        ("crc" | "crc-koopman", _) => bail!("expected {family}:N,POLY"),
        ("crc-normal", _) => bail!("expected crc-normal:N,DEGREE,POLY"),
        _ => return Ok(None),
    };
    Ok(Some(Code { note, warnings: Vec::from_iter(warning), ..Code::from_parity_check(&rows)? }))
}

impl CodeSpec {
    /// A random code of the paper's size.
    pub const DEFAULT: &str = "rlc:256,234";

    /// A construction, or a parity-check file with nothing more said about it.
    pub fn new(code: &str) -> Self {
        Self {
            code: code.into(),
            generator: false,
            parity_part: false,
            code_variable: None,
            code_layout: Layout::Auto,
            code_length: None,
            code_lifting: None,
            offset: None,
        }
    }

    /// The options that say how to read a file, each after a space.
    fn file_options(&self) -> String {
        let mut file_options = String::from(if self.generator { " --generator" } else { "" });
        file_options += if self.parity_part { " --parity-part" } else { "" };
        file_options.extend(self.code_variable.as_ref().map(|name| format!(" --code-variable {}", quote(name))));
        if self.code_layout != Layout::Auto {
            file_options += &format!(" --code-layout {:?}", self.code_layout).to_lowercase();
        }
        file_options.extend(self.code_length.map(|length| format!(" --code-length {length}")));
        file_options.extend(self.code_lifting.map(|lifting| format!(" --code-lifting {lifting}")));
        file_options
    }

    /// Builds or reads the code. An error names the file and the place in it.
    pub fn load(&self) -> Result<Code> {
        let (path, lower, file_options) = (Path::new(&self.code), self.code.to_lowercase(), self.file_options());
        let code = match lower
            .split_once(':')
            .filter(|(family, _)| !path.exists() && !family.contains(['/', '\\']) && family.len() > 1)
        {
            Some((family, arguments)) => {
                let code = construction(family, arguments).and_then(|code| {
                    code.context("no such file, and the constructions are rlc, bch, ebch, hamming, golay, rm, polar, crc, crc-koopman and crc-normal")
                });
                let code = code.with_context(|| format!("--code {}", self.code))?;
                ensure!(
                    file_options.is_empty(),
                    "{} applies to a file, not to --code {}",
                    file_options.trim(),
                    self.code
                );
                code
            }
            None => file::read(path, self).with_context(|| self.code.clone())?,
        };
        self.finish(code)
    }

    /// The same for a matrix in memory, which `code` only names.
    #[cfg(feature = "python")]
    pub(crate) fn load_matrix(&self, matrix: crate::files::Array) -> Result<Code> {
        ensure!(
            self.code_variable.is_none() && self.code_length.or(self.code_lifting).is_none(),
            "--code-variable, --code-length and --code-lifting apply only to a file"
        );
        self.finish(file::interpret(matrix, self, vec![])?)
    }

    fn finish(&self, mut code: Code) -> Result<Code> {
        code.options = format!("--code {}{}", quote(&self.code), self.file_options());
        if let Some(text) = &self.offset {
            let word = offset::read(text, code.n(), &mut code.warnings);
            code = word.and_then(|word| code.with_offset(&word)).with_context(|| format!("--offset {text}"))?;
            code.options += &format!(" --offset {}", quote(text));
        }
        Ok(code)
    }
}
