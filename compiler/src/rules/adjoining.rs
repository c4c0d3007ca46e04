//! From a lexicalized tree-adjoining grammar to a transducer: each elementary tree is one path.
//!
//! A node `X` at which trees may adjoin is written `[X? left {X (X children X) X} right X?]`, where `left` and `right`
//! are any words. The graph `X?` rewrites that by an auxiliary tree, whose foot copies what the hole `{X … X}` holds, or
//! by that content alone. `X!`, for obligatory adjunction, lacks the last choice. Holes nest, so a node on the spine, a
//! root and a foot are sites like any other, and a path is as long as its tree.
//!
//! Each path ends with an unseen atom of its own, so that two derivations never write the same string.

use std::collections::BTreeMap;
use std::path::Path;

use grammarc_formats::network::{GraphData, Input, NetworkData, OutputId};
use grammarc_formats::output::Op;
use grammarc_formats::transduction::{Bracket, Step, Symbol, Transduction, UNSEEN};
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton;
use super::terminals::Terminals;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::Options;
use crate::numbering::Numbering;
use crate::read::rules::{self, Spelling, SymbolId};
use crate::read::tag::{self, Adjunction, Node, Part, Tree};

/// `exact` says that there is no language. `None` comes with at least one error in `diagnostics`.
pub(super) fn compile(
    path: &Path,
    options: &Options,
    exact: bool,
    diagnostics: &mut Diagnostics,
) -> Option<(NetworkData, Transduction)> {
    let errors = diagnostics.error_count();
    let tag::Grammar { rules, trees } = tag::read(path, options.settings.encoding, diagnostics)?;
    if diagnostics.error_count() > errors {
        return None;
    }
    let (symbols, start) = (&rules.symbols, rules.start());
    let mut report = |said: Diagnostic| diagnostics.push(said.in_file(path));
    let Some(start) = start else {
        report(Diagnostic::error("the file has no initial tree"));
        return None;
    };
    if let rules::Symbol { text, place, defined: None, .. } = &symbols[start as usize] {
        report(Diagnostic::error(format!("the start category `{text}` has no initial tree")).at(*place));
    }
    let mut terminals = Terminals::new(options, exact);
    let inputs = symbols.iter().map(|symbol| match symbol.spelling {
        Spelling::Quoted => terminals.inputs(&symbol.text, |said| report(said.at(symbol.place))),
        Spelling::Bare | Spelling::Unwritten => Vec::new(),
    });
    let mut paths = Paths::new(symbols, inputs.collect(), &trees, start);
    trees.iter().flat_map(|tree| paths.faults(tree)).for_each(&mut report);
    if diagnostics.error_count() > errors {
        return None;
    }
    trees.iter().enumerate().for_each(|(number, tree)| paths.add_tree(tree, number + 1));
    let (graphs, outputs) = paths.finish();
    let network = NetworkData { graphs, labels: terminals.labels.values, outputs, ..NetworkData::default() };
    Some((network, Transduction { rewrites: true, ..Transduction::default() }))
}

/// What a graph analyses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Initial(SymbolId),
    Site(Node),
}

/// A path is a sequence of packed inputs, and of steps as [`automaton::step`] packs them.
struct Paths<'a> {
    symbols: &'a [rules::Symbol],
    /// By symbol.
    inputs: Vec<Vec<u32>>,
    /// The roots of auxiliary trees.
    adjoinable: FxHashSet<SymbolId>,
    /// By graph.
    goals: Numbering<Goal>,
    /// By whether they are auxiliary, and by root.
    trees: FxHashMap<(bool, SymbolId), Vec<Vec<u32>>>,
    steps: BTreeMap<Step, OutputId>,
    path: Vec<u32>,
}

impl<'a> Paths<'a> {
    fn new(symbols: &'a [rules::Symbol], inputs: Vec<Vec<u32>>, trees: &[Tree], start: SymbolId) -> Self {
        let mut goals = Numbering::new();
        goals.add(Goal::Initial(start));
        Self {
            symbols,
            inputs,
            adjoinable: trees.iter().filter(|tree| tree.auxiliary).map(|tree| tree.root).collect(),
            goals,
            trees: FxHashMap::default(),
            steps: BTreeMap::new(),
            path: Vec::new(),
        }
    }

    fn text(&self, symbol: SymbolId) -> String {
        self.symbols[symbol as usize].text.clone()
    }

    fn faults(&self, tree: &Tree) -> Vec<Diagnostic> {
        let never = |part: &Part| match *part {
            Part::Substitution(category) if self.symbols[category as usize].defined.is_none() => {
                Some(format!("no initial tree has the root `{}`", self.text(category)))
            }
            Part::Open(Node { category, adjunction }) | Part::Foot(Node { category, adjunction })
                if adjunction == Adjunction::Obligatory && !self.adjoinable.contains(&category) =>
            {
                Some(format!("no auxiliary tree can adjoin at `{}_OA`", self.text(category)))
            }
            _ => None,
        };
        let warning = |cause| Diagnostic::warning(format!("this tree is never complete: {cause}"));
        let is_anchor = |part: &Part| matches!(*part, Part::Terminal(id) if !self.inputs[id as usize].is_empty());
        let unanchored = (!tree.parts.iter().any(is_anchor)).then(|| {
            Diagnostic::error("the grammar is not lexicalized: this tree has no word")
                .with_hint("merge it into the trees that it combines with, so that each tree has a word")
        });
        tree.parts.iter().filter_map(never).map(warning).chain(unanchored).map(|said| said.at(tree.place)).collect()
    }

    fn name(&self, goal: Goal) -> String {
        match goal {
            Goal::Initial(category) => self.text(category),
            Goal::Site(Node { category, adjunction: Adjunction::Obligatory }) => self.text(category) + "!",
            Goal::Site(Node { category, .. }) => self.text(category) + "?",
        }
    }

    fn push(&mut self, steps: impl IntoIterator<Item = Step>) {
        for step in steps {
            let next = self.steps.len() as OutputId + 1;
            self.path.push(automaton::step(*self.steps.entry(step).or_insert(next)));
        }
    }

    /// The name of the graph that adjoins at `node`, unless it is sure that nothing does.
    fn site(&mut self, node: Node) -> Option<String> {
        let is_site = match node.adjunction {
            Adjunction::Optional => self.adjoinable.contains(&node.category),
            Adjunction::Null => false,
            Adjunction::Obligatory => true,
        };
        is_site.then(|| {
            self.goals.add(Goal::Site(node));
            self.name(Goal::Site(node))
        })
    }

    fn enter(&mut self, node: Node) {
        if let Some(site) = self.site(node) {
            let hole = Symbol::Open(Bracket::Hole, self.text(node.category));
            self.push([Step::Insert(Symbol::Open(Bracket::Pending, site)), Step::Words, Step::Insert(hole)]);
        }
    }

    fn leave(&mut self, node: Node) {
        if let Some(site) = self.site(node) {
            let hole = Symbol::Close(Bracket::Hole, self.text(node.category));
            self.push([Step::Insert(hole), Step::Words, Step::Insert(Symbol::Close(Bracket::Pending, site))]);
        }
    }

    fn copy_hole(&mut self, category: SymbolId) {
        let [open, close] = [Symbol::Open, Symbol::Close].map(|side| side(Bracket::Hole, self.text(category)));
        self.push([Step::Consume(open), Step::Items, Step::Consume(close)]);
    }

    fn add_tree(&mut self, tree: &Tree, number: usize) {
        self.push([Step::Unwrap]);
        for &part in &tree.parts {
            match part {
                Part::Open(node) => {
                    self.enter(node);
                    self.push([Step::Insert(Symbol::Open(Bracket::Settled, self.text(node.category)))]);
                }
                Part::Close(node) => {
                    self.push([Step::Insert(Symbol::Close(Bracket::Settled, self.text(node.category)))]);
                    self.leave(node);
                }
                Part::Foot(node) => {
                    self.enter(node);
                    self.copy_hole(node.category);
                    self.leave(node);
                }
                Part::Substitution(category) => {
                    let graph = self.goals.add(Goal::Initial(category));
                    self.path.push(Input::Call(graph).pack());
                }
                Part::Terminal(id) => self.path.extend(&self.inputs[id as usize]),
            }
        }
        self.push([Step::Insert(Symbol::Atom(format!("{UNSEEN}{number}")))]);
        self.trees.entry((tree.auxiliary, tree.root)).or_default().push(std::mem::take(&mut self.path));
    }

    fn finish(mut self) -> (Vec<GraphData>, Vec<Vec<Op>>) {
        let graphs = std::mem::take(&mut self.goals.values).into_iter().map(|goal| self.build(goal)).collect();
        let mut outputs = vec![Vec::new(); self.steps.len() + 1];
        for (step, output) in self.steps {
            outputs[output as usize].push(Op::Rewrite(step));
        }
        (graphs, outputs)
    }

    fn build(&mut self, goal: Goal) -> GraphData {
        let key = match goal {
            Goal::Initial(category) => (false, category),
            Goal::Site(node) => (true, node.category),
        };
        let no_adjunction = matches!(goal, Goal::Site(node) if node.adjunction == Adjunction::Optional).then(|| {
            self.push([Step::Unwrap]);
            self.copy_hole(key.1);
            std::mem::take(&mut self.path)
        });
        let paths = self.trees.get(&key).into_iter().flatten().chain(&no_adjunction);
        automaton::minimal(self.name(goal), paths.map(Vec::as_slice).collect())
    }
}
