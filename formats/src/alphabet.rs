//! Which characters are letters, which is the capital of which, and how text falls into tokens.

use bincode::{Decode, Encode};
use rustc_hash::FxHashMap;

/// The content of an `Alphabet.txt`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Letters {
    /// (capital, small) pairs. French has both `Éé` and `Eé`.
    pub pairs: Vec<(char, char)>,
    /// Inclusive ranges of letters that count as capital and small at once.
    pub caseless: Vec<(char, char)>,
}

impl Letters {
    /// Every character but white space, with no case.
    pub(crate) fn all_but_spaces() -> Self {
        const LAST_SPACE: char = '\u{3000}';
        let mut caseless = Vec::new();
        let (mut first, mut previous) = (None, '\0');
        for c in '\0'..=LAST_SPACE {
            if c.is_whitespace() {
                caseless.extend(first.take().map(|first| (first, previous)));
            } else {
                first.get_or_insert(c);
            }
            previous = c;
        }
        caseless.push(('\u{3001}', char::MAX));
        Self { pairs: Vec::new(), caseless }
    }
}

const UPPER: u8 = 1;
const LOWER: u8 = 2;
const LETTER: u8 = 4;
/// Characters below this are answered from tables; it covers the Latin, Greek and Cyrillic scripts.
const TABLED: usize = 0x530;

/// A language's letters, ready for look-up.
#[derive(Clone, Debug)]
pub struct Alphabet {
    /// `None` stands for Unicode's letters and case.
    cased: Option<FxHashMap<char, Case>>,
    caseless: Vec<(char, char)>,
    flags: Vec<u8>,
    folded: Vec<char>,
    /// The small letters of each tabled character end to end, and where those of each start.
    smalls: Vec<char>,
    small_starts: Vec<u32>,
    char_by_char: bool,
}

#[derive(Clone, Debug)]
struct Case {
    flags: u8,
    smalls: Vec<char>,
    folded: char,
}

impl Alphabet {
    pub fn new(letters: Option<&Letters>, char_by_char: bool) -> Self {
        let mut alphabet = Self {
            cased: letters.map(|letters| cases(&letters.pairs)),
            caseless: letters.map(|letters| disjoint(&letters.caseless)).unwrap_or_default(),
            flags: Vec::new(),
            folded: Vec::new(),
            smalls: Vec::new(),
            small_starts: Vec::new(),
            char_by_char,
        };
        let tabled = || ('\0'..).take(TABLED);
        alphabet.flags = tabled().map(|c| alphabet.compute_flags(c)).collect();
        alphabet.folded = tabled().map(|c| alphabet.compute_fold(c)).collect();
        let (mut smalls, mut small_starts) = (Vec::new(), vec![0]);
        for c in tabled() {
            alphabet.compute_smalls(c, &mut |small| smalls.push(small));
            small_starts.push(smalls.len() as u32);
        }
        (alphabet.smalls, alphabet.small_starts) = (smalls, small_starts);
        alphabet
    }

    /// Whether each letter is a token of its own, as in Thai or Chinese.
    pub fn char_by_char(&self) -> bool {
        self.char_by_char
    }

    fn compute_flags(&self, c: char) -> u8 {
        match &self.cased {
            None if c.is_uppercase() => LETTER | UPPER,
            None if c.is_lowercase() => LETTER | LOWER,
            None if c.is_alphabetic() || is_word_mark(c) => LETTER | UPPER | LOWER,
            None => 0,
            Some(cased) => {
                let range = self.caseless.get(self.caseless.partition_point(|range| range.1 < c));
                if range.is_some_and(|range| range.0 <= c) {
                    return LETTER | UPPER | LOWER;
                }
                cased.get(&c).map_or(0, |case| case.flags)
            }
        }
    }

    fn compute_fold(&self, c: char) -> char {
        match &self.cased {
            None if c == 'ς' => 'σ',
            None => c.to_lowercase().next().unwrap_or(c),
            Some(cased) => cased.get(&c).map_or(c, |case| case.folded),
        }
    }

    #[inline]
    fn flags(&self, c: char) -> u8 {
        self.flags.get(c as usize).copied().unwrap_or_else(|| self.compute_flags(c))
    }

    #[inline]
    pub fn is_letter(&self, c: char) -> bool {
        self.flags(c) != 0
    }

    #[inline]
    pub fn is_upper(&self, c: char) -> bool {
        self.flags(c) & UPPER != 0
    }

    #[inline]
    pub fn is_lower(&self, c: char) -> bool {
        self.flags(c) & LOWER != 0
    }

    /// One character for all those that case relates, directly or not: in French, for `E`, `e`, `é` and `É`.
    ///
    /// Texts that can match have equal folds, so a fold is a key for candidates; [`Self::matches`] decides.
    #[inline]
    pub fn fold(&self, c: char) -> char {
        self.folded.get(c as usize).copied().unwrap_or_else(|| self.compute_fold(c))
    }

    /// Calls `visit` with each other letter of which `c` is a capital.
    #[inline]
    pub(crate) fn for_each_small(&self, c: char, mut visit: impl FnMut(char)) {
        match self.small_starts.get(c as usize..c as usize + 2) {
            Some(&[start, end]) => self.smalls[start as usize..end as usize].iter().copied().for_each(visit),
            _ => self.compute_smalls(c, &mut visit),
        }
    }

    fn compute_smalls(&self, c: char, mut visit: &mut dyn FnMut(char)) {
        if !self.is_upper(c) {
            return;
        }
        match &self.cased {
            Some(cased) => cased.get(&c).into_iter().flat_map(|case| &case.smalls).copied().for_each(visit),
            None => {
                c.to_lowercase().take(1).filter(|&small| small != c).for_each(&mut visit);
                if c == 'Σ' {
                    visit('ς');
                }
            }
        }
    }

    /// Unitex's case rule: a small letter in a grammar or dictionary also stands for its capitals, never the reverse.
    #[inline]
    pub fn char_matches(&self, pattern: char, text: char) -> bool {
        let mut found = pattern == text;
        if !found {
            self.for_each_small(text, |small| found |= small == pattern);
        }
        found
    }

    /// [`Self::char_matches`] over two whole strings.
    pub fn matches(&self, pattern: &str, text: &str) -> bool {
        let mut text = text.chars();
        pattern.chars().all(|p| text.next().is_some_and(|t| self.char_matches(p, t))) && text.next().is_none()
    }

    /// Splits `text` into runs of letters and single other characters. Braces get no special meaning.
    pub fn tokens<'t>(&self, mut text: &'t str) -> impl Iterator<Item = &'t str> {
        std::iter::from_fn(move || {
            let first = text.chars().next()?;
            let len = if self.is_letter(first) && !self.char_by_char {
                text.find(|c| !self.is_letter(c)).unwrap_or(text.len())
            } else {
                first.len_utf8()
            };
            let token;
            (token, text) = text.split_at(len);
            Some(token)
        })
    }
}

/// Accents and vowel signs belong to their word; variation selectors and marks on symbols do not.
fn is_word_mark(c: char) -> bool {
    unicode_normalization::char::is_combining_mark(c) && !matches!(c, '\u{20D0}'..='\u{20FF}' | '\u{FE00}'..='\u{FE0F}')
}

fn disjoint(ranges: &[(char, char)]) -> Vec<(char, char)> {
    let mut ranges = ranges.to_vec();
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let overlaps = next.0 <= kept.1;
        if overlaps {
            kept.1 = kept.1.max(next.1);
        }
        overlaps
    });
    ranges
}

fn cases(pairs: &[(char, char)]) -> FxHashMap<char, Case> {
    let mut cased: FxHashMap<char, Case> = FxHashMap::default();
    let root = |cased: &FxHashMap<char, Case>, mut c: char| {
        while cased[&c].folded != c {
            c = cased[&c].folded;
        }
        c
    };
    for &(capital, small) in pairs {
        for (c, flag) in [(capital, UPPER), (small, LOWER)] {
            cased.entry(c).or_insert(Case { flags: LETTER, smalls: Vec::new(), folded: c }).flags |= flag;
        }
        let (a, b) = (root(&cased, capital), root(&cased, small));
        cased.entry(a.max(b)).and_modify(|case| case.folded = a.min(b));
        cased.entry(capital).and_modify(|case| {
            if capital != small && !case.smalls.contains(&small) {
                case.smalls.push(small);
            }
        });
    }
    for c in pairs.iter().flat_map(|&(capital, small)| [capital, small]) {
        let folded = root(&cased, c);
        cased.entry(c).and_modify(|case| case.folded = folded);
    }
    cased
}

#[cfg(test)]
mod tests {
    use super::*;

    fn french() -> Alphabet {
        let pairs = vec![('E', 'e'), ('E', 'é'), ('É', 'é'), ('T', 't')];
        Alphabet::new(Some(&Letters { pairs, caseless: vec![('가', '힣')] }), false)
    }

    #[test]
    fn small_letters_stand_for_their_capitals_only() {
        let alphabet = french();
        assert!(alphabet.matches("été", "ETE") && alphabet.matches("été", "Été"));
        assert!(!alphabet.matches("Été", "été") && !alphabet.matches("été", "ete") && !alphabet.matches("ét", "été"));
        assert_eq!(alphabet.fold('É'), alphabet.fold('e'));
    }

    #[test]
    fn tokens_follow_the_alphabet() {
        assert_eq!(french().tokens("têt 12한글").collect::<Vec<_>>(), ["t", "ê", "t", " ", "1", "2", "한글"]);
        assert_eq!(Alphabet::new(None, false).tokens("têt, 𝒜").collect::<Vec<_>>(), ["têt", ",", " ", "𝒜"]);
        assert_eq!(Alphabet::new(None, true).tokens("ab").collect::<Vec<_>>(), ["a", "b"]);
    }
}
