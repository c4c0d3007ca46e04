//! Finds the compound words of a text, and turns the tokens at which they start into lattice nodes.

use std::hint::select_unpredictable;

use grammarc_formats::lexicon::{Lexicon, Outlook, Prefix};

use super::lookup::Lookup;
use crate::error::Halt;
use crate::text::vocabulary::{Edge, Kind, SPACE, TokenTypeId, Vocabulary};
use crate::text::{Text, marked_places};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Separator,
    /// A tag or a mark, which no compound word contains.
    Barrier,
    Inner,
}

/// Positions are sifted this many at a time, which keeps the list in the nearest cache.
const BATCH: usize = 1024;

#[derive(Default)]
pub struct Compounds {
    /// For each token type, its [`Prefix::key`]. Two arrays are denser than one of pairs, and memory is what the search
    /// waits for.
    keys: Vec<u32>,
    roles: Vec<Role>,
    /// For each token type, 1 if some compound word may start with it, else 0.
    openers: Vec<u8>,
    generation: u32,
    /// What the filters take for compound words, each after its start.
    candidates: Vec<(u32, Edge)>,
    edges: Vec<Edge>,
    /// Places that are being sifted. Clearing new lists would cost as much as marking a short document.
    lists: Option<Box<[[u32; BATCH]; 2]>>,
}

impl Compounds {
    /// `text` must hold no lattice node yet. Its end is cut off if a compound word might run past it.
    pub fn mark(&mut self, text: &mut Text, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> Result<(), Halt> {
        if lookup.language.dictionaries.is_empty() {
            return Ok(());
        }
        self.learn(vocabulary, lookup);
        self.candidates.clear();
        let known = vocabulary.len();
        let mut lists = self.lists.take().unwrap_or_else(|| Box::new([[0; BATCH]; 2]));
        let [places, kept] = &mut *lists;
        let mut undecided = None;
        for first in (0..text.len()).step_by(BATCH) {
            let mut count = marked_places(&text.types, first, &self.openers, places);
            if let Some(lexicon) = &lookup.language.lexicon {
                count = self.sift_pairs(&text.types, lexicon, &places[..count], kept);
                count = self.sift_triples(&text.types, lexicon, &kept[..count], places);
                let mut starts = places[..count].iter().map(|&place| place as usize);
                undecided = starts.find(|&start| !self.note_candidates(text, start, lexicon, vocabulary));
            }
            if undecided.is_some() {
                break;
            }
        }
        self.lists = Some(lists);
        lookup.look_up_all(known..vocabulary.len(), vocabulary);
        text.truncate(undecided.unwrap_or(text.len()));
        for found in self.candidates.chunk_by(|a, b| a.0 == b.0) {
            let Some(token_type) = text.types.get_mut(found[0].0 as usize) else { break };
            self.edges.clear();
            self.edges.push(Edge { len: 1, token_type: *token_type });
            let edges = found.iter().map(|&(_, edge)| edge);
            self.edges.extend(edges.filter(|edge| !lookup.look_up(edge.token_type, vocabulary).is_empty()));
            if self.edges.len() > 1 {
                *token_type = vocabulary.lattice_node(&self.edges);
            }
        }
        if undecided.is_some_and(|start| start < text.own) { Err(Halt::NeedMore) } else { Ok(()) }
    }

    /// Keeps the places whose first two tokens may start a compound word, and returns their number.
    ///
    /// Most words can start one, and few pairs do; the loop has no branch for the processor to mispredict.
    #[inline(never)]
    fn sift_pairs(&self, types: &[TokenTypeId], lexicon: &Lexicon, places: &[u32], kept: &mut [u32; BATCH]) -> usize {
        let (mut count, separator, pairs) = (0, self.keys[SPACE], lexicon.pairs);
        for &place in places {
            kept[count % BATCH] = place;
            count += usize::from(types[place as usize..].first_chunk().is_none_or(|&[token_type, after, later]| {
                let next = self.keys[select_unpredictable(after == SPACE, later, after)];
                pairs.may_hold(self.keys[token_type], next) | (next == separator)
            }));
        }
        count
    }

    /// The same by three tokens, in the larger filter. "of the" starts many compound words, and seldom goes on as one.
    #[inline(never)]
    fn sift_triples(&self, types: &[TokenTypeId], lexicon: &Lexicon, places: &[u32], kept: &mut [u32; BATCH]) -> usize {
        let (mut count, separator) = (0, self.keys[SPACE]);
        for &place in places {
            kept[count % BATCH] = place;
            count += usize::from(types[place as usize..].first_chunk::<5>().is_none_or(|tokens| {
                let second = 1 + usize::from(tokens[1] == SPACE);
                let third = second + 1 + usize::from(tokens[second + 1] == SPACE);
                let keys = [0, second, third].map(|at| self.keys[tokens[at]]);
                let pair = Prefix::default().then(keys[0]).then(keys[1]);
                let (two, three) = (lexicon.outlook(pair), lexicon.outlook(pair.then(keys[2])));
                let goes_on = three.complete | three.continues | (keys[2] == separator);
                two.complete | (two.continues & goes_on) | (keys[1] == separator)
            }));
        }
        count
    }

    /// Notes the stretches from `start` on that may be compound words. False if the text ends too soon to tell.
    fn note_candidates(&mut self, text: &Text, start: usize, lexicon: &Lexicon, vocabulary: &mut Vocabulary) -> bool {
        let tokens = &text.types[start..];
        let mut candidates = std::mem::take(&mut self.candidates);
        let note = |len: usize| {
            candidates.push((start as u32, Edge { len: len as u32, token_type: vocabulary.compound(&tokens[..len]) }));
        };
        let is_decided = self.follow(tokens.iter().copied(), |prefix| lexicon.outlook(prefix), note);
        self.candidates = candidates;
        is_decided || text.ends_document
    }

    /// Gives `visit` the length of each prefix of `tokens` that may be a compound word, as `outlook` has it. False if
    /// the tokens end too soon to tell. [`Self::learn`] must have met them all.
    #[inline]
    pub fn follow(
        &self,
        tokens: impl Iterator<Item = TokenTypeId>,
        outlook: impl Fn(Prefix) -> Outlook,
        mut visit: impl FnMut(usize),
    ) -> bool {
        let mut prefix = Prefix::default();
        for (len, token) in (1..).zip(tokens) {
            match self.roles[token] {
                Role::Separator => continue,
                Role::Barrier => return true,
                Role::Inner => prefix = prefix.then(self.keys[token]),
            }
            // The caller has checked that some compound word starts with the first token.
            if len > 1 {
                let Outlook { complete, continues } = outlook(prefix);
                if complete {
                    visit(len);
                }
                if !continues {
                    return true;
                }
            }
        }
        false
    }

    /// The [`Prefix::key`] of any token type, if [`Self::learn`] has met it.
    #[inline]
    pub fn key(&self, token_type: TokenTypeId) -> Option<u32> {
        self.keys.get(token_type.index()).copied()
    }

    /// The [`Prefix::key`] of a token that may be part of a compound word, if [`Self::learn`] has met it.
    #[inline]
    pub fn inner_key(&self, token: TokenTypeId) -> Option<u32> {
        (self.roles.get(token.index()) == Some(&Role::Inner)).then(|| self.keys[token])
    }

    /// Extends the arrays to the token types that are new.
    pub fn learn(&mut self, vocabulary: &Vocabulary, lookup: &mut Lookup) {
        if self.generation != lookup.generation {
            self.generation = lookup.generation;
            self.keys.truncate(lookup.kept_types);
            self.roles.truncate(lookup.kept_types);
            self.openers.truncate(lookup.kept_types);
        }
        let new = self.keys.len()..vocabulary.len();
        if new.is_empty() {
            return;
        }
        lookup.look_up_all(new.clone(), vocabulary);
        let texts = TokenTypeId::range(new.clone()).map(|token_type| vocabulary.text(token_type));
        self.keys.extend(texts.map(|text| Prefix::key(text, lookup.language.alphabet)));
        // A loop of its own, so that the misses in the filter overlap.
        let lexicon = lookup.language.lexicon.as_ref();
        let opens = |&key: &u32| lexicon.is_some_and(|lexicon| lexicon.outlook(Prefix::default().then(key)).continues);
        self.openers.extend(self.keys[new.start..].iter().map(opens).map(u8::from));
        for token_type in TokenTypeId::range(new) {
            let role = match vocabulary.kind(token_type) {
                Kind::Space | Kind::Newline => Role::Separator,
                Kind::Word | Kind::Digit | Kind::Symbol => Role::Inner,
                _ => Role::Barrier,
            };
            self.roles.push(role);
            self.openers[token_type] &= u8::from(role == Role::Inner);
        }
    }
}
