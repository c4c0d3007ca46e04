//! Guesses the boundary state of a chunk from the last few words before it.

use super::chunk::{Chunk, MAX_LEAD};
use super::window::MARGIN;
use super::worker::{Scan, Worker};
use crate::ops::Operation;
use crate::prepare::boundary::Boundary;

/// What a wrong guess adds to a guesser's debt; a right one pays back 1.
const PENALTY: u32 = 32;

pub struct Guesser {
    /// How many bytes before a chunk are read. Long matches and wide contexts need more.
    lead: usize,
    debt: u32,
}

impl Default for Guesser {
    fn default() -> Self {
        Self { lead: 256, debt: 0 }
    }
}

impl Guesser {
    /// Scans the words before `chunk` as if nothing reached into them. By their end, that has mostly ceased to matter.
    pub fn guess<'m, V: Operation<'m>>(
        &self,
        chunk: &Chunk,
        scan: Scan,
        worker: &mut Worker<'m, V>,
        buffer: &mut String,
    ) -> Option<Boundary> {
        let scale = chunk.document.scale;
        let lead = scale * self.lead;
        [lead, 4 * lead, 32 * scale * MARGIN].into_iter().find_map(|margin| {
            let window = chunk.lead_in(lead, margin, buffer).ok()?;
            worker.scan(window, &Boundary::default(), Scan { seeks_misread: false, ..scan }).ok()
        })
    }

    /// Takes note of whether a guess was `right`, and returns that.
    pub fn learn(&mut self, right: bool) -> bool {
        self.debt = if right { self.debt.saturating_sub(1) } else { self.debt + PENALTY };
        if self.debt > PENALTY {
            *self = Self { lead: MAX_LEAD.min(4 * self.lead), debt: 0 };
        }
        right
    }
}
