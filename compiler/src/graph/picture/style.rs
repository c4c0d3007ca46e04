//! The fonts, the colours and the direction that the header of a graph sets.

use super::font::Font;
use super::svg::Colour;
use crate::diagnostic::Diagnostic;
use crate::read::grf;

const TIMES: &str = "Times New Roman";

pub(super) struct Style {
    pub input: Font,
    pub output: Font,
    /// For the brackets of variables and contexts, which no setting changes.
    pub marks: Font,
    pub background: Colour,
    pub foreground: Colour,
    pub calls: Colour,
    pub comments: Colour,
    pub right_to_left: bool,
}

impl Style {
    /// A setting that is absent or faulty is as in a new graph. `CCOLOR` is for selected boxes, and a picture has none.
    pub fn read(text: &str, mut warn: impl FnMut(Diagnostic)) -> Self {
        let mut style = Self {
            input: Font::new(TIMES, false, 10),
            output: Font::new(TIMES, true, 12),
            marks: Font::new(TIMES, true, 20),
            background: Colour(0xffffff),
            foreground: Colour(0),
            calls: Colour(0xcdcdcd),
            comments: Colour(0xff0000),
            right_to_left: false,
        };
        for (line, key, value) in grf::settings(text) {
            if let Err(expected) = style.set(key, value) {
                let warning = Diagnostic::warning(format!("`{key}` is ignored: expected {expected}"));
                warn(warning.at_line(line));
            }
        }
        style
    }

    /// The error says what was expected.
    fn set(&mut self, key: &str, value: &str) -> Result<(), &'static str> {
        let font = || Font::parse(value).ok_or("a name, a style and a size, as in `Arial:B 12`");
        // Java puts opacity in the high byte, which makes the number negative.
        let colour = || value.parse().map(|rgb: i32| Colour(rgb as u32 & 0xffffff)).or(Err("a colour, in decimal"));
        match key {
            "FONT" => self.input = font()?,
            "OFONT" => self.output = font()?,
            "BCOLOR" => self.background = colour()?,
            "FCOLOR" => self.foreground = colour()?,
            "ACOLOR" => self.calls = colour()?,
            "SCOLOR" => self.comments = colour()?,
            "DRIG" if matches!(value, "y" | "n") => self.right_to_left = value == "y",
            "DRIG" => return Err("`y` or `n`"),
            _ => {}
        }
        Ok(())
    }
}
