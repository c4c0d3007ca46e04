//! The fonts that a graph names, and the room that text takes in them.

use unicode_width::UnicodeWidthChar;

const MAX_POINTS: i64 = 1000;

/// The widths of the characters from space to `~`, in hundredths of the size, in Times and in Arial.
const SERIF: [u8; 95] = [
    25, 33, 41, 50, 50, 83, 78, 18, 33, 33, 50, 56, 25, 33, 25, 28, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 28, 28, 56,
    56, 56, 44, 92, 72, 67, 67, 72, 61, 56, 72, 72, 33, 39, 72, 61, 89, 72, 72, 56, 72, 67, 56, 61, 72, 72, 94, 72, 72,
    61, 33, 28, 33, 47, 50, 33, 44, 50, 44, 50, 44, 33, 50, 50, 28, 28, 50, 28, 78, 50, 50, 50, 50, 33, 39, 28, 50, 50,
    72, 50, 50, 44, 48, 20, 48, 54,
];
const SANS: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 28, 28, 58,
    58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67, 61, 72, 67, 94, 67,
    67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83, 56, 56, 56, 56, 33, 50, 28, 56,
    50, 72, 50, 50, 50, 33, 26, 33, 58,
];
const MONOSPACE: [u8; 95] = [60; 95];

pub(super) struct Font {
    pub name: String,
    pub bold: bool,
    pub italic: bool,
    pub pixels: i64,
    family: Family,
}

/// What stands for a font that the viewer lacks, and whose widths are taken for its own.
#[derive(Clone, Copy)]
enum Family {
    Serif,
    Sans,
    Monospace,
}

impl Font {
    /// The editor counts 100 pixels to the inch.
    pub fn new(name: &str, bold: bool, points: i64) -> Self {
        let lower = name.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        let family = if has(&["courier", "mono", "consol"]) {
            Family::Monospace
        } else if has(&["times", "roman", "serif", "georgia", "garamond", "cambria"]) && !has(&["sans"]) {
            Family::Serif
        } else {
            Family::Sans
        };
        Self { name: name.into(), bold, italic: false, pixels: points * 100 / 72, family }
    }

    /// Reads `Arial:BI12`, in which a space may take the place of `B` or `I`.
    pub fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.rsplit_once(':')?;
        let size = rest.trim_start_matches([' ', 'B', 'I']);
        let points = size.parse().ok().filter(|points| (1..=MAX_POINTS).contains(points))?;
        Some(Self { italic: rest.contains('I'), ..Self::new(name.trim(), rest.contains('B'), points) })
    }

    pub fn fallback(&self) -> &'static str {
        match self.family {
            Family::Serif => "Times New Roman, serif",
            Family::Sans => "Arial, sans-serif",
            Family::Monospace => "Courier New, monospace",
        }
    }

    pub fn line_height(&self) -> i64 {
        (self.pixels * 6 + 4) / 5
    }

    /// Beyond ASCII, this is an estimate.
    pub fn width(&self, text: &str) -> i64 {
        let (widths, boldness) = match self.family {
            Family::Serif => (&SERIF, 106),
            Family::Sans => (&SANS, 106),
            Family::Monospace => (&MONOSPACE, 100),
        };
        let ascii = |c: char| i64::from(widths[c as usize - ' ' as usize]);
        let width = |c: char| match (c, c.width()) {
            (' '..='~', _) => ascii(c),
            (_, None) => ascii(' '),
            (_, Some(0)) => 0,
            (_, Some(2..)) | ('—' | '…', _) => 100,
            _ if c.is_uppercase() => ascii('A'),
            _ if is_right_to_left(c) => ascii('c'),
            _ => ascii('o'),
        };
        let hundredths: i64 = text.chars().map(width).sum();
        (hundredths * self.pixels * if self.bold { boldness } else { 100 } + 5_000) / 10_000
    }
}

/// Whether the first letter of `text` is of a script that is written from the right.
pub(super) fn starts_from_the_right(text: &str) -> bool {
    text.chars().find(|c| c.is_alphabetic()).is_some_and(is_right_to_left)
}

fn is_right_to_left(c: char) -> bool {
    matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
        || matches!(c, '\u{10800}'..='\u{10fff}' | '\u{1e800}'..='\u{1efff}')
}
