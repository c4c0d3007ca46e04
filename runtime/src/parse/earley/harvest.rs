//! Turns the part of a chart that leads to the end of the sentence into a forest.
//!
//! An item becomes a hidden node, and each of its links an alternative: the item before, then what the arc read and
//! wrote. Sastre and Forcada keep outputs inside items, which multiplies them; here outputs are leaves.

use grammarc_formats::network::Arc;

use super::{cause, scope};
use crate::engine::earley::chart::{Chart, ItemId, NONE, Via};
use crate::engine::earley::variables::{EntryId, Piece};
use crate::error::Error;
use crate::parse::forest::{Builder, Forest, Label, NodeId};
use crate::parse::sentence::Sentence;
use crate::text::position::{Pos, write_between};

/// `goals` are the results of the main graph that span the sentence.
pub fn forest<'m>(goals: &[ItemId], chart: &mut Chart<'m>, sentence: &mut Sentence<'_, 'm>) -> Result<Forest, Error> {
    let nodes = vec![[NONE; 2]; chart.items.len()];
    Harvest { chart, sentence, forest: Builder::default(), nodes, pending: Vec::new() }.run(goals)
}

/// Builds the forest from the goals backwards.
struct Harvest<'h, 's, 'm> {
    chart: &'h mut Chart<'m>,
    sentence: &'h mut Sentence<'s, 'm>,
    forest: Builder,
    /// For each item, its hidden node and the constituent that it ends.
    nodes: Vec<[NodeId; 2]>,
    /// Items whose node has no alternatives yet.
    pending: Vec<ItemId>,
}

impl Harvest<'_, '_, '_> {
    fn run(mut self, goals: &[ItemId]) -> Result<Forest, Error> {
        let tops: Vec<NodeId> = goals.iter().map(|&goal| self.constituent(goal)).collect();
        let root = self.forest.choice(tops);
        let (mut links, mut children, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(id) = self.pending.pop() {
            links.extend(self.chart.links(id).map(|link| (link.from, link.via)));
            // A shaped automaton may have two transitions between the same states, which one arc reads alike.
            links.dedup();
            children.clear();
            for (from, via) in links.drain(..).rev() {
                let start = children.len();
                self.link(from, via, id, &mut children)?;
                ends.push(start..children.len());
            }
            ends.drain(..).for_each(|own| self.forest.alternative(self.nodes[id as usize][0], &children[own], 0));
        }
        Ok(self.forest.finish(root))
    }

    fn item(&mut self, id: ItemId) -> NodeId {
        if self.nodes[id as usize][0] == NONE {
            self.nodes[id as usize][0] = self.forest.node(Label::Hidden);
            self.pending.push(id);
        }
        self.nodes[id as usize][0]
    }

    /// The call that ends in item `id`.
    fn constituent(&mut self, id: ItemId) -> NodeId {
        if self.nodes[id as usize][1] == NONE {
            let (item, body) = (self.chart.items[id as usize], self.item(id));
            let frame = self.chart.frames[item.frame as usize];
            let label = Label::constituent(self.chart.network.graph_name(frame.graph), frame.start..item.pos.token);
            self.nodes[id as usize][1] = self.forest.plain(label, &[body], item.weight.saturating_sub(1));
        }
        self.nodes[id as usize][1]
    }

    /// Appends the children of one link. A morphological zone shows as one word, followed by its outputs.
    fn link(&mut self, from: ItemId, via: Via, to: ItemId, children: &mut Vec<NodeId>) -> Result<(), Error> {
        let frame = |chart: &Chart, id: ItemId| chart.frames[chart.items[id as usize].frame as usize];
        let (in_zone, end) = (frame(self.chart, to).letters, self.chart.items[to as usize].pos.token);
        match via {
            Via::Start => {}
            Via::Return(result) if frame(self.chart, result).letters => {
                children.push(self.item(from));
                let span = frame(self.chart, result).start..end;
                if !in_zone && !span.is_empty() {
                    children.push(self.forest.leaf(Label::Word(self.sentence.text(span).into())));
                }
                children.push(self.item(result));
            }
            Via::Return(result) => children.extend([self.item(from), self.constituent(result)]),
            Via::Arc { arc, at, entry } => {
                children.push(self.item(from));
                let text = self.output(from, arc, at, entry)?;
                children.extend((!text.is_empty()).then(|| self.forest.leaf(Label::Output(text.into()))));
                if arc.reads() && !in_zone {
                    let word = self.sentence.word(arc, at.token..end, &mut self.chart.classes)?;
                    children.push(self.forest.leaf(Label::Word(word.into())));
                }
            }
        }
        Ok(())
    }

    /// What `arc` writes when it is taken from item `from`.
    fn output(&mut self, from: ItemId, arc: &Arc, at: Pos, entry: EntryId) -> Result<String, Error> {
        let (mut text, mut pieces) = (String::new(), Vec::new());
        if arc.output != 0 {
            let (item, scope) = (self.chart.items[from as usize], &mut scope(self.sentence));
            let site = self.chart.site(item, arc.output, at, entry, scope).map_err(cause)?;
            let output = self.chart.variables.output(arc.output)?.clone();
            self.chart.variables.run(&output, item.env, site, scope, &mut pieces)?;
        }
        for piece in pieces {
            match piece {
                Piece::Text(id) | Piece::Quoted(id) => text.push_str(self.chart.variables.string(id)),
                Piece::Copy(from, to) => {
                    write_between(self.sentence.types, from, to, &self.sentence.words.vocabulary, &mut text)
                }
                Piece::At(_) | Piece::Restart | Piece::Row(_) => {}
            }
        }
        Ok(text)
    }
}
