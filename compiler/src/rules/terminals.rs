//! What a terminal reads.

use grammarc_formats::filter::Matcher;
use grammarc_formats::label::{Label, Meta, Test};
use grammarc_formats::network::{Input, LabelId};
use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::graph::Options;
use crate::read::boxes::{self, Dialect, Symbol};

pub(super) struct Terminals<'a> {
    options: &'a Options<'a>,
    /// There is no language: a word is one token, and stands for itself alone.
    exact: bool,
    numbers: FxHashMap<Label, LabelId>,
    pub labels: Vec<Label>,
}

impl<'a> Terminals<'a> {
    pub fn new(options: &'a Options<'a>, exact: bool) -> Self {
        Self { options, exact, numbers: FxHashMap::default(), labels: Vec::new() }
    }

    /// The packed inputs of a terminal, one for each token.
    pub fn inputs(&mut self, terminal: &str, mut report: impl FnMut(Diagnostic)) -> Vec<u32> {
        let mut inputs = Vec::new();
        for word in terminal.split_whitespace() {
            if self.exact || !is_bracketed(word) {
                let (alphabet, exact_case) = (self.options.alphabet, self.exact);
                let literal = |token: &str| Test::Literal { text: token.into(), exact_case }.into();
                inputs.extend(alphabet.tokens(word).map(|token| self.input(literal(token)).pack()));
                continue;
            }
            match self.bracketed(word, &mut report) {
                Ok(input) => inputs.extend(input.map(Input::pack)),
                Err(message) => report(Diagnostic::error(message)),
            }
        }
        inputs
    }

    /// `None` for `<E>`.
    fn bracketed(&mut self, word: &str, report: &mut impl FnMut(Diagnostic)) -> Result<Option<Input>, String> {
        let &Options { alphabet, minus_negation, .. } = self.options;
        let label = match boxes::parse_label(word, false, &Dialect { alphabet, preprocessing: false, minus_negation })?
        {
            Symbol::Read(label) => label,
            Symbol::Empty => return Ok(None),
            Symbol::Never(reason) => return Err(format!("this never matches: {reason}")),
            _ => return Err(format!("`{word}` reads no word, so it cannot be a terminal")),
        };
        if let Some(filter) = &label.filter {
            Matcher::new(filter, alphabet)
                .map_err(|fault| format!("the filter `<<{}>>` is malformed: {fault}", filter.pattern))?;
        }
        if let (Test::Mask { mask, .. }, Some(inventory)) = (&label.test, &self.options.inventory) {
            inventory.warning(mask).into_iter().for_each(report);
        }
        Ok(Some(self.input(label)))
    }

    fn input(&mut self, label: Label) -> Input {
        let is_number = matches!(label.test, Test::Meta { meta: Meta::Number, .. });
        let id = *self.numbers.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            self.labels.len() as LabelId - 1
        });
        if is_number { Input::Number(id) } else { Input::Label(id) }
    }
}

/// Whether a word is meant as a mask or a tag. Signs such as `<`, `<=` and `<>` are not.
fn is_bracketed(word: &str) -> bool {
    (word.starts_with('<') || word.starts_with('{') && word.ends_with('}'))
        && word.contains(['>', '}'])
        && word.contains(char::is_alphanumeric)
}
