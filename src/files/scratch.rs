//! Keeps a list of the temporary files and folders, which no destructor removes if a signal ends the process.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

/// Acts on a signal that has come but has not been seen yet.
pub static SIGNAL_CHECK: OnceLock<fn()> = OnceLock::new();

/// Ctrl-C also ends whatever feeds a pipe, and the input that this cuts short must not replace a whole file.
pub fn before_keeping() {
    SIGNAL_CHECK.get().into_iter().for_each(|check| check());
}

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary file or folder that is on the list for as long as this lives.
pub struct Scratch<T> {
    pub owner: T,
    _entry: Entry,
}

struct Entry(PathBuf);

impl Drop for Entry {
    fn drop(&mut self) {
        paths().retain(|path| *path != self.0);
    }
}

impl<T: AsRef<Path>> Scratch<T> {
    /// `create` makes it, and whatever else comes with it. No signal is acted on in between.
    pub fn new<U>(create: impl FnOnce() -> std::io::Result<(U, T)>) -> std::io::Result<(U, Self)> {
        let mut paths = paths();
        let (other, owner) = create()?;
        paths.push(owner.as_ref().into());
        Ok((other, Self { _entry: Entry(owner.as_ref().into()), owner }))
    }
}

/// Removes them all, and then calls `end`, before which no new one can appear.
pub fn remove_all_and<T>(end: impl FnOnce() -> T) -> T {
    let paths = paths();
    for path in paths.iter() {
        // A compiler may still be adding files to a folder.
        _ = (0..100).find(|_| fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_ok());
    }
    end()
}
