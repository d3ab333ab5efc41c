//! The golden model of the design that a manifest describes. Values of ports travel as hexadecimal text.

use super::code::Code;
use super::decoder::Decoder;
use super::{Error, raise, work};
use anyhow::{Context, Result};
use fifogrand::Word;
use fifogrand::internal::{Batch, Described, Link, Manifest, Offer, PortModel};
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(module = "fifogrand._native")]
pub struct Model {
    design: Described,
    link: Link,
    ports: PortModel,
    /// No cycle has been played since the last reset.
    is_fresh: bool,
    /// As JSON.
    #[pyo3(get)]
    manifest: String,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Model {
    fn of(manifest: Manifest) -> Result<Self> {
        let (design, warning) = manifest.design()?;
        Ok(Self {
            link: design.link(),
            ports: design.port_model(),
            is_fresh: true,
            manifest: manifest.0.to_string(),
            warnings: Vec::from_iter(warning),
            design,
        })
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
        Code(self.design.codes().clone())
    }

    /// What a decoder gives in a steady stream. An encoder has none.
    fn decoder(&self) -> PyResult<Option<Decoder>> {
        let Described::Decoder(hardware) = &self.design else { return Ok(None) };
        let batch = Batch::of_hardware(hardware).map_err(raise)?;
        Ok(Some(Decoder::around(batch, None)))
    }

    fn reset(&mut self) {
        if !std::mem::replace(&mut self.is_fresh, true) {
            self.ports = self.design.port_model();
        }
    }

    #[getter]
    fn ready(&self) -> bool {
        self.ports.ready()
    }

    #[getter]
    fn idle(&self) -> bool {
        self.ports.is_empty()
    }

    /// `tdata`, `tlast`, `tuser`, `tid` and `tdest`.
    #[getter]
    fn offered(&self) -> Option<(String, bool, String, String, usize)> {
        self.ports
            .offered()
            .map(|beat| (beat.data.to_hex(), beat.last, beat.user.to_hex(), beat.tag.to_hex(), beat.code))
    }

    /// `offer` has `tdata`, `tlast`, `tid` and `tdest`.
    fn step(&mut self, py: Python, offer: Option<(String, bool, String, String)>, sink_ready: bool) -> PyResult<()> {
        let link = self.link;
        if !(sink_ready || link.outlet.can_stall || self.ports.offered().is_none()) {
            return Err(Error::new_err("this design has no m_axis_tready, so its sink cannot stall"));
        }
        let value = |port: &str, bits: usize, text: &str| {
            let word = Word::from_hex(4 * text.len(), text).filter(|word| word.ones().all(|bit| bit < bits));
            let complaint = || Error::new_err(format!("{port} has {bits} bits, which do not hold 0x{text}"));
            word.map(|word| word.resized(bits)).ok_or_else(complaint)
        };
        let offer = offer.map(|(data, last, tag, code)| {
            let data = value("s_axis_tdata", link.input.port_bits(), &data)?;
            let code =
                value("s_axis_tdest", link.outlet.code_bits.unwrap_or(0), &code)?.ones().map(|bit| 1 << bit).sum();
            PyResult::Ok(Offer { data, last, code, tag: value("s_axis_tid", link.outlet.tag_bits.unwrap_or(0), &tag)? })
        });
        let offer = offer.transpose()?;
        self.is_fresh = false;
        py.detach(|| self.ports.step(offer.as_ref(), sink_ready));
        Ok(())
    }
}
