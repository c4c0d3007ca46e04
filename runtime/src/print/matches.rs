//! Matches, a line each.

use super::{json_string, number};
use crate::engine::Outputs;
use crate::verbs::locate::{Found, Report, Wants};

/// How `locate` prints its matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// A concordance: each match between its contexts.
    Kwic,
    /// One JSON object a match, with offsets in the original file and variables.
    Jsonl,
    /// Unitex's concord.ind.
    Ind,
    /// The number of matches.
    Count,
}

/// The lines of a chunk, and how many matches they are.
#[derive(Default)]
pub struct Lines {
    pub text: String,
    pub count: u64,
}

#[derive(Clone)]
pub struct Printer {
    format: Format,
    outputs: Outputs,
    width: usize,
    scratch: String,
}

impl Printer {
    pub fn new(format: Format, outputs: Outputs, width: usize) -> Self {
        Self { format, outputs, width, scratch: String::new() }
    }

    fn ind(&self, found: &Found, out: &mut String) {
        let [first, last] = found.tokens();
        position(first, out);
        out.push(' ');
        position(last, out);
        if self.outputs != Outputs::Ignore {
            out.push(' ');
            found.write_output(out);
        }
    }

    fn kwic(&mut self, found: &Found, out: &mut String) {
        self.scratch.clear();
        found.write_left(self.width, &mut self.scratch);
        out.extend(std::iter::repeat_n(' ', self.width - self.scratch.chars().count()));
        out.push_str(&self.scratch);
        out.push_str("  ");
        found.write_output(out);
        out.push_str("  ");
        found.write_right(self.width, out);
    }

    fn jsonl(&mut self, found: &mut Found, out: &mut String) {
        out.push_str("{\"file\":");
        json_string(found.place.document, out);
        let (start, end) = found.offsets();
        for (key, value) in
            [("start", start.char), ("end", end.char), ("byte_start", start.byte), ("byte_end", end.byte)]
        {
            out.extend([",\"", key, "\":"]);
            number(value, out);
        }
        self.scratch.clear();
        found.write_text(&mut self.scratch);
        out.push_str(",\"text\":");
        json_string(&self.scratch, out);
        if self.outputs != Outputs::Ignore {
            self.scratch.clear();
            found.write_output(&mut self.scratch);
            out.push_str(",\"output\":");
            json_string(&self.scratch, out);
        }
        out.push_str(",\"variables\":{");
        for (index, (name, value)) in found.variables().iter().enumerate() {
            out.push_str(if index == 0 { "" } else { "," });
            json_string(name, out);
            out.push(':');
            json_string(value, out);
        }
        out.push_str("}}");
    }
}

/// Appends `token.char.0`.
#[inline]
fn position((token, char): (u64, u64), out: &mut String) {
    number(token, out);
    out.push('.');
    if char < 10 {
        out.push((b'0' + char as u8).into());
    } else {
        number(char, out);
    }
    out.push_str(".0");
}

impl Report for Printer {
    type Output = Lines;

    fn wants(&self) -> Wants {
        match self.format {
            Format::Kwic => Wants { context: self.width, ..Wants::default() },
            Format::Jsonl => Wants { offsets: true, variables: true, context: 0 },
            Format::Ind | Format::Count => Wants::default(),
        }
    }

    fn begin_document(&mut self, out: &mut Lines) {
        if self.format == Format::Ind {
            out.text.push_str(match self.outputs {
                Outputs::Ignore => "#I\n",
                Outputs::Merge => "#M\n",
                Outputs::Replace => "#R\n",
            });
        }
    }

    #[inline]
    fn add(&mut self, found: &mut Found, out: &mut Lines) {
        out.count += 1;
        match self.format {
            Format::Kwic => self.kwic(found, &mut out.text),
            Format::Jsonl => self.jsonl(found, &mut out.text),
            Format::Ind => self.ind(found, &mut out.text),
            Format::Count => return,
        }
        out.text.push('\n');
    }
}
