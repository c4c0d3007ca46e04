use grammarc_formats::image::Selection;

use super::outputs::{Piece, Strings};
use super::recognizer::Recognizer;
use super::scope::{DocumentEnds, Scope};
use super::templates::{Extractor, Templates};
use crate::engine::memory::ATTEMPT_SCRATCH_LIMIT;
use crate::engine::tests::{Fixture, Generated, generated};
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::vocabulary::TokenTypeId;

/// Both phases of an attempt.
struct Parser<'m> {
    fixture: &'m Fixture,
    recognizer: Recognizer<'m>,
    extractor: Extractor,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    /// Each as its tokens and what it writes, as in `0..3 X`. A copy of the text is its tokens in brackets.
    matches: Vec<String>,
    tokens_seen: u32,
    depends_on_text: bool,
}

impl<'m> Parser<'m> {
    fn new(fixture: &'m Fixture, words: &Words<'m>) -> Self {
        let mut recognizer = Recognizer::new(fixture.network(), fixture.settings, &words.lookup).unwrap();
        recognizer.classes.begin(&words.vocabulary, &words.lookup);
        Self { fixture, recognizer, extractor: Extractor::default() }
    }

    fn attempt(&mut self, types: &[TokenTypeId], ends: DocumentEnds, words: &mut Words<'m>) -> Result<Outcome, Halt> {
        let Fixture { settings, selection, .. } = *self.fixture;
        let mut scope = Scope::new(types, ends, words);
        let mut templates = Templates::default();
        self.extractor.find_matches(&mut self.recognizer, settings, selection, &mut scope, &mut templates)?;
        let mut matches = Vec::new();
        for template in &templates.all {
            let output = show(templates.pieces_of(template), &self.recognizer.strings);
            matches.push(format!("{}..{} {output}", template.start, template.end).trim_end().to_owned());
        }
        Ok(Outcome { matches, tokens_seen: scope.tokens_seen, depends_on_text: scope.depends_on_text })
    }
}

fn show(pieces: &[Piece], strings: &Strings) -> String {
    let show = |&piece: &Piece| match piece {
        Piece::Text(id) | Piece::Escapable(id) => strings.get(id).to_owned(),
        Piece::Copy(from, to) => format!("[{}..{}]", from.token, to.token),
        Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => String::new(),
    };
    pieces.iter().map(show).collect()
}

/// The attempt at the start of `document`.
fn outcome(fixture: &Fixture, document: &str) -> Outcome {
    let (mut words, texts) = fixture.texts(&[document]);
    Parser::new(fixture, &words).attempt(&texts[0].types, DocumentEnds::BOTH, &mut words).unwrap()
}

fn matches(graphs: &[&'static str], document: &str) -> Vec<String> {
    outcome(&Fixture::of(graphs), document).matches
}

#[test]
fn recursion_may_be_on_the_left_or_in_the_middle() {
    assert_eq!(matches(&["x/X || :g0 | ,/Y"], "x,,"), ["0..1 X", "0..2 XY", "0..3 XYY"]);
    assert_eq!(matches(&["( | :g0 | ) || x"], "((x)))"), ["0..5"]);
    assert!(matches(&["( | :g0 | ) || x"], "((x)").is_empty());
}

#[test]
fn the_selection_chooses_among_the_ends_of_one_start() {
    let mut fixture = Fixture::of(&["x || x | , || x | , | ,"]);
    fixture.selection = Selection::Longest;
    assert_eq!(outcome(&fixture, "x,,").matches, ["0..3"]);
    fixture.selection = Selection::Shortest;
    assert_eq!(outcome(&fixture, "x,,").matches, ["0..1"]);
}

#[test]
fn each_output_is_listed_once_and_weights_choose_among_them() {
    let mut outputs = matches(&["<N>/A || <V>/B || <WORD>/A"], "saw");
    outputs.sort();
    assert_eq!(outputs, ["0..1 A", "0..1 B"]);
    assert_eq!(matches(&["<N>/${1}$A || <V>/${2}$B || <WORD>/C"], "saw"), ["0..1 B"]);
    assert_eq!(matches(&[":g1 | !/D", "<N>/${2}$A || <V>/${1}$B"], "saw!"), ["0..2 AD"]);
}

#[test]
fn contexts_are_read_and_left_out_of_the_match() {
    assert_eq!(matches(&["the/A | $* | <N>/B | $[ | <V>/C | $]"], "the cat is"), ["2..3 B"]);
    assert!(matches(&["<N> | $[ | <V> | $]"], "cat dog").is_empty());
    assert!(matches(&["<N> | $![ | <V> | $]"], "cat is").is_empty());
}

#[test]
fn variables_hold_places_outputs_and_entries() {
    assert_eq!(matches(&["the | $x( | <A> | <N> | $x) | <E>/$x$"], "the old cat"), ["0..5 [2..5]"]);
    assert_eq!(matches(&["$|o( | the/A | $|o) | cat/B$o$"], "the cat"), ["0..3 BA"]);
    assert_eq!(matches(&["$< | un | <N>/$d$ | $> | <E>/$d.LEMMA$"], "uncats"), ["0..1 cat"]);
}

#[test]
fn the_scope_records_how_far_and_how_closely_an_attempt_looked() {
    let record = |graph, document| {
        let Outcome { tokens_seen, depends_on_text, .. } = outcome(&Fixture::of(&[graph]), document);
        (tokens_seen, depends_on_text)
    };
    assert_eq!(record("the | <N>", "the cat is old"), (3, false));
    assert_eq!(record("the | $[ | <N> | <V> | $]", "the cat is old"), (5, false));
    // The end of the document counts as a token.
    assert_eq!(record("the | <N> | <V>", "the cat"), (4, false));
    // A copy is made when the match is written, but a change of case needs the letters at once.
    assert!(!record("$x( | <N> | $x) | <E>/$x$", "cat").1);
    assert!(record("$x( | <N> | $x) | <E>/$x.TO_UPPER$", "cat").1);
    assert!(record("<NB><<^19>>", "1984").1);
    assert!(record("$< | un | <N> | $>", "uncats").1);
    // An output at the end needs no look at what follows.
    assert_eq!(record("<N> | <E>/X", "cat is old"), (1, false));
}

#[test]
fn an_attempt_needs_just_the_tokens_that_its_scope_counted() {
    let mut cuts = 0;
    for Generated { fixture, documents, description } in generated() {
        let (mut words, texts) = fixture.texts(&documents[..2]);
        let mut parser = Parser::new(fixture, &words);
        let window = DocumentEnds { at_start: true, at_end: false };
        for types in texts.iter().flat_map(|text| (0..text.len()).map(|origin| &text.types[origin..])) {
            let whole = parser.attempt(types, DocumentEnds::BOTH, &mut words).unwrap();
            let Some(seen @ [fewer @ .., _]) = types.get(..whole.tokens_seen as usize) else { continue };
            assert!(matches!(parser.attempt(fewer, window, &mut words), Err(Halt::NeedMore)), "{description}");
            // A variable may end after a compound word of which only the first token was looked at.
            if !whole.depends_on_text {
                assert_eq!(parser.attempt(seen, window, &mut words).unwrap(), whole, "{description}");
                cuts += 1;
            }
        }
    }
    assert!(cuts > 2000, "{cuts}");
}

#[test]
fn the_first_sets_and_the_classes_of_spans_change_no_match() {
    let mut found = 0;
    for Generated { fixture, documents, description } in generated() {
        let (mut words, texts) = fixture.texts(&documents[..2]);
        let mut plain = Parser::new(fixture, &words);
        plain.recognizer.ignores_first_sets = true;
        let mut fast = Parser::new(fixture, &words);
        fast.recognizer.collapses_spans = true;
        for types in texts.iter().flat_map(|text| (0..text.len()).map(|origin| &text.types[origin..])) {
            let expected = plain.attempt(types, DocumentEnds::BOTH, &mut words).unwrap().matches;
            assert_eq!(fast.attempt(types, DocumentEnds::BOTH, &mut words).unwrap().matches, expected, "{description}");
            found += expected.len();
        }
    }
    assert!(found > 1000, "{found}");
}

#[test]
fn classes_follow_a_span_without_effects_over_its_tokens() {
    let mut fixture = Fixture::of(&["$< | :g1/$[1,]$ | $>", "<LETTER> || = || <<[0-9]>>"]);
    fixture.selection = Selection::Longest;
    let (mut words, texts) = fixture.texts(&["key=12 a"]);
    let mut parser = Parser::new(&fixture, &words);
    parser.recognizer.collapses_spans = true;
    let outcome = parser.attempt(&texts[0].types, DocumentEnds::BOTH, &mut words).unwrap();
    assert_eq!(outcome, Outcome { matches: vec!["0..4".into()], tokens_seen: 5, depends_on_text: false });
}

#[test]
fn a_loop_that_a_test_refuses_is_read_to_its_end_once() {
    let refusal = "$x( | <TOKEN>/$[1,]$ | $x) | $y( | <N> | $y) | <E>/$y.EQUAL=#dog$$x$";
    for graphs in [&[refusal][..], &["<WORD> | :g1/A | <E>/B", refusal]] {
        let fixture = Fixture::of(graphs);
        let (mut words, texts) = fixture.texts(&["cat ".repeat(500)]);
        let mut recognizer = Parser::new(&fixture, &words).recognizer;
        let mut items = Vec::new();
        for origin in (0..texts[0].len()).step_by(2) {
            let mut scope = Scope::new(&texts[0].types[origin..], DocumentEnds::BOTH, &mut words);
            scope.origin = Some(origin as u32);
            recognizer.fill_in_any_order(&mut scope).unwrap();
            items.push(recognizer.attempt.chart.item_count());
        }
        assert!(items[0] > 1000 && items[1..].iter().all(|&count| count < 100), "{items:?}");
    }
}

/// Every way to bracket the commas is a path.
const ALL_BRACKETINGS: &str = ", || :g0 | :g0";

#[test]
fn the_chart_stays_cubic_where_the_paths_are_exponential() {
    let fixture = Fixture::of(&[ALL_BRACKETINGS]);
    let (mut words, texts) = fixture.texts(&[",".repeat(40)]);
    let mut parser = Parser::new(&fixture, &words);
    assert_eq!(parser.attempt(&texts[0].types, DocumentEnds::BOTH, &mut words).unwrap().matches.len(), 40);
    let chart = &parser.recognizer.attempt.chart;
    assert!(chart.item_count() < 2 * 40 * 40, "{}", chart.item_count());
    assert!(chart.link_count() < 40 * 40 * 40 / 4, "{}", chart.link_count());
}

#[test]
fn the_scratch_space_of_a_huge_attempt_is_freed_at_once() {
    let fixture = Fixture::of(&[ALL_BRACKETINGS]);
    let (mut words, texts) = fixture.texts(&[",".repeat(150)]);
    let mut parser = Parser::new(&fixture, &words);
    parser.recognizer.fill(&mut Scope::new(&texts[0].types, DocumentEnds::BOTH, &mut words)).unwrap();
    assert!(parser.recognizer.attempt.allocated() > ATTEMPT_SCRATCH_LIMIT);

    assert_eq!(parser.attempt(&texts[0].types, DocumentEnds::BOTH, &mut words).unwrap().matches.len(), 150);
    assert!(parser.recognizer.attempt.allocated() + parser.extractor.allocated() < 1000);
}
