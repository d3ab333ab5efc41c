//! The search of a packet that is longer than any core takes. The core gets only its least reliable positions.

use super::fast::Searcher;
use super::search::{Moment, Search, hard_decision, weight};
use crate::base::word::Word;
use crate::code::Code;
use crate::params::SearchPath;

/// The least reliable position whose column is `syndrome`, with its magnitude. A long CRC's columns may repeat.
fn single_error(code: &Code, llrs: &[f32], syndrome: u128) -> Option<(usize, f64)> {
    let positions = code.columns().iter().enumerate().filter(|&(_, &column)| column == syndrome);
    positions.map(|(position, _)| (position, weight(llrs, &[position]))).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The weight of the two least reliable positions.
fn lightest_pair(llrs: &[f32]) -> f64 {
    let keep = |[least, next]: [f32; 2], llr: &f32| [least.min(llr.abs()), next.min(least.max(llr.abs()))];
    llrs.iter().fold([f32::MAX; 2], keep).map(f64::from).iter().sum()
}

/// `model` gives the core for a part of `code`. A single error is looked for in every position, if `finds_single_errors`.
pub fn search(
    (code, finds_single_errors): (&Code, bool),
    (model, path): (impl FnOnce(&Code) -> Searcher, SearchPath),
    llrs: &[f32],
    out: &mut Search,
) {
    let hard = hard_decision(llrs);
    let syndrome = code.syndrome(&hard);
    let single = (finds_single_errors && syndrome != 0).then(|| single_error(code, llrs, syndrome)).flatten();
    out.restart();
    if syndrome == 0 {
        out.end_clean();
    } else if single.is_some_and(|(_, magnitude)| magnitude <= lightest_pair(llrs)) {
        out.end = Moment { queries: 1, cycles: 1 };
    } else {
        let positions = code.weakest_positions(|position| llrs[position].abs().to_bits());
        let part = code.part(&positions, &hard);
        out.hard = Word::zeros(part.n());
        model(&part).search(path, &Vec::from_iter(positions.iter().map(|&position| llrs[position])), out);
        out.renumber(&positions);
    }
    (out.hard, out.single_error) = (hard, single);
}
