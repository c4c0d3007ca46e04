//! Takes a corpus through an operation, chunk by chunk, on any number of threads.
//!
//! [`schedule`] starts the threads. The [`task_queue`] cuts the [`corpus`] into tasks. An [`executor`] gives each to its
//! [`worker`], which holds the caches and outlives the run in a [`pool`]. A [`chunk`] is read through a [`window`], and
//! gets its boundary state by [`relay`] or from [`speculation`]. Results go through [`reorder`] to [`delivery`]. Those
//! of a pass that is not the last go to [`gather`], and their tokens to a [`spool`].

pub mod chunk;
pub mod corpus;
pub mod delivery;
pub mod executor;
pub mod gather;

pub mod pool;
pub mod relay;
pub mod reorder;
pub mod schedule;
pub mod speculation;
pub mod spool;
pub mod task_queue;
#[cfg(test)]
mod tests;
pub mod window;
pub mod worker;
