//! Lexical tags inside lexical tags.
//!
//! A graph writes `{{March,.month} 2018,.date}`. The token that stands for it is `{\{March\,\.month\} 2018,.date}`.
//! Escapes are never doubled, so a tag is spelled alike at every depth below the first.

use std::ops::Range;

use grammarc_formats::dela::{self, Codes};

use crate::text::normalize::{Brace, read_brace};
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

/// What is escaped in the form of a tag.
const SPECIAL: &[u8] = b"{},.+:\\";

/// The bytes of `text` with their places, less the backslashes that protect a special one; and whether one did.
pub fn unprotected(text: &str) -> impl Iterator<Item = (usize, u8, bool)> {
    let mut bytes = text.bytes().enumerate().peekable();
    std::iter::from_fn(move || {
        let (at, byte) = bytes.next()?;
        let protected = bytes.next_if(|(_, next)| byte == b'\\' && SPECIAL.contains(next));
        Some(protected.map_or((at, byte, false), |(at, byte)| (at, byte, true)))
    })
}

/// If `text` starts with a brace that is closed, the length up to there.
pub fn braced_len(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, byte, protected) in unprotected(text) {
        depth += i32::from(byte == b'{' && !protected) - i32::from(byte == b'}' && !protected);
        if depth <= 0 {
            return (at != 0).then_some(at + 1).filter(|_| text.starts_with('{'));
        }
    }
    None
}

/// Where the form of `content` ends: at the last comma that a dot follows, for the form may hold both.
fn form_len(content: impl Iterator<Item = (usize, u8)>) -> Option<usize> {
    let (mut comma, mut found) = (None, None);
    for (at, byte) in content {
        match byte {
            b',' => comma = Some(at),
            b'.' => found = comma,
            b'}' => (comma, found) = (None, None),
            _ => {}
        }
    }
    found
}

/// Makes `token` the token for `written`, which is in braces. False if `written` does not even look like a lexical tag.
pub fn protect(written: &str, token: &mut String) -> bool {
    token.clear();
    let content = &written[1..written.len() - 1];
    let signs = |with_protected_commas: bool| {
        let is_sign =
            move |&(_, byte, protected): &(usize, u8, bool)| !protected || (with_protected_commas && byte == b',');
        unprotected(content).filter(is_sign).map(|(at, byte, _)| (at, byte))
    };
    // If the matched text ends with a backslash, the comma that ends the form seems to be protected.
    let Some(len) = form_len(signs(false)).or_else(|| form_len(signs(true))) else { return false };
    token.push('{');
    let mut copied = 0;
    for (at, ..) in unprotected(&content[..len]).filter(|(_, byte, protected)| !protected && SPECIAL.contains(byte)) {
        token.extend([&content[copied..at], "\\"]);
        copied = at;
    }
    token.push_str(&written[1 + copied..]);
    true
}

/// The type of a `token` that [`protect`] made, if it is a valid lexical tag.
pub fn intern(token: &str, vocabulary: &mut Vocabulary) -> Option<TokenTypeId> {
    // Most tags are written many times, and checking one costs more than finding it.
    let known = vocabulary.find(token).filter(|&known| vocabulary.kind(known) == Kind::Tag);
    known.or_else(|| (read_brace(token) == Brace::Tag(token.len())).then(|| vocabulary.intern(token, Kind::Tag)))
}

/// One tag of a [`Tree`], as places in its text.
#[derive(Clone)]
pub struct Node {
    pub whole: Range<usize>,
    pub form: Range<usize>,
}

pub enum Event<'t> {
    /// The start of the node of this number.
    Open(usize),
    Text(&'t str),
    Close(usize),
}

/// A tag and those inside it.
pub struct Tree {
    /// The tag, with no escape in its form.
    pub text: String,
    /// In the order in which they open. The first is the tag itself.
    pub nodes: Vec<Node>,
}

impl Tree {
    /// `token` must be a lexical tag.
    pub fn new(token: &str) -> Self {
        let (form, rest) = dela::split_once(&token[1..], b',').unwrap_or_default();
        let form = dela::unescape(form);
        let text = format!("{{{form},{rest}");
        let mut nodes = vec![Node { whole: 0..text.len(), form: 1..1 + form.len() }];
        // For each open brace: its place, and that of the text after the last tag inside it.
        let mut open = Vec::new();
        for (at, byte) in (1..).zip(form.bytes()) {
            if byte == b'{' {
                open.push((at, at));
            } else if byte == b'}'
                && let Some((start, tail)) = open.pop()
            {
                let end = form_len((tail..).zip(text[tail..at].bytes()));
                nodes.extend(end.map(|end| Node { whole: start..at + 1, form: start + 1..end }));
                open.last_mut().into_iter().for_each(|outer| outer.1 = at + 1);
            }
        }
        nodes.sort_unstable_by_key(|node| node.whole.start);
        Self { text, nodes }
    }

    /// The lemma of a node, which may be empty, and its codes.
    pub fn entry(&self, node: usize) -> (std::borrow::Cow<'_, str>, Codes<'_>) {
        let Node { whole, form } = &self.nodes[node];
        let (lemma, codes) = dela::split_once(&self.text[form.end + 1..whole.end - 1], b'.').unwrap_or_default();
        (dela::unescape(lemma), Codes::new(codes))
    }

    /// Whether `category` is the first code of a node.
    pub fn is(&self, node: usize, category: &str) -> bool {
        self.entry(node).1.semantic().next().is_some_and(|first| first == category)
    }

    /// Visits a node and all that it holds, in the order of the text. Tags may nest too deep for recursion.
    pub fn walk(&self, node: usize, mut visit: impl FnMut(Event)) {
        let (mut open, mut next, mut at) = (vec![node], node + 1, self.nodes[node].form.start);
        visit(Event::Open(node));
        while let Some(&inner) = open.last() {
            let Node { whole, form } = &self.nodes[inner];
            let child = self.nodes.get(next).filter(|child| child.whole.start < form.end);
            visit(Event::Text(&self.text[at..child.map_or(form.end, |child| child.whole.start)]));
            if let Some(child) = child {
                visit(Event::Open(next));
                open.push(next);
                (at, next) = (child.form.start, next + 1);
            } else {
                visit(Event::Close(inner));
                open.pop();
                at = whole.end;
            }
        }
    }

    /// The form of a node, less the braces, lemmas and codes of the tags inside it.
    pub fn plain(&self, node: usize) -> String {
        let mut plain = String::new();
        self.walk(node, |event| {
            if let Event::Text(text) = event {
                plain.push_str(text);
            }
        });
        plain
    }
}
