//! Compiles a language: alphabet, normalization, preprocessing graphs and dictionaries, maybe on top of an image.

use std::path::{Path, PathBuf};

use grammarc_formats::Error;
use grammarc_formats::alphabet::{Alphabet, Conventions};
use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::image::{Dictionary, DictionaryGraph, FullLanguage, Image, Language};
use grammarc_formats::lexicon::{Lexicon, LexiconBuilder};
use grammarc_formats::network::NetworkData;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dictionary::{self, Switches};
use crate::entries::{Fitter, Usage};
use crate::files::stem;
use crate::graph::{self, Options, Purpose, Source};
use crate::read::{alphabet, norm, text};
use crate::sections::Sections;
use crate::settings::Settings;
use crate::sources::Sources;

/// Compiles `sources` on top of the language of `base`. What they do not touch is copied as it is.
///
/// Faults of the sources go to `diagnostics`, and leave the result incomplete. `Err` is a fault of `base`, and `None`
/// means that there is no alphabet to go on with.
pub(crate) fn compile<'a>(
    sources: &Sources,
    base: Option<&'a Image>,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Result<Option<(FullLanguage, Sections<'a>)>, Error> {
    let mut language = match base {
        Some(image) => image.language().clone(),
        None => of_unicode(Language { norm: norm::defaults(), ..Language::default() }),
    };
    if set_alphabet(&mut language, sources, settings, diagnostics).is_none() {
        return Ok(None);
    }
    if let Some(path) = &sources.norm
        && let Some(text) = text::read_text(path, settings.encoding, diagnostics)
    {
        language.norm = norm::parse(&text, path, diagnostics);
    }
    let alphabet = language.alphabet();
    let mut compiler = Compiler { base, alphabet: &alphabet, settings, diagnostics, sections: Sections::default() };
    language.sentence = compiler.replacing(sources.sentence.as_deref(), Purpose::Preprocess, language.sentence)?;
    language.replace = compiler.replacing(sources.replace.as_deref(), Purpose::Preprocess, language.replace)?;
    let fitter = Fitter::new(&language, &alphabet, Usage::Tokens);
    compiler.dictionaries(&mut language, &sources.dictionaries, &fitter)?;
    let morphological: Vec<_> = sources.morphological.iter().map(|path| (path.as_path(), 0)).collect();
    let fitter = Fitter::new(&language, &alphabet, Usage::Characters);
    language.morphological = compiler.lexicon(language.morphological, &[0], &morphological, &fitter)?;
    language.normalization =
        compiler.replacing(sources.normalization.as_deref(), Purpose::Locate, language.normalization)?;
    language.keep_best_paths |= sources.keep_best_paths;
    for id in std::mem::take(&mut language.constraints) {
        language.constraints.extend(compiler.copy(Some(id), SectionKind::Network)?);
    }
    language.constraints.extend(sources.constraints.iter().filter_map(|path| compiler.constraint(path)));

    let sections = compiler.sections;
    language.section_count = sections.contents().len() as u32;
    language.fingerprint = fingerprint(&language, &sections);
    if language.name.is_empty() {
        language.name = sources.dictionaries.first().map(|path| stem(path)).unwrap_or_default();
    }
    Ok(Some((language, sections)))
}

/// `record` under Unicode's conventions, which hold until an alphabet is given.
fn of_unicode(record: Language) -> FullLanguage {
    let mut language = FullLanguage { record, ..FullLanguage::default() };
    language.optional.conventions = Conventions::Unicode;
    language
}

/// The language of rules that are built with none.
pub(crate) fn of_spaces() -> (FullLanguage, Sections<'static>) {
    let mut language = of_unicode(Language { split_at_spaces: true, ..Language::default() });
    let sections = Sections::default();
    language.fingerprint = fingerprint(&language, &sections);
    (language, sections)
}

fn set_alphabet(
    language: &mut FullLanguage,
    sources: &Sources,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let before = language.clone();
    if let Some(path) = &sources.alphabet {
        let text = text::read_text(path, settings.encoding, diagnostics)?;
        language.letters = Some(alphabet::parse(&text, path, diagnostics)?);
    }
    if sources.unicode {
        language.optional.conventions = Conventions::Unicode;
    } else if before.letters.is_none() && language.letters.is_some() {
        language.optional.conventions = Conventions::Unitex;
    }
    language.char_by_char |= sources.char_by_char;
    language.split_at_spaces &= language.letters.is_none() && !language.char_by_char;
    let changes = [
        ("--alphabet", before.letters != language.letters),
        ("--char-by-char", before.char_by_char != language.char_by_char),
        ("--unicode", before.optional.conventions != language.optional.conventions),
    ];
    if language.section_count > 0
        && let Some((flag, _)) = changes.into_iter().find(|&(_, is_changed)| is_changed)
    {
        let message = format!("{flag} cannot change a language image: its graphs and dictionaries depend on it");
        diagnostics.push(Diagnostic::error(message).with_hint("build the language again from its sources"));
        return None;
    }
    Some(())
}

/// Names have no effect on a text, so they are left out.
fn fingerprint(language: &FullLanguage, sections: &Sections) -> u64 {
    let mut nameless = language.clone();
    nameless.name.clear();
    nameless.fingerprint = 0;
    nameless.dictionaries.iter_mut().for_each(|dictionary| dictionary.name.clear());
    let mut hasher = Xxh3::new();
    hasher.update(&nameless.to_bytes());
    sections.contents().for_each(|content| hasher.update(&xxh3_64(content).to_le_bytes()));
    hasher.digest()
}

struct Compiler<'a, 'c> {
    base: Option<&'a Image>,
    alphabet: &'c Alphabet,
    settings: &'c Settings,
    diagnostics: &'c mut Diagnostics,
    sections: Sections<'a>,
}

/// Where a dictionary comes from.
enum Origin<'p> {
    /// The base image, where it has this rank.
    Base(usize),
    File(&'p Path),
}

impl<'a> Compiler<'a, '_> {
    fn inherited(&self, id: Option<SectionId>, kind: SectionKind) -> Result<Option<&'a [u8]>, Error> {
        self.base.zip(id).map(|(image, id)| image.container().section(id, kind)).transpose()
    }

    fn copy(&mut self, id: Option<SectionId>, kind: SectionKind) -> Result<Option<SectionId>, Error> {
        Ok(self.inherited(id, kind)?.map(|content| self.sections.add(kind, content)))
    }

    fn network(&mut self, path: &Path, purpose: Purpose) -> Option<NetworkData> {
        graph::compile(Source::File(path), &Options::new(self.alphabet, purpose, self.settings), self.diagnostics)
    }

    fn graph(&mut self, path: &Path, purpose: Purpose) -> Option<SectionId> {
        self.network(path, purpose).map(|network| self.sections.add_network(&network, self.alphabet))
    }

    fn constraint(&mut self, path: &Path) -> Option<SectionId> {
        let network = self.network(path, Purpose::Locate)?;
        if let Some(obstacle) = graph::constraint::obstacle(&network) {
            let error = Diagnostic::error(format!("a constraint cannot have {obstacle}")).in_file(path);
            self.diagnostics
                .push(error.with_hint("a constraint is a finite automaton of the sequences that never occur"));
        }
        Some(self.sections.add_network(&network, self.alphabet))
    }

    /// The graph at `path`, or else the base's.
    fn replacing(
        &mut self,
        path: Option<&Path>,
        purpose: Purpose,
        old: Option<SectionId>,
    ) -> Result<Option<SectionId>, Error> {
        match path {
            Some(path) => Ok(self.graph(path, purpose)),
            None => self.copy(old, SectionKind::Network),
        }
    }

    fn dictionaries(&mut self, language: &mut FullLanguage, paths: &[PathBuf], fitter: &Fitter) -> Result<(), Error> {
        let mut ranks = vec![0; language.dictionaries.len()];
        let mut all: Vec<_> = language.dictionaries.drain(..).zip((0..).map(Origin::Base)).collect();
        all.extend(paths.iter().map(|path| {
            (Dictionary { name: stem(path), priority: dictionary::priority(path), graph: None }, Origin::File(path))
        }));
        if all.len() > usize::from(u16::MAX) {
            self.diagnostics.push(Diagnostic::error(format!("a language has at most {} dictionaries", u16::MAX)));
            return Ok(());
        }
        all.sort_by_key(|(dictionary, _)| dictionary.priority);
        let mut files = Vec::new();
        for ((mut dictionary, origin), rank) in all.into_iter().zip(0..) {
            match origin {
                Origin::Base(old) => {
                    ranks[old] = rank;
                    let network = self.copy(dictionary.graph.map(|graph| graph.network), SectionKind::Network)?;
                    dictionary.graph =
                        dictionary.graph.zip(network).map(|(graph, network)| DictionaryGraph { network, ..graph });
                }
                Origin::File(path) if dictionary::is_graph(path) => {
                    let Switches { replace, export, matches } = dictionary::switches(path);
                    let network = self.graph(path, Purpose::Locate);
                    dictionary.graph = network.map(|network| DictionaryGraph { network, replace, matches, export });
                }
                Origin::File(path) => files.push((path, rank)),
            }
            language.dictionaries.push(dictionary);
        }
        language.lexicon = self.lexicon(language.lexicon, &ranks, &files, fitter)?;
        Ok(())
    }

    /// Merges the base's lexicon `old`, whose dictionaries now have these `ranks`, with `files`.
    fn lexicon(
        &mut self,
        old: Option<SectionId>,
        ranks: &[u16],
        files: &[(&Path, u16)],
        fitter: &Fitter,
    ) -> Result<Option<SectionId>, Error> {
        if files.is_empty() && (old.is_none() || ranks.iter().zip(0..).all(|(&new, old)| new == old)) {
            return self.copy(old, SectionKind::Lexicon);
        }
        let rank = |old: u16| ranks.get(usize::from(old)).copied().unwrap_or(old);
        let mut lexicon = match self.inherited(old, SectionKind::Lexicon)? {
            Some(section) => LexiconBuilder::from_lexicon(&Lexicon::new(section)?, rank)?,
            None => LexiconBuilder::default(),
        };
        for &(path, rank) in files {
            dictionary::add_file(&mut lexicon, path, rank, fitter, self.settings.encoding, self.diagnostics);
        }
        let sound = !self.diagnostics.has_errors();
        Ok(sound.then(|| self.sections.add(SectionKind::Lexicon, lexicon.to_bytes(self.alphabet))))
    }
}
