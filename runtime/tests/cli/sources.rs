//! Boxes, compiled graphs, lists and tables as Unitex's own readers take them.

use grammarc::Builder;

use crate::support::{NOTHING, Project, corpora, merged};

fn with_alphabet() -> Builder {
    Builder::new().alphabet(corpora("English/Alphabet.txt"))
}

/// The warnings of a graph, and its matches with their outputs.
#[track_caller]
fn warned(paths: &str, text: &str) -> (String, Vec<String>) {
    let project = Project::new();
    project.graph("sub.grf", "the");
    let warnings = project.build_with_warnings(with_alphabet().grammar(project.graph("main.grf", paths)));
    (warnings, project.locate("--outputs merge", text))
}

#[test]
fn a_colon_with_no_name_is_a_token() {
    assert_eq!(merged("width:+height", "width: height"), ["width:", "height"]);
    assert_eq!(merged(":/x", "a:b"), ["x:"]);
    assert_eq!(merged(r"\::", "a::b"), ["::"]);
}

#[test]
fn spaces_may_come_before_a_call() {
    assert_eq!(warned("a+ :sub", "a the"), (String::new(), vec!["a".into(), "the".into()]));
}

#[test]
fn slips_give_the_results_of_unitex_and_a_warning() {
    for (paths, text, expected, words) in [
        ("\"old cat", "old cat", &["old "][..], "no closing quote"),
        ("a <E><<b>>", "a", &["a"], "its filter is ignored"),
        ("<<ing$>", "sing a song", &["sing"], "ends at its single `>`"),
        ("<WORD>>", "a>", &NOTHING, "is one mask"),
        ("a/$[", "a", &["[a"], "has no closing `$`"),
        (r"<<^\d>>", "1 dog", &["dog"], "is the letter d"),
    ] {
        let (warnings, found) = warned(paths, text);
        assert_eq!(found, expected, "{paths}");
        assert!(warnings.contains(words), "{paths}: {warnings}");
    }
}

#[test]
fn filters_have_back_references_and_word_boundaries() {
    assert_eq!(merged(r"<<^(.+)\1$>>", "murmur mural"), ["murmur"]);
    assert_eq!(merged(r"<N><<\<cat>>", "old cat, porte"), ["old cat"]);
}

#[test]
fn a_filter_that_passes_its_limit_is_an_error() {
    let project = Project::of(r"<<^(.*)(.*)(.*)(.*)\1\2\3\4$>>");
    project.run("locate g.gram", "a".repeat(501)).fails(1, "takes more than 1000000 steps on one word");
}

#[test]
fn a_compiled_graph_may_be_in_debug_mode_or_have_bytes_after_its_end() {
    let debug = "d000000002\n-1 g\u{1}/a/g.grf\n: 1 1 \n: -2 2 \nt \nf \n-2 s\u{1}/a/s.grf\n: 2 1 \nt \nf \n%<E>\n\
                 %<E>/\u{1}\u{2}1:2:0\u{3}\u{5}<2\u{4}\n%otter/\u{1}x/y\u{2}2:2:0\u{3}otter\u{4}\nf\n";
    let trailing = "0000000001\n-1 g\n: 1 1 \nt \nf \n%<E>\n%otter/x/y\nf\r\u{feff}\n";
    for compiled in [debug, trailing] {
        let project = Project::new();
        project.build(Builder::new().grammar(project.file("g.fst2", compiled)));
        assert_eq!(project.locate("--outputs merge", "an otter"), ["x/yotter"]);
    }
}

#[test]
fn a_list_may_have_any_name_stray_text_and_paths_of_another_machine() {
    let project = Project::new();
    project.graph("Graphs/sub/one.grf", "a/1");
    project.graph("Graphs/two.grf", "b/2");
    let list = "Steps\n1. \"..\\..\\old\\sub\\one.fst2\" Merge Enabled 1 0 first\n\"two.fst2\" Merge Off\n";
    let warnings = project.build_with_warnings(Builder::new().grammar(project.file("Cassys/steps.txt", list)));
    assert_eq!(project.output("rewrite", "a b"), "1a b");
    for place in ["steps.txt:1:6", "steps.txt:2:", "steps.txt:3:18"] {
        assert!(warnings.contains(place), "{warnings}");
    }
    assert!(project.errors(Builder::new().grammar(project.file("x.csc", "prose\n"))).contains("x.csc:1"));
}

#[test]
fn a_cascade_reads_the_csc_form_of_another() {
    let project = Project::new();
    project.graph("tag.grf", "<E>/<b>{ | <DET> <N> | <E>/,.NP+x:s}</b>");
    project.build(project.english().grammar(project.file("first.csc", "\"tag.fst2\" Merge\n")));
    let first = project.output("rewrite --format csc", "the {dogs,dog.N} & {dogs,dog.N}");
    let inner = "<csc><form>dogs</form><lemma>dog</lemma><code>N</code></csc>";
    let codes = "<code>NP</code><code>x</code><inflect>s</inflect>";
    assert_eq!(first, format!("<b><csc><form>the {inner}</form>{codes}</csc></b> & {{dogs,dog.N}}"));

    project.graph("read.grf", r"\<code\>NP\<\/code\>/!");
    project.build(Builder::new().grammar(project.file("second.csc", "\"read.fst2\" Replace\n")));
    assert_eq!(project.output("rewrite --format csc", &first), first.replace("<code>NP</code>", "!"));
}

#[test]
fn in_the_csc_form_a_sentence_mark_inside_a_match_is_an_element() {
    let project = Project::of("a {S}/!");
    assert_eq!(project.output("rewrite --format csc", "b{S}a{S}b{S}"), "b{S}!a<csc><form>S</form></csc>b{S}");
}

#[test]
fn the_form_of_a_new_tag_may_end_with_a_backslash() {
    let project = Project::of(r"a/{ | \\ | <E>/,.X}");
    assert_eq!(project.output("rewrite --format csc", r"a\"), r"<csc><form>a\</form><code>X</code></csc>");
}

#[test]
fn a_cell_quotes_as_in_the_tables_of_unitex() {
    let project = Project::new();
    let table = project.file("t.txt", "word\tsign\n\\\"pen\\\"\t+\n");
    project.build(Builder::new().grammar(project.graph("g.grf", "@A")).table(table));
    assert_eq!(project.locate("", "Pen \"pen\""), ["pen"]);
}

#[test]
fn a_parameter_that_no_row_fills_is_reported() {
    let project = Project::new();
    let table = project.file("t.csv", ",verb,particle\n,bring,up\n");
    let warnings = project.build_with_warnings(Builder::new().grammar(project.graph("g.grf", "@A @B")).table(table));
    assert!(warnings.contains("column A of t.csv is empty in every row\n  --> g.grf, box 2"), "{warnings}");
}
