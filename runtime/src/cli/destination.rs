//! The file of `-o`. It gets the results only once the run has ended, so that a run that fails leaves it as it was.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use grammarc_formats::file::StagedFile;

pub enum Destination {
    /// A device or a pipe, which takes results as they come.
    Stream(File),
    /// A file that the results replace by a rename.
    Replaced { staged: StagedFile, path: PathBuf },
    /// A file into which they are copied, since a rename would not do what the user means.
    Overwritten { staged: StagedFile, path: PathBuf },
}

impl Destination {
    /// Fails now, and not after the run, if `path` cannot be written.
    pub fn open(path: &Path) -> io::Result<Self> {
        let old = match path.metadata() {
            Ok(old) if old.is_file() => old,
            Ok(_) => return File::create(path).map(Self::Stream),
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            Err(_) => {
                let path = follow_links(path);
                return Ok(Self::Replaced { staged: StagedFile::beside(&path)?, path });
            }
        };
        // A rename would also replace a file that the user may not write.
        OpenOptions::new().write(true).open(path)?;
        let target = follow_links(path);
        match StagedFile::beside(&target) {
            Ok(staged) if !names_descriptor(path) && is_replaceable(&old, &staged.file().metadata()?) => {
                Ok(Self::Replaced { staged, path: target })
            }
            Ok(staged) => Ok(Self::Overwritten { staged, path: path.into() }),
            // A file may be writable in a folder that is not.
            Err(_) => Ok(Self::Overwritten { staged: StagedFile::elsewhere()?, path: path.into() }),
        }
    }

    /// Where to write the results.
    pub fn file(&self) -> io::Result<File> {
        match self {
            Self::Stream(file) => file.try_clone(),
            Self::Replaced { staged, .. } | Self::Overwritten { staged, .. } => staged.file().try_clone(),
        }
    }

    pub fn is_stream(&self) -> bool {
        matches!(self, Self::Stream(_))
    }

    /// Puts the results in their place.
    pub fn commit(self) -> io::Result<()> {
        let overwrite = |staged: &StagedFile, path| staged.copy_into(&mut File::create(path)?);
        match self {
            Self::Stream(_) => Ok(()),
            Self::Overwritten { staged, path } => overwrite(&staged, &path),
            Self::Replaced { staged, path } => match staged.rename_to(&path) {
                // A file that is mounted by itself, as in a container, cannot be renamed over.
                Err(cause) if cause.kind() == io::ErrorKind::ResourceBusy => overwrite(&staged, &path),
                renamed => renamed,
            },
        }
    }
}

/// Where symbolic links lead from `path`, even if no file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    /// Linux follows no more.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { break };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    path
}

/// Whether `path` stands for a file that is open already. Whoever opened it would not see a new one.
fn names_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|prefix| path.starts_with(prefix))
}

/// A rename would change the owner of a file, and part it from its other hard links.
#[cfg(unix)]
fn is_replaceable(old: &Metadata, new: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    old.nlink() == 1 && (old.uid(), old.gid()) == (new.uid(), new.gid())
}

#[cfg(not(unix))]
fn is_replaceable(_old: &Metadata, _new: &Metadata) -> bool {
    true
}
