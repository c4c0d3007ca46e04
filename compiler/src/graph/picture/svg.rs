//! The elements of SVG that pictures are made of.

use std::fmt;

use super::font::Font;

/// `0xRRGGBB`
#[derive(Clone, Copy)]
pub(super) struct Colour(pub u32);

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Area {
    pub left: i64,
    pub top: i64,
    pub width: i64,
    pub height: i64,
}

impl Area {
    pub fn right(self) -> i64 {
        self.left + self.width
    }

    pub fn bottom(self) -> i64 {
        self.top + self.height
    }

    pub fn union(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        Self {
            left,
            top,
            width: self.right().max(other.right()) - left,
            height: self.bottom().max(other.bottom()) - top,
        }
    }

    pub fn grown(self, by: i64) -> Self {
        Self { left: self.left - by, top: self.top - by, width: self.width + 2 * by, height: self.height + 2 * by }
    }
}

pub(super) fn rectangle(Area { left, top, width, height }: Area, paint: &str) -> String {
    format!(r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" {paint}/>"#)
}

/// A line of text. It is fitted to the width of `area`, as the viewer may have to use another font.
pub(super) fn text(area: Area, content: &str, right_to_left: bool) -> String {
    let (x, direction) = if right_to_left { (area.right(), r#" direction="rtl""#) } else { (area.left, "") };
    let (y, width, content) = (area.top + area.height * 4 / 5, area.width, escape(content));
    format!(r#"<text x="{x}" y="{y}" textLength="{width}" lengthAdjust="spacingAndGlyphs"{direction}>{content}</text>"#)
}

/// Sets the font and the colour of `texts`.
pub(super) fn lettered(font: &Font, colour: Colour, texts: &str) -> String {
    // The name is a string of CSS inside an attribute of XML.
    let name = escape(&font.name.replace('\\', r"\\").replace('\'', r"\'")).replace('"', "&quot;");
    let (fallback, size) = (font.fallback(), font.pixels);
    let weight = if font.bold { r#" font-weight="bold""# } else { "" };
    let slant = if font.italic { r#" font-style="italic""# } else { "" };
    format!(r#"<g font-family="'{name}', {fallback}" font-size="{size}"{weight}{slant} fill="{colour}">{texts}</g>"#)
}

/// XML has no way to write most control characters, even as references.
pub(super) fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
