//! The signals that ask the program to end: Ctrl+C, `kill`, and a terminal that closes.
//!
//! They end it at once, as usual, except where that would lose work or leave a file behind.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use numpic_base::cancel::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Handlers {
    /// Whether a signal ends the program at once.
    is_fatal: Arc<AtomicBool>,
    /// The number of the latest signal that did not, or 0.
    received: Arc<AtomicUsize>,
    has_received: Arc<AtomicBool>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let (received, has_received) = Default::default();
    let handlers = Handlers { is_fatal: Arc::new(true.into()), received, has_received };
    for signal in signals() {
        flag::register_conditional_default(signal, handlers.is_fatal.clone()).ok();
        flag::register_usize(signal, handlers.received.clone(), signal as usize).ok();
        flag::register(signal, handlers.has_received.clone()).ok();
    }
    handlers
});

/// A signal that the caller has told the program to ignore, as `nohup` does, stays ignored.
#[cfg(unix)]
fn signals() -> Vec<c_int> {
    let is_ignored = |signal: c_int| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
        unsafe {
            let mut current: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut current) == 0
                && current.sa_sigaction == libc::SIG_IGN
        }
    };
    [SIGINT, SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)).collect()
}

#[cfg(not(unix))]
fn signals() -> Vec<c_int> {
    vec![SIGINT, SIGTERM]
}

/// Does some short work that must not be left half done. A signal takes effect after it.
pub fn postponed<T>(work: impl FnOnce() -> T) -> T {
    let was_fatal = HANDLERS.is_fatal.swap(false, Ordering::SeqCst);
    let result = work();
    if was_fatal {
        HANDLERS.is_fatal.store(true, Ordering::SeqCst);
        if let signal @ 1.. = HANDLERS.received.load(Ordering::SeqCst) {
            low_level::emulate_default_handler(signal as c_int).ok();
        }
    }
    result
}

/// From now on a signal only sets the flag that is returned, and the caller ends the program.
///
/// Some work can't be cancelled, such as an assertion in an XSD. So a later signal is fatal again.
/// One that follows at once is not, since `timeout` sends each signal twice.
pub fn as_cancel() -> Cancel {
    const PAUSE: Duration = Duration::from_millis(250);
    HANDLERS.is_fatal.store(false, Ordering::SeqCst);
    let make_fatal_again = || {
        while !HANDLERS.has_received.load(Ordering::SeqCst) {
            std::thread::sleep(PAUSE);
        }
        std::thread::sleep(PAUSE);
        HANDLERS.received.store(0, Ordering::SeqCst);
        HANDLERS.is_fatal.store(true, Ordering::SeqCst);
    };
    std::thread::Builder::new().spawn(make_fatal_again).ok();
    Cancel::from(HANDLERS.has_received.clone())
}

/// From now on a signal first calls `clean_up`, whose result lives until the program has ended.
#[cfg(unix)]
pub fn before_ending<T: 'static>(clean_up: fn() -> T) -> std::io::Result<()> {
    let mut received = signal_hook::iterator::Signals::new(signals())?;
    let wait = move || {
        if let Some(signal) = received.forever().next() {
            let _kept = clean_up();
            low_level::emulate_default_handler(signal).ok();
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    /// The test starts itself again, to have a process that may be ended.
    #[test]
    fn a_signal_ends_the_program_after_the_work_that_postpones_it() {
        const MARK: &str = "NUMPIC_TEST_MARK";
        if let Some(path) = std::env::var_os(MARK) {
            return super::postponed(|| {
                super::low_level::raise(super::SIGTERM).unwrap();
                std::fs::write(path, "done").unwrap();
            });
        }
        let folder = tempfile::tempdir().unwrap();
        let (mut child, mark) =
            (Command::new(std::env::current_exe().unwrap()), folder.path().join("a"));
        let ended = child.arg("a_signal_ends_the_program").env(MARK, &mark).output().unwrap();
        assert_eq!(ended.status.signal(), Some(super::SIGTERM));
        assert_eq!(std::fs::read_to_string(mark).unwrap(), "done");
    }
}
