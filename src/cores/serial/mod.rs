//! The parameters of the `serial` core: ORBGRAND over a packet's few weakest positions, with its bits in block RAM.

mod budget;
mod model;
mod rtl;

use super::{Algorithm, Circuit, CoreOptions, PipelineCore, Wanted};
use crate::code::{Code, CodeSet, Measure, Packets};
use crate::hdl::Module;
use crate::model::guessing::Guesser;
use crate::params::{Interface, Pipeline, PipelineTiming, Stall};
use anyhow::{Result, ensure};
use serde::Serialize;
use std::sync::{Arc, OnceLock};

/// Added to a pattern's sum of ranks for each of its flips.
const INTERCEPT: usize = 2;
const MOST_WEAKEST: usize = 16;
const MOST_QUERIES: u64 = 4096;
/// A table of columns may have this many bits, which are 16 block RAMs of an iCE40.
const MOST_TABLE_BITS: usize = 1 << 16;

/// How the hardware tests a pattern.
#[derive(Clone, Debug, PartialEq)]
enum Method {
    /// By the columns of its positions, from a shift register that runs backwards and so needs no length.
    Shifted(Packets),
    /// By those, from a table.
    Table,
    /// By a pass over the frame with its flips, through the line decoder and the CRC.
    Replayed(Packets),
}

impl Method {
    fn of(codes: &CodeSet) -> Result<Self> {
        ensure!(codes.count() == 1, "--core serial has one code: use --core gcd or osd for a set");
        ensure!(!codes.is_arranged(), "--core serial does not take repeats or filler bits: use --core gcd or osd");
        let (longest, line) = (codes.longest_of(0), codes.line());
        let has_table =
            !codes.has_ragged_frames() && longest.searched_length() * longest.code.checks() <= MOST_TABLE_BITS;
        Ok(match Packets::of(codes.members()) {
            Some(packets) if line.option().is_none() && packets.is_in_order() => Self::Shifted(packets),
            Some(packets) if !has_table => Self::Replayed(packets),
            _ => {
                ensure!(!line.is_stuffed, "--core serial takes --hdlc only with a CRC");
                ensure!(
                    !codes.has_range(),
                    "--core serial takes a range only with no --offset last: that is longer than the CRC"
                );
                Self::Table
            }
        })
    }
}

/// The sizes that decide the cycles.
#[derive(Clone, Debug)]
struct Shape {
    method: Method,
    /// The fewest bits of a frame, and the most.
    least_frame: usize,
    longest_frame: usize,
    weakest: usize,
}

impl Shape {
    fn new(options: &CoreOptions, codes: &CodeSet) -> Result<Self> {
        let least_frame = *Measure::Frame.of(&codes.members()[0]).start();
        let (most, weakest) = (least_frame.min(MOST_WEAKEST), options.weakest.unwrap_or(least_frame.min(12)));
        ensure!((2..=most).contains(&weakest), "--weakest {weakest} is outside 2 to {most}");
        Ok(Self {
            method: Method::of(codes)?,
            least_frame,
            longest_frame: codes.longest_of(0).longest_frame(),
            weakest,
        })
    }

    fn is_replayed(&self) -> bool {
        matches!(self.method, Method::Replayed(_))
    }

    /// The cycles of a pass before it reads the frame, in which its flips get ready.
    fn lead(&self) -> usize {
        self.weakest + 5
    }

    /// Those in which it reads the frame, fills it up to a length of the code, and lets the last bit through.
    fn span(&self) -> usize {
        self.longest_frame + 14
    }

    /// The cycles of each stage, for so many patterns and single errors.
    fn stages(&self, queries: u64, singles: usize) -> Stages {
        let (pass, output) = ((self.lead() + self.span() + 1) as u64, Stall::STOPPING_DELAY);
        match self.is_replayed() {
            true => Stages { search: 5 + (queries + singles as u64) * (pass + 2), pass, output },
            // A pattern takes a cycle to add its last position, and another to take that out again.
            false => Stages { search: (2 * queries).max(singles as u64) + 12, pass, output },
        }
    }

    /// The search of one word goes on beside the last pass of the word before, unless it needs passes itself.
    fn least_interval(&self, queries: u64, singles: usize) -> u64 {
        let Stages { search, pass, .. } = self.stages(queries, singles);
        if self.is_replayed() { search + pass + 1 } else { search.max(pass + 1) }
    }
}

#[derive(Serialize)]
struct Stages {
    search: u64,
    pass: u64,
    output: u64,
}

#[derive(Clone, Debug)]
pub struct SerialParams {
    shape: Shape,
    /// The patterns are all those up to this sum of ranks and intercepts, and there are so many with the empty one.
    max_weight: usize,
    queries: u64,
    /// A single error is looked for in every position of a frame of up to this many bits.
    single_reach: usize,
    /// A word is rejected if its frame has more erasures.
    most_erasures: usize,
    /// Or if it outweighs so many of its frame's largest magnitude, which for 0 is to weigh as much as one.
    radius: usize,
    /// The model's list of the patterns, once it has needed that.
    masks: Arc<OnceLock<Vec<u16>>>,
}

impl SerialParams {
    fn stages(&self) -> Stages {
        self.shape.stages(self.queries, self.single_reach)
    }
}

impl Algorithm for SerialParams {
    fn option_names() -> &'static [&'static str] {
        &["weakest", "max_queries", "single_error_bits"]
    }

    fn is_pipeline() -> bool {
        true
    }

    fn is_for_packets() -> bool {
        true
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        Self::for_codes(options, &code.into())
    }

    fn for_codes(options: &CoreOptions, codes: &CodeSet) -> Result<Self> {
        let (shape, code) = (Shape::new(options, codes)?, codes.longest_of(0).searched());
        let (most, reach) = match (options.max_queries, options.single_error_bits) {
            (Some(most), Some(reach)) => (most, reach),
            _ => budget::fit(&shape, options, &code, Wanted::usual(&code))?,
        };
        ensure!(
            (1..=MOST_QUERIES).contains(&most),
            "--max-queries {most} is outside 1 to {MOST_QUERIES} for --core serial"
        );
        let (max_weight, queries) = budget::patterns_within(shape.weakest, most);
        let single_reach = if reach < shape.least_frame { 0 } else { reach.min(shape.longest_frame) };
        let distance = || code.small_distance().unwrap_or(code.small_distances() + 1);
        let erasures = if code.crc_bits() > 0 { code.crc_bits() / 2 } else { distance() - 1 };
        // A wrong word with two flips lies too near the true one, unless that has a single error which is not found.
        let radius = code.packing_radius().min(1 + usize::from(single_reach == shape.longest_frame));
        let most_erasures = erasures.min(shape.weakest - 1);
        Ok(Self { shape, max_weight, queries, single_reach, most_erasures, radius, masks: Arc::default() })
    }

    fn fitted(options: &CoreOptions, codes: &CodeSet, wanted: Wanted) -> Result<CoreOptions> {
        let (most, reach) = budget::fit(&Shape::new(options, codes)?, options, &codes.longest_of(0).code, wanted)?;
        Ok(CoreOptions { max_queries: Some(most), single_error_bits: Some(reach), ..options.clone() })
    }

    fn variants(code: &Code) -> Vec<Vec<CoreOptions>> {
        let with = |weakest: usize| CoreOptions { weakest: Some(weakest.min(code.n())), ..CoreOptions::default() };
        vec![[4, 6, 8, 10, 12, 14, 16].map(with).into()]
    }

    fn options(&self) -> CoreOptions {
        CoreOptions {
            weakest: Some(self.shape.weakest),
            max_queries: Some(self.queries),
            single_error_bits: Some(self.single_reach),
            ..CoreOptions::default()
        }
    }

    fn guesser(&self) -> Option<&dyn Guesser> {
        Some(self)
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        Ok(Circuit::Pipeline(self))
    }

    fn note(&self) -> Option<String> {
        let singles = match self.single_reach {
            0 => "no other single error".into(),
            bits => format!("every single error in a frame of up to {bits} bits"),
        };
        Some(format!(
            "Search: {} patterns over the {} weakest positions, and {singles}.",
            self.queries, self.shape.weakest
        ))
    }
}

impl PipelineCore for SerialParams {
    fn timing(&self, _: bool) -> PipelineTiming {
        let Stages { search, pass, output } = self.stages();
        PipelineTiming { latency: search + pass + output, judged_after: 0, timeout: 0, queue: 0, stall: Stall::Stops }
    }

    fn is_serial(&self) -> bool {
        true
    }

    fn least_interval(&self) -> u64 {
        self.shape.least_interval(self.queries, self.single_reach)
    }

    fn stage_cycles(&self, _: bool) -> serde_json::Value {
        serde_json::json!(self.stages())
    }

    fn top(&self, interface: &Interface, pipeline: Pipeline) -> Module {
        rtl::decoder(self, interface, pipeline)
    }
}
