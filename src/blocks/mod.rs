//! The decoder, the encoder and the scheduler as blocks for a rust-hdl design of your own.
//!
//! Each is a field of a `#[derive(LogicBlock)]` struct, is wired in `#[hdl_gen]`, and runs under `Simulation`.
//! `generate_verilog` gives it the modules that `fifogrand generate` would. Its state starts unknown, so hold
//! `aresetn` low for one clock edge. `examples/receiver.rs` and `examples/own_core.rs` are whole designs.
//!
//! ```
//! use fifogrand::blocks::{DecoderBlock, LlrSink, ResultSource};
//! use fifogrand::rust_hdl::prelude::*;
//! use fifogrand::{Code, Options};
//!
//! #[derive(LogicBlock)]
//! struct Top {
//!     pub clock: Signal<In, Clock>,
//!     pub aresetn: Signal<In, Bit>,
//!     pub llrs: LlrSink<64>,
//!     pub words: ResultSource<16, 8>,
//!     decoder: DecoderBlock<64, 16, 8>,
//! }
//!
//! impl Logic for Top {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         clock!(self, clock, decoder);
//!         self.decoder.aresetn.next = self.aresetn.val();
//!         LlrSink::<64>::link(&mut self.llrs, &mut self.decoder.s_axis);
//!         ResultSource::<16, 8>::link(&mut self.words, &mut self.decoder.m_axis);
//!     }
//! }
//!
//! let decoder = DecoderBlock::new(&Options::default().hardware(Code::from_spec("bch:15,7")?)?)?;
//! let (clock, aresetn, llrs, words) = Default::default();
//! let mut top = Top { clock, aresetn, llrs, words, decoder };
//! top.connect_all();
//! assert!(generate_verilog(&top).contains("module top$decoder("));
//! # anyhow::Ok(())
//! ```
//!
//! A misspelt port does not compile:
//!
//! ```compile_fail,E0609
//! fn offer(decoder: &mut fifogrand::blocks::DecoderBlock<64, 16, 8>) {
//!     decoder.s_axis.tvalld.next = true;
//! }
//! ```

mod interfaces;

use crate::hdl::{Embedded, Module, verilog};
use crate::params::Outlet;
use anyhow::{Result, bail, ensure};
pub use interfaces::{
    CoreDriver, CorePort, LlrSink, LlrSource, MessageSink, MessageSource, RegisterManager, RegisterPort, ResultSink,
    ResultSource, WordSink, WordSource,
};

/// Defines a block with a clock, a reset and these interfaces, around a generated design.
macro_rules! block {
    ($(#[$meta:meta])* $name:ident<$($width:ident),*> { $(#[$doc:meta] $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(LogicBlock)]
        #[non_exhaustive]
        pub struct $name<$(const $width: usize),*> {
            /// Everything happens on its rising edge.
            pub clock: Signal<In, Clock>,
            /// Synchronous reset, active low.
            pub aresetn: Signal<In, Bit>,
            $(#[$doc] pub $field: $type,)*
            _design: Embedded,
        }

        impl<$(const $width: usize),*> $name<$($width),*> {
            fn around(design: Embedded) -> Self {
                let (clock, aresetn) = Default::default();
                let mut block = Self { clock, aresetn, $($field: Terminals::unconnected(),)* _design: design };
                let (design, _, terminals) = block.parts();
                design.bind(terminals);
                block
            }

            fn parts(&mut self) -> (&mut Embedded, &Signal<In, Clock>, Vec<Terminal<'_>>) {
                let mut terminals = self.aresetn.terminals("aresetn");
                $(terminals.extend(self.$field.terminals(stringify!($field)));)*
                (&mut self._design, &self.clock, terminals)
            }
        }

        impl<$(const $width: usize),*> Logic for $name<$($width),*> {
            fn update(&mut self) {
                let (design, clock, terminals) = self.parts();
                design.update(clock, terminals);
            }

            fn connect(&mut self) {
                self.parts().2.into_iter().for_each(|terminal| terminal.pin.claim());
            }

            fn hdl(&self) -> Verilog {
                self._design.hdl()
            }
        }
    };
}

mod decoder;
mod encoder;
mod scheduler;

pub use decoder::{DecoderBlock, ProgrammableDecoderBlock, TaggedDecoderBlock, TaggedProgrammableDecoderBlock};
pub use encoder::{EncoderBlock, TaggedEncoderBlock};
pub use scheduler::SchedulerBlock;

/// Fails unless each const generic of `block`, given as its name and its value, is the wanted one.
fn check_widths(block: &str, widths: &[(&str, usize, usize)]) -> Result<()> {
    let wrong = widths.iter().filter(|(_, given, wanted)| given != wanted);
    let wrong: Vec<_> = wrong.map(|(name, given, wanted)| format!("{name} must be {wanted}, not {given}")).collect();
    let right = widths.iter().map(|(.., wanted)| wanted.to_string()).collect::<Vec<_>>().join(", ");
    ensure!(wrong.is_empty(), "{}: this design is a {block}<{right}>", wrong.join("; "));
    Ok(())
}

/// The modules are named after their contents, and guarded. So equal designs share them, and others never clash.
fn embed(mut top: Module, options: &str) -> Embedded {
    const PLAIN: &str = "fifogrand";
    let (modules, mut hash) = (verilog::modules(&mut top, PLAIN), flate2::Crc::new());
    hash.update(modules.as_bytes());
    let name = format!("{PLAIN}_{:08x}", hash.sum());
    let (guard, modules) = (name.to_uppercase(), modules.replace(PLAIN, &name));
    let header = format!("// Generated by fifogrand {} for {options}", env!("CARGO_PKG_VERSION"));
    Embedded::new(top, name, format!("\n{header}\n`ifndef {guard}\n`define {guard}\n{modules}`endif\n"))
}

/// The entry of `TAG` for [`check_widths`], if both `block` and the design have a tag.
fn tag_width(block: &str, given: Option<usize>, outlet: Outlet) -> Result<Option<(&'static str, usize, usize)>> {
    match (given, outlet.tag_bits) {
        (None, Some(_)) => bail!("this design has a tag: use Tagged{block}"),
        (Some(_), None) => bail!("this design has no tag: use {}", block.trim_start_matches("Tagged")),
        (given, wanted) => Ok(given.zip(wanted).map(|(given, wanted)| ("TAG", given, wanted))),
    }
}
