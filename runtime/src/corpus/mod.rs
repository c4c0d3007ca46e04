//! Takes a corpus through a verb, chunk by chunk, on any number of threads.

pub mod decode;
pub mod input;
pub mod offsets;
pub mod schedule;
