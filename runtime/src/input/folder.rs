//! Lists the texts of a folder.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

/// What Unitex and CasSys put in the place of `.txt`, in the names of the files and folders that they write beside a
/// text. They hold the text again, or lists of its words.
const WORK_ENDINGS: [&str; 7] =
    [".snt", "_snt", "_csc", "_csc.txt", "_csc.raw", "_csc_txt_offsets.txt", "_csc_raw_offsets.txt"];

/// A file or a folder to read.
pub struct Listed {
    pub path: PathBuf,
    /// The names of Unitex's work files for this text, which are not listed.
    pub work_files: Vec<String>,
}

/// What `folder` holds that is not hidden, by name.
pub fn list(folder: &Path) -> io::Result<Vec<Listed>> {
    let mut names = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        // A link to a folder may lead back to where it is.
        let linked_folder = entry.file_type()?.is_symlink() && entry.path().is_dir();
        let name = entry.file_name();
        if !name.as_encoded_bytes().starts_with(b".") && !linked_folder {
            names.push(name);
        }
    }
    names.sort_unstable();

    let all: FxHashSet<&[u8]> = names.iter().map(|name| name.as_encoded_bytes()).collect();
    let mut kept = Vec::new();
    let mut work_files_by_text: BTreeMap<&[u8], Vec<String>> = BTreeMap::new();
    for name in &names {
        match text_of(name.as_encoded_bytes(), &all) {
            Some(text) => work_files_by_text.entry(text).or_default().push(name.to_string_lossy().into_owned()),
            None => kept.push(name),
        }
    }
    let mut listed = Vec::new();
    for name in kept {
        let work_files = work_files_by_text.remove(name.as_encoded_bytes()).unwrap_or_default();
        listed.push(Listed { path: folder.join(name), work_files });
    }
    Ok(listed)
}

/// The text among `all` of which `name` is a work file. A `.snt` with no `.txt` beside it is itself the text.
fn text_of<'n>(name: &[u8], all: &FxHashSet<&'n [u8]>) -> Option<&'n [u8]> {
    let stem = WORK_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending.as_bytes()))?;
    let beside = |ending: &str| all.get(&[stem, ending.as_bytes()].concat()[..]).copied();
    [".txt", ".TXT", ".snt"].into_iter().find_map(beside).filter(|&text| text != name)
}
