//! Roche's parser, from "Parsing with finite-state transducers": the rules are one transducer, which is applied to the
//! automaton of `[S sentence S]` again and again, until nothing changes.
//!
//! A round is a product ([`apply`]), then a subtraction if there are deleting rules ([`delete`]). Each result is
//! pruned, determinized and minimized ([`nfa`]). No string is ever spelled, except in a trace.

mod apply;
mod automaton;
mod delete;
mod extraction;
mod nfa;
mod rules;
mod trace;
mod word_symbols;

use grammarc_formats::network::Network;
use grammarc_formats::transduction::Transduction;

use self::apply::{Lookahead, apply};
use self::automaton::{Name, Store};
use self::delete::Deletions;
use self::rules::Rules;
use self::trace::Tracer;
use self::word_symbols::WordSymbols;
use super::failure::Failure;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::message::Remedy;

/// Unless a limit is given, a sentence may take this many rounds, and [`ROUNDS_PER_TOKEN`] more for each token.
const ROUNDS: u32 = 50;
const ROUNDS_PER_TOKEN: u32 = 10;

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
        let rules = &self.rules;
        let Transduction { rewrites, strict, deletions, .. } = self.transduction;
        sentence.prepare(&mut self.classes);
        // A transformation may copy words that no label reads.
        if !rewrites && let Some(at) = sentence.unknown_word(&mut self.classes)? {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        let tokens = (0..sentence.end()).filter(|&at| sentence.skip_space(at) == at).count() as u32;
        let limit = self.max_rounds.unwrap_or(tokens.saturating_mul(ROUNDS_PER_TOKEN).saturating_add(ROUNDS));
        let mut words = WordSymbols::new(sentence, &mut self.classes, !rewrites);
        let mut deletions =
            deletions.and_then(|graph| rules.start(Name(graph))).map(|start| Deletions::new(rules, start));
        let mut store = Store::new();
        let mut lookahead = Lookahead::default();
        let mut show = |round, start, words: &WordSymbols, store: &Store| match &mut log.trace {
            Some(out) if log.draws => Tracer { rules, words, store }.dot(round, start, out),
            Some(out) => Tracer { rules, words, store }.strings(round, start, out),
            None => {}
        };
        let mut current = words.automaton(&mut store)?;
        // The round that finds no change is not counted.
        let mut rounds = 0;
        show(0, current, &words, &store);
        while let Some(start) = current {
            let mut next = apply(start, rules, &mut words, &mut store, &mut lookahead)?;
            if let Some(deletions) = &mut deletions
                && let Some(start) = next
            {
                next = deletions.subtract(start, &mut words, &mut store)?;
            }
            show(rounds + 1, next, &words, &store);
            if next == current {
                break;
            }
            if rounds == limit {
                return Err(no_fixed_point(limit, strict));
            }
            current = next;
            rounds += 1;
        }
        log.statistics.extend([("rounds", rounds.into()), ("arcs", store.size() as u64)]);
        let forest = current.map(|start| extraction::forest(start, rules, &words, &store)).transpose()?;
        Ok(forest.flatten().ok_or(Failure::NothingLeft { rounds }))
    }

    fn memory_usage(&self) -> usize {
        self.classes.memory_usage()
    }
}

fn no_fixed_point(limit: u32, strict: bool) -> Error {
    let cause = format!("no fixed point after {limit} rounds");
    if strict {
        return Error::limit(cause).with_remedy(Remedy::RaiseMaxRounds);
    }
    Error::limit(format!("{cause}; the rules are not strict, and may never converge"))
        .with_remedy(Remedy::FindGrowthOrRaiseMaxRounds)
}
