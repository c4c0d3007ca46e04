//! Writes a file whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

/// Creates or replaces `path` with what `write` produces. If `path` is a symbolic link, its target is replaced.
///
/// After an error or a kill, `path` is as it was.
pub fn replace_file<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<(), E>,
) -> Result<(), E> {
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let staged = StagedFile::beside(&path)?;
    let mut out = BufWriter::new(staged.file());
    write(&mut out)?;
    out.flush()?;
    drop(out);
    staged.file().sync_data()?;
    Ok(staged.rename_to(&path)?)
}

/// A file that has no name until it is complete, so that nothing is left of it however the process ends.
pub struct StagedFile(File);

impl StagedFile {
    /// Starts a file in the folder of `path`.
    pub fn beside(path: &Path) -> io::Result<Self> {
        tempfile::tempfile_in(folder_of(path)).map(Self)
    }

    /// Starts a file in the system's folder for temporary files.
    pub fn elsewhere() -> io::Result<Self> {
        tempfile::tempfile().map(Self)
    }

    pub fn file(&self) -> &File {
        &self.0
    }

    /// Puts the file in the place of `path` in one step, with the permissions of the one that was there.
    ///
    /// Those who have the old file open or mapped still see it whole.
    pub fn rename_to(&self, path: &Path) -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".grammarc-").suffix(".partial");
        let named = match builder.make_in(folder_of(path), |name| link(&self.0, name)) {
            Ok(linked) => linked.into_temp_path(),
            Err(_) => {
                let mut copy = builder.make_in(folder_of(path), |name| File::create_new(name))?;
                self.copy_into(copy.as_file_mut())?;
                copy.as_file().sync_data()?;
                copy.into_temp_path()
            }
        };
        if let Ok(old) = path.metadata() {
            // Some file systems have no permissions to set.
            let _ = std::fs::set_permissions(&named, old.permissions());
        }
        named.persist(path).map_err(|failure| failure.error)
    }

    /// Appends all that was written to `target`.
    pub fn copy_into(&self, target: &mut File) -> io::Result<()> {
        let mut file = &self.0;
        file.rewind()?;
        io::copy(&mut file, target).map(drop)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives a name to a file that was opened with `O_TMPFILE`, in the way that open(2) describes.
#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, descriptor.as_str(), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_file: &File, _name: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
