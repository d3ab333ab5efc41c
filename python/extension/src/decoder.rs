//! A software decoder for arrays.

use super::code::Code;
use super::keywords::read;
use super::{raise, work};
use fifogrand::Status;
use fifogrand::internal::{Auditor, Batch, Built, Frames, Manifest, Number, Rows};
use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use std::ffi::OsString;

/// The fewest frames that are worth a thread.
const THREAD_FRAMES: usize = 8;

/// Arrays in C order, one for each field of [`Rows`]. The last four are missing if the decoder has no such result.
#[derive(FromPyObject)]
struct Room<'py>(
    PyReadwriteArrayDyn<'py, u8>,
    PyReadwriteArrayDyn<'py, u8>,
    PyReadwriteArrayDyn<'py, u8>,
    PyReadwriteArrayDyn<'py, i64>,
    PyReadwriteArrayDyn<'py, i64>,
    PyReadwriteArrayDyn<'py, i64>,
    Option<PyReadwriteArrayDyn<'py, f64>>,
    Option<PyReadwriteArrayDyn<'py, f32>>,
    Option<PyReadwriteArrayDyn<'py, f64>>,
    Option<PyReadwriteArrayDyn<'py, isize>>,
);

impl Room<'_> {
    fn rows(&mut self) -> PyResult<Rows<'_>> {
        let Self(words, messages, flags, queries, cycles, flips, evidence, soft, gains, members) = self;
        Ok(Rows {
            words: words.as_slice_mut()?,
            messages: messages.as_slice_mut()?,
            flags: flags.as_slice_mut()?,
            queries: queries.as_slice_mut()?,
            cycles: cycles.as_slice_mut()?,
            flips: flips.as_slice_mut()?,
            evidence: evidence.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
            soft: soft.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
            gains: gains.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
            members: members.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
        })
    }
}

#[pyclass(frozen, module = "fifogrand._native")]
pub struct Decoder {
    batch: Batch,
    threads: usize,
    auditor: Auditor,
    /// About the settings.
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    has_evidence: bool,
    #[pyo3(get)]
    has_soft: bool,
    #[pyo3(get)]
    is_quantised: bool,
}

impl Decoder {
    pub fn around(batch: Batch, threads: Option<usize>) -> Self {
        Self {
            threads: threads.or(std::thread::available_parallelism().ok().map(usize::from)).unwrap_or(1),
            auditor: Auditor::default(),
            warnings: batch.warnings.clone(),
            has_evidence: batch.has_evidence(),
            has_soft: batch.has_soft_output(),
            is_quantised: batch.is_quantised(),
            batch,
        }
    }

    fn run(&self, py: Python, frames: Frames<impl Number>, rows: Rows) -> PyResult<Vec<String>> {
        let (batch, count) = (&self.batch, frames.rows.nrows());
        let threads = Some(self.threads.min(count / THREAD_FRAMES + 1));
        let frames = batch.survey(frames);
        let is_due = self.auditor.observe(batch, frames);
        let warnings = is_due.then(|| work::stoppable(py, threads, || self.auditor.warnings(batch))).transpose()?;
        match (count < THREAD_FRAMES).then(|| work::briefly(py, || batch.search_few(frames))).flatten() {
            Some(searches) => batch.deliver(searches?.into_iter().map(Ok), rows).map_err(raise)?,
            None => work::stoppable(py, threads, || batch.decode(frames, rows))?,
        }
        Ok(warnings.unwrap_or_default())
    }
}

#[pymethods]
impl Decoder {
    /// `manifest` is the JSON of a design that was built for this `code`.
    #[new]
    fn new(py: Python, code: &Code, options: Vec<OsString>, manifest: Option<&str>) -> PyResult<Self> {
        let (options, run) = read(&options)?;
        let threads = run.threads().map_err(raise)?;
        let built = || manifest.map(|text| Built::of(&Manifest::parse(text)?)).transpose();
        py.detach(|| Batch::new(&code.0, built()?.as_ref(), options))
            .map(|batch| Self::around(batch, threads))
            .map_err(raise)
    }

    /// Fills `room`, and returns any warnings about the frames.
    fn decode(
        &self,
        py: Python,
        llrs: &Bound<PyAny>,
        members: PyReadonlyArray1<isize>,
        lengths: PyReadonlyArray1<isize>,
        mut room: Room,
    ) -> PyResult<Vec<String>> {
        let (members, lengths, rows) = (members.as_slice()?, lengths.as_slice()?, room.rows()?);
        // A derived enum would build an exception for each type that does not fit, which takes longer than a search.
        if let Ok(llrs) = llrs.cast::<PyArray2<f32>>() {
            self.run(py, Frames { rows: llrs.try_readonly()?.as_array(), members, lengths }, rows)
        } else if let Ok(llrs) = llrs.cast::<PyArray2<f64>>() {
            self.run(py, Frames { rows: llrs.try_readonly()?.as_array(), members, lengths }, rows)
        } else {
            self.run(
                py,
                Frames { rows: llrs.cast::<PyArray2<i8>>()?.try_readonly()?.as_array(), members, lengths },
                rows,
            )
        }
    }
}

/// The flags of every status, and its name.
#[pyfunction]
pub fn statuses() -> Vec<(u8, String)> {
    let status = |bits: u8| {
        let mut status = Status::default();
        (status.codeword, status.terminated, status.rejected) = (bits & 1 > 0, bits & 2 > 0, bits & 4 > 0);
        status
    };
    (0..8).map(status).map(|status| (status.flags(), status.to_string())).collect()
}
