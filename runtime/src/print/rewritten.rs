//! The forms in which a rewritten text is printed.

use crate::ops::cascade::result::{Raw, Report, Rewritten};
use crate::ops::cascade::tags::{Event, Tree};
use crate::prepare::context::Context;
use crate::text::Span;
use crate::text::offsets::json_offsets;
use crate::text::vocabulary::Kind;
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
}

impl Report for Format {
    type Output = String;

    fn wants_spans(&self) -> bool {
        *self == Self::Jsonl
    }

    fn wants_input_tags(&self) -> bool {
        *self == Self::Csc
    }

    fn write(&self, rewritten: &Rewritten, context: &mut Context) -> String {
        let mut out = String::new();
        match self {
            Self::Raw => return Raw.write(rewritten, context),
            Self::Xml => {
                if context.first {
                    xml_text(context.document, &mut out);
                    out = format!("<text file=\"{}\">", out.replace('"', "&quot;"));
                }
                with_elements(rewritten, xml_text, &mut out);
                if rewritten.is_last() {
                    out.push_str("</text>\n");
                }
            }
            Self::Csc => with_elements(rewritten, csc_text, &mut out),
            Self::Jsonl => {
                for (place, tree) in rewritten.tags() {
                    json_tag(&tree, |node| rewritten.span(place, node), context, &mut out);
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

/// Writes the text with a `<csc>` element for each tag but those of the input. `write_text` writes the rest.
fn with_elements(rewritten: &Rewritten, write_text: fn(&str, &mut String), out: &mut String) {
    let vocabulary = rewritten.vocabulary;
    for (at, &token_type) in rewritten.tokens().iter().enumerate() {
        match vocabulary.kind(token_type) {
            Kind::Tag | Kind::Sentence if rewritten.is_from_input(at) => out.push_str(vocabulary.spelling(token_type)),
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
