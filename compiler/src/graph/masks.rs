//! Warns of lexical masks that no dictionary entry can satisfy, which are most often slips of the keyboard.

use grammarc_formats::label::{Mask, Test};
use grammarc_formats::lexicon::Lexicon;
use grammarc_formats::network::{Input, Network};
use grammarc_formats::output::Op;
use rustc_hash::FxHashSet;

use super::draft::{Draft, Step, Tables};
use crate::diagnostic::{Diagnostic, Diagnostics};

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

    fn add_output(&mut self, ops: &[Op]) {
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

/// The grammar's own outputs count too: it may be run again on a text that it has tagged.
pub(super) fn check(mut inventory: Inventory, drafts: &[Draft], tables: &Tables, diagnostics: &mut Diagnostics) {
    tables.outputs.values.iter().for_each(|ops| inventory.add_output(ops));
    let warning = |test: &Test| if let Test::Mask { mask, .. } = test { inventory.warning(mask) } else { None };
    let warnings: Vec<_> = tables.labels.values.iter().map(|label| warning(&label.test)).collect();
    for draft in drafts {
        for edge in draft.states.iter().flat_map(|state| &state.edges) {
            if let Step::Plain(Input::Label(label)) = edge.step
                && let Some(warning) = &warnings[label as usize]
            {
                diagnostics.push(draft.blame(edge.site, warning.clone()));
            }
        }
    }
}
