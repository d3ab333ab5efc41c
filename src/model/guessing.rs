//! The model of a core that only tries patterns in some order, and so needs no matrix but any test of a word.

use super::Search;
use super::fast::column::Column;
use super::fast::{Boxed, CoreModel, Kernel};
use crate::code::Code;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Whether the hard decision with these positions flipped is a codeword.
pub type Test<'a> = &'a mut dyn FnMut(&[usize]) -> bool;

pub trait Guesser {
    /// Records the first pattern that passes, and the end of the search. It need not try more than `queries` patterns.
    fn guess(&self, llrs: &[f32], queries: u64, passes: Test, out: &mut Search);
}

/// A guesser on a linear code, with that limit on its queries.
#[derive(Clone, Copy)]
pub struct ByColumns<G>(pub G, pub u64);

impl<G: Guesser + Copy + Send + Sync + UnwindSafe + RefUnwindSafe + 'static> CoreModel for ByColumns<G> {
    fn kernel<C: Column>(self, _: &Code) -> Boxed {
        self.into()
    }
}

impl<G: Guesser + Copy + Send + Sync + UnwindSafe + RefUnwindSafe> Kernel for ByColumns<G> {
    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        let mut passes = |flips: &[usize]| flips.iter().fold(0, |sum, &j| sum ^ code.columns()[j]) == syndrome;
        self.0.guess(llrs, self.1, &mut passes, out);
    }

    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search) {
        self.plain(code, llrs, syndrome, out);
    }
}
