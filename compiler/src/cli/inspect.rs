//! `grammarc inspect`

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use grammarc_formats::container::{Container, FileKind, SectionId, SectionKind};
use grammarc_formats::image::{Image, Program, SourceFile};
use grammarc_formats::{Error, index};
use serde_json::{Value, json};

use super::{Failure, Outcome, has_signature, mistakes, print};

#[derive(Args)]
pub struct Arguments {
    /// An image or an index
    file: PathBuf,
    /// How to print it
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        mistakes::expect_compiled(&self.file)?;
        let describe = if has_signature(&self.file, FileKind::Index) { of_index } else { of_image };
        let facts = describe(&self.file).map_err(Failure::in_file(&self.file))?;
        print(match self.format {
            Format::Text => text(&facts),
            Format::Json => format!("{facts:#}\n"),
        })
    }
}

/// A string, since many readers of JSON would round the number.
fn hex(fingerprint: u64) -> String {
    format!("{fingerprint:016x}")
}

fn envelope(kind: &str, container: &Container, language: &str, fingerprint: u64) -> Value {
    let sections = container.table().iter().map(|entry| {
        let kind = SectionKind::ALL.into_iter().find(|&kind| kind as u64 == entry.kind);
        let kind = kind.map_or("unknown".into(), |kind| format!("{kind:?}").to_lowercase());
        json!({"kind": kind, "bytes": entry.len, "checksum": hex(entry.checksum)})
    });
    json!({
        "kind": kind,
        "version": container.version(),
        "bytes": container.bytes().len(),
        "language": {"name": language, "fingerprint": hex(fingerprint)},
        "sections": sections.collect::<Value>(),
    })
}

fn of_index(path: &Path) -> Result<Value, Error> {
    let container = Container::open(path, FileKind::Index)?;
    let metadata: index::Metadata = container.metadata()?;
    Ok(envelope("index", &container, &metadata.language, metadata.fingerprint))
}

fn of_image(path: &Path) -> Result<Value, Error> {
    let image = Image::open(path)?;
    let (language, provenance) = (&image.metadata().language, &image.metadata().provenance);
    let mut facts = envelope("image", image.container(), &language.name, language.fingerprint);
    facts["program"] = json!(match image.metadata().program {
        Program::None => "language",
        Program::Graph { .. } => "graph",
        Program::Cascade { .. } => "cascade",
        Program::Rules { .. } => "rules",
        Program::Ranges { .. } => "range concatenation grammar",
    });
    let source =
        |part, file: &SourceFile| json!({"part": part, "name": file.name, "fingerprint": hex(file.fingerprint)});
    let of_language = provenance.language.iter().map(|file| source("language", file));
    facts["sources"] = provenance.grammar.iter().map(|file| source("grammar", file)).chain(of_language).collect();
    if let Some([before, after]) = provenance.states.map(|counts| counts.map(u64::from_le_bytes)) {
        facts["states"] = json!({"before": before, "after": after});
    }
    for (id, entry) in image.container().table().iter().enumerate() {
        if entry.kind == SectionKind::Network as u64 {
            let (network, section) = (image.network(SectionId(id as u32))?, &mut facts["sections"][id]);
            section["name"] = network.graph_name(0).into();
            section["graphs"] = network.graphs().len().into();
            section["states"] = network.state_count().into();
            section["transitions"] = network.all_arcs().len().into();
        }
    }
    Ok(facts)
}

fn text(facts: &Value) -> String {
    let at = |value: &Value, key: &str| match &value[key] {
        Value::String(text) => text.replace(char::is_control, " "),
        other => other.to_string(),
    };
    let rows = |key: &str| facts[key].as_array().into_iter().flatten();
    let mut out = format!("{:<10}version {}, {} bytes\n", at(facts, "kind"), facts["version"], facts["bytes"]);
    if facts.get("program").is_some() {
        out += &format!("holds     {}\n", at(facts, "program"));
    }
    out += &format!("language  {}  {}\n", at(&facts["language"], "fingerprint"), at(&facts["language"], "name"));
    if let Some(states) = facts.get("states") {
        out += &format!("states    {} before minimization, {} after\n", states["before"], states["after"]);
    }
    for source in rows("sources") {
        out += &format!("source    {}  {:<8}  {}\n", at(source, "fingerprint"), at(source, "part"), at(source, "name"));
    }
    for section in rows("sections") {
        let [checksum, kind, bytes, name] = ["checksum", "kind", "bytes", "name"].map(|key| at(section, key));
        out += &format!("section   {checksum}  {kind:<8}  {bytes:>9} bytes");
        if section.get("name").is_some() {
            let [graphs, states, arcs] = ["graphs", "states", "transitions"].map(|key| at(section, key));
            out += &format!("  {name}: graphs {graphs}, states {states}, transitions {arcs}");
        }
        out.push('\n');
    }
    out
}
