//! Parameterized graphs over lexicon-grammar tables.

use grammarc::Builder;

use crate::support::{NOTHING, Project, corpora, graph};

fn builder(project: &Project, template: &str, table: &str) -> Builder {
    project.english().grammar(project.graph("template.grf", template)).table(project.file("t.csv", table))
}

#[track_caller]
fn built(template: &str, table: &str) -> Project {
    let project = Project::new();
    project.build(builder(&project, template, table));
    project
}

#[test]
fn the_example_finds_what_each_row_allows() {
    let project = Project::new();
    let template = Builder::new().language(corpora("English")).grammar(corpora("tables/phrasal-verbs.grf"));
    project.build(template.table(corpora("tables/phrasal-verbs.csv")));
    let text = std::fs::read_to_string(corpora("English/Corpus/canal.txt")).unwrap();
    assert_eq!(project.locate("--outputs merge", &text)[0], "[remove carried away the new stone bridge]");
    let text = "They brought the boat up, came back, and looked the horse after.";
    assert_eq!(project.locate("--outputs merge", text), ["[raise brought the boat up]", "[return came back]"]);
}

#[test]
fn signs_open_and_close_paths() {
    let (template, table) = ("@A | @B | <E>/yes@% || @A | !@B | <E>/no@%", "w;p\na;+\n\nb;-\nc;~\n");
    let project = built(template, table);
    assert_eq!(project.locate("--outputs replace", "a b c"), ["yes0001", "no0002", "no0003"]);
    project.build(builder(&project, template, table).uncoded_as_plus(true));
    assert_eq!(project.locate("--outputs replace", "c"), ["yes0003"]);
}

#[test]
fn a_cell_is_the_text_of_a_box() {
    let project = built("x | @{the word}", "id;the word\n1;<be> old\n2;a+b/!\n3;<E>\n4;\n");
    assert_eq!(project.locate("--outputs merge", "x is old, x b, x c"), ["x is old", "x !b", "x"]);
}

#[test]
fn a_parameter_may_name_a_subgraph() {
    let project = Project::new();
    project.graph("of-noun.grf", "<N>");
    project.graph("of-adjective.grf", "<A>");
    project.build(builder(&project, "@A | :of-@B", "w;kind\nthe;noun\nis;adjective\n"));
    assert_eq!(project.locate("", "the cat is able, the able is cats"), ["the cat", "is able"]);
}

#[test]
fn rows_give_what_a_call_to_each_gives() {
    let rows =
        [["one", "<N>", "2"], ["two", "cat", "1"], ["one", "<N>", "3"], ["three", "<MOT>", "1"], ["four", "is", "1"]];
    let table = rows.iter().fold("name;word;weight\n".to_owned(), |table, row| table + &row.join(";") + "\n");
    for template in [
        "<E>/[@A | the | @B | <E>/]",
        "the/@A | @B",
        "the | @B/@A || the | <E>/x@C | @B",
        "<E>/@A | the | $* | @B/!",
        "<E>/@A | $|v( | the/x | @B",
        "<E>/@A | $![ | the is | $] | the | $v( | @B | $v) | <E>/=$v$",
        "the | @B/@A${@C}$ || the | @B/light${0}$",
    ] {
        let (merged, called) = (built(template, &table), Project::new());
        for (index, [name, word, weight]) in rows.into_iter().enumerate() {
            called.graph(
                &format!("r{index}.grf"),
                &template.replace("@A", name).replace("@B", word).replace("@C", weight),
            );
        }
        called.build(called.english().grammar(called.file("all.grf", graph(":r0+:r1+:r2+:r3+:r4"))));
        for verb in ["locate --outputs merge", "locate --outputs replace --match all", "rewrite", "rewrite --match all"]
        {
            let text = "the cat, the is, the cats and the old cat";
            assert_eq!(merged.output(verb, text), called.output(verb, text), "{template}: {verb}");
        }
    }
}

#[test]
fn rows_share_their_states() {
    let size = |rows: usize| {
        let project = Project::new();
        builder(&project, "@A | the old cat | @B", &("a;b\n".to_owned() + &"x;y\nz;y\n".repeat(rows))).build().unwrap()
    };
    assert_eq!(size(1).bytes().len(), size(200).bytes().len());
}

#[test]
fn faults_name_their_row_and_column() {
    let project = Project::new();
    let errors = project.errors(builder(&project, "@A | @B", "a;b\nx;y\nx;<N\n"));
    assert!(errors.contains("template.grf, box 3\n   | row 3, column B of t.csv: <N"), "{errors}");
    let errors = project.errors(builder(&project, "@C", "a;b\nx;y\n"));
    assert!(errors.starts_with("error: t.csv has no column C: its last is B\n  --> template.grf, box 2"), "{errors}");
    let errors = project.errors(Builder::new().pattern("a").table(project.path("t.csv")));
    assert!(errors.starts_with("error: a table needs a parameterized graph"), "{errors}");
}

#[test]
fn an_empty_cell_closes_its_box() {
    assert_eq!(built("@A | @B", "a;b\nx;\ny;z\n").locate("", "x z"), NOTHING);
}
