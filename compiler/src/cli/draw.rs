//! `grammarc draw`

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use grammarc_formats::container::FileKind;
use grammarc_formats::file::replace_file;
use grammarc_formats::image::Program;
use grammarc_formats::network::{Network, StateId};

use super::build::Flags;
use super::unused::NothingCompiled;
use super::{Failure, Outcome, has_signature, notation, print, report};
use crate::{Diagnostic, Diagnostics};

#[derive(Args)]
pub struct Arguments {
    /// A .grf file; for dot, any grammar or its image
    source: PathBuf,
    /// What to draw
    #[arg(long, default_value = "svg")]
    format: Format,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The graph, as the editor of Unitex lays it out
    Svg,
    /// The compiled automaton, for Graphviz
    Dot,
}

impl Arguments {
    pub fn nothing_compiled(&self) -> Option<NothingCompiled> {
        match self.format {
            Format::Svg => Some(NothingCompiled::DrawsBoxes),
            Format::Dot => has_signature(&self.source, FileKind::Image).then_some(NothingCompiled::SourceIsImage),
        }
    }

    pub fn run(self) -> Outcome {
        let picture = match self.format {
            Format::Svg => {
                let mut diagnostics = Diagnostics::default();
                let picture = crate::graph::draw(&self.source, self.flags.encoding, &mut diagnostics);
                report(diagnostics);
                picture.ok_or(Failure::Reported)?
            }
            Format::Dot => {
                let image = self.flags.image(&self.source)?;
                let (Program::Graph { network, .. } | Program::Rules { network, .. }) = image.metadata().program else {
                    return Err(Diagnostic::error("it holds no graph and no rules").in_file(self.source).into());
                };
                image.network(network).and_then(|network| dot(&network)).map_err(Failure::in_file(&self.source))?
            }
        };
        let Some(path) = &self.output else { return print(picture) };
        if path.exists() && (!path.is_file() || path.canonicalize().ok() == self.source.canonicalize().ok()) {
            return Err(Diagnostic::error("the output is the source, or is not a regular file").in_file(path).into());
        }
        replace_file(path, |out| out.write_all(picture.as_bytes())).map_err(Failure::in_file(path))
    }
}

/// One cluster for each graph. The arcs between two states share an edge.
fn dot(network: &Network) -> Result<String, grammarc_formats::Error> {
    let mut out = String::from("digraph {\n  rankdir=LR\n  node [shape=circle]\n");
    let ends = network.graphs().iter().skip(1).map(|graph| graph.start).chain([network.state_count() as StateId]);
    for ((id, graph), end) in (0..).zip(network.graphs()).zip(ends) {
        out += &format!("  subgraph cluster_{id} {{\n    label=\"{}\"\n", escape(network.graph_name(id)));
        out += &format!("    start_{id} [shape=point]\n    start_{id} -> {}\n", graph.start);
        for state in graph.start..end {
            if network.is_final(state) {
                out += &format!("    {state} [shape=doublecircle]\n");
            }
            let mut edges: BTreeMap<StateId, Vec<String>> = BTreeMap::new();
            for arc in network.arcs(state) {
                edges.entry(arc.target).or_default().push(escape(&notation::arc(network, arc)?));
            }
            out.extend(
                edges.iter().map(|(to, arcs)| format!("    {state} -> {to} [label=\"{}\"]\n", arcs.join("\\n"))),
            );
        }
        out += "  }\n";
    }
    Ok(out + "}\n")
}

/// Graphviz reads entities in labels, as well as backslashes.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
