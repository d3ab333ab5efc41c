//! Reads the keywords of a call into the library's options. They come as the arguments that a command would get.

use super::raise;
use fifogrand::internal::{RunOptions, parse};
use pyo3::prelude::*;
use std::ffi::OsString;

#[derive(clap::Args)]
struct Call<T: clap::Args> {
    #[command(flatten)]
    own: T,
    #[command(flatten)]
    run: RunOptions,
}

/// The options of `T`, and those that every call takes.
pub fn read<T: clap::Args>(arguments: &[OsString]) -> PyResult<(T, RunOptions)> {
    parse(arguments).map(|Call { own, run }| (own, run)).map_err(raise)
}
