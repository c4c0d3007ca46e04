//! The parts of a language folder that have no effect on how a text is prepared: its normalization graph and its
//! sorted alphabet. They are added once the language has its fingerprint, so an index serves with them or without.

use grammarc_formats::Error;
use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::image::{FullLanguage, Image};

use crate::diagnostic::Diagnostics;
use crate::graph::{self, Options, Purpose, Source};
use crate::read::folder::{Folder, optional};
use crate::read::text::read_text;
use crate::sections::Sections;
use crate::settings::Settings;

pub(super) fn add(
    folder: &Folder,
    language: &mut FullLanguage,
    sections: &mut Sections,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) {
    if let Some(path) = &folder.normalization
        && language.normalization.is_none()
    {
        let alphabet = language.alphabet();
        let options = Options::new(&alphabet, Purpose::Locate, settings);
        let network = optional(path, diagnostics, |said| graph::compile(Source::File(path), &options, said));
        let id = network.map(|network| sections.add_network(&network, &alphabet));
        set_normalization(language, id, sections);
    }
    if let Some(path) = &folder.sort_alphabet
        && let Some(text) = optional(path, diagnostics, |said| read_text(path, settings.encoding, said))
    {
        language.optional.sort_groups = text.lines().filter(|line| !line.is_empty()).map(String::from).collect();
    }
}

/// Copies the graph of the image that `language` was made from. The sorted alphabet came with its record.
pub(super) fn inherit<'a>(
    base: &'a Image,
    language: &mut FullLanguage,
    sections: &mut Sections<'a>,
) -> Result<(), Error> {
    let old = language.optional.folder_normalization.filter(|_| language.normalization.is_none());
    let content = old.map(|id| base.container().section(id, SectionKind::Network)).transpose()?;
    let id = content.map(|content| sections.add(SectionKind::Network, content));
    set_normalization(language, id, sections);
    Ok(())
}

fn set_normalization(language: &mut FullLanguage, id: Option<SectionId>, sections: &Sections) {
    language.optional.folder_normalization = id;
    language.section_count = sections.contents().len() as u32;
}
