//! A software decoder for arrays.

use super::auditor::Auditor;
use super::batch::{Batch, Frames, Number, Rows};
use super::code::Code;
use super::keywords::read;
use super::{raise, work};
use crate::code::Layout;
use crate::design::{Method, Options};
use crate::llrs::{LlrEncoding, LlrFormat, LlrOptions};
use crate::model::Status;
use anyhow::{Result, ensure};
use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use std::ffi::OsString;

/// The fewest frames that are worth a thread.
const THREAD_FRAMES: usize = 8;

#[derive(clap::Args)]
struct DecoderOptions {
    #[arg(long, requires = "soft_output")]
    extrinsic: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    reading: LlrOptions,
}

/// Arrays in C order, one for each field of [`Rows`]. The last two are missing if the decoder has no such result.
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
);

impl Room<'_> {
    fn rows(&mut self) -> PyResult<Rows<'_>> {
        let Self(words, messages, flags, queries, cycles, flips, evidence, soft) = self;
        Ok(Rows {
            words: words.as_slice_mut()?,
            messages: messages.as_slice_mut()?,
            flags: flags.as_slice_mut()?,
            queries: queries.as_slice_mut()?,
            cycles: cycles.as_slice_mut()?,
            flips: flips.as_slice_mut()?,
            evidence: evidence.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
            soft: soft.as_mut().map(|array| array.as_slice_mut()).transpose()?.unwrap_or_default(),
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
}

impl Decoder {
    pub fn around(batch: Batch, threads: Option<usize>) -> Self {
        Self {
            threads: threads.or(std::thread::available_parallelism().ok().map(usize::from)).unwrap_or(1),
            auditor: Auditor::new(&batch),
            warnings: batch.decoding.core.warnings(&batch.decoding.codes),
            has_evidence: batch.decoding.evidence.is_some(),
            has_soft: batch.decoding.core.options().soft_output,
            batch,
        }
    }

    fn checked(
        code: &Code,
        DecoderOptions { extrinsic, method, options, reading }: DecoderOptions,
        threads: Option<usize>,
    ) -> Result<Self> {
        let LlrOptions { llr_format, llr_variable, llr_layout, llr_header, .. } = &reading;
        ensure!(
            (*llr_format, *llr_layout, llr_variable, llr_header) == (LlrFormat::Auto, Layout::Auto, &None, &None),
            "--llr-format, --llr-layout, --llr-variable and --llr-header apply only to a file"
        );
        let options = if reading.llr_encoding == LlrEncoding::Bits { options.for_hard_decisions() } else { options };
        let batch = Batch::new(options.decoding_by(code.0.clone(), method)?, reading, extrinsic)?;
        let mut decoder = Self::around(batch, threads);
        decoder.warnings.extend(options.warning());
        Ok(decoder)
    }

    fn run(&self, py: Python, frames: Frames<impl Number>, rows: Rows) -> PyResult<Vec<String>> {
        let (batch, count) = (&self.batch, frames.rows.nrows());
        let threads = Some(self.threads.min(count / THREAD_FRAMES + 1));
        match (count < THREAD_FRAMES).then(|| work::briefly(py, || batch.search_few(frames))).flatten() {
            Some(searches) => batch.deliver(searches?.into_iter().map(Ok), rows).map_err(raise)?,
            None => work::stoppable(py, threads, || batch.decode(frames, rows))?,
        }
        if !self.auditor.observe(batch, frames).map_err(raise)? {
            return Ok(vec![]);
        }
        work::stoppable(py, threads, || self.auditor.warnings(batch))
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python, code: &Code, options: Vec<OsString>) -> PyResult<Self> {
        let (options, run) = read(&options)?;
        py.detach(|| Self::checked(code, options, run.threads()?)).map_err(raise)
    }

    /// Fills `room`, and returns any warnings about the frames.
    fn decode(
        &self,
        py: Python,
        llrs: &Bound<PyAny>,
        members: PyReadonlyArray1<isize>,
        mut room: Room,
    ) -> PyResult<Vec<String>> {
        let (members, rows) = (members.as_slice()?, room.rows()?);
        // A derived enum would build an exception for each type that does not fit, which takes longer than a search.
        if let Ok(llrs) = llrs.cast::<PyArray2<f32>>() {
            self.run(py, Frames { rows: llrs.try_readonly()?.as_array(), members }, rows)
        } else if let Ok(llrs) = llrs.cast::<PyArray2<f64>>() {
            self.run(py, Frames { rows: llrs.try_readonly()?.as_array(), members }, rows)
        } else {
            self.run(py, Frames { rows: llrs.cast::<PyArray2<i8>>()?.try_readonly()?.as_array(), members }, rows)
        }
    }
}

/// The flags of every status, and its name.
#[pyfunction]
pub fn statuses() -> Vec<(u8, String)> {
    let status = |bits: u8| Status { codeword: bits & 1 > 0, terminated: bits & 2 > 0, rejected: bits & 4 > 0 };
    (0..8).map(status).map(|status| (status.flags(), status.to_string())).collect()
}
