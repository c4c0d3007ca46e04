//! The order of a language's `Alphabet_sort.txt`, as Unitex's SortTxt applies it.
//!
//! Each line of that file is a group of letters. Texts are compared by the groups of their letters, and only if those
//! are all the same by the places of the letters in their groups. Any other character comes before all letters.

use grammarc_formats::image::FullLanguage;
use rustc_hash::FxHashMap;

/// In a key, this ends a part. It is lower than the marks that come before characters, so a prefix is first.
const END: char = '\0';
const OTHER: char = '\u{1}';
const LETTER: char = '\u{2}';

pub struct Collation {
    /// For each letter, the number of its group and its place there, as characters that have that order.
    letters: FxHashMap<char, (char, char)>,
}

impl Collation {
    /// `None` if the language has no such file.
    pub fn of(language: &FullLanguage) -> Option<Self> {
        let groups = &language.optional.sort_groups;
        (!groups.is_empty()).then(|| Self::new(groups))
    }

    fn new(groups: &[String]) -> Self {
        let mut letters = FxHashMap::default();
        for (group, number) in groups.iter().zip('\0'..=char::MAX) {
            for (letter, place) in group.chars().zip('\0'..=char::MAX) {
                letters.entry(letter).or_insert((number, place));
            }
        }
        Self { letters }
    }

    /// A string whose order is that of the parts, one after the other.
    pub fn key<'t>(&self, parts: impl IntoIterator<Item = &'t str>) -> String {
        let mut key = String::new();
        // These come after the groups of all parts, so that they only break ties.
        let mut places = String::new();
        for part in parts {
            for c in part.trim().chars() {
                match self.letters.get(&c) {
                    Some(&(group, place)) => {
                        key.extend([LETTER, group]);
                        places.push(place);
                    }
                    None => key.extend([OTHER, c]),
                }
            }
            key.push(END);
        }
        key.push(END);
        key + &places
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_count_first_and_other_characters_precede_letters() {
        let collation = Collation::new(&["Aaà", "Bb", "Eeé", "Zz", "Åå"].map(String::from));
        let sorted = ["-", "1", "ç", "A", "a", "à", "a b", "a-b", "Ab", "aB", "ab", "e", "é", "éa", "eb", "z", "å"];
        assert!(sorted.map(|text| collation.key([text])).is_sorted_by(|a, b| a < b));
        assert!(collation.key(["a", "z"]) < collation.key(["a b", ""]));
    }
}
