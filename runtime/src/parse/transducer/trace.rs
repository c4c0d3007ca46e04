//! Shows the automaton of a round in Roche's bracketing: as its first strings, or for Graphviz.

use std::fmt::Write;

use grammarc_formats::transduction::Bracket;
use rustc_hash::FxHashMap;

use super::automaton::{FINAL, State, Store, Symbol};
use super::rules::Rules;
use super::word_symbols::WordSymbols;
use crate::parse::forest::brackets;
use crate::util::escape::dot_string;

/// The most strings that are spelled for one round.
const MAX_STRINGS: u64 = 20;

pub struct Tracer<'v, 'w, 's, 'm, 'n> {
    pub rules: &'v Rules<'n>,
    pub words: &'v WordSymbols<'w, 's, 'm>,
    pub store: &'v Store,
}

impl Tracer<'_, '_, '_, '_, '_> {
    pub fn strings(&self, round: u32, start: Option<State>, out: &mut String) {
        let states = start.map_or_else(Vec::new, |start| self.store.reachable(start));
        let mut counts = FxHashMap::default();
        for &state in states.iter().rev() {
            let after = self.store.transitions(state).iter().map(|(_, target)| counts[target]);
            counts.insert(state, after.fold(u64::from(state == FINAL), u64::saturating_add));
        }
        let count = start.map_or(0, |start| counts[&start]);
        let more = if count == u64::MAX { " or more" } else { "" };
        let _ = writeln!(out, "round {round}: {count}{more} {}", if count == 1 { "string" } else { "strings" });
        for rank in 0..count.min(MAX_STRINGS) {
            self.nth_string(states[0], rank, &counts, out);
        }
        if count > MAX_STRINGS {
            out.push_str("  ...\n");
        }
    }

    /// Writes a line for the string of this `rank` among those of `state`. `counts` tells how many each state has.
    fn nth_string(&self, mut state: State, mut rank: u64, counts: &FxHashMap<State, u64>, out: &mut String) {
        out.push(' ');
        while state != FINAL {
            for &(symbol, target) in self.store.transitions(state) {
                if rank < counts[&target] {
                    if symbol != Symbol::End {
                        out.push(' ');
                        self.spell(symbol, out);
                    }
                    state = target;
                    break;
                }
                rank -= counts[&target];
            }
        }
        out.push('\n');
    }

    pub fn dot(&self, round: u32, start: Option<State>, out: &mut String) {
        let _ = writeln!(out, "digraph round{round} {{\n  rankdir=LR;\n  node [shape=circle, label=\"\"];");
        for state in start.map_or_else(Vec::new, |start| self.store.reachable(start)) {
            for &(symbol, target) in self.store.transitions(state) {
                if symbol == Symbol::End {
                    let _ = writeln!(out, "  s{} [shape=doublecircle];", state.0);
                    continue;
                }
                let mut text = String::new();
                self.spell(symbol, &mut text);
                let _ = write!(out, "  s{} -> s{} [label=", state.0, target.0);
                dot_string(&text, out);
                out.push_str("];\n");
            }
        }
        out.push_str("}\n");
    }

    fn spell(&self, symbol: Symbol, out: &mut String) {
        let signs = |bracket| match bracket {
            Bracket::Pending => ("[", "]"),
            Bracket::Settled => ("(", ")"),
            Bracket::Marker => ("<", ">"),
            Bracket::Hole => ("{", "}"),
        };
        match symbol {
            Symbol::Word(word) => brackets::word(self.words.get(word), out),
            Symbol::Open(bracket, name) => out.extend([signs(bracket).0, self.rules.name(name)]),
            Symbol::Close(bracket, name) => out.extend([self.rules.name(name), signs(bracket).1]),
            Symbol::Atom(name) => out.push_str(self.rules.name(name)),
            Symbol::End => {}
        }
    }
}
