//! Draws a graph as SVG, with each box where the editor of Unitex puts it.

use std::path::Path;

use grammarc_formats::encoding::Encoding;

use crate::diagnostic::Diagnostics;
use crate::read::grf::{self, FINAL, Grf, GrfBox};
use crate::read::{boxes, text::read_text};

const LINE: i64 = 16;
const PADDING: i64 = 5;
const ARROW: i64 = 10;
const MARGIN: i64 = 20;
const RED: &str = "#c00000";

/// Draws the `.grf` file at `path` as SVG. `None` comes with an error in `diagnostics`.
pub fn draw(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<String> {
    let text = read_text(path, encoding, diagnostics)?;
    let grf = grf::parse(&text).map_err(|error| diagnostics.push(error.in_file(path))).ok()?;
    Some(svg(&grf, &path.file_name().unwrap_or_default().to_string_lossy()))
}

enum Kind {
    Final,
    /// `<E>` alone, which is only an arrow.
    Empty,
    Lines(Vec<String>),
    Comment(Vec<String>),
    /// The bracket of a variable, a context or morphological mode, and its colour.
    Mark(&'static str, &'static str),
}

/// `x` is the left side, and `y` the middle, where links arrive and leave.
struct Shape {
    kind: Kind,
    /// The output, or the name of a variable.
    caption: String,
    x: i64,
    y: i64,
    width: i64,
    height: i64,
}

impl Shape {
    fn new(number: usize, found: &GrfBox, is_linked: bool) -> Self {
        let (kind, caption) = match mark(&found.text) {
            _ if number == FINAL => (Kind::Final, String::new()),
            Some(mark) => mark,
            None if boxes::is_comment(&found.text) => {
                (Kind::Comment(unescape(&found.text[1..]).lines().map(String::from).collect()), String::new())
            }
            None => match split(&found.text) {
                (lines, output) if lines == ["<E>"] => (Kind::Empty, output),
                (lines, output) if is_linked => (Kind::Lines(lines), output),
                (lines, output) => (Kind::Comment(lines), output),
            },
        };
        let (width, height) = match &kind {
            Kind::Final => (22, 22),
            Kind::Empty => (ARROW + PADDING, 14),
            Kind::Mark(sign, _) => (11 * sign.len() as i64 + 2, 28),
            Kind::Lines(lines) | Kind::Comment(lines) => {
                let widest = lines.iter().map(|line| text_width(line)).max().unwrap_or(0);
                (widest + 2 * PADDING + ARROW, lines.len() as i64 * LINE + 6)
            }
        };
        Self { kind, caption, x: found.x.into(), y: found.y.into(), width, height }
    }

    fn top(&self) -> i64 {
        self.y - self.height / 2
    }

    fn right(&self) -> i64 {
        self.x + self.width
    }

    fn bottom(&self) -> i64 {
        self.top() + self.height + if self.caption.is_empty() { 0 } else { LINE }
    }

    fn draw(&self) -> String {
        let Self { x, y, height, .. } = *self;
        let (top, right) = (self.top(), self.right());
        let row = |rank: usize| top + 3 + rank as i64 * LINE;
        let arrow = format!(r#"<path d="M{} {top}L{right} {y}L{} {}z"/>"#, right - ARROW, right - ARROW, top + height);
        let mut colour = "black";
        let mut out = String::new();
        match &self.kind {
            Kind::Final => {
                out += &format!(r#"<circle cx="{}" cy="{y}" r="11" fill="white" stroke="black"/>"#, x + 11);
                out += &rectangle(x + 6, y - 5, 10, 10, r#"fill="white" stroke="black""#);
            }
            Kind::Empty => out += &format!(r#"<path d="M{x} {y}h{PADDING}" stroke="black"/>{arrow}"#),
            Kind::Mark(sign, own) => {
                colour = own;
                out += &text(x + 1, y + 7, &format!(r#"fill="{own}" font-size="28" font-weight="bold""#), sign);
            }
            Kind::Comment(lines) => {
                let style = format!(r#"fill="{RED}""#);
                out.extend(
                    lines.iter().enumerate().map(|(rank, line)| text(x + PADDING, row(rank) + 12, &style, line)),
                );
            }
            Kind::Lines(lines) => {
                out += &rectangle(x, top, self.width - ARROW, height, r#"fill="white" stroke="black""#);
                for (rank, line) in lines.iter().enumerate() {
                    let call = line.strip_prefix(':');
                    if call.is_some() {
                        out += &rectangle(x + 2, row(rank), self.width - ARROW - 4, LINE, r##"fill="#cdcdcd""##);
                    }
                    out += &text(x + PADDING, row(rank) + 12, r#"fill="black""#, call.unwrap_or(line));
                }
                out += &arrow;
            }
        }
        if !self.caption.is_empty() {
            out += &text(x, self.bottom() - 2, &format!(r#"fill="{colour}" font-weight="bold""#), &self.caption);
        }
        out
    }

    /// A link that goes back turns round each box: under its own and over its target, unless the target is higher.
    fn link(&self, to: &Self) -> String {
        let (x1, y1, x2, y2) = (self.right(), self.y, to.x, to.y);
        if x2 >= x1 {
            return format!("M{x1} {y1}L{x2} {y2}");
        }
        let (over, under) = (|shape: &Self| shape.top() - 10, |shape: &Self| shape.bottom() + 10);
        let (leave, arrive) = match () {
            () if over(to) > under(self) => (under(self), over(to)),
            () if under(to) < over(self) => (over(self), under(to)),
            () => (over(self).min(over(to)), over(self).min(over(to))),
        };
        let (east, west) = (x1 + 14, x2 - 14);
        format!(
            "M{x1} {y1}C{east} {y1} {east} {leave} {x1} {leave}L{x2} {arrive}C{west} {arrive} {west} {y2} {x2} {y2}"
        )
    }
}

fn svg(grf: &Grf, title: &str) -> String {
    let mut linked: Vec<bool> = grf.boxes.iter().map(|found| !found.next.is_empty()).collect();
    grf.boxes.iter().flat_map(|found| &found.next).for_each(|&next| linked[next] = true);
    let shapes: Vec<_> = grf.boxes.iter().enumerate().map(|(n, found)| Shape::new(n, found, linked[n])).collect();
    let least = |side: fn(&Shape) -> i64| shapes.iter().map(side).min().unwrap_or(0) - MARGIN;
    let most = |side: fn(&Shape) -> i64| shapes.iter().map(side).max().unwrap_or(0) + MARGIN;
    let (left, top) = (least(|shape| shape.x), least(Shape::top));
    let width = most(|shape| shape.right().max(shape.x + text_width(&shape.caption) * 11 / 10)) - left;
    let height = most(Shape::bottom) - top;
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}" font-family="Times New Roman, Liberation Serif, serif" font-size="14" xml:space="preserve">"#
        ),
        format!("<title>{}</title>", escape(title)),
        rectangle(left, top, width, height, r#"fill="white""#),
    ];
    for (found, shape) in grf.boxes.iter().zip(&shapes) {
        let link = |&next: &usize| format!(r#"<path d="{}" fill="none" stroke="black"/>"#, shape.link(&shapes[next]));
        lines.extend(found.next.iter().map(link));
    }
    lines.extend(shapes.iter().enumerate().map(|(n, shape)| format!("<g><title>box {n}</title>{}</g>", shape.draw())));
    lines.join("\n") + "\n</svg>\n"
}

fn mark(text: &str) -> Option<(Kind, String)> {
    use boxes::{Region, Symbol};
    let (green, violet) = ("#008000", "#9020c0");
    let kind = match boxes::mark(text).ok()?? {
        Symbol::Variable { name, of_output, opens } => {
            return Some((Kind::Mark(if opens { "(" } else { ")" }, if of_output { "#0030d0" } else { RED }), name));
        }
        Symbol::Open(Region::Ahead) => Kind::Mark("[", green),
        Symbol::Open(Region::NotAhead) => Kind::Mark("![", green),
        Symbol::CloseContext => Kind::Mark("]", green),
        Symbol::Open(Region::Letters) => Kind::Mark("<", violet),
        Symbol::CloseLetters => Kind::Mark(">", violet),
        _ => Kind::Mark("*", green),
    };
    Some((kind, String::new()))
}

/// The lines of a box as they were typed, and its output. A faulty box is split too, so that it can be looked at.
fn split(text: &str) -> (Vec<String>, String) {
    let (mut lines, mut start, mut closer, mut end) = (Vec::new(), 0, None, text.len());
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match (c, closer) {
            ('\\', _) if text[at..].starts_with(r#"\\\""#) => drop(chars.nth(2)),
            ('\\', _) => match (chars.next(), closer) {
                (Some((_, '"')), None) => closer = Some('"'),
                (Some((_, '"')), Some('"')) => closer = None,
                _ => {}
            },
            (_, Some(expected)) => closer = closer.filter(|_| c != expected),
            ('<', None) => closer = Some('>'),
            ('{', None) => closer = Some('}'),
            ('+', None) => lines.push(&text[std::mem::replace(&mut start, at + 1)..at]),
            ('/', None) => {
                end = at;
                break;
            }
            _ => {}
        }
    }
    lines.push(&text[start..end]);
    let lines = lines.into_iter().map(|line| line.replace("\\\"", "\"")).collect();
    (lines, unescape(text.get(end + 1..).unwrap_or_default()))
}

fn unescape(text: &str) -> String {
    grammarc_formats::dela::unescape(text).into()
}

/// An estimate for Times, on the wide side: the font is the viewer's.
fn text_width(text: &str) -> i64 {
    let width = |c: char| match c {
        ' ' | 'i' | 'j' | 'l' | 't' | '.' | ',' | ':' | ';' | '\'' => 4,
        'f' | 'r' | 'I' | '-' | '(' | ')' | '[' | ']' => 5,
        'm' | 'w' => 11,
        'M' | 'W' | '@' | '%' | '\u{2e80}'.. => 14,
        _ if c.is_uppercase() => 10,
        'a'..='z' | '0'..='9' => 7,
        _ => 8,
    };
    text.chars().map(width).sum()
}

fn rectangle(x: i64, y: i64, width: i64, height: i64, style: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#)
}

fn text(x: i64, y: i64, style: &str, content: &str) -> String {
    format!(r#"<text x="{x}" y="{y}" {style}>{}</text>"#, escape(content))
}

/// XML has no way to write most control characters, even as references.
fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
