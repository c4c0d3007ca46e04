//! The forms in which a rewritten text is printed.

use super::input_tags::InputTags;
use super::origins::Origins;
use super::tags::{Event, Tree};
use crate::prepare::context::Context;
use crate::text::offsets::json_offsets;
use crate::text::vocabulary::{Kind, Vocabulary};
use crate::text::{Span, Text};
use crate::util::escape::json_string;

/// How `rewrite` prints a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// The text with its lexical tags in braces, as in CasSys's raw file.
    #[default]
    Raw,
    /// One XML document, in which each lexical tag is an element.
    Xml,
    /// One JSON object for each lexical tag, with the tags inside it, and offsets in the original file.
    Jsonl,
    /// CasSys's _csc.txt, for the next cascade to read: each lexical tag is an element, and no text is escaped.
    Csc,
}

impl Format {
    /// What comes before the first document, and after the last.
    pub fn frame(self) -> (&'static str, &'static str) {
        match self {
            Self::Xml => ("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<corpus>\n", "</corpus>\n"),
            Self::Raw | Self::Jsonl | Self::Csc => ("", ""),
        }
    }

    pub(super) fn write(
        self,
        text: &Text,
        vocabulary: &Vocabulary,
        origins: &Origins,
        input_tags: &InputTags,
        context: &mut Context,
    ) -> String {
        let mut out = String::new();
        let tree =
            |token_type| (vocabulary.kind(token_type) == Kind::Tag).then(|| Tree::new(vocabulary.text(token_type)));
        match self {
            Self::Raw => {
                out.reserve(3 * text.len());
                vocabulary.spell(&text.types, &mut out);
            }
            Self::Xml => {
                xml_text(context.document, &mut out);
                out = format!("<text file=\"{}\">", out.replace('"', "&quot;"));
                with_elements(text, vocabulary, input_tags, xml_text, &mut out);
                out.push_str("</text>\n");
            }
            Self::Csc => with_elements(text, vocabulary, input_tags, csc_text, &mut out),
            Self::Jsonl => {
                for (&token_type, &span) in text.types.iter().zip(&text.spans) {
                    if let Some(tree) = tree(token_type) {
                        json_tag(&tree, |node| origins.get(token_type, span, node), context, &mut out);
                    }
                }
            }
        }
        out
    }
}

/// CasSys takes a sentence mark that a match has covered or written for a tag with no code.
fn csc_text(text: &str, out: &mut String) {
    if text.contains("{S}") {
        out.push_str(&text.replace("{S}", "<csc><form>S</form></csc>"));
    } else {
        out.push_str(text);
    }
}

/// XML has no way to write most control characters; each becomes U+FFFD.
fn xml_text(text: &str, out: &mut String) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\t' | '\n' | '\r' => out.push(c),
            ..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(c),
        }
    }
}

/// Writes the text with a `<csc>` element for each tag but those of `as_text`. `write_text` writes the rest.
fn with_elements(
    text: &Text,
    vocabulary: &Vocabulary,
    as_text: &InputTags,
    write_text: fn(&str, &mut String),
    out: &mut String,
) {
    for (at, &token_type) in text.types.iter().enumerate() {
        match vocabulary.kind(token_type) {
            Kind::Tag | Kind::Sentence if as_text.contains(at) => out.push_str(vocabulary.spelling(token_type)),
            Kind::Tag => element(&Tree::new(vocabulary.text(token_type)), write_text, out),
            _ => write_text(vocabulary.spelling(token_type), out),
        }
    }
}

fn element(tree: &Tree, write_text: fn(&str, &mut String), out: &mut String) {
    tree.walk(0, |event| match event {
        Event::Open(_) => out.push_str("<csc><form>"),
        Event::Text(text) => write_text(text, out),
        Event::Close(node) => {
            out.push_str("</form>");
            let (lemma, codes) = tree.entry(node);
            let lemma = Some(("lemma", lemma)).filter(|(_, lemma)| !lemma.is_empty());
            let (semantic, inflections) = (codes.semantic(), codes.inflections());
            let codes = semantic.map(|code| ("code", code)).chain(inflections.map(|code| ("inflect", code)));
            for (name, value) in lemma.into_iter().chain(codes) {
                out.extend(["<", name, ">"]);
                write_text(&value, out);
                out.extend(["</", name, ">"]);
            }
            out.push_str("</csc>");
        }
    });
}

fn json_tag(tree: &Tree, span_of: impl Fn(usize) -> Span, context: &mut Context, out: &mut String) {
    tree.walk(0, |event| match event {
        Event::Open(node) => {
            out.push_str(if out.ends_with('}') { ",{" } else { "{" });
            if node == 0 {
                out.push_str("\"file\":");
                json_string(context.document, out);
            }
            let span = span_of(node);
            let (start, end) = (context.locator.offset(span.start), context.locator.offset(span.end));
            json_offsets(start, end, out);
            out.push_str(",\"text\":");
            json_string(tree.plain(node).trim(), out);
            let (lemma, codes) = tree.entry(node);
            if !lemma.is_empty() {
                out.push_str(",\"lemma\":");
                json_string(&lemma, out);
            }
            json_list("codes", codes.semantic(), out);
            json_list("inflections", codes.inflections(), out);
            out.push_str(",\"children\":[");
        }
        Event::Text(_) => {}
        Event::Close(_) => out.push_str("]}"),
    });
    out.push('\n');
}

fn json_list(key: &str, values: impl Iterator<Item = impl AsRef<str>>, out: &mut String) {
    out.extend([",\"", key, "\":["]);
    for (index, value) in values.enumerate() {
        out.push_str(if index == 0 { "" } else { "," });
        json_string(value.as_ref(), out);
    }
    out.push(']');
}
