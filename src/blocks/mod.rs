//! The decoder and the scheduler as blocks for a rust-hdl design of your own.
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

use crate::config::registers::address_bits;
use crate::config::{External, Hardware};
use crate::export::verilog;
use crate::hdl::{Embedded, Module, Terminal, Terminals};
use crate::rtl;
use anyhow::{Result, bail, ensure};
pub use interfaces::{
    CoreDriver, CorePort, LlrSink, LlrSource, RegisterManager, RegisterPort, ResultSink, ResultSource, WordSink,
    WordSource,
};
use rust_hdl::prelude::*;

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
            fn around(design: Embedded, $($field: $type),*) -> Self {
                let mut block = Self { clock: Signal::default(), aresetn: Signal::default(), $($field,)* _design: design };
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

block! {
    /// A whole decoder. The widths are those of its Verilog ports: `IN` is 8 for each LLR of a beat, `OUT` is n
    /// rounded up to whole bytes, plus 8n with soft output, and `USER` is 8, or 16 with evidence.
    DecoderBlock<IN, OUT, USER> {
        /// The LLRs.
        s_axis: LlrSink<IN>,
        /// The decoded words. In `tuser`, bit 0: a codeword; bit 1: terminated early; bit 2: a framing error.
        m_axis: ResultSource<OUT, USER>,
    }
}

block! {
    /// A [`DecoderBlock`] with the registers through which codes are loaded. `ADDRESS` is 13, or 14 with over 32 checks.
    ProgrammableDecoderBlock<IN, OUT, USER, ADDRESS> {
        /// The LLRs.
        s_axis: LlrSink<IN>,
        /// The decoded words.
        m_axis: ResultSource<OUT, USER>,
        /// The registers.
        s_axil: RegisterPort<ADDRESS>,
    }
}

block! {
    /// The scheduler alone, for `CORES` cores that take `DATA` bits and give `RESULT` bits. Nothing is padded to bytes.
    SchedulerBlock<DATA, RESULT, CORES> {
        /// The words for the cores.
        s_axis: WordSink<DATA>,
        /// Their results, in order. In `tuser`, bit 0: the core finished; bit 1: terminated early.
        m_axis: ResultSource<RESULT, 8>,
        /// One for each core.
        core: [CoreDriver<DATA, RESULT>; CORES],
    }
}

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

fn decoder(
    block: &str,
    hardware: &Hardware,
    [input, output, user]: [usize; 3],
    address: Option<usize>,
) -> Result<Embedded> {
    hardware.check()?;
    ensure!(hardware.outlet.tag_bits.is_none(), "this design has a tag, for which a {block} has no port");
    let (beat, word) = (8 * hardware.llrs_per_beat, hardware.outlet.cut.port_bits());
    let mut widths = vec![("IN", input, beat), ("OUT", output, word), ("USER", user, hardware.user_bits())];
    widths.extend(address.map(|address| ("ADDRESS", address, address_bits(hardware.code.checks()))));
    check_widths(block, &widths)?;
    Ok(embed(rtl::decoder(hardware), &hardware.options()))
}

impl<const IN: usize, const OUT: usize, const USER: usize> DecoderBlock<IN, OUT, USER> {
    /// The block for `hardware`. If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        if hardware.programmable {
            bail!("this design is programmable, so it has a register port: use ProgrammableDecoderBlock");
        }
        let design = decoder("DecoderBlock", hardware, [IN, OUT, USER], None)?;
        Ok(Self::around(design, LlrSink::default(), ResultSource::default()))
    }
}

impl<const IN: usize, const OUT: usize, const USER: usize, const ADDRESS: usize>
    ProgrammableDecoderBlock<IN, OUT, USER, ADDRESS>
{
    /// The block for `hardware`, made [programmable](Hardware::programmable). If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        let design =
            decoder("ProgrammableDecoderBlock", &hardware.clone().programmable(), [IN, OUT, USER], Some(ADDRESS))?;
        Ok(Self::around(design, LlrSink::default(), ResultSource::default(), RegisterPort::default()))
    }
}

impl<const DATA: usize, const RESULT: usize, const CORES: usize> SchedulerBlock<DATA, RESULT, CORES> {
    /// The block for `design`. If a width or the number of cores is wrong, the error names the right one.
    pub fn new(design: &External) -> Result<Self> {
        let External { schedule, data_bits, result_bits, .. } = *design;
        let widths =
            [("DATA", DATA, data_bits), ("RESULT", RESULT, result_bits), ("CORES", CORES, schedule.decoders())];
        check_widths("SchedulerBlock", &widths)?;
        let (design, cores) =
            (embed(rtl::external(design), &design.options()), std::array::from_fn(|_| CoreDriver::default()));
        Ok(Self::around(design, WordSink::default(), ResultSource::default(), cores))
    }
}
