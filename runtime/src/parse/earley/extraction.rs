//! Forest extraction: turns the part of a chart that leads to the end of the sentence into a parse forest.
//!
//! An item becomes a hidden node, and each of its links an alternative: the item before, then what the arc read and
//! wrote. Sastre and Forcada keep outputs inside items, which multiplies them; here outputs are leaves.

use crate::engine::earley::chart::{ItemId, SharedCall, TakenArc, Via};
use crate::engine::earley::outputs::{NO_OUTPUT, Piece};
use crate::engine::earley::recognizer::Recognizer;
use crate::engine::earley::scope::{DocumentEnds, Scope};
use crate::error::{Error, Halt};
use crate::parse::forest::{Builder, Forest, Label, NodeId};
use crate::parse::sentence::Sentence;
use crate::text::position::write_between;

/// Lets the engine read a sentence as a whole document.
pub fn in_scope<T>(sentence: &mut Sentence, read: impl FnOnce(&mut Scope) -> Result<T, Halt>) -> Result<T, Error> {
    read(&mut Scope::new(sentence.types, DocumentEnds::BOTH, sentence.words)).map_err(|halt| match halt {
        Halt::Failed(error) => error,
        Halt::NeedMore => unreachable!("the scope of a sentence ends its document"),
    })
}

/// `goals` are the results of the main graph that span the sentence.
pub fn forest<'m>(
    goals: &[ItemId],
    recognizer: &mut Recognizer<'m>,
    sentence: &mut Sentence<'_, 'm>,
) -> Result<Forest, Error> {
    let nodes = vec![ItemNodes::default(); recognizer.attempt.chart.item_count()];
    Extraction { recognizer, sentence, forest: Builder::default(), nodes, pending: Vec::new() }.run(goals)
}

/// The nodes that were made for an item.
#[derive(Clone, Copy, Default)]
struct ItemNodes {
    /// All the paths to the item from the start of its call.
    hidden: Option<NodeId>,
    /// For a result, the same under the name of its graph.
    constituent: Option<NodeId>,
}

/// Builds the forest from the goals backwards.
struct Extraction<'a, 's, 'm> {
    recognizer: &'a mut Recognizer<'m>,
    sentence: &'a mut Sentence<'s, 'm>,
    forest: Builder,
    nodes: Vec<ItemNodes>,
    /// Items whose hidden node has no alternatives yet.
    pending: Vec<ItemId>,
}

impl Extraction<'_, '_, '_> {
    fn run(mut self, goals: &[ItemId]) -> Result<Forest, Error> {
        let tops: Vec<NodeId> = goals.iter().map(|&goal| self.constituent(goal)).collect();
        let root = self.forest.choice(tops);
        let (mut links, mut children, mut alternatives) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(item) = self.pending.pop() {
            links.extend(self.recognizer.attempt.chart.links(item).map(|link| (link.from, link.via)));
            // A rebuilt automaton may have two transitions between the same states, which one arc reads alike.
            links.dedup();
            children.clear();
            if self.call_of(item).first_item == item {
                alternatives.push(0..0);
            }
            // The alternatives of a node must be added in a row, and making a leaf adds one. So children come first.
            for (from, via) in links.drain(..).rev() {
                let start = children.len();
                children.push(self.hidden(from));
                match via {
                    Via::Arc(taken) => self.add_arc(from, taken, item, &mut children)?,
                    Via::Return(result) => self.add_call(result, item, &mut children),
                }
                alternatives.push(start..children.len());
            }
            let node = self.hidden(item);
            for alternative in alternatives.drain(..) {
                self.forest.alternative(node, &children[alternative], 0);
            }
        }
        Ok(self.forest.finish(root))
    }

    fn call_of(&self, item: ItemId) -> SharedCall {
        *self.recognizer.attempt.chart.call_of(item)
    }

    fn end_of(&self, item: ItemId) -> u32 {
        self.recognizer.attempt.chart.item(item).pos.token
    }

    fn hidden(&mut self, item: ItemId) -> NodeId {
        if let Some(node) = self.nodes[item].hidden {
            return node;
        }
        let node = self.forest.node(Label::Hidden);
        self.nodes[item].hidden = Some(node);
        self.pending.push(item);
        node
    }

    /// The call that ends in `result`.
    fn constituent(&mut self, result: ItemId) -> NodeId {
        if let Some(node) = self.nodes[result].constituent {
            return node;
        }
        let body = self.hidden(result);
        let call = self.call_of(result);
        let name = self.recognizer.network.graph_name(call.graph);
        let label = Label::constituent(name, call.start..self.end_of(result));
        let weight = self.recognizer.attempt.chart.item(result).weight.value().unwrap_or(0);
        let node = self.forest.plain(label, &[body], weight);
        self.nodes[result].constituent = Some(node);
        node
    }

    /// Appends a call that returns to item `to`. A morphological span shows as one word, followed by its outputs.
    fn add_call(&mut self, result: ItemId, to: ItemId, children: &mut Vec<NodeId>) {
        let callee = self.call_of(result);
        if !callee.reads_letters {
            children.push(self.constituent(result));
            return;
        }
        let span = callee.start..self.end_of(to);
        if !self.call_of(to).reads_letters && !span.is_empty() {
            children.push(self.forest.leaf(Label::Word(self.sentence.text(span).into())));
        }
        children.push(self.hidden(result));
    }

    /// Appends what an arc writes, and then what it reads.
    fn add_arc(&mut self, from: ItemId, taken: TakenArc, to: ItemId, children: &mut Vec<NodeId>) -> Result<(), Error> {
        if taken.arc.output != NO_OUTPUT {
            let text = self.output(from, taken)?;
            if !text.is_empty() {
                children.push(self.forest.leaf(Label::Output(text.into())));
            }
        }
        if taken.arc.reads() && !self.call_of(to).reads_letters {
            let span = taken.at.token..self.end_of(to);
            let word = self.sentence.word(taken.arc, span, &mut self.recognizer.classes)?;
            children.push(self.forest.leaf(Label::Word(word.into())));
        }
        Ok(())
    }

    /// What an arc that leaves `from` writes.
    fn output(&mut self, from: ItemId, taken: TakenArc) -> Result<String, Error> {
        let mut pieces = Vec::new();
        in_scope(self.sentence, |scope| self.recognizer.interpreter().run(from, taken, scope, &mut pieces))?;
        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(id) | Piece::Escapable(id) => text.push_str(self.recognizer.strings.get(id)),
                Piece::Copy(start, end) => {
                    write_between(self.sentence.types, start, end, &self.sentence.words.vocabulary, &mut text);
                }
                Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => {}
            }
        }
        Ok(text)
    }
}
