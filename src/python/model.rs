//! The golden model of the design that a manifest describes. Values of ports travel as hexadecimal text.

use super::batch::Batch;
use super::code::Code;
use super::decoder::Decoder;
use super::{Error, raise, work};
use crate::channel::LlrOptions;
use crate::export::manifest::{Design, Manifest};
use crate::model::twin::{Offer, Twin};
use crate::model::{self, Pace};
use crate::study::receiver::Receiver;
use crate::word::Word;
use anyhow::{Context, Result};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(module = "fifogrand._native")]
pub struct Model {
    design: Design,
    twin: Twin,
    /// No cycle has been played since the last reset.
    is_fresh: bool,
    /// As JSON.
    #[pyo3(get)]
    manifest: String,
    #[pyo3(get)]
    warnings: Vec<String>,
}

fn twin(design: &Design) -> Twin {
    match design {
        Design::Decoder(hardware) => Twin::decoder(hardware),
        Design::Encoder(hardware) => Twin::encoder(hardware),
    }
}

impl Model {
    fn of(manifest: Manifest) -> Result<Self> {
        let (design, warning) = manifest.design()?;
        let (twin, manifest, warnings) = (twin(&design), manifest.0.to_string(), Vec::from_iter(warning));
        Ok(Self { design, twin, is_fresh: true, manifest, warnings })
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        work::abandonable(py, move || {
            Manifest::read(&path).and_then(Self::of).with_context(|| path.display().to_string())
        })
    }

    #[staticmethod]
    fn parse(py: Python, text: String) -> PyResult<Self> {
        work::abandonable(py, move || Self::of(Manifest::parse(&text)?))
    }

    fn code(&self) -> Code {
        Code(self.design.code().clone().into())
    }

    /// What a decoder gives in a steady stream. An encoder has none.
    fn decoder(&self) -> PyResult<Option<Decoder>> {
        let Design::Decoder(hardware) = &self.design else { return Ok(None) };
        let receiver = Receiver {
            core: hardware.core,
            decoder: model::Decoder::of(hardware),
            pace: Pace::RTL,
            schedule: Some(hardware.schedule),
            llr_bits: Some(hardware.llr_bits),
        };
        let batch =
            Batch::new(Arc::new(hardware.code.clone()), receiver, LlrOptions::default(), false).map_err(raise)?;
        Ok(Some(Decoder::around(batch, None, hardware.evidence.is_some())))
    }

    fn reset(&mut self) {
        if !std::mem::replace(&mut self.is_fresh, true) {
            self.twin = twin(&self.design);
        }
    }

    #[getter]
    fn ready(&self) -> bool {
        self.twin.ready()
    }

    #[getter]
    fn idle(&self) -> bool {
        self.twin.is_empty()
    }

    /// `tdata`, `tlast`, `tuser` and `tid`.
    #[getter]
    fn offered(&self) -> Option<(String, bool, String, String)> {
        self.twin.offered().map(|beat| (beat.data.to_hex(), beat.last, beat.user.to_hex(), beat.tag.to_hex()))
    }

    /// `offer` has `tdata`, `tlast` and `tid`.
    fn step(&mut self, py: Python, offer: Option<(String, bool, String)>, sink_ready: bool) -> PyResult<()> {
        let link = self.design.link();
        let value = |port: &str, bits: usize, text: &str| {
            let word = Word::from_hex(4 * text.len(), text).filter(|word| word.ones().all(|bit| bit < bits));
            let complaint = || Error::new_err(format!("{port} has {bits} bits, which do not hold 0x{text}"));
            word.map(|word| word.resized(bits)).ok_or_else(complaint)
        };
        let offer = offer.map(|(data, last, tag)| {
            let data = value("s_axis_tdata", link.input.port_bits(), &data)?;
            PyResult::Ok(Offer { data, last, tag: value("s_axis_tid", link.outlet.tag_bits.unwrap_or(0), &tag)? })
        });
        let offer = offer.transpose()?;
        self.is_fresh = false;
        py.detach(|| self.twin.step(offer.as_ref(), sink_ready));
        Ok(())
    }
}
