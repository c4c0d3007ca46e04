//! Where each tag comes from in the original file. A token has one span; those of the tags inside it are kept here.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tags::{Tree, unprotected};
use crate::text::splice::Replacement;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

#[derive(Default)]
pub struct Origins {
    /// For a tag at a place, the span of each node of its [`Tree`].
    nodes: FxHashMap<(TokenTypeId, u32, u32), Box<[Span]>>,
    /// The tags of the match at hand, at every depth, that its output has not yet repeated.
    matched: FxHashMap<String, Vec<Span>>,
}

impl Origins {
    /// The span of a node of the token `token_type`. Tags that the input itself nested share the span of their token.
    pub fn get(&self, token_type: TokenTypeId, span: Span, node: usize) -> Span {
        self.nodes.get(&(token_type, span.start, span.end)).and_then(|spans| spans.get(node)).copied().unwrap_or(span)
    }

    /// Must come before the tags that replace the tokens of `range`.
    pub fn begin(&mut self, old: &Text, range: Range<usize>, vocabulary: &Vocabulary) {
        self.matched.clear();
        for at in range.filter(|&at| vocabulary.kind(old.types[at]) == Kind::Tag) {
            let tree = Tree::new(vocabulary.text(old.types[at]));
            for (index, node) in tree.nodes.iter().enumerate() {
                let span = self.get(old.types[at], old.spans[at], index);
                self.matched.entry(tree.text[node.whole.clone()].into()).or_default().push(span);
            }
        }
    }

    /// Records the tag that starts at byte `at` of a replacement, and returns its span.
    ///
    /// A tag that the match already held keeps its span, even if a variable moved it. A new one has that of its form.
    pub fn add(&mut self, token_type: TokenTypeId, token: &str, with: &Replacement, at: usize, old: &Text) -> Span {
        let tree = Tree::new(token);
        let written = unprotected(&with.text[at..]).take(tree.nodes[0].form.end + 1);
        let places: Vec<usize> = written.map(|(place, ..)| at + place).collect();
        let mut spans = Vec::new();
        for node in &tree.nodes {
            let form = &tree.text[node.form.clone()];
            let first = node.form.end - form.trim_start().len();
            let last = (node.form.start + form.trim_end().len()).saturating_sub(1).max(first);
            let source = with.source(places[first]..places[last] + 1, old, &with.range);
            let held = self.matched.get_mut(&tree.text[node.whole.clone()]).and_then(|held| {
                let index = held.iter().position(|span| source.start <= span.start && span.end <= source.end)?;
                Some(held.remove(index))
            });
            spans.push(held.unwrap_or(source));
        }
        let span = spans[0];
        self.nodes.insert((token_type, span.start, span.end), spans.into());
        span
    }
}
