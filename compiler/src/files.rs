//! The names of source files, which are often written on Windows: their case counts for little.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

/// The name of a file, without its folder and its extension.
pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// One name for all the paths to a file; `path` itself if there is no such file.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// `path` if it exists, or else the file beside it whose name differs only by case, as Windows would find it.
pub(crate) fn existing(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.to_owned());
    }
    let wanted = path.file_name()?.to_string_lossy().to_lowercase();
    let names = names_beside(path)?;
    names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min().map(|name| path.with_file_name(name))
}

/// A hint at the file that a wrong name may have meant: the same with `.grf`, or but for two slips.
pub(crate) fn namesake(path: &Path) -> Option<String> {
    let wanted = path.file_name().filter(|_| !path.exists())?.to_str()?.to_lowercase();
    let distance = |name: String| {
        let own = name.to_lowercase();
        let slips = if own.strip_suffix(".grf") == Some(&wanted) { 0 } else { strsim::osa_distance(&own, &wanted) };
        (slips <= (wanted.len() / 5).min(2)).then_some((slips, name))
    };
    let names = names_beside(path)?.filter_map(|name| name.into_string().ok());
    names.filter_map(distance).min().map(|(_, name)| format!("there is a file {}", path.with_file_name(name).display()))
}

/// The entries of the folder in which `path` lies.
fn names_beside(path: &Path) -> Option<impl Iterator<Item = OsString>> {
    Some(path.with_file_name(".").read_dir().ok()?.flatten().map(|entry| entry.file_name()))
}
