//! Reads a manifest back into the design that it describes.

use super::manifest::{self, FORMAT, VERSION};
use super::{Hardware, Options, version1};
use crate::base::arguments::Named;
use crate::code::{CodeSet, stored};
use crate::cores::CoreName;
use crate::files::Source;
use crate::model::port_model::PortModel;
use crate::params::{EncoderHardware, EncoderOptions, Link, MinEvidence};
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::path::Path;

const NOT_A_MANIFEST: &str = "this is not the manifest that `generate` writes as NAME.json";

/// What a manifest with a model describes.
#[doc(hidden)]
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

    pub fn link(&self) -> Link {
        match self {
            Self::Decoder(hardware) => hardware.interface.link(),
            Self::Encoder(hardware) => hardware.link,
        }
    }

    /// The golden model at its ports, in the first cycle after a reset.
    pub fn port_model(&self) -> PortModel {
        match self {
            Self::Decoder(hardware) => hardware.port_model(),
            Self::Encoder(hardware) => PortModel::encoder(hardware),
        }
    }

    pub(super) fn fields(&self) -> Named {
        match self {
            Self::Decoder(hardware) => manifest::decoder_fields(hardware),
            Self::Encoder(hardware) => manifest::encoder_fields(hardware),
        }
    }
}

/// The contents of a manifest.
#[doc(hidden)]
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

    /// The design, and any warning about it.
    pub fn design(&self) -> Result<(Described, Option<String>)> {
        ensure!(self.0["format"] == FORMAT, NOT_A_MANIFEST);
        let version = &self.0["format_version"];
        match version.as_u64() {
            Some(1) => version1::design(Self(self.0.clone())),
            Some(VERSION) => self.build().and_then(|design| self.check(&design).map(|()| (design, None))),
            _ => bail!("its format version is {version}, and this fifogrand reads up to {VERSION}"),
        }
    }

    pub(crate) fn get<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        T::deserialize(self.0.get(key).with_context(|| format!("`{key}` is missing"))?)
            .with_context(|| format!("`{key}`"))
    }

    /// The options of the code in the recorded command, which come before the core's.
    pub(super) fn code_options(&self) -> &str {
        let arguments = self.0["command"].as_str().and_then(|command| command.strip_prefix("fifogrand generate "));
        let options = arguments.and_then(|arguments| arguments.rsplit_once(" --core ")).map(|(options, _)| options);
        options.filter(|options| !options.contains(char::is_control)).unwrap_or("--code <the matrix of a manifest>")
    }

    /// The design that the options among the fields give. A field is the option of the same name.
    pub(super) fn build(&self) -> Result<Described> {
        let core: String = self.get("core")?;
        ensure!(core != "external", "the cores of --core external are your own, so it has no model");
        let codes = stored::restore(&self.0, self.code_options().into())?;
        if core == "encoder" {
            let (input_bits, output_bits) = (self.get("input_bits")?, self.get("output_bits")?);
            let options = EncoderOptions {
                input_bits,
                output_bits,
                tag_bits: self.get("tag_bits")?,
                msb_first: self.get("msb_first")?,
            };
            return Ok(Described::Encoder(options.hardware(codes)?.into()));
        }
        ensure!(self.get::<CoreName>("core").is_ok(), "`core` is {core:?}, which this fifogrand does not have");
        // That field has the bits that the option came to. Those of a CRC need no byte in `m_axis_tuser`, and may be a list.
        let (mut fields, least) = (self.0.clone(), &self.0["min_evidence"]);
        if least.is_null() || least.is_array() || self.0["evidence"] == false {
            fields["min_evidence"] = json!(if least.is_null() { MinEvidence::Off } else { MinEvidence::Crc });
        }
        // Each field is first read alone, so that an error can name it.
        for (key, value) in fields.as_object().into_iter().flatten() {
            Options::deserialize(json!({ key: value })).with_context(|| format!("`{key}`"))?;
        }
        Ok(Described::Decoder(Options::deserialize(fields)?.hardware(codes)?.into()))
    }

    /// Fails unless `design` would have written these fields and these ports. That finds what is missing or edited.
    pub(super) fn check(&self, design: &Described) -> Result<()> {
        for (key, ours) in design.fields() {
            let theirs: Value = self.get(&key)?;
            ensure!(is_same(&ours, &theirs), "`{key}` is {theirs}, but the other settings give {ours}");
        }
        let ports: Vec<Value> = self.get("ports")?;
        let Link { input, outlet } = design.link();
        let user_bits = if let Described::Decoder(hardware) = design { hardware.interface.user_bits() } else { 8 };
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
}
