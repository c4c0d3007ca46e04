//! From a graph source to an optimized network.

pub(crate) mod constraint;
mod drawn;
mod generalize;
mod lints;
mod loops;
mod lower;
mod masks;
mod morphological;
mod order;
mod picture;
mod preprocessing;
mod regions;
pub(crate) mod resolve;
mod role;
mod rows;
mod source_graph;
mod template;
#[cfg(test)]
mod tests;

use std::path::Path;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::boxes::BoxesData;
use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::network::NetworkData;

use self::lower::Lowering;
pub(crate) use self::lower::PATTERN_FILE;
pub(crate) use self::picture::draw;
use self::regions::Exits;
pub(crate) use self::role::Role;
use self::template::Template;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::has_extension;
use crate::inventory::Inventory;
use crate::optimize::{Inlining, TooLarge, optimize};
use crate::read::boxes::Dialect;
use crate::read::table::Table;
use crate::sections::Sections;
use crate::settings::Settings;

/// What a grammar is compiled from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source<'a> {
    /// A `.grf` or `.fst2` file.
    File(&'a Path),
    /// A Unitex regular expression.
    Pattern(&'a str),
}

/// What a grammar is for, which decides the meaning of a few symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Any grammar that runs over tokens: searches, dictionary graphs, steps of a cascade.
    Locate,
    /// Sentence and replacement graphs, where `<^>` and `<PNC>` are meta-symbols.
    Preprocess,
}

/// How to compile a grammar.
#[derive(Clone)]
pub(crate) struct Options<'a> {
    pub alphabet: &'a Alphabet,
    pub purpose: Purpose,
    pub settings: &'a Settings,
    /// What masks are checked against.
    pub inventory: Option<Inventory<'a>>,
    /// Makes the main graph a parameterized one.
    pub table: Option<&'a Table>,
    /// Makes the main graph a generalization graph.
    pub generalizes: bool,
}

impl<'a> Options<'a> {
    pub fn new(alphabet: &'a Alphabet, purpose: Purpose, settings: &'a Settings) -> Self {
        Self { alphabet, purpose, settings, inventory: None, table: None, generalizes: false }
    }

    pub fn dialect(&self) -> Dialect<'a> {
        let preprocessing = self.purpose == Purpose::Preprocess;
        Dialect { alphabet: self.alphabet, preprocessing, minus_negation: self.settings.minus_negation }
    }
}

/// A compiled grammar, in the forms that were asked for.
pub(crate) struct Compiled {
    pub searched: NetworkData,
    /// `None` if the grammar is too large, comes from a table, or has no box.
    pub drawn: Option<BoxesData>,
    /// Keeps every call; `None` if `searched` does. It is deterministic over (input, output) pairs too, so paths that
    /// are written twice count as one analysis.
    pub parsed: Option<NetworkData>,
}

impl Compiled {
    /// Returns the sections of the searched form and of the parsed one. That of the boxes comes right after them.
    pub fn store(&self, sections: &mut Sections, alphabet: &Alphabet) -> (SectionId, SectionId) {
        let searched = sections.add_network(&self.searched, alphabet);
        let parsed = self.parsed.as_ref().map_or(searched, |parsed| sections.add_network(parsed, alphabet));
        if let Some(boxes) = &self.drawn {
            sections.add(SectionKind::Boxes, boxes.to_bytes(alphabet));
        }
        (searched, parsed)
    }
}

/// Compiles a grammar and all that it calls. `None` comes with at least one error in `diagnostics`, which also
/// records the files that were read.
pub(crate) fn compile(source: Source, options: &Options, diagnostics: &mut Diagnostics) -> Option<NetworkData> {
    compile_forms(source, options, Forms::Searched, diagnostics).map(|compiled| compiled.searched)
}

/// The forms of a grammar that are wanted. Each comes with those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Forms {
    Searched,
    Drawn,
    Parsed,
}

/// As [`compile`], with more forms.
pub(crate) fn compile_forms(
    source: Source,
    options: &Options,
    forms: Forms,
    diagnostics: &mut Diagnostics,
) -> Option<Compiled> {
    let errors = diagnostics.error_count();
    let folder = if let Source::File(path) = source { path.parent() } else { None };
    let template = match (source, options.table) {
        (Source::File(path), Some(table)) => Some(Template::read(path, table, options, diagnostics)?),
        _ => None,
    };
    let mut lowering = Lowering::new(options, folder.unwrap_or(Path::new("")), diagnostics);
    match source {
        _ if template.is_some() => lowering.reserve(),
        Source::File(path) => lowering.add_file(path.to_owned()),
        Source::Pattern(text) => lowering.add_pattern(text),
    };
    let rows = template.map(|template| template.lower(&mut lowering));
    let (mut source_graphs, mut tables) = lowering.finish();
    if let Some(rows) = rows {
        rows::merge(rows, &mut source_graphs, &mut tables);
    }
    if let Some(inventory) = &options.inventory {
        masks::check(inventory.clone(), &source_graphs, &tables, diagnostics);
    }
    if options.settings.lints {
        lints::unset_variables(&source_graphs, &tables, diagnostics);
    }
    if options.purpose == Purpose::Preprocess {
        preprocessing::complete(&mut source_graphs, &mut tables, options.alphabet, diagnostics);
    }
    let (mut network, mut origins) = regions::separate(&source_graphs, &mut tables, Exits::Apart, diagnostics);
    loops::check(&network, &origins, &source_graphs, diagnostics);
    if diagnostics.error_count() > errors {
        return None;
    }
    network.ranks = order::ranks(&network, &origins, options);
    // The boxes of a table would repeat for each row.
    let drawn = (forms >= Forms::Drawn && options.table.is_none())
        .then(|| drawn::boxes(&network, &origins, &source_graphs))
        .flatten();
    // Only the order of paths and weights tell merged morphological regions from others.
    // Messages have named the boxes as drawn.
    if !network.ranks.is_empty() && morphological::merge(&mut source_graphs) {
        (network, origins) =
            regions::separate(&source_graphs, &mut tables, Exits::Together, &mut Diagnostics::default());
        network.ranks = order::ranks(&network, &origins, options);
    }
    let is_compiled = matches!(source, Source::File(path) if has_extension(path, &["fst2"]));
    let inlining = match options.purpose {
        _ if network.ranks.is_empty() => Inlining::Small,
        // Unitex flattens a preprocessing graph when it compiles it, and the order of paths is that of the result.
        Purpose::Preprocess if !is_compiled => Inlining::All,
        _ => Inlining::None,
    };
    let states = |network: &NetworkData| network.graphs.iter().map(|graph| graph.finals.len() as u64).sum::<u64>();
    let unoptimized = states(&network);
    let may_lose_calls = inlining != Inlining::None && network.graphs.len() > 1;
    let parsed =
        (forms == Forms::Parsed && may_lose_calls).then(|| optimize(network.clone(), Inlining::None)).transpose();
    match parsed.and_then(|parsed| Ok((optimize(network, inlining)?, parsed))) {
        Ok((network, parsed)) => {
            let (before, after) = diagnostics.tally.states.unwrap_or_default();
            diagnostics.tally.states = Some((before + unoptimized, after + states(&network)));
            let main = &network.graphs[0];
            if !main.finals.contains(&true) {
                let warning = Diagnostic::warning("the grammar matches nothing: no path reaches its final box");
                diagnostics.push(warning.in_file(&source_graphs[0].file));
            }
            Some(Compiled { searched: network, drawn, parsed })
        }
        Err(TooLarge(graph)) => {
            let error = Diagnostic::error("the graph grows too large when its empty boxes are removed")
                .in_file(&source_graphs[origins[graph].source_graph as usize].file)
                .with_hint("narrow its intervals, or move its runs of optional boxes to subgraphs");
            diagnostics.push(error);
            None
        }
    }
}
