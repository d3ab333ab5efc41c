//! Fixed-throughput GRAND decoders: a Verilog generator, its golden model, and a fast simulator.
//!
//! # Build a code, and decode
//!
//! ```
//! use fifogrand::{Code, Options};
//!
//! let code = Code::from_spec("hamming:7,4")?;
//! let sent = code.encode(&"1011".parse()?);
//! let mut llrs: Vec<f32> = sent.iter().map(|bit| if bit { -4.0 } else { 4.0 }).collect();
//! llrs[2] *= -0.25;
//!
//! let decoded = Options::default().decoding(&code)?.decoder().decode(&llrs)?;
//! assert_eq!(code.message(&decoded.word).to_string(), "1011");
//! assert!(decoded.status.is_accepted());
//! # anyhow::Ok(())
//! ```
//!
//! # Ask whether a word can be believed
//!
//! ```
//! use fifogrand::{Code, Options};
//!
//! let code = Code::from_spec("crc:40,CRC-16/IBM-3740")?;
//! let mut decoder = Options::default().decoding(&code)?.decoder();
//!
//! let sent = code.encode(&"110010100111000011011101".parse()?);
//! let strong: Vec<f32> = sent.iter().map(|bit| if bit { -6.0 } else { 6.0 }).collect();
//! assert!(decoder.decode(&strong)?.status.is_accepted());
//!
//! // Twelve erasures leave too few of the CRC's 16 bits to tell a packet from chance.
//! let erased = decoder.decode(&[&[0.0; 12], &strong[12..]].concat())?;
//! assert!(erased.word == sent && erased.status.rejected && erased.evidence == Some(4.0));
//! # anyhow::Ok(())
//! ```
//!
//! # Decode packets of any length
//!
//! ```
//! use fifogrand::{CodeSet, Options, Word};
//!
//! let codes = CodeSet::from_spec("crc:32..64,CRC-16/XMODEM")?;
//! let mut decoder = Options::default().decoding(&codes)?.decoder();
//! for bytes in [2, 5] {
//!     let sent = codes.encode(None, &"01100101".repeat(bytes).parse::<Word>()?)?;
//!     let mut llrs: Vec<f32> = sent.iter().map(|bit| if bit { -4.0 } else { 4.0 }).collect();
//!     llrs[9] *= -0.25;
//!     assert_eq!(decoder.decode(&llrs)?.word, sent);
//! }
//! # anyhow::Ok(())
//! ```
//!
//! # Get an LLR for every bit
//!
//! ```
//! use fifogrand::{Code, CoreName, CoreOptions, Decoder};
//!
//! let code = Code::from_spec("crc:4,0x3")?;
//! let mut options = CoreOptions::from(CoreName::Unrolled);
//! options.soft_output = true;
//!
//! let llrs = [1.0, 2.0, -4.0, 8.0];
//! let decoded = Decoder::new(&code, options.resolve(&code)?).decode(&llrs)?;
//! assert_eq!(decoded.soft, Some(vec![-1.0, 1.0, -3.0, 7.0]));
//! assert_eq!(decoded.extrinsic(&llrs), Some(vec![-2.0, -1.0, 1.0, -1.0]));
//! # anyhow::Ok(())
//! ```
//!
//! # Measure what a scheduler costs
//!
//! ```
//! use fifogrand::{Code, Experiment, Options, Schedule};
//!
//! let mut experiment = Experiment::new(Options::default().decoding(Code::from_spec("crc:128,0x11e7")?)?);
//! experiment.schedules = vec![None, Some(Schedule::new(4, 4, 1, 4, 2)?)];
//! let tallies = experiment.run(5.0, 10_000)?;
//! assert!(tallies[0].bler() < tallies[1].bler());
//! # anyhow::Ok(())
//! ```
//!
//! # Simulate the hardware against the model, and export it
//!
//! ```
//! use fifogrand::{Bundle, Channel, Code, CoreName, Cosim, Options};
//!
//! let mut options = Options::default();
//! (options.core.core, options.interval) = (Some(CoreName::Gcd), Some(40));
//! let hardware = options.hardware(Code::from_spec("bch:31,21")?)?;
//!
//! let channel = Channel::new(hardware.code(), 4.0, Some(5), 1)?;
//! let report = Cosim::new(&hardware).run((0..50).map(|number| Ok(channel.frame(number))))?;
//! assert!(report.mismatch.is_none());
//! assert_eq!(report.latency_cycles, Some((167, 167)));
//!
//! let bundle = Bundle::decoder(&hardware, "bch31", 100.0)?;
//! assert!(bundle.verilog().contains("module bch31 ("));
//! bundle.write(tempfile::tempdir()?.path())?;
//! # anyhow::Ok(())
//! ```
//!
//! To place a decoder in a rust-hdl design of your own, see [`blocks`].

#![forbid(unsafe_op_in_unsafe_fn)]
#![warn(missing_docs)]

/// The manual's page on this library, whose example is a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[macro_use]
mod base;
pub mod blocks;
mod channel;
mod cli;
mod code;
#[allow(missing_docs)]
mod commands;
mod cores;
mod cosim;
mod design;
mod estimate;
mod export;
mod files;
mod hdl;
#[doc(hidden)]
pub mod internal;
mod llrs;
mod model;
mod params;
mod rtl;
mod study;

pub use base::word::Word;
pub use channel::{Channel, ChannelKind, Frame, ProductChannel};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use code::{Code, CodeSet, CodeSpec, Layout, MatrixFormat};
pub use cores::osd::Overlap;
pub use cores::unrolled::DelayLines;
pub use cores::{Core, CoreName, CoreOptions};
pub use cosim::{Cosim, Disturbance, Engine, Mismatch, Output, Report};
pub use design::{Decoder, Decoding, External, Hardware, Options, PresetName, ProductDecoded, ProductDecoder};
pub use export::Bundle;
pub use llrs::{LlrEncoding, LlrFormat, LlrOptions, LlrOrder, LlrReader, LlrScale, LlrSign};
pub use model::{Cause, Decoded, Replay, Slot, Status};
pub use params::{
    EncoderHardware, EncoderOptions, EvidenceOptions, FlipOptions, LinkOptions, MinEvidence, Pipeline, ProductOptions,
    Schedule, Scheduler, SearchPath, SingleErrors, Timing,
};
/// The version of rust-hdl that the [`blocks`] are made for.
pub use rust_hdl;
pub use study::{Experiment, Tally};
