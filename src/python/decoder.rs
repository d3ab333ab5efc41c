//! A software decoder for arrays.

use super::batch::{Batch, Frames, Number, Rows};
use super::code::Code;
use super::keywords::{keywords, read};
use super::{raise, work};
use crate::channel::audit::Audit;
use crate::channel::{LlrEncoding, LlrFormat, LlrOptions};
use crate::code::Layout;
use crate::config::Options;
use crate::keywords::{FromKeywords, Keywords};
use crate::model::Status;
use crate::study::fit;
use crate::study::receiver::{Method, Receiver};
use crate::study::ties::Ties;
use anyhow::{Result, ensure};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Mutex;

/// The frames that a decoder looks over for a wrong sign, order, scale or code.
const AUDITED_FRAMES: usize = 256;
/// The fewest frames that are worth a thread.
const THREAD_FRAMES: usize = 8;

struct DecoderOptions {
    extrinsic: bool,
    method: Method,
    options: Options,
    reading: LlrOptions,
}

impl FromKeywords for DecoderOptions {
    fn from_keywords(given: &mut Keywords) -> Result<Self> {
        let options = Self {
            extrinsic: given.flag("extrinsic")?,
            method: given.read()?,
            options: given.read()?,
            reading: given.read()?,
        };
        ensure!(!options.extrinsic || options.options.core.soft_output, given.missing("soft_output"));
        Ok(options)
    }
}

#[derive(FromPyObject)]
enum Llrs<'py> {
    Single(PyReadonlyArray2<'py, f32>),
    Double(PyReadonlyArray2<'py, f64>),
    Byte(PyReadonlyArray2<'py, i8>),
}

/// Flat arrays, as in [`Rows`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Room<'py> {
    words: PyReadwriteArray1<'py, u8>,
    messages: PyReadwriteArray1<'py, u8>,
    flags: PyReadwriteArray1<'py, u8>,
    queries: PyReadwriteArray1<'py, i64>,
    cycles: PyReadwriteArray1<'py, i64>,
    flips: PyReadwriteArray1<'py, i64>,
    evidence: PyReadwriteArray1<'py, f64>,
    soft: PyReadwriteArray1<'py, f32>,
}

#[pyclass(frozen, module = "fifogrand._native")]
pub struct Decoder {
    batch: Batch,
    threads: usize,
    /// Until it has seen enough frames, or has warned: what they were like, and their number.
    audit: Mutex<Option<(Audit, Ties, usize)>>,
    /// About the settings.
    #[pyo3(get)]
    warnings: Vec<String>,
    #[pyo3(get)]
    has_evidence: bool,
}

impl Decoder {
    pub fn around(batch: Batch, threads: Option<usize>, has_evidence: bool) -> Self {
        Self {
            threads: threads.or(std::thread::available_parallelism().ok().map(usize::from)).unwrap_or(1),
            audit: Mutex::new(Some((
                Audit::new(batch.conversion),
                Ties::new(batch.receiver.core, batch.receiver.llr_bits),
                0,
            ))),
            warnings: batch.receiver.core.warnings(&batch.codes),
            has_evidence,
            batch,
        }
    }

    fn checked(
        code: &Code,
        DecoderOptions { extrinsic, method, options, reading }: DecoderOptions,
        threads: Option<usize>,
    ) -> Result<Self> {
        let LlrOptions { llr_format, raw_format, llr_variable, llr_layout, llr_header, .. } = &reading;
        ensure!(
            (*llr_format, raw_format, *llr_layout, llr_variable, llr_header)
                == (LlrFormat::Auto, &None, Layout::Auto, &None, &None),
            "--llr-format, --llr-layout, --llr-variable and --llr-header apply only to a file"
        );
        let options = if reading.llr_encoding == LlrEncoding::Bits { options.for_hard_decisions() } else { options };
        let batch = Batch::new(code.0.clone(), Receiver::new(&code.0, &options, method)?, reading, extrinsic)?;
        let mut decoder = Self::around(batch, threads, options.evidence.is_on());
        decoder.warnings.extend(options.warning());
        Ok(decoder)
    }

    /// Says what `decode` would of a file: after the first batch, and once more when there are enough frames.
    fn audit(&self, frames: Frames<impl Number>) -> Result<Vec<String>> {
        let Ok(mut state) = self.audit.try_lock() else { return Ok(vec![]) };
        let Some((audit, ties, seen)) = &mut *state else { return Ok(vec![]) };
        let is_first = *seen == 0;
        let (codes, count) = (&self.batch.codes, frames.rows.nrows());
        for (member, frame) in
            (0..count).step_by(count / AUDITED_FRAMES / 2 + 1).map(|number| frames.get(codes, number))
        {
            let mut values: Vec<f64> = frame.iter().map(|&number| number.into()).collect();
            let mut llrs = vec![0.0; values.len()];
            audit.interpret(*seen, member, &mut values)?;
            audit.conversion.for_frame(&values).llrs(&values, &mut llrs);
            ties.add(&codes.members()[member], &llrs);
            *seen += 1;
        }
        let (is_last, mut warnings) = (*seen >= AUDITED_FRAMES, vec![]);
        if is_first || is_last {
            warnings = audit.warnings(false);
            warnings.extend(fit::check(codes, audit.sample(), &self.batch.reading)?);
        }
        warnings.extend(ties.warning().filter(|_| audit.has_llrs()));
        state.take_if(|_| is_last || !warnings.is_empty());
        Ok(warnings)
    }

    fn run(&self, py: Python, frames: Frames<impl Number>, rows: Rows) -> PyResult<Vec<String>> {
        let threads = self.threads.min(frames.rows.nrows() / THREAD_FRAMES + 1);
        work::stoppable(py, Some(threads), || self.batch.decode(frames, rows).and_then(|()| self.audit(frames)))
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python, code: &Code, options: &Bound<PyDict>) -> PyResult<Self> {
        let (options, run) = read(&mut keywords(options)?)?;
        py.detach(|| Self::checked(code, options, run.threads()?)).map_err(raise)
    }

    #[getter]
    fn has_soft(&self) -> bool {
        self.batch.receiver.core.is_soft()
    }

    /// Fills `room`, and returns any warnings about the frames.
    fn decode(
        &self,
        py: Python,
        llrs: Llrs,
        members: PyReadonlyArray1<isize>,
        mut room: Room,
    ) -> PyResult<Vec<String>> {
        let rows = Rows {
            words: room.words.as_slice_mut()?,
            messages: room.messages.as_slice_mut()?,
            flags: room.flags.as_slice_mut()?,
            queries: room.queries.as_slice_mut()?,
            cycles: room.cycles.as_slice_mut()?,
            flips: room.flips.as_slice_mut()?,
            evidence: room.evidence.as_slice_mut()?,
            soft: room.soft.as_slice_mut()?,
        };
        let members = members.as_slice()?;
        match llrs {
            Llrs::Single(llrs) => self.run(py, Frames { rows: llrs.as_array(), members }, rows),
            Llrs::Double(llrs) => self.run(py, Frames { rows: llrs.as_array(), members }, rows),
            Llrs::Byte(llrs) => self.run(py, Frames { rows: llrs.as_array(), members }, rows),
        }
    }
}

/// The flags of every status, and its name.
#[pyfunction]
pub fn statuses() -> Vec<(u8, String)> {
    let status = |bits: u8| Status { codeword: bits & 1 > 0, terminated: bits & 2 > 0, rejected: bits & 4 > 0 };
    (0..8).map(status).map(|status| (status.flags(), status.to_string())).collect()
}
