//! The bundle that `generate` delivers: Verilog, manifest, constraints, testbench and packaging.

mod c_header;
mod description;
mod folder;
mod name;
mod testbench;
mod vectors;

use crate::design::{External, Hardware};
use crate::estimate::{DEFAULT_CLOCK_MHZ, Estimate, Target};
use crate::hdl::verilog::{self, instance};
use crate::hdl::{Direction, Module};
use crate::rtl;
use anyhow::Result;
use description::Description;
pub(crate) use description::ranges;
use std::path::Path;
use vectors::Vectors;

pub(crate) const DEFAULT_NAME: &str = "fifogrand";

/// The files of one generated design. The same options give the same bytes.
pub struct Bundle {
    name: String,
    files: Vec<(String, String)>,
    pub(crate) estimate: Estimate,
}

/// Replaces each `@KEY@` in a template.
pub(crate) fn fill(template: &str, values: &[(&str, String)]) -> String {
    values.iter().fold(template.into(), |text, (key, value)| text.replace(&format!("@{key}@"), value))
}

fn template(top: &Module, name: &str) -> String {
    let declare = |(direction, width, port, doc): (Direction, usize, &str, &str)| {
        let direction = if direction == Direction::In { "in: " } else { "out:" };
        format!("    wire {:<9} {:<18} // {direction} {doc}\n", verilog::range(width), format!("{port};"))
    };
    let wires: String = verilog::ports(top).into_iter().map(declare).collect();
    let instance = instance(top, name, &format!("{name}_0"), |_, _, port| port.into());
    format!("    // Instantiation template for {name}.v: copy it into your module.\n{wires}\n{instance}\n")
}

/// The Verilog file of a design alone, whose top level is `top`.
pub(crate) fn design_verilog(hardware: &Hardware, top: &mut Module) -> String {
    Description::decoder(hardware).verilog(top, DEFAULT_NAME, Target { clock_mhz: DEFAULT_CLOCK_MHZ, device: None })
}

impl Bundle {
    /// A whole decoder. `name` is its top module and the stem of its files; the constraints ask for `clock_mhz`.
    ///
    /// An [encoder](Hardware::with_encoder) has files of its own, under `name` with `_encoder` added.
    pub fn decoder(hardware: &Hardware, name: &str, clock_mhz: f64) -> Result<Self> {
        Self::decoder_for(hardware, name, Target { clock_mhz, device: None })
    }

    pub(crate) fn decoder_for(hardware: &Hardware, name: &str, target: Target) -> Result<Self> {
        let (description, vectors) = (Description::decoder(hardware), Vectors::decoder(hardware)?);
        let mut bundle = Self::new(hardware.top(), &description, (&vectors, ""), name, target)?;
        bundle
            .files
            .extend(hardware.interface.programmable.then(|| (format!("{name}_regs.h"), c_header::header(name))));
        if let Some(encoder) = hardware.encoder() {
            let (description, vectors) =
                (Description::encoder(encoder, hardware.arguments()), Vectors::encoder(encoder));
            bundle.files.extend(Self::new(rtl::encoder(encoder), &description, (&vectors, ""), name, target)?.files);
        }
        Ok(bundle)
    }

    /// The scheduler alone, with ports for the user's own cores.
    pub fn external(design: &External, name: &str, clock_mhz: f64) -> Result<Self> {
        Self::external_for(design, name, Target { clock_mhz, device: None })
    }

    pub(crate) fn external_for(design: &External, name: &str, target: Target) -> Result<Self> {
        let (vectors, cores) = (Vectors::external(design.cores), testbench::stand_in_cores(design.cores));
        Self::new(rtl::external(&design.cores), &Description::external(design), (&vectors, &cores), name, target)
    }

    fn new(
        mut top: Module,
        description: &Description,
        (vectors, cores): (&Vectors, &str),
        name: &str,
        target: Target,
    ) -> Result<Self> {
        name::check(name, &top)?;
        let clock_mhz = target.checked()?.clock_mhz;
        let (period, module) = (1000.0 / clock_mhz, description.module(name));
        let inputs = top.ports().iter().filter(|port| port.direction == Direction::In);
        let values = [
            ("NAME", module.clone()),
            ("KIND", description.kind().into()),
            ("VERSION", env!("CARGO_PKG_VERSION").into()),
            ("MHZ", clock_mhz.to_string()),
            ("PERIOD", format!("{period:.3}")),
            ("IO_DELAY", format!("{:.3}", period / 5.0)),
            (
                "INPUTS",
                inputs
                    .map(|port| format!("{}{}", port.name, if port.width > 1 { "*" } else { "" }))
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
        ];
        let estimate = Estimate::of(&top, target);
        let files = [
            (".v", description.verilog(&mut top, name, target)),
            (".json", description.manifest((&top, &estimate), name, target)),
            (".sdc", fill(include_str!("../../constraints/template.sdc"), &values)),
            (".xdc", fill(include_str!("../../constraints/template.xdc"), &values)),
            (".lpf", fill(include_str!("../../constraints/template.lpf"), &values)),
            (".core", fill(include_str!("../../testbench/bundle/fusesoc.yaml"), &values)),
            ("_inst.vh", template(&top, &module)),
            ("_litex.py", fill(include_str!("../../wrappers/for_litex.py"), &values)),
            ("_amaranth.py", fill(include_str!("../../wrappers/for_amaranth.py"), &values)),
        ];
        let files = files.into_iter().chain(testbench::files(vectors, cores, &top, &module));
        let files = files.map(|(suffix, text)| (format!("{module}{suffix}"), text)).collect();
        Ok(Self { name: name.into(), files, estimate })
    }

    /// The self-contained Verilog file.
    pub fn verilog(&self) -> &str {
        &self.files[0].1
    }

    /// The name and contents of every file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// Fails if [`Self::write`] would find a file in its way.
    pub(crate) fn check_folder(&self, folder: &Path) -> Result<()> {
        folder::check(folder, &self.name, &self.files).map(drop)
    }

    /// Writes the files into `folder`, creating it if need be. A failure replaces none of them.
    ///
    /// Nothing stays of an earlier bundle with this name. Any other file that is in the way is an error.
    pub fn write(&self, folder: &Path) -> Result<()> {
        folder::write(folder, &self.name, &self.files)
    }
}
