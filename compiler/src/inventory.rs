//! The codes and lemmas of a language, against which lexical masks are checked.

use grammarc_formats::label::Mask;
use grammarc_formats::lexicon::Lexicon;
use grammarc_formats::network::Network;
use grammarc_formats::output::Op;
use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;

/// The codes and lemmas that a language can give to a word.
#[derive(Clone, Default)]
pub(crate) struct Inventory<'a> {
    lexicons: Vec<Lexicon<'a>>,
    /// The parts of outputs, any of which may end up as a code or a lemma.
    written: FxHashSet<String>,
}

impl<'a> Inventory<'a> {
    pub fn add_lexicon(&mut self, lexicon: Lexicon<'a>) {
        self.lexicons.push(lexicon);
    }

    /// Adds what a dictionary graph or a preprocessing graph may write.
    pub fn add_network(&mut self, network: &Network) -> Result<(), grammarc_formats::Error> {
        (0..network.output_count() as u32).try_for_each(|id| network.output(id).map(|ops| self.add_output(&ops)))
    }

    pub fn add_output(&mut self, ops: &[Op]) {
        for op in ops {
            if let Op::Text(text) = op {
                self.written.extend(text.split(['.', ',', '+', ':', '{', '}', '/']).map(|part| part.trim().into()));
            }
        }
    }

    fn has_code(&self, code: &str) -> bool {
        // After `+Value=`, a variable or another box may write anything.
        let attribute = code.find('=').map(|at| &code[..=at]);
        self.lexicons.iter().any(|lexicon| lexicon.has_code(code))
            || [code].into_iter().chain(attribute).any(|part| self.written.contains(part))
    }

    pub fn warning(&self, mask: &Mask) -> Option<Diagnostic> {
        let is_lemma = |name: &str| self.lexicons.iter().any(|lexicon| lexicon.may_have_lemma(name));
        let (what, name) = match &mask.name {
            Some(name) if !self.has_code(name) && !is_lemma(name) => ("code or lemma", name),
            _ => ("code", mask.required.iter().find(|code| !self.has_code(code))?),
        };
        let message = format!("no dictionary has the {what} `{name}`, so only a tag in the text can have it");
        Some(Diagnostic { hint: self.hint(name), ..Diagnostic::warning(message) })
    }

    fn hint(&self, name: &str) -> Option<String> {
        if name.contains('-') && name.split('-').all(|code| self.has_code(code)) {
            return Some("to exclude a code, write `~` or build with --negation minus".into());
        }
        let name = name.to_lowercase();
        let codes = self.lexicons.iter().flat_map(Lexicon::code_names);
        let distances = codes.map(|code| (strsim::osa_distance(&name, &code.to_lowercase()), code));
        let (distance, nearest) = distances.min_by_key(|&(distance, _)| distance)?;
        (distance <= name.chars().count() / 2).then(|| format!("the nearest code is `{nearest}`"))
    }
}
