//! Finds the file that a call names.
//!
//! Grammars are often written on Windows, so case is ignored where the exact name fails, and a path from another
//! machine's root is matched by its longest end that exists here.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::settings::Settings;

pub(crate) struct Resolver<'a> {
    settings: &'a Settings,
    /// Stands for the repository when none is given.
    main_folder: PathBuf,
    /// For each folder, its entries by their names in small letters.
    listings: FxHashMap<PathBuf, FxHashMap<String, OsString>>,
}

/// Where a call was expected to lead.
pub(crate) struct Missing {
    pub path: PathBuf,
    pub hint: Option<&'static str>,
}

impl<'a> Resolver<'a> {
    pub fn new(settings: &'a Settings, main_folder: &Path) -> Self {
        Self { settings, main_folder: main_folder.to_owned(), listings: FxHashMap::default() }
    }

    /// `call` is what follows the first colon, in a graph of `folder`.
    pub fn resolve(&mut self, call: &str, folder: &Path) -> Result<PathBuf, Missing> {
        let mut parts: Vec<&str> = without_extension(call).split([':', '\\', '/']).filter(|p| !p.is_empty()).collect();
        let repository = self.settings.repository.as_ref().unwrap_or(&self.main_folder).clone();
        let named = parts.first().and_then(|part| part.strip_prefix('$'));
        let (root, hint) = match named.map(|name| self.settings.named_repositories.get(name)) {
            Some(Some(root)) => {
                parts.remove(0);
                (root.as_path(), None)
            }
            Some(None) => (folder, Some("no repository of that name is declared")),
            None if call.starts_with(':') => {
                (repository.as_path(), self.settings.repository.is_none().then_some("name its root with --repository"))
            }
            None if call.starts_with('\\') => (Path::new("/"), None),
            None => (folder, None),
        };
        let mut found = self.find(root, &parts);
        if is_absolute(call) {
            let mut ends = (0..parts.len()).flat_map(|skip| [(folder, skip), (repository.as_path(), skip)]);
            found = found.or_else(|| ends.find_map(|(root, skip)| self.find(root, &parts[skip..])));
        }
        found.ok_or_else(|| Missing { path: root.join(format!("{}.grf", parts.join("/"))), hint })
    }

    fn find(&mut self, root: &Path, parts: &[&str]) -> Option<PathBuf> {
        let (name, folders) = parts.split_last()?;
        let mut folder = root.to_owned();
        for part in folders {
            folder = self.entry(&folder, part, Path::is_dir)?;
        }
        ["grf", "fst2"].iter().find_map(|extension| self.entry(&folder, &format!("{name}.{extension}"), Path::is_file))
    }

    fn entry(&mut self, folder: &Path, name: &str, is_wanted: fn(&Path) -> bool) -> Option<PathBuf> {
        let exact = folder.join(name);
        if is_wanted(&exact) {
            return Some(exact);
        }
        let listing = self.listings.entry(folder.to_owned()).or_insert_with(|| {
            let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
            let mut names: Vec<OsString> = entries.map(|entry| entry.file_name()).collect();
            // Among names that differ only by case, the choice must not depend on the file system.
            names.sort_unstable();
            names.into_iter().map(|name| (name.to_string_lossy().to_lowercase(), name)).collect()
        });
        listing.get(&name.to_lowercase()).map(|name| folder.join(name)).filter(|path| is_wanted(path))
    }
}

fn without_extension(call: &str) -> &str {
    match call.rsplit_once('.') {
        Some((stem, end)) if end.eq_ignore_ascii_case("grf") || end.eq_ignore_ascii_case("fst2") => stem,
        _ => call,
    }
}

/// `\/home\/a`, `E:\greek\a`, or `E::greek:a` as the editor rewrites it.
fn is_absolute(call: &str) -> bool {
    matches!(call.as_bytes(), [b'\\', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', b':' | b'\\', ..])
}
