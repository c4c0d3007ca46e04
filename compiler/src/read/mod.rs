//! One reader for each source format.

pub(crate) mod text;
