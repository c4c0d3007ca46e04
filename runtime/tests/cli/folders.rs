//! The parts of a language folder that bear on automata and on sorting, and those that cannot be used.

use grammarc::Builder;

use crate::support::Project;

/// A project with the folder `Toy`.
fn toy() -> Project {
    let project = Project::new();
    let pairs: String = ('a'..='z').chain(['ø', 'å']).map(|c| format!("{}{c}\n", c.to_uppercase())).collect();
    project.file("Toy/Alphabet.txt", &pairs);
    project.file("Toy/Alphabet_sort.txt", &pairs);
    project.file("Toy/Dela/words.dic", "le,.DET\nchat,.N\n");
    project.file("Toy/system_dic.def", "words.bin\n");
    project.graph("Toy/Graphs/Normalization/Norm.grf", "du/{de,.PREP} {le,.DET}");
    project
}

fn in_toy(project: &Project) -> Builder {
    Builder::new().language(project.path("Toy"))
}

#[test]
fn its_normalization_graph_applies_to_automata_only() {
    let project = toy();
    project.build(in_toy(&project));
    for language in ["g.gram", "Toy"] {
        project.build(Builder::new().language(project.path(language)).pattern("<DET>"));
        assert_eq!(project.locate("", "le chat du chat"), ["le"]);
        assert_eq!(project.locate("--lattice", "le chat du chat"), ["le", "du"]);
    }
}

#[test]
fn a_named_normalization_graph_replaces_it_and_applies_to_every_search() {
    let project = toy();
    project.build(in_toy(&project).normalization(project.graph("n.grf", "au/{a,.PREP} {le,.DET}")).pattern("<DET>"));
    assert_eq!(project.locate("", "du chat au chat"), ["au"]);
}

#[test]
fn its_sorted_alphabet_orders_matches_and_lists_of_words() {
    let (project, text) = (toy(), "ål bil øl Bil and");
    project.build(in_toy(&project));
    assert_eq!(project.output("words --kind unknown", text), "and\nBil\nbil\nøl\nål\n");
    project.build(Builder::new().language(project.path("g.gram")).pattern("<WORD>"));
    assert_eq!(project.locate("--sort match", text), ["and", "Bil", "bil", "øl", "ål"]);
    assert_eq!(project.locate("--sort right", text), ["and", "Bil", "øl", "ål", "bil"]);
}

#[test]
fn an_index_does_not_depend_on_either() {
    let project = toy();
    project.build(in_toy(&project)).run("index g.gram -o t.index", "le chat").ok();
    std::fs::remove_file(project.path("Toy/Alphabet_sort.txt")).unwrap();
    std::fs::remove_dir_all(project.path("Toy/Graphs")).unwrap();
    project.build(in_toy(&project).pattern("<N>"));
    assert_eq!(project.run("locate g.gram t.index --format count", "").ok(), "1\n");
}

#[test]
fn a_part_that_cannot_be_used_is_left_out_with_a_warning() {
    let project = toy();
    project.file("Toy/system_dic.def", "k.mtb\nalone.bin\ncut.bin\nlua.fst2\nwords.bin\n");
    for name in ["k.mtb", "alone.bin", "cut.bin", "cut.inf"] {
        project.file(&format!("Toy/Dela/{name}"), "x");
    }
    project.graph("Toy/Dela/lua.grf", "a/$@f()$");
    let sentence = project.graph("Toy/Graphs/Preprocessing/Sentence/Sentence.grf", ":end");
    project.graph("Toy/Graphs/Preprocessing/Sentence/end.grf", "<PNC");
    let warnings = project.build_with_warnings(in_toy(&project).pattern("<N>"));
    assert_eq!(project.locate("", "le chat"), ["chat"]);
    for words in [
        "`k.mtb` is in a format that is not supported",
        "`alone.bin` lacks its file of codes, `alone.inf`",
        "`cut.bin` is left out",
        "`lua.grf` is left out of the language: Lua",
        "`Sentence.grf` is left out of the language: a `<` has no `>`",
    ] {
        assert!(warnings.contains(words), "{words}: {warnings}");
    }
    assert!(project.errors(in_toy(&project).sentence(sentence)).contains("error: a `<` has no `>`"));
}
