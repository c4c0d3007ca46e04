//! The verb `locate`: chooses a format, then limits, sorts or counts the lines that threads deliver.

use std::cmp::Reverse;

use clap::ColorChoice;
use rustc_hash::FxHashMap;

use super::args::LocateArgs;
use super::session::Session;
use crate::error::{Error, ErrorKind};
use crate::ops::locate::Locate;
use crate::options::{Outputs, Search};
use crate::print::matches::{Format, Lines, Printer, Style};

/// How many characters are shown on each side of a match, if they fit.
const DEFAULT_CONTEXT: usize = 40;
/// The columns of a terminal that the default context leaves to the match and its margins.
const MATCH_COLUMNS: usize = 24;

fn style(args: &LocateArgs, outputs: Outputs) -> Style {
    let format = args.format();
    // A concordance is fitted to the terminal, unless the user chose its width.
    let mut columns = usize::MAX;
    if args.on_terminal()
        && format == Format::Kwic
        && args.context.is_none()
        && let Some((width, _)) = terminal_size::terminal_size()
    {
        columns = usize::from(width.0);
    }
    let fitted_context = DEFAULT_CONTEXT.min(columns.saturating_sub(MATCH_COLUMNS) / 2);
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    let color = match args.color {
        ColorChoice::Auto => args.on_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb",
        choice => choice == ColorChoice::Always,
    };
    Style {
        format,
        outputs,
        context: args.context.map_or(fitted_context, usize::from),
        columns,
        color,
        sort: args.sort,
        frequencies: args.frequencies,
        limited: args.limit.is_some(),
    }
}

pub fn run(args: &LocateArgs, session: &mut Session) -> Result<(), Error> {
    let network = session.grammar.model().searchable()?;
    let lattice = args.lattice || args.common.has_automata();
    let search = Search { lattice, lines: args.lines, ..args.search.search(Outputs::Ignore) };
    let style = style(args, search.outputs);
    let limit = args.limit.unwrap_or(u64::MAX);
    let (head, foot) = style.frame();
    session.out.write(head)?;

    let mut count = 0;
    let mut reached_limit = false;
    // Sorted lines and frequencies can be written only after the last match.
    let mut to_sort = Vec::new();
    let mut frequencies = FxHashMap::default();
    let done = session.run(
        |lookup| Locate::new(network.clone(), search, Printer::new(style, lookup.language.image.language()), lookup),
        |mut lines: Lines, out| {
            lines.truncate(limit - count);
            count += lines.count;
            if style.frequencies {
                for key in lines.keys {
                    *frequencies.entry(key).or_insert(0_u64) += 1;
                }
            } else if style.sort.is_some() {
                to_sort.push(lines);
            } else {
                out.write(&lines.text)?;
            }
            reached_limit = count == limit;
            // An error is the only way to end a run early. This one is dropped below.
            if reached_limit { Err(Error::new(ErrorKind::Closed, "the limit is reached")) } else { Ok(()) }
        },
    );
    if !reached_limit {
        done?;
    }

    let mut sorted: Vec<_> = to_sort.iter().flat_map(Lines::keyed).collect();
    sorted.sort_by_key(|&(key, _)| key);
    for (_, line) in sorted {
        session.out.write(line)?;
    }
    let mut by_frequency: Vec<_> = frequencies.into_iter().map(|(text, count)| (Reverse(count), text)).collect();
    by_frequency.sort_unstable();
    for (Reverse(count), text) in by_frequency {
        session.out.write(&style.frequency(count, text))?;
    }
    if style.format == Format::Count {
        session.out.write(&format!("{count}\n"))?;
    }
    session.out.write(foot)
}
