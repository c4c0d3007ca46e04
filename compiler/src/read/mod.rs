//! One reader for each source format.

pub(crate) mod text;
pub(crate) mod alphabet;
pub(crate) mod bin;
pub(crate) mod delaf;
pub(crate) mod folder;
mod inf;
pub(crate) mod norm;
