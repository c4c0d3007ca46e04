//! What a successful build gives.

use std::io::{self, Write};
use std::path::Path;

use grammarc_formats::file::replace_file;

use crate::diagnostic::Diagnostics;

/// A finished image, and the warnings that building it gave.
#[derive(Clone, Debug)]
pub struct Built {
    pub(super) bytes: Vec<u8>,
    pub(super) warnings: Diagnostics,
}

impl Built {
    /// The content of the image file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Creates or replaces the file at `path`. After an error or a kill, the file is as it was.
    ///
    /// One of the image's own source files is never replaced, and neither is a folder or a device.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        if let Ok(target) = path.canonicalize() {
            if !target.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            if self.warnings.files_read().iter().any(|(file, _)| file.canonicalize().is_ok_and(|file| file == target)) {
                return Err(io::Error::other("it is one of the sources"));
            }
        }
        replace_file(path, |out| out.write_all(&self.bytes))
    }
}
