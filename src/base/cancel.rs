//! Asks long work to stop. A search that sees the request ends at once, and its result is then of no use.

use anyhow::Result;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// For the work of every thread.
pub static EVERYTHING: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// For the work of this thread, where one process runs several jobs.
    static OWN: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
    /// When the work that this thread does within [`until`] is to stop.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

pub fn is_requested() -> bool {
    EVERYTHING.load(Relaxed)
        || OWN.with(|own| own.get().is_some_and(|flag| flag.load(Relaxed)))
        || DEADLINE.get().is_some_and(|deadline| Instant::now() >= deadline)
}

/// Runs `work` on this thread, and asks it to stop at `deadline`. Gives its result only if it ended before that.
pub fn until<T>(deadline: Instant, work: impl FnOnce() -> T) -> Option<T> {
    DEADLINE.set(Some(deadline));
    let outcome = work();
    DEADLINE.set(None);
    (Instant::now() < deadline).then_some(outcome)
}

/// A pool of this many `threads`, or with 0 one for each processor, and the flag that asks its work to stop.
pub fn pool(threads: usize) -> Result<(ThreadPool, Arc<AtomicBool>)> {
    let stop = Arc::new(AtomicBool::new(false));
    let shared = stop.clone();
    let builder = ThreadPoolBuilder::new().num_threads(threads);
    Ok((builder.start_handler(move |_| OWN.with(|own| _ = own.set(shared.clone()))).build()?, stop))
}
