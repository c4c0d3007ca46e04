//! The entries that dictionary graphs have found in the document at hand.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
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

/// A small dictionary in memory, searched under the same case rule as the image's.
#[derive(Default)]
pub struct Found {
    by_fold: FxHashMap<String, Vec<FoundEntry>>,
    prefixes: FxHashSet<(Prefix, bool)>,
    /// The length of the longest form, in characters.
    pub longest: usize,
}

fn fold(text: &str, alphabet: &Alphabet) -> String {
    alphabet.folds(text).collect()
}

impl Found {
    pub fn is_empty(&self) -> bool {
        self.by_fold.is_empty()
    }

    pub fn add(&mut self, mut found: FoundEntry, alphabet: &Alphabet) {
        if alphabet.is_unicode() {
            found.entry = alphabet.plain_entry(&found.entry).into_owned();
        }
        let form = &found.entry.form;
        self.longest = self.longest.max(form.chars().count());
        self.prefixes.extend(Prefix::all(form, alphabet));
        let entries = self.by_fold.entry(fold(form, alphabet)).or_default();
        if !entries.contains(&found) {
            entries.push(found);
        }
    }

    /// The entries whose form matches `text`.
    pub fn get<'s>(&'s self, text: &'s str, alphabet: &'s Alphabet) -> impl Iterator<Item = &'s FoundEntry> {
        let entries = (!self.is_empty()).then(|| self.by_fold.get(&fold(text, alphabet))).flatten();
        entries.into_iter().flatten().filter(|found| alphabet.matches(&found.entry.form, text))
    }

    pub fn outlook(&self, prefix: Prefix) -> Outlook {
        Outlook {
            complete: self.prefixes.contains(&(prefix, true)),
            continues: self.prefixes.contains(&(prefix, false)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &FoundEntry> {
        self.by_fold.values().flatten()
    }
}
