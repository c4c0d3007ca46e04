//! Forest extraction from the fixed point. The automaton is deterministic, so each string gives one tree.

use std::collections::BTreeMap;

use grammarc_formats::transduction::{Bracket, UNSEEN};
use rustc_hash::FxHashMap;

use super::automaton::{FINAL, State, Store, Symbol, check_size};
use super::rules::Rules;
use super::word_symbols::WordSymbols;
use crate::error::Error;
use crate::parse::forest::{Builder, Forest, Label, NodeId};

/// `None` if every string still has a pending bracket or a hole.
pub fn forest(start: State, rules: &Rules, words: &WordSymbols, store: &Store) -> Result<Option<Forest>, Error> {
    let states = store.reachable(start);
    let positions = positions(&states, words, store);
    let mut forest = Builder::default();
    let mut size = 0;
    // For a state, those that follow the closing of its innermost bracket; and for each, the node of all ways there.
    let mut exits = FxHashMap::<State, Vec<(State, NodeId)>>::default();
    for &state in states.iter().rev() {
        // For each exit, the alternatives of its node.
        let mut ways = BTreeMap::<State, Vec<Vec<NodeId>>>::new();
        for &(symbol, target) in store.transitions(state) {
            // The items that start with this symbol, each after the state that follows it.
            let items = match symbol {
                Symbol::Close(..) | Symbol::End => {
                    ways.entry(target).or_default().push(Vec::new());
                    continue;
                }
                Symbol::Open(Bracket::Pending | Bracket::Hole, _) => continue,
                Symbol::Word(word) => vec![(target, forest.leaf(Label::Word(words.get(word).clone().into())))],
                Symbol::Atom(name) => {
                    let name = rules.name(name);
                    let label = if name.starts_with(UNSEEN) { Label::Hidden } else { Label::Output(name.into()) };
                    vec![(target, forest.leaf(label))]
                }
                Symbol::Open(bracket, name) => {
                    let name = rules.name(name);
                    let name = if bracket == Bracket::Marker { format!("<{name}>") } else { name.into() };
                    let constituents = exits[&target].iter().map(|&(after, body)| {
                        let label = Label::constituent(&name, positions[&state]..positions[&after]);
                        (after, forest.plain(label, &[body], 0))
                    });
                    constituents.collect()
                }
            };
            for (after, item) in items {
                for &(exit, rest) in &exits[&after] {
                    ways.entry(exit).or_default().push(vec![item, rest]);
                }
                size += exits[&after].len();
            }
            check_size(size)?;
        }
        let mut nodes = Vec::with_capacity(ways.len());
        for (exit, alternatives) in ways {
            let node = forest.node(Label::Hidden);
            for children in &alternatives {
                forest.alternative(node, children, 0);
            }
            nodes.push((exit, node));
        }
        exits.insert(state, nodes);
    }
    Ok(exits[&start].iter().find(|&&(exit, _)| exit == FINAL).map(|&(_, root)| forest.finish(root)))
}

/// For each state, where the word before it ends.
fn positions(states: &[State], words: &WordSymbols, store: &Store) -> FxHashMap<State, u32> {
    let mut positions = FxHashMap::default();
    for &state in states {
        let here = *positions.entry(state).or_insert(0);
        for &(symbol, target) in store.transitions(state) {
            positions.insert(target, if let Symbol::Word(word) = symbol { words.get(word).span.end } else { here });
        }
    }
    positions
}
