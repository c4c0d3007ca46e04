//! From files, folders and streams to documents in UTF-8.

pub mod binary;
pub mod compressed;
pub mod decode;
pub mod documents;
pub mod folder;
pub mod header;
pub mod json;
pub mod records;
