//! The text as the reference sees it, and what each symbol reads there. A place is an index into the characters.

use std::cell::RefCell;
use std::ops::Range;

use crate::case::{Case, Expr, Mask, Symbol, Test, reaches};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub form: String,
    pub lemma: String,
    pub codes: Vec<String>,
    pub inflections: Vec<String>,
}

impl Entry {
    fn parse(line: &str) -> Self {
        let (form, rest) = line.split_once(',').unwrap();
        let (lemma, codes) = rest.split_once('.').unwrap();
        let mut groups = codes.split(':');
        Self {
            form: form.into(),
            lemma: if lemma.is_empty() { form } else { lemma }.into(),
            codes: groups.next().unwrap().split('+').map(String::from).collect(),
            inflections: groups.map(String::from).collect(),
        }
    }

    pub fn has(&self, code: &str) -> bool {
        self.codes.iter().any(|own| own == code)
    }

    fn fits(&self, mask: &Mask) -> bool {
        let inflected = |wanted: &&str| self.inflections.iter().any(|own| wanted.chars().all(|c| own.contains(c)));
        mask.form.is_none_or(|form| form == self.form)
            && mask.lemma.is_none_or(|lemma| lemma == self.lemma)
            && mask.required.iter().all(|code| self.has(code))
            && !mask.forbidden.iter().any(|code| self.has(code))
            && (mask.inflections.is_empty() || mask.inflections.iter().any(inflected))
    }
}

/// Whether `text` is `pattern`, with perhaps some small letters as capitals.
fn spells(pattern: &str, text: &str) -> bool {
    let same = |(p, t): (char, char)| p == t || p.to_uppercase().eq([t]) || (p, t) == ('é', 'E');
    pattern.chars().count() == text.chars().count() && pattern.chars().zip(text.chars()).all(same)
}

fn passes(filter: Option<&str>, text: &str) -> bool {
    match filter.unwrap_or("") {
        "" => true,
        "<<^c>>" => text.starts_with(['c', 'C']),
        "<<^c>>_f_" => text.starts_with('c'),
        "<<s$>>" => text.ends_with(['s', 'S']),
        "<<[ao]>>" => text.contains(['a', 'o', 'A', 'O']),
        "<<^.{3}$>>" => text.chars().count() == 3,
        "<<t|2>>" => text.contains(['t', 'T', '2']),
        "<< >>" => text.contains(' '),
        "<<^[^o]>>" => !text.starts_with(['o', 'O']),
        other => panic!("the reference does not know the filter {other}"),
    }
}

/// The masks of the main graph, and of those that it calls.
fn masks(graphs: &[Expr]) -> Vec<Test> {
    let masks = RefCell::new(Vec::new());
    let note = |part: &Expr| {
        for symbol in part.symbols() {
            if let Symbol::Angles { test: test @ (Test::Name(_) | Test::Mask(_)), .. } = symbol {
                masks.borrow_mut().push(test.clone());
            }
        }
        false
    };
    reaches(graphs, &graphs[0], &note);
    masks.into_inner()
}

/// The ends among `ends` that a label reads: that of the token, and that of the longest compound word.
fn token_and_longest(ends: Vec<usize>, token_end: usize) -> Vec<usize> {
    let longest = ends.iter().copied().max();
    ends.into_iter().filter(|&end| end == token_end || Some(end) == longest).collect()
}

pub struct Text {
    /// With each run of separators as one space.
    pub chars: Vec<char>,
    /// For each place, the same one in the original text, in characters.
    pub original: Vec<usize>,
    pub tokens: Vec<Range<usize>>,
    dictionary: Vec<Entry>,
    tags: Vec<Entry>,
    /// The masks that the grammar has.
    masks: Vec<Test>,
}

impl Text {
    pub fn new(case: &Case) -> Self {
        let (mut chars, mut original) = (Vec::new(), Vec::new());
        for (index, c) in case.text().chars().enumerate() {
            if !c.is_whitespace() || chars.last() != Some(&' ') {
                chars.push(if c.is_whitespace() { ' ' } else { c });
                original.push(index);
            }
        }
        original.push(case.text().chars().count());
        let (mut tokens, mut at) = (Vec::new(), 0);
        while at < chars.len() {
            let len = match chars[at] {
                '{' => chars[at..].iter().position(|&c| c == '}').unwrap() + 1,
                _ => chars[at..].iter().take_while(|c| c.is_alphabetic()).count().max(1),
            };
            tokens.push(at..at + len);
            at += len;
        }
        let dictionary = case.dictionary.iter().map(|line| Entry::parse(line)).collect();
        let mut text = Self { chars, original, tokens, dictionary, tags: Vec::new(), masks: masks(&case.grammar) };
        text.tags = text.tokens.iter().filter_map(|token| text.tag(token.clone())).collect();
        text
    }

    pub fn slice(&self, range: Range<usize>) -> String {
        self.chars[range].iter().collect()
    }

    pub fn after_space(&self, at: usize) -> usize {
        at + usize::from(self.chars.get(at) == Some(&' '))
    }

    pub fn is_boundary(&self, at: usize) -> bool {
        at == 0 || self.tokens.iter().any(|token| token.end == at)
    }

    fn token_around(&self, at: usize) -> Option<Range<usize>> {
        self.tokens
            .iter()
            .find(|token| token.contains(&at))
            .filter(|&token| self.slice(token.clone()) != "{STOP}")
            .cloned()
    }

    fn tag(&self, token: Range<usize>) -> Option<Entry> {
        let text = self.slice(token);
        text.strip_prefix('{')?.strip_suffix('}').filter(|line| line.contains(',')).map(Entry::parse)
    }

    /// The entries that the text spells from `at` on, each with its end, be that inside a token.
    fn entries(&self, at: usize) -> impl Iterator<Item = (usize, &Entry)> {
        let ends = self.dictionary.iter().map(move |entry| (at + entry.form.chars().count(), entry));
        ends.filter(move |&(end, entry)| end <= self.chars.len() && spells(&entry.form, &self.slice(at..end)))
    }

    /// Whether a word is in no entry, not even as a part of a compound word somewhere in the text.
    fn is_unknown(&self, word: &str) -> bool {
        !self.tokens.iter().any(|first| {
            self.entries(first.start).filter(|&(end, _)| self.is_boundary(end)).any(|(end, _)| {
                let mut parts = self.tokens.iter().filter(|token| (first.start..end).contains(&token.start));
                parts.any(|token| self.slice(token.clone()) == word)
            })
        })
    }

    fn names_a_code(&self, test: &Test) -> bool {
        match test {
            Test::Name(name) => self.dictionary.iter().chain(&self.tags).any(|any| any.has(name)),
            Test::Mask(mask) => !mask.required.is_empty(),
            Test::Meta(_) => false,
        }
    }

    fn satisfies(&self, entry: &Entry, test: &Test) -> bool {
        match *test {
            Test::Name(name) if self.names_a_code(test) => entry.has(name),
            Test::Name(name) => entry.lemma == name,
            Test::Mask(ref mask) => entry.fits(mask),
            Test::Meta("SDIC") => entry.form.chars().all(char::is_alphabetic) || entry.form.chars().count() == 1,
            Test::Meta("CDIC") => !entry.form.chars().all(char::is_alphabetic),
            Test::Meta(_) => true,
        }
    }

    /// Where `symbol` may end if it starts at the token that is at `at`.
    pub fn read_tokens(&self, symbol: &Symbol, at: usize) -> Vec<usize> {
        let Some(token) = self.token_around(at) else { return Vec::new() };
        let tag = self.tag(token.clone());
        let form = tag.as_ref().map_or_else(|| self.slice(token.clone()), |tag| tag.form.clone());
        let one = |holds: bool| Vec::from_iter(holds.then_some(token.end));
        let readings: Vec<(usize, &Entry)> = match &tag {
            Some(tag) => vec![(token.end, tag)],
            None => self.entries(at).filter(|&(end, _)| self.is_boundary(end)).collect(),
        };
        let (test, negated, filter) = match *symbol {
            Symbol::Literal(text) => return one(spells(text, &form)),
            Symbol::Quoted(text) => return one(text == form),
            Symbol::Sentence => return one(form == "{S}"),
            Symbol::Tag(line) => {
                let Entry { form, lemma, codes, inflections } = Entry::parse(line);
                let fits = |entry: &Entry| {
                    (&entry.form, &entry.lemma) == (&form, &lemma)
                        && codes.iter().all(|code| entry.has(code))
                        && inflections.iter().all(|code| entry.inflections.contains(code))
                };
                let ends = readings.iter().filter(|(_, entry)| fits(entry)).map(|&(end, _)| end);
                return token_and_longest(ends.collect(), token.end);
            }
            Symbol::Angles { ref test, negated, filter } => (test, negated, filter),
            _ => return Vec::new(),
        };
        let is_word = tag.is_some() || form.chars().all(char::is_alphabetic);
        let holds = match *test {
            Test::Meta("TOKEN") => true,
            Test::Meta("WORD" | "MOT") if negated => !is_word && form != "{S}",
            Test::Meta("WORD" | "MOT") => is_word,
            Test::Meta("LETTER") => false,
            Test::Meta("LOWER" | "MIN") => is_word && form.contains(char::is_uppercase) == negated,
            Test::Meta("UPPER" | "MAJ") => {
                is_word && (form.contains(char::is_uppercase) && !form.contains(char::is_lowercase)) != negated
            }
            Test::Meta("FIRST" | "PRE") => is_word && form.starts_with(char::is_uppercase) != negated,
            Test::Meta("TDIC") => tag.is_some(),
            Test::Meta("DIC") if negated => is_word && tag.is_none() && self.is_unknown(&form),
            Test::Meta("NB") => {
                let end = at + self.chars[at..].iter().take_while(|c| c.is_ascii_digit()).count();
                return Vec::from_iter((end > at && passes(filter, &self.slice(at..end))).then_some(end));
            }
            Test::Name(_) | Test::Mask(_) if negated => {
                let fits = |test| readings.iter().any(|&(end, entry)| end == token.end && self.satisfies(entry, test));
                (is_word || self.masks.iter().filter(|mask| self.names_a_code(mask)).any(fits)) && !fits(test)
            }
            _ => {
                let spelled = |end| if tag.is_some() { form.clone() } else { self.slice(at..end) };
                let fitting = readings.iter().filter(|(_, entry)| self.satisfies(entry, test));
                let mut ends: Vec<_> = fitting.map(|&(end, _)| end).collect();
                // A digit or a sign that has an entry is one of the compound words to `<CDIC>`.
                ends = match test {
                    Test::Meta("CDIC") => ends.into_iter().max().into_iter().collect(),
                    _ => token_and_longest(ends, token.end),
                };
                return ends.into_iter().filter(|&end| passes(filter, &spelled(end))).collect();
            }
        };
        one(holds && passes(filter, &form))
    }

    /// The same in morphological mode, with the entry that was read.
    pub fn read_letters(&self, symbol: &Symbol, at: usize) -> Vec<(usize, Option<&Entry>)> {
        let Some(token) = self.token_around(at) else { return Vec::new() };
        let (test, negated, filter) = match *symbol {
            Symbol::Literal(text) | Symbol::Quoted(text) => {
                let end = self.chars.len().min(at + text.chars().count());
                let found = self.slice(at..end);
                let holds = if let Symbol::Quoted(_) = symbol { text == found } else { spells(text, &found) };
                return Vec::from_iter(holds.then_some((end, None)));
            }
            Symbol::Angles { ref test, negated, filter } => (test, negated, filter),
            _ => return Vec::new(),
        };
        let c = self.chars[at];
        let one = |holds: bool| Vec::from_iter(holds.then_some((at + 1, None)));
        let mut ends = match *test {
            Test::Meta("TOKEN") => one(true),
            Test::Meta("LETTER" | "WORD" | "MOT") => one(c.is_alphabetic() != negated),
            Test::Meta("LOWER" | "MIN") => one(c.is_lowercase() != negated),
            Test::Meta("UPPER" | "MAJ") => one(c.is_uppercase() != negated),
            Test::Meta("DIC") if negated => {
                let runs = (at + 1..=token.end).take_while(|end| self.chars[end - 1].is_alphabetic());
                runs.filter(|&end| self.entries(at).all(|(known, _)| known != end)).map(|end| (end, None)).collect()
            }
            _ => {
                let fitting = self.entries(at).filter(|(_, entry)| self.satisfies(entry, test) != negated);
                fitting.map(|(end, entry)| (end, Some(entry))).collect()
            }
        };
        ends.retain(|&(end, _)| passes(filter, &self.slice(at..end)));
        ends
    }
}
