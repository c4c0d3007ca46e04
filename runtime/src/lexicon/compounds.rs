//! Finds the compound words of a text, and turns the tokens at which they start into lattice nodes.

use std::hint::select_unpredictable;

use grammarc_formats::lexicon::{Lexicon, Prefix};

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
    found: Vec<(u32, Edge)>,
    edges: Vec<Edge>,
}

impl Compounds {
    /// `text` must hold no lattice node yet. Its end is cut off if a compound word might run past it.
    pub fn mark(&mut self, text: &mut Text, vocabulary: &mut Vocabulary, lookup: &mut Lookup) -> Result<(), Halt> {
        if lookup.language.dictionaries.is_empty() {
            return Ok(());
        }
        self.learn(vocabulary, lookup);
        self.found.clear();
        let known = vocabulary.len();
        let (mut places, mut kept, mut undecided) = ([0; BATCH], [0; BATCH], None);
        for first in (0..text.len()).step_by(BATCH) {
            let mut count = marked_places(&text.types, first, &self.openers, &mut places);
            if lookup.found().is_empty()
                && let Some(lexicon) = &lookup.language.lexicon
            {
                count = self.sift_pairs(&text.types, lexicon, &places[..count], &mut kept);
                count = self.sift_triples(&text.types, lexicon, &kept[..count], &mut places);
            }
            let mut starts = places[..count].iter().map(|&place| place as usize);
            undecided = starts.find(|&start| !self.follow(text, start, vocabulary, lookup));
            if undecided.is_some() {
                break;
            }
        }
        lookup.look_up_all(known..vocabulary.len(), vocabulary);
        text.truncate(undecided.unwrap_or(text.len()));
        for found in self.found.chunk_by(|a, b| a.0 == b.0) {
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
    fn follow(&mut self, text: &Text, start: usize, vocabulary: &mut Vocabulary, lookup: &Lookup) -> bool {
        let mut prefix = Prefix::default().then(self.keys[text.types[start]]);
        for (end, &token_type) in (start + 2..).zip(&text.types[start + 1..]) {
            match self.roles[token_type] {
                Role::Separator => continue,
                Role::Barrier => return true,
                _ => prefix = prefix.then(self.keys[token_type]),
            }
            let outlook = lookup.outlook(prefix);
            if outlook.complete {
                let token_type = vocabulary.compound(&text.types[start..end]);
                self.found.push((start as u32, Edge { len: (end - start) as u32, token_type }));
            }
            if !outlook.continues {
                return true;
            }
        }
        text.ends_document
    }

    fn learn(&mut self, vocabulary: &Vocabulary, lookup: &mut Lookup) {
        lookup.look_up_all(self.keys.len()..vocabulary.len(), vocabulary);
        if std::mem::replace(&mut self.generation, lookup.generation) != lookup.generation {
            self.keys.clear();
            self.roles.clear();
            self.openers.clear();
        }
        let new = self.keys.len()..vocabulary.len();

        self.keys.extend(
            TokenTypeId::range(new.clone())
                .map(|token_type| Prefix::key(vocabulary.text(token_type), lookup.language.alphabet)),
        );
        // A loop of its own, so that the misses in the filter overlap.
        let opens = |&key: &u32| u8::from(lookup.outlook(Prefix::default().then(key)).continues);
        self.openers.extend(self.keys[new.start..].iter().map(opens));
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
