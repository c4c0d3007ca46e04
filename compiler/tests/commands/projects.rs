//! `grammar.toml`

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, PROGRAM, assert_has, one_box, repository};

const MANIFEST: &str = "[language]\ndict = ['d.dic']\n[grammar.a]\nsource = 'a.grf'\n[grammar.b]\npattern = '<N>'\n";

/// The names of the images that a build writes.
fn rebuilt(folder: &Folder) -> Vec<String> {
    let (_, said) = folder.run("build", 0);
    let images = said.lines().filter_map(|line| Path::new(line.strip_prefix("built ")?).file_stem()?.to_str());
    images.map(String::from).collect()
}

/// A run of the whole workspace's tests has built it already.
fn build_runner() {
    if !Path::new(PROGRAM).with_file_name(format!("grammar-run{}", std::env::consts::EXE_SUFFIX)).exists() {
        assert!(Command::new(env!("CARGO")).args(["build", "-p", "grammar-run"]).status().unwrap().success());
    }
}

#[test]
fn only_what_changed_is_built_again() {
    let (main, sub) = (one_box(":sub"), one_box("x"));
    let folder = Folder::new(&[("grammar.toml", MANIFEST), ("d.dic", "a,.N\n"), ("a.grf", &main), ("sub.grf", &sub)]);
    assert_eq!(rebuilt(&folder), ["language", "a", "b"]);
    folder.write("sub.grf", &sub);
    assert!(rebuilt(&folder).is_empty());
    folder.write("sub.grf", &one_box("y"));
    assert_eq!(rebuilt(&folder), ["a"]);
    folder.write("grammar.toml", &MANIFEST.replace("<N>", "b"));
    assert_eq!(rebuilt(&folder), ["b"]);
    folder.write("build/a.gram", "damaged");
    assert_eq!(rebuilt(&folder), ["a"]);
    folder.write("d.dic", "b,.N\n");
    assert_eq!(rebuilt(&folder), ["language", "a", "b"]);
}

#[test]
fn a_file_that_appears_is_noticed() {
    let manifest = "[language]\nlang = 'L'\n[grammar.a]\nsource = 'a.grf'\n";
    let folder = Folder::new(&[("grammar.toml", manifest), ("L/Alphabet.txt", "Aa\n"), ("a.grf", &one_box("a+:sub"))]);
    rebuilt(&folder);
    folder.write("sub.grf", &one_box("aa"));
    assert_eq!(rebuilt(&folder), ["a"]);
    folder.write("L/Norm.txt", "b\ta\n");
    assert_eq!(rebuilt(&folder), ["language", "a"]);
}

#[test]
fn a_faulty_manifest_says_where_and_why() {
    assert_has(&Folder::new(&[]).run("build", 1).1, &["grammar.toml"]);
    for (manifest, said) in [
        ("[language]\ndict = \n", "grammar.toml:2"),
        ("[language]\ndicts = []", "the nearest is `dict`"),
        ("[grammar.a]\nmatch = []", "[grammar.a]: `source` or `pattern` is missing"),
        ("[grammar.'../a']\npattern = 'a'", "a name has only"),
        ("[grammar.a]\npattern = 'a'\nnegation = 'no'", "invalid value 'no'"),
    ] {
        assert_has(&Folder::new(&[("grammar.toml", manifest)]).run("build", 1).1, &[said]);
    }
}

#[test]
fn each_failed_example_is_reported() {
    build_runner();
    let manifest = "[grammar.g]\nsource = 'g.grf'\nno-match = ['b', 'b a']\n\
        match = ['a', 'a b', 'c', {text = 'a', output = 'Xa'}, {text = 'a', output = 'Y'}]";
    let folder = Folder::new(&[("grammar.toml", manifest), ("g.grf", &one_box("a/X"))]);
    let (out, _) = folder.run("test", 1);
    assert_has(&out, &["\"a b\" must match, but only \"a\"", "\"c\" must match, and", "\"b a\" must not match"]);
    assert_has(&out, &["must give \"Y\", but gives \"Xa\"", "3 passed, 4 failed"]);
    assert_has(&folder.run("test other", 1).1, &["no grammar `other`"]);
}

#[test]
fn the_example_project_passes_its_checks() {
    build_runner();
    let folder = Folder::copy_of(&repository().join("corpora"));
    assert_eq!(folder.run("test", 0).0, "27 passed, 0 failed\n");
    folder.run("check grammars --lang English --strict", 0);
    assert!(!folder.run("check . --strict", 0).1.contains("not checked"));
}

#[test]
fn rules_are_tested_by_parsing() {
    build_runner();
    let manifest = "[grammar.g]\nsource = 'g.cfg'\nno-match = ['b', 'a a']\n\
        match = [\"a\\na\", 'a b', ' ', {text = 'a a a', analyses = 2}, {text = 'a a a a', analyses = 2}]";
    let folder = Folder::new(&[("grammar.toml", manifest), ("g.cfg", "S -> S S | \"a\"\n")]);
    let (out, _) = folder.run("test", 1);
    assert_has(&out, &["\"a b\" must parse, but unknown word \"b\"", "\"a a\" must not parse", "no word to parse"]);
    assert_has(&out, &["\"a a a a\" has the wrong number of analyses: 5, not 2", "3 passed, 4 failed"]);
    folder.write("grammar.toml", &manifest.replace("analyses = 2", "output = 'x'"));
    assert_has(&folder.run("test", 1).1, &["rules write no `output`"]);
}

#[test]
fn a_cascade_is_tested_by_rewriting() {
    build_runner();
    let manifest = "[grammar.g]\nsource = 'g.csc'\nno-match = [\"z\\n z\", 'b']\n\
        match = ['z a', 'z', {text = 'a z', output = 'c z'}, {text = 'a', output = 'b'}]";
    let list = "\"one.grf\" Replace\n\"two.grf\" Replace\n";
    let (one, two) = (one_box("a/b"), one_box("b/c"));
    let folder = Folder::new(&[("grammar.toml", manifest), ("g.csc", list), ("one.grf", &one), ("two.grf", &two)]);
    let (out, _) = folder.run("test", 1);
    assert_has(&out, &["\"z\" must be rewritten", "must give 'b', but gives 'c'", "\"b\" must stay as it is"]);
    assert_has(&out, &["3 passed, 3 failed"]);
    folder.write("grammar.toml", &manifest.replace("output = 'b'", "analyses = 1"));
    assert_has(&folder.run("test", 1).1, &["only rules have `analyses`"]);
}

#[test]
fn a_manifest_may_be_saved_in_any_encoding() {
    let manifest = "\u{feff}[grammar.a]\rpattern = 'caf\u{e9}'\r";
    let folder = Folder::new(&[]);
    let latin = manifest.chars().skip(1).map(|c| c as u8).collect();
    for bytes in [manifest.into(), manifest.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(), latin] {
        std::fs::write(folder.path("grammar.toml"), bytes).unwrap();
        folder.run("build", 0);
        assert_eq!(folder.run("paths build/a.gram", 0).0, "caf\u{e9}\n");
    }
}
