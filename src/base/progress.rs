//! How far the long piece of work in hand has come. The library only counts, and the command line shows it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

static TASK: Mutex<Option<(String, Instant)>> = Mutex::new(None);
static DONE: AtomicU64 = AtomicU64::new(0);
/// Zero while it is not known.
static TOTAL: AtomicU64 = AtomicU64::new(0);

fn set_task(task: Option<(String, Instant)>) {
    if let Ok(mut current) = TASK.lock() {
        *current = task;
    }
}

/// A piece of work that is counted in frames. It is on show until it is dropped, or the next one begins.
#[must_use]
pub struct Task;

impl Task {
    pub fn begin(label: impl Into<String>) -> Self {
        DONE.store(0, Relaxed);
        set_task(Some((label.into(), Instant::now())));
        Self
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        set_task(None);
    }
}

pub fn advance(frames: u64) {
    DONE.fetch_add(frames, Relaxed);
}

/// Sets the frames that the task has, or will probably have.
pub fn expect(frames: Option<u64>) {
    TOTAL.store(frames.unwrap_or(0), Relaxed);
}

fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..100 => format!("{seconds} s"),
        seconds @ ..6000 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}

fn describe(label: &str, seconds: f64, done: u64, total: u64) -> String {
    match (done, total) {
        (0, _) => format!("{label}: {} so far", clock(seconds)),
        (_, 0) => format!("{label}: {done} frames in {}", clock(seconds)),
        _ => {
            let left = seconds * total.saturating_sub(done) as f64 / done as f64;
            format!("{label}: {done} of {} frames, about {} left", total.max(done), clock(left))
        }
    }
}

/// One line about the task, if there is one that has run for `least`.
pub fn line(least: Duration) -> Option<String> {
    let (label, started) = TASK.lock().ok()?.clone().filter(|(_, started)| started.elapsed() >= least)?;
    Some(describe(&label, started.elapsed().as_secs_f64(), DONE.load(Relaxed), TOTAL.load(Relaxed)))
}

#[cfg(test)]
mod tests {
    use super::describe;

    #[test]
    fn the_time_left_follows_from_the_pace_so_far() {
        assert_eq!(describe("5 dB", 60.0, 100, 400), "5 dB: 100 of 400 frames, about 3 min left");
        assert_eq!(describe("sim", 7200.0, 5, 0), "sim: 5 frames in 2.0 h");
        assert_eq!(describe("sim", 2.2, 0, 9), "sim: 2 s so far");
    }
}
