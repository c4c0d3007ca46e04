//! T_dic: the network of rules, with its steps decoded and its names numbered.

use grammarc_formats::network::{Arc, GraphId, Input, Network, StateId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::{self, Bracket, OPERATOR, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Name, Symbol};
use crate::engine::alphabet::sets::Set;
use crate::error::Error;

/// What an arc does, apart from testing a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Nothing,
    Call(Name),
    Step(Step<Symbol>),
}

pub struct Rules<'m> {
    pub network: Network<'m>,
    /// `<OP`
    pub operator: Symbol,
    /// By output.
    actions: Vec<Action>,
    names: Vec<String>,
    numbers: FxHashMap<String, Name>,
}

impl<'m> Rules<'m> {
    pub fn new(network: Network<'m>) -> Result<Self, Error> {
        let names: Vec<String> =
            (0..network.graphs().len() as GraphId).map(|id| network.graph_name(id).into()).collect();
        let numbers = names.iter().cloned().zip((0..).map(Name)).collect();
        // The operator and the actions need names to be numbered, so they are filled in afterwards.
        let mut rules = Self { network, operator: Symbol::End, actions: Vec::new(), names, numbers };
        rules.operator = Symbol::Open(Bracket::Marker, rules.number(OPERATOR));
        for output in 0..rules.network.output_count() as u32 {
            let action = match &rules.network.output(output)?[..] {
                [] => Action::Nothing,
                [Op::Rewrite(step)] => Action::Step(step.map(|symbol| rules.symbol(symbol))),
                _ => return Err(Error::grammar("a rule has an output that is no step of a transduction")),
            };
            rules.actions.push(action);
        }
        Ok(rules)
    }

    fn number(&mut self, name: &str) -> Name {
        *self.numbers.entry(name.into()).or_insert_with(|| {
            self.names.push(name.into());
            Name::new(self.names.len() - 1)
        })
    }

    fn symbol(&mut self, symbol: &transduction::Symbol) -> Symbol {
        match symbol {
            transduction::Symbol::Open(bracket, name) => Symbol::Open(*bracket, self.number(name)),
            transduction::Symbol::Close(bracket, name) => Symbol::Close(*bracket, self.number(name)),
            transduction::Symbol::Atom(name) => Symbol::Atom(self.number(name)),
        }
    }

    pub fn name(&self, name: Name) -> &str {
        &self.names[name]
    }

    /// Where the rules for a pending bracket start, if it has any.
    pub fn start(&self, name: Name) -> Option<StateId> {
        self.network.graphs().get(name.index()).map(|graph| graph.start)
    }

    pub fn action(&self, arc: &Arc) -> Action {
        if let Input::Call(graph) = arc.input() { Action::Call(Name(graph)) } else { self.actions[arc.output as usize] }
    }

    /// The arcs of `state` that have no label.
    pub fn steps(&self, state: StateId) -> impl Iterator<Item = &'m Arc> + use<'m> {
        self.network.arcs(state).iter().take_while(|arc| !arc.reads())
    }

    /// The arcs of `state` that have one of the sorted `labels`.
    pub fn matches(&self, state: StateId, labels: &[u32]) -> Vec<&'m Arc> {
        let mut arcs = Vec::new();
        Set::unnumbered(labels).for_each_match(self.network.arcs(state), |arc| arcs.push(arc));
        arcs
    }

    /// False only if `category` cannot analyse the empty string.
    pub fn may_be_empty(&self, category: Name) -> bool {
        self.network.is_nullable(self.network.graph(category.0).start)
    }

    /// False only if `category` can analyse no words of which the first satisfies just `labels`.
    pub fn may_start(&self, category: Name, labels: &[u32]) -> bool {
        let mut pending = vec![self.network.graph(category.0).start];
        let mut seen = FxHashSet::default();
        while let Some(state) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            if !self.matches(state, labels).is_empty() {
                return true;
            }
            for arc in self.steps(state) {
                match self.action(arc) {
                    Action::Step(Step::Word | Step::Words | Step::Item | Step::Items) => return true,
                    // These read a bracket or an atom, and a call puts its brackets round words only.
                    Action::Step(Step::Consume(_) | Step::Keep(_)) => {}
                    Action::Call(callee) => {
                        pending.push(self.network.graph(callee.0).start);
                        if self.may_be_empty(callee) {
                            pending.push(arc.target);
                        }
                    }
                    _ => pending.push(arc.target),
                }
            }
        }
        false
    }
}
