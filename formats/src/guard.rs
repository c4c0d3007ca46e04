//! The last defence against a file that was altered and given valid checksums.
//!
//! Opening checks what is cheap to check. Walking a whole `fst`, or every record, would cost more than most runs, so
//! what is wrong in there shows as a failed bounds check when it is read. This module turns that into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::Error;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// What [`give_up`] unwinds with.
struct Limit(&'static str);

/// Makes the nearest [`contain`] return [`Error::Limit`]. It serves deep in a search that has no other way to fail.
#[cold]
pub(crate) fn give_up(cause: &'static str) -> ! {
    panic::resume_unwind(Box::new(Limit(cause)))
}

/// Runs `work`, and returns [`Error::Inconsistent`] if it panics. The caller must then drop what `work` was changing.
///
/// The first call wraps the panic hook of the process, so that it says nothing of these panics unless `GRAMMARC_DEBUG`
/// is set. All other panics reach it as before.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    static HOOK: Once = Once::new();
    // The hook cannot be changed while a panic unwinds.
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !GUARDED.get() || std::env::var_os("GRAMMARC_DEBUG").is_some() {
                    previous(info);
                }
            }));
        });
    }
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.map_err(|payload| payload.downcast_ref().map_or(Error::Inconsistent, |&Limit(cause)| Error::Limit(cause)))
}
