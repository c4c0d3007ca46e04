//! Fills the template of a match with the words of its text.

use std::ops::Range;

use grammarc_formats::dela;

use super::Hit;
use crate::engine::earley::outputs::Piece;
use crate::engine::earley::recognizer::Recognizer;
use crate::engine::earley::templates::Templates;
use crate::engine::{Dialect, Settings};
use crate::options::Outputs;
use crate::text::Text;
use crate::text::position::{Pos, write_between};
use crate::text::splice::Replacement;
use crate::text::vocabulary::Vocabulary;

#[derive(Clone, Copy)]
pub struct Renderer<'a, 'm> {
    pub recognizer: &'a Recognizer<'m>,
    pub templates: &'a Templates,
    pub settings: Settings,
    pub text: &'a Text,
    pub vocabulary: &'a Vocabulary,
    /// If the hits are in a text automaton, where its positions lie in `text`.
    pub anchors: Option<&'a [Anchor]>,
}

/// Where a state of a text automaton lies in the tokens.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anchor {
    /// The end of what leads to it.
    pub end: Pos,
    /// The start of what leaves it. Inside a normalization path this comes before `end`.
    pub start: Pos,
}

/// The token and the character at `pos`, as Unitex's files number them.
#[inline]
pub fn first_char(pos: Pos, text: &Text, vocabulary: &Vocabulary) -> (usize, usize) {
    let token = pos.token as usize;
    if pos.byte == 0 {
        return (token, 0);
    }
    let before = &vocabulary.text(text.types[token])[..pos.byte as usize];
    (token, before.chars().count())
}

/// The token and the character just before `pos`.
#[inline]
pub fn last_char(pos: Pos, text: &Text, vocabulary: &Vocabulary) -> (usize, usize) {
    let (mut token, mut chars) = first_char(pos, text, vocabulary);
    if chars == 0 && token > 0 {
        token -= 1;
        chars = vocabulary.chars(text.types[token]);
    }
    (token, chars.saturating_sub(1))
}

/// A part of what a match writes.
#[derive(Clone, Copy)]
enum Segment<'a> {
    /// The match's own text, in place.
    Read(Pos, Pos),
    /// The same, after the last insertion.
    Rest(Pos, Pos),
    /// The value of a variable.
    Copy(Pos, Pos),
    /// What the graph writes.
    Text(&'a str),
    /// A [`Piece::Escapable`].
    Escapable(&'a str),
}

impl<'a, 'm> Renderer<'a, 'm> {
    /// Appends the output of a match: its text with the insertions, or those alone, as the settings say.
    #[inline]
    pub fn write(&self, hit: Hit, out: &mut String) {
        self.write_with::<false>(hit, out);
    }

    /// The same for a dictionary graph, in whose entry a comma or a dot that comes from the text separates nothing.
    pub fn write_entry(&self, hit: Hit, out: &mut String) {
        self.write_with::<true>(hit, out);
    }

    #[inline]
    fn write_with<const ESCAPES: bool>(&self, hit: Hit, out: &mut String) {
        const SEPARATORS: &str = ",.";
        let mut unescaped = String::new();
        let mut copy = |from: Pos, to: Pos, out: &mut String| {
            if ESCAPES {
                unescaped.clear();
                write_between(&self.text.types, from, to, self.vocabulary, &mut unescaped);
                dela::escape(&unescaped, SEPARATORS, out);
            } else {
                write_between(&self.text.types, from, to, self.vocabulary, out);
            }
        };
        let mut at = self.bounds(hit).0;
        self.for_each_segment(hit, |segment| match segment {
            Segment::Read(_, to) | Segment::Rest(_, to) => {
                let end = self.anchor(hit.origin, to).end.max(at);
                copy(at, end, out);
                at = end;
            }
            Segment::Copy(from, to) => copy(self.anchor(hit.origin, from).start, self.anchor(hit.origin, to).end, out),
            Segment::Escapable(text) if ESCAPES => dela::escape(text, SEPARATORS, out),
            Segment::Text(text) | Segment::Escapable(text) => out.push_str(text),
        });
    }

    /// Where a match starts and ends in the tokens.
    #[inline]
    pub fn bounds(&self, hit: Hit) -> (Pos, Pos) {
        let anchor = |at| self.anchor(hit.origin, Pos::before(at - hit.origin));
        let (start, end) = (anchor(hit.start), anchor(hit.end));
        (start.start, end.end.max(start.start))
    }

    /// Where a place of the attempt that began at `origin` lies in the tokens.
    #[inline]
    pub fn anchor(&self, origin: u32, pos: Pos) -> Anchor {
        let token = origin + pos.token;
        let inside = match self.anchors.map(|anchors| anchors[token as usize]) {
            Some(anchor) if pos.byte == 0 => return anchor,
            Some(Anchor { start, .. }) => Pos { byte: start.byte + pos.byte, ..start },
            None => Pos { token, ..pos },
        };
        Anchor { end: inside, start: inside }
    }

    fn copy(&self, hit: Hit, from: Pos, to: Pos, out: &mut String) {
        write_between(
            &self.text.types,
            self.anchor(hit.origin, from).start,
            self.anchor(hit.origin, to).end,
            self.vocabulary,
            out,
        );
    }

    /// As [`Self::write`], less the tokens that stay as they are at either end. Preprocessing graphs keep line ends.
    pub fn replacement(&self, hit: Hit, out: &mut Replacement) {
        self.replacement_of_all(&[hit], out);
    }

    /// The same for the matches that begin in one token, in order. All but the last must be empty.
    pub fn replacement_of_all(&self, hits: &[Hit], out: &mut Replacement) {
        let keeps_spelling = self.settings.dialect == Dialect::Preprocessing;
        out.clear();
        // How much of the first token earlier matches have copied.
        let mut copied = Pos::default();
        for &hit in hits {
            out.range = hit.start as usize..hit.end as usize;
            // Whole tokens that stay as they are, before the first insertion or after the last, only narrow the range.
            self.for_each_segment(hit, |segment| match segment {
                Segment::Text(text) | Segment::Escapable(text) => out.text.push_str(text),
                Segment::Read(_, to) if keeps_spelling && to.byte == 0 && out.text.is_empty() => {
                    out.range.start = (hit.origin + to.token) as usize;
                }
                Segment::Rest(from, _) if keeps_spelling && from.byte == 0 => {
                    out.range.end = (hit.origin + from.token) as usize;
                }
                Segment::Read(from, to) | Segment::Rest(from, to) => self.append(hit, from.max(copied)..to, true, out),
                Segment::Copy(from, to) => self.append(hit, from..to, false, out),
            });
            copied.byte = hit.prefix_len;
        }
        // After an insertion inside a word, the rest of the word is still to be copied.
        if let Some(&last) = hits.last().filter(|hit| hit.prefix_len != 0 && hit.end == hit.origin) {
            self.append(last, copied..Pos::before(1), true, out);
            out.range.end += 1;
        }
    }

    /// Appends the text between two places of a match, which either stays `in_place` or is the value of a variable.
    #[inline]
    fn append(&self, hit: Hit, places: Range<Pos>, in_place: bool, out: &mut Replacement) {
        let types = &self.text.types[hit.origin as usize..];
        let keeps_spelling = self.settings.dialect == Dialect::Preprocessing;
        let end_token = if places.end.byte == 0 { places.end.token } else { places.end.token + 1 };
        for token in places.start.token..end_token {
            let start = out.text.len();
            let (from, to) = (places.start.max(Pos::before(token)), places.end.min(Pos::before(token + 1)));
            let is_whole_token = from.byte == 0 && to.byte == 0;
            if keeps_spelling && is_whole_token {
                out.text.push_str(self.vocabulary.spelling(types[token as usize]));
            } else {
                write_between(types, from, to, self.vocabulary, &mut out.text);
            }
            if self.text.tracked && in_place {
                out.keep(start..out.text.len(), (hit.origin + token) as usize);
            }
        }
    }

    #[inline(always)]
    fn for_each_segment(&self, hit: Hit, mut visit: impl FnMut(Segment<'a>)) {
        let template = &self.templates.all[hit.template];
        let merges = self.settings.outputs != Outputs::Replace;
        // A match that begins inside its first token has no place before that.
        let inside = |pos: Pos| pos.max(Pos { token: 0, byte: hit.prefix_len });
        let mut at = inside(Pos::before(template.start));
        if hit.prefix_len != 0 {
            visit(Segment::Read(Pos::default(), at));
        }
        for &piece in self.templates.pieces_of(template) {
            match piece {
                Piece::Text(id) => visit(Segment::Text(self.recognizer.strings.get(id))),
                Piece::Escapable(id) => visit(Segment::Escapable(self.recognizer.strings.get(id))),
                Piece::Copy(from, to) => visit(Segment::Copy(inside(from), inside(to))),
                Piece::InsertAt(place) if merges && place > at => {
                    visit(Segment::Read(at, place));
                    at = place;
                }
                Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => {}
            }
        }
        if merges {
            visit(Segment::Rest(at, Pos::before(template.end)));
        }
    }

    /// The names and values of the variables that a match set.
    pub fn variables(&self, hit: Hit) -> Vec<(&'m str, String)> {
        let to_text = |pieces: &[Piece]| {
            let mut value = String::new();
            for &piece in pieces {
                match piece {
                    Piece::Text(id) | Piece::Escapable(id) => value.push_str(self.recognizer.strings.get(id)),
                    Piece::Copy(from, to) => self.copy(hit, from, to, &mut value),
                    Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => {}
                }
            }
            value
        };
        let values = self.templates.values_of(&self.templates.all[hit.template]);
        values
            .iter()
            .map(|(variable, pieces)| (self.recognizer.network.variable_name(*variable), to_text(pieces)))
            .collect()
    }
}
