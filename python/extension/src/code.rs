//! A code, and its work on rows of bits.

use super::keywords::read;
use super::{raise, work};
use anyhow::Context;
use fifogrand::internal::{self, Array, Measure, Member, MessageReader, gather, member_of, spread};
use fifogrand::{CodeSet, CodeSpec};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;
use std::ffi::OsString;

/// The rows between two looks for Ctrl-C.
const BLOCK_ROWS: usize = 1 << 13;

type Bits<'py> = PyReadonlyArray1<'py, u8>;
type Numbers<'py> = PyReadonlyArray1<'py, isize>;
type Room<'py> = PyReadwriteArray1<'py, u8>;

#[pyclass(frozen, module = "fifogrand._native")]
pub struct Code(pub CodeSet);

impl Code {
    /// Fills each row of `to` from that of `from`. Both are flat, and a member's row has the first of these many places.
    fn map_rows(
        &self,
        members: Numbers,
        (from, from_size): (Bits, fn(&Member) -> usize),
        (mut to, to_size): (Room, fn(&Member) -> usize),
        each: impl Fn(usize, &[u8], &mut [u8]) + Sync,
    ) -> PyResult<()> {
        let (py, members, from, to) = (from.py(), members.as_slice()?, from.as_slice()?, to.as_slice_mut()?);
        let mut rows =
            from.chunks(self.0.most(from_size)).zip(to.chunks_mut(self.0.most(to_size))).enumerate().peekable();
        while rows.peek().is_some() {
            py.detach(|| {
                for (row, (from, to)) in rows.by_ref().take(BLOCK_ROWS) {
                    let number = member_of(members, row);
                    let member = &self.0.members()[number];
                    each(number, &from[..from_size(member)], &mut to[..to_size(member)]);
                }
            });
            py.check_signals()?;
        }
        Ok(())
    }
}

#[pymethods]
impl Code {
    /// From `code` among the options, or from `matrix`, which that then only names.
    #[new]
    fn new(py: Python, options: Vec<OsString>, matrix: Option<PyReadonlyArray2<f64>>) -> PyResult<Self> {
        let (spec, _) = read::<CodeSpec>(&options)?;
        let matrix = matrix.as_ref().map(PyReadonlyArray2::as_array);
        let matrix = matrix.map(|matrix| Array::from_rows(matrix.ncols(), matrix.iter().copied().collect()));
        let load = move || matrix.map_or_else(|| spec.load_set(), |matrix| spec.load_matrix(matrix));
        Ok(Self(work::abandonable(py, load)?))
    }

    #[staticmethod]
    fn join(codes: Vec<PyRef<Self>>) -> PyResult<Self> {
        CodeSet::join(&Vec::from_iter(codes.iter().map(|code| code.0.clone()))).map(Self).map_err(raise)
    }

    /// Fails unless a matrix of this shape could be a code's.
    #[staticmethod]
    fn check_shape(rows: u64, columns: u64) -> PyResult<()> {
        internal::check_shape(rows, columns).map_err(raise)
    }

    /// JSON that is the same for equal codes.
    fn store(&self) -> String {
        internal::store(&self.0).to_string()
    }

    #[staticmethod]
    fn restore(text: &str, options: String) -> PyResult<Self> {
        let object = serde_json::from_str(text).map_err(anyhow::Error::from);
        object.and_then(|object| internal::restore(&object, options)).map(Self).map_err(raise)
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.most(Member::length)
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.most(Member::message_bits)
    }

    /// The bits of each member's frame, or of its message.
    fn sizes(&self, of_messages: bool) -> Vec<usize> {
        self.0.members().iter().map(if of_messages { Member::message_bits } else { Member::length }).collect()
    }

    /// The index of each member's code.
    #[getter]
    fn indices(&self) -> Vec<usize> {
        self.0.members().iter().map(|member| member.index).collect()
    }

    /// What makes this more than one plain code.
    #[getter]
    fn peculiarity(&self) -> Option<&str> {
        self.0.peculiarity()
    }

    #[getter]
    fn options(&self) -> &str {
        self.0.options()
    }

    #[getter]
    fn note(&self) -> Option<String> {
        self.0.each_once(|code| code.convention_note().map(String::from)).into_iter().next()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// Fills in the member of each row, from its size and from any `indices`.
    fn select(
        &self,
        of_messages: bool,
        sizes: Numbers,
        indices: Numbers,
        mut members: PyReadwriteArray1<isize>,
    ) -> PyResult<()> {
        let (measure, indices) = (if of_messages { Measure::Message } else { Measure::Frame }, indices.as_slice()?);
        for (row, (member, &size)) in members.as_slice_mut()?.iter_mut().zip(sizes.as_slice()?).enumerate() {
            let found = self.0.select(indices.get(row).map(|&index| index as usize), measure, size as usize);
            *member = found.with_context(|| format!("row {}", row + 1)).map_err(raise)? as isize;
        }
        Ok(())
    }

    fn encode(&self, members: Numbers, messages: Bits, words: Room) -> PyResult<()> {
        self.map_rows(members, (messages, Member::message_bits), (words, Member::length), |member, message, word| {
            spread(&self.0.members()[member].encode(&gather(message)), word)
        })
    }

    fn message(&self, members: Numbers, words: Bits, messages: Room) -> PyResult<()> {
        let readers = Vec::from_iter(self.0.members().iter().map(MessageReader::new));
        self.map_rows(members, (words, Member::length), (messages, Member::message_bits), |member, word, message| {
            readers[member].read(&self.0.members()[member], (&gather(word), word), message)
        })
    }

    fn contains(&self, members: Numbers, words: Bits, answers: Room) -> PyResult<()> {
        self.map_rows(members, (words, Member::length), (answers, |_| 1), |member, word, answer| {
            answer[0] = self.0.members()[member].contains(&gather(word)).into()
        })
    }
}
