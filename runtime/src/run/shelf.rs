//! Keeps the tokens of a first pass for the second, so that a document of moderate size is prepared only once.
//!
//! Token types belong to their worker, so a chunk is found only if the same thread takes it both times.

use rustc_hash::FxHashMap;

use crate::lexicon::text_dictionary::CensusId;
use crate::prepare::Window;
use crate::prepare::boundary::Boundary;
use crate::text::Text;

/// The most memory that a lone thread's shelf takes, in bytes. With more threads a chunk is found less often, and all
/// shelves together take less.
const BUDGET: usize = 48 << 20;

/// The start of a window in its document, the length of its chunk, and its own.
type Extent = (u64, usize, usize);

pub struct Shelf {
    /// The text dictionary of the document at hand.
    census: Option<CensusId>,
    /// Each text between its two boundary states.
    texts: FxHashMap<Extent, (Boundary, Text, Boundary)>,
    weight: usize,
    budget: usize,
}

impl Shelf {
    pub fn new(threads: usize) -> Self {
        Self { census: None, texts: FxHashMap::default(), weight: 0, budget: BUDGET / threads / threads }
    }
    pub fn put(&mut self, census: CensusId, window: &Window, seams: (&Boundary, &Boundary), text: &Text) {
        if self.census != Some(census) {
            (self.census, self.weight) = (Some(census), 0);
            self.texts.clear();
        }
        self.weight += size_of_val(&text.types[..]) + size_of_val(&text.spans[..]) + 256;
        if let Some(start) = window.start.filter(|_| self.weight <= self.budget) {
            self.texts.insert((start, window.own, window.text.len()), (seams.0.clone(), text.clone(), seams.1.clone()));
        }
    }

    /// The text of `window` and the boundary state after it, if the first pass had the same `entry`.
    pub fn take(&mut self, census: CensusId, window: &Window, entry: &Boundary) -> Option<(Text, Boundary)> {
        let extent = (window.start?, window.own, window.text.len());
        let (kept, text, exit) = self.texts.remove(&extent).filter(|_| self.census == Some(census))?;
        kept.prepares_as(entry).then_some((text, exit))
    }
}
