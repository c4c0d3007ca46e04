//! The outline of a box, and the way that its links take.

use super::content::{Content, Kind};
use super::font::{Font, starts_from_the_right};
use super::style::Style;
use super::svg::{self, Area, Colour};
use crate::read::grf::GrfBox;

/// Between the sides of a box and its text.
const PADDING: i64 = 5;
const LEADING: i64 = 3;
const ARROW: i64 = 5;
const RADIUS: i64 = 10;
/// How far from a box a link passes. A loop stays closer, so that the two do not merge.
const CLEARANCE: i64 = 16;
const LOOP_CLEARANCE: i64 = 10;
const REPOSITORY_CALL: Colour = Colour(0xdcdc00);

pub(super) struct Shape<'s> {
    content: Content,
    style: &'s Style,
    /// The box without its arrow and its caption. In either direction, the file gives the middle of its left side.
    body: Area,
    /// The height at which links arrive and leave.
    y: i64,
}

impl<'s> Shape<'s> {
    pub fn new(content: Content, found: &GrfBox, style: &'s Style) -> Self {
        let (width, height) = match &content.kind {
            Kind::Final => (2 * RADIUS, 2 * RADIUS),
            Kind::Empty => (15, 20),
            Kind::Mark(sign, _) => (style.marks.width(sign) + 4, style.marks.line_height()),
            Kind::Lines(lines) | Kind::Comment(lines) => {
                let widest = lines.iter().map(|line| style.input.width(call(line).unwrap_or(line))).max().unwrap_or(0);
                (widest + 2 * PADDING, lines.len() as i64 * style.input.line_height() + 2 * LEADING)
            }
        };
        let y = i64::from(found.y);
        Self { content, style, body: Area { left: found.x.into(), top: y - height / 2, width, height }, y }
    }

    /// The sign of a step in the direction of reading.
    fn forward(&self) -> i64 {
        if self.style.right_to_left { -1 } else { 1 }
    }

    /// The side where links arrive, and the other.
    fn sides(&self) -> (i64, i64) {
        let (left, right) = (self.body.left, self.body.right());
        if self.style.right_to_left { (right, left) } else { (left, right) }
    }

    /// Where links leave.
    fn tip(&self) -> i64 {
        let has_arrow = matches!(self.content.kind, Kind::Empty | Kind::Lines(_));
        self.sides().1 + if has_arrow { self.forward() * ARROW } else { 0 }
    }

    /// The place of a line of text, which keeps to the side where links arrive.
    fn line(&self, font: &Font, text: &str, indent: i64, top: i64) -> Area {
        let width = font.width(text);
        let left = if self.style.right_to_left { self.body.right() - indent - width } else { self.body.left + indent };
        Area { left, top, width, height: font.line_height() }
    }

    fn caption(&self) -> Option<Area> {
        let caption = &self.content.caption;
        (!caption.is_empty()).then(|| self.line(&self.style.output, caption, PADDING, self.body.bottom()))
    }

    /// The box with its arrow and its caption.
    pub fn extent(&self) -> Area {
        let outline = self.body.union(Area { left: self.tip(), width: 0, ..self.body });
        self.caption().map_or(outline, |caption| outline.union(caption))
    }

    pub fn draw(&self) -> String {
        let Self { style, body, y, .. } = *self;
        let ((entry, base), tip) = (self.sides(), self.tip());
        let paint = format!(r#"fill="{}" stroke="{}""#, style.background, style.foreground);
        let arrow = format!("M{base} {}L{tip} {y}L{base} {}z", body.top, body.bottom());
        let (mut out, colour) = match &self.content.kind {
            Kind::Final => {
                let circle = format!(r#"<circle cx="{}" cy="{y}" r="{RADIUS}" {paint}/>"#, body.left + RADIUS);
                (circle + &svg::rectangle(body.grown(-RADIUS / 2), &paint), style.foreground)
            }
            Kind::Empty => (format!(r#"<path d="M{entry} {y}H{base}{arrow}" {paint}/>"#), style.foreground),
            &Kind::Mark(sign, colour) => {
                // Written from the right, a bracket is mirrored, so it still opens towards what it encloses.
                let sign = svg::text(self.line(&style.marks, sign, 2, body.top - 2), sign, style.right_to_left);
                (svg::lettered(&style.marks, colour, &sign), colour)
            }
            Kind::Comment(lines) => (self.lines(lines.iter().map(String::as_str), style.comments), style.comments),
            Kind::Lines(lines) => {
                let outline = svg::rectangle(body, &paint) + &format!(r#"<path d="{arrow}" {paint}/>"#);
                let names = lines.iter().map(|line| call(line).unwrap_or(line));
                (outline + &self.calls(lines) + &self.lines(names, style.foreground), style.foreground)
            }
        };
        if let Some(area) = self.caption() {
            let caption = &self.content.caption;
            out += &svg::lettered(&style.output, colour, &svg::text(area, caption, starts_from_the_right(caption)));
        }
        out
    }

    fn row(&self, rank: usize) -> i64 {
        self.body.top + LEADING + rank as i64 * self.style.input.line_height()
    }

    fn lines<'t>(&self, lines: impl Iterator<Item = &'t str>, colour: Colour) -> String {
        let font = &self.style.input;
        let text =
            |(rank, line)| svg::text(self.line(font, line, PADDING, self.row(rank)), line, starts_from_the_right(line));
        svg::lettered(font, colour, &lines.enumerate().map(text).collect::<String>())
    }

    /// The bands behind the lines that call a graph.
    fn calls(&self, lines: &[String]) -> String {
        let band = |(rank, line): (usize, &String)| {
            let colour = if call(line)?.starts_with(':') { REPOSITORY_CALL } else { self.style.calls };
            let area = Area { top: self.row(rank), height: self.style.input.line_height(), ..self.body.grown(-2) };
            Some(svg::rectangle(area, &format!(r#"fill="{colour}""#)))
        };
        lines.iter().enumerate().filter_map(band).collect()
    }

    /// The path of a link. One that goes back winds between its two boxes if one is above the other, else over both.
    pub fn link(&self, to: &Self) -> String {
        let (forward, x1, y1, x2, y2) = (self.forward(), self.tip(), self.y, to.sides().0, to.y);
        // Widths are estimates, so a box that just touches the next is still before it.
        if (x2 - x1) * forward >= -2 * ARROW && !std::ptr::eq(self, to) {
            return format!("M{x1} {y1}L{x2} {y2}");
        }
        let between = |upper: Area, lower: Area| {
            let clearance = CLEARANCE.min((lower.top - upper.bottom()) / 2);
            (clearance > 0).then_some((upper.bottom() + clearance, lower.top - clearance))
        };
        let (own, other) = (self.extent(), to.extent());
        let over = own.top.min(other.top) - if std::ptr::eq(self, to) { LOOP_CLEARANCE } else { CLEARANCE };
        let (leave, arrive) = between(own, other)
            .or_else(|| between(other, own).map(|(upper, lower)| (lower, upper)))
            .unwrap_or((over, over));
        let bulge = |rise: i64| forward * (rise.abs() * 2 / 3).min(26);
        let (ahead, middle, behind) = (x1 + bulge(leave - y1), (x1 + x2) / 2, x2 - bulge(arrive - y2));
        format!(
            "M{x1} {y1}C{ahead} {y1} {ahead} {leave} {x1} {leave}C{middle} {leave} {middle} {arrive} {x2} {arrive}\
             C{behind} {arrive} {behind} {y2} {x2} {y2}"
        )
    }
}

/// The graph that a line calls.
fn call(line: &str) -> Option<&str> {
    line.strip_prefix(':')
}
