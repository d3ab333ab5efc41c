//! Reading tables of numbers as people save them, and writing files whole or not at all.

mod array;
mod column;
mod json;
mod lines;
mod list;
mod listing;
mod mat;
mod mat4;
mod mat_writer;
mod matrix_market;
mod naming;
pub mod npy;
mod npz;
mod octave;
mod output;
mod place;
mod row;
pub mod scratch;
mod source;
mod tables;
mod text;

pub use array::{Array, Element, FrameShape, Kind, Wanted};
pub use list::{Entry, List};
pub use mat_writer::MatWriter;
pub use naming::{check_name, extension};
pub use output::{OutputFile, write_file, write_files};
pub use place::{Destination, Named, STANDARD, check_apart, check_folder, is_free_or_marked};
pub use row::{Break, Row, Start};
pub use source::{Position, Source, display};
pub use tables::{OneTable, Table, tables};
pub use text::TextRows;

pub fn has_extension(path: &std::path::Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// An option with its value, for a shell. A value that starts with a dash is joined to it, or it would read as an option.
pub fn argument(option: &str, value: &str) -> String {
    format!("{option}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quote(value))
}

/// `text` as one shell word on one line, safe inside a Verilog, C or XML comment.
pub fn quote(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-./:,=+@".contains(c);
    if !text.is_empty() && text.chars().all(plain) {
        return text.into();
    }
    let printable = |byte: u8| (b' '..=b'~').contains(&byte) && !b"'\\*`?".contains(&byte);
    if text.bytes().all(printable) {
        return format!("'{text}'");
    }
    let escape = |byte: u8| if printable(byte) { char::from(byte).to_string() } else { format!("\\x{byte:02x}") };
    format!("$'{}'", text.bytes().map(escape).collect::<String>())
}
