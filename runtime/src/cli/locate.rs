//! The verb `locate`: chooses a format, then limits, sorts or counts the lines that threads deliver.

use std::cmp::Reverse;
use std::io::{self, IsTerminal};

use clap::ColorChoice;
use clap::error::ErrorKind::ArgumentConflict;
use rustc_hash::FxHashMap;

use super::args::LocateArgs;
use super::session::Session;
use crate::error::{Error, ErrorKind};
use crate::ops::locate::Locate;
use crate::options::{Outputs, Search};
use crate::print::matches::{Format, Lines, Printer, Style};

const CONTEXT: usize = 40;
/// The columns of a terminal that the default context leaves to the match and its margins.
const MATCH_COLUMNS: usize = 24;

impl LocateArgs {
    fn on_terminal(&self) -> bool {
        self.common.output.is_none() && io::stdout().is_terminal()
    }

    pub fn format(&self) -> Format {
        let extension = self.common.output.as_ref().and_then(|path| path.extension()?.to_str());
        self.format.unwrap_or(match extension {
            Some("csv") => Format::Csv,
            Some("html") => Format::Html,
            Some("jsonl") => Format::Jsonl,
            _ if self.on_terminal() || self.color == ColorChoice::Always => Format::Kwic,
            _ => Format::Tsv,
        })
    }

    /// Refuses flags that the format cannot honour.
    pub fn check(&self) -> Result<(), clap::Error> {
        let message = match self.format() {
            Format::Ind | Format::Count if self.sort.is_some() => "--sort does not apply to ind and count\n",
            Format::Ind | Format::Count | Format::Html if self.frequencies => {
                "--frequencies needs the format kwic, tsv, csv or jsonl\n"
            }
            _ => return Ok(()),
        };
        Err(clap::Error::raw(ArgumentConflict, message))
    }

    fn style(&self, outputs: Outputs) -> Style {
        let (format, terminal) = (self.format(), self.on_terminal());
        let screen = (terminal && format == Format::Kwic).then(terminal_size::terminal_size).flatten();
        let columns = screen.filter(|_| self.context.is_none()).map(|(width, _)| usize::from(width.0));
        let fitted = columns.map_or(CONTEXT, |columns| CONTEXT.min(columns.saturating_sub(MATCH_COLUMNS) / 2));
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let color = match self.color {
            ColorChoice::Auto => terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
            choice => choice == ColorChoice::Always,
        };
        Style {
            format,
            outputs,
            context: self.context.map_or(fitted, usize::from),
            columns: columns.unwrap_or(usize::MAX),
            color,
            sort: self.sort,
            frequencies: self.frequencies,
            limited: self.limit.is_some(),
        }
    }
}

pub fn run(args: &LocateArgs, session: &mut Session) -> Result<(), Error> {
    let (network, search) = (session.grammar.model().searchable()?, args.search.search(Outputs::Ignore));
    let search = Search { lattice: args.lattice || args.common.has_automata(), lines: args.lines, ..search };
    let (style, limit) = (args.style(search.outputs), args.limit.unwrap_or(u64::MAX));
    let (head, foot) = style.frame();
    session.out.write(head)?;

    let (mut count, mut stopped) = (0, false);
    let (mut held, mut tally) = (Vec::new(), FxHashMap::default());
    let done = session.run(
        |lookup| Locate::new(network.clone(), search, Printer::new(style, lookup.language.image.language()), lookup),
        |mut lines: Lines, out| {
            lines.truncate(limit - count);
            count += lines.count;
            if style.frequencies {
                lines.keys.into_iter().for_each(|key| *tally.entry(key).or_insert(0_u64) += 1);
            } else if style.sort.is_some() {
                held.push(lines);
            } else {
                out.write(&lines.text)?;
            }
            stopped = count == limit;
            if stopped { Err(Error::new(ErrorKind::Closed, "the limit is reached")) } else { Ok(()) }
        },
    );
    if !stopped {
        done?;
    }

    let mut sorted: Vec<_> = held.iter().flat_map(Lines::keyed).collect();
    sorted.sort_by_key(|&(key, _)| key);
    sorted.iter().try_for_each(|(_, line)| session.out.write(line))?;
    let mut tally: Vec<_> = tally.into_iter().map(|(text, count)| (Reverse(count), text)).collect();
    tally.sort_unstable();
    tally.into_iter().try_for_each(|(Reverse(count), text)| session.out.write(&style.frequency(count, text)))?;
    if style.format == Format::Count {
        session.out.write(&format!("{count}\n"))?;
    }
    session.out.write(foot)
}
