//! The scheduler alone.

use super::{CoreDriver, ResultSource, WordSink, check_widths, embed};
use crate::design::External;
use crate::hdl::{Embedded, Terminal, Terminals};
use crate::params::ExternalCores;
use crate::rtl;
use anyhow::Result;
use rust_hdl::prelude::*;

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

impl<const DATA: usize, const RESULT: usize, const CORES: usize> SchedulerBlock<DATA, RESULT, CORES> {
    /// The block for `design`. If a width or the number of cores is wrong, the error names the right one.
    pub fn new(design: &External) -> Result<Self> {
        let ExternalCores { scheduler, data_bits, result_bits, .. } = design.cores;
        let widths =
            [("DATA", DATA, data_bits), ("RESULT", RESULT, result_bits), ("CORES", CORES, scheduler.decoders())];
        check_widths("SchedulerBlock", &widths)?;
        Ok(Self::around(embed(rtl::external(&design.cores), &design.arguments())))
    }
}
