//! Applies the graphs that serve as dictionaries. What one finds holds for the whole document.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::{self, Codes, Entry};
use grammarc_formats::image::{DictionaryGraph, Export};
use rustc_hash::FxHashSet;

use crate::engine::search::Matcher;
use crate::engine::search::select::Selected;
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lexicon::entries::{Found, FoundEntry};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::marker::{Marker, Survey};
use crate::lexicon::words::Words;
use crate::options::{OnVariableError, Outputs};
use crate::text::Text;
use crate::text::vocabulary::Vocabulary;

/// A sequence of tags that a morphological dictionary graph adds to the text automaton, over tokens `start..end`.
pub struct TagPath {
    pub start: u32,
    pub end: u32,
    pub tags: String,
}

/// The entry that a graph wrote, less its comment.
pub fn parse_output(line: &str) -> Result<Entry<'_>, dela::EntryError> {
    Entry::parse(dela::split_once(line, b'/').map_or(line, |(entry, _comment)| entry))
}

/// As in Unitex, an entry counts only if each token of its form is among the `tokens` of the document, in that case.
fn valid_entry<'l>(line: &'l str, alphabet: &Alphabet, tokens: &FxHashSet<String>) -> Result<Entry<'l>, String> {
    let entry = parse_output(line).map_err(|cause| cause.to_string())?;
    Codes::new(&entry.codes).check_repeats()?;
    if let Some(absent) = alphabet.tokens(&entry.form).find(|&token| !tokens.contains(&*alphabet.plain(token))) {
        return Err(format!("the text has no `{absent}`"));
    }
    Ok(entry)
}

fn distinct_tokens(document: &Text, vocabulary: &Vocabulary) -> FxHashSet<String> {
    let types: FxHashSet<_> = document.types.iter().collect();
    types.into_iter().map(|&token_type| vocabulary.text(token_type).to_owned()).collect()
}

pub struct DictionaryGraphs<'m> {
    graphs: Vec<(u16, DictionaryGraph, Matcher<'m>)>,
    text: Text,
    pub paths: Vec<TagPath>,
    /// Outputs that were no entries, for the user.
    pub notes: Vec<String>,
}

impl<'m> DictionaryGraphs<'m> {
    pub fn new(lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut graphs = Vec::new();
        for (rank, dictionary) in (0..).zip(lookup.language.dictionaries) {
            if let Some(graph) = dictionary.graph {
                let outputs = if graph.replace { Outputs::Replace } else { Outputs::Merge };
                let settings = Settings {
                    dialect: Dialect::Tokens,
                    outputs,
                    on_variable_error: OnVariableError::Ignore,
                    variables: false,
                    one_output: false,
                };
                graphs.push((
                    rank,
                    graph,
                    Matcher::new(lookup.language.image.network(graph.network)?, settings, graph.matches, lookup)?,
                ));
            }
        }
        Ok(Self { graphs, text: Text::default(), paths: Vec::new(), notes: Vec::new() })
    }

    /// Leaves in `words` the entries found in `document`, which must be whole and hold no lattice node.
    pub fn apply(&mut self, document: &Text, words: &mut Words<'m>, marker: &mut Marker) -> Result<(), Halt> {
        if self.graphs.is_empty() {
            return Ok(());
        }
        let (alphabet, dictionaries) = (words.lookup.language.alphabet, words.lookup.language.dictionaries);
        let (mut selected, mut line, mut deferred) = (Selected::default(), String::new(), Vec::new());
        let mut tokens: Option<FxHashSet<String>> = None;
        self.paths.clear();
        self.notes.clear();
        words.lookup.revise(0, |found, exported| (*found, *exported) = (Found::default(), Found::default()));
        for (rank, graph, matcher) in &mut self.graphs {
            let dictionary = &dictionaries[usize::from(*rank)];
            words.lookup.revise(*rank, |_, _| {});
            self.text.clone_from(document);
            marker.mark(&mut self.text, matcher.needs(), Survey::Whole, words)?;
            selected.find(matcher, &self.text, words, 0, 0)?;
            let (mut seen, mut entries, mut invalid) = (FxHashSet::default(), Vec::new(), Vec::new());
            for &hit in &selected.hits {
                line.clear();
                matcher.renderer(&self.text, &words.vocabulary).write_entry(hit, &mut line);
                if let Some(tags) = line.strip_prefix('/') {
                    self.paths.push(TagPath { start: hit.start, end: hit.end, tags: tags.to_owned() });
                } else if !seen.contains(&line) && seen.insert(line.clone()) {
                    let tokens = tokens.get_or_insert_with(|| distinct_tokens(document, &words.vocabulary));
                    match valid_entry(&line, alphabet, tokens) {
                        Ok(entry)
                            if words
                                .lookup
                                .priority_of(&alphabet.plain(&entry.form))
                                .is_some_and(|known| known < dictionary.priority) => {}
                        Ok(entry) => entries.push(FoundEntry {
                            entry: entry.into_owned(),
                            line: line.clone(),
                            dictionary: *rank,
                        }),
                        Err(cause) => invalid.push(format!("\"{line}\" ({cause})")),
                    }
                }
            }
            if let Some(first) = invalid.first() {
                let (name, count) = (&dictionary.name, invalid.len());
                self.notes
                    .push(format!("dictionary graph {name}: {count} of its outputs are no entries, such as {first}"));
            }
            words.lookup.revise(*rank, |found, exported| {
                for entry in entries {
                    match graph.export {
                        Export::AtOnce => exported.add(entry.clone(), alphabet),
                        Export::Afterwards => deferred.push(entry.clone()),
                        Export::Never => {}
                    }
                    found.add(entry, alphabet);
                }
            });
        }
        words
            .lookup
            .revise(u16::MAX, |_, exported| deferred.into_iter().for_each(|entry| exported.add(entry, alphabet)));
        Ok(())
    }
}
