//! `--design`: the decoder that `generate` has built, in place of its code and its options.

use crate::base::arguments::{flag, given};
use crate::code::SetSpec;
use crate::design::manifest_reader::{Described, Manifest};
use crate::design::{Decoding, Hardware, Method, Options, Rules};
use crate::estimate::Target;
use crate::files::{NamedFile, display};
use crate::params::Timing;
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct DesignOption {
    /// The manifest of a design that was built, such as ip/fifogrand.json, in place of its code and its options
    #[arg(long, value_name = "FILE")]
    design: Option<PathBuf>,
}

/// What a manifest describes.
pub struct Built {
    pub hardware: Hardware,
    pub name: String,
    pub(crate) target: Target,
    pub warning: Option<String>,
}

impl DesignOption {
    pub fn file(&self) -> Option<NamedFile> {
        NamedFile::input("--design", self.design.as_ref()?)
    }

    /// `None` if the option was not given. It takes no `code` beside it, and none of the `options`.
    pub fn load(&self, code: &SetSpec, options: &Options) -> Result<Option<Built>> {
        let Some(path) = self.design.as_deref() else { return Ok(None) };
        ensure!(code.is_default(), "--design has the code, so it takes no option of a code");
        Built::check_options(options)?;
        Built::read(path).map(Some)
    }
}

impl Built {
    /// Fails if `options` would make another design of it.
    pub fn check_options(options: &Options) -> Result<()> {
        given(options).next().map_or(Ok(()), |option| {
            bail!(
                "{} does not go with --design, whose manifest has every option: generate another design",
                flag(&option)
            )
        })
    }

    fn read(path: &Path) -> Result<Self> {
        Manifest::read(path).and_then(|manifest| Self::of(&manifest)).with_context(|| display(path))
    }

    pub fn of(manifest: &Manifest) -> Result<Self> {
        let (Described::Decoder(hardware), warning) = manifest.design()? else {
            bail!("this is the manifest of an encoder: give the decoder's, which is beside it")
        };
        let device = manifest.0["device"].as_str().map(str::parse).transpose().context("`device`")?;
        let target = Target { clock_mhz: manifest.get("clock_mhz")?, device };
        Ok(Self { hardware: *hardware, name: manifest.get("name")?, target, warning })
    }

    /// Its model. Evidence that the design does not give can still be `weighed`, which changes no word and no status.
    pub fn decoding(&self, method: Method, is_weighed: bool) -> Result<Decoding> {
        ensure!(method.timing() != Some(Timing::Ideal), "--design has the hardware's timing, so it takes no other");
        let decoding = Decoding { path: method.path, ..self.hardware.decoding().clone() };
        Ok(if is_weighed { decoding.showing_evidence() } else { decoding })
    }

    /// The hardware, for a command that builds its Verilog again.
    pub fn rebuildable(self) -> Result<Self> {
        ensure!(
            self.hardware.decoding().rules == Rules::Hardware,
            "--design is from fifogrand 0.3.0 or earlier, whose Verilog this release would not repeat: use that bundle's \
             own Verilog and testbench, or run the command in its manifest for today's design"
        );
        Ok(self)
    }
}
