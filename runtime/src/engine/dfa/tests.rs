use super::first_sets::FirstSets;
use super::{Dfa, DfaState, SignatureId, Transition};
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::earley::chart::CallId;
use crate::engine::earley::recognizer::Recognizer;
use crate::engine::earley::scope::{DocumentEnds, Scope};
use crate::engine::tests::{Fixture, Generated, generated};
use crate::lexicon::words::Words;
use crate::text::vocabulary::TokenTypeId;

/// A DFA with what it stands on.
struct Automaton<'m> {
    dfa: Dfa<'m>,
    classes: Classes<'m>,
    first_sets: FirstSets<'m>,
}

/// What the DFA says of the matches at the start of some tokens.
#[derive(Debug, PartialEq)]
enum Prediction {
    /// They may have these numbers of tokens.
    Lengths(Vec<u32>),
    GaveUp,
}

impl<'m> Automaton<'m> {
    fn new(fixture: &'m Fixture, words: &Words<'m>) -> Self {
        let mut classes = Classes::new(fixture.network(), fixture.settings.dialect, &words.lookup).unwrap();
        classes.begin(&words.vocabulary, &words.lookup);
        Self { dfa: Dfa::new(fixture.network()), classes, first_sets: FirstSets::new(fixture.network()) }
    }

    /// The transitions over `types` and the end of the document, until the DFA stops.
    fn run(&mut self, types: &[TokenTypeId], words: &mut Words) -> Vec<Transition> {
        let mut transitions = Vec::new();
        let mut state = DfaState::START;
        while !state.stops() && transitions.len() <= types.len() {
            let class = match types.get(transitions.len()) {
                Some(&token_type) => self.classes.of(token_type, &words.vocabulary, &mut words.lookup).unwrap(),
                None => ClassId::END,
            };
            let transition = self.dfa.transition(state, class, &self.classes, &mut self.first_sets);
            state = transition.target;
            transitions.push(transition);
        }
        transitions
    }

    fn predict(&mut self, types: &[TokenTypeId], words: &mut Words) -> Prediction {
        let transitions = self.run(types, words);
        if transitions.iter().any(|transition| transition.target.gave_up()) {
            return Prediction::GaveUp;
        }
        let accepting = (1..).zip(&transitions).filter(|(_, transition)| transition.target.accepts());
        Prediction::Lengths(accepting.map(|(len, _)| len).collect())
    }
}

fn prediction(graphs: &[&'static str], document: &str) -> Prediction {
    let fixture = Fixture::of(graphs);
    let (mut words, texts) = fixture.texts(&[document]);
    Automaton::new(&fixture, &words).predict(&texts[0].types, &mut words)
}

fn lengths<const N: usize>(lengths: [u32; N]) -> Prediction {
    Prediction::Lengths(lengths.to_vec())
}

/// The parser runs without the FIRST sets here, so that a fault in them cannot hide on both sides.
#[test]
fn the_dfa_never_rejects_a_match() {
    let (mut matches, mut rejections) = (0, 0);
    for Generated { fixture, documents, description } in generated() {
        let (mut words, texts) = fixture.texts(documents);
        let mut automaton = Automaton::new(fixture, &words);
        let mut parser = Recognizer::new(fixture.network(), fixture.settings, &words.lookup).unwrap();
        parser.ignores_first_sets = true;
        parser.classes.begin(&words.vocabulary, &words.lookup);
        for (document, text) in texts.iter().enumerate() {
            for origin in 0..text.len() {
                let types = &text.types[origin..];
                let Prediction::Lengths(accepted) = automaton.predict(types, &mut words) else { continue };
                rejections += usize::from(accepted.is_empty());
                parser.fill(&mut Scope::new(types, DocumentEnds::BOTH, &mut words)).unwrap();
                let chart = &parser.attempt.chart;
                for len in chart.results(CallId::MAIN).map(|item| chart.item(item).pos.token).filter(|&len| len > 0) {
                    assert!(accepted.contains(&len), "{len} tokens at {origin} in document {document}, {description}");
                    matches += 1;
                }
            }
        }
    }
    // A DFA that always gave up, or accepted all, would pass the loop.
    assert!(matches > 2000 && rejections > 2000, "{matches} matches, {rejections} rejections");
}

#[test]
fn it_is_exact_without_conditions_and_recursion() {
    let graphs = ["<DET> | :g1 || <DET> | :g1 | <V>", "<N> || <A> | <N>"];
    assert_eq!(prediction(&graphs, "the old cat saw a dog"), lengths([5, 7]));
    assert_eq!(prediction(&graphs, "the sea lion is"), lengths([5, 7]));
    assert_eq!(prediction(&graphs, "the old is"), lengths([]));
    assert_eq!(prediction(&["<NB> | # | %"], "12%"), lengths([3]));
    assert_eq!(prediction(&["<NB> | # | %"], "12 %"), lengths([]));
}

#[test]
fn a_context_of_labels_is_followed_and_may_end_a_loop() {
    let graphs = ["( | :g1/$[1,]$ | )", "$![ | ) | ! | $] | <TOKEN>"];
    assert_eq!(prediction(&graphs, "(a)b)!c)"), lengths([3, 5]));
    let graphs = ["the | $[ | old | cat | $] | <WORD> | <WORD>"];
    assert_eq!(prediction(&graphs, "the old cat"), lengths([5]));
    assert_eq!(prediction(&graphs, "the old dog"), lengths([]));
}

#[test]
fn any_other_context_is_taken_as_passed_unless_its_first_token_decides() {
    let graphs = ["the | $[ | old | \" \" | cat | $] | <WORD>"];
    assert_eq!(prediction(&graphs, "the old dog"), lengths([3]));
    assert_eq!(prediction(&graphs, "the dog"), lengths([]));
    assert_eq!(prediction(&["$![ | <V> | $] | <WORD>"], "saw"), lengths([]));
}

#[test]
fn it_gives_up_only_on_the_way_out_of_a_recursion() {
    let graphs = ["( | :g0 | ) || x"];
    assert_eq!(prediction(&graphs, "((((((y"), lengths([]));
    assert_eq!(prediction(&graphs, "((((((x))))))"), Prediction::GaveUp);
}

#[test]
fn a_signature_holds_only_what_the_state_asks_about() {
    let fixture = Fixture::of(&[
        "<DET> | <N> || <V> | $[ | ! | ! | $] | ! || , | $[ | ! | # | ! | $] | ! | ! || 1 | $[ | ! | ! | ! | $] | !",
    ]);
    let (mut words, texts) = fixture.texts(&["the cat", "the saw", "the old", "is!!", ",!!", "1!!!"]);
    let mut automaton = Automaton::new(&fixture, &words);
    let [cat, saw, old, in_context, past_its_path, at_a_condition] = [(0, 2), (1, 2), (2, 2), (3, 1), (5, 2), (4, 2)]
        .map(|(text, token): (usize, usize)| automaton.run(&texts[text].types, &mut words)[token].signature);
    // "saw" is also a verb, and so has another class than "cat".
    assert_eq!(cat, saw);
    assert_ne!(cat, old);
    assert_ne!(cat, SignatureId::OPAQUE);
    assert_ne!(in_context, SignatureId::OPAQUE);
    assert_eq!([past_its_path, at_a_condition], [SignatureId::OPAQUE; 2]);
}

#[test]
fn shedding_keeps_the_earliest_transitions() {
    let sheds: [fn(&mut Automaton); 3] = [
        |automaton| automaton.dfa.shed_states(automaton.dfa.state_memory_usage() / 2),
        |automaton| automaton.dfa.shed_signatures(automaton.dfa.signature_memory_usage() / 2),
        |automaton| automaton.dfa.keep_classes(automaton.classes.class_count() / 2),
    ];
    let fixture = Fixture::of(&["b | c || d | e | f | g | h | i | j | k | l | m | n | o | p | q | r | s"]);
    let (mut words, texts) = fixture.texts(&["b c", "d e f g h i j k l m n o p q r s"]);
    for shed in sheds {
        let mut automaton = Automaton::new(&fixture, &words);
        // The prediction for a text, and whether it needed a new transition.
        let mut predict = |automaton: &mut Automaton, text: usize| {
            let built = automaton.dfa.built();
            (automaton.predict(&texts[text].types, &mut words), automaton.dfa.built() > built)
        };
        assert_eq!(predict(&mut automaton, 0), (lengths([3]), true));
        assert_eq!(predict(&mut automaton, 1), (lengths([31]), true));
        shed(&mut automaton);
        assert_eq!(predict(&mut automaton, 0), (lengths([3]), false));
        assert_eq!(predict(&mut automaton, 1), (lengths([31]), true));
    }
}

#[test]
fn shedding_changes_no_prediction() {
    for Generated { fixture, documents, description } in generated() {
        let (mut words, texts) = fixture.texts(documents);
        let mut roomy = Automaton::new(fixture, &words);
        let mut cramped = Automaton::new(fixture, &words);
        for types in texts.iter().flat_map(|text| (0..text.len()).map(|origin| &text.types[origin..])) {
            assert_eq!(cramped.predict(types, &mut words), roomy.predict(types, &mut words), "{description}");
            let Automaton { dfa, first_sets, .. } = &mut cramped;
            match types.len() % 6 {
                0 => dfa.shed_states(dfa.state_memory_usage() * 3 / 4),
                1 => dfa.shed_stacks(dfa.stack_memory_usage() * 3 / 4),
                2 => first_sets.trim(first_sets.memory_usage() * 3 / 4),
                _ => {}
            }
        }
    }
}

#[test]
fn first_sets_see_through_outputs_and_calls_and_keep_the_earliest_answers() {
    let fixture = Fixture::of(&["<E>/X | :g1 | <V>", "<E> || <E>/Y | :g1 | <A> || <E>/Z | <DET>"]);
    let (mut words, texts) = fixture.texts(&["the", "old", "is", "cat"]);
    let Automaton { mut classes, mut first_sets, .. } = Automaton::new(&fixture, &words);
    let start = fixture.network().graph(0).start;
    let mut can_start = |text: usize, first_sets: &mut FirstSets| {
        let class = classes.of(texts[text].types[0], &words.vocabulary, &mut words.lookup).unwrap();
        first_sets.can_read(start, classes.first_inputs(class))
    };
    assert_eq!([0, 1, 2, 3].map(|text| can_start(text, &mut first_sets)), [true, true, true, false]);

    let full = first_sets.memory_usage();
    first_sets.trim(full - 1);
    let trimmed = first_sets.memory_usage();
    assert!(0 < trimmed && trimmed <= full / 2, "{trimmed} of {full}");
    assert!(can_start(0, &mut first_sets));
    assert_eq!(first_sets.memory_usage(), trimmed, "the answer for the first set was kept");
}
