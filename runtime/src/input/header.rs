//! What is known of a document before its text is read.

use std::sync::Arc;

use super::json::Frame;
use crate::message::Message;

/// Comes before the first chunk of a document.
#[derive(Clone)]
pub struct Header {
    pub kind: DocumentKind,
    /// For a line of JSON Lines, if [`crate::options::RecordLayout::keeps_frames`] asks for it.
    pub frame: Option<Arc<Frame>>,
    pub remarks: Vec<Remark>,
}

impl Header {
    pub fn new(kind: DocumentKind) -> Self {
        Self { kind, frame: None, remarks: Vec::new() }
    }
}

/// Where a document comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DocumentKind {
    /// A whole file or stream.
    File,
    /// A line of JSON Lines.
    Record { has_id: bool },
    /// An index.
    Stored,
    /// A string of the caller's.
    Given,
}

/// A warning of a kind that may apply to millions of documents, and so is not shown for each.
#[derive(Clone, Debug)]
pub struct Remark {
    pub topic: Topic,
    /// With the name of the file.
    pub message: Message,
}

/// The kinds of [`Remark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    WorkFiles,
    MarkPrevails,
    LooksLikeUtf8,
    LooksLikeRecords,
    ColourCodes,
    NoText,
    LoneSurrogate,
    InvalidBytes,
}

impl Topic {
    /// A remark of this kind on `place`, which is a file or a line of one.
    pub fn at(self, place: impl std::fmt::Display, message: impl Into<Message>) -> Remark {
        Remark { topic: self, message: message.into().within(place) }
    }

    /// Names all the documents that have such a remark.
    pub fn summary(self) -> &'static str {
        match self {
            Self::WorkFiles => "texts whose work files are skipped",
            Self::MarkPrevails => "files whose byte-order mark prevails",
            Self::LooksLikeUtf8 => "files that look like UTF-8",
            Self::LooksLikeRecords => "files that look like JSON Lines",
            Self::ColourCodes => "documents with colour codes",
            Self::NoText => "lines with no text",
            Self::LoneSurrogate => "lines with a lone surrogate",
            Self::InvalidBytes => "lines with invalid bytes",
        }
    }
}

/// The remark on a text that has the colour codes of a terminal, such as `ESC[32m`. Their `m` joins the next word.
pub fn colour_codes(text: &[u8], place: impl FnOnce() -> String) -> Option<Remark> {
    const ESCAPE: u8 = 0x1b;
    let is_code = |escape: usize| {
        let parameters = text[escape + 1..].strip_prefix(b"[").unwrap_or_default();
        parameters.iter().find(|byte| !matches!(byte, b'0'..=b'9' | b';')) == Some(&b'm')
    };
    let message = "the text has the colour codes of a terminal, which are read as digits and letters; remove them";
    let has_codes = memchr::memchr_iter(ESCAPE, text).any(is_code);
    has_codes.then(|| Topic::ColourCodes.at(place(), message))
}
