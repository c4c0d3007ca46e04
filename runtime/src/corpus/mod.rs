//! Takes a corpus through a verb, chunk by chunk, on any number of threads.

mod compressed;
pub mod decode;
pub mod input;
pub mod offsets;
mod outbox;
pub mod schedule;
