//! Every kind of file gives the same result however it was saved.

use grammarc::Builder;

use crate::support::{Project, graph, utf16};

/// The ways to save `text`, each with its name.
fn saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("trailing spaces and blank lines", (text.replace('\n', " \n") + "\n\n").into()),
        ("decomposed", text.replace('é', "e\u{301}").replace('à', "a\u{300}").into()),
    ]
}

const TEXT: &str = "le café est fermé à la récréation\nété\n";

#[test]
fn a_text() {
    let project = Project::new();
    project.build(Builder::new().pattern("café+à+été"));
    for (name, bytes) in saved(TEXT) {
        let run = project.run("locate g.gram --format ind", bytes);
        assert_eq!(run.out, "#I\n2.0.0 2.3.0\n8.0.0 8.0.0\n14.0.0 14.2.0\n", "{name}");
        assert_eq!(run.err.contains("read as windows-1252"), name == "Windows-1252", "{name}: {}", run.err);
    }
}

#[test]
fn a_graph_a_dictionary_and_a_table() {
    let project = Project::new();
    let boxes = graph("@A | <Lieu> || fermé à la récréation");
    let dictionary = "café,.N+Lieu\nrécréation,.N\nfermé,fermer.V\nà,.PREP\n";
    let table = "déterminant\tdéjà employé à l'été\nle\t+\n";
    for (((name, boxes), (_, dictionary)), (_, table)) in
        saved(&boxes).into_iter().zip(saved(dictionary)).zip(saved(table))
    {
        let builder = Builder::new().grammar(project.file("g.grf", boxes)).table(project.file("t.tsv", table));
        project.build_with_warnings(builder.dictionary(project.file("d.dic", dictionary)));
        assert_eq!(project.locate("", TEXT), ["le café", "fermé à la récréation"], "{name}");
    }
}

#[test]
fn rule_files() {
    let project = Project::new();
    let rules = [
        ("g.cfg", "S -> \"le\" \"café\" \"est\" A\nA -> \"fermé\" \"à\" \"la\" \"récréation\"\n"),
        ("g.sdic", "le café est A,S\nfermé à la récréation,A\n"),
        ("g.rcg", "S(\"le\" \"café\" \"est\" X) -> A(X)\nA(\"fermé\" \"à\" \"la\" \"récréation\") ->\n"),
        ("g.tag", "initial (S \"le\" \"café\" \"est\" (A \"fermé\" \"à\" \"la\" \"récréation\"))\n"),
    ];
    for (file, content) in rules {
        for (name, bytes) in saved(content) {
            project.build_with_warnings(Builder::new().grammar(project.file(file, bytes)));
            assert_eq!(project.run("parse g.gram --lines --format count", TEXT).out, "1\n0\n", "{file}, {name}");
        }
    }
}

#[test]
fn offsets_count_the_decomposed_characters_and_those_beyond_the_basic_plane() {
    let project = Project::new();
    project.build(Builder::new().norm(project.file("Norm.txt", "é\te\n")).pattern("ete+𝒜b"));
    let spans: Vec<_> = project
        .records("", "𝒜b e\u{301}te\u{301}!")
        .iter()
        .map(|record| ["start", "end", "byte_start", "byte_end"].map(|key| record[key].as_u64().unwrap()))
        .collect();
    assert_eq!(spans, [[0, 2, 0, 5], [3, 8, 6, 13]]);
}
