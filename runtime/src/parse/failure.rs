//! Why a sentence has no analysis.

use std::collections::BTreeSet;

use grammarc_formats::label::{Label, Test};
use grammarc_formats::network::{Input, Network, StateId};
use grammarc_formats::notation;

use super::sentence::Sentence;
use crate::error::Error;

/// How many of the things that could have come next are named.
const MAX_EXPECTED: usize = 12;

#[derive(Clone, Debug)]
pub enum Failure {
    /// No terminal of the grammar reads the word at this position.
    UnknownWord(u32),
    /// No analysis gets past `at`. `expected` is empty if the parser cannot tell.
    Stuck { at: u32, expected: Vec<String> },
    /// Transduction ended with no analysis. It works on the whole sentence at once, so it can blame no word.
    NothingLeft { rounds: u32 },
    /// No clauses derive the sentence. They read it in any order, so they can blame no word either.
    NoDerivation,
}

impl Failure {
    /// For a parser that got no further than `at`, where it was in `states`, and could have stopped if `may_end`.
    pub fn stuck(at: u32, mut states: Vec<StateId>, may_end: bool, network: &Network) -> Result<Self, Error> {
        let mut seen = BTreeSet::new();
        let mut inputs = BTreeSet::new();
        while let Some(state) = states.pop() {
            if !seen.insert(state) {
                continue;
            }
            // Arcs are sorted, so the least inputs of all states are among the first of each.
            let same_inputs = network.arcs(state).chunk_by(|a, b| a.input == b.input);
            for arc in same_inputs.take(4 * MAX_EXPECTED).flatten() {
                match arc.input() {
                    Input::Label(_) | Input::Number(_) => {
                        inputs.insert(arc.input());
                    }
                    Input::Call(graph) | Input::Letters(graph) => {
                        inputs.insert(arc.input());
                        if network.is_nullable(network.graph(graph).start) {
                            states.push(arc.target);
                        }
                    }
                    _ => states.push(arc.target),
                }
            }
        }
        let expected = inputs.iter().take(MAX_EXPECTED).map(|&input| spell(input, network));
        let mut expected = expected.collect::<Result<Vec<_>, _>>()?;
        expected.sort();
        expected.dedup();
        if inputs.len() > MAX_EXPECTED {
            expected.push("others".into());
        }
        if may_end {
            expected.push("the end".into());
        }
        Ok(Self::Stuck { at, expected })
    }

    pub fn position(&self) -> u32 {
        match *self {
            Self::UnknownWord(at) | Self::Stuck { at, .. } => at,
            Self::NothingLeft { .. } | Self::NoDerivation => 0,
        }
    }

    pub fn message(&self, sentence: &Sentence) -> String {
        let token = sentence.token(self.position());
        let (at, expected) = match self {
            Self::UnknownWord(_) => return format!("unknown word {:?}", token.unwrap_or_default()),
            Self::NothingLeft { rounds } => return format!("no analysis is left after round {rounds}"),
            Self::NoDerivation => return "the start predicate does not hold of the sentence".into(),
            Self::Stuck { at, expected } => (at, expected),
        };
        let before = (0..*at).filter(|&before| sentence.skip_space(before) == before).count();
        let mut message = match token {
            Some(token) => format!("parsing stops at token {}, {token:?}", before + 1),
            None => "the sentence ends too soon".into(),
        };
        for (index, name) in expected.iter().enumerate() {
            let before_name = match index {
                0 => "; expected ",
                _ if index + 1 == expected.len() => " or ",
                _ => ", ",
            };
            message.extend([before_name, name]);
        }
        message
    }
}

/// An input much as rules write it: a category, a quoted word or a mask.
fn spell(input: Input, network: &Network) -> Result<String, Error> {
    Ok(match input {
        Input::Call(graph) | Input::Letters(graph) => network.graph_name(graph).into(),
        Input::Label(id) => match network.label(id)? {
            Label { test: Test::Literal { text, .. }, .. } => format!("{text:?}"),
            label => notation::label(&label),
        },
        _ => notation::input(input, network)?,
    })
}
