//! An analysis as a bracketed tree: `(S (N John) kept (N the book))`.

use grammarc_formats::dela::{self, Entry};

use super::{Step, Word};
use crate::util::escape::json_string;

pub fn brackets(steps: &[Step]) -> String {
    let mut out = String::new();
    for step in steps {
        out.extend((!out.is_empty() && !matches!(step, Step::Close)).then_some(' '));
        match step {
            Step::Open(name, _) => {
                out.push('(');
                symbol(name, &mut out);
            }
            Step::Close => out.push(')'),
            Step::Word(own) => word(own, &mut out),
            Step::Output(text) => {
                out.push('/');
                json_string(text, &mut out);
            }
        }
    }
    out
}

/// As Roche prints an analysis: `(S (N John N) <V left V> S)`. A constituent named `<V>` is a marker.
pub fn labelled_brackets(steps: &[Step]) -> String {
    let (mut parts, mut closing) = (Vec::new(), Vec::new());
    for step in steps {
        match *step {
            Step::Open(name, _) => {
                let marker = name.strip_prefix('<').and_then(|name| name.strip_suffix('>'));
                let (open, name, close) = marker.map_or(('(', name, ')'), |name| ('<', name, '>'));
                parts.push(format!("{open}{name}"));
                closing.push(format!("{name}{close}"));
            }
            Step::Close => parts.extend(closing.pop()),
            Step::Word(own) => parts.push(own.form.clone()),
            Step::Output(text) => parts.push(text.into()),
        }
    }
    parts.join(" ")
}

/// Its form, or a lexical tag for each of its readings.
pub fn word(word: &Word, out: &mut String) {
    if word.readings.is_empty() {
        symbol(&word.form, out);
    }
    for (index, entry) in word.readings.iter().enumerate() {
        out.extend((index != 0).then_some('|'));
        // A word that is a tag in the text has its form inside it.
        lexical_tag(if word.form.starts_with('{') { &entry.form } else { &word.form }, entry, out);
    }
}

/// Appends `{form,lemma.CODES}`, with the lemma and codes of `entry`.
pub fn lexical_tag(form: &str, entry: &Entry, out: &mut String) {
    const SPECIAL: &str = ",.\\{}";
    out.push('{');
    dela::escape(form, SPECIAL, out);
    out.push(',');
    dela::escape(&entry.lemma, SPECIAL, out);
    out.extend([".", &entry.codes, "}"]);
}

fn symbol(text: &str, out: &mut String) {
    if text.starts_with(['/', '{']) || text.contains(|c: char| c.is_whitespace() || "()\"".contains(c)) {
        json_string(text, out);
    } else {
        out.push_str(text);
    }
}
