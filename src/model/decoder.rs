//! A software decoder: either core, on the tuned, the portable or the plain path.

use super::fast::{PatternIndex, Solver, Tables, sign_bits};
use super::search::{Pace, Search};
use super::{Slot, gcd, orbgrand};
use crate::code::Code;
use crate::config::{Core, GcdParams, Params};
use crate::word::Word;
use anyhow::{Result, ensure};
use std::fmt;
use std::sync::Arc;

/// How the software computes. Every path gives the same numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SearchPath {
    /// Elimination, with the best vector instructions that this processor has
    #[default]
    Tuned,
    /// Elimination, with the instructions that every processor of its family has
    Portable,
    /// ORBGRAND's own search, pattern by pattern: the golden model
    Plain,
}

/// How a word's decoding ended. These are the bits of `m_axis_tuser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The word passes every check.
    pub codeword: bool,
    /// The scheduler stopped the search.
    pub terminated: bool,
}

impl Status {
    pub(crate) fn bits(self) -> u8 {
        u8::from(self.codeword) | u8::from(self.terminated) << 1
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match (self.codeword, self.terminated) {
            (true, false) => "codeword",
            (true, true) => "codeword+terminated",
            (false, true) => "terminated",
            (false, false) => "abandoned",
        })
    }
}

/// The result for one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The best word found, or else the hard decision.
    pub word: Word,
    /// The patterns or guesses that the whole search takes, even if it was terminated.
    pub queries: u64,
    /// How it ended.
    pub status: Status,
}

impl Search {
    /// The result of this search, run to its end or for as long as `slot` allowed.
    pub fn decoded(&self, pace: Pace, slot: Option<Slot>) -> Decoded {
        let (word, codeword) = self.word_after(pace, slot.map_or(u64::MAX, |slot| slot.end - slot.start));
        let terminated = slot.is_some_and(|slot| slot.terminated.is_some());
        Decoded { word, queries: self.end.queries, status: Status { codeword, terminated } }
    }
}

#[derive(Clone)]
enum Algorithm {
    Orbgrand(Arc<Tables>, Box<Solver>),
    Gcd(GcdParams),
}

/// Decodes frames in software. Clones are cheap: give one to each thread.
#[derive(Clone)]
pub struct Decoder {
    code: Arc<Code>,
    algorithm: Algorithm,
    path: SearchPath,
    search: Search,
}

impl Decoder {
    /// A decoder on the tuned path. `core` must have been resolved for `code`.
    pub fn new(code: &Code, core: Core) -> Self {
        let algorithm = match core.0 {
            Params::Orbgrand(params) => {
                let (index, cycles) =
                    (PatternIndex::new(code.n(), params), orbgrand::cycles_by_weight(code.n(), params));
                Algorithm::Orbgrand(Arc::new(Tables { params, index, cycles }), Box::default())
            }
            Params::Gcd(params) => Algorithm::Gcd(params),
        };
        let mut search = Search::default();
        search.hard = Word::zeros(code.n());
        Self { code: Arc::new(code.clone()), algorithm, path: SearchPath::Tuned, search }
    }

    /// The same decoder on another path.
    pub fn with_path(self, path: SearchPath) -> Self {
        Self { path, ..self }
    }

    /// Decodes n LLRs with no time limit. A negative LLR means 1, and zero reads as 0.
    pub fn decode(&mut self, llrs: &[f32]) -> Result<Decoded> {
        ensure!(llrs.len() == self.code.n(), "{} LLRs for a code with n = {}", llrs.len(), self.code.n());
        ensure!(!llrs.iter().any(|llr| llr.is_nan()), "an LLR is NaN");
        Ok(self.search(llrs).decoded(Pace::RTL, None))
    }

    pub(crate) fn search(&mut self, llrs: &[f32]) -> &Search {
        match self.path {
            SearchPath::Tuned => search_tuned(self, llrs),
            SearchPath::Portable | SearchPath::Plain => self.search_portable(llrs),
        }
        &self.search
    }

    #[inline(always)]
    fn search_portable(&mut self, llrs: &[f32]) {
        let Self { code, algorithm, path, search } = self;
        search.restart();
        let mut hard = [0; crate::code::MAX_N / 64];
        for (limb, llrs) in hard.iter_mut().zip(llrs.chunks(64)) {
            *limb = sign_bits(llrs);
        }
        search.hard.fill_with(|i| hard[i]);
        match (code.syndrome(&search.hard), algorithm) {
            (0, _) => search.end_clean(),
            (syndrome, Algorithm::Gcd(params)) => gcd::search(code, *params, llrs, syndrome, search),
            (syndrome, Algorithm::Orbgrand(tables, _)) if *path == SearchPath::Plain => {
                orbgrand::search(code, tables.params, &tables.cycles, llrs, syndrome, search);
            }
            (syndrome, Algorithm::Orbgrand(tables, solver)) => solver.search(tables, code, llrs, syndrome, search),
        }
    }
}

vectorised! {
    fn search_tuned(decoder: &mut Decoder, llrs: &[f32]) {
        decoder.search_portable(llrs);
    }
}
