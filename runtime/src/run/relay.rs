//! Hands the boundary state from each chunk to the next.
//!
//! A chunk that has a prediction need not wait for its thread: whichever thread learns its entry checks the guess, and
//! hands the next entry on.

use std::time::{Duration, Instant};

use super::chunk::{Chunk, Entry, Prediction};

/// Another thread is mostly about to set an entry, and waking from a sleep takes longer than that.
const SPIN: Duration = Duration::from_micros(500);

impl Chunk {
    /// `None` if the chunk before failed.
    pub fn wait_for_entry(&self) -> Option<&Entry> {
        if self.entry.get().is_none() {
            let start = Instant::now();
            while self.entry.get().is_none() && start.elapsed() < SPIN {
                std::thread::yield_now();
            }
        }
        self.entry.wait().as_ref()
    }

    pub fn predict(&self, prediction: Prediction) {
        let _ = self.prediction.set(prediction);
        self.relay();
    }

    /// The entry of the next chunk, if `entry` bears out the prediction of this one.
    pub fn confirm(&self, entry: &Entry) -> Option<Entry> {
        let prediction = self.prediction.get()?;
        let is_right = entry.taken == 0 && prediction.guess == entry.boundary;
        is_right.then(|| Entry {
            boundary: prediction.exit.clone(),
            totals: entry.totals + prediction.counted,
            taken: 0,
        })
    }

    /// Hands entries on from this chunk, for as long as they are known and bear out predictions.
    pub fn relay(&self) {
        let mut chunk = self;
        while let Some(Some(entry)) = chunk.entry.get()
            && let Some(next_entry) = chunk.confirm(entry)
            && let Ok(Some(next)) = chunk.next()
            && next.entry.set(Some(next_entry)).is_ok()
        {
            chunk = next;
        }
    }

    /// Gives the next chunk its entry.
    pub fn hand_on(&self, entry: Entry) {
        if let Ok(Some(next)) = self.next() {
            let _ = next.entry.set(Some(entry));
            next.relay();
        }
    }

    /// Tells whoever still waits for this chunk that it failed.
    pub fn release(&self) {
        if let Ok(Some(next)) = self.next() {
            let _ = next.entry.set(None);
        }
    }
}
