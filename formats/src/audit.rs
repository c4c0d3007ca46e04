//! Tells a damaged image from a fault of ours, once work on it has panicked.
//!
//! Opening an image checks its checksums, and every number in its arrays that is cheap to check. The `fst` crate trusts
//! the automata that it is given, so one that was altered under new checksums shows as a panic there. Each has a
//! checksum of its own, which would slow every run down, and so is read only after such a panic.

use crate::Error;
use crate::boxes::Boxes;
use crate::container::{SectionId, SectionKind};
use crate::guard::contain;
use crate::image::Image;

/// Whether some automaton of `image` cannot be read, or is not the one that was written.
pub fn is_damaged(image: &Image) -> bool {
    contain(|| all_intact(image)).is_ok_and(|intact| !matches!(intact, Ok(true)))
}

fn all_intact(image: &Image) -> Result<bool, Error> {
    let container = image.container();
    let mut intact = true;
    for (rank, entry) in (0..).zip(container.table()) {
        let id = SectionId(rank);
        if entry.kind == SectionKind::Network as u64 {
            intact &= image.network(id)?.is_intact();
        } else if entry.kind == SectionKind::Boxes as u64 {
            intact &= Boxes::new(container.section(id, SectionKind::Boxes)?)?.network.is_intact();
        } else if entry.kind == SectionKind::Lexicon as u64 {
            intact &= image.lexicon(id)?.is_intact();
        }
    }
    Ok(intact)
}
