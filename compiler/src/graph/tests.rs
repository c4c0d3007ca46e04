//! From graph sources to networks: each test spells out the paths that a source must give, or its message.

use std::collections::BTreeSet;
use std::fs;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::label::{Label, Mask, Test};
use grammarc_formats::network::{Input, NetworkData};
use grammarc_formats::output::{Field, Op, Operand, Relation};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::{Options, Purpose, Source, compile};
use crate::diagnostic::Diagnostics;
use crate::settings::Settings;

/// Paths are listed up to this many arcs.
const LENGTH: usize = 6;

/// A graph with these boxes, numbered from 2, each with its links. The initial box leads to box 2.
fn grf(boxes: &[(&str, &[usize])]) -> String {
    let mut text = format!("#Unigraph\nSIZE 1 1\n#\n{}\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n", boxes.len() + 2);
    for (content, next) in boxes {
        let links: String = next.iter().map(|next| format!("{next} ")).collect();
        text += &format!("\"{content}\" 0 0 {} {links}\n", next.len());
    }
    text
}

fn chain(boxes: &[&str]) -> String {
    let next: Vec<[usize; 1]> = (3..boxes.len() + 2).chain([1]).map(|next| [next]).collect();
    grf(&boxes.iter().zip(&next).map(|(&text, next)| (text, &next[..])).collect::<Vec<_>>())
}

struct Built {
    network: Option<NetworkData>,
    messages: String,
}

fn build_source(source: Source, purpose: Purpose, settings: &Settings) -> Built {
    let alphabet = Alphabet::new(None, false);
    let (options, mut diagnostics) = (Options::new(&alphabet, purpose, settings), Diagnostics::default());
    let network = compile(source, &options, &mut diagnostics);
    assert_eq!(network.is_none(), diagnostics.has_errors());
    Built { network, messages: diagnostics.to_string() }
}

/// The first file is the main graph. The folder `repo` is the repository, also under the name `r`.
fn build(files: &[(&str, String)]) -> Built {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let root = folder.path().join("repo");
    let named_repositories = [("r".into(), root.clone())].into();
    let settings = Settings { repository: Some(root), named_repositories, ..Settings::default() };
    build_source(Source::File(&folder.path().join(files[0].0)), Purpose::Locate, &settings)
}

fn boxes(boxes: &[&str]) -> Built {
    build(&[("main.grf", chain(boxes))])
}

fn pattern(text: &str) -> Built {
    build_source(Source::Pattern(text), Purpose::Locate, &Settings::default())
}

impl Built {
    fn network(&self) -> &NetworkData {
        self.network.as_ref().unwrap_or_else(|| panic!("{}", self.messages))
    }

    fn paths(&self) -> String {
        paths(self.network(), 0)
    }

    fn assert_says(&self, words: &str) {
        assert!(self.messages.contains(words), "no {words:?} in {:?}", self.messages);
    }

    fn assert_fails(&self, words: &str) {
        assert!(self.network.is_none(), "it builds, and does not say {words:?}");
        self.assert_says(words);
    }
}

fn paths(network: &NetworkData, id: u32) -> String {
    let graph = &network.graphs[id as usize];
    let (mut found, mut pending) = (BTreeSet::new(), vec![(0, Vec::<String>::new())]);
    while let Some((state, path)) = pending.pop() {
        if graph.finals[state as usize] {
            found.insert(path.join(" "));
        }
        for arc in graph.arcs_of(state).iter().filter(|_| path.len() < LENGTH) {
            let mut step = match arc.input() {
                Input::Label(label) => show(&network.labels[label as usize]),
                Input::Call(graph) => format!(":{}", network.graphs[graph as usize].name),
                Input::Ahead(graph) => format!("[{}]", paths(network, graph)),
                Input::NotAhead(graph) => format!("![{}]", paths(network, graph)),
                Input::Letters(graph) => format!("({})", paths(network, graph)),
                Input::Number(_) => "Number".into(),
                Input::Epsilon => String::new(),
                other => format!("{other:?}"),
            };
            for op in &network.outputs[arc.output as usize] {
                step += &if let Op::Text(text) = op { format!("/{text}") } else { format!("/{op:?}") };
            }
            pending.push((arc.target, [&path[..], &[step]].concat()));
        }
    }
    found.into_iter().collect::<Vec<_>>().join(" | ")
}

fn show(label: &Label) -> String {
    let not = |negated: bool| if negated { "!" } else { "" };
    let test = match &label.test {
        Test::Literal { text, exact_case: true } => format!("'{text}'"),
        Test::Literal { text, .. } => text.replace(' ', "_"),
        Test::Meta { meta, negated } => format!("{}{meta:?}", not(*negated)),
        Test::Tagged(tagged) => tagged.name(),
        Test::Mask { mask, negated } => format!("<{}{}>", not(*negated), mask.name.as_deref().unwrap_or("mask")),
    };
    label.filter.iter().fold(test, |test, f| format!("{test}~{}{}", f.pattern, if f.exact_case { "~f" } else { "" }))
}

#[test]
fn a_box_falls_into_lines_and_tokens() {
    for (text, expected) in [
        ("a b+c/o", "a/o b | c/o"),
        ("l'an 12+", "l ' an 1 2"),
        (r#"\"a b\" c"#, "'a' Space 'b' c"),
        (r#"\"<+/\\\"\"/o"#, r#"'<'/o '+' '/' '"'"#),
        (r#"\+\:\/\\\\\"\#"#, r#"+ : / \ " #"#),
        (r"a\bc\ d", "a b c Space d"),
        ("# a/o", "NoSpace/o a"),
        ("<E> a/o", "/o a"),
        ("<E>+a", " | a"),
        (r#"a/x\/y/\\\"$$"#, r#"a/x/y/\"$"#),
        ("{^}{S}{$}", "TextStart {S} TextEnd"),
        ("<MOT><!MIN><PRE><!NB><!TOKEN>", "Word !Lower First Number Token"),
        ("<PNC><^><L><!N>", "<PNC> <^> <L> <!N>"),
        ("<N><<a+>>_f_ <<b>>", "<N>~a+~f Token~b"),
        (r"<<\(a\)+[+]>>_b_", r"Token~(a)\+[+]"),
        ("$a(", "/OpenInput(0)"),
        ("$|a)", "/CloseOutput(0)"),
        ("$a(/o", "$/o a ("),
        ("$*", "LeftContext"),
        ("a b/$[1,2]$o", "a/o b | a/o b a/o b"),
        ("a/$[,2]$", " | a | a a"),
        ("a/$[5,]$", "a a a a a | a a a a a a"),
        ("a/$[2]$", "a a"),
    ] {
        let built = boxes(&[text]);
        assert_eq!((&*built.paths(), &*built.messages), (expected, ""), "{text}");
    }
}

#[test]
fn a_mask_falls_into_its_parts() {
    let parts = |built: Built| {
        let Test::Mask { mask, .. } = &built.network().labels[0].test else { panic!("not a mask") };
        let Mask { form, lemma, name, required, forbidden, inflections } = mask.clone();
        let [form, lemma, name] = [form, lemma, name].map(Option::unwrap_or_default);
        [form, lemma, name, required.join("+"), forbidden.join("~"), inflections.join(":")].join("|")
    };
    for (text, expected) in [
        ("<be>", "||be|||"),
        ("<be.>", "|be||||"),
        ("<.V>", "|||V||"),
        ("<+V>", "|||V||"),
        ("<went,go>", "went|go||||"),
        (r"<1\,5,a\.b.N+x-y~z:ms:p>", "1,5|a.b||N+x-y|z|ms:p"),
        ("<~Hum+z1+N>", "|||z1+N|Hum|"),
        ("<DIC+z1>", "|||z1||"),
        ("{cat,.N+Anl:s}", "cat|cat||N+Anl||s"),
    ] {
        assert_eq!(parts(boxes(&[text])), expected, "{text}");
    }
    let minus = Settings { minus_negation: true, ..Settings::default() };
    assert_eq!(parts(build_source(Source::Pattern("<A-z3>"), Purpose::Locate, &minus)), "|||A|z3|");
}

#[test]
fn preprocessing_has_metas_of_its_own() {
    let built = build_source(Source::Pattern("<PNC><^><L>"), Purpose::Preprocess, &Settings::default());
    assert_eq!(built.paths(), "Punctuation Newline Letter");
}

#[test]
fn preprocessing_reads_no_field_after_a_variable() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, chain(&["a/{$1.ADV}"])).unwrap();
    let built = build_source(Source::File(file.path()), Purpose::Preprocess, &Settings::default());
    assert_eq!(built.paths(), "a/{/Value(0)/.ADV}");
}

#[test]
fn an_output_falls_into_operations() {
    let built = boxes(&["a/${2}$$a$ $$$b.CODE.ATTR=k$$a.UNSET$$a.UNEQUALcC=#x$$a.SUBSTR.b$$b.EQ=Hum$$:b$"]);
    let compare = |with, relation, negated| Op::Compare { variable: 0, with, relation, negated };
    let expected = [
        Op::Weight(2),
        Op::Value(0),
        Op::Text(" $".into()),
        Op::Field(1, Field::Attribute("k".into())),
        Op::IsSet { variable: 0, negated: true },
        compare(Operand::Text("x".into()), Relation::EqualIgnoringCase, true),
        compare(Operand::Variable(1), Relation::Substring, false),
        Op::HasCode(1, "Hum".into()),
        Op::SetEntry(1),
    ];
    assert_eq!(built.network().outputs[1], expected);
    assert_eq!(built.network().variables, ["a", "b"]);
}

#[test]
fn every_malformed_box_is_reported_in_one_run() {
    let faults = [
        ("<N", "a `<` has no `>`"),
        ("{a", "a `{` has no `}`"),
        (r#"\"a"#, "no closing quote"),
        ("a++b", "a line of the box is empty"),
        ("a:b", "a call must be alone"),
        ("<>", "is empty"),
        ("<:ms>", "needs a grammatical code"),
        ("<<(a>>", "the filter `<<(a>>` is malformed: unclosed group"),
        ("<<a>>_x_", "no option `x`"),
        ("a/${x}$", "a weight is a whole number"),
        ("a/$[3,2]$", "allows no repetition"),
        ("a/$[1,99999999]$", "unfolds the box"),
        ("a/$@f()$", "Lua"),
        ("$G/{", "generalization"),
    ];
    let built = boxes(&faults.map(|(text, _)| text));
    for (number, (text, words)) in faults.iter().enumerate() {
        built.assert_fails(words);
        built.assert_says(&format!("main.grf, box {}\n   | {text}\n", number + 2));
    }
}

#[test]
fn slips_that_unitex_compiles_give_warnings() {
    for (texts, expected, words) in [
        (&["a+{STOP}"][..], "a", "nothing may read `{STOP}`"),
        (&["a+<fort,.A>"], "a", "has no lemma"),
        (&["a+:absent"], "a", "absent.grf"),
        (&["a/$x y"], "a/Value(0)/ y", "`$x` has no closing `$`"),
        (&["a", "$]"], "", "it closes nothing"),
        (&["a", "$<", "b"], "", "ends with no `$>`"),
        (&["$<", "a+<NB>", "$>"], "(a)", "morphological mode has no"),
        (&["a", "$![", ":absent", "$]"], "a", "absent.grf"),
    ] {
        let built = boxes(texts);
        assert_eq!(built.paths(), expected, "{texts:?}");
        built.assert_says(words);
    }
}

#[test]
fn boxes_off_every_path_are_comments() {
    let built = build(&[("main.grf", grf(&[("a", &[1, 3, 4]), ("<oops", &[]), ("/note", &[1]), ("{oops", &[1])]))]);
    assert_eq!((&*built.paths(), &*built.messages), ("a", ""));
}

#[test]
fn contexts_become_graphs() {
    assert_eq!(boxes(&["a", "$![", "b/o", "$[", "c", "$]", "$]", "d"]).paths(), "a ![b/o [c]] d");
    let two_ends: [(_, &[_]); 7] =
        [("$[", &[3, 4]), ("a", &[5]), ("b", &[6]), ("$]", &[7]), ("$]", &[8]), ("c", &[1]), ("d", &[1])];
    assert_eq!(build(&[("main.grf", grf(&two_ends))]).paths(), "[a | b] c | [a | b] d");
}

#[test]
fn morphological_regions_become_graphs_of_letters() {
    let sub = chain(&[r##"<MOT>\" \"#<N>"##]);
    let built = build(&[("main.grf", chain(&[":sub", "$<", ":sub", "<V>/$v$", "$>"])), ("sub.grf", sub)]);
    assert_eq!(built.paths(), ":sub (:sub <V>/SetEntry(0))");
    assert_eq!([1, 3].map(|sub| paths(built.network(), sub)), ["Word Space NoSpace <N>", "Letter _ <N>"]);
    let letters: Vec<_> = built.network().graphs.iter().map(|graph| graph.letters).collect();
    assert_eq!(letters, [false, false, true, true]);
    let two_ends: [(_, &[_]); 7] =
        [("$<", &[3, 4]), ("a", &[5]), ("b", &[6]), ("$>", &[7]), ("$>", &[8]), ("c", &[1]), ("d", &[1])];
    assert_eq!(build(&[("main.grf", grf(&two_ends))]).paths(), "(a) c | (b) d");
}

#[test]
fn calls_find_their_files() {
    let compiled = "0000000001\n-1 old\n: 1 1 \nt \nf \n%<E>\n%c\nf\n".to_owned();
    for (call, expected) in [
        (":lib:a", "a"),
        (r":LIB\A.GRF", "a"),
        (r":lib\/..\/lib\/a", "a"),
        (r":E:\work\lib\a.grf", "a"),
        (":E::work:lib:a", "a"),
        ("::deep:b", "b"),
        (":$r:deep:b", "b"),
        (":old", "c"),
    ] {
        let built = build(&[
            ("main.grf", chain(&[call])),
            ("lib/a.grf", chain(&["a"])),
            ("repo/deep/b.grf", chain(&["b"])),
            ("old.fst2", compiled.clone()),
        ]);
        assert_eq!((&*built.paths(), &*built.messages), (expected, ""), "{call}");
    }
    let built = build(&[("main.grf", chain(&[":a+b/o"])), ("a.grf", chain(&["a"]))]);
    assert_eq!(built.paths(), ":a | b/o");
    built.assert_says("the output is ignored on the call `:a`");
}

#[test]
fn left_recursion_builds_even_with_output() {
    let left = grf(&[("<E>", &[3, 5]), ("<E>/o", &[4]), (":main", &[5]), ("a", &[1])]);
    assert_eq!(build(&[("main.grf", left)]).paths(), "/o :main a | a");
}

#[test]
fn a_loop_that_writes_without_reading_is_refused() {
    let main = |boxes| ("main.grf", grf(boxes));
    build(&[main(&[("a", &[3]), ("<E>/o", &[4]), ("b+#", &[3, 1])])])
        .assert_fails("without reading input: box 3 of main, box 4 of main\n");
    let repeated = main(&[(":sub", &[2, 1])]);
    build(&[repeated.clone(), ("sub.grf", chain(&["a+<E>/o"]))]).assert_fails("input: box 2 of main\n");
    assert!(build(&[repeated, ("sub.grf", chain(&["a+<E>"]))]).network.is_some());
    build(&[main(&[("a+:sub", &[1])]), ("sub.grf", chain(&[":main", "<E>/o"]))])
        .assert_fails("input: box 2 of main, box 2 of sub\n");
}

const COMPILED: &str = "0000000002\n-1 main\n: 1 1 \n: -2 2 \n: 2 3 \n: 3 4 \n: 4 5 \nt \nf \n\
                        -2 sub\n: 5 1 6 1 7 1 8 1 \nt \nf \n\
                        %<E>\n%//a/b\n%$![0\n%<TOKEN><<a\\/>>/$x$\n%$]\n@#\n%#\n@ \n@<\nf\n";

#[test]
fn a_compiled_graph_has_the_language_of_boxes() {
    let built = build(&[("main.fst2", COMPILED.into())]);
    assert_eq!(built.paths(), r"//a/b :sub ![Token~a\//Value(0)]");
    assert_eq!(paths(built.network(), 1), "'#' | '<' | NoSpace | Space");
}

#[test]
fn a_malformed_file_is_reported_with_its_line() {
    for (name, text, words, place) in [
        ("a.fst2", COMPILED.replace("-2 2", "-3 2"), "graph 3, which is absent", "a.fst2:4\n"),
        ("a.fst2", COMPILED.replace("@<", "%<N"), "a `<` has no `>`", "a.fst2:22\n"),
        ("a.fst2", COMPILED.replacen('0', "x", 1), "this is not a .fst2", "a.fst2:1:1"),
        ("a.grf", "hello".into(), "this is not a graph", "a.grf:1:1"),
        ("a.grf", chain(&["a"]).replace("\n3\n", "\n4\n"), "ends after 3 of its 4 boxes", "a.grf:8:1"),
    ] {
        let built = build(&[(name, text)]);
        built.assert_fails(words);
        built.assert_says(place);
    }
}

#[test]
fn a_pattern_is_a_graph() {
    for (text, expected) in [
        ("the (big + <E>).cat", "the big cat | the cat"),
        ("(a b c)* d", "a b c d | d"),
        ("x y z (a-b)* + q", "q | x y z | x y z a - b"),
        (r##""a "#\+1/"##, "'a' Space NoSpace + 1 /"),
        (r#"<N+x><<a+>>{S}:"\""$["#, r#"<mask>~a+ {S} : '"' $ ["#),
    ] {
        assert_eq!(pattern(text).paths(), expected, "{text}");
    }
    pattern("é (b").assert_fails("a `(` has no `)`\n  --> --pattern:1:3");
    pattern("a <<(>>").assert_fails("unclosed group\n  --> --pattern:1:3");
    pattern("a)").assert_fails("closes nothing");
    pattern("a+").assert_fails("expected a word");
    pattern(&"(".repeat(100_000)).assert_fails("nested more than");
}

#[test]
fn any_mix_of_syntax_builds_or_fails_with_a_message() {
    let pieces = r#"a é 1 + / : \ \" < > << >> { } $ ( ) [ ] , . ! ~ # _ * | <E> $[ $![ $] $< $> :main $[1,2]$"#;
    let piece = prop::sample::select(pieces.split(' ').collect::<Vec<_>>());
    let text = prop::collection::vec(piece, 1..4).prop_map(|pieces| pieces.concat());
    let graph = prop::collection::vec((text, prop::collection::vec(1..6usize, 1..3)), 4);
    let config = Config { cases: 1500, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let test = |graph: Vec<(String, Vec<usize>)>| {
        let boxes: Vec<_> = graph.iter().map(|(text, next)| (&text[..], &next[..])).collect();
        let joined: String = boxes.iter().map(|(text, _)| *text).collect();
        let compiled = COMPILED.replace("@<", &format!("%{joined}"));
        for built in [build(&[("main.grf", grf(&boxes))]), build(&[("main.fst2", compiled)]), pattern(&joined)] {
            prop_assert!(built.network.is_some() || built.messages.contains("-->"));
        }
        Ok(())
    };
    runner.run(&graph, test).unwrap();
}
