//! A code, and its work on rows of bits.

use super::keywords::read;
use super::{raise, work};
use anyhow::Context;
use fifogrand::internal::{
    self, Array, Measure, Member, MessageReader, Notation, digit_bits, gather, member_of, spread,
};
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

/// Flat rows that are padded to the longest, with the member and the length of each. Those of a single length need no lists.
#[derive(FromPyObject)]
struct Given<'py>(Bits<'py>, Numbers<'py>, Numbers<'py>);

/// Room for such rows, and for one number about each, if the rows have lists.
#[derive(FromPyObject)]
struct Results<'py>(Room<'py>, PyReadwriteArray1<'py, isize>);

/// What Python calls `frame`, `n` and `k`.
fn measure(letter: &str) -> Measure {
    match letter {
        "frame" => Measure::Frame,
        "n" => Measure::Word,
        _ => Measure::Message,
    }
}

impl Code {
    fn most(&self, measure: Measure) -> usize {
        self.0.most(|member| *measure.of(member).end())
    }

    /// Fills a row of `results`, of `width`, for each that is `given`. `each` also gives the row's number.
    fn map_rows(
        &self,
        (Given(from, members, lengths), measure): (Given, Measure),
        (Results(mut to, mut numbers), width): (Results, usize),
        each: impl Fn(usize, &[u8], &mut [u8]) -> usize + Sync,
    ) -> PyResult<()> {
        let (py, members, lengths) = (from.py(), members.as_slice()?, lengths.as_slice()?);
        let (from, to, numbers) = (from.as_slice()?, to.as_slice_mut()?, numbers.as_slice_mut()?);
        let mut rows = from.chunks(self.most(measure)).zip(to.chunks_mut(width)).enumerate().peekable();
        while rows.peek().is_some() {
            py.detach(|| {
                for (row, (from, to)) in rows.by_ref().take(BLOCK_ROWS) {
                    let length = lengths.get(row).map_or(from.len(), |&length| length as usize);
                    let number = each(member_of(members, row), &from[..length], to);
                    numbers.get_mut(row).into_iter().for_each(|room| *room = number as isize);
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

    /// The most bits of each member's frame, word or message.
    fn sizes(&self, letter: &str) -> Vec<usize> {
        self.0.members().iter().map(|member| *measure(letter).of(member).end()).collect()
    }

    /// The fewest bits that any member has there, and the most.
    fn extent(&self, letter: &str) -> (usize, usize) {
        let least = self.0.members().iter().map(|member| *measure(letter).of(member).start()).min();
        (least.expect("a set has a member"), self.most(measure(letter)))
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
        letter: &str,
        sizes: Numbers,
        indices: Numbers,
        mut members: PyReadwriteArray1<isize>,
    ) -> PyResult<()> {
        let (measure, indices) = (measure(letter), indices.as_slice()?);
        for (row, (member, &size)) in members.as_slice_mut()?.iter_mut().zip(sizes.as_slice()?).enumerate() {
            let found = self.0.select(indices.get(row).map(|&index| index as usize), measure, size as usize);
            *member = found.with_context(|| format!("row {}", row + 1)).map_err(raise)? as isize;
        }
        Ok(())
    }

    /// The bits of a frame or a message in hexadecimal, as text. Its code is `index`, or else any.
    fn of_hex(&self, text: &str, letter: &str, index: Option<usize>) -> PyResult<String> {
        (letter == "frame").then(|| self.0.check_hex_frames("hexadecimal")).transpose().map_err(raise)?;
        let digits = digit_bits(text.split([' ', ',', ';', '\n', '\r', '\t']).filter(|field| !field.is_empty()));
        let found = digits.and_then(|digits| self.0.of_hex(index, measure(letter), &digits));
        found.map(|(_, bits)| bits.to_string()).map_err(raise)
    }

    /// Any `bits` in hexadecimal, with the bit order of the code `index`, or else that of all.
    fn hex(&self, bits: Bits, index: Option<usize>) -> PyResult<String> {
        index.map(|index| self.0.check_index(index)).transpose().map_err(raise)?;
        let mut members = self.0.members().iter().filter(|member| index.is_none_or(|index| member.index == index));
        let first = members.next().expect("every code has a length");
        if members.any(|member| member.code.is_lowest_first() != first.code.is_lowest_first()) {
            return Err(raise(anyhow::anyhow!("these codes differ in their bit order: say which with code_index")));
        }
        Ok(first.written(&gather(bits.as_slice()?), Notation::Hex))
    }

    /// Gives the words, or their `frames`, and the length of each.
    fn encode(&self, messages: Given, frames: bool, results: Results) -> PyResult<()> {
        let width = self.most(if frames { Measure::Frame } else { Measure::Word });
        self.map_rows((messages, Measure::Message), (results, width), |member, message, room| {
            let (member, message) = (&self.0.members()[member], gather(message));
            let word = if frames { member.frame(member.encode(&message)) } else { member.encode(&message) };
            spread(&word, &mut room[..word.len()]);
            word.len()
        })
    }

    /// Gives the messages of frames or of words, and the member of each.
    fn message(&self, given: Given, letter: &str, results: Results) -> PyResult<()> {
        let (readers, measure) = (Vec::from_iter(self.0.members().iter().map(MessageReader::new)), measure(letter));
        let has_line = measure == Measure::Frame && self.0.line().option().is_some();
        self.map_rows((given, measure), (results, self.k()), |number, bits, room| {
            let (number, word) = if has_line { self.0.received(number, gather(bits)) } else { (number, gather(bits)) };
            let (member, room) = (&self.0.members()[number], &mut room[..self.0.members()[number].message_bits()]);
            if has_line {
                spread(&member.message(&word), room)
            } else {
                readers[number].read(member, (&word, bits), room)
            }
            number
        })
    }

    fn contains(&self, frames: Given, answers: Results) -> PyResult<()> {
        self.map_rows((frames, Measure::Frame), (answers, 1), |member, frame, answer| {
            answer[0] = self.0.contains(member, &gather(frame)).into();
            member
        })
    }
}
