//! A match, as a search gives it out.

use crate::engine::earley::templates::TemplateId;

/// A match: tokens `start..end` of a text, and how to write its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub start: u32,
    pub end: u32,
    /// Where the attempt began, which is before `start` if there is a left context.
    pub origin: u32,
    /// It holds until the matcher begins another text.
    pub template: TemplateId,
    /// How many bytes of the first token come before the match. Only preprocessing starts inside a token.
    pub prefix_len: u32,
}
