//! Fills the template of a match with the words of its text.

use std::ops::Range;

use super::chart::Chart;
use super::search::Hit;
use super::templates::Templates;
use super::variables::Piece;
use super::{Dialect, Outputs, Pos, Settings, write_between};
use crate::text::Text;
use crate::text::splice::Replacement;
use crate::text::vocabulary::Vocabulary;

#[derive(Clone, Copy)]
pub struct Renderer<'a, 'm> {
    pub(super) chart: &'a Chart<'m>,
    pub(super) templates: &'a Templates,
    pub(super) settings: Settings,
    pub text: &'a Text,
    pub vocabulary: &'a Vocabulary,
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// The match's own text, in place.
    Read(Pos, Pos),
    /// The same, after the last insertion.
    Rest(Pos, Pos),
    /// The value of a variable.
    Copy(Pos, Pos),
    Text(&'a str),
}

impl<'a, 'm> Renderer<'a, 'm> {
    /// Appends the output of a match: its text with the insertions, or those alone, as the settings say.
    #[inline]
    pub fn write(&self, hit: Hit, out: &mut String) {
        let units = &self.text.units[hit.origin as usize..];
        self.walk(hit, |part| match part {
            Part::Read(from, to) | Part::Rest(from, to) | Part::Copy(from, to) => {
                write_between(units, from, to, self.vocabulary, out)
            }
            Part::Text(text) => out.push_str(text),
        });
    }

    /// The same, less the tokens that stay as they are at either end. Preprocessing graphs keep line ends.
    pub fn replacement(&self, hit: Hit, out: &mut Replacement) {
        let units = &self.text.units[hit.origin as usize..];
        let spelled = self.settings.dialect == Dialect::Preprocessing;
        out.clear();
        out.range = hit.start as usize..hit.end as usize;
        self.walk(hit, |part| match part {
            Part::Text(text) => out.text.push_str(text),
            Part::Read(_, to) if spelled && to.byte == 0 && out.text.is_empty() => {
                out.range.start = (hit.origin + to.token) as usize;
            }
            Part::Rest(from, _) if spelled && from.byte == 0 => {
                out.range.end = (hit.origin + from.token) as usize;
            }
            Part::Read(from, to) | Part::Rest(from, to) | Part::Copy(from, to) => {
                for token in from.token..to.token + u32::from(to.byte != 0) {
                    let start = out.text.len();
                    let (from, to) = (from.max(Pos::before(token)), to.min(Pos::before(token + 1)));
                    if spelled && from.byte | to.byte == 0 {
                        out.text.push_str(self.vocabulary.spelling(units[token as usize]));
                    } else {
                        write_between(units, from, to, self.vocabulary, &mut out.text);
                    }
                    if self.text.tracked && !matches!(part, Part::Copy(..)) {
                        out.kept.push((start..out.text.len(), (hit.origin + token) as usize));
                    }
                }
            }
        });
    }

    #[inline]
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
                Piece::Text(id) => visit(Part::Text(self.chart.variables.string(id))),
                Piece::Copy(from, to) => visit(Part::Copy(inside(from), inside(to))),
                Piece::At(place) if merges && place > at => visit(Part::Read(std::mem::replace(&mut at, place), place)),
                Piece::At(_) | Piece::Restart => {}
            }
        }
        if merges {
            visit(Part::Rest(at, Pos::before(template.end)));
        }
    }

    /// The names and values of the variables that a match set.
    pub fn variables(&self, hit: Hit) -> Vec<(&'m str, String)> {
        let Range { start, end } = self.templates.all[hit.template as usize].values;
        let units = &self.text.units[hit.origin as usize..];
        let spell = |pieces: &[Piece]| {
            let mut value = String::new();
            for &piece in pieces {
                match piece {
                    Piece::Text(id) => value.push_str(self.chart.variables.string(id)),
                    Piece::Copy(from, to) => write_between(units, from, to, self.vocabulary, &mut value),
                    Piece::At(_) | Piece::Restart => {}
                }
            }
            value
        };
        let values = &self.templates.values[start as usize..end as usize];
        values.iter().map(|(variable, pieces)| (self.chart.network.variable_name(*variable), spell(pieces))).collect()
    }
}
