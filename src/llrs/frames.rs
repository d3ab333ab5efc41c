//! Cuts a file into frames of numbers. Plain text, raw input and `.npy` files stream, and other formats load whole.

use super::encoding::hexadecimal;
use super::ragged::Ragged;
use super::transposed::Transposed;
use super::{LlrEncoding, LlrFormat, LlrOptions};
use crate::code::Layout;
use crate::code::packet_hex::is_hex;
use crate::files::{
    Array, Break, Element, FrameShape, OneTable, Position, Row, Source, Start, TextRows, Wanted, npy, tables,
};
use anyhow::{Context, Result, bail, ensure};
use std::collections::VecDeque;
use std::io::Read;
use std::path::Path;

const NAMES: &[&str] = &["llr", "LLR", "llrs", "LLRs"];
const MOST_VALUES: usize = 1 << 28;

struct Text {
    rows: TextRows,
    table: OneTable,
    /// The numbers that every row has: 1, or those of whole frames.
    width: usize,
    /// Rows are hard bits with nothing between them, or single numbers with a decimal comma.
    joined: bool,
    /// Each frame has its own brackets, and is wrapped over lines within them.
    is_wrapped: bool,
    values: VecDeque<f64>,
    /// The first number is alone on its line, and is 0.
    may_have_header: bool,
}

enum Values {
    Text(Box<Text>),
    /// With the count of numbers, if a header has announced it.
    Raw {
        bytes: Box<dyn Read>,
        element: Element,
        announced: Option<usize>,
    },
    Transposed(Transposed),
    Ragged(Box<Ragged>),
    /// Read row by row.
    Array(Array),
}

pub struct Frames {
    values: Values,
    /// The numbers in a frame, and the frames read.
    length: usize,
    pub count: usize,
    position: Position,
    warnings: Vec<String>,
    /// Text has had a number such as `07`.
    pub is_padded: bool,
}

/// Whether the frames of a matrix are its columns.
fn lies_in_columns((rows, columns): (usize, usize), n: usize, layout: Layout) -> Result<bool> {
    Ok(match layout {
        _ if rows == 1 || columns == 1 => false,
        Layout::Auto if rows == n && columns == n => {
            bail!("the array is {n} by {n}, so a frame may be a row or a column: give --llr-layout rows or columns")
        }
        Layout::Auto | Layout::Rows if columns == n => false,
        Layout::Auto | Layout::Columns if rows == n => true,
        _ => bail!("the array is {rows} by {columns}, which does not hold frames of n = {n} LLRs in this layout"),
    })
}

fn oriented(array: Array, n: usize, layout: Layout) -> Result<Values> {
    Ok(Values::Array(if lies_in_columns((array.rows, array.columns), n, layout)? { array.transposed() } else { array }))
}

pub(super) fn numbers(row: &Row, width: usize) -> Result<impl Iterator<Item = Result<f64>>> {
    ensure!(row.fields.len() == width, "line {}: the row has {} LLRs, not {width}", row.line, row.fields.len());
    Ok((0..width).map(|field| {
        let value = row.number(field)?;
        ensure!(!value.is_nan(), "{}: the LLR is NaN", row.place(field));
        Ok(value)
    }))
}

/// Whether a row is a frame of `n` bits with nothing between them.
pub(super) fn is_bit_string(row: &Row, n: usize) -> bool {
    matches!(&row.fields[..], [digits] if digits.len() == n && digits.chars().all(|digit| "01".contains(digit)))
}

/// Fails if a row of bits with nothing between them is not to be read as that.
pub(super) fn check_word(encoding: Option<LlrEncoding>, line: usize) -> Result<()> {
    ensure!(
        encoding.is_none_or(|encoding| encoding == LlrEncoding::Bits),
        "line {line}: this is a word, and not LLRs: --llr-encoding bits reads hard bits"
    );
    Ok(())
}

/// Adds the option that reads a file on which text has failed.
fn with_hint(error: anyhow::Error) -> anyhow::Error {
    let text = error.to_string();
    match text.split('"').nth(1).filter(|_| text.ends_with("is not a number")) {
        _ if text.contains("binary data") => {
            anyhow::anyhow!("{text}: for raw LLRs, give --llr-format f32 or i8, or f64 or i16")
        }
        Some(field) if is_hex(field) || hexadecimal(field).is_some() => anyhow::anyhow!(
            "{text}: for packets in hexadecimal, give --llr-encoding packet-hex; for $readmemh text, give --llr-encoding hex and --llr-width"
        ),
        _ => error,
    }
}

impl Text {
    /// Takes a row in, and tells whether it has a number such as `07`.
    fn take(&mut self, mut row: Row) -> Result<bool> {
        self.table.check(&row)?;
        match &row.fields[..] {
            [digits] if self.joined && self.width > 1 => row.fields = digits.chars().map(String::from).collect(),
            _ if self.joined && self.width == 1 => {
                row.as_decimal().into_iter().for_each(|number| row.fields = vec![number])
            }
            _ => {}
        }
        numbers(&row, self.width)?.try_for_each(|value| value.map(|value| self.values.push_back(value)))?;
        Ok(row.fields.iter().take(4).any(|field| matches!(field.as_bytes(), [b'0', b'0'..=b'9', ..])))
    }
}

impl Frames {
    /// The rows of a text file, and the first that is no header. A frame has `n` numbers, if they all have as many.
    fn first_row(&mut self, rows: TextRows, options: &LlrOptions, n: Option<usize>) -> Result<(TextRows, Row)> {
        let mut rows = match options.llr_encoding {
            Some(LlrEncoding::PacketHex) => rows.column(&["word", "hex", "packet"]).also(is_hex),
            Some(LlrEncoding::Hex) => rows.column(&["word"]).named(&["llr", "llrs"]).spelt(hexadecimal),
            _ => rows.column(&["word"]).named(&["llr", "llrs"]),
        };
        let mut first = rows.next_row()?.context("the file holds no LLRs")?;
        let guessed = options.llr_header.is_none() && rows.header.is_empty() && first.counts_up();
        ensure!(
            !guessed || n.unwrap_or(first.fields.len()) >= 16,
            "line {}: the row counts up, so it may be a header: give --llr-header true or false",
            first.line
        );
        if guessed || (options.llr_header == Some(true) && rows.header.is_empty()) {
            first = rows.next_row()?.context("the file holds a header and no LLRs")?;
        }
        self.warnings.extend(
            guessed.then(|| "its first row counts up and was skipped as a header; --llr-header false keeps it".into()),
        );
        Ok((rows, first))
    }

    fn open_text(&mut self, rows: TextRows, options: &LlrOptions, wanted: Wanted) -> Result<Values> {
        let n = self.length;
        let (mut rows, mut first) = self.first_row(rows, options, Some(n))?;

        // A console names its variable, and may print it in blocks of columns. That and a transposed table load whole.
        let is_pasted = matches!(first.break_before, Break::Columns(_) | Break::Name(_))
            && first.fields.len() % n != 0
            && first.fields.len() > 2;
        if options.llr_layout == Layout::Columns || wanted.name.is_some() || is_pasted {
            let all = std::iter::once(Ok(first))
                .chain(std::iter::from_fn(|| rows.next_row().transpose()))
                .collect::<Result<_>>()?;
            let tables = tables(all)?;
            self.warnings.append(&mut rows.warnings);
            tables.iter().all(|table| table.name.is_none()).then(|| wanted.check_unnamed()).transpose()?;
            let listed =
                tables.into_iter().map(|table| (table.name.unwrap_or("llr".into()), true, table.rows)).collect();
            let array = wanted.choose(listed, |rows: Vec<Row>| {
                let (width, mut values) = (rows[0].fields.len(), vec![]);
                rows.iter().try_for_each(|row| {
                    numbers(row, width)?.try_for_each(|value| value.map(|value| values.push(value)))
                })?;
                Ok(Array::from_rows(width, values))
            })?;
            return oriented(array, n, options.llr_layout);
        }

        let is_wrapped =
            (2..n).contains(&first.fields.len()) && first.start == Start::Bracket && first.as_decimal().is_none();
        if is_wrapped {
            first = rows.unwrap_row(first, n)?;
        }
        let (line, is_bits) = (first.line, (n > 3 || rows.has_column()) && is_bit_string(&first, n));
        is_bits.then(|| check_word(options.llr_encoding, line)).transpose()?;
        if let [word] = &first.fields[..]
            && rows.has_column()
            && !is_bits
            && word.len() > 1
            && is_bit_string(&first, word.len())
        {
            bail!("line {line}: the word has {} bits, but the code has n = {n}", word.len());
        }
        let has_decimal_comma = n > 2 && first.as_decimal().is_some();
        let width = if is_bits { n } else { first.fields.len() - usize::from(has_decimal_comma) };
        ensure!(
            width == 1 || width % n == 0,
            "line {line}: the row has {width} LLRs, but the code has n = {n}; check --code, or give --llr-layout columns"
        );
        let may_have_header = options.llr_header.is_none() && first.fields == ["0"];
        let joined = is_bits || width == 1 && n > 2;
        let mut text = Text {
            rows,
            table: OneTable::default(),
            width,
            joined,
            is_wrapped,
            values: VecDeque::new(),
            may_have_header,
        };
        self.is_padded = text.take(first)?;
        Ok(Values::Text(text.into()))
    }

    fn open_npy(&self, mut source: Source, layout: Layout, frame: FrameShape) -> Result<Values> {
        let header = npy::Header::read(&mut source.peek(npy::HEADER_BYTES)?, usize::MAX, Some(frame))?;
        let npy::Header { rows, columns, column_major, element } = header;
        if lies_in_columns((rows, columns), self.length, layout)? != column_major && rows > 1 && columns > 1 {
            return Ok(Values::Transposed(Transposed::open(source.seekable()?, frame)?));
        }
        let mut bytes = Box::new(source.bytes());
        npy::Header::read(&mut bytes, usize::MAX, Some(frame))?;
        Ok(Values::Raw { bytes, element, announced: Some(rows * columns) })
    }

    fn unopened(source: &Source, length: usize) -> Self {
        let none = Values::Array(Array::from_rows(1, vec![]));
        Self { values: none, length, count: 0, position: source.position(), warnings: vec![], is_padded: false }
    }

    /// Opens `path`, in which each row of text is a frame of its own length.
    pub fn open_ragged(path: &Path, options: &LlrOptions) -> Result<Self> {
        let (rows, cure) = match options.llr_encoding {
            Some(LlrEncoding::PacketHex) => ("packets in hexadecimal must be text, with one in each row", ""),
            _ => (
                "frames of several lengths must be text, with one in each row",
                "; if these all have one length, name only that in --code",
            ),
        };
        let source = Source::open(path)?;
        ensure!(!source.is_array() && options.raw_element(&crate::files::extension(path)).is_none(), "{rows}{cure}");
        ensure!(
            options.llr_layout != Layout::Columns && options.llr_variable.is_none(),
            "--llr-layout columns and --llr-variable do not apply: {rows}"
        );
        let mut frames = Self::unopened(&source, 1);
        let (rows, first) = frames.first_row(source.text()?.ragged(), options, None).map_err(with_hint)?;
        Ok(Self { values: Values::Ragged(Ragged::new(rows, first, options.llr_encoding).into()), ..frames })
    }

    /// Where the last frame was, for a message.
    pub fn place(&self) -> String {
        match &self.values {
            Values::Ragged(ragged) => format!("line {}", ragged.line),
            _ => format!("frame {}", self.count - 1),
        }
    }

    /// Opens `path`, for frames of `length` numbers.
    pub fn open(path: &Path, length: usize, options: &LlrOptions) -> Result<Self> {
        let source = Source::open(path)?;
        let mut frames = Self::unopened(&source, length);
        let frame = FrameShape { length, is_complex: options.llr_encoding == Some(LlrEncoding::Complex) };
        let wanted = Wanted {
            name: options.llr_variable.as_deref(),
            option: "--llr-variable",
            usual: NAMES,
            most: MOST_VALUES,
            frame: Some(frame),
        };
        let extension = crate::files::extension(path);
        let raw = options.raw_element(&extension);
        if let Some((element, by_name)) = raw.zip(LlrOptions::default().raw_element(&extension))
            && element.size != by_name.size
        {
            frames.warnings.push(format!("its name says .{extension}, and --llr-format reads it as another type"));
        }
        if raw.is_some() && source.has_signature() {
            ensure!(
                options.llr_format != LlrFormat::Auto,
                "its name says that it holds raw numbers, but it starts with the header of another format: rename it, or give --llr-format"
            );
            frames.warnings.push("it is read as raw numbers, but it starts with the header of another format".into());
        }
        (raw.is_some() || source.is_npy()).then(|| wanted.check_unnamed()).transpose()?;
        frames.values = match raw {
            Some(element) => Values::Raw { bytes: Box::new(source.bytes()), element, announced: None },
            None if source.is_npy() => frames.open_npy(source, options.llr_layout, frame)?,
            None if source.is_array() => oriented(source.array(wanted)?, length, options.llr_layout)?,
            None => frames.open_text(source.text()?, options, wanted).map_err(with_hint)?,
        };
        Ok(frames)
    }

    /// About what was skipped, or could have been read another way.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        if let Values::Ragged(ragged) = &self.values {
            warnings.extend(ragged.rows.warnings.iter().cloned());
        }
        if let Values::Text(text) = &self.values {
            warnings.extend(text.rows.warnings.iter().cloned());
            let each = text.width / self.length;
            warnings.extend(
                (each > 1 && self.count > each)
                    .then(|| format!("each row was read as {each} frames: if it is one, check --code")),
            );
        }
        warnings
    }

    /// Whether the rows so far were bits with nothing between them.
    pub fn has_words(&self) -> bool {
        match &self.values {
            Values::Text(text) => text.joined && text.width > 1,
            Values::Ragged(ragged) => ragged.has_words,
            _ => false,
        }
    }

    /// Whether this is text with about as many rows as a frame has numbers.
    pub fn may_lie_in_columns(&self) -> bool {
        let Values::Text(text) = &self.values else { return false };
        text.width > 1 && self.expected().is_some_and(|frames| frames <= 2 * text.width as u64)
    }

    /// Why a raw file may have been read as the wrong type.
    pub fn doubt(&self) -> Option<&str> {
        self.warnings.first().map(String::as_str).filter(|_| matches!(self.values, Values::Raw { .. }))
    }

    /// How many frames there are, exactly or by how much of the file has been read. `None` for a pipe.
    pub fn expected(&self) -> Option<u64> {
        match &self.values {
            Values::Raw { announced: Some(values), .. } => Some((values / self.length) as u64),
            Values::Transposed(matrix) => Some(matrix.frames as u64),
            Values::Array(array) => Some((array.rows * array.columns / self.length) as u64),
            Values::Text(_) | Values::Ragged(_) | Values::Raw { .. } => {
                self.position.share().map(|share| (self.count as f64 / share) as u64)
            }
        }
    }

    /// The numbers of the next frame, or none at the end.
    pub fn next(&mut self) -> Result<Vec<f64>> {
        let (n, frame, mut hint) = (self.length, self.count, "");
        let values: Vec<f64> = match &mut self.values {
            Values::Text(text) => {
                while text.values.len() < n
                    && let Some(row) = text.rows.next_row().map_err(with_hint)?
                {
                    let row = if text.is_wrapped && row.fields.len() < n { text.rows.unwrap_row(row, n)? } else { row };
                    self.is_padded |= text.take(row).map_err(with_hint)?;
                }
                if text.may_have_header && text.values.len() == 1 {
                    hint = "; if the 0 in the first line is a header, as pandas writes one, give --llr-header true";
                }
                text.values.drain(..n.min(text.values.len())).collect()
            }
            Values::Raw { bytes, element, announced } => {
                let (wanted, size) = (announced.map_or(n, |all| all.saturating_sub(frame * n).min(n)), element.size);
                let mut buffer = Vec::with_capacity(n * size);
                let length = bytes.take((wanted * size) as u64).read_to_end(&mut buffer)?;
                match *announced {
                    Some(_) if wanted == 0 => npy::check_end(bytes)?,
                    Some(all) => ensure!(
                        length == wanted * size,
                        "the data are cut short after {} of {all} values",
                        frame * n + length / size
                    ),
                    None => ensure!(
                        length % (n * size) == 0,
                        "byte {}: the last frame ({frame}) is truncated: it has {length} of {} bytes",
                        frame * n * size,
                        n * size
                    ),
                }
                element.values(&buffer).collect()
            }
            Values::Ragged(ragged) => ragged.next().map_err(with_hint)?,
            Values::Transposed(matrix) => matrix.frame(frame, n)?,
            Values::Array(array) => {
                let indices = frame * n..(array.rows * array.columns).min((frame + 1) * n);
                indices.map(|i| array.at(i / array.columns, i % array.columns)).collect()
            }
        };
        ensure!(
            values.len().is_multiple_of(n),
            "the last frame ({frame}) is truncated: it has {} of {n} LLRs{hint}",
            values.len()
        );
        ensure!(frame > 0 || !values.is_empty(), "the file holds no LLRs");
        self.count += usize::from(!values.is_empty());
        Ok(values)
    }
}
