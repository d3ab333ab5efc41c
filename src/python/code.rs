//! A code, and its work on rows of bits.

use super::bits::{MessageReader, gather, spread};
use super::keywords::{keywords, read};
use super::{raise, work};
use crate::code::stored::Stored;
use crate::code::{self, CodeSpec};
use crate::files::Array;
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Arc;

/// The rows between two looks for Ctrl-C.
const BLOCK_ROWS: usize = 1 << 13;

type Bits<'py> = PyReadonlyArray1<'py, u8>;
type Room<'py> = PyReadwriteArray1<'py, u8>;

#[pyclass(frozen, module = "fifogrand._native")]
pub struct Code(pub Arc<code::Code>);

/// Fills each row of `to` from that of `from`. Both are flat, with rows of these widths.
fn map_rows(
    (from, from_width): (Bits, usize),
    (mut to, to_width): (Room, usize),
    each: impl Fn(&[u8], &mut [u8]) + Sync,
) -> PyResult<()> {
    let (py, from, to) = (from.py(), from.as_slice()?, to.as_slice_mut()?);
    for (from, to) in from.chunks(BLOCK_ROWS * from_width).zip(to.chunks_mut(BLOCK_ROWS * to_width)) {
        py.detach(|| from.chunks(from_width).zip(to.chunks_mut(to_width)).for_each(|(from, to)| each(from, to)));
        py.check_signals()?;
    }
    Ok(())
}

#[pymethods]
impl Code {
    /// From `code` among the options, or from `matrix`, which that then only names.
    #[new]
    fn new(py: Python, options: &Bound<PyDict>, matrix: Option<PyReadonlyArray2<f64>>) -> PyResult<Self> {
        let (spec, _) = read::<CodeSpec>(&mut keywords(options)?)?;
        let matrix = matrix.as_ref().map(PyReadonlyArray2::as_array);
        let matrix = matrix.map(|matrix| Array::from_rows(matrix.ncols(), matrix.iter().copied().collect()));
        let plain = |codes: crate::code::CodeSet| anyhow::Context::context(codes.as_code().cloned(), "it is no plain code");
        let load = move || matrix.map_or_else(|| spec.load(), |matrix| spec.load_matrix(matrix).and_then(plain));
        Ok(Self(work::abandonable(py, load)?.into()))
    }

    /// Fails unless a matrix of this shape could be a code's.
    #[staticmethod]
    fn check_shape(rows: u64, columns: u64) -> PyResult<()> {
        code::check_shape(rows, columns).map_err(raise)
    }

    /// JSON that is the same for equal codes.
    fn store(&self) -> String {
        serde_json::json!(Stored::new(&self.0)).to_string()
    }

    #[staticmethod]
    fn restore(stored: &str, options: String) -> PyResult<Self> {
        let stored = serde_json::from_str::<Stored>(stored).map_err(anyhow::Error::from);
        Ok(Self(stored.and_then(|stored| stored.code(options)).map_err(raise)?.into()))
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.n()
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.k()
    }

    #[getter]
    fn options(&self) -> &str {
        self.0.options()
    }

    #[getter]
    fn note(&self) -> Option<&str> {
        self.0.convention_note()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn encode(&self, messages: Bits, words: Room) -> PyResult<()> {
        let code = &self.0;
        map_rows((messages, code.k()), (words, code.n()), |message, word| spread(&code.encode(&gather(message)), word))
    }

    fn message(&self, words: Bits, messages: Room) -> PyResult<()> {
        let (code, reader) = (&self.0, MessageReader::new(&self.0));
        map_rows((words, code.n()), (messages, code.k()), |word, message| {
            reader.read(code, (&gather(word), word), message)
        })
    }

    fn contains(&self, words: Bits, answers: Room) -> PyResult<()> {
        map_rows((words, self.0.n()), (answers, 1), |word, answer| answer[0] = self.0.contains(&gather(word)).into())
    }
}
