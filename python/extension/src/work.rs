//! Runs work without the GIL, while the calling thread waits for it and for Ctrl-C.
//!
//! Each long call has threads of its own. A pool that lived on would have none in a forked child, and hang there.

use super::raise;
use anyhow::{Result, anyhow};
use fifogrand::internal::{pool, until};
use pyo3::prelude::*;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(50);

fn wait<T>(outcome: &Receiver<Result<T>>) -> PyResult<T> {
    loop {
        match outcome.recv_timeout(POLL) {
            Ok(outcome) => return outcome.map_err(raise),
            Err(RecvTimeoutError::Timeout) => Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?,
            Err(RecvTimeoutError::Disconnected) => return Err(raise(anyhow!("the work failed, which is a bug"))),
        }
    }
}

/// Tries work that heeds the request to stop on the calling thread, since starting another takes far longer than most searches.
///
/// Nothing listens for Ctrl-C meanwhile. So work that turns out to be long is stopped, and `None` says to do it again
/// with [`stoppable`]. It must not use rayon, whose global pool would outlive the call.
pub fn briefly<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> Option<PyResult<T>> {
    py.detach(|| until(Instant::now() + POLL, work)).map(|outcome| outcome.map_err(raise))
}

/// For work that heeds the request to stop. Rayon has this many `threads` in it, or one for each processor.
pub fn stoppable<T: Send>(py: Python, threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| {
        let ((pool, stop), (sender, outcome)) = (pool(threads.unwrap_or(0)).map_err(raise)?, mpsc::channel());
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work()));
            wait(&outcome).inspect_err(|_| stop.store(true, Ordering::Relaxed))
        })
    })
}

/// For work that cannot stop but changes nothing. After Ctrl-C it runs on unseen, to its end.
pub fn abandonable<T: Send + 'static>(py: Python, work: impl FnOnce() -> Result<T> + Send + 'static) -> PyResult<T> {
    // The commands do this work on the main thread, which usually has this much stack.
    const STACK: usize = 8 << 20;
    py.detach(|| {
        let (sender, outcome) = mpsc::channel();
        std::thread::Builder::new().stack_size(STACK).spawn(move || _ = sender.send(work()))?;
        wait(&outcome)
    })
}
