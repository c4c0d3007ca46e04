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
    (token, if pos.byte == 0 { 0 } else { vocabulary.text(text.types[token])[..pos.byte as usize].chars().count() })
}

/// The token and the character just before `pos`.
#[inline]
pub fn last_char(pos: Pos, text: &Text, vocabulary: &Vocabulary) -> (usize, usize) {
    let (token, chars) = match first_char(pos, text, vocabulary) {
        (token @ 1.., 0) => (token - 1, vocabulary.chars(text.types[token - 1])),
        inside => inside,
    };
    (token, chars.saturating_sub(1))
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// The match's own text, in place.
    Read(Pos, Pos),
    /// The same, after the last insertion.
    Rest(Pos, Pos),
    /// The value of a variable.
    Copy(Pos, Pos),
    /// What the graph writes.
    Text(&'a str),
    /// A [`Piece::Quoted`].
    Quoted(&'a str),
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
        self.walk(hit, |part| match part {
            Part::Read(_, to) | Part::Rest(_, to) => {
                let end = self.anchor(hit.origin, to).end.max(at);
                copy(at, end, out);
                at = end;
            }
            Part::Copy(from, to) => copy(self.anchor(hit.origin, from).start, self.anchor(hit.origin, to).end, out),
            Part::Quoted(text) if ESCAPES => dela::escape(text, SEPARATORS, out),
            Part::Text(text) | Part::Quoted(text) => out.push_str(text),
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
        let spelled = self.settings.dialect == Dialect::Preprocessing;
        out.clear();
        // How much of the first token earlier matches have copied.
        let mut copied = Pos::default();
        for &hit in hits {
            out.range = hit.start as usize..hit.end as usize;
            self.walk(hit, |part| match part {
                Part::Text(text) | Part::Quoted(text) => out.text.push_str(text),
                Part::Read(_, to) if spelled && to.byte == 0 && out.text.is_empty() => {
                    out.range.start = (hit.origin + to.token) as usize;
                }
                Part::Rest(from, _) if spelled && from.byte == 0 => {
                    out.range.end = (hit.origin + from.token) as usize;
                }
                Part::Read(from, to) | Part::Rest(from, to) => self.append(hit, from.max(copied)..to, true, out),
                Part::Copy(from, to) => self.append(hit, from..to, false, out),
            });
            copied.byte = hit.stem;
        }
        if let Some(&last) = hits.last().filter(|hit| hit.stem != 0 && hit.end == hit.origin) {
            self.append(last, copied..Pos::before(1), true, out);
            out.range.end += 1;
        }
    }

    /// Appends the text between two places of a match, which either stays `in_place` or is the value of a variable.
    #[inline]
    fn append(&self, hit: Hit, places: Range<Pos>, in_place: bool, out: &mut Replacement) {
        let types = &self.text.types[hit.origin as usize..];
        let spelled = self.settings.dialect == Dialect::Preprocessing;
        for token in places.start.token..places.end.token + u32::from(places.end.byte != 0) {
            let start = out.text.len();
            let (from, to) = (places.start.max(Pos::before(token)), places.end.min(Pos::before(token + 1)));
            if spelled && from.byte | to.byte == 0 {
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
    fn walk(&self, hit: Hit, mut visit: impl FnMut(Part<'a>)) {
        let template = &self.templates.all[hit.template as usize];
        let merges = self.settings.outputs != Outputs::Replace;
        let inside = |pos: Pos| pos.max(Pos { token: 0, byte: hit.stem });
        let mut at = inside(Pos::before(template.start));
        if hit.stem != 0 {
            visit(Part::Read(Pos::default(), at));
        }
        for &piece in self.templates.pieces_of(template) {
            match piece {
                Piece::Text(id) => visit(Part::Text(self.recognizer.strings.get(id))),
                Piece::Quoted(id) => visit(Part::Quoted(self.recognizer.strings.get(id))),
                Piece::Copy(from, to) => visit(Part::Copy(inside(from), inside(to))),
                Piece::At(place) if merges && place > at => visit(Part::Read(std::mem::replace(&mut at, place), place)),
                Piece::At(_) | Piece::Restart | Piece::Row(_) => {}
            }
        }
        if merges {
            visit(Part::Rest(at, Pos::before(template.end)));
        }
    }

    /// The names and values of the variables that a match set.
    pub fn variables(&self, hit: Hit) -> Vec<(&'m str, String)> {
        let spell = |pieces: &[Piece]| {
            let mut value = String::new();
            for &piece in pieces {
                match piece {
                    Piece::Text(id) | Piece::Quoted(id) => value.push_str(self.recognizer.strings.get(id)),
                    Piece::Copy(from, to) => self.copy(hit, from, to, &mut value),
                    Piece::At(_) | Piece::Restart | Piece::Row(_) => {}
                }
            }
            value
        };
        let values = self.templates.values_of(&self.templates.all[hit.template as usize]);
        values
            .iter()
            .map(|(variable, pieces)| (self.recognizer.network.variable_name(*variable), spell(pieces)))
            .collect()
    }
}
