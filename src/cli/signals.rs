//! Stops promptly on Ctrl-C or `kill`, and leaves no partial file.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use signal_hook::consts::{self, SIGINT, SIGTERM};
use signal_hook::flag;

use super::progress;
use crate::base::output::{self, STOP_SIGNAL};

#[cfg(unix)]
const STOPPING: [i32; 3] = [SIGINT, SIGTERM, consts::SIGHUP];
#[cfg(windows)]
const STOPPING: [i32; 3] = [SIGINT, SIGTERM, consts::SIGBREAK];

/// Where a handler cannot be set, the signal still stops the process, and no target is half written.
pub(super) fn watch() {
    let watcher = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(Duration::from_millis(10));
            obey();
        }
    });
    if watcher.is_err() {
        return;
    }
    // A shell shields a background job from SIGINT by ignoring it, and `nohup` does so for SIGHUP.
    for signal in STOPPING.into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = flag::register_usize(signal, Arc::clone(&STOP_SIGNAL), signal as usize);
    }
    // Caught and ignored, this turns a file-size limit into an ordinary write error.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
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

/// Windows calls no handler in a process that was started with Ctrl-C turned off.
#[cfg(windows)]
fn is_ignored(_signal: i32) -> bool {
    false
}

/// Ends the process if a signal has asked for that. It dies by the signal, so that a shell's loop
/// stops with it.
pub(super) fn obey() {
    if let signal @ 1.. = STOP_SIGNAL.load(Ordering::SeqCst) as i32 {
        progress::erase_bar();
        let _no_more_files = output::abandon();
        #[cfg(feature = "distributed")]
        crate::distributed::abandon("was interrupted", None);
        if cfg!(windows) {
            // The C runtime's own handler would exit with 3, which here means a resource limit.
            const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
            std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    }
}
