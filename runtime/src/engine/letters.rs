//! Morphological mode: labels that read characters, and words of the morphological dictionaries, inside tokens.

use std::rc::Rc;

use grammarc_formats::dela::Entry;
use grammarc_formats::label::{Meta, Test};
use grammarc_formats::network::{GraphId, Input, Network};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Label, Labels};
use super::{Pos, Scope};
use crate::Error;
use crate::error::Halt;
use crate::language::Language;
use crate::text::lookup::Lookup;
use crate::text::vocabulary::Kind;

/// The character at `pos` and the place after it; `None` at the end of the document and at `{STOP}`.
fn next_char(pos: Pos, scope: &mut Scope) -> Result<Option<(char, Pos)>, Halt> {
    scope.literal = true;
    let unit = scope.unit(pos.token)?.filter(|&unit| scope.vocabulary.kind(unit) != Kind::Stop);
    let text = unit.map_or("", |unit| scope.vocabulary.text(unit));
    // In a shaped text automaton, the next token need not be at the next position.
    let len = unit.and_then(|unit| scope.vocabulary.edges(unit).first()).map_or(1, |edge| edge.len);
    Ok(text[pos.byte as usize..].chars().next().map(|c| {
        let byte = pos.byte + c.len_utf8() as u32;
        (c, if byte as usize == text.len() { Pos::before(pos.token + len) } else { Pos { byte, ..pos } })
    }))
}

/// Where a literal or a one-character label that starts at `pos` ends, if it matches.
pub fn read(label: &Label, mut pos: Pos, scope: &mut Scope) -> Result<Option<Pos>, Halt> {
    let alphabet = scope.lookup.language.alphabet;
    let Test::Literal { text, exact_case } = &label.test else {
        return Ok(next_char(pos, scope)?.filter(|&(c, _)| label.accepts_char(c, alphabet)).map(|(_, after)| after));
    };
    for wanted in text.chars() {
        match next_char(pos, scope)? {
            Some((c, after)) if c == wanted || (!exact_case && alphabet.char_matches(wanted, c)) => pos = after,
            _ => return Ok(None),
        }
    }
    Ok(label.passes_filter(text).then_some(pos))
}

/// A dictionary entry that matches the text from some place on.
pub struct Word {
    pub end: Pos,
    /// As the text spells it.
    pub text: Rc<str>,
    pub entry: Rc<Entry<'static>>,
}

impl Word {
    /// A negated mask reads the dictionary words that have an entry outside the mask.
    pub fn satisfies(&self, label: &Label) -> bool {
        let Entry { form, lemma, codes } = &*self.entry;
        let negated = matches!(label.test, Test::Mask { negated: true, .. });
        label.accepts_entry(form, lemma, codes) != negated && label.passes_filter(&self.text)
    }
}

/// Visits the entries that match a prefix of `text`, with its length. Returns whether more text might give more.
fn prefixes(text: &str, lookup: &Lookup, mut visit: impl FnMut(usize, Entry)) -> bool {
    let Language { alphabet, morphological, .. } = &lookup.language;
    let mut lemma = String::new();
    let goes_on = morphological.as_ref().is_some_and(|lexicon| {
        lexicon.prefixes(text, alphabet, &mut String::new(), |hit| {
            for reading in hit.readings {
                lemma.clear();
                lexicon.write_lemma(hit.form, reading, &mut lemma);
                visit(
                    hit.len,
                    Entry {
                        form: hit.form.into(),
                        lemma: (&*lemma).into(),
                        codes: lexicon.codes(reading.codes).into(),
                    },
                );
            }
        })
    });
    for (start, c) in text.char_indices().take(lookup.exported.longest) {
        let len = start + c.len_utf8();
        lookup.exported.get(&text[..len], alphabet).for_each(|found| visit(len, found.entry.clone()));
    }
    goes_on || text.chars().count() < lookup.exported.longest
}

/// The words of the morphological dictionaries that start at `pos`; they may run over several tokens.
pub fn words(pos: Pos, scope: &mut Scope) -> Result<Vec<Word>, Halt> {
    let (mut words, mut text) = (Vec::new(), String::new());
    let mut at = pos;
    while next_char(at, scope)?.is_some() {
        let known = text.len();
        let after = Pos::before(at.token + 1);
        scope.text(at, after, &mut text);
        let goes_on = prefixes(&text, scope.lookup, |len, entry| {
            if len > known {
                let end = if len == text.len() { after } else { Pos { byte: at.byte + (len - known) as u32, ..at } };
                words.push(Word { end, text: text[..len].into(), entry: Rc::new(entry.into_owned()) });
            }
        });
        if !goes_on {
            break;
        }
        at = after;
    }
    Ok(words)
}

/// `<!DIC>` reads each run of letters from `pos` on, within its token, that is none of `known`.
pub fn unknown_words(label: &Label, pos: Pos, known: &[Word], scope: &mut Scope) -> Result<Vec<Pos>, Halt> {
    let (mut ends, mut text, mut at) = (Vec::new(), String::new(), pos);
    while at.token == pos.token
        && let Some((c, after)) = next_char(at, scope)?
        && scope.lookup.language.alphabet.is_letter(c)
    {
        text.push(c);
        if known.iter().all(|word| word.end != after) && label.passes_filter(&text) {
            ends.push(after);
        }
        at = after;
    }
    Ok(ends)
}

pub fn reads_unknown_words(label: &Label) -> bool {
    matches!(label.test, Test::Meta { meta: Meta::Dic, negated: true })
}

/// Tells at which tokens each morphological zone may start, from the labels that it can read first.
#[derive(Default)]
pub struct Zones {
    /// Zones that may read nothing, or anything.
    always: Vec<GraphId>,
    /// Labels that read characters, and labels that read dictionary words, each with the zones that it opens.
    by_characters: Vec<(Rc<Label>, Vec<GraphId>)>,
    by_words: Vec<(Rc<Label>, Vec<GraphId>)>,
    /// For a first character, the places in `by_characters` that accept it.
    by_initial: FxHashMap<char, Vec<usize>>,
}

impl Zones {
    pub fn new(network: &Network, labels: &mut Labels, language: &Language) -> Result<Self, Error> {
        let zone = |arc: &grammarc_formats::network::Arc| {
            if let Input::Letters(zone) = arc.input() { Some(zone) } else { None }
        };
        let all: std::collections::BTreeSet<GraphId> = network.all_arcs().iter().filter_map(zone).collect();
        let mut opened: std::collections::BTreeMap<u32, Vec<GraphId>> = Default::default();
        let mut zones = Self::default();
        for zone in all {
            let start = network.graph(zone).start;
            if network.is_nullable(start) {
                zones.always.push(zone);
                continue;
            }
            let (mut pending, mut seen) = (vec![start], FxHashSet::default());
            while let Some(state) = pending.pop() {
                for arc in seen.insert(state).then(|| network.arcs(state)).into_iter().flatten() {
                    match arc.input() {
                        Input::Label(label) | Input::Number(label) => opened.entry(label).or_default().push(zone),
                        Input::Call(graph) | Input::Letters(graph) => {
                            let callee = network.graph(graph).start;
                            pending.push(callee);
                            pending.extend(network.is_nullable(callee).then_some(arc.target));
                        }
                        _ => pending.push(arc.target),
                    }
                }
            }
        }
        for (id, mut graphs) in opened {
            graphs.dedup();
            let label = labels.get(id, language)?.clone();
            if reads_unknown_words(&label) {
                zones.always.extend(graphs);
            } else if label.needs_readings() {
                zones.by_words.push((label, graphs));
            } else {
                zones.by_characters.push((label, graphs));
            }
        }
        Ok(zones)
    }

    /// Visits the zones that may start at a token, some perhaps twice.
    pub fn starting(&mut self, token: &str, lookup: &Lookup, mut visit: impl FnMut(GraphId)) {
        self.always.iter().copied().for_each(&mut visit);
        let alphabet = lookup.language.alphabet;
        let Some(initial) =
            token.chars().next().filter(|_| !self.by_characters.is_empty() || !self.by_words.is_empty())
        else {
            return;
        };
        let opens = |label: &Label, text: &str| match &label.test {
            Test::Literal { text: wanted, .. } => {
                wanted.chars().zip(text.chars()).all(|(w, c)| alphabet.char_matches(w, c))
            }
            _ => label.accepts_char(initial, alphabet),
        };
        let candidates = self.by_initial.entry(initial).or_insert_with(|| {
            let indexes = 0..self.by_characters.len();
            indexes.filter(|&index| opens(&self.by_characters[index].0, &token[..initial.len_utf8()])).collect()
        });
        for (label, zones) in candidates.iter().map(|&index| &self.by_characters[index]) {
            if !matches!(label.test, Test::Literal { .. }) || opens(label, token) {
                zones.iter().copied().for_each(&mut visit);
            }
        }
        if self.by_words.is_empty() {
            return;
        }
        let mut open = vec![false; self.by_words.len()];
        let goes_on = prefixes(token, lookup, |_, entry| {
            for ((label, _), open) in self.by_words.iter().zip(&mut open).filter(|(_, open)| !**open) {
                let negated = matches!(label.test, Test::Mask { negated: true, .. });
                *open = label.accepts_entry(&entry.form, &entry.lemma, &entry.codes) != negated;
            }
        });
        let prefix =
            grammarc_formats::lexicon::Prefix::default().then(grammarc_formats::lexicon::Prefix::key(token, alphabet));
        let longer = goes_on
            && (!lookup.exported.is_empty()
                || lookup.language.morphological.as_ref().is_some_and(|l| l.outlook(prefix).continues));
        for ((_, zones), _) in self.by_words.iter().zip(open).filter(|&(_, open)| open || longer) {
            zones.iter().copied().for_each(&mut visit);
        }
    }
}
