//! Algorithms 1 to 3 of Sastre and Forcada, "Efficient parsing using recursive transition networks with output", with
//! the tries of their section 6. It takes exponential time, and serves to check the other parsers.
//!
//! Two things differ from the paper. The input is an automaton, so each of its positions has a set of partial outputs.
//! And an output records every move of its path, so that it spells a tree.

use std::collections::hash_map::Entry;
use std::fmt::Write;
use std::hash::Hash;

use grammarc_formats::network::{Arc, Graph, GraphId, Input, Network, StateId};
use grammarc_formats::output::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::Failure;
use super::forest::{Builder, Forest, Label};
use super::recursion::silent_cycle;
use super::sentence::Sentence;
use super::{Log, Outcome, Parser};
use crate::engine::Dialect;
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::message::Remedy;

/// The most partial outputs of one sentence.
const MAX_OUTPUTS: usize = 1 << 22;

/// A sequence in a [`Trie`].
type Handle = u32;
/// The empty sequence: ε for outputs, λ for stacks.
const EMPTY: Handle = 0;

/// Sequences as numbers, so that comparing two or appending a symbol takes constant time.
struct Trie<T> {
    nodes: Vec<(Handle, T)>,
    handles: FxHashMap<(Handle, T), Handle>,
}

impl<T: Copy + Eq + Hash> Trie<T> {
    fn new() -> Self {
        Self { nodes: Vec::new(), handles: FxHashMap::default() }
    }

    fn push(&mut self, sequence: Handle, symbol: T) -> Handle {
        *self.handles.entry((sequence, symbol)).or_insert_with(|| {
            self.nodes.push((sequence, symbol));
            self.nodes.len() as Handle
        })
    }

    fn pop(&self, sequence: Handle) -> Option<(Handle, T)> {
        sequence.checked_sub(1).map(|index| self.nodes[index as usize])
    }
}

/// A symbol of an output, with the positions at which it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Move<'m> {
    Take(&'m Arc, u32, u32),
    Call(GraphId, u32),
    Return(u32),
}

/// A partial output (q, z, π).
type Po = (StateId, Handle, Handle);

pub struct BreadthFirst<'m> {
    network: Network<'m>,
    classes: Classes<'m>,
    outputs: Trie<Move<'m>>,
    stacks: Trie<StateId>,
}

impl<'m> Parser<'m> for BreadthFirst<'m> {
    /// Algorithm 1, `translate_string`.
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error> {
        sentence.prepare(&mut self.classes);
        if let Some(at) = sentence.unknown_word(&mut self.classes)? {
            return Ok(Err(Failure::UnknownWord(at)));
        }
        (self.outputs, self.stacks) = (Trie::new(), Trie::new());
        let mut sets = vec![Vec::new(); sentence.types.len() + 1];
        sets[0].push((self.network.graph(0).start, self.outputs.push(EMPTY, Move::Call(0, 0)), EMPTY));
        let (mut v, mut reached) = (Vec::new(), 0);
        for i in 0..=sentence.end() {
            if !sets[i as usize].is_empty() {
                (v, reached) = (self.closure(std::mem::take(&mut sets[i as usize]), i)?, i);
                self.translate_symbol(&v, sentence.skip_space(i), sentence, &mut sets)?;
                if let Some(out) = &mut log.trace {
                    let _ = writeln!(out, "V{i}: {} partial outputs", v.len());
                }
            }
        }
        log.statistics.push(("outputs", self.outputs.nodes.len() as u64));
        let accepted = v.iter().filter(|&&(q, _, pi)| pi == EMPTY && self.network.is_final(q));
        let t: Vec<Handle> = accepted.map(|&(_, z, _)| self.outputs.push(z, Move::Return(reached))).collect();
        if t.is_empty() || reached < sentence.end() {
            // As Earley's parser does, name the categories that are called here, and not all that they may start with.
            let is_new = |z| matches!(self.outputs.pop(z), Some((before, Move::Call(..))) if before != EMPTY);
            let states = v.iter().filter(|po| !is_new(po.1)).map(|po| po.0).collect();
            return Failure::stuck(reached, states, !t.is_empty(), &self.network).map(Err);
        }
        self.forest(&t, sentence).map(Ok)
    }

    fn memory_usage(&self) -> usize {
        self.classes.memory_usage()
    }
}

impl<'m> BreadthFirst<'m> {
    pub fn new(network: Network<'m>, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let refuse =
            |what| Error::grammar(format!("breadth-first parsing cannot take {what}")).with_remedy(Remedy::UseEarley);
        let is_plain = |arc: &Arc| matches!(arc.input(), Input::Epsilon | Input::Call(_) | Input::Label(_));
        if network.graph(0).flags & Graph::STATEFUL != 0 || !network.all_arcs().iter().all(is_plain) {
            return Err(refuse("variables, contexts, morphological mode, <NB>, or tests of spaces and ends".into()));
        }
        if let Some(cycle) = silent_cycle(&network) {
            return Err(refuse(cycle));
        }
        let classes = Classes::new(network.clone(), Dialect::Lattice, lookup)?;
        Ok(Self { network, classes, outputs: Trie::new(), stacks: Trie::new() })
    }

    /// Algorithm 2, for each word that starts at `i`: adds to the set of the position at which it ends.
    fn translate_symbol(&mut self, v: &[Po], i: u32, input: &mut Sentence, sets: &mut [Vec<Po>]) -> Result<(), Error> {
        let class = input.class(i, &mut self.classes)?;
        for sigma in self.classes.moves(class) {
            for &(q, z, pi) in v {
                self.classes.set(sigma.set).for_each_match(self.network.arcs(q), |arc| {
                    let zg = self.outputs.push(z, Move::Take(arc, i, i + sigma.len));
                    sets[(i + sigma.len) as usize].push((arc.target, zg, pi));
                });
                self.check_size(0)?;
            }
        }
        Ok(())
    }

    /// Algorithm 3, at position `i`. The queue E is the part of `v` from `next` on.
    fn closure(&mut self, mut v: Vec<Po>, i: u32) -> Result<Vec<Po>, Error> {
        let (mut known, mut next) = (FxHashSet::default(), 0);
        v.retain(|&po| known.insert(po));
        while let Some(&(q, z, pi)) = v.get(next) {
            next += 1;
            let mut add = |po: Po| v.extend(known.insert(po).then_some(po));
            for arc in self.network.arcs(q).iter().take_while(|arc| !arc.reads()) {
                add(match arc.input() {
                    Input::Call(graph) => {
                        let z = self.outputs.push(z, Move::Call(graph, i));
                        (self.network.graph(graph).start, z, self.stacks.push(pi, arc.target))
                    }
                    _ => (arc.target, self.outputs.push(z, Move::Take(arc, i, i)), pi),
                });
            }
            if let Some((below, q_r)) = self.stacks.pop(pi).filter(|_| self.network.is_final(q)) {
                add((q_r, self.outputs.push(z, Move::Return(i)), below));
            }
            self.check_size(v.len())?;
        }
        Ok(v)
    }

    fn check_size(&self, set: usize) -> Result<(), Error> {
        if self.outputs.nodes.len().max(set) > MAX_OUTPUTS {
            return Err(Error::limit(format!("more than {MAX_OUTPUTS} partial outputs")).with_remedy(Remedy::UseEarley));
        }
        Ok(())
    }

    /// The trees that the `translations` spell. They share their beginnings, as they do in the trie.
    fn forest(&mut self, translations: &[Handle], sentence: &mut Sentence) -> Result<Forest, Error> {
        let mut used = vec![false; self.outputs.nodes.len() + 1];
        translations.iter().for_each(|&z| used[z as usize] = true);
        for (index, &(before, _)) in self.outputs.nodes.iter().enumerate().rev() {
            used[before as usize] |= used[index + 1];
        }
        let (mut forest, mut leaves) = (Builder::default(), FxHashMap::default());
        let nothing = forest.leaf(Label::Hidden);
        // For each output: the node for all since its open call, that call, and the last weight since.
        let mut read = vec![(nothing, EMPTY, 0); used.len()];
        for (z, &(before, symbol)) in (1..).zip(&self.outputs.nodes).filter(|&(z, _)| used[z]) {
            let (body, call, mut weight) = read[before as usize];
            read[z] = match (symbol, self.outputs.pop(call)) {
                (Move::Take(arc, from, to), _) => {
                    if let Entry::Vacant(new) = leaves.entry(symbol) {
                        let (text, weight) = written(arc, &self.network)?;
                        let mut labels = Vec::from_iter((!text.is_empty()).then(|| Label::Output(text.into())));
                        if arc.reads() {
                            labels.push(Label::Word(sentence.word(arc, from..to, &mut self.classes)?.into()));
                        }
                        let children: Vec<_> = labels.into_iter().map(|label| forest.leaf(label)).collect();
                        new.insert((forest.plain(Label::Hidden, &children, 0), weight));
                    }
                    let (leaf, own) = leaves[&symbol];
                    weight = own.unwrap_or(weight);
                    (forest.plain(Label::Hidden, &[body, leaf], 0), call, weight)
                }
                (Move::Return(to), Some((caller, Move::Call(graph, from)))) => {
                    let label = Label::constituent(self.network.graph_name(graph), from..to);
                    let constituent = forest.plain(label, &[body], weight);
                    let (body, call, weight) = read[caller as usize];
                    (forest.plain(Label::Hidden, &[body, constituent], 0), call, weight)
                }
                _ => (nothing, z as Handle, 0),
            };
        }
        let root = forest.choice(translations.iter().map(|&z| read[z as usize].0));
        Ok(forest.finish(root))
    }
}

/// The text of an arc, and its weight.
fn written(arc: &Arc, network: &Network) -> Result<(String, Option<u32>), Error> {
    let (mut text, mut weight) = (String::new(), None);
    for op in network.output(arc.output)? {
        match op {
            Op::Text(part) => text.push_str(&part),
            Op::Weight(own) => weight = Some(own),
            _ => {}
        }
    }
    Ok((text, weight))
}
