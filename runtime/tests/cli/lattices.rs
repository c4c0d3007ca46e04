//! Text automata: their formats, the graphs that shape them, and search on them.

use grammarc::Builder;
use serde_json::Value;

use crate::support::{Project, corpora};

fn sentences(project: &Project, flags: &str, text: &str) -> Vec<Value> {
    let printed = project.output(format!("lattice --format jsonl {flags}").trim(), text);
    printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn texts(project: &Project, flags: &str, text: &str) -> Vec<String> {
    sentences(project, flags, text).iter().map(|sentence| sentence["text"].as_str().unwrap().to_owned()).collect()
}

/// Every path of the first sentence, each transition as `form.codes`.
fn paths(project: &Project, text: &str) -> Vec<String> {
    let sentence = &sentences(project, "", text)[0];
    let mut reaching = vec![Vec::new(); sentence["states"].as_u64().unwrap() as usize];
    reaching[0].push(String::new());
    for step in sentence["transitions"].as_array().unwrap() {
        let codes = step["codes"].as_str().map(|codes| format!(".{codes}")).unwrap_or_default();
        let [from, to] = ["from", "to"].map(|key| step[key].as_u64().unwrap() as usize);
        let longer: Vec<_> =
            reaching[from].iter().map(|path| format!("{path} {}{codes}", step["form"].as_str().unwrap())).collect();
        reaching[to].extend(longer);
    }
    let mut all: Vec<_> = reaching.pop().unwrap().iter().map(|path| path.trim().to_owned()).collect();
    all.sort();
    all
}

#[test]
fn a_tfst_has_every_reading_of_simple_and_compound_words() {
    let project = Project::new();
    project.build(project.english());
    let expected = "0000000002\n$1\nOld cat!\n0/3 1/1 2/3 3/1\n0_0\n: 1 1 2 2\n: 3 2\n: 4 3\nt\nf\n@<E>\n.\n\
        @STD\n@{Old,old.A+z1}\n@0.0.0-0.2.0\n.\n@STD\n@{Old cat,old cat.N:s}\n@0.0.0-2.2.0\n.\n\
        @STD\n@{cat,cat.N+Pet+Legs=4:s}\n@2.0.0-2.2.0\n.\n@STD\n@!\n@3.0.0-3.0.0\n.\nf\n\
        $2\n {a,.X}!\n1/1 5/6 3/1\n5_11\n: 1 1\n: 2 2\nt\nf\n@<E>\n.\n\
        @STD\n@{a,.X}\n@1.0.0-1.5.0\n.\n@STD\n@!\n@2.0.0-2.0.0\n.\nf\n";
    assert_eq!(project.output("lattice", "Old cat!{S} {a,.X}!"), expected);
    assert!(
        project
            .output("lattice --format dot", "a \" & b")
            .contains("  1 -> 2 [label=\"\\\"\"];\n  2 -> 3 [label=\"&amp;\"];")
    );
}

#[test]
fn with_no_sentence_graph_unicode_or_lines_end_sentences() {
    let project = Project::new();
    project.build(project.english());
    let text = "It is 3.5 m. long.\nThe old\ncat went! Why?{S} so";
    assert_eq!(texts(&project, "", text), ["It is 3.5 m. long.", "The old cat went!", "Why?", "so"]);
    assert_eq!(texts(&project, "--lines", text), ["It is 3.5 m. long.", "The old", "cat went! Why?", "so"]);
    project.build(project.english().sentence(project.graph("s.grf", "! | <E>/{S}")));
    assert_eq!(texts(&project, "", "A. B! C\nD"), ["A. B!", "C D"]);
    assert_eq!(texts(&project, "--lines", "A. B! C\nD"), ["A. B! C", "D"]);
}

#[test]
fn a_match_on_automata_stays_in_its_sentence() {
    let project = Project::of("<N> || <A> | <TOKEN>");
    assert_eq!(project.locate("--lattice", "old\ncat"), ["old cat"]);
    assert_eq!(project.locate("--lines", "old\ncat"), ["cat"]);
}

#[test]
fn inflections_are_alternatives_with_and_without_automata() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", "mangeait,manger.V:I3s\n")).pattern("<V:P:I>"));
    assert_eq!(project.locate("", "il mangeait"), ["mangeait"]);
    assert_eq!(project.locate("--lattice", "il mangeait"), ["mangeait"]);
}

#[test]
fn normalization_adds_paths_and_makes_locate_use_them() {
    let project = Project::new();
    let norm = project.graph("n.grf", "du/{de,.PREP} {le,.DET} || cannot/{can,.V} {not,.ADV}");
    let language = project.english().normalization(norm);
    project.build(language.clone().grammar(project.graph("g.grf", "<le.DET>/[ | <N> | <E>/] || <not>")));
    assert_eq!(paths(&project, "Du Paris"), ["Du Paris.N+PR", "de.PREP le.DET Paris.N+PR"]);
    assert_eq!(
        project.output("locate --format ind --outputs merge", "a du cat cannot"),
        "#M\n2.0.0 4.2.0 [du cat]\n6.3.0 6.5.0 not\n"
    );
    let record = &project.records("", "é cannot")[0];
    assert_eq!((record["start"].as_u64(), record["byte_start"].as_u64()), (Some(5), Some(6)));
    project.build(language.keep_best_paths(true));
    assert_eq!(paths(&project, "Du Paris"), ["de.PREP le.DET Paris.N+PR"]);
}

#[test]
fn a_morphological_dictionary_graph_adds_paths_inside_a_word() {
    let project = Project::new();
    let prefixes = project.graph("un.grf", "$< | <E>//{ | un | <E>/,.PFX}{ | <A> | <E>/,.A} | $>");
    project.build(project.english().dictionary(prefixes).pattern("<PFX>"));
    assert_eq!(paths(&project, "unable"), ["un.PFX able.A", "unable"]);
    assert_eq!(project.output("locate --lattice --format ind", "is unable"), "#I\n2.0.0 2.1.0\n");
    assert!(project.locate("", "is unable").is_empty());
}

#[test]
fn constraints_prune_roches_example() {
    let project = Project::new();
    let language = Builder::new().dictionary(corpora("constraints/words.dic"));
    project.build(language.clone());
    assert_eq!(paths(&project, "he hopes that this works").len(), 24);
    project.build(language.constraints(corpora("constraints/never.grf")).pattern("<N>"));
    let start = "he.PRO+Nomin:3ms hopes.V:P3s";
    let ends = ["this.DET works.N:p", "this.PRO works.N:p", "this.PRO works.V:P3s"];
    let expected: Vec<_> =
        ["that.CONJ", "that.PRO"].iter().flat_map(|that| ends.map(|end| format!("{start} {that} {end}"))).collect();
    assert_eq!(paths(&project, "he hopes that this works"), expected);
    assert_eq!(project.locate("", "he hopes that this works"), ["works"]);
}

#[test]
fn a_sentence_left_with_no_path_keeps_its_automaton() {
    let project = Project::new();
    project.build(project.english().constraints(project.graph("c.grf", "<DET> | # | , || <DET> | <V>")).pattern("<V>"));
    for chunks in ["", " --chunk-size 2"] {
        let run = project.run(&format!("locate g.gram --format count{chunks}"), "the is{S} the , is{S} the, is");
        assert!(run.err.contains("no path in 2 sentences"), "{}", run.err);
        assert_eq!(run.out, "3\n");
    }
}

#[test]
fn a_constraint_must_be_a_finite_automaton() {
    let project = Project::new();
    for (paths, cause) in [("a | $![ | b | $]", "a context"), ("a | :c || b", "a recursive call")] {
        let errors = project.errors(Builder::new().constraints(project.graph("c.grf", paths)));
        assert!(errors.contains(&format!("a constraint cannot have {cause}")) && errors.contains("c.grf"), "{errors}");
    }
}

#[test]
fn a_tfst_is_read_as_a_text() {
    let project = Project::new();
    let norm = project.graph("n.grf", "du/{de,.PREP} {le,.DET}");
    project.build(project.english().normalization(norm).pattern("<DET><N>"));
    let text = "The old cat.{S}{S} Went du Paris\n";
    let (tfst, matches) = (project.output("lattice", text), project.output("locate --format ind", text));
    assert_eq!(matches, "#I\n0.0.0 4.2.0\n11.0.0 13.4.0\n");
    project.build(Builder::new().pattern("<DET><N>"));
    assert_eq!(project.output("locate --lattice --format ind", tfst.replace('\n', "\r\n")), matches);
    assert_eq!(project.output("lattice", &tfst), tfst);
    project.run("words g.gram", &tfst).fails(1, "this is a text automaton");
    project.run("lattice g.gram", &tfst[..tfst.len() - 9]).fails(1, "sentence $2 of the text automaton");
    project.run("lattice g.gram", tfst.replacen(": 1 1", ": 1 1 1 0", 1)).fails(1, "it has a cycle");
    project.run("lattice g.gram", tfst.replacen(": 1 1", ": 1 99", 1)).fails(1, "a tag and a state that exist");
}

#[test]
fn only_a_tag_or_a_mask_of_a_normalization_graph_reads_a_tag() {
    for (read, expected) in [("us", &["us"][..]), ("{US,us.PRO}", &["{US,us.PRO}"])] {
        let project = Project::new();
        let graph = project.graph("norm.grf", &format!("{read}/{{Tom,.N}}"));
        project.build_with_warnings(project.english().normalization(graph).pattern("<N>"));
        assert_eq!(project.locate("", "so {US,us.PRO} and us"), expected, "{read}");
    }
}
