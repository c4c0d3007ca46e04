//! The error of the library.

use std::fmt;

use crate::message::{Message, Remedy};

/// Why a run failed: the cause, and the file and place where they are known.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    message: Message,
}

/// What is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or written.
    Io,
    /// The reader of the results went away.
    Closed,
    /// An image or an index is foreign, newer, truncated or damaged.
    Image,
    /// A text cannot be decoded.
    Text,
    /// The image cannot do what was asked of it, or its grammar failed on a text.
    Grammar,
    /// A stated limit was passed.
    Limit,
    /// This library has a fault: it panicked. The error has the message of the panic.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details { kind, file: None, message: message.into() }))
    }

    pub(crate) fn grammar(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Grammar, message)
    }

    pub(crate) fn limit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// Adds what the user can do, which [`Message`] keeps apart from the cause.
    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.message.remedy = Some(remedy);
        self
    }

    /// All that the error says, with the name of its file.
    pub(crate) fn to_message(&self) -> Message {
        let message = self.0.message.clone();
        match &self.0.file {
            Some(file) => message.within(file),
            None => message,
        }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    pub(crate) fn without_file(mut self) -> Self {
        self.0.file = None;
        self
    }

    /// Puts `context` before the message.
    pub(crate) fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.message = self.0.message.within(context);
        self
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_message().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        let closed = cause.kind() == std::io::ErrorKind::BrokenPipe;
        Self::new(if closed { ErrorKind::Closed } else { ErrorKind::Io }, cause.to_string())
    }
}

impl From<grammarc_formats::Error> for Error {
    fn from(cause: grammarc_formats::Error) -> Self {
        match cause {
            grammarc_formats::Error::Io(cause) => cause.into(),
            grammarc_formats::Error::Limit(cause) => Self::limit(cause),
            cause @ grammarc_formats::Error::Internal(_) => Self::new(ErrorKind::Internal, cause.to_string()),
            cause => Self::new(ErrorKind::Image, cause.to_string()),
        }
    }
}

/// Why work on a stretch of text stopped.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The answer depends on text beyond the stretch.
    NeedMore,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(cause: E) -> Self {
        Self::Failed(cause.into())
    }
}
