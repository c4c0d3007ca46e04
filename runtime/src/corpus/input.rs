//! The documents of a corpus.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Error;

/// A file up to this size is not worth sharing among threads.
const SMALL_FILE: u64 = 1 << 18;
/// What opening a file costs, in bytes of text.
const FILE_COST: u64 = 1 << 11;
/// The same for a text that is in memory.
const TEXT_COST: u64 = 1 << 6;

/// Where text comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file, or a folder: all files below it that are not hidden, in the order of their names.
    Path(PathBuf),
    Stdin,
    Text {
        name: String,
        text: String,
    },
}

/// A document that is open.
pub struct Opened {
    pub name: String,
    pub reader: Box<dyn Read + Send>,
    /// Whether it is known to be UTF-8 with no mark to remove.
    pub decoded: bool,
    /// Set for a plain file, which can be opened again.
    pub path: Option<PathBuf>,
}

impl Opened {
    pub fn file(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Self {
            name: path.display().to_string(),
            reader: Box::new(file),
            decoded: false,
            path: metadata.is_file().then(|| path.into()),
        })
    }
}

/// Opens the documents of some inputs one after the other; folders are listed only when they are reached.
pub struct Documents {
    /// The next comes last.
    pending: Vec<Input>,
    /// Whether it is known that none is a folder.
    plain_files: bool,
}

impl Documents {
    pub fn new(mut inputs: Vec<Input>) -> Self {
        inputs.reverse();
        Self { pending: inputs, plain_files: false }
    }

    /// Takes the small texts and files that come next, about `len` bytes of them, without opening any.
    pub fn small_files(&mut self, len: usize) -> Option<Self> {
        let (mut files, mut total) = (Vec::new(), 0);
        while total < len as u64
            && let Some(Input::Text { text, .. }) = self.pending.last()
            && text.len() <= len
        {
            total += text.len() as u64 + TEXT_COST;
            files.extend(self.pending.pop());
        }
        while total < len as u64
            && let Some(Input::Path(path)) = self.pending.last()
            && let Ok(metadata) = path.metadata()
        {
            if metadata.is_file() && metadata.len() <= SMALL_FILE.min(len as u64) {
                total += metadata.len() + FILE_COST;
                files.extend(self.pending.pop());
            } else if let Some(Ok(below)) = metadata.is_dir().then(|| Self::list(path)) {
                self.pending.pop();
                self.pending.extend(below);
            } else {
                break;
            }
        }
        (!files.is_empty()).then(|| Self { plain_files: true, ..Self::new(files) })
    }

    fn open(&mut self, path: &Path) -> io::Result<Option<Opened>> {
        if self.plain_files || !path.is_dir() {
            return Opened::file(path).map(Some);
        }
        self.pending.extend(Self::list(path)?);
        Ok(None)
    }

    /// What a folder holds, the first last.
    fn list(path: &Path) -> io::Result<impl Iterator<Item = Input> + use<>> {
        let mut paths = Vec::new();
        for entry in path.read_dir()? {
            let entry = entry?;
            // A link to a folder may lead back to where it is.
            let linked_folder = entry.file_type()?.is_symlink() && entry.path().is_dir();
            if !entry.file_name().as_encoded_bytes().starts_with(b".") && !linked_folder {
                paths.push(entry.path());
            }
        }
        paths.sort_unstable_by(|a, b| b.as_os_str().cmp(a.as_os_str()));
        Ok(paths.into_iter().map(Input::Path))
    }
}

impl Iterator for Documents {
    type Item = Result<Opened, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let opened = match self.pending.pop()? {
                Input::Path(path) => self.open(&path).map_err(|cause| Error::from(cause).in_file(path.display())),
                Input::Stdin => {
                    Ok(Some(Opened { name: "-".into(), reader: Box::new(io::stdin()), decoded: false, path: None }))
                }
                Input::Text { name, text } => {
                    Ok(Some(Opened { name, reader: Box::new(io::Cursor::new(text)), decoded: true, path: None }))
                }
            };
            if let Some(opened) = opened.transpose() {
                return Some(opened);
            }
        }
    }
}
