//! Lists the analyses of a forest one by one, each in time that is linear in its size.
//!
//! An analysis is the sequence of alternatives that a walk from the root chooses. As on an odometer, the next one moves
//! on the last choice that can move, and takes first alternatives after it. Those never go round a cycle.

use super::{Forest, Label, NodeId, Span, Word};
use crate::error::Error;

/// The most nodes of one analysis. Empty rules that double each other make a small forest hold a huge tree.
const MAX_NODES: usize = 1 << 24;

/// A part of an analysis, from left to right.
#[derive(Clone, Copy, Debug)]
pub enum Step<'f> {
    Open(&'f str, &'f [Span]),
    Close,
    Word(&'f Word),
    Output(&'f str),
}

#[derive(Default)]
pub struct Tree<'f> {
    pub steps: Vec<Step<'f>>,
    pub weight: u64,
}

impl Forest {
    /// It never ends if the forest has a cycle.
    pub fn trees(&self) -> impl Iterator<Item = Result<Tree<'_>, Error>> {
        let mut choices: Option<Vec<(NodeId, usize)>> = None;
        std::iter::from_fn(move || {
            if let Some(choices) = &mut choices {
                let last = choices.iter().rposition(|&(node, index)| index + 1 < self.alternatives(node).len())?;
                choices.truncate(last + 1);
                choices[last].1 += 1;
            }
            Some(self.walk(choices.get_or_insert_default()))
        })
    }

    /// Follows `choices`, and completes them with first alternatives.
    fn walk(&self, choices: &mut Vec<(NodeId, usize)>) -> Result<Tree<'_>, Error> {
        let (mut tree, mut pending, mut made) = (Tree::default(), vec![Some(self.root)], 0);
        while let Some(next) = pending.pop() {
            let Some(node) = next else {
                tree.steps.push(Step::Close);
                continue;
            };
            if made == MAX_NODES {
                return Err(Error::limit(format!("an analysis has more than {MAX_NODES} nodes")));
            }
            choices.extend((made == choices.len()).then_some((node, 0)));
            let alternative = &self.alternatives(node)[choices[made].1];
            made += 1;
            tree.weight += u64::from(alternative.weight);
            match self.label(node) {
                Label::Hidden => {}
                Label::Constituent { name, spans } => {
                    tree.steps.push(Step::Open(name, spans));
                    pending.push(None);
                }
                Label::Word(word) => tree.steps.push(Step::Word(word)),
                Label::Output(text) => tree.steps.push(Step::Output(text)),
            }
            pending.extend(self.children(alternative).iter().rev().copied().map(Some));
        }
        Ok(tree)
    }
}
