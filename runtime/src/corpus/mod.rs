//! Takes a corpus through a verb, chunk by chunk, on any number of threads.

mod binary;
mod block;
mod compressed;
pub mod decode;
mod desk;
mod feed;
mod folder;
mod guess;
pub mod header;
pub mod input;
pub mod json;
pub mod offsets;
mod outbox;
pub mod records;
pub mod schedule;
