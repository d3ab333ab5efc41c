//! What the rest of the library knows of a core.

use super::CoreOptions;
use crate::code::{Code, CodeSet, Member, NARROW_CHECKS};
use crate::hdl::Module;
use crate::model::acceptance::Erasures;
use crate::model::fast::Searcher;
use crate::model::guessing::Guesser;
use crate::params::{Interface, Pipeline, PipelineTiming};
use crate::rtl::core_ports::CoreBlock;
use anyhow::{Context, Result};
use std::fmt::Debug;
use std::sync::Arc;

/// One kind of core. The type of its checked parameters implements this.
pub trait Algorithm: Debug + Send + Sync + 'static {
    /// The fields of [`CoreOptions`] that it takes.
    fn option_names() -> &'static [&'static str]
    where
        Self: Sized;

    /// Whether its circuit is a [`Circuit::Pipeline`].
    fn is_pipeline() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Whether its hardware takes long packets, line codes and stuffing, and weighs no evidence.
    fn is_for_packets() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// The most checks of a code that it takes.
    fn most_checks() -> usize
    where
        Self: Sized,
    {
        NARROW_CHECKS
    }

    /// Checks the options, and fills in the defaults for `code`.
    fn new(options: &CoreOptions, code: &Code) -> Result<Self>
    where
        Self: Sized;

    /// The parameters of one core that decodes all of `codes`.
    fn for_codes(options: &CoreOptions, codes: &CodeSet) -> Result<Self>
    where
        Self: Sized,
    {
        let searched = Vec::from_iter(codes.typical().map(Member::within_a_core));
        let mut each =
            searched.iter().map(|code| Ok((Self::new(options, code)?, &**code))).collect::<Result<Vec<_>>>()?;
        let params = if each.len() == 1 { Some(each.remove(0).0) } else { Self::for_set(&each) };
        params.with_context(|| format!("--core {} has one code of one length", options.name()))
    }

    /// The options with the defaults that follow from what is `wanted` of the whole decoder.
    fn fitted(options: &CoreOptions, _codes: &CodeSet, _wanted: Wanted) -> Result<CoreOptions>
    where
        Self: Sized,
    {
        Ok(options.clone())
    }

    /// The parameters of one core for several codes, from those that `each` would get alone. `None` if there can be none.
    fn for_set(_each: &[(Self, &Code)]) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// The options that a search over designs tries for codes of which `code` is the longest. They grow in size and
    /// strength from row to row, and along each row.
    fn variants(_code: &Code) -> Vec<Vec<CoreOptions>>
    where
        Self: Sized,
    {
        vec![vec![CoreOptions::default()]]
    }

    /// Changes of one option each, which that search tries on its smallest design since they may save area.
    fn trims(&self) -> Vec<CoreOptions> {
        vec![]
    }

    /// The options that give these parameters again, with nothing left to a default. `core` need not be set.
    fn options(&self) -> CoreOptions;

    /// Its golden model for one of its codes, if its search needs the matrix.
    fn model(&self, _code: &Code, _limits: Limits) -> Option<Searcher> {
        None
    }

    /// Otherwise its golden model for any frame.
    fn guesser(&self) -> Option<&dyn Guesser> {
        None
    }

    /// How its hardware learns whether the checks fill in a word's erasures. The ranks come from this cycle on.
    fn erasures(&self, _code: &Code, _first_rank: usize) -> Erasures {
        Erasures::Counted
    }

    /// What its hardware does of a word of `code` ahead of the scheduler, if anything.
    fn head_start(&self, _code: &Code) -> Option<HeadStart> {
        None
    }

    /// Its hardware. It fails if only software can have these parameters.
    fn circuit(&self) -> Result<Circuit<'_>>;

    /// If the core does not suit `code`: what it does wrong and what to use instead, as the end of a sentence.
    fn shortfall(&self, _code: &Code) -> Option<String> {
        None
    }

    /// What the header of its Verilog should say of it.
    fn note(&self) -> Option<String> {
        None
    }

    /// Whether it finds a nearest codeword even if all magnitudes are equal, or else says that it was cut short.
    fn needs_no_ranking(&self) -> bool {
        false
    }

    /// Whether it weighs every word with a single error by itself, so that nothing beside it needs to.
    fn tries_every_position(&self) -> bool {
        false
    }
}

/// The settings of a whole decoder from which a core's defaults may follow.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// That of its hardware, if one was given.
    pub interval: Option<u64>,
    /// The bits of evidence that a word needs.
    pub least_evidence: Option<f64>,
    pub finds_single_errors: bool,
}

impl Wanted {
    /// With no options.
    pub fn usual(code: &Code) -> Self {
        let least_evidence = Some(code.crc_bits() as f64 / 2.0).filter(|&bits| bits > 0.0);
        Self { interval: None, least_evidence, finds_single_errors: true }
    }
}

/// The part of a word's runtime that begins as the word arrives, and needs no free core.
#[derive(Clone, Copy, Debug)]
pub struct HeadStart {
    pub cycles: u64,
    /// One unit that does this part can begin a word every so many cycles.
    pub spacing: u64,
}

impl HeadStart {
    /// Where words come more closely than that, two units take them in turn.
    pub fn units(self, interval: u64) -> usize {
        self.spacing.div_ceil(interval) as usize
    }

    pub fn least_interval(self) -> u64 {
        self.spacing.div_ceil(2)
    }
}

/// How far a model has to search.
#[derive(Clone, Copy)]
pub struct Limits {
    /// It must leave out whatever software adds to the hardware's search.
    pub is_hardware: bool,
    /// No search gets more cycles than this, so the model may spare itself the rest.
    pub cycles: u64,
}

/// The two forms that a core's hardware can have.
pub enum Circuit<'a> {
    /// A block with a runtime of its own, of which the scheduler has several.
    Scheduled(&'a dyn CoreBlock),
    Pipeline(&'a dyn PipelineCore),
}

/// A core that is a whole decoder with a fixed latency. Evidence may lengthen that.
pub trait PipelineCore {
    fn timing(&self, with_evidence: bool) -> PipelineTiming;

    /// Whether it takes only one LLR in a beat.
    fn is_serial(&self) -> bool {
        false
    }

    /// The cycles that it needs from one word to the next, whatever the ports need.
    fn least_interval(&self) -> u64 {
        1
    }

    /// The cycles of each stage by its name, for the manifest.
    fn stage_cycles(&self, with_evidence: bool) -> serde_json::Value;

    /// The top level.
    fn top(&self, interface: &Interface, pipeline: Pipeline) -> Module;
}

type Resolve = fn(&CoreOptions, &CodeSet) -> Result<Arc<dyn Algorithm>>;

/// What is known of a core before it has parameters.
pub(super) struct Row {
    pub options: &'static [&'static str],
    pub is_pipeline: bool,
    pub is_for_packets: bool,
    pub most_checks: usize,
    pub fitted: fn(&CoreOptions, &CodeSet, Wanted) -> Result<CoreOptions>,
    pub variants: fn(&Code) -> Vec<Vec<CoreOptions>>,
    /// Gives the parameters of one core that decodes all of the codes.
    pub resolve: Resolve,
}

impl Row {
    pub fn of<A: Algorithm>() -> Self {
        Self {
            options: A::option_names(),
            is_pipeline: A::is_pipeline(),
            is_for_packets: A::is_for_packets(),
            most_checks: A::most_checks(),
            fitted: A::fitted,
            variants: A::variants,
            resolve: |options, codes| Ok(Arc::new(A::for_codes(options, codes)?)),
        }
    }
}
