//! Guesses the boundary state of a block from the last few words before it.

use super::chunk::{Block, MARGIN, MAX_LEAD};
use super::worker::Worker;
use crate::lexicon::marker::Survey;
use crate::ops::Operation;
use crate::prepare::Window;
use crate::prepare::boundary::Boundary;

/// What a wrong guess adds to a guesser's debt; a right one pays back 1.
const PENALTY: u32 = 32;

pub struct Guesser {
    /// How many bytes before a block are read. Long matches and wide contexts need more.
    lead: usize,
    debt: u32,
}

impl Default for Guesser {
    fn default() -> Self {
        Self { lead: 256, debt: 0 }
    }
}

impl Guesser {
    pub fn guess<'m, V: Operation<'m>>(
        &self,
        block: &Block,
        survey: Survey,
        worker: &mut Worker<'m, V>,
        window: &mut String,
    ) -> Option<Boundary> {
        let before = block.before.as_deref()?;
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(self.lead))..];
        [self.lead, 4 * self.lead, 32 * MARGIN].into_iter().find_map(|margin| {
            if block.is_tokens() {
                return worker.scan_stored(&block.lead_in(self.lead / 2, margin)?, &Boundary::default(), window).ok();
            }
            before.clone_into(window);
            let ends_document = block.copy(margin, window).ok()?;
            let window = Window { text: window, start: None, own: before.len(), ends_document, last: false, survey };
            worker.scan(&window, &Boundary::default()).ok()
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
