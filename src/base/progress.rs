//! How far the long piece of work in hand has come. The library only counts, and only where the command line shows that.

use indicatif::ProgressBar;
use std::sync::OnceLock;

/// It is finished whenever there is no task.
pub static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// A piece of work that is counted in frames. It is on show until it is dropped, or the next one begins.
#[must_use]
pub struct Task;

impl Task {
    pub fn begin(label: impl Into<String>) -> Self {
        if let Some(bar) = BAR.get() {
            bar.reset();
            bar.set_prefix(label.into());
        }
        Self
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        BAR.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}

pub fn advance(frames: u64) {
    BAR.get().into_iter().for_each(|bar| bar.inc(frames));
}

/// Sets the frames that the task has, or will probably have.
pub fn expect(frames: Option<u64>) {
    if let Some(bar) = BAR.get().filter(|bar| bar.length() != frames) {
        frames.map_or_else(|| bar.unset_length(), |frames| bar.set_length(frames));
    }
}
