//! The lexical tags that a cascade leaves in a text, as the library gives them.

use super::tree::{Builder, Location, Tree};
use crate::ops::cascade::result::{Report, Rewritten};
use crate::ops::cascade::tags::Event;
use crate::prepare::context::Context;

/// A lexical tag, such as `{4 May 1821,.date+absolute}`. In a [`Tree`], its children are the tags inside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tag {
    pub location: Location,
    /// Its form, less the braces, lemmas and codes of the tags inside it.
    pub text: String,
    /// Empty if the tag has none.
    pub lemma: String,
    /// Its category, and the codes after each `+`.
    pub codes: Vec<String>,
    /// The codes after each `:`.
    pub inflections: Vec<String>,
}

pub struct ListTags;

impl Report for ListTags {
    type Output = Vec<Tree<Tag>>;

    fn wants_spans(&self) -> bool {
        true
    }

    fn write(&self, rewritten: &Rewritten, context: &mut Context) -> Self::Output {
        let mut trees = Vec::new();
        for (place, tag) in rewritten.tags() {
            let mut tree = Builder::new();
            tag.walk(0, |event| match event {
                Event::Open(node) => {
                    let span = rewritten.span(place, node);
                    let (lemma, codes) = tag.entry(node);
                    tree.open(Tag {
                        location: Location::new((context.locator.offset(span.start), context.locator.offset(span.end))),
                        text: tag.plain(node).trim().into(),
                        lemma: lemma.into(),
                        codes: codes.semantic().map(String::from).collect(),
                        inflections: codes.inflections().map(String::from).collect(),
                    });
                }
                Event::Text(_) => {}
                Event::Close(_) => tree.close(),
            });
            trees.push(tree.finish());
        }
        trees
    }
}
