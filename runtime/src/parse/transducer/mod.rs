//! Roche's parser, from "Parsing with finite-state transducers": the rules are one transducer, which is applied to the
//! automaton of `[S sentence S]` again and again, until nothing changes.
//!
//! A round is a product ([`apply`]), then a subtraction if there are deleting rules ([`delete`]). Each result is
//! pruned, determinized and minimized ([`draft`]). No string is ever spelled, except in a trace.

mod apply;
mod automaton;
mod delete;
mod draft;
mod harvest;
mod rules;
mod trace;
mod words;

use grammarc_formats::network::Network;
use grammarc_formats::transduction::Transduction;

use self::apply::{Lookahead, apply};
use self::automaton::Store;
use self::delete::Deletions;
use self::rules::Rules;
use self::trace::View;
use self::words::Words;
use super::failure::Failure;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;

/// Unless a limit is given, a sentence may take this many rounds, and [`ROUNDS_A_TOKEN`] more for each token.
const ROUNDS: u32 = 50;
const ROUNDS_A_TOKEN: u32 = 10;

pub struct Transducer<'m> {
    rules: Rules<'m>,
    transduction: Transduction,
    max_rounds: Option<u32>,
    classes: Classes<'m>,
}

impl<'m> Transducer<'m> {
    pub fn new(
        network: Network<'m>,
        transduction: Transduction,
        max_rounds: Option<u32>,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let classes = Classes::new(network.clone(), Dialect::Lattice, lookup)?;
        Ok(Self { rules: Rules::new(network)?, transduction, max_rounds, classes })
    }
}

impl<'m> Parser<'m> for Transducer<'m> {
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        let (rules, Transduction { rewrites, strict, deletions, .. }) = (&self.rules, self.transduction);
        sentence.prepare(&mut self.classes);
        // A transformation may copy words that no label reads.
        if !rewrites && let Some(at) = sentence.unknown_word(&mut self.classes)? {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        let tokens = (0..sentence.end()).filter(|&at| sentence.skip_space(at) == at).count() as u32;
        let limit = self.max_rounds.unwrap_or(tokens.saturating_mul(ROUNDS_A_TOKEN).saturating_add(ROUNDS));
        let mut words = Words::new(sentence, &mut self.classes, !rewrites);
        let mut deletions = deletions.and_then(|graph| rules.start(graph)).map(|start| Deletions::new(rules, start));
        let (mut store, mut lookahead) = (Store::new(), Lookahead::default());
        let mut show = |round, start, words: &Words, store: &Store| match &mut log.trace {
            Some(out) if log.draws => View { rules, words, store }.dot(round, start, out),
            Some(out) => View { rules, words, store }.strings(round, start, out),
            None => {}
        };
        // The round that finds no change is not counted.
        let (mut current, mut rounds) = (words.automaton(&mut store)?, 0);
        show(0, current, &words, &store);
        while let Some(start) = current {
            let mut next = apply(start, rules, &mut words, &mut store, &mut lookahead)?;
            if let Some((deletions, start)) = deletions.as_mut().zip(next) {
                next = deletions.subtract(start, &mut words, &mut store)?;
            }
            show(rounds + 1, next, &words, &store);
            if next == current {
                break;
            }
            if rounds == limit {
                return Err(no_fixed_point(limit, strict));
            }
            (current, rounds) = (next, rounds + 1);
        }
        log.statistics.extend([("rounds", rounds.into()), ("arcs", store.size() as u64)]);
        let forest = current.map(|start| harvest::forest(start, rules, &words, &store)).transpose()?;
        Ok(forest.flatten().ok_or(Failure::NothingLeft { rounds }))
    }

    fn memory_usage(&self) -> usize {
        self.classes.memory_usage()
    }
}

fn no_fixed_point(limit: u32, strict: bool) -> Error {
    let advice = if strict {
        "raise --max-rounds"
    } else {
        "the rules are not strict, and may never converge: see what grows with --trace, or raise --max-rounds"
    };
    Error::limit(format!("no fixed point after {limit} rounds; {advice}"))
}
