//! One row of a text file, split into fields.

use anyhow::{Context, Result, ensure};

/// These stand where a number should, and are no comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

pub(super) fn without_comment(line: &str) -> &str {
    let hash = line.find('#').filter(|&at| !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)));
    let comment = [hash, line.find('%'), line.find("//"), line.find("```")];
    &line[..comment.into_iter().flatten().min().unwrap_or(line.len())]
}

/// The fields of one row. Quotes are gone, and a decimal comma has become a point.
#[derive(Clone)]
pub struct Row {
    pub line: usize,
    pub fields: Vec<String>,
    /// Those that came before them on the line, and have been left out.
    pub(super) dropped: usize,
    /// Commas alone separate them.
    pub has_commas: bool,
    /// A label stands before it on its own line, with no bracket between.
    pub(super) has_label: bool,
    /// The spaces before it.
    pub indent: usize,
    /// What came between the row before and this one.
    pub break_before: Break,
    pub start: Start,
}

/// Where a row starts, among the brackets of its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    #[default]
    Elsewhere,
    /// Just after an outermost opening bracket.
    Bracket,
    /// On a new line within such a bracket, with no semicolon before it.
    Continuation,
}

/// A sign that the rows before and after may not belong to one table. A later one is stronger.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Break {
    #[default]
    None,
    /// A blank line or a comment.
    Gap,
    /// `Columns 21 through 40`, as a console prints before more of the same rows. It has the first number.
    Columns(usize),
    /// A name, as in `H =`.
    Name(String),
}

/// The value of a field. NaN is a value, for the caller to refuse by name.
pub(super) fn number(field: &str) -> Option<f64> {
    field.parse().ok().or(match field {
        "True" | "TRUE" | "true" => Some(1.0),
        "False" | "FALSE" | "false" => Some(0.0),
        "∞" => Some(f64::INFINITY),
        "-∞" => Some(f64::NEG_INFINITY),
        _ => None,
    })
}

impl Row {
    pub(super) fn new(line: usize, text: &str) -> Self {
        let indent = text.len() - text.trim_start().len();
        let has_commas = text.contains(',') && !text.trim().contains([';', ' ', '\t']);
        let mut row = Self {
            line,
            fields: split(text),
            dropped: 0,
            has_commas,
            has_label: false,
            indent,
            break_before: Break::None,
            start: Start::Elsewhere,
        };
        // A leading tab is an empty cell above an index column, and otherwise indents.
        if text.starts_with('\t') && !text.contains([',', ';']) && (row.counts_up() || row.numbers() == 0) {
            row.fields.insert(0, String::new());
        }
        row
    }

    /// A row of a table whose header has shown its `separator`.
    pub(super) fn separated(line: usize, text: &str, separator: u8) -> Self {
        Self { fields: split_at(text, separator), ..Self::new(line, "") }
    }

    /// The one number that this row is, if it is digits with a comma that may be a decimal one.
    pub fn as_decimal(&self) -> Option<String> {
        let [whole, fraction] = &self.fields[..] else { return None };
        let fits = whole.parse::<i64>().is_ok()
            && fraction.starts_with(|c: char| c.is_ascii_digit())
            && !fraction.contains('.');
        (self.has_commas && fits).then(|| format!("{whole}.{fraction}"))
    }

    /// How many fields are numbers.
    pub(super) fn numbers(&self) -> usize {
        self.fields.iter().filter(|field| number(field).is_some()).count()
    }

    /// The place of a field, for a message.
    pub fn place(&self, field: usize) -> String {
        format!("line {}, field {}", self.line, self.dropped + field + 1)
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
    pub(super) fn resembles_data(&self) -> bool {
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

fn clean(field: &str) -> String {
    let field = field.trim().trim_matches(['"', '\'']).trim();
    // A message must quote what the file has.
    if field.contains(',') && number(&field.replace(',', ".")).is_some() {
        field.replace(',', ".")
    } else {
        field.into()
    }
}

/// Splits at `separator`, except within quotes.
fn split_at(text: &str, separator: u8) -> Vec<String> {
    // To set up a parser takes far longer than to split a row.
    if !text.contains('"') {
        return text.split(char::from(separator)).map(clean).collect();
    }
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(text.as_bytes());
    reader.records().flatten().next().map_or(vec![], |record| record.iter().map(clean).collect())
}

/// Splits at commas, semicolons, tabs or spaces. Where another separator is in use, a comma is decimal.
fn split(text: &str) -> Vec<String> {
    let text = text.trim_start_matches(' ').trim_end_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
    if text.is_empty() {
        vec![]
    } else if text.contains(';') {
        text.split(';').map(clean).collect()
    } else if text.contains(',') && text.contains('"') {
        split_at(&text.replace(", \"", ",\""), b',')
    } else if text.contains(',') && !has_decimal_commas(text) {
        text.split(',').map(clean).collect()
    } else {
        // Two tabs in a row have an empty cell between them.
        let cell = |cell: &str| {
            if cell.trim().is_empty() { vec![String::new()] } else { cell.split_whitespace().map(clean).collect() }
        };
        text.trim_start().split('\t').flat_map(cell).collect()
    }
}
