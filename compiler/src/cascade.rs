//! Compiles a CasSys cascade: one network for each graph of its list.

use std::path::{Path, PathBuf};

use grammarc_formats::container::SectionId;
use grammarc_formats::image::{Program, Step};
use grammarc_formats::label::Test;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{has_extension, stem};
use crate::graph::resolve::Resolver;
use crate::graph::{self, Forms, Options, Source};
use crate::read::csc::{self, Listed};
use crate::read::text::read_text;
use crate::sections::Sections;

/// Masks are not checked against the dictionaries: most of them name codes that earlier steps write.
pub(crate) fn compile(
    list: &Path,
    options: &Options,
    sections: &mut Sections,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let text = read_text(list, options.settings.encoding, diagnostics)?;
    let lines = csc::parse(&text, list, diagnostics);
    let folder = list.parent().unwrap_or(Path::new(""));
    // In a language folder, `Cassys` stands beside `Graphs`.
    let roots: Vec<PathBuf> =
        options.settings.repository.iter().cloned().chain([folder.to_owned(), folder.join("../Graphs")]).collect();
    let mut resolver = Resolver::new(options.settings, folder);
    let mut networks: FxHashMap<(PathBuf, bool), Option<SectionId>> = FxHashMap::default();
    let mut steps = Vec::new();
    for line in lines.iter().filter(|line| line.enabled) {
        let blame = |diagnostic: Diagnostic| diagnostic.in_file(list).at_line(line.number).with_text(line.path);
        let call = line.path.replace('/', "\\");
        let mut find = |call: &str| roots.iter().find_map(|root| resolver.resolve(call, root).ok());
        let Some(path) = find(&call).or_else(|| ends_of_outside_path(&call).find_map(&mut find)) else {
            let error = Diagnostic::error("the graph of this step is found neither as a .grf nor as a .fst2");
            diagnostics.push(blame(error.with_hint("name the folder that the paths start from with --repository")));
            continue;
        };
        let network = *networks.entry((path.clone(), line.generalizes)).or_insert_with(|| {
            let options = Options { generalizes: line.generalizes, ..options.clone() };
            if line.generalizes && has_extension(&path, &["fst2"]) {
                diagnostics
                    .push(blame(Diagnostic::error("a generalization graph needs its .grf; a .fst2 has no `$G`")));
                return None;
            }
            let compiled = graph::compile_forms(Source::File(&path), &options, Forms::Drawn, diagnostics)?;
            if line.generalizes && !compiled.searched.labels.iter().any(|label| matches!(label.test, Test::Tagged(_))) {
                let message = "the step is skipped: it is marked `@`, and its graph has no `$G` box";
                diagnostics.push(blame(Diagnostic::warning(message)));
                return None;
            }
            Some(compiled.store(sections, options.alphabet).0)
        });
        steps.extend(network.map(|network| step(line, &path, network)));
    }
    if !diagnostics.has_errors() && lines.iter().all(|line| !line.enabled) {
        diagnostics.push(Diagnostic::warning("the cascade has no enabled step, so it changes nothing").in_file(list));
    }
    Some(Program::Cascade { steps })
}

/// Unitex's editor saves a graph that lies outside `Graphs` as `..\..\a\b`, which holds only on its own machine.
/// These are the ends of such a path, from the longest; another path has none.
fn ends_of_outside_path(path: &str) -> impl Iterator<Item = &str> {
    let path = if path.starts_with("..\\") { path } else { "" };
    let ends = path.match_indices('\\').map(move |(at, _)| &path[at + 1..]);
    ends.filter(|end| !end.starts_with("..\\"))
}

fn step(line: &Listed, path: &Path, network: SectionId) -> Step {
    Step { name: stem(path), line: line.number as u32, network, replace: line.replace, repeat: line.repeat }
}
