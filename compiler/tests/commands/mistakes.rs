//! What a new user gets wrong, and what `check` must not take for wrong.

use std::fs;

use crate::support::{Folder, assert_has, graph, one_box, repository};

#[test]
fn a_file_in_the_wrong_place_is_told_where_it_goes() {
    let folder =
        Folder::new(&[("in/dates.grf", &one_box("a")), ("d.dic", "a,.N\n"), ("g.csc", "\"in/dates.grf\" Merge")]);
    folder.run("build in/dates.grf -o g.gram", 0);
    for (arguments, said) in [
        ("build in -o x.gram", "a language folder goes after --lang"),
        ("build g.gram -o x.gram", "this is an image, not a grammar"),
        ("check g.gram", "this is an image, not a grammar"),
        ("build d.dic -o x.gram", "it goes after --dict"),
        ("build t.csv -o x.gram", "it goes after --table"),
        ("paths in", "this is a folder"),
        ("paths g.csc", "name one of its graphs"),
        ("inspect in/dates.grf", "`grammarc build` makes an image"),
        ("build in/daets.grf -o x.gram", "dates.grf"),
        ("build in/dates -o x.gram", "dates.grf"),
        ("build in/dates.grf -o out/x.gram", "there is no folder out"),
    ] {
        assert_has(&folder.run(arguments, 1).1, &[said]);
    }
}

#[test]
fn an_image_replaces_no_graph_and_no_text() {
    let folder = Folder::new(&[("g.grf", "mine"), ("a.txt", "mine")]);
    for name in ["g.grf", "a.txt"] {
        assert_has(&folder.run(&format!("build --pattern a -o {name}"), 1).1, &["a file that is no image"]);
        assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), "mine");
    }
    (0..2).for_each(|_| drop(folder.run("build --pattern a -o image.bin", 0)));
}

#[test]
fn a_forgotten_dictionary_or_table_gets_a_note() {
    let folder = Folder::new(&[("g.grf", &one_box("@A")), ("d.dic", "a,.N\n")]);
    assert_has(&folder.run("build --pattern <N> -o x.gram --strict", 0).1, &["note: there is no dictionary"]);
    assert_has(&folder.run("build g.grf -o x.gram", 0).1, &["note: the graph seems to have parameters"]);
    assert_eq!(folder.run("build --pattern <N> --dict d.dic -o x.gram", 0).1, "");
    assert_eq!(folder.run("build --pattern <MOT> -o x.gram", 0).1, "");
}

#[test]
fn a_code_that_is_like_no_other_gets_no_hint() {
    let (_, said) = Folder::new(&[("d.dic", "a,.N\n")]).run("build --pattern <Toponym> --dict d.dic -o x.gram", 0);
    assert!(said.contains("`Toponym`") && !said.contains("nearest"), "{said}");
}

#[test]
fn a_parameterized_graph_is_checked_with_the_tables_of_its_project() {
    let folder = Folder::copy_of(&repository().join("corpora/tables"));
    assert_has(&folder.run("check . --strict", 0).1, &["note: the graph has parameters and no table"]);
    let manifest = "[grammar.a]\nsource = 'g.grf'\ntable = 'a.csv'\n[grammar.b]\nsource = 'g.grf'\ntable = 'b.csv'\n";
    let files = [("p/grammar.toml", manifest), ("p/a.csv", "word,x\ngo,+\n"), ("p/b.csv", "ward,x\ngo,+\n")];
    let folder = Folder::new(&files);
    folder.write("p/g.grf", &one_box("@{word}"));
    for arguments in ["check .", "check p/g.grf"] {
        assert_has(&folder.run(arguments, 1).1, &["b.csv has no column named `word`", "errors: 1, warnings: 0"]);
    }
    folder.run("check p/g.grf --table p/a.csv --strict", 0);
}

#[test]
fn each_file_of_a_language_folder_is_checked_as_what_it_is() {
    let folder = Folder::new(&[
        ("L/Alphabet.txt", "Aa\n"),
        ("L/system_dic.def", "d.dic\n"),
        ("L/Dela/d.dic", "a,.N\n"),
        ("L/Dela/lemmas.dic", "horse,N1+Anl\nangle(angle.N1:s) of view,NC_NXXXX\n"),
        ("L/Graphs/Preprocessing/Replace/Other.grf", &one_box("<PNC>+<^>")),
        ("L/Graphs/again.grf", &graph(&[("$G/{", &[3]), ("<E>/,.name", &[4]), ("<E>/}", &[1])])),
    ]);
    assert_has(&folder.run("check L --strict", 0).1, &["still to be inflected", "errors: 0, warnings: 0"]);
    assert_has(&folder.run("check L/Dela/lemmas.dic", 1).1, &["a DELAS must be inflected first"]);
}

#[test]
fn one_slip_gets_one_warning() {
    let folder = Folder::new(&[
        ("Cassys/list.csc", "\"step.grf\" Merge\n"),
        ("Graphs/step.grf", &one_box(":slip")),
        ("Graphs/other.grf", &one_box(":slip")),
        ("Graphs/slip.grf", &one_box("a/$open")),
    ]);
    assert_has(&folder.run("check .", 0).1, &["has no closing `$`", "warnings: 1"]);
}

#[test]
fn a_slip_in_the_manifest_is_named() {
    for (manifest, said) in [
        ("[grammar.a]\nsorce = 'a.grf'", "the nearest is `source`"),
        ("[grammar]\nsource = 'a.grf'", "needs a name"),
        ("[language]\nstrict = 'yes'", "`strict` must be true or false"),
        ("[grammar.a]\npattern = 'a'\nmatch = [{text = 'a', ouptut = 'b'}]", "\"a\": an example is"),
    ] {
        assert_has(&Folder::new(&[("grammar.toml", manifest)]).run("build", 1).1, &[said]);
    }
}

#[test]
fn a_misspelt_call_is_told_of_the_graph_that_exists() {
    let folder = Folder::new(&[("g.grf", &one_box("a+:mnoth+:other")), ("month.grf", &one_box("May"))]);
    let (_, said) = folder.run("build g.grf -o x.gram", 0);
    assert_has(&said, &["there is no mnoth.grf", "hint: there is a file month.grf", "there is no other.grf"]);
    assert_eq!(said.matches("hint").count(), 1);
}
