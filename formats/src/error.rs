//! The one error type of this crate.

/// Why an image or an index cannot be opened or used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("not a grammarc {expected}: it does not start with the {expected} signature")]
    Foreign { expected: &'static str },
    #[error("format version {found} is newer than this program, which reads up to version {supported}; upgrade it")]
    Newer { found: u32, supported: u32 },
    #[error("the file is truncated: expected {expected} bytes, found {found}")]
    Truncated { expected: u64, found: u64 },
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The checksums are right, but the content cannot be read.
    #[error("the image or index is damaged; if it was just built, this program has a fault")]
    Inconsistent,
    #[error("{0}")]
    Limit(&'static str),
    /// A panic, with its message and, where it is known, its place in the code.
    #[error("internal error: {0}; please report it")]
    Internal(String),
}

impl Error {
    pub fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }
}
