//! Small tools that know nothing of grammars.

pub mod bits;
pub mod escape;
pub mod id;
pub mod interner;
pub mod meter;
pub mod sync;
