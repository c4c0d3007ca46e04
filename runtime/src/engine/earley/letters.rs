//! Morphological mode: labels that read characters, and words of the morphological dictionaries, inside tokens.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use grammarc_formats::label::Test;

use super::scope::Scope;
use crate::engine::alphabet::labels::Label;
use crate::error::Halt;
use crate::text::position::Pos;
use crate::text::vocabulary::Kind;

/// The character at `pos` and the place after it; `None` at the end of the document and at `{STOP}`.
pub fn next_char(pos: Pos, scope: &mut Scope) -> Result<Option<(char, Pos)>, Halt> {
    scope.depends_on_text = true;
    let Some(token_type) = scope.token_type(pos.token)? else { return Ok(None) };
    if scope.vocabulary.kind(token_type) == Kind::Stop {
        return Ok(None);
    }
    let text = scope.vocabulary.text(token_type);
    let Some(c) = text[pos.byte as usize..].chars().next() else { return Ok(None) };
    let byte = pos.byte + c.len_utf8() as u32;
    if (byte as usize) < text.len() {
        return Ok(Some((c, Pos { byte, ..pos })));
    }
    // In a shaped text automaton, the next token need not be at the next position.
    let len = scope.vocabulary.edges(token_type).first().map_or(1, |edge| edge.len);
    Ok(Some((c, Pos::before(pos.token + len))))
}

/// Where a literal or a one-character label that starts at `pos` ends, if it matches.
pub fn read(label: &Label, mut pos: Pos, scope: &mut Scope) -> Result<Option<Pos>, Halt> {
    let alphabet = scope.lookup.language.alphabet;
    let Test::Literal { text, exact_case } = &label.test else {
        return match next_char(pos, scope)? {
            Some((c, after)) if label.accepts_char(c, alphabet) => Ok(Some(after)),
            _ => Ok(None),
        };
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
pub struct DictionaryMatch {
    pub end: Pos,
    /// As the text spells it.
    pub text: Box<str>,
    pub entry: Arc<Entry<'static>>,
}

impl DictionaryMatch {
    /// A negated mask reads the dictionary words that have an entry outside the mask.
    pub fn satisfies(&self, label: &Label) -> bool {
        let Entry { form, lemma, codes } = &*self.entry;
        let negated = matches!(label.test, Test::Mask { negated: true, .. });
        label.accepts_entry(form, lemma, codes) != negated && label.passes_filter(&self.text)
    }
}

/// The words of the morphological dictionaries that start at `start`; they may run over several tokens.
pub fn dictionary_matches(start: Pos, scope: &mut Scope) -> Result<Vec<DictionaryMatch>, Halt> {
    let mut matches = Vec::new();
    let mut text = String::new();
    let mut at = start;
    // The text grows by one token at a time, so that the attempt depends on no more tokens than it must.
    while next_char(at, scope)?.is_some() {
        let searched = text.len();
        let token_end = Pos::before(at.token + 1);
        scope.write_text(at, token_end, &mut text);
        let may_be_longer = scope.lookup.prefixes(&text, |len, entry| {
            if len <= searched {
                return;
            }
            let end = if len == text.len() { token_end } else { Pos { byte: at.byte + (len - searched) as u32, ..at } };
            matches.push(DictionaryMatch { end, text: text[..len].into(), entry: Arc::new(entry.into_owned()) });
        });
        if !may_be_longer {
            break;
        }
        at = token_end;
    }
    Ok(matches)
}

/// Where `<!DIC>` may end: it reads each run of letters from `start` on, within its token, that is none of `known`.
pub fn unknown_word_ends(
    label: &Label,
    start: Pos,
    known: &[DictionaryMatch],
    scope: &mut Scope,
) -> Result<Vec<Pos>, Halt> {
    let mut ends = Vec::new();
    let mut text = String::new();
    let mut at = start;
    while at.token == start.token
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
