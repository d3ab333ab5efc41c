//! `fifogrand._native`, on which python/fifogrand builds the package's typed interface.
//!
//! It calls the same library as the commands, so options have the same defaults and messages. Arrays come checked for
//! type and shape, and results go into arrays that NumPy has allocated.

mod channel;
mod code;
mod commands;
mod decoder;
mod hints;
mod keywords;
mod model;
mod work;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    fifogrand,
    Error,
    PyValueError,
    "Bad input. The message is the one that the command line gives."
);

fn raise(error: anyhow::Error) -> PyErr {
    Error::new_err(format!("{error:#}"))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Error,
        channel::channel,
        code::Code,
        commands::{bler, generate, main, size},
        decoder::{Decoder, statuses},
        hints::keywords,
        model::Model,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const COMMIT_ADDRESS: usize = fifogrand::internal::COMMIT_ADDRESS;
}
