//! Where each tag comes from in the original file. A token has one span; those of the tags inside it are annotations.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tags::{Tree, unprotected};
use crate::prepare::annotations::Annotations;
use crate::text::splice::Replacement;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

/// The span of a node of the [`Tree`] of the tag at `place`. Tags that the input itself nested share the span of their
/// token.
pub fn span_of(place: usize, node: usize, text: &Text, annotations: &Annotations, vocabulary: &Vocabulary) -> Span {
    let span = text.spans[place];
    let nested = annotations.nested_spans.get(&(vocabulary.base(text.types[place]), span));
    nested.and_then(|spans| spans.get(node)).copied().unwrap_or(span)
}

#[derive(Default)]
pub struct Origins {
    /// The tags of the match at hand, at every depth, that its output has not yet repeated.
    matched: FxHashMap<String, Vec<Span>>,
}

impl Origins {
    /// Must come before the tags that replace the tokens of `range`.
    pub fn begin(&mut self, old: &Text, range: Range<usize>, annotations: &Annotations, vocabulary: &Vocabulary) {
        self.matched.clear();
        for at in range.filter(|&at| vocabulary.kind(old.types[at]) == Kind::Tag) {
            let tree = Tree::new(vocabulary.text(old.types[at]));
            for (index, node) in tree.nodes.iter().enumerate() {
                let span = span_of(at, index, old, annotations, vocabulary);
                self.matched.entry(tree.text[node.whole.clone()].into()).or_default().push(span);
            }
        }
    }

    /// Records the tag that starts at byte `at` of a replacement, and returns its span.
    ///
    /// A tag that the match already held keeps its span, even if a variable moved it. A new one has that of its form.
    pub fn add(
        &mut self,
        token_type: TokenTypeId,
        token: &str,
        with: &Replacement,
        at: usize,
        old: &Text,
        annotations: &mut Annotations,
    ) -> Span {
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
        if spans.len() > 1 {
            annotations.nested_spans.insert((token_type, span), spans.into());
        }
        span
    }
}
