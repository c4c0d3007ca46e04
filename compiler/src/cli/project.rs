//! Builds the images of a project whose sources have changed.
//!
//! Beside each image, a stamp lists the files that its build read and one hash of all that it depended on.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use grammarc_formats::file::replace_file;
use xxhash_rust::xxh3::Xxh3;

use super::manifest::{FOLDER, Manifest, Target};
use super::{Failure, Outcome, files_below, report};
use crate::files::has_extension;

/// The hash, and the files that were read.
type Stamp = (u64, Vec<String>);

/// A faulty grammar does not keep the others from being built.
pub fn build(manifest: &Manifest) -> Outcome {
    fs::create_dir_all(FOLDER).map_err(Failure::in_file(Path::new(FOLDER)))?;
    if let Some(language) = &manifest.language {
        update(language, true)?;
    }
    let mut outcome = Ok(());
    for grammar in &manifest.grammars {
        if let Err(Failure::Message(message)) = update(grammar, false) {
            report(message);
            outcome = Err(Failure::Reported);
        }
    }
    outcome
}

fn update(target: &Target, is_language: bool) -> Outcome {
    let image = target.image();
    let stamp_file = image.with_extension("stamp");
    let old = fs::read(&stamp_file).ok().and_then(|bytes| serde_json::from_slice::<Stamp>(&bytes).ok());
    if let Some((hash, files)) = old
        && let Ok(now) = files.iter().map(|file| hash_file(Path::new(file))).collect::<io::Result<Vec<_>>>()
        && digest(target, &now) == Some(hash)
    {
        report(format_args!("fresh {}\n", image.display()));
        return Ok(());
    }
    let built = target.sources.clone().write_image(&image)?;
    report(format_args!("built {}\n", image.display()));
    // A warning may be of a subgraph that is missing, which no stamp can list.
    if !is_language && built.warnings().iter().next().is_some() {
        return Ok(());
    }
    let read = built.warnings().files_read().iter();
    let (files, hashes): (Vec<_>, Vec<_>) = read.map(|(file, hash)| (file.to_string_lossy(), *hash)).unzip();
    let stamp = serde_json::json!([digest(target, &hashes), files]).to_string();
    replace_file(&stamp_file, |out| out.write_all(stamp.as_bytes())).map_err(Failure::in_file(&stamp_file))
}

/// Covers the compiler's version, the flags, the sources, the language and the image itself. A change goes unnoticed
/// only if two 64-bit hashes collide, with odds of 2^-63.
fn digest(target: &Target, sources: &[u64]) -> Option<u64> {
    let base = match target.sources.flags.lang.as_deref() {
        // A file that appears in a language folder may become part of the language.
        Some(folder) if folder.is_dir() => format!("{:?}", candidates(folder)?),
        Some(image) => hash_file(image).ok()?.to_string(),
        None => String::new(),
    };
    let image = hash_file(&target.image()).ok()?;
    let all = format!("{:?}", (env!("CARGO_PKG_VERSION"), &target.arguments, sources, base, image));
    Some(xxhash_rust::xxh3::xxh3_64(all.as_bytes()))
}

fn candidates(folder: &Path) -> Option<Vec<PathBuf>> {
    let mut files = files_below(folder).ok()?;
    files.retain(|file| {
        let is_below = |name: &str| file.iter().any(|part| part.eq_ignore_ascii_case(name));
        let is_setting = has_extension(file, &["txt", "def"]) || is_below("Config");
        (file.parent() == Some(folder) && is_setting) || is_below("Dela") || is_below("Preprocessing")
    });
    Some(files)
}

fn hash_file(path: &Path) -> io::Result<u64> {
    let (mut file, mut hasher, mut block) = (File::open(path)?, Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(hasher.digest()),
            len => hasher.update(&block[..len]),
        }
    }
}
