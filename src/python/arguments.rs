//! Parses options as the command line does.

use super::Error;
use crate::cli::{Global, complaint};
use clap::Parser;
use pyo3::PyResult;
use std::ffi::OsString;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Call<T: clap::Args> {
    #[command(flatten)]
    options: T,
    #[command(flatten)]
    global: Global,
}

pub fn parse<T: clap::Args>(arguments: &[OsString]) -> PyResult<(T, Global)> {
    let call = Call::try_parse_from(arguments).map_err(|error| Error::new_err(complaint(&error)))?;
    Ok((call.options, call.global))
}
