//! `draw --format dot`, `check`, `inspect`, `paths`, `completions` and `man`

use std::fs;
use std::io::Cursor;

use grammarc_formats::container::{FileKind, Writer};
use serde_json::{Value, json};

use crate::support::{Folder, assert_has, graph, one_box};

#[test]
fn dot_shows_the_automaton_with_its_text_escaped() {
    let folder = Folder::new(&[("g.grf", &one_box(r#"\"a\"/&"#))]);
    let (dot, _) = folder.run("draw g.grf --format dot", 0);
    assert_has(&dot, &[r#"0 -> 1 [label="\"a\"/&amp;"]"#, "1 [shape=doublecircle]"]);
    folder.run("build g.grf -o g.gram", 0);
    assert_eq!(folder.run("draw g.gram --format dot", 0).0, dot);
}

#[test]
fn flags_for_compiling_get_a_warning_where_nothing_is_compiled() {
    let folder = Folder::new(&[("g.grf", &one_box("a"))]);
    folder.run("build g.grf -o g.gram", 0);
    for command in ["draw g.grf", "draw g.gram --format dot", "paths g.gram"] {
        let (out, said) = folder.run(&format!("{command} --char-by-char"), 0);
        assert_has(&said, &["warning: --char-by-char has no effect: "]);
        assert_eq!(folder.run(command, 0), (out, String::new()));
    }
    assert_eq!(folder.run("paths g.grf --char-by-char", 0).1, "");
    assert_eq!(folder.run("draw g.grf --encoding utf-8", 0).1, "");
}

#[test]
fn check_reports_every_fault_of_a_folder_in_one_run() {
    let slips = graph(&[("<N+Hun>/$x$", &[1, 3]), ("stray", &[]), ("a comment", &[])]);
    let (open, words) = (one_box("<N"), "man,.N+Hum\n");
    let folder = Folder::new(&[("g/a.grf", &slips), ("g/b.grf", &open), ("g/in/c.grf", "no"), ("d.dic", words)]);
    let (_, said) = folder.run("check g --dict d.dic", 1);
    assert_has(&said, &["a.grf, box 3", "`x` is never set", "nearest code is `Hum`", "b.grf, box 2", "c.grf"]);
    assert_has(&said, &["files: 3, errors: 2, warnings: 3"]);
    folder.run("check g/a.grf", 0);
    folder.run("check g/a.grf --strict", 1);
    assert_has(&folder.run("check absent.grf", 1).1, &["absent.grf"]);
}

#[test]
fn a_subgraph_may_read_the_variables_of_its_caller() {
    let main = graph(&[("$x(", &[3]), ("a", &[4]), ("$x)", &[5]), (":a", &[1])]);
    let folder = Folder::new(&[("main.grf", &main), ("a.grf", &one_box("b/$x$"))]);
    folder.run("check . --strict", 0);
    folder.run("check a.grf --strict", 1);
}

#[test]
fn inspect_names_sources_without_their_folders() {
    let words = "a,.N\n";
    let folder = Folder::new(&[("in/g.grf", &one_box("a c+b c")), ("d.dic", words)]);
    folder.run("build --dict d.dic -o l.gram", 0);
    folder.run(&format!("build {} --lang l.gram -o g.gram", folder.path("in/g.grf").display()), 0);
    let facts: Value = serde_json::from_str(&folder.run("inspect g.gram --format json", 0).0).unwrap();
    let fingerprint = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(words.as_bytes()));
    assert_eq!(facts["sources"][0]["name"], "g.grf");
    assert_eq!(facts["sources"][1], json!({"part": "language", "name": "d.dic", "fingerprint": fingerprint}));
    assert_eq!(facts["states"], json!({"before": 5, "after": 3}));
    assert_has(&folder.run("inspect g.gram", 0).0, &["5 before minimization, 3 after", "lexicon", "transitions 3"]);
    assert_has(&folder.run("inspect d.dic", 1).1, &["d.dic"]);
}

#[test]
fn inspect_reads_an_index() {
    let metadata = grammarc_formats::index::Metadata { language: "Welsh".into(), fingerprint: 0xab };
    let bytes = Writer::new(Cursor::new(Vec::new()), FileKind::Index).unwrap().finish(&metadata).unwrap();
    let folder = Folder::new(&[]);
    fs::write(folder.path("i.gtx"), bytes.into_inner()).unwrap();
    assert_has(&folder.run("inspect i.gtx", 0).0, &["index", "00000000000000ab  Welsh"]);
}

#[test]
fn paths_follow_calls_and_mark_loops_and_recursion() {
    let main = graph(&[(":sub", &[3]), ("<N~Hum:p>/x", &[3, 1])]);
    let nested = graph(&[("a", &[3, 1]), (":nested", &[1])]);
    let folder = Folder::new(&[("g.grf", &main), ("sub.grf", &one_box("the")), ("nested.grf", &nested)]);
    assert_eq!(folder.run("paths g.grf", 0).0, "the <N~Hum:p>/x\nthe <N~Hum:p>/x (<N~Hum:p>/x)* ...\n");
    let (first, note) = folder.run("paths g.grf --keep-calls --limit 1", 0);
    assert_eq!(first, ":sub <N~Hum:p>/x\n");
    assert_has(&note, &["--limit"]);
    assert_eq!(folder.run("paths nested.grf", 0).0, "a\na :nested\n");
}

#[test]
fn paths_show_comparisons_as_they_are_written() {
    for test in ["$x.EQUAL=y$", "$x.UNEQUALcC=#b$", "$x.SUBSTR.y$", "$x.NOT_SUBSTR.#b$"] {
        let folder = Folder::new(&[("g.grf", &one_box(&format!("a/{test}")))]);
        assert_eq!(folder.run("paths g.grf", 0).0, format!("a/{test}\n"));
    }
}

#[test]
fn every_verb_has_completions_and_a_page() {
    let folder = Folder::new(&[]);
    let (script, _) = folder.run("completions bash", 0);
    folder.run("man pages", 0);
    for verb in ["build", "check", "draw", "paths", "inspect", "test", "completions", "man"] {
        assert_has(&script, &[verb]);
        assert_has(&fs::read_to_string(folder.path(&format!("pages/grammarc-{verb}.1"))).unwrap(), &[".TH"]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new(&[("g.grf", &one_box("a"))]);
    for arguments in ["completions zsh", "paths g.grf", "draw g.grf"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
