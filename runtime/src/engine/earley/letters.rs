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
fn next_char(pos: Pos, scope: &mut Scope) -> Result<Option<(char, Pos)>, Halt> {
    scope.literal = true;
    let token_type = scope.token_type(pos.token)?.filter(|&token_type| scope.vocabulary.kind(token_type) != Kind::Stop);
    let text = token_type.map_or("", |token_type| scope.vocabulary.text(token_type));
    // In a shaped text automaton, the next token need not be at the next position.
    let len = token_type.and_then(|token_type| scope.vocabulary.edges(token_type).first()).map_or(1, |edge| edge.len);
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
    pub text: Arc<str>,
    pub entry: Arc<Entry<'static>>,
}

impl Word {
    /// A negated mask reads the dictionary words that have an entry outside the mask.
    pub fn satisfies(&self, label: &Label) -> bool {
        let Entry { form, lemma, codes } = &*self.entry;
        let negated = matches!(label.test, Test::Mask { negated: true, .. });
        label.accepts_entry(form, lemma, codes) != negated && label.passes_filter(&self.text)
    }
}

/// The words of the morphological dictionaries that start at `pos`; they may run over several tokens.
pub fn words(pos: Pos, scope: &mut Scope) -> Result<Vec<Word>, Halt> {
    let (mut words, mut text) = (Vec::new(), String::new());
    let mut at = pos;
    while next_char(at, scope)?.is_some() {
        let known = text.len();
        let after = Pos::before(at.token + 1);
        scope.text(at, after, &mut text);
        let goes_on = scope.lookup.prefixes(&text, |len, entry| {
            if len > known {
                let end = if len == text.len() { after } else { Pos { byte: at.byte + (len - known) as u32, ..at } };
                words.push(Word { end, text: text[..len].into(), entry: Arc::new(entry.into_owned()) });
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
