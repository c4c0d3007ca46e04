//! Turns a panic into an internal error, at the edge of a piece of work.
//!
//! A panic is a fault of this project. Catching it lets the other documents of a run be processed, keeps other threads
//! from waiting for ever, and spares the program that embeds a library.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::Error;

thread_local! {
    /// Whether the thread is inside [`contain`].
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    /// The place in the code of the panic that is unwinding, if [`install_hook`] was called.
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Makes the nearest [`contain`] return `error`. It serves the functions whose signatures have no room for one.
#[cold]
pub(crate) fn unwind_with(error: Error) -> ! {
    panic::resume_unwind(Box::new(error))
}

/// Runs `work`, and returns [`Error::Internal`] if it panics. The caller must then drop what `work` was changing.
///
/// The panic hook of the process sees the panic first, as it sees any other.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.map_err(|payload| match payload.downcast::<Error>() {
        Ok(error) => *error,
        Err(other) => describe(&*other),
    })
}

#[cold]
fn describe(payload: &(dyn Any + Send)) -> Error {
    let literal = payload.downcast_ref::<&str>().copied();
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = literal.or(formatted).unwrap_or("a panic with no message");
    Error::Internal(match PLACE.take() {
        Some(place) => format!("{message}, at {place}"),
        None => message.to_owned(),
    })
}

/// Makes [`contain`] tell the place of a panic, which is then reported once, as an error.
///
/// The hook belongs to the whole process, so only the `main` of a program may call this, and never a library. With
/// `GRAMMARC_DEBUG` set, the previous hook runs too, and can print a backtrace.
pub fn install_hook() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        PLACE.set(info.location().map(ToString::to_string));
        if !GUARDED.get() || std::env::var_os("GRAMMARC_DEBUG").is_some() {
            previous(info);
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_internal_error_with_its_message_and_with_the_hook_its_place() {
        let report = |number: u32| contain(|| assert!(number == 0, "number {number}")).unwrap_err().to_string();
        assert_eq!(report(1), "internal error: number 1; please report it");
        install_hook();
        assert!(report(2).starts_with(&format!("internal error: number 2, at {}:", file!())));
    }
}
