//! All the analyses of a sentence, with their common parts shared. It knows nothing of the parser that made it.
//!
//! A node stands for a set of trees: those of any one of its *alternatives*, each a sequence of nodes. A hidden node
//! leaves no trace in a tree, so a parser may cut long rules into pairs. Nothing here recurses on the stack.

pub mod best;
pub mod brackets;
pub mod count;
pub mod trees;

use std::ops::Range;

use grammarc_formats::dela::Entry;

pub use self::count::Count;
pub use self::trees::Step;

pub type NodeId = u32;

/// Two positions of a [`Sentence`](super::sentence::Sentence).
pub type Span = Range<u32>;

#[derive(Clone, Debug)]
pub enum Label {
    Hidden,
    /// A discontinuous one has several spans.
    Constituent {
        name: Box<str>,
        spans: Box<[Span]>,
    },
    Word(Box<Word>),
    /// Text that the grammar writes.
    Output(Box<str>),
}

impl Label {
    /// A constituent that is all in one piece.
    pub fn constituent(name: &str, span: Span) -> Self {
        Self::Constituent { name: name.into(), spans: std::iter::once(span).collect() }
    }
}

#[derive(Clone, Debug)]
pub struct Word {
    pub form: String,
    pub span: Span,
    /// Those that the grammar accepts here; none if it does not ask about them.
    pub readings: Vec<Entry<'static>>,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    children: Range<u32>,
    /// The weight of an analysis is the sum over its alternatives.
    pub weight: u32,
}

struct Node {
    label: Label,
    alternatives: Range<u32>,
}

/// A forest under construction. A node may be a child before it has its alternatives, which allows cycles.
#[derive(Default)]
pub struct Builder {
    nodes: Vec<Node>,
    alternatives: Vec<Alternative>,
    children: Vec<NodeId>,
}

impl Builder {
    /// A node that has no alternative yet.
    pub fn node(&mut self, label: Label) -> NodeId {
        self.nodes.push(Node { label, alternatives: 0..0 });
        self.nodes.len() as NodeId - 1
    }

    /// The alternatives of one node must be added in a row.
    pub fn alternative(&mut self, node: NodeId, children: &[NodeId], weight: u32) {
        let (next, start) = (self.alternatives.len() as u32, self.children.len() as u32);
        let own = &mut self.nodes[node as usize].alternatives;
        debug_assert!(own.start == own.end || own.end == next);
        *own = next - own.len() as u32..next + 1;
        self.children.extend(children);
        self.alternatives.push(Alternative { children: start..self.children.len() as u32, weight });
    }

    /// A node with one alternative.
    pub fn plain(&mut self, label: Label, children: &[NodeId], weight: u32) -> NodeId {
        let node = self.node(label);
        self.alternative(node, children, weight);
        node
    }

    /// A node with no children, such as a word or an output.
    pub fn leaf(&mut self, label: Label) -> NodeId {
        self.plain(label, &[], 0)
    }

    /// A hidden node for the trees of any one of `nodes`.
    pub fn choice(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> NodeId {
        let choice = self.node(Label::Hidden);
        nodes.into_iter().for_each(|node| self.alternative(choice, &[node], 0));
        choice
    }

    /// Each node below `root` must stand for at least one finite tree.
    pub fn finish(self, root: NodeId) -> Forest {
        let mut forest = Forest { parts: self, root, order: Vec::new(), cyclic: false };
        forest.sort();
        if forest.cyclic {
            forest.ground();
        }
        forest
    }
}

pub struct Forest {
    parts: Builder,
    root: NodeId,
    /// The nodes below the root, each after the children of its first alternative; with no cycle, after all of them.
    order: Vec<NodeId>,
    cyclic: bool,
}

impl Forest {
    /// The nodes that take part in some analysis.
    pub fn nodes(&self) -> &[NodeId] {
        &self.order
    }

    pub fn label(&self, node: NodeId) -> &Label {
        &self.parts.nodes[node as usize].label
    }

    pub fn alternatives(&self, node: NodeId) -> &[Alternative] {
        let Range { start, end } = self.parts.nodes[node as usize].alternatives;
        &self.parts.alternatives[start as usize..end as usize]
    }

    pub fn children(&self, alternative: &Alternative) -> &[NodeId] {
        &self.parts.children[alternative.children.start as usize..alternative.children.end as usize]
    }

    fn all_children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.alternatives(node).iter().flat_map(|alternative| self.children(alternative)).copied()
    }

    fn len(&self) -> usize {
        self.parts.nodes.len()
    }

    fn sort(&mut self) {
        (self.order, self.cyclic) = post_order(self.root, self.len(), |node| self.all_children(node));
    }

    /// Gives each node a first alternative that leads out of all cycles.
    fn ground(&mut self) {
        let mut missing = vec![0; self.parts.alternatives.len()];
        let (mut users, mut ready) = (vec![Vec::new(); self.len()], Vec::new());
        for node in std::mem::take(&mut self.order) {
            for index in self.parts.nodes[node as usize].alternatives.clone().map(|index| index as usize) {
                let children = self.children(&self.parts.alternatives[index]);
                missing[index] = children.len();
                children.iter().for_each(|&child| users[child as usize].push((node, index)));
                ready.extend(children.is_empty().then_some((node, index)));
            }
        }
        let (mut grounded, mut next) = (vec![false; self.len()], 0);
        while let Some(&(node, index)) = ready.get(next) {
            next += 1;
            if std::mem::replace(&mut grounded[node as usize], true) {
                continue;
            }
            self.parts.alternatives.swap(self.parts.nodes[node as usize].alternatives.start as usize, index);
            self.order.push(node);
            for &(user, index) in &users[node as usize] {
                missing[index] -= 1;
                ready.extend((missing[index] == 0).then_some((user, index)));
            }
        }
    }
}

/// The nodes below `root`, children first, and whether one of them is below itself.
fn post_order<I: Iterator<Item = NodeId>>(
    root: NodeId,
    len: usize,
    children: impl Fn(NodeId) -> I,
) -> (Vec<NodeId>, bool) {
    let (mut entered, mut left) = (vec![false; len], vec![false; len]);
    let (mut order, mut cyclic, mut path) = (Vec::with_capacity(len), false, vec![(root, children(root))]);
    entered[root as usize] = true;
    while let Some((node, rest)) = path.last_mut() {
        match rest.next() {
            Some(child) if std::mem::replace(&mut entered[child as usize], true) => cyclic |= !left[child as usize],
            Some(child) => path.push((child, children(child))),
            None => {
                left[*node as usize] = true;
                order.push(*node);
                path.pop();
            }
        }
    }
    (order, cyclic)
}
