//! The five deductive parsers of Kallmeyer, Maier and Parmentier, "Un algorithme d'analyse de type Earley pour
//! grammaires à concaténation d'intervalles".
//!
//! Each is one function that fills a [`Chart`]. The [`Solver`] decides the side conditions of their rules. All record
//! the instantiated clauses that they complete, and the forest is made of those.

mod budget;
mod chart;
mod cyk;
mod dbm;
mod directional_cyk;
mod directional_top_down;
mod earley;
mod extraction;
mod index;
mod segmentation;
mod solver;
mod top_down;
mod trace;

use grammarc_formats::clauses::{Clauses, START};
use grammarc_formats::network::{Arc, Input, Network};

use self::budget::Budget;
use self::chart::Chart;
use self::extraction::Extractor;
use self::segmentation::Segmentations;
use self::solver::Solver;
use super::failure::Failure;
use super::forest::Builder;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::message::Remedy;
use crate::options::{Algorithm, Parsing};

/// The parser of a range concatenation grammar.
pub struct Deduction<'m> {
    grammar: Clauses,
    /// The arc of each label.
    terminals: Vec<&'m Arc>,
    classes: Classes<'m>,
    deduce: fn(&mut Chart) -> Result<(), Error>,
    /// Whether the algorithm makes predicted items, from which a trace must tell completed ones.
    predicts: bool,
    max_items: u32,
}

impl<'m> Deduction<'m> {
    /// The labels of `network` are the terminals of `grammar`.
    pub fn new(grammar: Clauses, network: Network<'m>, parsing: Parsing, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let deduce = match parsing.algorithm {
            Algorithm::TopDown => top_down::deduce,
            Algorithm::DirectionalTopDown => directional_top_down::deduce,
            Algorithm::Cyk => cyk::deduce,
            Algorithm::DirectionalCyk => directional_cyk::deduce,
            Algorithm::Auto | Algorithm::Earley => earley::deduce,
            Algorithm::BreadthFirst | Algorithm::Transducer => {
                return Err(
                    Error::grammar("this is a range concatenation grammar").with_remedy(Remedy::UseRangeAlgorithm)
                );
            }
        };
        let mut terminals = Vec::from_iter(network.all_arcs().iter().filter(|arc| arc.reads()));
        terminals.sort_by_key(|arc| arc.input());
        if !terminals.iter().map(|arc| arc.input()).eq((0..network.label_count() as u32).map(Input::Label)) {
            return Err(
                grammarc_formats::Error::damaged("the terminals of the clauses do not have one arc each").into()
            );
        }
        Ok(Self {
            grammar,
            terminals,
            classes: Classes::new(network, Dialect::Lattice, lookup)?,
            deduce,
            predicts: !matches!(parsing.algorithm, Algorithm::Cyk | Algorithm::DirectionalCyk),
            max_items: parsing.max_items,
        })
    }

    fn analyse(&mut self, sentence: &mut Sentence<'_, 'm>, budget: &Budget, log: &mut Log) -> Result<Outcome, Error> {
        let mut segmentations = Segmentations::new(sentence, &mut self.classes)?;
        let mut forest = Builder::default();
        let mut tops = Vec::new();
        while let Some(words) = segmentations.next_path() {
            budget.add_steps(self.grammar.clauses.len() * words.len())?;
            let solver = Solver::new(&self.grammar, &self.terminals, words, budget);
            let mut chart = Chart::new(&solver);
            let filled = (self.deduce)(&mut chart);
            // A chart that passed its limit is traced too, to show what grew.
            if let Some(out) = &mut log.trace {
                trace::write(&chart, self.predicts, out);
            }
            filled?;
            if let Some(goal) = chart.completed(START, solver.whole()) {
                tops.push(Extractor::new(&chart, sentence, &mut self.classes, &mut forest).run(goal)?);
            }
        }
        if tops.is_empty() {
            // A variable may cover a word that no terminal reads, so such a word is blamed only now.
            let unknown = sentence.unknown_word(&mut self.classes)?;
            return Ok(Err(unknown.map_or(Failure::NoDerivation, Failure::UnknownWord)));
        }
        let root = forest.choice(tops);
        Ok(Ok(forest.finish(root)))
    }
}

impl<'m> Parser<'m> for Deduction<'m> {
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        sentence.prepare(&mut self.classes);
        let budget = Budget::new(self.max_items);
        let outcome = self.analyse(sentence, &budget, log);
        log.statistics.push(("items", budget.items() as u64));
        outcome
    }

    fn memory_usage(&self) -> usize {
        self.classes.memory_usage()
    }
}
