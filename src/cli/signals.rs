//! Stops promptly on Ctrl-C or `kill`, and leaves no partial file.

use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::progress;
use crate::base::Cancellation;
use crate::base::output::{self, STOP_SIGNAL};

/// After Ctrl-C, the process ends within this time, even if its work has not stopped.
const GRACE: Duration = Duration::from_secs(10);

static ON_INTERRUPT: Mutex<Option<Cancellation>> = Mutex::new(None);

/// Lets Ctrl-C cancel `work` through `stop`. The process then still ends by that signal, but only once the
/// command has printed what it has.
pub(super) fn cancelling<T>(stop: &Cancellation, work: impl FnOnce() -> T) -> T {
    let set = |stop| drop(ON_INTERRUPT.lock().map(|mut it| *it = stop));
    set(Some(stop.clone()));
    let outcome = work();
    set(None);
    outcome
}

/// Installs the signal handlers, and starts a thread that ends the process when one has fired. If
/// that fails, a signal still stops the process, and no output file is left half written.
pub(super) fn watch() {
    let watcher = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(Duration::from_millis(10));
            // Work that has a result to show gets a moment to do so.
            let stop = ON_INTERRUPT.lock().ok().and_then(|it| it.clone());
            if let Some(stop) =
                stop.filter(|_| STOP_SIGNAL.load(Ordering::SeqCst) == libc::SIGINT as usize)
            {
                stop.cancel();
                std::thread::sleep(GRACE);
            }
            obey();
        }
    });
    if watcher.is_ok() {
        catch();
    }
}

#[cfg(unix)]
fn catch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::flag;
    use std::sync::Arc;

    // A shell shields a background job from SIGINT by ignoring it, and `nohup` does so for SIGHUP.
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        if !is_ignored(signal) {
            let _ = flag::register_usize(signal, Arc::clone(&STOP_SIGNAL), signal as usize);
        }
    }
    // SIGXFSZ would kill the process when a file passes the size limit (`ulimit -f`). With the
    // signal caught, the write fails with an ordinary error instead.
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// This takes Ctrl-C and Ctrl-Break from the console, since the C runtime's imitation of signals
/// crashes under Wine. Windows calls no handler in a process that was started with Ctrl-C turned off.
#[cfg(windows)]
fn catch() {
    let _ = ctrlc::set_handler(|| STOP_SIGNAL.store(libc::SIGINT as usize, Ordering::SeqCst));
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`. With no new action, the call changes nothing, and
    // only fills in `current`. The standard library and signal-hook have no way to ask this.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends the process if a stop signal has arrived. It dies by that signal rather than exiting, so
/// that a shell loop that runs yardnet stops too.
pub(super) fn obey() {
    if let signal @ 1.. = STOP_SIGNAL.load(Ordering::SeqCst) as i32 {
        progress::erase_bar();
        let _no_more_files = output::abandon();
        #[cfg(feature = "distributed")]
        crate::distributed::abandon("was interrupted", None);
        die_by(signal);
    }
}

#[cfg(unix)]
fn die_by(signal: i32) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

#[cfg(windows)]
fn die_by(_signal: i32) -> ! {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed())
}
