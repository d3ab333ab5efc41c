//! The encoder, with or without a tag.

use super::{MessageSink, ResultSource, check_widths, embed, tag_width};
use crate::base::arguments::recorded;
use crate::hdl::{Embedded, Terminal, Terminals};
use crate::params::{EncoderHardware, Link};
use crate::rtl;
use anyhow::Result;
use rust_hdl::prelude::*;

block! {
    /// An encoder. `IN` and `OUT` are the bits of a beat at each port, rounded up to whole bytes.
    EncoderBlock<IN, OUT> {
        /// The messages.
        s_axis: MessageSink<IN>,
        /// The codewords. In `tuser`, bit 2: a framing error.
        m_axis: ResultSource<OUT, 8>,
    }
}

block! {
    /// An [`EncoderBlock`] with a tag of `TAG` bits.
    TaggedEncoderBlock<IN, OUT, TAG> {
        /// The messages.
        s_axis: MessageSink<IN>,
        /// The message's tag, taken with its last beat.
        s_axis_tid: Signal<In, Bits<TAG>>,
        /// The codewords.
        m_axis: ResultSource<OUT, 8>,
        /// The tag of the word there.
        m_axis_tid: Signal<Out, Bits<TAG>>,
    }
}

fn design(block: &str, hardware: &EncoderHardware, [beat, word]: [usize; 2], tag: Option<usize>) -> Result<Embedded> {
    let Link { input, outlet } = hardware.link;
    let mut widths = vec![("IN", beat, input.port_bits()), ("OUT", word, outlet.cut.port_bits())];
    widths.extend(tag_width(block, tag, outlet)?);
    check_widths(block, &widths)?;
    let arguments = format!("{} --encoder {}", hardware.codes.options(), recorded(&hardware.options()));
    Ok(embed(rtl::encoder(hardware), &arguments))
}

impl<const IN: usize, const OUT: usize> EncoderBlock<IN, OUT> {
    /// The block for `hardware`. If a width is wrong, the error names the right one.
    pub fn new(hardware: &EncoderHardware) -> Result<Self> {
        design("EncoderBlock", hardware, [IN, OUT], None).map(Self::around)
    }
}

impl<const IN: usize, const OUT: usize, const TAG: usize> TaggedEncoderBlock<IN, OUT, TAG> {
    /// The block for `hardware`. If a width is wrong, the error names the right one.
    pub fn new(hardware: &EncoderHardware) -> Result<Self> {
        design("TaggedEncoderBlock", hardware, [IN, OUT], Some(TAG)).map(Self::around)
    }
}
