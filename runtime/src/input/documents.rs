//! Turns the inputs of a run, which are files, folders, streams and strings, into a series of open documents.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::folder;
use super::folder::Listed;
use super::header::{DocumentKind, Header, Topic};
use crate::error::Error;

/// A file up to this size is not worth sharing among threads.
const SMALL_FILE: u64 = 1 << 18;
/// What opening a file costs, in bytes of text.
const FILE_COST: u64 = 1 << 11;
/// The same for a text that is in memory.
const TEXT_COST: u64 = 1 << 6;

/// Where text comes from.
///
/// A file or a stream may be in any encoding that is detected, compressed, JSON Lines by its name, or an index.
#[non_exhaustive]
pub enum Input {
    /// A file, or a folder: all files below it, by name, except hidden ones and Unitex's work files.
    Path(PathBuf),
    Stdin,
    /// A document in memory. Results and errors call it `name`.
    Text {
        name: String,
        text: String,
    },
    /// A stream, which is read as a file called `name` would be.
    Reader {
        name: String,
        reader: Box<dyn Read + Send>,
    },
}

impl Input {
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::Path(path.into())
    }

    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::Text { name: name.into(), text: text.into() }
    }

    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::Reader { name: name.into(), reader: Box::new(reader) }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => f.debug_tuple("Path").field(path).finish(),
            Self::Stdin => f.write_str("Stdin"),
            Self::Text { name, .. } => f.debug_struct("Text").field("name", name).finish_non_exhaustive(),
            Self::Reader { name, .. } => f.debug_struct("Reader").field("name", name).finish_non_exhaustive(),
        }
    }
}

/// A document that is open.
pub struct Opened {
    pub name: String,
    pub reader: Box<dyn Read + Send>,
    /// Set for a text that is in memory, and so needs no decoding. Its reader is empty.
    pub text: Option<String>,
    /// Set for a plain file, which can be mapped if it is an index.
    pub path: Option<PathBuf>,
}

impl Opened {
    pub fn text(name: String, text: String) -> Self {
        Self { name, reader: Box::new(io::empty()), text: Some(text), path: None }
    }

    fn stream(name: String, reader: Box<dyn Read + Send>) -> Self {
        Self { name, reader, text: None, path: None }
    }

    fn file(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let plain_file = file.metadata()?.is_file().then(|| path.into());
        Ok(Self { path: plain_file, ..Self::stream(path.display().to_string(), Box::new(file)) })
    }
}

/// An input that is not open yet.
struct Pending {
    input: Input,
    /// See [`Listed::work_files`].
    work_files: Vec<String>,
}

/// Opens the documents of some inputs one after the other; folders are listed only when they are reached.
pub struct Documents {
    /// A stack: the next input is the last.
    pending: Vec<Pending>,
    /// Whether it is known that none is a folder, which spares a system call for each.
    plain_files: bool,
}

impl Documents {
    pub fn new(inputs: Vec<Input>) -> Self {
        let pending = inputs.into_iter().rev().map(|input| Pending { input, work_files: Vec::new() });
        Self { pending: pending.collect(), plain_files: false }
    }

    /// Takes the small texts and files that come next, about `len` bytes of them, without opening any.
    pub fn small_files(&mut self, len: usize) -> Option<Self> {
        let mut files = Vec::new();
        let mut total = 0;
        while total < len as u64
            && let Some(Pending { input: Input::Text { text, .. }, .. }) = self.pending.last()
            && text.len() <= len
        {
            total += text.len() as u64 + TEXT_COST;
            files.extend(self.pending.pop());
        }
        while total < len as u64
            && let Some(Pending { input: Input::Path(path), .. }) = self.pending.last()
            && let Ok(metadata) = path.metadata()
        {
            if metadata.is_file() && metadata.len() <= SMALL_FILE.min(len as u64) {
                total += metadata.len() + FILE_COST;
                files.extend(self.pending.pop());
            } else if metadata.is_dir()
                && let Ok(below) = Self::list(path)
            {
                self.pending.pop();
                self.pending.extend(below);
            } else {
                // A large file, or one whose error `next` will report.
                break;
            }
        }
        if files.is_empty() {
            return None;
        }
        files.reverse();
        Some(Self { pending: files, plain_files: true })
    }

    /// Opens a file. For a folder, this puts its content on the stack and gives `None`.
    fn open(&mut self, path: &Path) -> io::Result<Option<Opened>> {
        if self.plain_files || !path.is_dir() {
            return Opened::file(path).map(Some);
        }
        self.pending.extend(Self::list(path)?);
        Ok(None)
    }

    /// What a folder holds, in reverse order, as the stack needs it.
    fn list(path: &Path) -> io::Result<impl Iterator<Item = Pending> + use<>> {
        let pending = |Listed { path, work_files }| Pending { input: Input::Path(path), work_files };
        Ok(folder::list(path)?.into_iter().rev().map(pending))
    }
}

impl Iterator for Documents {
    type Item = Result<(Opened, Header), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Pending { input, work_files } = self.pending.pop()?;
            let opened = match input {
                Input::Path(path) => match self.open(&path) {
                    Ok(Some(opened)) => opened,
                    Ok(None) => continue,
                    Err(cause) => return Some(Err(Error::from(cause).in_file(path.display()))),
                },
                Input::Stdin => Opened::stream("-".into(), Box::new(io::stdin())),
                Input::Text { name, text } => Opened::text(name, text),
                Input::Reader { name, reader } => Opened::stream(name, reader),
            };
            let mut header = Header::new(if opened.text.is_some() { DocumentKind::Given } else { DocumentKind::File });
            if !work_files.is_empty() {
                let message = format!("Unitex's work files for this text are skipped: {}", work_files.join(", "));
                header.remarks.push(Topic::WorkFiles.at(&opened.name, message));
            }
            return Some(Ok((opened, header)));
        }
    }
}
