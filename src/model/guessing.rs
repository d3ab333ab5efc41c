//! The model of a core that only tries patterns, and so needs no matrix but any test of a frame.

use super::Search;

/// Whether the hard decision with these positions flipped is a codeword.
pub type Test<'a> = &'a mut dyn FnMut(&[usize]) -> bool;

pub trait Guesser {
    /// Records the best pattern that passes, whether that is to be doubted, and the end of the search. It need not try
    /// more than `queries` patterns.
    fn guess(&self, llrs: &[f32], queries: u64, passes: Test, out: &mut Search);
}
