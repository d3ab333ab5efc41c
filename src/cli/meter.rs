//! Shows the progress of long work on standard error: one line that is rewritten on a terminal, and in a log a line a minute.

use crate::base::progress::{self, BAR, Task};
use crate::files::Destination;
use anyhow::Result;
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

const REDRAWS_PER_SECOND: u8 = 5;
const LOG_PERIOD: Duration = Duration::from_secs(60);

fn describe(state: &ProgressState) -> String {
    let (done, elapsed) = (state.pos(), HumanDuration(state.elapsed()));
    match state.len() {
        _ if done == 0 => format!("{elapsed} so far"),
        None => format!("{done} frames in {elapsed}"),
        Some(total) => format!("{done} of {} frames, about {} left", total.max(done), HumanDuration(state.eta())),
    }
}

pub fn start() -> Result<()> {
    let count = |state: &ProgressState, line: &mut dyn std::fmt::Write| _ = line.write_str(&describe(state));
    let style = ProgressStyle::with_template("{prefix}: {count}")?.with_key("count", count);
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND));
    let bar = BAR.get_or_init(|| bar.with_style(style));
    bar.finish_and_clear();
    let period = if bar.is_hidden() { LOG_PERIOD } else { Duration::from_secs(1) / REDRAWS_PER_SECOND.into() };
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(period);
            // An update also redraws the line, unless that is hidden.
            let mut count = String::new();
            bar.update(|state| count = describe(state));
            if bar.is_hidden() && !bar.is_finished() && bar.elapsed() >= period / 2 {
                _ = writeln!(io::stderr(), "{}: {count}", bar.prefix());
            }
        }
    });
    Ok(())
}

/// Keeps the line off the screen while `print` runs.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The task of a command that writes a row for each frame. Rows on the screen are progress enough.
pub fn streaming(label: &str, out: Option<&Path>, frames: Option<u64>) -> Option<Task> {
    progress::expect(frames);
    (out.is_some_and(|path| !Destination::is_stdout(path)) || !io::stdout().is_terminal()).then(|| Task::begin(label))
}
