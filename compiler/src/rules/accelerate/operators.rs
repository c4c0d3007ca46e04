//! Composes the rule of an operator with the rules that take its result, so that "should read" is found in one round.
//!
//! Such a rule has the shape `[S a should <V:W> c S] -> [S [N a N] <OP should OP> <V:W> c S]`. In its place come the
//! paths of `S` that read its calls, then its span, a peek at its next word, and the shared rest of those paths.

use std::collections::BTreeMap;

use grammarc_formats::network::{Arc, GraphData, GraphId, Input, NetworkData, OutputId, StateId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::{Bracket, OPERATOR, Step, Symbol};

use super::{EditableGraph, step_of};
use crate::optimize::reach;

/// Takes from `budget` the arcs that it adds.
pub(super) fn compose(network: &mut NetworkData, budget: &mut usize) {
    if network.outputs.len() == 1 {
        return;
    }
    let peek = network.outputs.len() as OutputId;
    network.outputs.push(vec![Op::Rewrite(Step::Peek)]);
    let nullable = nullable(&network.graphs);
    for id in 0..network.graphs.len() {
        let composer = Composer { network, graph: &network.graphs[id], nullable: &nullable, peek };
        let mut edited = None;
        for rule in composer.operator_rules() {
            let edited = edited.get_or_insert_with(|| EditableGraph::of(composer.graph));
            let Some(product) = composer.product(&rule, edited.states.len() as StateId) else { continue };
            let copied: usize = rule.arcs.iter().map(|arc| composer.graph.arcs_of(arc.target).len()).sum();
            let Some(left) = budget.checked_sub(copied + product.iter().map(Vec::len).sum::<usize>()) else { break };
            *budget = left;
            edited.states[0].extend(&product[0]);
            edited.states.extend([Vec::new()].into_iter().chain(product.into_iter().skip(1)));
            remove_path(edited, &rule.arcs, composer.graph.finals.len() as StateId);
        }
        if let Some(edited) = edited {
            edited.store(&mut network.graphs[id]);
        }
    }
}

/// Whether each graph has a path on which no label is read.
fn nullable(graphs: &[GraphData]) -> Vec<bool> {
    reach::can_end(graphs, |arc| !arc.reads(), reach::referenced).iter().map(|states| states[0]).collect()
}

/// Takes one path out of the deterministic part of `edited`. States below `shared` may serve others, and are copied.
fn remove_path(edited: &mut EditableGraph, path: &[Arc], shared: StateId) {
    let (mut state, mut trail) = (0, Vec::new());
    for step in path {
        // The arcs of products come after those that the start had.
        let is_step = |arc: &Arc| (arc.input, arc.output) == (step.input, step.output);
        let Some(index) = edited.states[state].iter().position(is_step) else { return };
        let target = edited.states[state][index].target;
        if target < shared {
            edited.states[state][index].target = edited.states.len() as StateId;
            edited.states.push(edited.states[target as usize].clone());
        }
        trail.push((state, index));
        state = edited.states[state][index].target as usize;
    }
    for (source, index) in trail.into_iter().rev() {
        edited.states[source].remove(index);
        if !edited.states[source].is_empty() {
            break;
        }
    }
}

#[derive(Clone, Default)]
struct OperatorRule {
    arcs: Vec<Arc>,
    /// The categories before the operator.
    calls: Vec<GraphId>,
    /// From `<OP` to `OP>`, then the next word.
    span: Vec<Arc>,
}

/// What an operator rule goes on with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Unwrap,
    Open,
    Calls,
    Span,
    Word,
    Rest,
    Close,
    End,
}

struct Composer<'a> {
    network: &'a NetworkData,
    graph: &'a GraphData,
    nullable: &'a [bool],
    peek: OutputId,
}

impl Composer<'_> {
    fn step(&self, arc: &Arc) -> Option<&Step> {
        step_of(&self.network.outputs[arc.output as usize])
    }

    fn advance(&self, phase: Phase, arc: &Arc) -> Option<Phase> {
        let own = |name: &String| *name == self.graph.name;
        Some(match (phase, self.step(arc)) {
            (Phase::Unwrap, Some(Step::Unwrap)) => Phase::Open,
            (Phase::Open, Some(Step::Insert(Symbol::Open(Bracket::Pending, name)))) if own(name) => Phase::Calls,
            (Phase::Calls, None) if matches!(arc.input(), Input::Call(_)) => phase,
            (Phase::Calls, Some(Step::Insert(symbol))) if opens_operator(symbol) => Phase::Span,
            (Phase::Span, None) if arc.reads() => phase,
            (Phase::Span | Phase::Close, Some(Step::Operators)) => phase,
            (Phase::Span, Some(Step::Insert(Symbol::Close(..)))) => Phase::Word,
            (Phase::Word, None) if arc.reads() => Phase::Rest,
            (Phase::Rest, Some(Step::Items)) => Phase::Close,
            (Phase::Close, Some(Step::Insert(Symbol::Close(Bracket::Pending, name)))) if own(name) => Phase::End,
            _ => return None,
        })
    }

    fn operator_rules(&self) -> Vec<OperatorRule> {
        let (mut pending, mut rules) = (vec![(0, Phase::Unwrap, OperatorRule::default())], Vec::new());
        while let Some((state, phase, rule)) = pending.pop() {
            let arcs = self.graph.arcs_of(state);
            if phase == Phase::End && arcs.is_empty() && !rule.calls.is_empty() {
                rules.push(rule);
                continue;
            }
            for (arc, next) in arcs.iter().filter_map(|arc| Some((arc, self.advance(phase, arc)?))) {
                let mut rule = rule.clone();
                rule.arcs.push(*arc);
                match (arc.input(), next) {
                    (Input::Call(callee), _) => rule.calls.push(callee),
                    (_, Phase::Span | Phase::Word) => rule.span.push(*arc),
                    (_, Phase::Rest) => rule.span.push(Arc { output: self.peek, ..*arc }),
                    _ => {}
                }
                pending.push((arc.target, next, rule));
            }
        }
        rules
    }

    /// The states of the composed rule, which are numbered from `first`, its start. `None` if some path of the graph
    /// could read the rule's result in a way that the product cannot follow.
    fn product(&self, rule: &OperatorRule, first: StateId) -> Option<Vec<Vec<Arc>>> {
        let mut states = vec![Vec::new()];
        // By a state of the graph, and the number of calls that were read.
        let mut numbers = BTreeMap::from([((0, 0), 0)]);
        let mut pending = vec![(0, 0)];
        while let Some(place @ (state, read)) = pending.pop() {
            let (source, mut after_span) = (numbers[&place], Vec::new());
            for arc in self.graph.arcs_of(state) {
                let next = match self.meet(arc, rule.calls.get(read).copied())? {
                    Meeting::Fails => continue,
                    Meeting::Waits => {
                        after_span.push(*arc);
                        continue;
                    }
                    Meeting::Writes => (arc.target, read),
                    Meeting::Reads => (arc.target, read + 1),
                };
                let target = *numbers.entry(next).or_insert_with(|| {
                    pending.push(next);
                    states.push(Vec::new());
                    states.len() - 1
                });
                states[source].push(Arc { target: first + target as StateId, ..*arc });
            }
            if after_span.is_empty() {
                continue;
            }
            let mut target = state;
            if after_span.len() < self.graph.arcs_of(state).len() {
                target = first + states.len() as StateId;
                states.push(after_span);
            }
            for arc in rule.span[1..].iter().rev() {
                states.push(vec![Arc { target, ..*arc }]);
                target = first + states.len() as StateId - 1;
            }
            states[source].push(Arc { target, ..rule.span[0] });
        }
        Some(states)
    }

    /// What `arc` does before the result of the call `next`, or with none, before the new span.
    fn meet(&self, arc: &Arc, next: Option<GraphId>) -> Option<Meeting> {
        let step = self.step(arc);
        let Some(next) = next else {
            return match step {
                Some(Step::Insert(Symbol::Close(..))) => Some(Meeting::Writes),
                Some(Step::Keep(symbol) | Step::Consume(symbol) | Step::Ensure(symbol)) if opens_operator(symbol) => {
                    None
                }
                Some(Step::Ensure(Symbol::Close(..))) => None,
                _ => Some(Meeting::Waits),
            };
        };
        match (arc.input(), step) {
            (Input::Call(callee), _) if self.nullable[callee as usize] => None,
            (Input::Call(callee), _) if callee == next => Some(Meeting::Reads),
            (Input::Call(_) | Input::Label(_) | Input::Number(_), _) | (_, Some(Step::Word)) => Some(Meeting::Fails),
            (_, None | Some(Step::Unwrap | Step::Insert(_) | Step::Operators)) => Some(Meeting::Writes),
            (_, Some(Step::Keep(symbol) | Step::Consume(symbol))) => {
                let (Symbol::Open(_, name) | Symbol::Close(_, name) | Symbol::Atom(name)) = symbol;
                (name != OPERATOR && *name != self.network.graphs[next as usize].name).then_some(Meeting::Fails)
            }
            _ => None,
        }
    }
}

enum Meeting {
    Fails,
    /// It reads nothing of the operator rule's result.
    Writes,
    /// It reads the result of the call.
    Reads,
    /// It passes over operator spans, so that it comes after the new one.
    Waits,
}

fn opens_operator(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Open(Bracket::Marker, name) if name == OPERATOR)
}
