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
use crate::params::SearchPath;
use column::Column;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// The golden model of one kind of core. The type of its parameters implements this.
pub trait CoreModel: Copy {
    /// The code with its checks in the form in which the core works on them.
    fn prepare(self, code: &Code) -> Code {
        code.clone()
    }

    /// The search for a prepared `code`, whose columns fit `C`.
    fn kernel<C: Column>(self, code: &Code) -> Boxed;
}

/// One core's search for a word whose hard decision has the nonzero `syndrome`, in both ways.
pub trait Kernel: Clone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Whether it needs a frame even if that one's syndrome is zero.
    #[inline(always)]
    fn searches_codeword(&self, _llrs: &[f32]) -> bool {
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
    if syndrome == 0 && !kernel.searches_codeword(llrs) {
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

    fn duplicate(&self) -> Boxed;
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

    fn duplicate(&self) -> Boxed {
        self.clone().into()
    }
}

/// A [`Kernel`] whose type has been erased.
pub struct Boxed(Box<dyn AnyKernel>);

impl<K: Kernel + 'static> From<K> for Boxed {
    fn from(kernel: K) -> Self {
        Self(Box::new(kernel))
    }
}

/// A core's model for one code, with the buffers of one thread.
pub struct Searcher {
    kernel: Boxed,
    /// With its checks in the form in which the core works on them.
    code: Arc<Code>,
}

impl Clone for Searcher {
    fn clone(&self) -> Self {
        Self { kernel: self.kernel.0.duplicate(), code: self.code.clone() }
    }
}

impl Searcher {
    pub fn new(code: &Code, model: impl CoreModel) -> Self {
        let code = model.prepare(code);
        let kernel = if code.checks() <= u32::ROWS { model.kernel::<u32>(&code) } else { model.kernel::<u64>(&code) };
        Self { kernel, code: code.into() }
    }

    pub fn search(&mut self, path: SearchPath, llrs: &[f32], out: &mut Search) {
        self.kernel.0.search(path, &self.code, llrs, out);
    }
}
