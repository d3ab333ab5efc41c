//! Rows of numbers from a text file, as editors, spreadsheets, MATLAB and NumPy save them.
//!
//! It reads one line at a time, so memory does not grow with the file.

use super::column::Column;
use super::lines::{LONGEST_LINE, Lines};
use super::listing::{QuotedLists, check_whole};
use super::row::{Break, Row, Start, number, without_comment};
use anyhow::{Context, Result, bail, ensure};
use std::collections::VecDeque;

/// Turns a field into the text of a number, where it is written another way.
pub type Spelling = fn(&str) -> Option<String>;

/// The data rows of a file. Comments, blank lines, and titles or headers before the data are skipped.
pub struct TextRows {
    lines: Lines,
    /// Open brackets. Inside them a semicolon ends a row; inside two, a line end does not.
    depth: usize,
    open_row: String,
    /// Where that row started.
    start: Start,
    /// The last thing was the end of an inner bracket.
    is_between_rows: bool,
    lists: QuotedLists,
    /// What has come since the last row.
    pending: Break,
    ready: VecDeque<Row>,
    /// The titles and headers, until the first data row.
    preamble: Option<Vec<Row>>,
    /// The fields of the last header, without that of an index column.
    pub header: Vec<String>,
    indexed: bool,
    /// The rows may differ in length, so a header may be wider than the first.
    is_ragged: bool,
    /// The names of what is wanted. A label with one of them is no title.
    names: &'static [&'static str],
    /// The names of the column that is wanted, and where a header has had it.
    column_names: &'static [&'static str],
    column: Option<Column>,
    /// Any row may be as short as a title, so a skipped line that looks like data always gets a warning.
    is_list: bool,
    spelling: Option<Spelling>,
    /// Whether a field that is no number is data all the same.
    is_data: fn(&str) -> bool,
    /// About lines that were skipped, and may have held data.
    pub warnings: Vec<String>,
}

/// The name in `name = rest` or `name: rest`, and the rest.
fn label(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once(['=', ':'])?;
    let (name, is_part) = (name.trim().trim_matches('"'), |c: char| c.is_alphanumeric() || "_ .()".contains(c));
    (name.starts_with(char::is_alphabetic) && name.chars().all(is_part)).then_some((name, rest))
}

/// The first number in `Columns 21 through 40`, `Columns 3 and 4:` or `Column 41`.
fn column_heading(text: &str) -> Option<usize> {
    match text.trim().trim_end_matches(':').split_whitespace().collect::<Vec<_>>()[..] {
        ["Column", first] | ["Columns", first, "through" | "and", _] => first.parse().ok(),
        _ => None,
    }
}

impl TextRows {
    pub(super) fn new(lines: Lines) -> Self {
        Self {
            lines,
            depth: 0,
            open_row: String::new(),
            start: Start::Elsewhere,
            is_between_rows: false,
            lists: QuotedLists::default(),
            pending: Break::None,
            ready: VecDeque::new(),
            preamble: Some(vec![]),
            header: vec![],
            indexed: false,
            is_ragged: false,
            names: &[],
            column_names: &[],
            column: None,
            is_list: false,
            spelling: None,
            is_data: |_| false,
            warnings: vec![],
        }
    }

    /// One number after a label with one of these lower-case `names` is data. After another label it is a title.
    pub fn named(self, names: &'static [&'static str]) -> Self {
        Self { names, ..self }
    }

    /// Also, if a header has one of them, every row after it is data, and gives that column alone.
    pub fn column(self, names: &'static [&'static str]) -> Self {
        Self { names, column_names: names, ..self }
    }

    /// Whether a header has had that column.
    pub fn has_column(&self) -> bool {
        self.column.is_some()
    }

    pub(super) fn list(self) -> Self {
        Self { is_list: true, ..self }
    }

    pub fn ragged(self) -> Self {
        Self { is_ragged: true, ..self }
    }

    pub fn spelt(self, spelling: Spelling) -> Self {
        Self { spelling: Some(spelling), ..self }
    }

    /// Fields that `is_data` accepts do not make a row a title, though they are no numbers.
    pub fn also(self, is_data: fn(&str) -> bool) -> Self {
        Self { is_data, ..self }
    }

    fn is_all_data(&self, row: &Row) -> bool {
        row.fields.iter().all(|field| number(field).is_some() || (self.is_data)(field))
    }

    fn row(&self, text: &str) -> Row {
        let mut row = Row::new(self.lines.number, text);
        if let Some(spelling) = self.spelling {
            row.fields.iter_mut().for_each(|field| spelling(field).into_iter().for_each(|number| *field = number));
        }
        row
    }

    fn note(&mut self, sign: Break) {
        self.pending = sign.max(std::mem::take(&mut self.pending));
    }

    fn end_row(&mut self) {
        let text = std::mem::take(&mut self.open_row);
        let is_header_due =
            self.preamble.is_some() && self.column.is_none() && self.depth == 0 && self.ready.is_empty();
        if is_header_due && let Some((column, header)) = Column::find(self.column_names, &text) {
            return (self.column, self.header) = (Some(column), header);
        }
        let mut row = self.row(&text);
        if let Some(first) = column_heading(&text) {
            // A name just before it counts for more, and the rows after a name start at column 1.
            return self.note(Break::Columns(first));
        }
        if let Some((name, rest)) = label(&text).map(|(name, rest)| (name, self.row(rest)))
            && self.is_all_data(&rest)
            && !(self.is_data)(text.trim())
        {
            self.note(Break::Name(name.into()));
            row = Row { has_label: true, ..rest };
        }
        if row.fields.iter().any(|field| !field.is_empty()) {
            let (break_before, start) = (std::mem::take(&mut self.pending), self.start);
            self.ready.push_back(Row { break_before, start, ..row });
            self.start = if self.depth == 1 { Start::Continuation } else { Start::Elsewhere };
        }
    }

    /// A line of a table whose header has shown its `separator`. The other columns may hold any text.
    fn take_cells(&mut self, line: &str, separator: u8) -> Result<()> {
        self.open_row += line;
        let opens_cell =
            self.open_row.starts_with('"') || self.open_row.contains(&format!("{}\"", char::from(separator)));
        if opens_cell && self.open_row.matches('"').count() % 2 == 1 {
            self.open_row.push(' ');
            return Ok(());
        }
        let text = std::mem::take(&mut self.open_row).replace(['\u{feff}', '\u{200b}', '\u{1a}'], "");
        let row = Row::separated(self.lines.number, &text, separator);
        if ["total", "sum", "mean", "average"].contains(&&*row.fields[0].to_lowercase()) {
            self.warn(row.line, "it was skipped as a summary of the rows");
        } else if without_comment(&text).contains(|c: char| !" \t,;\"".contains(c)) {
            self.ready.push_back(row);
        }
        Ok(())
    }

    fn take_line(&mut self, line: &str) -> Result<()> {
        let unquoted = self.lists.unquote(line)?;
        if unquoted.is_some() && self.column.take().is_some() {
            // Each row's list is its data, whatever the column is called.
            self.preamble = None;
        }
        if let Some(separator) = self.column.and_then(|column| column.separator) {
            return self.take_cells(line, separator);
        }
        ensure!(!self.is_list || line.trim() != "\"\"", "the cell is empty");
        if unquoted.as_ref().is_some_and(|(_, has_other_fields)| *has_other_fields) && self.warnings.is_empty() {
            self.warn(self.lines.number, "only the list of each row is read, and not the fields before it");
        }
        let line = unquoted.as_ref().map_or(line, |(text, _)| text);
        let mut text = without_comment(line);
        if text.trim().is_empty() && self.depth == 0 {
            self.note(Break::Gap);
        }
        check_whole(text, self.is_between_rows)?;
        // Brackets hold data only at the start of a line, after `H =`, or inside other brackets.
        let opens = |at: &usize| text[..*at].trim().is_empty() || text[..*at].trim_end().ends_with(['=', '(', ':']);
        let opening = text.find('[').filter(opens);
        let bracketed = self.depth > 0 || opening.is_some();
        if let Some(at) = opening.filter(|_| self.depth == 0) {
            label(&text[..at]).into_iter().for_each(|(name, _)| self.note(Break::Name(name.into())));
            text = &text[at..];
        }
        let continued = text.trim_end().strip_suffix("...").or(text.trim_end().strip_suffix('\\'));
        let continued =
            continued.filter(|text| bracketed || text.trim_end().ends_with(|c: char| c.is_ascii_digit() || c == ','));
        let mut after_brackets = String::new();
        for c in continued.unwrap_or(text).chars() {
            match c {
                '[' if bracketed => {
                    let between = std::mem::take(&mut after_brackets);
                    label(between.trim_start_matches([';', ',', ')', ' ']))
                        .into_iter()
                        .for_each(|(name, _)| self.note(Break::Name(name.into())));
                    self.depth += 1;
                    self.start = if self.depth == 1 { Start::Bracket } else { Start::Elsewhere };
                    self.is_between_rows = false;
                }
                ']' if bracketed => {
                    self.depth = self.depth.saturating_sub(1);
                    self.end_row();
                    (self.start, self.is_between_rows) = (Start::Elsewhere, self.depth > 0);
                }
                ';' if self.depth > 0 => {
                    self.end_row();
                    self.start = Start::Elsewhere;
                }
                _ if bracketed && self.depth == 0 => after_brackets.push(c),
                ',' if bracketed && self.open_row.trim().is_empty() => {}
                '\u{feff}' | '\u{200b}' | '\u{1a}' => {}
                '\u{2212}' => self.open_row.push('-'),
                _ => self.open_row.push(c),
            }
        }
        if self.row(&after_brackets).numbers() > 0 {
            self.warn(self.lines.number, "what follows the closing bracket was skipped, though it has a number");
        }
        if self.depth >= 2 || continued.is_some() {
            self.open_row.push(' ')
        } else {
            self.end_row()
        }
        Ok(())
    }

    fn warn(&mut self, line: usize, text: &str) {
        if self.warnings.len() < 3 {
            self.warnings.push(format!("line {line}: {text}"));
        }
    }

    /// The next row, whether or not it is data.
    fn any_row(&mut self) -> Result<Option<Row>> {
        while self.ready.is_empty() {
            match self.lines.read()? {
                Some(line) => self.take_line(&line).with_context(|| format!("line {}", self.lines.number))?,
                None if self.depth > 0 => bail!("line {}: the file ends inside a bracket", self.lines.number - 1),
                None if self.open_row.is_empty() => break,
                None => self.end_row(),
            }
            ensure!(self.open_row.len() <= LONGEST_LINE, "line {}: the row is over 16 MiB long", self.lines.number);
        }
        Ok(self.ready.pop_front())
    }

    /// Whether a row of numbers with a label, such as `n = 7`, only says something about the data that follow.
    fn is_title(&mut self, row: &Row) -> Result<bool> {
        let Break::Name(name) = &row.break_before else { return Ok(false) };
        let is_bits = row.fields[0].len() > 2 && row.fields[0].chars().all(|digit| "01".contains(digit));
        // A list that is printed below its name, or in brackets, may well start with a short row.
        let is_printed = self.is_list && !row.has_label;
        if row.fields.len() > 2 || is_bits || is_printed || self.names.contains(&&*name.to_lowercase()) {
            return Ok(false);
        }
        let Some(next) = self.any_row()? else { return Ok(false) };
        let is_title = self.column.is_some() || row.fields.len() == 1 || next.fields.len() != row.fields.len();
        self.ready.push_front(next);
        Ok(is_title)
    }

    /// Checks the lines before `first`, the first row of data, and takes the header from them.
    fn close_preamble(&mut self, preamble: Vec<Row>, first: &Row) -> Result<()> {
        let width = first.fields.len();
        for skipped in preamble {
            let (numbers, was_labelled) = (skipped.numbers(), matches!(skipped.break_before, Break::Name(_)));
            let fits = skipped.fields.len() == width || self.is_ragged && (skipped.fields.len() > width || numbers > 3);
            if !fits || was_labelled && numbers == width {
                let is_factor = skipped.fields.last().is_some_and(|field| field == "*");
                let could_be_a_row =
                    numbers >= width.min(4) && (width > 1 || was_labelled || skipped.fields.len() == 2);
                if (could_be_a_row || self.is_list) && skipped.resembles_data() || is_factor {
                    self.warn(
                        skipped.line,
                        "it was skipped as a title, though it has numbers; a # before it silences this",
                    );
                }
                continue;
            }
            self.indexed = ["", "frame", "index"].contains(&&*skipped.fields[0].to_lowercase()) && width > 1;
            let fields = skipped.fields[usize::from(self.indexed)..].into();
            let names = Row { fields, break_before: Break::None, ..skipped };
            if names.resembles_data()
                && !names.counts_up()
                && !(self.indexed && names.fields.len() == 1 && names.number(0).is_ok_and(|name| name == 0.0))
            {
                (0..skipped.fields.len()).try_for_each(|field| skipped.number(field).map(drop))?;
            }
            self.header = names.fields;
        }
        Ok(())
    }

    /// Passes a data row on. A row of text before the data is kept back, and checked once they start.
    fn classify(&mut self, mut row: Row) -> Result<Option<Row>> {
        if let Some(column) = self.column {
            self.preamble = None;
            return column.pick(row).map(Some);
        }
        if let Some(mut preamble) = self.preamble.take() {
            // A name may stand before the first row with no sign after it.
            let is_wanted = |field: &String| self.names.contains(&&*field.to_lowercase());
            if row.fields.len() > 1 && is_wanted(&row.fields[0]) && row.numbers() + 1 == row.fields.len() {
                row.break_before = Break::Name(row.fields.remove(0));
            }
            // A header can still come while the row after this one is looked at.
            self.preamble = Some(vec![]);
            let is_skipped = !self.is_all_data(&row) || self.is_title(&row)?;
            self.preamble = None;
            if is_skipped {
                ensure!(preamble.len() < 100, "line {}: still no row of numbers", row.line);
                preamble.push(row);
                self.preamble = Some(preamble);
                return Ok(None);
            }
            self.close_preamble(preamble, &row)?;
        }
        row.fields.drain(..usize::from(self.indexed));
        ensure!(!row.fields.is_empty(), "line {}: the row has an index and no value", row.line);
        Ok(Some(row))
    }

    /// `row` with the lines that continue it within its bracket, if they make it `length` fields long.
    ///
    /// Otherwise it stays as it is, and those lines are lost: the caller must then refuse it.
    pub fn unwrap_row(&mut self, row: Row, length: usize) -> Result<Row> {
        let whole = self.unwrap_up_to(row.clone(), length)?;
        Ok(if whole.fields.len() == length { whole } else { row })
    }

    /// `row` with the lines that continue it within its bracket, until it has over `most` fields. NumPy prints a long row so.
    pub fn unwrap_up_to(&mut self, mut row: Row, most: usize) -> Result<Row> {
        while row.start == Start::Bracket
            && row.fields.len() <= most
            && let Some(next) = self.any_row()?
        {
            if next.start != Start::Continuation {
                self.ready.push_front(next);
                break;
            }
            row.fields.extend(next.fields);
        }
        Ok(row)
    }

    /// The next data row, or `None` at the end.
    pub fn next_row(&mut self) -> Result<Option<Row>> {
        while let Some(row) = self.any_row()? {
            if let Some(row) = self.classify(row)? {
                return Ok(Some(row));
            }
        }
        // With no data row at all, the closest thing to one tells what is wrong.
        let preamble = self.preamble.take().unwrap_or_default();
        if let Some(row) = preamble.iter().find(|row| row.resembles_data()).or(preamble.last()) {
            (0..row.fields.len()).try_for_each(|field| row.number(field).map(drop))?;
        }
        Ok(None)
    }
}
