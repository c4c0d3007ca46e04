//! One reader for each source format.

pub(crate) mod alphabet;
pub(crate) mod bin;
pub(crate) mod boxes;
pub(crate) mod cfg;
pub(crate) mod csc;
pub(crate) mod delaf;
pub(crate) mod folder;
pub(crate) mod fst2;
pub(crate) mod grf;
pub(crate) mod mask;
pub(crate) mod norm;
pub(crate) mod output;
pub(crate) mod pattern;
pub(crate) mod rcg;
pub(crate) mod rules;
pub(crate) mod sdic;
mod syntax;
pub(crate) mod table;
pub(crate) mod tag;
pub(crate) mod text;
