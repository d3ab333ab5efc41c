//! The model of the variant that releases up to 0.3.0 built for `--selection residues`. Only their manifests lead here.
//!
//! Its classes were residues of the positions themselves, so it fails under periodic erasures. It also had larger quotas,
//! eliminated every candidate, and counted flipped pivots in another way.

use super::model::{Rank, search_among};
use super::{Ample, UnrolledParams};
use crate::code::Code;
use crate::cores::{Algorithm, Circuit, Core, CoreName, CoreOptions, Limits};
use crate::model::Search;
use crate::model::fast::column::Column;
use crate::model::fast::{Boxed, CoreModel, Kernel, Searcher};
use anyhow::{Result, bail};
use std::sync::Arc;

/// The rough ranking counted flipped pivots up to this many.
const ROUGH_CAP: u32 = 4;

#[derive(Clone, Copy, Debug)]
struct Residues(UnrolledParams);

/// That variant of the unrolled core with these options.
pub fn core(options: &CoreOptions, code: &Code) -> Result<Core> {
    Ok(Core { name: CoreName::Unrolled, algorithm: Arc::new(Residues::new(options, code)?), head_start: None })
}

impl Residues {
    /// The candidates, least reliable first.
    ///
    /// A position is one if it is within the quota of its class at every level, among those of that class that were so far.
    fn select(&self, llrs: &[f32]) -> Vec<Rank> {
        let UnrolledParams { levels, kept, .. } = self.0;
        let mut ranks: Vec<Rank> = llrs.iter().enumerate().map(|(position, &llr)| Rank::new(position, llr)).collect();
        ranks.sort_unstable();
        // Class c modulo m counts at index m + c.
        let mut offered = vec![0; 2 << levels];
        let survives = |rank: &Rank| {
            (1..=levels).all(|level| {
                let classes = 1 << (levels - level);
                offered[classes + rank.position() % classes] += 1;
                offered[classes + rank.position() % classes] <= kept[level]
            })
        };
        ranks.into_iter().filter(survives).take(self.0.candidates()).collect()
    }
}

impl Algorithm for Residues {
    fn option_names() -> &'static [&'static str] {
        UnrolledParams::option_names()
    }

    fn new(options: &CoreOptions, code: &Code) -> Result<Self> {
        let params = UnrolledParams::new(options, code)?;
        let kept = Ample::new(code, params.pair_searches, params.soft).kept;
        Ok(Self(UnrolledParams { kept, eliminated: kept[params.levels], ..params }))
    }

    fn options(&self) -> CoreOptions {
        self.0.options()
    }

    fn model(&self, code: &Code, _: Limits) -> Option<Searcher> {
        Some(Searcher::new(code, *self))
    }

    fn circuit(&self) -> Result<Circuit<'_>> {
        bail!("the hardware of this variant is no longer generated")
    }
}

impl CoreModel for Residues {
    fn prepare(self, code: &Code) -> Code {
        self.0.prepare(code)
    }

    fn kernel<C: Column>(self, _: &Code) -> Boxed {
        self.into()
    }
}

impl Kernel for Residues {
    type Syndrome = u64;

    fn searches_codeword(&self, _: &[f32]) -> bool {
        self.0.soft
    }

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let score = |flipped: u64, _| (flipped >> (self.0.checks - self.0.rough_rows)).count_ones().min(ROUGH_CAP);
        search_among(&self.select(llrs), &score, (code, &self.0), (llrs, syndrome), out);
    }

    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        self.plain(code, llrs, syndrome, out);
    }
}
