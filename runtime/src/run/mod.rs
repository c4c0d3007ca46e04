//! Takes a corpus through an operation, chunk by chunk, on any number of threads.

pub mod chunk;
pub mod executor;
pub mod reorder;
pub mod schedule;
pub mod shelf;
pub mod speculation;
pub mod task_queue;
pub mod worker;
