//! The automaton that a product makes, and how it is pruned, determinized and minimized into a [`Store`].

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::automaton::{FINAL, State, Store, Symbol, Transition, check_size};
use crate::error::Error;
use crate::util::bits::Bits;
use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// A state of an [`Nfa`].
    struct Node;
}

define_id! {
    /// A set of nodes: a state of the subset construction.
    struct Subset;
}

const START: Node = Node(0);

/// The subset that follows [`Symbol::End`].
const EMPTY: Subset = Subset(0);

/// An automaton as a product makes it: not deterministic, with empty transitions and dead ends. Its nodes stand for
/// keys, which are handed out once each to be given their transitions.
pub struct Nfa<K> {
    keys: Vec<K>,
    nodes: FxHashMap<K, Node>,
    /// For each node that was handed out, where its transitions start.
    starts: Vec<u32>,
    /// An empty transition has no symbol.
    transitions: Vec<(Option<Symbol>, Node)>,
}

impl<K: Copy + Eq + Hash> Nfa<K> {
    pub fn new(start: K) -> Self {
        Self {
            keys: vec![start],
            nodes: [(start, START)].into_iter().collect(),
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
            Node::new(self.keys.len() - 1)
        });
        self.transitions.push((symbol, node));
    }

    fn leaving(&self, node: Node) -> &[(Option<Symbol>, Node)] {
        &self.transitions[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
    }

    /// Which nodes lead to the end of a string.
    fn live(&self) -> Vec<bool> {
        /// The transitions into a node form a linked list, which spares a vector for each node.
        struct Incoming {
            source: Node,
            /// An index into `incoming`.
            previous: Option<u32>,
        }
        let mut incoming = Vec::new();
        let mut last_incoming = vec![None; self.keys.len()];
        let mut pending = Vec::new();
        for source in (0..self.keys.len()).map(Node::new) {
            for &(symbol, target) in self.leaving(source) {
                if symbol == Some(Symbol::End) {
                    pending.push(target);
                }
                let previous = last_incoming[target].replace(incoming.len() as u32);
                incoming.push(Incoming { source, previous });
            }
        }
        let mut live = vec![false; self.keys.len()];
        while let Some(node) = pending.pop() {
            if live[node] {
                continue;
            }
            live[node] = true;
            let mut link = last_incoming[node];
            while let Some(index) = link {
                let Incoming { source, previous } = incoming[index as usize];
                pending.push(source);
                link = previous;
            }
        }
        live
    }

    /// Prunes, determinizes and minimizes, once [`Self::advance`] has no more keys. `None` if no string is left.
    ///
    /// Subsets are stored depth first, each after all that it leads to. Since the store has equal states only once,
    /// that makes the result minimal.
    pub fn finish(self, store: &mut Store) -> Result<Option<State>, Error> {
        debug_assert_eq!(self.starts.len(), self.keys.len() + 1, "some keys were not handed out");
        let live = self.live();
        if !live[START] {
            return Ok(None);
        }
        let mut subsets =
            Subsets { seen: vec![0; live.len()], live, nfa: self, sets: Interner::with_empty(), closure: 0, work: 0 };
        let start = subsets.close(vec![START]);
        let mut states = FxHashMap::from_iter([(EMPTY, FINAL)]);
        let mut entered = Bits::default();
        entered.set(start.0, true);
        let mut path = vec![subsets.enter(start, 0)];
        // The transitions whose targets are stored, for each subset of the path in turn.
        let mut stored: Vec<Transition> = Vec::new();
        while let Some(visit) = path.last() {
            let Some(&(symbol, target)) = visit.successors.get(stored.len() - visit.first_stored) else {
                states.insert(visit.subset, store.state(&stored[visit.first_stored..]).unwrap_or(FINAL));
                stored.truncate(visit.first_stored);
                path.pop();
                continue;
            };
            if let Some(&state) = states.get(&target) {
                stored.push((symbol, state));
            } else if entered.get(target.0) {
                // It has no state yet, so it is on the path: this is a cycle.
                return Err(Error::grammar("a rule inserts symbols without end"));
            } else {
                entered.set(target.0, true);
                path.push(subsets.enter(target, stored.len()));
                check_size(store.size().max(subsets.work))?;
            }
        }
        Ok(Some(states[&start]))
    }
}

/// A subset on the path of the depth-first search.
struct Visit {
    subset: Subset,
    successors: Vec<(Symbol, Subset)>,
    /// Where its transitions start, among those whose targets are stored.
    first_stored: usize,
}

/// The subset construction, on the live nodes of an [`Nfa`].
struct Subsets<K> {
    nfa: Nfa<K>,
    live: Vec<bool>,
    sets: Interner<Node>,
    /// For each node, the last `closure` that met it. So nothing is cleared between two closures.
    seen: Vec<u32>,
    /// How many closures were made.
    closure: u32,
    /// How many transitions were followed.
    work: usize,
}

impl<K: Copy + Eq + Hash> Subsets<K> {
    /// The nodes that write a symbol, among those that empty transitions lead to.
    fn close(&mut self, mut pending: Vec<Node>) -> Subset {
        self.closure += 1;
        let mut set = Vec::new();
        while let Some(node) = pending.pop() {
            if self.seen[node] == self.closure {
                continue;
            }
            self.seen[node] = self.closure;
            let mut writes = false;
            for &(symbol, target) in self.nfa.leaving(node).iter().filter(|&&(_, target)| self.live[target]) {
                match symbol {
                    Some(_) => writes = true,
                    None => pending.push(target),
                }
            }
            if writes {
                set.push(node);
            }
        }
        set.sort_unstable();
        Subset(self.sets.intern(&set))
    }

    /// Finds the successors of `subset`, in the order of their symbols.
    fn enter(&mut self, subset: Subset, first_stored: usize) -> Visit {
        let mut moves = Vec::new();
        for &node in self.sets.get(subset.0) {
            for &(symbol, target) in self.nfa.leaving(node) {
                if let Some(symbol) = symbol
                    && self.live[target]
                {
                    moves.push((symbol, target));
                }
            }
        }
        moves.sort_unstable();
        self.work += moves.len();
        let mut successors = Vec::new();
        for same_symbol in moves.chunk_by(|(a, _), (b, _)| a == b) {
            let (symbol, _) = same_symbol[0];
            let targets = same_symbol.iter().map(|&(_, target)| target).collect();
            successors.push((symbol, self.close(targets)));
        }
        Visit { subset, successors, first_stored }
    }
}
