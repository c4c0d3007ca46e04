//! A piece of the user's text, made fit for a terminal, a table or a sort.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

const SENTENCE_MARK: &str = "{S}";

/// Whether a terminal would obey `c` and not show it. This includes what changes the direction of the rest of a line.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Turns tabs and line ends into spaces, and other control characters into U+FFFD.
pub fn replace_controls(text: &mut String) {
    // In UTF-8, each such character starts with one of these bytes. A loop with no early exit tests many at once.
    let may_have_one = text.bytes().fold(false, |found, byte| found | matches!(byte, ..0x20 | 0x7f | 0xc2 | 0xe2));
    if may_have_one && text.contains(is_command) {
        let shown = |c: char| if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER };
        *text = text.chars().map(|c| if is_command(c) { shown(c) } else { c }).collect();
    }
}

/// Keeps the last `width` characters of a left context, without its sentence marks. `reach` characters were asked for.
pub fn prose_before(context: &mut String, reach: usize, width: usize) {
    let Prose { length, kept } = hide_marks(context, reach, width);
    context.drain(..byte_offset(context, length - kept));
}

/// The same for the first characters of a right context.
pub fn prose_after(context: &mut String, reach: usize, width: usize) {
    let Prose { kept, .. } = hide_marks(context, reach, width);
    context.truncate(byte_offset(context, kept));
}

/// The numbers of characters of a context that has lost its marks.
struct Prose {
    length: usize,
    /// Those that are shown, next to the match.
    kept: usize,
}

fn hide_marks(context: &mut String, reach: usize, width: usize) -> Prose {
    // A context that was cut may end with a piece of a mark, which must not be shown.
    let was_cut = context.chars().count() >= reach;
    let doubtful = if was_cut { SENTENCE_MARK.len() - 1 } else { 0 };
    if context.contains(SENTENCE_MARK) {
        let mut prose = String::with_capacity(context.len());
        for part in context.split(SENTENCE_MARK) {
            // The spaces on both sides of a mark become one.
            prose.push_str(if prose.ends_with(' ') { part.trim_start_matches(' ') } else { part });
        }
        *context = prose;
    }
    let length = context.chars().count();
    Prose { length, kept: width.min(length.saturating_sub(doubtful)) }
}

fn byte_offset(text: &str, chars: usize) -> usize {
    text.char_indices().nth(chars).map_or(text.len(), |(at, _)| at)
}

/// The longest start of `text` that takes at most `columns` of a terminal.
pub fn head(text: &str, columns: usize) -> &str {
    if text.width() <= columns { text } else { &text[..fitting(text.graphemes(true), columns)] }
}

/// The longest end of `text` that takes at most `columns`.
pub fn tail(text: &str, columns: usize) -> &str {
    if text.width() <= columns { text } else { &text[text.len() - fitting(text.graphemes(true).rev(), columns)..] }
}

/// The length in bytes of the first graphemes that fit.
fn fitting<'t>(graphemes: impl Iterator<Item = &'t str>, mut columns: usize) -> usize {
    let mut len = 0;
    for grapheme in graphemes {
        let Some(left) = columns.checked_sub(grapheme.width()) else { break };
        columns = left;
        len += grapheme.len();
    }
    len
}

/// Appends a CSV field. An apostrophe goes before what a spreadsheet would take for a formula.
pub fn csv_field(text: &str, out: &mut String) {
    out.push('"');
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        out.push('\'');
    }
    for c in text.chars() {
        if c == '"' {
            out.push('"');
        }
        out.push(c);
    }
    out.push('"');
}

/// A string whose order is that of the parts, one after the other, with no regard to case and accents.
pub fn sort_key<'t>(parts: impl IntoIterator<Item = &'t str>) -> String {
    let mut key = String::new();
    for part in parts {
        key.extend(part.trim().nfd().filter(|&c| !is_accent(c)).flat_map(char::to_lowercase));
        key.push('\0');
    }
    key
}

/// The marks of other blocks, such as the vowels of Indic scripts, tell words apart as letters do.
fn is_accent(c: char) -> bool {
    is_combining_mark(c) && c < '\u{370}'
}
