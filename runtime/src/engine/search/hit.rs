//! A match, as a search gives it out.

/// A match: tokens `start..end` of a text, and how to write its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub start: u32,
    pub end: u32,
    /// Where the attempt began, which is before `start` if there is a left context.
    pub origin: u32,
    /// Its number among the matcher's templates, which holds until the matcher begins another text.
    pub template: u32,
    /// How many bytes of the first token come before the match.
    pub stem: u32,
}
