//! Compiles a CasSys cascade: one network for each graph of its list.

use std::path::{Path, PathBuf};

use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::image::{Program, Step};
use grammarc_formats::label::Test;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::resolve::Resolver;
use crate::graph::{self, Forms, Options, Source};
use crate::language::Sections;
use crate::read::csc::{self, Line};
use crate::read::text::read_text;

pub(crate) fn is_list(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csc"))
}

/// Masks are not checked against the dictionaries: most of them name codes that earlier steps write.
pub(crate) fn compile(
    list: &Path,
    options: &Options,
    sections: &mut Sections,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let text = read_text(list, options.encoding, diagnostics)?;
    let lines = csc::parse(&text, list, diagnostics);
    let folder = list.parent().unwrap_or(Path::new(""));
    // In a language folder, `Cassys` stands beside `Graphs`.
    let roots: Vec<PathBuf> =
        options.repository.iter().cloned().chain([folder.to_owned(), folder.join("../Graphs")]).collect();
    let mut resolver = Resolver::new(options, folder);
    let mut networks: FxHashMap<(PathBuf, bool), Option<SectionId>> = FxHashMap::default();
    let mut steps = Vec::new();
    for line in lines.iter().filter(|line| line.enabled) {
        let blame = |diagnostic: Diagnostic| diagnostic.in_file(list).at_line(line.number).with_text(line.path);
        let call = line.path.replace('/', "\\");
        let Some(path) = roots.iter().find_map(|root| resolver.resolve(&call, root).ok()) else {
            let error = Diagnostic::error("the graph of this step is found neither as a .grf nor as a .fst2");
            diagnostics.push(blame(error.with_hint("name the folder that the paths start from with --repository")));
            continue;
        };
        let network = *networks.entry((path.clone(), line.generalizes)).or_insert_with(|| {
            let options = Options { generalizes: line.generalizes, inventory: None, ..options.clone() };
            if line.generalizes && graph::is_fst2(&path) {
                diagnostics
                    .push(blame(Diagnostic::error("a generalization graph needs its .grf; a .fst2 has no `$G`")));
                return None;
            }
            let (network, _, boxes) = graph::compile_forms(Source::File(&path), &options, Forms::Drawn, diagnostics)?;
            if line.generalizes && !network.labels.iter().any(|label| matches!(label.test, Test::Tagged(_))) {
                let message = "the step is skipped: it is marked `@`, and its graph has no `$G` box";
                diagnostics.push(blame(Diagnostic::warning(message)));
                return None;
            }
            let id = sections.add(SectionKind::Network, network.to_bytes(options.alphabet));
            if let Some(boxes) = boxes {
                sections.add(SectionKind::Boxes, boxes.to_bytes(options.alphabet));
            }
            Some(id)
        });
        steps.extend(network.map(|network| step(line, &path, network)));
    }
    if !diagnostics.has_errors() && lines.iter().all(|line| !line.enabled) {
        diagnostics.push(Diagnostic::warning("the cascade has no enabled step, so it changes nothing").in_file(list));
    }
    Some(Program::Cascade { steps })
}

fn step(line: &Line, path: &Path, network: SectionId) -> Step {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    Step { name, line: line.number as u32, network, replace: line.replace, repeat: line.repeat }
}
