//! The decoder, with or without registers and a tag.

use super::{LlrSink, RegisterPort, ResultSource, check_widths, embed, tag_width};
use crate::design::Hardware;
use crate::hdl::{Embedded, Terminal, Terminals};
use crate::params::registers::address_bits;
use anyhow::{Result, ensure};
use rust_hdl::prelude::*;

block! {
    /// A whole decoder. The widths are those of its Verilog ports: `IN` is 8 for each LLR of a beat, `OUT` is an output
    /// beat rounded up to whole bytes, and `USER` is 8, or 16 with the evidence in it.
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
    /// A [`DecoderBlock`] with a tag of `TAG` bits.
    TaggedDecoderBlock<IN, OUT, USER, TAG> {
        /// The LLRs.
        s_axis: LlrSink<IN>,
        /// The word's tag, taken with its last beat.
        s_axis_tid: Signal<In, Bits<TAG>>,
        /// The decoded words.
        m_axis: ResultSource<OUT, USER>,
        /// The tag of the word there.
        m_axis_tid: Signal<Out, Bits<TAG>>,
    }
}

block! {
    /// A [`ProgrammableDecoderBlock`] with a tag of `TAG` bits.
    TaggedProgrammableDecoderBlock<IN, OUT, USER, ADDRESS, TAG> {
        /// The LLRs.
        s_axis: LlrSink<IN>,
        /// The word's tag, taken with its last beat.
        s_axis_tid: Signal<In, Bits<TAG>>,
        /// The decoded words.
        m_axis: ResultSource<OUT, USER>,
        /// The tag of the word there.
        m_axis_tid: Signal<Out, Bits<TAG>>,
        /// The registers.
        s_axil: RegisterPort<ADDRESS>,
    }
}

fn design(
    block: &str,
    hardware: &Hardware,
    [input, output, user]: [usize; 3],
    (address, tag): (Option<usize>, Option<usize>),
) -> Result<Embedded> {
    let mut options = hardware.options().clone();
    options.link.programmable |= address.is_some();
    let hardware = options.hardware(hardware.codes())?;
    let interface = &hardware.interface;
    ensure!(
        address.is_some() || !interface.programmable,
        "this design is programmable, so it has a register port: use {}",
        block.replace("Decoder", "ProgrammableDecoder")
    );
    ensure!(
        interface.outlet.can_stall,
        "{block} has an `m_axis.tready`, which `sink_never_stalls` drops: hold it high instead"
    );
    ensure!(
        interface.outlet.code_bits.is_none(),
        "{block} has no `tdest`, which a set of codes needs: use the exported Verilog"
    );
    let (beat, word) = (8 * interface.llrs_per_beat, interface.outlet.cut.port_bits());
    let mut widths = vec![("IN", input, beat), ("OUT", output, word), ("USER", user, interface.user_bits())];
    widths.extend(address.map(|address| ("ADDRESS", address, address_bits(interface.code().checks()))));
    widths.extend(tag_width(block, tag, interface.outlet)?);
    check_widths(block, &widths)?;
    Ok(embed(hardware.top(), &hardware.arguments()))
}

impl<const IN: usize, const OUT: usize, const USER: usize> DecoderBlock<IN, OUT, USER> {
    /// The block for `hardware`. If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        design("DecoderBlock", hardware, [IN, OUT, USER], (None, None)).map(Self::around)
    }
}

impl<const IN: usize, const OUT: usize, const USER: usize, const ADDRESS: usize>
    ProgrammableDecoderBlock<IN, OUT, USER, ADDRESS>
{
    /// The block for `hardware`, with the registers added. If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        design("ProgrammableDecoderBlock", hardware, [IN, OUT, USER], (Some(ADDRESS), None)).map(Self::around)
    }
}

impl<const IN: usize, const OUT: usize, const USER: usize, const TAG: usize> TaggedDecoderBlock<IN, OUT, USER, TAG> {
    /// The block for `hardware`. If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        design("TaggedDecoderBlock", hardware, [IN, OUT, USER], (None, Some(TAG))).map(Self::around)
    }
}

impl<const IN: usize, const OUT: usize, const USER: usize, const ADDRESS: usize, const TAG: usize>
    TaggedProgrammableDecoderBlock<IN, OUT, USER, ADDRESS, TAG>
{
    /// The block for `hardware`, with the registers added. If a width is wrong, the error names the right one.
    pub fn new(hardware: &Hardware) -> Result<Self> {
        design("TaggedProgrammableDecoderBlock", hardware, [IN, OUT, USER], (Some(ADDRESS), Some(TAG)))
            .map(Self::around)
    }
}
