//! An analysis as a bracketed tree: `(S (N John) kept (N the book))`.

use grammarc_formats::dela;

use super::json_string;
use crate::parse::forest::{Step, Word};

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

/// Its form, or a lexical tag for each of its readings.
pub fn word(word: &Word, out: &mut String) {
    if word.readings.is_empty() {
        symbol(&word.form, out);
    }
    for (index, entry) in word.readings.iter().enumerate() {
        out.push_str(if index == 0 { "{" } else { "|{" });
        // A word that is a tag in the text has its form inside it.
        dela::escape(if word.form.starts_with('{') { &entry.form } else { &word.form }, ",.\\{}", out);
        out.push(',');
        dela::escape(&entry.lemma, ",.\\{}", out);
        out.extend([".", &entry.codes, "}"]);
    }
}

fn symbol(text: &str, out: &mut String) {
    if text.starts_with(['/', '{']) || text.contains(|c: char| c.is_whitespace() || "()\"".contains(c)) {
        json_string(text, out);
    } else {
        out.push_str(text);
    }
}
