//! Which characters are letters, which is the capital of which, and how text falls into tokens.

use std::borrow::Cow;

use bincode::{Decode, Encode};
use rustc_hash::FxHashMap;

use crate::dela::Entry;
use crate::unicode;

/// How text is read. Literals and entries are stored for one of these, so an image never changes its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub enum Conventions {
    /// Those of the images that name none. Only ASCII has separators and digits, and all that has the form of a lexical
    /// tag is one.
    #[default]
    Original,
    /// As Unitex reads text with an `Alphabet.txt`.
    Unitex,
    /// As Unicode means it: see [`crate::unicode`]. An `Alphabet.txt` only adds letters and pairs.
    Unicode,
}

impl Conventions {
    /// What normalization writes for separators beyond the space, the tab, LF and CR. Unitex drops a NUL.
    pub fn separators(self) -> Vec<(char, &'static str)> {
        match self {
            Self::Original => vec![('\0', "")],
            Self::Unitex => ('\u{2000}'..='\u{2008}').map(|c| (c, " ")).chain([('\0', "")]).collect(),
            Self::Unicode => {
                let spaces = unicode::SPACES.chars().map(|c| (c, " "));
                spaces.chain(unicode::LINE_ENDS.chars().map(|c| (c, "\n"))).collect()
            }
        }
    }
}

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
    conventions: Conventions,
}

#[derive(Clone, Debug)]
struct Case {
    flags: u8,
    smalls: Vec<char>,
    folded: char,
}

impl Alphabet {
    /// An alphabet with the conventions of [`Conventions::Original`].
    pub fn new(letters: Option<&Letters>, char_by_char: bool) -> Self {
        Self::with_conventions(letters, char_by_char, Conventions::Original)
    }

    pub fn with_conventions(letters: Option<&Letters>, char_by_char: bool, conventions: Conventions) -> Self {
        let cases = if conventions == Conventions::Unicode { cases_with_unicode } else { cases };
        let mut alphabet = Self {
            cased: letters.map(|letters| cases(&letters.pairs)),
            caseless: letters.map(|letters| disjoint(&letters.caseless)).unwrap_or_default(),
            flags: Vec::new(),
            folded: Vec::new(),
            smalls: Vec::new(),
            small_starts: Vec::new(),
            char_by_char,
            conventions,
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

    pub fn conventions(&self) -> Conventions {
        self.conventions
    }

    #[inline]
    pub fn is_unicode(&self) -> bool {
        self.conventions == Conventions::Unicode
    }

    /// Whether an `Alphabet.txt` alone says what letters are.
    #[inline]
    pub fn is_unitex(&self) -> bool {
        self.cased.is_some() && !self.is_unicode()
    }

    /// The spelling by which a token, a literal or the form of an entry is compared: see [`unicode::plain`].
    #[inline]
    pub fn plain<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.is_unicode() { unicode::plain(text) } else { text.into() }
    }

    /// The same for a lemma or a code: see [`unicode::plain_lemma`].
    #[inline]
    pub fn plain_lemma<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.is_unicode() { unicode::plain_lemma(text) } else { text.into() }
    }

    /// `entry` with a plain form and a plain lemma.
    pub fn plain_entry<'e>(&self, entry: &'e Entry) -> Entry<'e> {
        let Entry { form, lemma, codes } = entry;
        Entry { form: self.plain(form), lemma: self.plain_lemma(lemma), codes: self.plain_lemma(codes) }
    }

    #[inline]
    pub fn is_digit(&self, c: char) -> bool {
        if self.is_unicode() { unicode::is_digit(c) } else { c.is_ascii_digit() }
    }

    fn compute_flags(&self, c: char) -> u8 {
        if self.is_unicode() {
            return self.unicode_flags(c);
        }
        match &self.cased {
            Some(_) => self.listed_flags(c),
            None if c.is_uppercase() => LETTER | UPPER,
            None if c.is_lowercase() => LETTER | LOWER,
            None if c.is_alphabetic() || is_word_mark(c) => LETTER | UPPER | LOWER,
            None => 0,
        }
    }

    /// What `Alphabet.txt` says of `c`.
    fn listed_flags(&self, c: char) -> u8 {
        let range = self.caseless.get(self.caseless.partition_point(|range| range.1 < c));
        if range.is_some_and(|range| range.0 <= c) {
            return LETTER | UPPER | LOWER;
        }
        self.listed_case(c).map_or(0, |case| case.flags)
    }

    fn listed_case(&self, c: char) -> Option<&Case> {
        self.cased.as_ref()?.get(&c)
    }

    /// `Alphabet.txt` has a say only on the characters to which Unicode gives no case.
    fn unicode_flags(&self, c: char) -> u8 {
        if unicode::is_apostrophe(c) {
            return self.listed_flags('\'');
        }
        if c.is_lowercase() {
            return LETTER | LOWER;
        }
        // The second test finds title case, as in the digraph of "ǅep".
        if c.is_uppercase() || unicode_small(c) != c {
            return LETTER | UPPER;
        }
        match self.listed_flags(c) {
            0 if unicode::is_invisible(c) => 0,
            0 if c.is_alphabetic() || is_word_mark(c) => LETTER | UPPER | LOWER,
            listed => listed,
        }
    }

    fn compute_fold(&self, c: char) -> char {
        if self.is_unicode() {
            let folded = unicode_fold(c);
            return self.listed_case(folded).map_or(folded, |case| case.folded);
        }
        match &self.cased {
            None if c == 'ς' => 'σ',
            None => unicode_small(c),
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

    /// The same for a whole text. Under Unicode's conventions "SS" is a capital of "ß", so a run of these letters has
    /// one fold.
    #[inline]
    pub fn folds(&self, text: &str) -> impl Iterator<Item = char> {
        let (is_unicode, folded_s) = (self.is_unicode(), self.fold('s'));
        let mut follows_s = false;
        text.chars().filter_map(move |c| {
            let folded = self.fold(c);
            let is_s = is_unicode & ((folded == folded_s) | (folded == 'ß'));
            let repeats = std::mem::replace(&mut follows_s, is_s) & is_s;
            (!repeats).then_some(if is_s { folded_s } else { folded })
        })
    }

    /// Calls `visit` with each other letter of which `c` is a capital.
    #[inline]
    pub(crate) fn for_each_small(&self, c: char, mut visit: impl FnMut(char)) {
        match self.small_starts.get(c as usize..c as usize + 2) {
            Some(&[start, end]) => self.smalls[start as usize..end as usize].iter().copied().for_each(visit),
            _ => self.compute_smalls(c, &mut visit),
        }
    }

    /// Whether `c` is a capital of some other letter.
    #[inline]
    pub(crate) fn has_smalls(&self, c: char) -> bool {
        let mut found = false;
        self.for_each_small(c, |_| found = true);
        found
    }

    fn compute_smalls(&self, c: char, visit: &mut dyn FnMut(char)) {
        let listed = self.listed_case(c).map_or(&[][..], |case| &case.smalls);
        listed.iter().copied().for_each(&mut *visit);
        if self.is_unitex() || !self.is_upper(c) {
            return;
        }
        let others = OTHER_SMALLS.iter().filter(|&&(capital, _)| capital == c && (self.is_unicode() || c == 'Σ'));
        let smalls = [unicode_small(c)].into_iter().chain(others.map(|&(_, small)| small));
        smalls.filter(|small| *small != c && !listed.contains(small)).for_each(visit);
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

    /// [`Self::char_matches`] over two whole strings. Under Unicode's conventions "ß" also stands for "SS".
    pub fn matches(&self, pattern: &str, text: &str) -> bool {
        let mut text = text.chars();
        for wanted in pattern.chars() {
            if wanted == 'ß'
                && self.is_unicode()
                && let Some(rest) = text.as_str().strip_prefix("SS")
            {
                text = rest.chars();
            } else if !text.next().is_some_and(|found| self.char_matches(wanted, found)) {
                return false;
            }
        }
        text.next().is_none()
    }

    /// Splits `text` into tokens. Braces get no special meaning, and each separator is a token.
    pub fn tokens<'t>(&self, mut text: &'t str) -> impl Iterator<Item = &'t str> {
        std::iter::from_fn(move || {
            let token;
            (token, text) = text.split_at(self.token_len(text));
            (!token.is_empty()).then_some(token)
        })
    }

    /// The length of the token that starts `text`: a run of letters, or else one character. Under Unicode's conventions
    /// a character is a grapheme cluster.
    #[inline]
    pub fn token_len(&self, text: &str) -> usize {
        let Some(first) = text.chars().next() else { return 0 };
        if self.is_letter(first) && !self.char_by_char {
            let goes_on = |c| self.is_letter(c) || (self.is_unicode() && unicode::is_extender(c));
            text.find(|c| !goes_on(c)).unwrap_or(text.len())
        } else if self.is_unicode() && !unicode::is_separator(first) {
            unicode::cluster_len(text)
        } else {
            first.len_utf8()
        }
    }
}

/// The (capital, small) pairs that lowering the capital does not give: the dotless i, the final sigma, the micro sign,
/// and digraphs in title case.
const OTHER_SMALLS: [(char, char); 7] =
    [('I', 'ı'), ('Σ', 'ς'), ('Μ', 'µ'), ('Ǆ', 'ǅ'), ('Ǉ', 'ǈ'), ('Ǌ', 'ǋ'), ('Ǳ', 'ǲ')];

fn unicode_small(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn unicode_fold(c: char) -> char {
    unicode_small(OTHER_SMALLS.iter().find(|&&(_, small)| small == c).map_or(c, |&(capital, _)| capital))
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

/// The same for pairs that add to Unicode's. Only the letters that [`unicode_fold`] gives have their final fold here.
fn cases_with_unicode(pairs: &[(char, char)]) -> FxHashMap<char, Case> {
    // Texts are in form C, which replaces some letters, such as the Greek vowels with oxia.
    let composed = |c: char| unicode::compose(c.encode_utf8(&mut [0; 4])).parse().unwrap_or(c);
    let pairs: Vec<_> = pairs.iter().map(|&(capital, small)| (composed(capital), composed(small))).collect();
    let folded_pairs: Vec<_> = pairs.iter().map(|&(a, b)| (unicode_fold(a), unicode_fold(b))).collect();
    let mut cased = cases(&pairs);
    for (c, Case { folded, .. }) in cases(&folded_pairs) {
        cased.entry(c).or_insert(Case { flags: 0, smalls: Vec::new(), folded }).folded = folded;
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

    #[test]
    fn with_unicode_an_alphabet_only_adds() {
        let letters = Letters { pairs: vec![('E', 'é'), ('i', 'j')], caseless: vec![('-', '-')] };
        let alphabet = Alphabet::with_conventions(Some(&letters), false, Conventions::Unicode);
        for (pattern, text) in [("été", "ETÉ"), ("ğı", "ĞI"), ("j", "i"), ("ǆς", "ǅΣ"), ("großstadt", "GROSSSTADT")]
        {
            assert!(alphabet.matches(pattern, text), "{pattern}");
            assert!(alphabet.folds(pattern).eq(alphabet.folds(text)), "{pattern}");
        }
        assert!(!alphabet.is_upper('i') && alphabet.is_letter('中'));
        let tokens: Vec<_> = alphabet.tokens("a-ğ\u{ad}b 🇫🇷🇺🇸1\u{fe0f}\u{20e3}").collect();
        assert_eq!(tokens, ["a-ğ\u{ad}b", " ", "🇫🇷", "🇺🇸", "1\u{fe0f}\u{20e3}"]);
    }
}
