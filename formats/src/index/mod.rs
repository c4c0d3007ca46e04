//! A corpus as tokens with readings: a series of segments, each with a table of units and the pieces that use it.
//!
//! A piece is a chunk of one document. Its source is kept as the little by which it differs from its tokens.

pub mod bytes;
mod reader;
pub mod source;
pub mod tokens;
mod unit;
mod writer;

use bincode::{Decode, Encode};
use encoding_rs::Encoding;

pub use self::reader::{Piece, Segment};
pub use self::unit::{Unit, UnitKind};
pub use self::writer::{Draft, Writer};

#[derive(Encode, Decode)]
pub struct Metadata {
    /// The name and the fingerprint of the language that prepared the corpus.
    pub language: String,
    pub fingerprint: u64,
}

/// Where a piece stands in its document.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// Where its source starts in the file.
    pub byte: u64,
    pub char: u64,
    /// The length of its source as UTF-8.
    pub len: u32,
    pub encoding: &'static Encoding,
    /// Whether the encoding was guessed in this piece.
    pub guessed: bool,
    /// Whether the document has no token before it but a space.
    pub at_start: bool,
}
