//! Cascades, and the formats of `rewrite`.

use grammar_run::{Grammar, RunOptions, Search};
use grammarc::Builder;
use serde_json::Value;

use crate::support::{Project, corpora};

/// A project whose cascade has these steps: the end of its line in the list, and its graph.
#[track_caller]
fn cascade(steps: &[(&str, &str)]) -> Project {
    let (project, mut list) = (Project::new(), String::new());
    for (index, (fields, paths)) in steps.iter().enumerate() {
        project.graph(&format!("g{index}.grf"), paths);
        list += &format!("\"g{index}.fst2\" {fields}\n");
    }
    project.build(project.english().grammar(project.file("steps.csc", list)));
    project
}

#[track_caller]
fn rewritten(steps: &[(&str, &str)], text: &str) -> String {
    cascade(steps).output("rewrite", text)
}

fn tag(boxes: &str, codes: &str) -> String {
    format!("<E>/{{ | {boxes} | <E>/,.{codes}}}")
}

/// Each tag at any depth, as its first code and the piece of `text` that its offsets name.
fn spans(project: &Project, text: &str) -> Vec<String> {
    let lines = project.output("rewrite --format jsonl", text);
    let mut pending: Vec<Value> = lines.lines().rev().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut found = Vec::new();
    while let Some(tag) = pending.pop() {
        let at = |key: &str| tag[key].as_u64().unwrap() as usize;
        let piece = &text[at("byte_start")..at("byte_end")];
        assert_eq!(text.chars().take(at("end")).skip(at("start")).collect::<String>(), piece);
        found.push(format!("{} {piece}", tag["codes"][0].as_str().unwrap()));
        pending.extend(tag["children"].as_array().unwrap().iter().rev().cloned());
    }
    found
}

#[test]
fn the_example_of_the_docs() {
    let project = Project::new();
    project.build(Builder::new().language(corpora("English")).grammar(corpora("cascades/places.csc")));
    let text = "The Alder Valley Canal ends in Alder.";
    let raw = r"The {\{\{Alder\,\.name\} Valley\,\.place\} Canal,.work} ends in {\{Alder\,\.name\},.place+guessed}.";
    assert_eq!(project.run("g.gram", text).ok(), raw);
    let grammar = Grammar::open(project.path("g.gram")).unwrap();
    assert_eq!(grammar.rewrite(text, Search::default(), &RunOptions::default()).unwrap(), raw);
    project.run("locate g.gram", text).fails(1, "this is a cascade");
    project.run("rewrite g.gram --outputs merge", text).fails(1, "does not apply to a cascade");
}

#[test]
fn nested_tags_are_escaped_once() {
    let steps = [("Merge", &*tag(r"a \, b", "X+y:z")), ("Merge", &tag("<X> c", "Y")), ("Merge", &tag("<Y>", "Z"))];
    assert_eq!(rewritten(&steps, "a, b\nc\nd"), "{\\{\\{a\\, b\\,\\.X\\+y\\:z\\} c\\,\\.Y\\},.Z}\nd");
}

#[test]
fn a_malformed_tag_is_reported() {
    let run = cascade(&[("Merge", &tag("a", "X+X"))]).run("g.gram", "a b");
    assert_eq!((run.status, &*run.out), (0, "{a,.X+X} b"));
    assert!(run.err.contains("step g0 (line 1 of the cascade): \"{a,.X+X}\" is no lexical tag"), "{run:?}");
}

#[test]
fn a_list_from_windows() {
    let project = Project::new();
    project.graph("Graphs/Sub/one.grf", "a/b");
    project.file("Graphs/two.fst2", "0000000001\n-1 two\n: 1 1 \nt \nf \n%<E>\n%b/x\nf\n");
    let list = "# old\r\n\"C:\\Unitex\\Graphs\\sub\\One.fst2\" R\r\n\"gone.fst2\" Merge Disabled 1 0\r\n\r\n\"two.fst2\" M\r\n";
    project.build(Builder::new().grammar(project.file("lists/x.csc", list)).repository(project.path("Graphs")));
    assert_eq!(project.output("rewrite", "a c"), "xb c");
}

#[test]
fn faults_of_a_list_have_their_lines() {
    let project = Project::new();
    project.graph("g.grf", "$G/{ | <E> | <E>/}");
    let list = "\"gone.fst2\" Merge\n\"g.fst2\" Blend\n\"g.fst2\" Merge Enabled 1 @\n";
    let errors = project.errors(Builder::new().grammar(project.file("x.csc", list)));
    for part in ["x.csc:1\n", "`Merge` or `Replace`\n  --> x.csc:2:10", "`,.category`\n  --> g.grf, box 3"] {
        assert!(errors.contains(part), "{errors}");
    }
}

#[test]
fn steps_repeat() {
    assert_eq!(rewritten(&[("Replace Enabled 2 0", "b a/a")], "b b b a"), "b a");
    assert_eq!(rewritten(&[("Replace Enabled * 0", "b a/a")], &("b ".repeat(500) + "a")), "a");
    assert_eq!(rewritten(&[("Replace *", "a/a")], "b a"), "b a");
}

#[test]
fn a_step_that_never_converges_is_named() {
    for (paths, cause) in [
        ("a/b || b/a", "the same text comes back every 2 rounds"),
        ("{^} | a/a b", "after 201 rounds the text still changes"),
        ("$x( | <WORD> | $x) | <E>/$x$$x$", "after 21 rounds the text is over 16 times as long"),
    ] {
        let message = format!("step g1 (line 2 of the cascade): the step does not converge: {cause}");
        cascade(&[("Merge", "z"), ("Replace *", paths)]).run("g.gram", "a").fails(1, &message);
    }
}

#[test]
fn new_words_have_only_the_entries_of_the_original_document() {
    let steps = [("Replace", "a/cats || b/Cat || c/old"), ("Merge", &*tag("<N>", "X"))];
    assert_eq!(rewritten(&steps, "a b c cat"), "cats {Cat,.X} old {cat,.X}");
    assert_eq!(rewritten(&steps, "c cat, old cat"), "{old cat,.X}, {old cat,.X}");
    assert_eq!(rewritten(&[("Replace", "a/yy || b/cats"), ("Merge", "<!DIC>/?")], "a b zz"), "yy cats ?zz");
}

#[test]
fn changes_break_compound_words_and_join_tokens() {
    assert_eq!(rewritten(&[("Replace", "cat/x"), ("Merge", "<N>/!")], "old cat"), "old x");
    assert_eq!(rewritten(&[("Replace", "-"), ("Merge", &tag("ab", "X"))], "a-b c"), "{ab,.X} c");
}

#[test]
fn generalization() {
    let text = r"{\{Jo\,\.A\} \{\{Bo\,\.A\} Ko\,\.B\},.main} JO Bo Ko, jo, Bo {Jo,.A}";
    let of = |part: &str| {
        let all = rewritten(&[("Merge Enabled 1 @", &format!("$G/{{ | {part} | <E>/+g}}"))], text);
        all.split_once(",.main} ").unwrap().1.replace('\\', "")
    };
    assert_eq!(of("<E>/,.main"), "{JO Bo Ko,.main+g}, jo, Bo {Jo,.A}");
    assert_eq!(of("A/,.main"), "{{JO,.A},.main+g} {{Bo,.A},.main+g} Ko, jo, {{Bo,.A},.main+g} {Jo,.A}");
    assert_eq!(of("B.new/,.main"), "JO {{Bo Ko,.B},.new+g}, jo, Bo {Jo,.A}");
    assert_eq!(of("C/,.main"), "JO Bo Ko, jo, Bo {Jo,.A}");
}

#[test]
fn documents_do_not_share_their_forms() {
    let project = cascade(&[("Merge Enabled 1 @", "$G/{ | <E>/,.x | <E>/}")]);
    project.file("texts/1", "{Jo,.x} Jo\n");
    project.file("texts/2", "Jo\n");
    assert_eq!(project.run("g.gram texts --threads 1", "").ok(), "{Jo,.x} {Jo,.x}\nJo\n");
}

#[test]
fn spans_point_into_the_original_file() {
    let swap = "$a( | <X> | $a) | & | $b( | <X> | $b) | <E>/{$b$ $a$,.Y}";
    let steps = [("Replace", "très/so very"), ("Merge", &*tag(r"été+b \, c", "X")), ("Replace", swap)];
    let found = spans(&cascade(&steps), "très  été &\r\nb,  c été");
    assert_eq!(found, ["Y été &\r\nb,  c", "X b,  c", "X été", "X été"]);
}

#[test]
fn a_plain_graph_has_the_same_formats() {
    let project = Project::of("<E>/{ | the | <E>/{ | cats | <E>/,cat.N:p},.NP}");
    assert_eq!(spans(&project, "é the cats"), ["NP the cats", "N cats"]);
    project.file("a.txt", "<&\u{1} the cats");
    assert_eq!(
        project.run("rewrite g.gram a.txt --format xml", "").ok(),
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<corpus>\n<text file=\"a.txt\">&lt;&amp;\u{fffd} <csc><form>the<csc>\
         <form> cats</form><lemma>cat</lemma><code>N</code><inflect>p</inflect></csc></form><code>NP</code></csc></text>\n\
         </corpus>\n"
    );
}
