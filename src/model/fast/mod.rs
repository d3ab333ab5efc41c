//! What the cores' fast paths share. A fast path gives the numbers of its plain model with less work.
//!
//! Its kernels are loops over fixed-size arrays, inlined into a caller that is compiled once for each
//! instruction set.

pub mod column;
pub mod elimination;
pub mod ranking;
pub mod weights;

use super::search::Search;
use crate::code::{Code, MAX_N};
use crate::cores::{Params, with_scheduled_core};
use crate::params::SearchPath;
use column::Column;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The golden model of one kind of core. The type of its parameters implements this.
pub trait CoreModel: Copy {
    /// The code with its checks in the form in which the core works on them.
    fn prepare(self, code: &Code) -> Code {
        code.clone()
    }

    /// The search for a prepared `code`, whose columns fit `C`.
    fn kernel<C: Column>(self, code: &Code) -> Searcher;
}

/// One core's search for a word whose hard decision has the nonzero `syndrome`, in both ways.
pub trait Kernel: Clone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Whether it also needs the words whose syndrome is zero.
    #[inline(always)]
    fn searches_codewords(&self) -> bool {
        false
    }

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search);

    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: u64, out: &mut Search);
}

/// Begins the record with the hard decision. Returns its syndrome, unless that ends the search.
#[inline(always)]
fn begin(kernel: &impl Kernel, code: &Code, llrs: &[f32], out: &mut Search) -> Option<u64> {
    out.restart();
    let mut hard = [0; MAX_N / 64];
    for (limb, llrs) in hard.iter_mut().zip(llrs.chunks(64)) {
        *limb = ranking::sign_bits(llrs);
    }
    out.hard.fill_with(|i| hard[i]);
    let syndrome = code.syndrome(&out.hard);
    if syndrome == 0 && !kernel.searches_codewords() {
        out.end_clean();
        return None;
    }
    Some(syndrome)
}

#[inline(always)]
fn portable<K: Kernel>(kernel: &mut K, code: &Code, llrs: &[f32], out: &mut Search) {
    if let Some(syndrome) = begin(kernel, code, llrs, out) {
        kernel.fast(code, llrs, syndrome, out);
    }
}

vectorised! {
    fn tuned<K: Kernel>(kernel: &mut K, code: &Code, llrs: &[f32], out: &mut Search) {
        portable(kernel, code, llrs, out);
    }
}

/// A [`Kernel`] of any type.
trait AnyKernel: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn search(&mut self, path: SearchPath, code: &Code, llrs: &[f32], out: &mut Search);

    fn duplicate(&self) -> Searcher;
}

impl<K: Kernel + 'static> AnyKernel for K {
    fn search(&mut self, path: SearchPath, code: &Code, llrs: &[f32], out: &mut Search) {
        match path {
            SearchPath::Tuned => tuned(self, code, llrs, out),
            SearchPath::Portable => portable(self, code, llrs, out),
            SearchPath::Plain => {
                begin(self, code, llrs, out).into_iter().for_each(|syndrome| self.plain(code, llrs, syndrome, out))
            }
        }
    }

    fn duplicate(&self) -> Searcher {
        Searcher::around(self.clone())
    }
}

/// A core's model for one code, with the buffers of one thread.
pub struct Searcher(Box<dyn AnyKernel>);

impl Clone for Searcher {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

impl Searcher {
    /// Also gives the prepared code, which [`Self::search`] takes.
    pub fn new(code: &Code, params: Params) -> (Self, Code) {
        fn of(model: impl CoreModel, code: &Code) -> (Searcher, Code) {
            let code = model.prepare(code);
            (if code.checks() <= u32::ROWS { model.kernel::<u32>(&code) } else { model.kernel::<u64>(&code) }, code)
        }
        match params {
            Params::Scheduled(core) => with_scheduled_core!(core, |params| of(params, code)),
            Params::Unrolled(params) => of(params, code),
        }
    }

    pub fn around(kernel: impl Kernel + 'static) -> Self {
        Self(Box::new(kernel))
    }

    pub fn search(&mut self, path: SearchPath, code: &Code, llrs: &[f32], out: &mut Search) {
        self.0.search(path, code, llrs, out);
    }
}
