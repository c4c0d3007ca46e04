//! The progress bar, on standard error.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::input::documents::Input;
use crate::util::meter::{Count, Meter};

/// A run that is shorter than this shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// A bar that follows a meter, and leaves the screen when it is dropped.
pub struct Progress {
    bar: ProgressBar,
    /// `None` only while this is dropped.
    ticker: Option<Ticker>,
}

/// The thread that updates the bar.
struct Ticker {
    /// Nothing is sent: dropping it ends the thread.
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl Progress {
    /// `None` unless standard error is a terminal, and nobody is typing the text on it.
    pub fn start(inputs: &[Input], meter: &Arc<Meter>) -> Option<Self> {
        let typed = inputs.iter().any(|input| matches!(input, Input::Stdin)) && io::stdin().is_terminal();
        if typed || !io::stderr().is_terminal() {
            return None;
        }
        let size = |input: &Input| match input {
            Input::Path(path) => path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
            _ => None,
        };
        // The total is known only if each input is a plain file.
        let total: Option<u64> = inputs.iter().map(size).sum();
        let template = match total {
            Some(_) => "{wide_bar} {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left",
            None => "{spinner} {decimal_bytes}, {decimal_bytes_per_sec}, {msg}",
        };
        let bar = ProgressBar::hidden().with_style(ProgressStyle::with_template(template).ok()?);
        let (stop, stopped) = mpsc::channel();
        let (shown, meter) = (bar.clone(), meter.clone());
        let tick = move || {
            let mut pause = DELAY;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                shown.set_length(total.unwrap_or(0) + meter.total(Count::Reread));
                shown.set_message(format!("documents: {}", meter.total(Count::Documents)));
                shown.set_position(meter.total(Count::Read));
                if pause == DELAY {
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                    pause = TICK;
                }
            }
        };
        let thread = thread::Builder::new().spawn(tick).ok()?;
        Some(Self { bar, ticker: Some(Ticker { stop, thread }) })
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(Ticker { stop, thread }) = self.ticker.take() {
            drop(stop);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

/// Whether standard output is a plain file. What goes into a pipe may well reach the terminal.
pub fn stdout_is_file() -> bool {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.and_then(|handle| std::fs::File::from(handle).metadata()).is_ok_and(|file| file.is_file())
}
