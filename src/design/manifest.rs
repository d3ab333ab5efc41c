//! Reads a manifest back into the design that it describes.

use super::{Hardware, Options};
use crate::code::{CodeSet, stored};
use crate::cores::CoreName;
use crate::export::description::{Description, MANIFEST_FORMAT, MANIFEST_VERSION};
use crate::files::Source;
use crate::params::{EncoderHardware, EncoderOptions, Link};
use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::path::Path;

const NOT_A_MANIFEST: &str = "this is not the manifest that `generate` writes as NAME.json";

/// What a manifest with a model describes.
pub enum Described {
    Decoder(Box<Hardware>),
    Encoder(Box<EncoderHardware>),
}

impl Described {
    pub fn codes(&self) -> &CodeSet {
        match self {
            Self::Decoder(hardware) => hardware.codes(),
            Self::Encoder(hardware) => &hardware.codes,
        }
    }

    pub fn link(&self) -> Result<Link> {
        Ok(match self {
            Self::Decoder(hardware) => hardware.decoder()?.design.link(),
            Self::Encoder(hardware) => hardware.link,
        })
    }
}

pub struct Manifest(pub Value);

/// Other tools write 0.0 back as 0.
fn is_same(ours: &Value, theirs: &Value) -> bool {
    ours == theirs || ours.is_number() && ours.as_f64() == theirs.as_f64()
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text).map(Self).context(NOT_A_MANIFEST)
    }

    pub fn read(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "this is a folder: give the manifest in it, such as fifogrand.json");
        Source::open(path)?.json().map(Self).context(NOT_A_MANIFEST)
    }

    /// `None` if it is absent.
    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        serde_json::from_value(self.0[key].clone()).with_context(|| format!("`{key}`"))
    }

    fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.get(key)?.unwrap_or(false))
    }

    /// A field is the option of the same name, so a new option needs nothing here.
    fn decoder(&self, core: CoreName, codes: CodeSet) -> Result<Hardware> {
        let mut fields = self.0.as_object().cloned().unwrap_or_default();
        if core.is_pipeline() {
            // Its sizes follow from its stages.
            fields.retain(|key, _| !["fifo", "rob", "decoders", "parallelism"].contains(&key.as_str()));
        }
        let hardware = serde_json::from_value::<Options>(fields.into())?.hardware(codes)?;
        Ok(if self.flag("programmable")? { hardware.programmable() } else { hardware })
    }

    /// Fails unless `design` would have written these settings and these ports. That finds what is missing or edited.
    fn check(&self, design: &Described, lacks_generator: bool) -> Result<()> {
        let (description, user_bits) = match design {
            Described::Decoder(hardware) => {
                let decoder = hardware.decoder()?;
                (Description::new(decoder.design), decoder.interface.user_bits())
            }
            Described::Encoder(hardware) => (Description::encoder(hardware, String::new()), 8),
        };
        let is_required = |key: &str| match key {
            "systematic" => !lacks_generator,
            // A manifest without it is for a noiseless symbol at full scale, which is the default.
            "llr_amplitude" => false,
            _ => true,
        };
        for (key, ours) in description.settings().filter(|(key, _)| is_required(key)) {
            let theirs = self.0.get(key).with_context(|| format!("`{key}` is missing"))?;
            ensure!(is_same(&ours, theirs), "`{key}` is {theirs}, but the other settings give {ours}");
        }
        let (ports, Link { input, outlet }) =
            (self.0["ports"].as_array().context("`ports` is missing")?, design.link()?);
        for (name, ours) in [
            ("s_axis_tdata", input.port_bits()),
            ("m_axis_tdata", outlet.cut.port_bits()),
            ("m_axis_tuser", user_bits),
            ("m_axis_tready", outlet.can_stall.into()),
            ("m_axis_tid", outlet.tag_bits.unwrap_or(0)),
            ("m_axis_tdest", outlet.code_bits.unwrap_or(0)),
        ] {
            let theirs = ports.iter().find(|port| port["name"] == name).and_then(|port| port["width"].as_u64());
            let theirs = theirs.unwrap_or(0);
            ensure!(theirs == ours as u64, "`ports` gives {name} {theirs} bits, but the settings give it {ours}");
        }
        Ok(())
    }

    /// The design, and any warning about it.
    pub fn design(&self) -> Result<(Described, Option<String>)> {
        ensure!(self.0["format"] == MANIFEST_FORMAT, NOT_A_MANIFEST);
        let version = &self.0["format_version"];
        ensure!(
            *version == MANIFEST_VERSION,
            "its format version is {version}, and this fifogrand reads {MANIFEST_VERSION}"
        );
        let core: String = self.get("core")?.context("`core` is missing")?;
        ensure!(core != "external", "the cores of --core external are your own, so it has no model");
        let codes = stored::restore(&self.0, "--code <the matrix of a manifest>".into())?;
        let lacks_generator = self.0["systematic"] == false && self.0["generator"].is_null();
        ensure!(
            !lacks_generator || core != "encoder" && !self.flag("message_only")?,
            "`generator` is missing, and the messages depend on it"
        );
        let design = if core == "encoder" {
            let (input_bits, output_bits) = (self.get("input_bits")?, self.get("output_bits")?);
            Described::Encoder(
                EncoderOptions { input_bits, output_bits, tag_bits: self.get("tag_bits")? }.hardware(codes)?.into(),
            )
        } else {
            Described::Decoder(self.decoder(core.parse()?, codes)?.into())
        };
        self.check(&design, lacks_generator)?;
        let warning = "the manifest has no generator matrix, and the code is not systematic: the words are exact, but a \
                       message here is the bits at the message positions; generate the bundle again for the true ones";
        Ok((design, lacks_generator.then(|| warning.into())))
    }
}
