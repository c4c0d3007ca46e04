//! A small dictionary in memory, for the entries that dictionary graphs find in a document.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::{self, Entry, EntryError};
use grammarc_formats::lexicon::{Outlook, Prefix};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundEntry {
    pub entry: Entry<'static>,
    /// As the graph wrote it.
    pub line: String,
    /// The rank of the graph among the dictionaries.
    pub dictionary: u16,
}

impl FoundEntry {
    /// Reads the output of a graph, which may end with a comment.
    pub fn parse(line: &str, dictionary: u16, alphabet: &Alphabet) -> Result<Self, EntryError> {
        let written = dela::split_once(line, b'/').map_or(line, |(entry, _comment)| entry);
        let entry = alphabet.plain_entry(&Entry::parse(written)?).into_owned();
        Ok(Self { entry, line: line.into(), dictionary })
    }
}

/// It is searched under the same case rule as the dictionaries of the image.
#[derive(Clone, Default)]
pub struct Entries {
    /// By the [`Prefix::key`] of the whole form, which is blind to case.
    by_key: FxHashMap<u32, Vec<FoundEntry>>,
    /// The prefixes of compound words, each with whether it is the whole word.
    prefixes: FxHashSet<(Prefix, bool)>,
    /// A bit for the key of the first token of each compound word, modulo 1024. Every token of a text asks.
    first_keys: [u64; 16],
    /// The length of the longest form, in characters.
    pub longest: usize,
}

impl Entries {
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub fn add(&mut self, found: FoundEntry, alphabet: &Alphabet) {
        let form = &found.entry.form;
        self.longest = self.longest.max(form.chars().count());
        self.prefixes.extend(Prefix::all(form, alphabet));
        let tokens = || alphabet.tokens(form).filter(|&token| token != " ");
        if let Some(first) = tokens().next()
            && tokens().nth(1).is_some()
        {
            let (word, bit) = Self::first_key_bit(Prefix::key(first, alphabet));
            self.first_keys[word] |= bit;
        }
        let alike = self.by_key.entry(Prefix::key(form, alphabet)).or_default();
        if !alike.contains(&found) {
            alike.push(found);
        }
    }

    /// False only if no form matches a text with this [`Prefix::key`].
    #[inline]
    pub fn may_have(&self, key: u32) -> bool {
        self.by_key.contains_key(&key)
    }

    /// The entries whose form matches `text`.
    pub fn get<'s>(&'s self, text: &'s str, alphabet: &'s Alphabet) -> impl Iterator<Item = &'s FoundEntry> {
        let alike = if self.is_empty() { None } else { self.by_key.get(&Prefix::key(text, alphabet)) };
        alike.into_iter().flatten().filter(|found| alphabet.matches(&found.entry.form, text))
    }

    /// The entries whose form matches a prefix of `text`, each with the length of that prefix.
    pub fn prefixes_of<'s>(
        &'s self,
        text: &'s str,
        alphabet: &'s Alphabet,
    ) -> impl Iterator<Item = (usize, &'s FoundEntry)> {
        let lengths = text.char_indices().take(self.longest).map(|(start, c)| start + c.len_utf8());
        lengths.flat_map(move |len| self.get(&text[..len], alphabet).map(move |found| (len, found)))
    }

    /// Whether a compound word may end with the tokens of `prefix`, and whether one may go on.
    pub fn outlook(&self, prefix: Prefix) -> Outlook {
        Outlook {
            complete: self.prefixes.contains(&(prefix, true)),
            continues: self.prefixes.contains(&(prefix, false)),
        }
    }

    fn first_key_bit(key: u32) -> (usize, u64) {
        (key as usize / 64 % 16, 1 << (key % 64))
    }

    pub fn has_compounds(&self) -> bool {
        self.first_keys != [0; 16]
    }

    /// A quicker test than [`Self::opens_compound`], which is true more often.
    #[inline]
    pub fn may_open_compound(&self, key: u32) -> bool {
        let (word, bit) = Self::first_key_bit(key);
        self.first_keys[word] & bit != 0
    }

    /// Whether a compound word may start with a token that has this [`Prefix::key`].
    #[inline]
    pub fn opens_compound(&self, key: u32) -> bool {
        !self.prefixes.is_empty() && self.prefixes.contains(&(Prefix::default().then(key), false))
    }

    pub fn iter(&self) -> impl Iterator<Item = &FoundEntry> {
        self.by_key.values().flatten()
    }
}
