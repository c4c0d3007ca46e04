//! Matches, a line each.

use grammarc_formats::image::FullLanguage;
use unicode_width::UnicodeWidthStr;

use super::cells;
use super::collation::Collation;
use crate::ops::locate::{MatchView, Report, Wants};
use crate::options::Outputs;
use crate::text::offsets::json_offsets;
use crate::util::escape::{json_string, number};

/// How `locate` prints its matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// A concordance: each match between its contexts.
    Kwic,
    /// File, offsets, contexts and match, separated by tabs.
    Tsv,
    /// The same columns, for a spreadsheet.
    Csv,
    /// One page that sorts and filters the concordance.
    Html,
    /// One JSON object a match, with offsets in the original file and variables.
    Jsonl,
    /// Unitex's concord.ind.
    Ind,
    /// The number of matches.
    Count,
}

/// What `--sort` orders matches by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Sort {
    /// The match, then what follows it.
    Match,
    /// The words before the match, from the nearest.
    Left,
    /// What follows the match.
    Right,
}

const PAGE: &str = include_str!("concordance.html");
const HIGHLIGHT: (&str, &str) = ("\x1b[1;31m", "\x1b[0m");
const GAP: &str = "  ";

/// All that decides how matches are printed.
#[derive(Clone, Copy)]
pub struct Style {
    pub format: Format,
    pub outputs: Outputs,
    /// How many characters on each side.
    pub context: usize,
    /// The width at which the right context of a concordance is cut.
    pub columns: usize,
    pub color: bool,
    pub sort: Option<Sort>,
    /// Whether matches are counted by their text, and not printed.
    pub frequencies: bool,
    /// Whether [`Lines::truncate`] may have to drop lines.
    pub limited: bool,
}

impl Style {
    /// What comes before and after all the lines. Excel reads a CSV file as UTF-8 only if it has a byte-order mark.
    pub fn frame(&self) -> (&'static str, &'static str) {
        match (self.format, self.outputs) {
            (Format::Csv, _) if self.frequencies => ("\u{feff}count,match\r\n", ""),
            (Format::Csv, Outputs::Ignore) => ("\u{feff}file,start,end,left,match,right\r\n", ""),
            (Format::Csv, _) => ("\u{feff}file,start,end,left,match,right,output\r\n", ""),
            (Format::Html, _) => PAGE.split_once("MATCHES").unwrap_or_default(),
            _ => ("", ""),
        }
    }

    /// Whether contexts are shown as prose, with no `{S}`. Programs read the other formats.
    fn hides_sentence_marks(&self) -> bool {
        matches!(self.format, Format::Kwic | Format::Html)
    }

    /// How many characters are read on each side. Those to spare take the place of hidden marks.
    fn reach(&self) -> usize {
        if self.hides_sentence_marks() { 2 * self.context + 8 } else { self.context }
    }

    /// A line of a frequency list.
    pub fn frequency(&self, count: u64, mut text: String) -> String {
        let mut field = String::new();
        if self.format == Format::Jsonl {
            json_string(&text, &mut field);
            return format!("{{\"count\":{count},\"text\":{field}}}\n");
        }
        cells::replace_controls(&mut text);
        match self.format {
            Format::Csv => {
                cells::csv_field(&text, &mut field);
                format!("{count},{field}\r\n")
            }
            Format::Tsv => format!("{count}\t{text}\n"),
            _ => format!("{count:>8}{GAP}{text}\n"),
        }
    }
}

/// The lines of a chunk, and how many matches they are.
#[derive(Default)]
pub struct Lines {
    pub text: String,
    pub count: u64,
    /// What each match is sorted or counted by, if it is.
    pub keys: Vec<String>,
    /// Where each line ends, if lines are sorted or limited.
    ends: Vec<usize>,
    /// For `ind`: the positions that are still to be written before each line.
    unnumbered: Vec<UnnumberedLine>,
}

/// A line of `ind` starts with token numbers in the document, which are known only once the chunks before it are done.
struct UnnumberedLine {
    first: CharPosition,
    last: CharPosition,
    /// Where the rest of the line starts in [`Lines::text`].
    start: usize,
}

/// A character of a match.
#[derive(Clone, Copy)]
struct CharPosition {
    /// The number of its token in the chunk.
    token: u32,
    /// Its place in that token.
    char: u32,
}

impl Lines {
    /// Keeps the first `count` matches, at least one.
    pub fn truncate(&mut self, count: u64) {
        if count < self.count {
            self.count = count;
            self.keys.truncate(count as usize);
            self.ends.truncate(count as usize);
            self.text.truncate(self.ends.last().copied().unwrap_or(0));
        }
    }

    /// Each line after its key.
    pub fn keyed(&self) -> impl Iterator<Item = (&str, &str)> {
        let starts = std::iter::once(&0).chain(&self.ends);
        let lines = starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end]);
        self.keys.iter().map(String::as_str).zip(lines)
    }
}

pub struct Printer {
    style: Style,
    /// The language's own order, if it has one and matches are sorted.
    collation: Option<Collation>,
    /// The left context, the output (or else the text) and the right context of the current match.
    parts: [String; 3],
    scratch: String,
    /// The length of the last lines, as a guess at that of the next.
    last_len: usize,
}

impl Printer {
    pub fn new(style: Style, language: &FullLanguage) -> Self {
        let collation = if style.sort.is_some() { Collation::of(language) } else { None };
        Self { style, collation, parts: Default::default(), scratch: String::new(), last_len: 0 }
    }

    /// Fills [`Self::parts`].
    fn read_parts(&mut self, found: &MatchView) {
        self.parts.iter_mut().for_each(String::clear);
        let [left, shown, right] = &mut self.parts;
        let reach = self.style.reach();
        found.write_left(reach, left);
        found.write_output(shown);
        found.write_right(reach, right);
        [&mut *left, shown, &mut *right].into_iter().for_each(cells::replace_controls);
        if self.style.hides_sentence_marks() {
            cells::prose_before(left, reach, self.style.context);
            cells::prose_after(right, reach, self.style.context);
        }
    }

    /// What the match is sorted by.
    fn key(&mut self, sort: Sort, found: &MatchView) -> String {
        self.read_parts(found);
        let [left, shown, right] = self.parts.each_ref().map(String::as_str);
        let parts = match sort {
            Sort::Match => vec![shown, right],
            Sort::Left => left.split_whitespace().rev().collect(),
            Sort::Right => vec![right],
        };
        match &self.collation {
            Some(collation) => collation.key(parts),
            None => cells::sort_key(parts),
        }
    }

    fn ind(&self, found: &MatchView, out: &mut Lines) {
        let [first, last] = found.tokens().map(|(token, char)| CharPosition { token, char });
        out.unnumbered.push(UnnumberedLine { first, last, start: out.text.len() });
        if self.style.outputs != Outputs::Ignore {
            out.text.push(' ');
            found.write_output(&mut out.text);
        }
    }

    fn kwic(&mut self, found: &MatchView, out: &mut String) {
        self.read_parts(found);
        let Style { context, columns, color, .. } = self.style;
        let [left, shown, right] = &self.parts;
        let left = cells::tail(left, context);
        let room = columns.saturating_sub(context + shown.width() + 2 * GAP.len());
        let (on, off) = if color { HIGHLIGHT } else { ("", "") };
        out.extend(std::iter::repeat_n(' ', context.saturating_sub(left.width())));
        out.extend([left, GAP, on, shown, off, GAP, cells::head(right, context.min(room))]);
    }

    /// A row of `tsv` or `csv`.
    fn row(&mut self, found: &mut MatchView, separator: char, field: fn(&str, &mut String), out: &mut String) {
        self.read_parts(found);
        found.context.document.clone_into(&mut self.scratch);
        cells::replace_controls(&mut self.scratch);
        field(&self.scratch, out);
        let (start, end) = found.offsets();
        for offset in [start, end] {
            out.push(separator);
            number(offset.char, out);
        }
        self.scratch.clear();
        found.write_text(&mut self.scratch);
        cells::replace_controls(&mut self.scratch);
        let [left, shown, right] = &self.parts;
        let output = (self.style.outputs != Outputs::Ignore).then_some(shown);
        for text in [left, &self.scratch, right].into_iter().chain(output) {
            out.push(separator);
            field(text, out);
        }
    }

    /// A JSON array for the script of the page. With no `<` in it, nothing can end its element.
    fn html(&mut self, found: &mut MatchView, out: &mut String) {
        self.read_parts(found);
        self.scratch.clear();
        json_string(found.context.document, &mut self.scratch);
        self.scratch.push(',');
        number(found.offsets().0.char, &mut self.scratch);
        for part in &self.parts {
            self.scratch.push(',');
            json_string(part, &mut self.scratch);
        }
        out.extend(["[", &self.scratch.replace('<', "\\u003c"), "]"]);
    }

    fn jsonl(&mut self, found: &mut MatchView, out: &mut String) {
        out.push_str("{\"file\":");
        json_string(found.context.document, out);
        let (start, end) = found.offsets();
        json_offsets(start, end, out);
        self.scratch.clear();
        found.write_text(&mut self.scratch);
        out.push_str(",\"text\":");
        json_string(&self.scratch, out);
        if self.style.outputs != Outputs::Ignore {
            self.scratch.clear();
            found.write_output(&mut self.scratch);
            out.push_str(",\"output\":");
            json_string(&self.scratch, out);
        }
        out.push_str(",\"variables\":{");
        for (index, (name, value)) in found.variables().iter().enumerate() {
            if index != 0 {
                out.push(',');
            }
            json_string(name, out);
            out.push(':');
            json_string(value, out);
        }
        out.push_str("}}");
    }
}

/// Appends `token.char.0`. The chunk has `before` tokens before it.
#[inline]
fn position(before: u64, CharPosition { token, char }: CharPosition, out: &mut String) {
    number(before + u64::from(token), out);
    out.push('.');
    number(char.into(), out);
    out.push_str(".0");
}

impl Report for Printer {
    type Output = Lines;

    fn wants(&self) -> Wants {
        let Style { format, sort, frequencies, .. } = self.style;
        let context = self.style.reach();
        match format {
            Format::Ind | Format::Count => Wants::default(),
            _ if frequencies => Wants::default(),
            Format::Kwic => Wants { context, ..Wants::default() },
            Format::Tsv | Format::Csv | Format::Html => Wants { offsets: true, variables: false, context },
            // It prints no context, but may be sorted by one.
            Format::Jsonl => {
                Wants { offsets: true, variables: true, context: if sort.is_some() { context } else { 0 } }
            }
        }
    }

    fn begin_document(&mut self, out: &mut Lines) {
        if self.style.format == Format::Ind {
            out.text.push_str(match self.style.outputs {
                Outputs::Ignore => "#I\n",
                Outputs::Merge => "#M\n",
                Outputs::Replace => "#R\n",
            });
        }
    }

    #[inline]
    fn add(&mut self, found: &mut MatchView, out: &mut Lines) {
        out.count += 1;
        if self.style.frequencies {
            let mut shown = String::new();
            found.write_output(&mut shown);
            out.keys.push(shown);
            return;
        }
        if out.count == 1 {
            // Chunks of one document have about as many matches, and a short document has a few.
            out.text.reserve((self.last_len + self.last_len / 4).max(1000));
        }
        match self.style.format {
            Format::Kwic => self.kwic(found, &mut out.text),
            Format::Tsv => self.row(found, '\t', |text, out| out.push_str(text), &mut out.text),
            Format::Csv => {
                self.row(found, ',', cells::csv_field, &mut out.text);
                out.text.push('\r');
            }
            Format::Html => self.html(found, &mut out.text),
            Format::Jsonl => self.jsonl(found, &mut out.text),
            Format::Ind => self.ind(found, out),
            Format::Count => return,
        }
        out.text.push('\n');
        self.last_len = out.text.len();
        if let Some(sort) = self.style.sort {
            out.keys.push(self.key(sort, found));
        }
        if self.style.limited || self.style.sort.is_some() {
            out.ends.push(out.text.len());
        }
    }

    fn number(out: &mut Lines, before: u64) {
        let lines = std::mem::take(&mut out.unnumbered);
        let Some(first_line) = lines.first() else { return };
        let mut text = String::with_capacity(out.text.len() + 32 * lines.len());
        // The heading of a document may come first.
        text.push_str(&out.text[..first_line.start]);
        for (index, line) in lines.iter().enumerate() {
            position(before, line.first, &mut text);
            text.push(' ');
            position(before, line.last, &mut text);
            let line_end = lines.get(index + 1).map_or(out.text.len(), |next| next.start);
            text.push_str(&out.text[line.start..line_end]);
            if let Some(end) = out.ends.get_mut(index) {
                *end = text.len();
            }
        }
        out.text = text;
    }
}
