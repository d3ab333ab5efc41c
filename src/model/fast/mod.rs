//! What the cores' fast paths share. A fast path gives the numbers of its plain model with less work.
//!
//! Its kernels are loops over fixed-size arrays, inlined into a caller that is compiled once for each
//! instruction set.

pub mod column;
pub mod elimination;
pub mod ranking;
pub mod weights;

use super::search::{Search, weight};
use crate::base::rows::Rows;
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
    type Syndrome: Rows;

    /// Whether it needs a frame even if that one's syndrome is zero.
    #[inline(always)]
    fn searches_codeword(&self, _llrs: &[f32]) -> bool {
        false
    }

    fn plain(&self, code: &Code, llrs: &[f32], syndrome: Self::Syndrome, out: &mut Search);

    fn fast(&mut self, code: &Code, llrs: &[f32], syndrome: Self::Syndrome, out: &mut Search);
}

/// A code with its checks in the form in which a core works on them.
#[derive(Clone)]
struct Prepared {
    code: Arc<Code>,
    /// The first rows of each column, if single errors are looked for.
    first_rows: Option<Arc<[u32]>>,
}

/// The first position whose column is `syndrome`.
#[inline(always)]
fn position_of(code: &Code, first_rows: &[u32], syndrome: u128) -> Option<usize> {
    for (i, columns) in first_rows.chunks(64).enumerate() {
        // A search that never stops early vectorises.
        if columns.iter().fold(false, |found, &column| found | (column == syndrome as u32))
            && let Some(at) = code.columns()[64 * i..][..columns.len()].iter().position(|&column| column == syndrome)
        {
            return Some(64 * i + at);
        }
    }
    None
}

/// Begins the record with the hard decision. Returns its syndrome, unless that ends the search.
#[inline(always)]
fn begin<K: Kernel>(kernel: &K, prepared: &Prepared, llrs: &[f32], out: &mut Search) -> Option<K::Syndrome> {
    let Prepared { code, first_rows } = prepared;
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
    if let Some(first_rows) = first_rows.as_ref().filter(|_| syndrome != 0) {
        out.single_error =
            position_of(code, first_rows, syndrome).map(|position| (position, weight(llrs, &[position])));
    }
    Some(Rows::narrow(syndrome))
}

#[inline(always)]
fn portable<K: Kernel>(kernel: &mut K, prepared: &Prepared, llrs: &[f32], out: &mut Search) {
    if let Some(syndrome) = begin(kernel, prepared, llrs, out) {
        kernel.fast(&prepared.code, llrs, syndrome, out);
    }
}

vectorised! {
    fn tuned<K: Kernel>(kernel: &mut K, prepared: &Prepared, llrs: &[f32], out: &mut Search) {
        portable(kernel, prepared, llrs, out);
    }
}

/// A [`Kernel`] of any type.
trait AnyKernel: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn search(&mut self, path: SearchPath, prepared: &Prepared, llrs: &[f32], out: &mut Search);

    fn duplicate(&self) -> Boxed;
}

impl<K: Kernel + 'static> AnyKernel for K {
    fn search(&mut self, path: SearchPath, prepared: &Prepared, llrs: &[f32], out: &mut Search) {
        match path {
            SearchPath::Tuned => tuned(self, prepared, llrs, out),
            SearchPath::Portable => portable(self, prepared, llrs, out),
            SearchPath::Plain => {
                if let Some(syndrome) = begin(self, prepared, llrs, out) {
                    self.plain(&prepared.code, llrs, syndrome, out);
                }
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
    prepared: Prepared,
}

impl Clone for Searcher {
    fn clone(&self) -> Self {
        Self { kernel: self.kernel.0.duplicate(), prepared: self.prepared.clone() }
    }
}

impl Searcher {
    pub fn new(code: &Code, model: impl CoreModel) -> Self {
        let code = model.prepare(code);
        let kernel = if code.checks() <= u32::ROWS { model.kernel::<u32>(&code) } else { model.kernel::<u64>(&code) };
        Self::around(code, kernel)
    }

    /// The same for a core that chooses the type of its columns itself.
    pub fn around(code: Code, kernel: Boxed) -> Self {
        Self { kernel, prepared: Prepared { code: code.into(), first_rows: None } }
    }

    /// The same, which also fills in [`Search::single_error`] if `finds_single_errors`.
    pub fn finding_single_errors(self, finds_single_errors: bool) -> Self {
        let first_rows =
            finds_single_errors.then(|| self.prepared.code.columns().iter().map(|&column| column as u32).collect());
        Self { prepared: Prepared { first_rows, ..self.prepared }, ..self }
    }

    pub fn search(&mut self, path: SearchPath, llrs: &[f32], out: &mut Search) {
        self.kernel.0.search(path, &self.prepared, llrs, out);
    }
}
