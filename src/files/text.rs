//! Rows of numbers from a text file, as editors, spreadsheets, MATLAB and NumPy save them.
//!
//! It reads one line at a time, so memory does not grow with the file.

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Cursor, Read};

const LONGEST_LINE: usize = 1 << 24;
/// These stand where a number should, and are no comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// The fields of one row. Quotes are gone, and a decimal comma has become a point.
pub struct Row {
    pub line: usize,
    pub fields: Vec<String>,
    /// Only spaces separate the fields.
    spaced: bool,
}

/// The value of a field. NaN is a value, for the caller to refuse by name.
fn number(field: &str) -> Option<f64> {
    field.parse().ok().or(match field {
        "True" | "TRUE" | "true" => Some(1.0),
        "False" | "FALSE" | "false" => Some(0.0),
        "∞" => Some(f64::INFINITY),
        "-∞" => Some(f64::NEG_INFINITY),
        _ => None,
    })
}

impl Row {
    /// The place of a field, for a message.
    pub fn place(&self, field: usize) -> String {
        format!("line {}, field {}", self.line, field + 1)
    }

    /// The value of a field, or an error that names it.
    pub fn number(&self, field: usize) -> Result<f64> {
        let text = &self.fields[field];
        ensure!(!text.is_empty(), "{}: the field is empty", self.place(field));
        number(text).with_context(|| {
            format!("{}: {:?} is not a number", self.place(field), text.chars().take(24).collect::<String>())
        })
    }

    /// Whether the fields count up from 0 or 1, as the column names that pandas writes do.
    pub fn counts_up(&self) -> bool {
        let from = |first: usize| self.fields.iter().enumerate().all(|(i, field)| *field == (first + i).to_string());
        self.fields.len() > 2 && (from(0) || from(1))
    }

    /// Whether at least half of the row looks like data, so that it may be a damaged data row.
    fn resembles_data(&self) -> bool {
        let digits = |field: &str| {
            let missing = field.starts_with('#') || ["n/a", "na", "null", "none"].contains(&&*field.to_lowercase());
            missing || field.trim_start_matches(['-', '+', '(', '.']).starts_with(char::is_numeric)
        };
        2 * self.fields.iter().filter(|field| number(field).is_some() || digits(field)).count() >= self.fields.len()
    }
}

/// Whether white space separates the fields, none of which has a comma that could not be decimal.
fn has_decimal_commas(text: &str) -> bool {
    text.split(',').any(|part| part.trim().contains(char::is_whitespace))
        && text.split_whitespace().all(|field| field.matches(',').count() <= 1 && !field.ends_with(','))
}

/// Splits at commas, semicolons, tabs or spaces. Where another separator is in use, a comma is decimal.
fn split(text: &str) -> Vec<String> {
    let text = text.trim_start_matches(' ').trim_end_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
    let clean = |field: &str| field.trim().trim_matches(['"', '\'']).trim().replace(',', ".");
    if text.is_empty() {
        vec![]
    } else if text.contains(';') {
        text.split(';').map(clean).collect()
    } else if text.contains(',') && text.contains('"') {
        let text = text.replace(", \"", ",\"");
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
        reader.records().flatten().next().map_or(vec![], |record| record.iter().map(clean).collect())
    } else if text.contains(',') && !has_decimal_commas(text) {
        text.split(',').map(clean).collect()
    } else {
        text.split_whitespace().map(clean).collect()
    }
}

/// The data rows of a file. Comments, blank lines, and titles or headers before the data are skipped.
pub struct TextRows {
    reader: Box<dyn BufRead>,
    line: usize,
    after_carriage_return: bool,
    /// Open brackets. Inside them a semicolon ends a row; inside two, a line end does not.
    depth: usize,
    open_row: String,
    ready: VecDeque<Row>,
    /// The titles and headers, until the first data row.
    preamble: Option<Vec<Row>>,
    /// The fields of the last header, without that of an index column.
    pub header: Vec<String>,
    indexed: bool,
    /// The names of the one column that is wanted, and its place once a header has had one.
    wanted: (&'static [&'static str], Option<usize>),
}

impl TextRows {
    /// `head` is a copy of the first bytes of `bytes`.
    pub(super) fn new(head: &[u8], bytes: impl Read + 'static) -> Self {
        // UTF-16 without a byte-order mark shows in where its zero bytes are.
        let mark: &[u8] = match head {
            [1..=127, 0, 1..=127, 0, ..] => b"\xff\xfe",
            [0, 1..=127, 0, 1..=127, ..] => b"\xfe\xff",
            _ => b"",
        };
        let decoded =
            DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(Cursor::new(mark).chain(bytes));
        Self {
            reader: Box::new(BufReader::new(decoded)),
            line: 0,
            after_carriage_return: false,
            depth: 0,
            open_row: String::new(),
            ready: VecDeque::new(),
            preamble: Some(vec![]),
            header: vec![],
            indexed: false,
            wanted: (&[], None),
        }
    }

    /// If a header has one of these lower-case `names`, every row after it is data, and gives that column alone.
    pub fn column(self, names: &'static [&'static str]) -> Self {
        Self { wanted: (names, None), ..self }
    }

    /// The next line, which ends in LF, CR or both.
    fn read_line(&mut self) -> Result<Option<String>> {
        let mut bytes = vec![];
        self.line += 1;
        loop {
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else {
                return Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into()));
            };
            let skipped = usize::from(std::mem::take(&mut self.after_carriage_return) && first == b'\n');
            let end =
                buffer[skipped..].iter().position(|&byte| byte == b'\n' || byte == b'\r').map(|end| end + skipped);
            bytes.extend(&buffer[skipped..end.unwrap_or(buffer.len())]);
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            ensure!(!bytes.contains(&0), "line {}: this is binary data, not text", self.line);
            ensure!(
                bytes.len() + self.open_row.len() <= LONGEST_LINE,
                "line {}: the row is over 16 MiB long",
                self.line
            );
            if end.is_some() {
                return Ok(Some(String::from_utf8_lossy(&bytes).into()));
            }
        }
    }

    fn end_row(&mut self) {
        let text = std::mem::take(&mut self.open_row);
        let (fields, spaced) = (split(&text), !text.contains([',', ';', '\t']));
        if fields.iter().any(|field| !field.is_empty()) {
            self.ready.push_back(Row { line: self.line, fields, spaced });
        }
    }

    fn take_line(&mut self, line: &str) {
        let hash = line.find('#').filter(|&at| !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)));
        let comment = [hash, line.find('%'), line.find("//"), line.find("```")];
        let mut text = &line[..comment.into_iter().flatten().min().unwrap_or(line.len())];
        // Brackets hold data only at the start of a line, after `H =`, or inside other brackets.
        let opening =
            text.find('[').filter(|&at| text[..at].trim().is_empty() || text[..at].trim_end().ends_with(['=', '(']));
        let bracketed = self.depth > 0 || opening.is_some();
        if let Some(at) = opening.filter(|_| self.depth == 0) {
            text = &text[at..];
        }
        let continued = text.trim_end().strip_suffix("...").filter(|_| bracketed);
        for c in continued.unwrap_or(text).chars() {
            match c {
                '[' if bracketed => self.depth += 1,
                ']' if bracketed => {
                    self.depth = self.depth.saturating_sub(1);
                    self.end_row();
                }
                ';' if self.depth > 0 => self.end_row(),
                ',' if bracketed && self.open_row.trim().is_empty() => {}
                _ if bracketed && self.depth == 0 => {}
                '\u{feff}' | '\u{200b}' | '\u{1a}' => {}
                '\u{2212}' => self.open_row.push('-'),
                _ => self.open_row.push(c),
            }
        }
        if self.depth >= 2 || continued.is_some() { self.open_row.push(' ') } else { self.end_row() }
    }

    /// Passes a data row on. A row of text before the data is kept back, and checked once they start.
    fn classify(&mut self, mut row: Row) -> Result<Option<Row>> {
        if let Some(column) = self.wanted.1 {
            let (count, most) = (row.fields.len(), self.header.len());
            ensure!(
                (column + 1..=most).contains(&count),
                "line {}: the row has {count} fields, and the header {most}",
                row.line
            );
            return Ok(Some(Row { fields: vec![row.fields.swap_remove(column)], ..row }));
        }
        if let Some(mut preamble) = self.preamble.take() {
            // A title may have the name in it too, but its words are not the fields of a table.
            let is_wanted = |field: &String| self.wanted.0.contains(&&*field.to_lowercase());
            if let Some(column) = row.fields.iter().position(is_wanted).filter(|_| !row.spaced || row.fields.len() == 1)
            {
                (self.wanted.1, self.header) = (Some(column), row.fields);
                return Ok(None);
            }
            if row.fields.iter().any(|field| number(field).is_none()) {
                ensure!(preamble.len() < 100, "line {}: still no row of numbers", row.line);
                preamble.push(row);
                self.preamble = Some(preamble);
                return Ok(None);
            }
            for skipped in preamble.into_iter().filter(|skipped| skipped.fields.len() == row.fields.len()) {
                self.indexed =
                    ["", "frame", "index"].contains(&&*skipped.fields[0].to_lowercase()) && row.fields.len() > 1;
                let names = Row { fields: skipped.fields[usize::from(self.indexed)..].into(), ..skipped };
                if names.resembles_data() && !names.counts_up() && !(self.indexed && names.fields == ["0"]) {
                    (0..skipped.fields.len()).try_for_each(|field| skipped.number(field).map(drop))?;
                }
                self.header = names.fields;
            }
        }
        row.fields.drain(..usize::from(self.indexed));
        ensure!(!row.fields.is_empty(), "line {}: the row has an index and no value", row.line);
        Ok(Some(row))
    }

    /// The next data row, or `None` at the end.
    pub fn next_row(&mut self) -> Result<Option<Row>> {
        loop {
            if let Some(row) = self.ready.pop_front() {
                match self.classify(row)? {
                    Some(row) => return Ok(Some(row)),
                    None => continue,
                }
            }
            match self.read_line()? {
                Some(line) => self.take_line(&line),
                None if self.depth > 0 => bail!("line {}: the file ends inside a bracket", self.line - 1),
                None => {
                    // With no data row at all, the closest thing to one tells what is wrong.
                    let preamble = self.preamble.take().unwrap_or_default();
                    if let Some(row) = preamble.iter().find(|row| row.resembles_data()).or(preamble.last()) {
                        (0..row.fields.len()).try_for_each(|field| row.number(field).map(drop))?;
                    }
                    return Ok(None);
                }
            }
        }
    }
}
