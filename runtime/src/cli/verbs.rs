//! Joins the arguments of each smaller verb to its work and to the output. `locate` and `explain` have modules.

use std::collections::BTreeMap;
use std::path::Path;

use grammarc_formats::file::replace_file;
use grammarc_formats::index;

use super::args::{Common, LatticeArgs, ParseArgs, RewriteArgs, WordsArgs};
use super::hints::describe_error;
use super::session::{Delivery, Session};
use super::{records, stats};
use crate::error::{Error, ErrorKind};
use crate::index::annex;

use crate::ops::cascade::Cascade;
use crate::ops::lookup::LookUp;
use crate::ops::parse::ParseSentences;
use crate::ops::rewrite::Rewrite;
use crate::ops::store::Store;
use crate::ops::words::{ListWords, Listing};
use crate::options::{Outputs, Parsing, Search};
use crate::print::automata::operation::{PrintAutomata, Printed};
use crate::print::automata::tfst;
use crate::print::collation::Collation;
use crate::print::{entries, parses, rewritten};

pub fn index(path: &Path, session: &mut Session) -> Result<(), Error> {
    let language = session.grammar.model().language();
    let metadata = index::Metadata { language: language.name.clone(), fingerprint: language.fingerprint };
    // The rename would put a file in the place of a device or a pipe.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(Error::new(ErrorKind::Io, "an index must be written to a plain file").in_file(path.display()));
    }
    let written = replace_file(path, |file| {
        let mut writer = index::Writer::new(file)?;
        session.run_documents(
            |lookup| Ok(Store::new(&lookup.language)),
            |delivery, _| {
                match delivery {
                    Delivery::Start(Some(frame)) => writer.annex(&annex::write_frame(&frame)),
                    Delivery::Chunk(stored) => {
                        writer.annex(&stored.annex);
                        writer.add(stored.draft)?;
                    }
                    Delivery::Start(None) | Delivery::End => {}
                }
                Ok(())
            },
        )?;
        if session.failed {
            return Err(Error::new(ErrorKind::Text, "not written, because it would lack some of the text"));
        }
        Ok(writer.finish(&metadata).map(drop)?)
    });
    written.map_err(|error| error.in_file(path.display()))
}

pub fn rewrite(args: &RewriteArgs, session: &mut Session) -> Result<(), Error> {
    let (grammar, search) = (session.grammar, args.search.search(Outputs::Merge));
    let search = Search { lattice: args.lattice || args.common.has_automata(), lines: args.lines, ..search };
    if !grammar.model().is_cascade() && args.format == rewritten::Format::Raw {
        let network = grammar.model().searchable()?;
        return records::print(session, |lookup| Rewrite::new(network.clone(), search, lookup));
    }
    if grammar.model().is_cascade() && args.search.outputs.is_some() {
        return Err(Error::grammar("--outputs does not apply to a cascade, whose list gives each step its mode"));
    }
    if search.lattice || search.lines {
        return Err(Error::grammar("only a graph, with --format raw, can rewrite on text automata"));
    }
    if !grammar.model().is_cascade() && search.is_on_automata(grammar.model().language()) {
        session.out.say("warning", &"this format searches tokens, and not the text automata that the image shapes");
    }
    let (steps, (head, foot)) = (grammar.model().steps(search)?, args.format.frame());
    session.out.write(head)?;
    let make = |lookup: &_| Cascade::new(&steps, args.format, lookup);
    match args.format {
        // These name each document themselves.
        rewritten::Format::Xml | rewritten::Format::Jsonl => session.print(make)?,
        _ => records::print(session, make)?,
    }
    session.out.write(foot)
}

pub fn parse(args: &ParseArgs, session: &mut Session) -> Result<(), Error> {
    let &ParseArgs { algorithm, format, lines, limit, best, max_rounds, max_items, trace, .. } = args;
    let parsing = Parsing { algorithm, lines, limit, best, max_rounds, max_items };
    let printer = parses::Printer { format, limit, trace, describe_error };
    let (grammar, mut failed, mut statistics) = (session.grammar, false, BTreeMap::new());
    session.run(
        |lookup| ParseSentences::new(grammar.model(), parsing, printer, lookup),
        |printed, out| {
            out.remark(&printed.trace);
            printed.errors.iter().for_each(|error| out.say("error", &describe_error(error)));
            failed |= !printed.errors.is_empty();
            printed.statistics.iter().for_each(|&(name, value)| *statistics.entry(name).or_insert(0) += value);
            out.write(&printed.text)
        },
    )?;
    session.failed |= failed;
    for (name, value) in statistics.into_iter().filter(|_| args.common.stats) {
        session.out.remark(&stats::count_line(name, value));
    }
    Ok(())
}

pub fn lattice(args: &LatticeArgs, session: &mut Session) -> Result<(), Error> {
    let mut writer = tfst::Writer::default();
    session.run(
        |lookup| PrintAutomata::new(args.format, args.lines, lookup),
        |printed, out| match printed {
            Printed::Text(text) => out.write(&text),
            Printed::Tfst(chunk) => out.with(|out| writer.add(chunk, out)),
        },
    )?;
    session.out.with(|out| writer.finish(out))
}

pub fn words(args: &WordsArgs, session: &mut Session) -> Result<(), Error> {
    let mut all = Listing::default();
    session.run(
        |_| Ok(ListWords::new(args.kind)),
        |listing, _| {
            all.absorb(listing);
            Ok(())
        },
    )?;
    let mut lines: Vec<&String> = all.lines().collect();
    if let Some(collation) = Collation::of(session.grammar.model().language()) {
        lines.sort_by_cached_key(|line| collation.key([line.as_str()]));
    }
    lines.into_iter().try_for_each(|line| session.out.write(&format!("{line}\n")))
}

/// The words stand where other verbs have their texts.
pub fn lookup(args: &Common, session: &mut Session) -> Result<(), Error> {
    session.inputs = args.texts.iter().map(|word| LookUp::input(&word.to_string_lossy())).collect();
    session.run(|_| Ok(LookUp), |looked_up, out| out.write(&entries::rows(&looked_up)))
}
