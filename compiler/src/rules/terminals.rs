//! What a terminal reads.

use grammarc_formats::label::{Label, Test};
use grammarc_formats::network::Input;

use crate::diagnostic::Diagnostic;
use crate::graph::Options;
use crate::numbering::Numbering;
use crate::read::boxes::{self, Symbol};
use crate::read::mask::check_filter;
use crate::spelling::{is_no_token, plain_label};

pub(super) struct Terminals<'a> {
    options: &'a Options<'a>,
    /// There is no language: a word is one token, and stands for itself alone.
    exact: bool,
    pub labels: Numbering<Label>,
}

impl<'a> Terminals<'a> {
    pub fn new(options: &'a Options<'a>, exact: bool) -> Self {
        Self { options, exact, labels: Numbering::new() }
    }

    /// The packed inputs of a terminal, one for each token.
    pub fn inputs(&mut self, terminal: &str, mut report: impl FnMut(Diagnostic)) -> Vec<u32> {
        let mut inputs = Vec::new();
        for word in terminal.split_whitespace() {
            if self.exact || !is_bracketed(word) {
                let (alphabet, exact_case) = (self.options.alphabet, self.exact);
                let literal = |token: &str| Test::Literal { text: alphabet.plain(token).into(), exact_case }.into();
                let tokens = alphabet.tokens(word).filter(|token| !is_no_token(token, alphabet));
                inputs.extend(tokens.map(|token| self.input(literal(token)).pack()));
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
        let label = match boxes::parse_label(word, false, &self.options.dialect())? {
            Symbol::Read(label) => plain_label(label, self.options.alphabet),
            Symbol::Empty => return Ok(None),
            Symbol::Never(reason) => return Err(format!("this never matches: {reason}")),
            _ => return Err(format!("`{word}` reads no word, so it cannot be a terminal")),
        };
        if let Some(filter) = &label.filter {
            check_filter(filter, self.options.alphabet)?;
        }
        if let (Test::Mask { mask, .. }, Some(inventory)) = (&label.test, &self.options.inventory) {
            inventory.warning(mask).into_iter().for_each(report);
        }
        Ok(Some(self.input(label)))
    }

    fn input(&mut self, label: Label) -> Input {
        let id = self.labels.add(label);
        Input::of_label(self.labels.get(id), id)
    }
}

/// Whether a word is meant as a mask or a tag. Signs such as `<`, `<=` and `<>` are not.
fn is_bracketed(word: &str) -> bool {
    (word.starts_with('<') || word.starts_with('{') && word.ends_with('}'))
        && word.contains(['>', '}'])
        && word.contains(char::is_alphanumeric)
}
