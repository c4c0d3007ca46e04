//! Trees as the library gives them. They are flat, since one may be too deep to be cloned or dropped by recursion.

use std::ops::{Deref, Range};

use crate::text::offsets::Offset;

/// A place in the original text or file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    pub bytes: Range<usize>,
    /// The same in characters.
    pub chars: Range<usize>,
}

impl Location {
    pub(crate) fn new((start, end): (Offset, Offset)) -> Self {
        Self { bytes: start.byte as usize..end.byte as usize, chars: start.char as usize..end.char as usize }
    }
}

/// A tree whose nodes are labelled with `L`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree<L> {
    /// In preorder, each with the number of nodes in its subtree. It is never empty.
    nodes: Vec<(L, usize)>,
}

impl<L> Tree<L> {
    pub fn root(&self) -> Node<'_, L> {
        Node { subtree: &self.nodes }
    }
}

/// A node of a [`Tree`]. It dereferences to its label.
#[derive(Debug)]
pub struct Node<'t, L> {
    subtree: &'t [(L, usize)],
}

impl<'t, L> Node<'t, L> {
    /// The first of `nodes`, if any.
    fn first_of(nodes: &'t [(L, usize)]) -> Option<Self> {
        nodes.first().map(|&(_, size)| Self { subtree: &nodes[..size] })
    }

    pub fn label(self) -> &'t L {
        &self.subtree[0].0
    }

    /// From left to right.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let mut rest = &self.subtree[1..];
        std::iter::from_fn(move || {
            let child = Self::first_of(rest)?;
            rest = &rest[child.subtree.len()..];
            Some(child)
        })
    }

    /// This node and all below it, each before its children.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (0..self.subtree.len()).filter_map(move |start| Self::first_of(&self.subtree[start..]))
    }
}

impl<L> Clone for Node<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L> Copy for Node<'_, L> {}

impl<L> Deref for Node<'_, L> {
    type Target = L;

    fn deref(&self) -> &L {
        self.label()
    }
}

/// Builds a tree from left to right.
pub struct Builder<L> {
    nodes: Vec<(L, usize)>,
    /// The nodes that are open, outermost first.
    open: Vec<usize>,
}

impl<L> Builder<L> {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), open: Vec::new() }
    }

    pub fn open(&mut self, label: L) {
        self.open.push(self.nodes.len());
        self.leaf(label);
    }

    pub fn close(&mut self) {
        if let Some(node) = self.open.pop() {
            self.nodes[node].1 = self.nodes.len() - node;
        }
    }

    pub fn leaf(&mut self, label: L) {
        self.nodes.push((label, 1));
    }

    /// Whether one node is above all the others.
    pub fn has_root(&self) -> bool {
        self.nodes.first().is_some_and(|&(_, size)| size == self.nodes.len())
    }

    pub fn add_root(&mut self, label: L) {
        self.nodes.insert(0, (label, self.nodes.len() + 1));
    }

    pub fn finish(self) -> Tree<L> {
        debug_assert!(self.open.is_empty() && self.has_root());
        Tree { nodes: self.nodes }
    }
}
