//! The lines of a text file, in any common encoding and with any line ends.

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{BufRead, BufReader, Cursor, Read};

pub const LONGEST_LINE: usize = 1 << 24;

pub struct Lines {
    reader: Box<dyn BufRead>,
    /// The number of the last line that was asked for, from 1.
    pub number: usize,
    after_carriage_return: bool,
}

/// `bytes` as UTF-8. `head` is a copy of the first of them.
pub fn decoded<R: Read>(head: &[u8], bytes: R) -> impl Read + use<R> {
    // UTF-16 without a byte-order mark shows in where its zero bytes are.
    let mark: &'static [u8] = match head {
        [1..=127, 0, 1..=127, 0, ..] => b"\xff\xfe",
        [0, 1..=127, 0, 1..=127, ..] => b"\xfe\xff",
        _ => b"",
    };
    DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(Cursor::new(mark).chain(bytes))
}

impl Lines {
    /// `head` is a copy of the first bytes of `bytes`.
    pub fn new(head: &[u8], bytes: impl Read + 'static) -> Self {
        Self { reader: Box::new(BufReader::new(decoded(head, bytes))), number: 0, after_carriage_return: false }
    }

    /// The next line, which ends in LF, CR or both.
    pub fn read(&mut self) -> Result<Option<String>> {
        let mut bytes = vec![];
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else {
                return Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into()));
            };
            let skipped = usize::from(std::mem::take(&mut self.after_carriage_return) && first == b'\n');
            let end =
                buffer[skipped..].iter().position(|&byte| byte == b'\n' || byte == b'\r').map(|end| end + skipped);
            let part = &buffer[skipped..end.unwrap_or(buffer.len())];
            ensure!(!part.contains(&0), "line {}: this is binary data, not text", self.number);
            bytes.extend(part);
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            ensure!(bytes.len() <= LONGEST_LINE, "line {}: the row is over 16 MiB long", self.number);
            if end.is_some() {
                return Ok(Some(String::from_utf8_lossy(&bytes).into()));
            }
        }
    }

    /// The numbers in `text`, which is from the last line and has white space between them.
    pub fn numbers(&self, text: &str) -> Result<Vec<f64>> {
        let number = |field: &str| {
            field.parse().ok().with_context(|| format!("line {}: {field:.24} is not a real number", self.number))
        };
        text.split_whitespace().map(number).collect()
    }
}
