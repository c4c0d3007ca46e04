//! The automaton that a product makes, and how it is pruned, determinized and minimized into a [`Store`].

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::automaton::{FINAL, State, Store, Symbol, check_size};
use crate::error::Error;
use crate::util::bits::Bits;
use crate::util::interner::Interner;

type Node = u32;

/// An automaton as a product makes it: not deterministic, with empty transitions and dead ends. Its nodes stand for
/// keys, which are handed out once each to be given their transitions.
pub struct Draft<K> {
    keys: Vec<K>,
    nodes: FxHashMap<K, Node>,
    /// For each node that was handed out, where its transitions start.
    starts: Vec<u32>,
    transitions: Vec<(Option<Symbol>, Node)>,
}

impl<K: Copy + Eq + Hash> Draft<K> {
    pub fn new(start: K) -> Self {
        Self {
            keys: vec![start],
            nodes: [(start, 0)].into_iter().collect(),
            starts: Vec::new(),
            transitions: Vec::new(),
        }
    }

    /// The next key that has no transitions yet. [`Self::add`] then adds to it.
    pub fn advance(&mut self) -> Result<Option<K>, Error> {
        check_size(self.transitions.len())?;
        self.starts.push(self.transitions.len() as u32);
        Ok(self.keys.get(self.starts.len() - 1).copied())
    }

    pub fn add(&mut self, symbol: Option<Symbol>, target: K) {
        let node = *self.nodes.entry(target).or_insert_with(|| {
            self.keys.push(target);
            self.keys.len() as Node - 1
        });
        self.transitions.push((symbol, node));
    }

    fn leaving(&self, node: Node) -> &[(Option<Symbol>, Node)] {
        &self.transitions[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Which nodes lead to the end of a string.
    fn live(&self) -> Vec<bool> {
        const NONE: u32 = u32::MAX;
        // The transitions into a node form a linked list.
        let (mut last, mut links, mut pending) = (vec![NONE; self.keys.len()], Vec::new(), Vec::new());
        for source in 0..self.keys.len() as Node {
            for &(symbol, target) in self.leaving(source) {
                pending.extend((symbol == Some(Symbol::End)).then_some(target));
                let before = std::mem::replace(&mut last[target as usize], links.len() as u32);
                links.push((source, before));
            }
        }
        let mut live = vec![false; self.keys.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut live[node as usize], true) {
                let mut link = last[node as usize];
                while let Some(&(source, before)) = links.get(link as usize) {
                    pending.push(source);
                    link = before;
                }
            }
        }
        live
    }

    /// Prunes, determinizes and minimizes, once [`Self::advance`] has no more keys. `None` if no string is left.
    pub fn finish(self, store: &mut Store) -> Result<Option<State>, Error> {
        let live = self.live();
        if !live[0] {
            return Ok(None);
        }
        let mut subsets =
            Subsets { seen: vec![0; live.len()], live, draft: self, sets: Interner::with_empty(), visit: 0, work: 0 };
        let start = subsets.close(vec![0]);
        // A subset is on the path from when it is entered until it has its state. The empty one follows `End`.
        let (mut entered, mut states) = (Bits::default(), FxHashMap::from_iter([(0, FINAL)]));
        let mut path = vec![(start, subsets.successors(start), 0)];
        entered.set(start, true);
        while let Some((subset, transitions, done)) = path.last_mut() {
            let Some((_, target)) = transitions.get_mut(*done) else {
                states.insert(*subset, store.state(transitions).unwrap_or(FINAL));
                path.pop();
                continue;
            };
            if let Some(&state) = states.get(target) {
                *target = state;
                *done += 1;
            } else if entered.get(*target) {
                return Err(Error::grammar("a rule inserts symbols without end"));
            } else {
                let target = *target;
                entered.set(target, true);
                path.push((target, subsets.successors(target), 0));
                check_size(store.size().max(subsets.work))?;
            }
        }
        Ok(Some(states[&start]))
    }
}

/// The subset construction, on the live nodes of a draft.
struct Subsets<K> {
    draft: Draft<K>,
    live: Vec<bool>,
    sets: Interner<Node>,
    /// For each node, the last `visit` that met it.
    seen: Vec<u32>,
    visit: u32,
    /// How many transitions were followed.
    work: usize,
}

impl<K: Copy + Eq + Hash> Subsets<K> {
    /// The nodes that write a symbol, among those that empty transitions lead to.
    fn close(&mut self, mut pending: Vec<Node>) -> u32 {
        self.visit += 1;
        let mut set = Vec::new();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.seen[node as usize], self.visit) != self.visit {
                let mut writes = false;
                for &(symbol, target) in self.draft.leaving(node).iter().filter(|own| self.live[own.1 as usize]) {
                    writes |= symbol.is_some();
                    pending.extend(symbol.is_none().then_some(target));
                }
                set.extend(writes.then_some(node));
            }
        }
        set.sort_unstable();
        self.sets.intern(&set)
    }

    fn successors(&mut self, subset: u32) -> Vec<(Symbol, u32)> {
        let all = self.sets.get(subset).iter().flat_map(|&node| self.draft.leaving(node));
        let live = all.filter(|own| self.live[own.1 as usize]);
        let mut moves: Vec<_> = live.filter_map(|&(symbol, target)| Some((symbol?, target))).collect();
        moves.sort_unstable();
        self.work += moves.len();
        let alike = moves.chunk_by(|a, b| a.0 == b.0);
        alike.map(|same| (same[0].0, self.close(same.iter().map(|own| own.1).collect()))).collect()
    }
}
