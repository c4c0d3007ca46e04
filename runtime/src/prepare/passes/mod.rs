//! The passes over a document, for work in which one place depends on all the others.
//!
//! In a pass, each chunk is read with the same [`facts`], and yields [`findings`]. Those of all chunks are merged, in
//! order, and the [`plan`] makes of them the facts for the next pass. The last pass gives the results. No step needs the
//! whole text at once. A short document is one chunk, and goes through the same passes without leaving its worker.

pub mod cascade;
pub mod facts;
pub mod findings;
pub mod graph_outputs;
pub mod plan;
pub mod progress;
