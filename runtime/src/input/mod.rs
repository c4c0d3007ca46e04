//! From files, folders and streams to documents in UTF-8.
//!
//! [`documents`] opens each input in turn, with the help of [`folder`]. [`decode`] reads one in chunks, through
//! [`compressed`] if need be. [`binary`] refuses what is no text, and [`records`] makes a document of each line of
//! JSON Lines. All but the text of a document is in its [`header`].

pub mod binary;
pub mod compressed;
pub mod decode;
pub mod documents;
pub mod doubt;
pub mod folder;
pub mod header;
pub mod json;
pub mod records;
