//! Shows the progress of long work on standard error: one line that is rewritten on a terminal, and in a log a line a minute.

use crate::base::progress::{self, Task};
use crate::files::Destination;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Whether the line is on the screen.
static SHOWN: Mutex<bool> = Mutex::new(false);

/// Takes the line off the screen, and keeps it off while the guard lives.
pub fn erase() -> MutexGuard<'static, bool> {
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut *shown) {
        _ = write!(io::stderr(), "\r\x1b[K");
    }
    shown
}

pub fn start() {
    let is_terminal = io::stderr().is_terminal();
    let period = Duration::from_millis(if is_terminal { 200 } else { 60_000 });
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(period);
            let mut shown = erase();
            if let Some(line) = progress::line(period / 2) {
                _ = write!(io::stderr(), "{line}{}", if is_terminal { "" } else { "\n" });
                *shown = is_terminal;
            }
        }
    });
}

/// The task of a command that writes a row for each frame. Rows on the screen are progress enough.
pub fn streaming(label: &str, out: Option<&Path>, frames: Option<u64>) -> Option<Task> {
    progress::expect(frames);
    (out.is_some_and(|path| !Destination::is_stdout(path)) || !io::stdout().is_terminal()).then(|| Task::begin(label))
}
