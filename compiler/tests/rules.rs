//! `.cfg` and `.sdic` files, from their text to the paths of their network.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use grammarc::{Builder, Diagnostics, Place};
use grammarc_formats::image::{Image, Program};
use grammarc_formats::label::Test;
use grammarc_formats::network::{Input, Network, StateId};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CORPORA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora");

fn build(builder: Builder, name: &str, content: impl AsRef<[u8]>) -> Result<(Image, Diagnostics), Diagnostics> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    let built = builder.grammar(folder.path().join(name)).build()?;
    Ok((Image::from_bytes(built.bytes()).unwrap(), built.warnings().clone()))
}

fn network(image: &Image) -> Network<'_> {
    image.network(image.metadata().program.parsed_network().unwrap()).unwrap()
}

/// Each path to a final state. An exact literal is in double quotes, another in single ones.
fn paths(network: &Network, state: StateId) -> Vec<String> {
    let mut found = Vec::from_iter(network.is_final(state).then(String::new));
    for arc in network.arcs(state) {
        let symbol = match arc.input() {
            Input::Call(graph) => network.graph_name(graph).into(),
            Input::Label(label) => match network.label(label).unwrap().test {
                Test::Literal { text, exact_case: true } => format!("\"{text}\""),
                Test::Literal { text, .. } => format!("'{text}'"),
                _ => "<mask>".into(),
            },
            _ => "<number>".into(),
        };
        found.extend(paths(network, arc.target).iter().map(|rest| format!(" {symbol}{rest}")));
    }
    found
}

/// Graph after graph, and sorted within each.
fn listed(image: &Image) -> Vec<String> {
    let network = network(image);
    let of_graph = |graph| {
        let mut bodies = paths(&network, network.graph(graph).start);
        bodies.sort();
        let name = network.graph_name(graph);
        bodies.into_iter().map(move |body| format!("{name}:{body}"))
    };
    (0..network.graphs().len() as u32).flat_map(of_graph).collect()
}

fn rules(name: &str, content: impl AsRef<[u8]>) -> Vec<String> {
    listed(&build(Builder::new(), name, content).unwrap().0)
}

fn assert_says(diagnostics: &Diagnostics, expected: &[(usize, usize, &str)]) {
    assert_eq!(diagnostics.iter().count(), expected.len(), "{diagnostics}");
    for (said, &(line, column, words)) in diagnostics.iter().zip(expected) {
        assert_eq!(said.place, Some(Place::Line { line, column: Some(column) }), "{said}");
        assert!(said.message.contains(words), "{said}");
    }
}

fn english() -> Builder {
    Builder::new().language(Path::new(CORPORA).join("English"))
}

#[test]
fn cfg_has_quotes_alternatives_comments_and_continuations() {
    let source = "# c\r\nA/b->'\"' | \"#|\" | # c\r\n%start S\r\nS -> A/b \\\r\n 'x y' | A/b 'x' \"y\" | \"S\"";
    assert_eq!(rules("g.cfg", source), [r#"S: "S""#, r#"S: A/b "x" "y""#, "A/b:", r#"A/b: """"#, r##"A/b: "#|""##]);
}

#[test]
fn cfg_may_be_in_latin_1_or_utf_16() {
    assert_eq!(rules("g.cfg", b"S -> 'd\xe9j\xe0 \xe9t\xe9'"), [r#"S: "déjà" "été""#]);
    let wide: Vec<u8> = "\u{feff}S -> 'é'\nS -> S\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(rules("g.cfg", wide), [r#"S: "é""#, "S: S"]);
}

#[test]
fn a_word_of_a_dictionary_is_a_category_if_an_entry_defines_it() {
    let source = "N says \\, \\N V , S # c, d\n\n<N> C#,N\n,N\n";
    assert_eq!(rules("g.sdic", source), [r#"S: N "says" "," "N" "V""#, "N:", r#"N: "<N>" "C#""#]);
}

#[test]
fn a_source_of_several_blocks_keeps_its_lines_and_offsets() {
    let comments = format!("#{}\n", "é".repeat(500)).repeat(17_000);
    assert_eq!(rules("g.sdic", format!("a,S\n{comments}b,S")), [r#"S: "a""#, r#"S: "b""#]);
    let errors = build(Builder::new(), "g.sdic", [comments.as_bytes(), b"\xff,S"].concat()).err().unwrap();
    assert!(errors.to_string().contains(&format!("byte {} is not valid UTF-8", comments.len())), "{errors}");
}

#[test]
fn every_faulty_line_is_reported() {
    let source = "S 'a'\nS -> 'é' \"b\n%begin S\nS -> [0.5] \\\n 'a'\n-> S\n%start S\n%start T\nS -> \\";
    let expected = [
        (1, 3, "`->`"),
        (2, 10, "no closing \""),
        (3, 1, "only directive"),
        (4, 6, "expected a category"),
        (6, 1, "starts with a category"),
        (8, 8, "earlier"),
        (9, 1, "file ends"),
    ];
    assert_says(&build(Builder::new(), "g.cfg", source).err().unwrap(), &expected);
    let expected = [(1, 4, "a comma"), (2, 3, "expected a category"), (3, 4, "one category"), (4, 3, "backslash")];
    assert_says(&build(Builder::new(), "g.sdic", "a b\na,\na,b,S\na \\").err().unwrap(), &expected);
}

#[test]
fn a_grammar_needs_rules_for_its_start() {
    assert_says(&build(Builder::new(), "g.sdic", "%start T\na,S").err().unwrap(), &[(1, 8, "`T` has no rule")]);
    assert!(build(Builder::new(), "g.cfg", "# c").err().unwrap().to_string().contains("the file has no rule"));
}

#[test]
fn undefined_and_unreachable_categories_get_warnings() {
    let (_, warnings) = build(Builder::new(), "g.cfg", "S -> 'a' | B\nC -> C S").unwrap();
    assert_says(&warnings, &[(1, 12, "`B` has no rule"), (2, 1, "`C` cannot be reached from `S`")]);
}

#[test]
fn with_no_language_only_white_space_separates() {
    let (image, _) = build(Builder::new(), "g.cfg", "S -> 'a'").unwrap();
    let language = image.language();
    assert!(language.split_at_spaces && language.norm.is_empty());
    let alphabet = language.alphabet();
    assert!(('\0'..=char::MAX).all(|c| alphabet.is_letter(c) != c.is_whitespace()));
}

#[test]
fn with_a_language_terminals_are_tokens_and_masks() {
    let (image, warnings) = build(english(), "g.cfg", "S -> \"it's <N:p>\" '<E>' '<NB>' '<=' '<Hmu>'").unwrap();
    assert_eq!(listed(&image), ["S: 'it' ''' 's' <mask> <number> '<' '=' <mask>"]);
    assert_says(&warnings, &[(1, 37, "`Hmu`")]);
    assert_says(&build(english(), "g.sdic", "a <N><<(>>,S").err().unwrap(), &[(1, 3, "malformed")]);
}

#[test]
fn the_examples_build_without_warnings() {
    for (name, count) in [("attachment.cfg", 19), ("reports.sdic", 11)] {
        let built = Builder::new().grammar(Path::new(CORPORA).join("rules").join(name)).strict(true).build().unwrap();
        assert_eq!(listed(&Image::from_bytes(built.bytes()).unwrap()).len(), count);
    }
}

#[test]
fn a_graph_keeps_its_calls_for_parsing() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("main", ":one+:two"), ("one", "a"), ("two", "a")] {
        let graph = format!("#Unigraph\n#\n3\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n\"{text}\" 0 0 1 1 \n");
        fs::write(folder.path().join(name).with_extension("grf"), graph).unwrap();
    }
    let built = Builder::new().grammar(folder.path().join("main.grf")).build().unwrap();
    let image = Image::from_bytes(built.bytes()).unwrap();
    assert_eq!(listed(&image), ["main: one", "main: two", "one: 'a'", "two: 'a'"]);
    let Program::Graph { network, .. } = image.metadata().program else { panic!("not a graph") };
    assert_eq!(image.network(network).unwrap().graphs().len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_category_is_the_minimal_automaton_of_its_rules(bodies in prop::collection::vec("( [abS]){0,5}", 1..40)) {
        let source: Vec<String> = bodies.iter().map(|body| format!("{body},S")).collect();
        let (image, _) = build(Builder::new(), "g.sdic", source.join("\n")).unwrap();
        let shown = |body: &String| format!("S:{}", body.replace('a', "\"a\"").replace('b', "\"b\""));
        prop_assert_eq!(listed(&image), Vec::from_iter(bodies.iter().map(shown).collect::<BTreeSet<_>>()));
        let prefixes = bodies.iter().flat_map(|body| (0..=body.len()).step_by(2).map(|end| &body[..end]));
        let endings = |prefix| bodies.iter().filter_map(|body| body.strip_prefix(prefix)).collect::<BTreeSet<_>>();
        prop_assert_eq!(network(&image).state_count(), prefixes.map(endings).collect::<BTreeSet<_>>().len());
    }
}

#[test]
fn a_note_names_a_rule_that_is_not_strict_and_fails_no_build() {
    for (source, objection) in [
        ("S -> A 'x' A |\nA -> 'a' | S 'b'", None),
        ("S -> A 'x'\nA -> 'a' | S A 'b' | S A S", Some("the rule `A -> S A S` has no word")),
        ("S -> 'a' | S", Some("the rule `S -> S` has no word")),
    ] {
        let (image, said) = build(Builder::new().strict(true), "g.cfg", source).unwrap();
        let notes = Vec::from_iter(said.notes().iter().map(|note| note.message.clone()));
        assert_eq!(notes, Vec::from_iter(objection.map(|cause| format!("the grammar is not strict: {cause}"))));
        let Program::Rules { transduction, .. } = image.metadata().program else { panic!("not rules") };
        assert_eq!(transduction.strict, objection.is_none());
    }
}

#[test]
fn acceleration_keeps_to_its_budget() {
    let source = "S -> S '+' S | N\nN -> 'a' N | 'b'";
    let added = |budget| {
        let (image, said) = build(Builder::new().accelerate(budget), "g.cfg", source).unwrap();
        let Program::Rules { transduction, .. } = image.metadata().program else { panic!("not rules") };
        assert_eq!(said.to_string().contains("nothing is accelerated"), transduction.accelerated.is_none());
        let size = |section| image.network(section).unwrap().all_arcs().len() - network(&image).all_arcs().len();
        transduction.accelerated.map_or(0, size) as u32
    };
    assert_eq!(added(0), 0);
    assert!([5, 20, 60].into_iter().all(|budget| (budget / 2..=budget).contains(&added(budget))));
}
