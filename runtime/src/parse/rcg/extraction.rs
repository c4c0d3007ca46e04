//! Forest extraction: turns the instantiated clauses that lead to the goal into a forest.
//!
//! A completed item is a constituent, and each clause that derives it an alternative. Its children are the predicates
//! of the right side and the terminals of the left side, in the order of their first ranges.

use grammarc_formats::clauses::Symbol;
use grammarc_formats::network::LabelId;
use rustc_hash::FxHashMap;

use super::chart::{Chart, Item, ItemId};
use super::dbm::Position;
use super::solver::Instance;
use crate::engine::alphabet::classes::Classes;
use crate::error::Error;
use crate::parse::forest::{Builder, Label, NodeId, Span};
use crate::parse::sentence::Sentence;

pub struct Extractor<'h, 's, 'm> {
    chart: &'h Chart<'h>,
    sentence: &'h mut Sentence<'s, 'm>,
    classes: &'h mut Classes<'m>,
    forest: &'h mut Builder,
    constituents: FxHashMap<ItemId, NodeId>,
    leaves: FxHashMap<(LabelId, Position), NodeId>,
    /// Constituents that have no alternatives yet.
    pending: Vec<(ItemId, NodeId)>,
}

impl<'h, 's, 'm> Extractor<'h, 's, 'm> {
    pub fn new(
        chart: &'h Chart<'h>,
        sentence: &'h mut Sentence<'s, 'm>,
        classes: &'h mut Classes<'m>,
        forest: &'h mut Builder,
    ) -> Self {
        Self {
            chart,
            sentence,
            classes,
            forest,
            constituents: FxHashMap::default(),
            leaves: FxHashMap::default(),
            pending: Vec::new(),
        }
    }

    /// Gives the node of `goal`. Alternatives are sorted, so that all algorithms list trees in the same order.
    pub fn run(mut self, goal: ItemId) -> Result<NodeId, Error> {
        let mut derivations = Vec::from_iter(&self.chart.derivations);
        derivations.sort_unstable();
        let top = self.constituent(goal);
        while let Some((id, node)) = self.pending.pop() {
            let first = derivations.partition_point(|(head, _)| *head < id);
            let own = derivations[first..].iter().take_while(|(head, _)| *head == id);
            let alternatives = own.map(|(_, instance)| self.children(instance)).collect::<Result<Vec<_>, _>>()?;
            for children in &alternatives {
                self.forest.alternative(node, children, 0);
            }
        }
        Ok(top)
    }

    fn children(&mut self, instance: &Instance) -> Result<Vec<NodeId>, Error> {
        let clause = self.chart.solver.clause(instance.clause);
        // Each comes after the range by which it is sorted.
        let mut children = Vec::new();
        for symbol in clause.head.arguments.iter().flat_map(|argument| &argument.symbols) {
            if let &Symbol::Terminal(index) = symbol {
                let terminal = &clause.terminals[index as usize];
                let at = instance.at(terminal.start);
                children.push(((at, at + 1), self.leaf(terminal.label, at)?));
            }
        }
        for call in &clause.body {
            let ranges = instance.ranges(call);
            let first = (ranges[0], ranges[1]);
            let id = self.chart.completed(call.predicate, ranges).expect("a derivation has a completed right side");
            children.push((first, self.constituent(id)));
        }
        children.sort_by_key(|&(range, _)| range);
        Ok(children.into_iter().map(|(_, node)| node).collect())
    }

    fn constituent(&mut self, id: ItemId) -> NodeId {
        if let Some(&node) = self.constituents.get(&id) {
            return node;
        }
        let Item::Completed(predicate, ranges) = self.chart.item(id) else { unreachable!("it was found as completed") };
        let name = self.chart.solver.grammar.predicates[*predicate as usize].name.as_str().into();
        let spans = ranges.chunks(2).map(|range| self.span(range[0] as usize, range[1] as usize)).collect();
        let node = self.forest.node(Label::Constituent { name, spans });
        self.constituents.insert(id, node);
        self.pending.push((id, node));
        node
    }

    /// From a range of words to positions of the sentence. An empty range lies at the end of the word before it.
    fn span(&self, start: usize, end: usize) -> Span {
        let words = self.chart.solver.words;
        let after = words[..end].last().map_or(0, |word| word.span.end);
        words[start..end].first().map_or(after, |word| word.span.start)..after
    }

    fn leaf(&mut self, label: LabelId, at: Position) -> Result<NodeId, Error> {
        if let Some(&node) = self.leaves.get(&(label, at)) {
            return Ok(node);
        }
        let solver = self.chart.solver;
        let arc = solver.terminals[label as usize];
        let span = solver.words[at as usize].span.clone();
        let node = self.forest.leaf(Label::Word(self.sentence.word(arc, span, self.classes)?.into()));
        self.leaves.insert((label, at), node);
        Ok(node)
    }
}
