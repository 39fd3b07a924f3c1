//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Once};

use super::status::Status;

static IS_PENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C ends an entry, not the program.
pub fn catch() {
    static ONCE: Once = Once::new();
    // If the handler cannot be installed, Ctrl-C still ends the program.
    ONCE.call_once(install_handler);
}

/// The signal's handler itself sets the flag, so it is set before any later key is read.
#[cfg(unix)]
fn install_handler() {
    use signal_hook::consts::SIGINT;
    use signal_hook::flag;

    let status = Status::Interrupted as i32;
    let _ = flag::register_conditional_shutdown(SIGINT, status, IS_FATAL.clone());
    let _ = flag::register(SIGINT, IS_PENDING.clone());
}

/// This one is the console's. The C library's is removed each time it runs, so a quick second Ctrl-C would be fatal.
#[cfg(windows)]
fn install_handler() {
    let _ = ctrlc::set_handler(|| {
        if IS_FATAL.load(SeqCst) {
            std::process::exit(Status::Interrupted as i32);
        }
        IS_PENDING.store(true, SeqCst);
    });
}

/// While a pipe is silent there is no entry to end, so Ctrl-C ends the program.
pub fn fatal_during<T>(read: impl FnOnce() -> T) -> T {
    IS_FATAL.store(true, SeqCst);
    let result = read();
    IS_FATAL.store(false, SeqCst);
    result
}

/// Whether there has been a Ctrl-C that nothing has acted on.
pub fn is_pending() -> bool {
    IS_PENDING.load(SeqCst)
}

/// The same, for the one who acts on it.
pub fn take() -> bool {
    IS_PENDING.swap(false, SeqCst)
}
