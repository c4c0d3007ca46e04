//! Compiles a language that comes from a folder, without the parts that cannot be used.
//!
//! The user named the folder and not its files, so a fault in one of them is a warning. It stays an error in a file
//! that is named itself.

use std::path::PathBuf;

use grammarc_formats::Error;
use grammarc_formats::image::FullLanguage;

use crate::diagnostic::Diagnostics;
use crate::language;
use crate::read::folder::report_left_out;
use crate::sections::Sections;
use crate::settings::Settings;
use crate::sources::Sources;

type Compiled = Option<(FullLanguage, Sections<'static>)>;

/// The fields of [`Sources`] that a folder may fill with one file, the alphabet aside; and with several.
const FILES: [fn(&mut Sources) -> &mut Option<PathBuf>; 3] =
    [|sources| &mut sources.norm, |sources| &mut sources.sentence, |sources| &mut sources.replace];
const LISTS: [fn(&mut Sources) -> &mut Vec<PathBuf>; 2] =
    [|sources| &mut sources.dictionaries, |sources| &mut sources.morphological];

/// As [`language::compile`], for the files that are `named` over those of a `folder`.
pub(super) fn compile(
    named: &Sources,
    mut folder: Sources,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Result<Compiled, Error> {
    let (before, all) = (diagnostics.clone(), named.clone().over(folder.clone()));
    let compiled = language::compile(&all, None, settings, diagnostics)?;
    if compiled.is_none() || diagnostics.error_count() == before.error_count() {
        return Ok(compiled);
    }

    // An error may lie in a subgraph, so its file does not tell which part it belongs to. Each is tried alone.
    *diagnostics = before;
    let bare = Sources { alphabet: all.alphabet, char_by_char: all.char_by_char, ..Sources::default() };
    let mut works_alone = |part: &PathBuf, add: &dyn Fn(&mut Sources)| {
        let (mut alone, mut said) = (bare.clone(), Diagnostics::default());
        add(&mut alone);
        let works = language::compile(&alone, None, settings, &mut said).is_ok() && !said.has_errors();
        report_left_out(part, &said, diagnostics);
        works
    };
    for field in FILES.into_iter().filter(|field| field(&mut named.clone()).is_none()) {
        field(&mut folder).take_if(|part| !works_alone(part, &|alone| *field(alone) = Some(part.clone())));
    }
    for field in LISTS {
        field(&mut folder).retain(|part| works_alone(part, &|alone| field(alone).push(part.clone())));
    }
    language::compile(&named.clone().over(folder), None, settings, diagnostics)
}
