//! What Ctrl-C and its kin do. A sweep ends early and keeps its points. Any other command removes its drafts and dies.

use crate::base::cancel;
use crate::base::progress::BAR;
use crate::files::scratch;
use anyhow::Result;
use indicatif::ProgressBar;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, mpsc};
use std::time::Duration;

#[cfg(unix)]
const SIGNALS: [c_int; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [SIGINT, SIGTERM];
const POLL: Duration = Duration::from_millis(10);

/// The last signal, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static IS_SWEEP: AtomicBool = AtomicBool::new(false);

/// Whether the parent wants this signal ignored, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}

fn catch(signal: c_int) -> Result<()> {
    Ok(flag::register_usize(signal, CAUGHT.clone(), signal as usize).map(drop)?)
}

/// Acts on a signal, if one has come.
pub fn obey() {
    match CAUGHT.load(Relaxed) {
        0 => {}
        _ if IS_SWEEP.load(Relaxed) => cancel::EVERYTHING.store(true, Relaxed),
        signal => {
            // A write to a full pipe can hold the line's lock for ever, and the signal must not wait for it.
            let (cleared, wait) = mpsc::channel();
            std::thread::spawn(move || cleared.send(BAR.get().map(ProgressBar::finish_and_clear)));
            _ = wait.recv_timeout(POLL);
            _ = scratch::remove_all_and(|| low_level::emulate_default_handler(signal as c_int));
        }
    }
}

pub fn start() -> Result<()> {
    SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)).try_for_each(catch)?;
    _ = scratch::SIGNAL_CHECK.set(obey);
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(POLL);
            obey();
        }
    });
    Ok(())
}

/// From now on a signal only asks the work to stop. A script may also send Ctrl-C to a sweep in the background, for
/// which the shell would have it ignored.
pub fn begin_sweep() -> Result<()> {
    IS_SWEEP.store(true, Relaxed);
    catch(SIGINT)
}
