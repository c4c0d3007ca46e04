//! Applies the lexicon of a document to its tokens, at a cost that follows the text and not the vocabulary.

use std::sync::atomic::{AtomicU64, Ordering};

use grammarc_formats::lexicon::Prefix;

use super::compounds::Compounds;
use super::document::DocumentLexicon;
use super::lookup::LexiconId;
use super::text_dictionary::{Key, Rules, TextDictionary};
use super::words::Words;
use crate::error::Halt;
use crate::text::Text;
use crate::text::vocabulary::{Adjustment, Edge, Kind, ReadingId, TokenTypeId};

/// What the visits of a round hold for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Counting { pass: PassId, generation: u32 },
    Applying { lexicon: LexiconId, rules: Rules, generation: u32 },
}

/// Tells apart the passes that go over their document in several chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PassId(u64);

impl PassId {
    pub fn fresh() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// What a round has made of a token type.
#[derive(Clone, Copy, Default)]
struct Visit {
    round: u32,
    adjusted: TokenTypeId,
}

#[derive(Default)]
pub struct Overlay {
    /// By token type. Those of earlier rounds are void, so that a new document need not clear the array.
    visits: Vec<Visit>,
    round: u32,
    /// `None` unless the round at hand may go on with the next chunk.
    purpose: Option<Purpose>,
    /// The readings of the token at hand that apply, and those that priority hides.
    visible: Vec<ReadingId>,
    hidden: Vec<ReadingId>,
}

/// A document's lexicon, and all that applying it takes.
pub struct Application<'a, 'm> {
    pub lexicon: &'a DocumentLexicon,
    pub rules: Rules,
    pub compounds: &'a Compounds,
    pub words: &'a mut Words<'m>,
}

impl Application<'_, '_> {
    /// Whether a dictionary graph is at work that must not see some list of words, or some unknown words.
    fn has_horizon(&self) -> bool {
        let dictionaries = self.words.lookup.language.dictionaries;
        let later = dictionaries.get(usize::from(self.lexicon.horizon())..).unwrap_or_default();
        later.iter().any(|dictionary| dictionary.graph.is_none())
    }
}

impl Overlay {
    /// Begins a round, unless the one at hand has the same purpose. The chunks of a document so share a round, and each
    /// token type is dealt with once.
    fn enter_round(&mut self, purpose: Option<Purpose>, words: &Words) {
        if purpose.is_none() || purpose != self.purpose {
            if self.round == u32::MAX {
                self.visits.clear();
                self.round = 0;
            }
            self.round += 1;
            self.purpose = purpose;
        }
        self.visits.resize(words.vocabulary.len(), Visit::default());
    }

    /// Adds the facts of the chunk's own tokens to a text dictionary. The compound words of the image must be marked.
    ///
    /// What was counted in an earlier chunk of `pass` may be left out, so no result of this may be thrown away.
    pub fn count(&mut self, text: &Text, pass: Option<PassId>, to: &mut Application, keys: &mut TextDictionary) {
        let generation = to.words.lookup.generation;
        self.enter_round(pass.map(|pass| Purpose::Counting { pass, generation }), to.words);
        let mut edges = Vec::new();
        for &token_type in &text.types[..text.own] {
            if self.is_first_visit(token_type) {
                edges.clear();
                edges.extend(to.words.vocabulary.ways(token_type));
                for edge in &edges {
                    if edge.token_type == token_type || self.is_first_visit(edge.token_type) {
                        self.count_token(edge.token_type, to, keys);
                    }
                }
            }
        }
    }

    #[inline]
    fn is_first_visit(&mut self, token_type: TokenTypeId) -> bool {
        std::mem::replace(&mut self.visits[token_type].round, self.round) != self.round
    }

    fn count_token(&mut self, token: TokenTypeId, to: &mut Application, keys: &mut TextDictionary) {
        let kind = to.words.vocabulary.kind(token);
        let counts_forms = to.rules.hidden || to.rules.closed;
        if kind == Kind::Tag || !(counts_forms || kind == Kind::Compound) {
            return;
        }
        self.sort_readings(token, to);
        let Words { vocabulary, lookup, .. } = &*to.words;
        let text = vocabulary.text(token);
        if to.rules.unknown && kind == Kind::Compound && !self.visible.is_empty() {
            keys.extend(lookup.language.alphabet.tokens(text).map(Key::in_compound));
        }
        if to.rules.closed && self.visible.is_empty() {
            keys.insert(Key::unknown(text));
        }
        if counts_forms {
            let forms = self.visible.chunk_by(|&a, &b| lookup.reading(a).shares_form(lookup.reading(b)));
            keys.extend(forms.map(|same| Key::used(lookup.reading(same[0]), lookup)));
        }
    }

    /// Replaces the tokens that the lexicon concerns by variants, and adds the compound words that graphs found.
    ///
    /// The compound words of the image must be marked; so may this same lexicon be, in some or all of `text`. Its end is
    /// cut off if a found compound word might run past it.
    pub fn apply(&mut self, text: &mut Text, to: &mut Application) -> Result<(), Halt> {
        if to.lexicon.found().is_empty() && !to.rules.any() && !to.has_horizon() {
            return Ok(());
        }
        let generation = to.words.lookup.generation;
        self.enter_round(Some(Purpose::Applying { lexicon: to.lexicon.id(), rules: to.rules, generation }), to.words);
        for token_type in &mut text.types {
            *token_type = self.visit(*token_type, to);
        }
        let found = to.lexicon.found();
        if !found.has_compounds() {
            return Ok(());
        }
        for start in 0..text.len() {
            if to.compounds.key(text.types[start]).is_some_and(|key| !found.may_open_compound(key)) {
                continue;
            }
            let first = to.compounds.inner_key(to.words.vocabulary.base(text.types[start]));
            if !first.is_some_and(|key| found.opens_compound(key)) {
                continue;
            }
            if !self.add_found_compounds(text, start, to) {
                text.truncate(start);
                return if start < text.own { Err(Halt::NeedMore) } else { Ok(()) };
            }
        }
        Ok(())
    }

    #[inline]
    fn visit(&mut self, token_type: TokenTypeId, to: &mut Application) -> TokenTypeId {
        let visit = self.visits[token_type];
        if visit.round == self.round { visit.adjusted } else { self.first_visit(token_type, to) }
    }

    #[inline(never)]
    fn first_visit(&mut self, token_type: TokenTypeId, to: &mut Application) -> TokenTypeId {
        let vocabulary = &to.words.vocabulary;
        let adjusted = match vocabulary.edges(token_type) {
            [] => self.adjust(vocabulary.base(token_type), to),
            _ => self.adjust_node(token_type, to),
        };
        self.visits[token_type] = Visit { round: self.round, adjusted };
        adjusted
    }

    fn adjust_node(&mut self, node: TokenTypeId, to: &mut Application) -> TokenTypeId {
        let own = to.words.vocabulary.edges(node).to_vec();
        let mut edges = Vec::with_capacity(own.len());
        for &Edge { len, token_type } in &own {
            let token_type = self.visit(token_type, to);
            // A compound word that is left with no reading is none.
            if edges.is_empty() || !to.words.lookup.look_up(token_type, &to.words.vocabulary).is_empty() {
                edges.push(Edge { len, token_type });
            }
        }
        match edges[..] {
            [only] => only.token_type,
            _ if edges == own => node,
            _ => to.words.vocabulary.lattice_node(&edges),
        }
    }

    /// The variant of a token or a compound word, or the same if the document does not change it.
    fn adjust(&mut self, token: TokenTypeId, to: &mut Application) -> TokenTypeId {
        let (lexicon, rules) = (to.lexicon, to.rules);
        let kind = to.words.vocabulary.kind(token);
        let mut adjustment = Adjustment { opens_export: opens_export(token, to), ..Adjustment::default() };
        let may_be_found = to.compounds.inner_key(token).is_none_or(|key| lexicon.found().may_have(key));
        let has_entries = matches!(kind, Kind::Word | Kind::Digit | Kind::Symbol | Kind::Compound);
        if !has_entries || !(may_be_found || rules.any() || to.has_horizon()) {
            return to.words.vocabulary.variant(token, adjustment);
        }

        self.sort_readings(token, to);
        let Words { vocabulary, lookup, .. } = &mut *to.words;
        let is_used = |&id: &ReadingId| lexicon.has(Key::used(lookup.reading(id), lookup));
        if rules.unknown && kind == Kind::Word && self.visible.is_empty() {
            let word = vocabulary.text(token);
            // Unitex lists unknown words after each dictionary, so a graph that is the first one finds none.
            let is_unlisted = lexicon.horizon() == 0 || (rules.closed && !lexicon.has(Key::unknown(word)));
            adjustment.excused = is_unlisted || lexicon.has(Key::in_compound(word));
        }
        if rules.closed {
            let count = self.visible.len();
            self.visible.retain(|id| lookup.reading(*id).found || is_used(id));
            adjustment.excused |= self.visible.len() < count;
        }
        if rules.hidden {
            self.visible.extend(self.hidden.iter().copied().filter(is_used));
        }
        if !self.visible.iter().map(|id| id.index()).eq(lookup.look_up(token, vocabulary)) {
            adjustment.readings = Some(vocabulary.intern_reading_list(&self.visible));
        }
        vocabulary.variant(token, adjustment)
    }

    /// Fills `visible` and `hidden`, as dictionaries and their priorities have it before the text dictionary has its say.
    fn sort_readings(&mut self, token: TokenTypeId, to: &mut Application) {
        let Words { vocabulary, lookup, .. } = &mut *to.words;
        let (text, alphabet) = (vocabulary.text(token), lookup.language.alphabet);
        let all = lookup.look_up(token, vocabulary).start..lookup.hidden(token, vocabulary).end;
        let stored = all.map(ReadingId::new).filter(|&id| lookup.reading(id).dictionary < to.lexicon.horizon());
        let priorities = stored.clone().map(|id| lookup.reading(id).priority);
        let best = priorities.chain(to.lexicon.hiding_priority(text, &lookup.language)).min();
        self.visible.clear();
        self.hidden.clear();
        for id in stored {
            if Some(lookup.reading(id).priority) == best { self.visible.push(id) } else { self.hidden.push(id) }
        }
        for found in to.lexicon.found().get(text, alphabet) {
            self.visible.push(lookup.reading_of_found(found));
        }
    }

    /// Adds an edge for each found compound word that starts at `start`. False if the text ends too soon to tell.
    fn add_found_compounds(&mut self, text: &mut Text, start: usize, to: &mut Application) -> bool {
        let (found, vocabulary) = (to.lexicon.found(), &to.words.vocabulary);
        let tokens = text.types[start..].iter().map(|&token_type| vocabulary.base(token_type));
        let mut lengths = Vec::new();
        let is_decided = to.compounds.follow(tokens, |prefix| found.outlook(prefix), |len| lengths.push(len));
        if !is_decided && !text.ends_document {
            return false;
        }
        for len in lengths {
            let Words { vocabulary, lookup, .. } = &mut *to.words;
            let tokens: Vec<_> = text.types[start..start + len].iter().map(|&token| vocabulary.base(token)).collect();
            let compound = vocabulary.compound(&tokens);
            let mut edges: Vec<Edge> = vocabulary.ways(text.types[start]).collect();
            let is_found = found.get(vocabulary.text(compound), lookup.language.alphabet).next().is_some();
            // An edge of this length is a compound word that the image has too, and `visit` has added what was found.
            if is_found && let Err(rank) = edges.binary_search_by_key(&(len as u32), |edge| edge.len) {
                edges.insert(rank, Edge { len: len as u32, token_type: self.adjust(compound, to) });
                text.types[start] = to.words.vocabulary.lattice_node(&edges);
            }
        }
        true
    }
}

/// Whether an exported entry may start where `token` does.
fn opens_export(token: TokenTypeId, to: &Application) -> bool {
    let Some(exported) = to.lexicon.exported() else { return false };
    let (text, alphabet) = (to.words.vocabulary.text(token), to.words.lookup.language.alphabet);
    let has_letters = !to.words.vocabulary.kind(token).is_separator();
    has_letters
        && (exported.prefixes_of(text, alphabet).next().is_some()
            || exported.opens_compound(Prefix::key(text, alphabet)))
}
