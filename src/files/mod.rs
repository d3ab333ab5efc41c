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
pub use place::{Destination, NamedFile, STANDARD, check_apart, check_folder, is_free_or_marked};
pub use row::{Break, Row, Start};
pub use source::{Position, Source, display};
pub use tables::{OneTable, Table, tables};
pub use text::TextRows;
