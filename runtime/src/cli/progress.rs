//! The progress bar, and the report of `--stats`. Both go to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::corpus::input::Input;
use crate::meter::{Count, Meter, Stage};

/// A run that is shorter than this shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// A bar that follows a meter, and leaves the screen when it is dropped.
pub struct Progress {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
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
                if std::mem::replace(&mut pause, TICK) == DELAY {
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                }
            }
        };
        Some(Self { bar, ticker: Some((stop, thread::Builder::new().spawn(tick).ok()?)) })
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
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

const STAGES: [(Stage, &str); 8] = [
    (Stage::Read, "read"),
    (Stage::Tokenize, "tokenize"),
    (Stage::Preprocess, "preprocess"),
    (Stage::LookUp, "look up"),
    (Stage::Search, "search"),
    (Stage::Format, "format"),
    (Stage::Write, "write"),
    (Stage::Wait, "wait"),
];

pub fn print_stats(meter: &Meter, elapsed: Duration) {
    let all = STAGES.iter().map(|&(stage, _)| meter.seconds(stage)).sum::<f64>().max(f64::MIN_POSITIVE);
    let mut report = String::new();
    for (stage, name) in STAGES {
        let seconds = meter.seconds(stage);
        report += &format!("{name:<10} {seconds:>12.3} s {:>5.1}%\n", 100.0 * seconds / all);
    }
    for (count, name) in [(Count::Documents, "documents"), (Count::Text, "bytes"), (Count::Tokens, "tokens")] {
        report += &format!("{name:<10} {:>12}\n", meter.total(count));
    }
    let seconds = elapsed.as_secs_f64();
    let speed = meter.total(Count::Text) as f64 / 1e6 / seconds;
    report += &format!("{:<10} {seconds:>12.3} s\n{:<10} {speed:>12.1} MB/s\n", "elapsed", "speed");
    let _ = io::stderr().write_all(report.as_bytes());
}
