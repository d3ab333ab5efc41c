//! Asks long work to stop. A search that sees the request ends at once, and its result is then of no use.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// For the work of every thread.
pub static EVERYTHING: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// For the work of this thread, where one process runs several jobs.
    pub static OWN: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

pub fn is_requested() -> bool {
    EVERYTHING.load(Relaxed) || OWN.with(|own| own.get().is_some_and(|flag| flag.load(Relaxed)))
}
