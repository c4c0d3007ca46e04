//! Takes a corpus through a verb, chunk by chunk, on any number of threads.

mod block;
mod compressed;
pub mod decode;
mod desk;
mod feed;
mod guess;
pub mod input;
pub mod offsets;
mod outbox;
pub mod records;
pub mod schedule;
