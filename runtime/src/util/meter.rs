//! Where a run's time goes, and how far it has come.
//!
//! Stages call [`enter`] and [`count`] a few times for each chunk. Both do nothing on a thread that no meter watches.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[derive(Clone, Copy, Debug)]
pub enum Stage {
    Read,
    Tokenize,
    Preprocess,
    LookUp,
    Search,
    Format,
    Write,
    Wait,
}

#[derive(Clone, Copy, Debug)]
pub enum Count {
    /// Bytes taken from files and streams, before decompression.
    Read,
    /// Bytes of a spool, which a later pass adds to what must be read.
    Reread,
    Documents,
    /// Bytes of text, as UTF-8.
    Text,
    Tokens,
}

/// Sums over all threads.
#[derive(Debug, Default)]
pub struct Meter {
    nanoseconds: [AtomicU64; Stage::Wait as usize + 1],
    counts: [AtomicU64; Count::Tokens as usize + 1],
}

struct Watch {
    meter: Arc<Meter>,
    stage: Stage,
    since: Instant,
}

thread_local! {
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

#[cfg(feature = "cli")]
impl Meter {
    pub fn seconds(&self, stage: Stage) -> f64 {
        self.nanoseconds[stage as usize].load(Relaxed) as f64 / 1e9
    }

    pub fn total(&self, count: Count) -> u64 {
        self.counts[count as usize].load(Relaxed)
    }
}

/// Runs `work`, with what this thread does in it reported to `meter`.
pub fn watch(meter: Option<&Arc<Meter>>, work: impl FnOnce()) {
    WATCH.set(meter.map(|meter| Watch { meter: meter.clone(), stage: Stage::Wait, since: Instant::now() }));
    work();
    enter(Stage::Wait);
    WATCH.set(None);
}

/// From now on, this thread's time goes to `stage`.
pub fn enter(stage: Stage) {
    WATCH.with_borrow_mut(|watch| {
        if let Some(watch) = watch {
            let now = Instant::now();
            watch.meter.nanoseconds[watch.stage as usize].fetch_add((now - watch.since).as_nanos() as u64, Relaxed);
            (watch.stage, watch.since) = (stage, now);
        }
    });
}

pub fn count(count: Count, amount: u64) {
    WATCH.with_borrow(|watch| {
        if let Some(watch) = watch {
            watch.meter.counts[count as usize].fetch_add(amount, Relaxed);
        }
    });
}
