use grammarc_formats::network::Input;

use super::classes::{ClassId, Classes};
use super::morphological::{Ending, Initials, SpanOutcome};
use super::sets::{SetId, Sets};
use crate::engine::tests::{Fixture, Generated, generated};
use crate::lexicon::words::Words;
use crate::text::Text;

fn new_classes<'m>(fixture: &'m Fixture, words: &Words<'m>) -> Classes<'m> {
    let mut classes = Classes::new(fixture.network(), fixture.settings.dialect, &words.lookup).unwrap();
    classes.begin(&words.vocabulary, &words.lookup);
    classes
}

fn class_at(token: usize, text: &Text, classes: &mut Classes, words: &mut Words) -> ClassId {
    classes.of(text.types[token], &words.vocabulary, &mut words.lookup).unwrap()
}

/// The classes of the first tokens of `documents`.
fn first_classes<'m, const N: usize>(fixture: &'m Fixture, documents: [&str; N]) -> (Classes<'m>, [ClassId; N]) {
    let (mut words, texts) = fixture.texts(&documents);
    let mut classes = new_classes(fixture, &words);
    let ids = std::array::from_fn(|index| class_at(0, &texts[index], &mut classes, &mut words));
    (classes, ids)
}

/// How many tokens each move of `class` reads, if any label takes it.
fn lengths_read(class: ClassId, classes: &Classes) -> Vec<u32> {
    classes.moves(class).iter().filter(|each| each.is_readable()).map(|each| each.len).collect()
}

fn shed_half(classes: &mut Classes) {
    // This leaves nothing but the classes themselves to measure.
    classes.shed(usize::MAX);
    classes.shed(classes.memory_usage() / 2);
}

/// All that a class says, free of the numbers that depend on the order in which tokens came.
#[derive(Debug, PartialEq)]
struct Meaning {
    /// The length and the inputs of each move.
    moves: Vec<(u32, Vec<u32>)>,
    spans: Vec<Option<SpanOutcome>>,
    initial: Initials,
}

fn meaning(class: ClassId, classes: &Classes) -> Meaning {
    let outcome = |&input: &u32| match Input::unpack(input) {
        Input::Letters(span) => Some(classes.span_outcome(class, span)),
        _ => None,
    };
    Meaning {
        moves: classes.moves(class).iter().map(|each| (each.len, classes.set(each.set).inputs.to_vec())).collect(),
        spans: classes.first_inputs(class).inputs.iter().filter_map(outcome).collect(),
        initial: classes.initial(class),
    }
}

#[test]
fn each_kind_of_label_reads_its_tokens_and_no_others() {
    let tokens = ["cat", "Cat", "cats", "saw", "is", "zut", "1", "!"];
    let cases: [(&str, &[&str]); 10] = [
        ("cat", &["cat", "Cat"]),
        ("\"cat\"", &["cat"]),
        ("<cat>", &["cat", "Cat", "cats"]),
        ("<N+Pet:p>", &["cats"]),
        ("<V>", &["saw", "is"]),
        ("<!V>", &["cat", "Cat", "cats", "zut"]),
        ("<N><<^s>>", &["saw"]),
        ("<!DIC>", &["zut"]),
        ("<FIRST>", &["Cat"]),
        ("<NB>", &["1"]),
    ];
    for (label, expected) in cases {
        let fixture = Fixture::of(&[label]);
        let (classes, ids) = first_classes(&fixture, tokens);
        let read = tokens.into_iter().zip(ids).filter(|&(_, class)| !lengths_read(class, &classes).is_empty());
        assert_eq!(read.map(|(token, _)| token).collect::<Vec<_>>(), expected, "{label}");
    }
}

#[test]
fn tokens_share_a_class_unless_a_label_tells_them_apart() {
    let fixture = Fixture::of(&["<N> | <V>"]);
    let (_, [cat, dog, saw, is, old, zut]) = first_classes(&fixture, ["cat", "dog", "saw", "is", "old", "zut"]);
    assert_eq!((cat, old), (dog, zut));
    let mut distinct = vec![cat, saw, is, old, ClassId::END, ClassId::SPACE];
    distinct.sort();
    distinct.dedup();
    assert_eq!(distinct.len(), 6);
}

#[test]
fn a_label_reads_the_longest_compound_word_that_fits_it() {
    let fixture = Fixture::of(&["<N> || <WORD> | !"]);
    let (classes, ids) = first_classes(&fixture, ["sea", "sea lion", "sea lion cub"]);
    let mut lengths = ids.map(|class| lengths_read(class, &classes));
    lengths.iter_mut().for_each(|lengths| lengths.sort());
    assert_eq!(lengths, [vec![1], vec![1, 3], vec![1, 5]]);
}

#[test]
fn a_class_tells_what_becomes_of_a_morphological_span() {
    let fixture = Fixture::of(&["$< | c | at | $> || $< | d | og/X | $> || $< | x | - | y | $>"]);
    let (classes, ids) = first_classes(&fixture, ["cat", "dog", "x", "cats"]);
    let [cat, dog, x, cats] = ids.map(|class| meaning(class, &classes).spans);
    assert!(matches!(
        cat[..],
        [Some(SpanOutcome { ending: Ending::WithoutEffects, next_initials: Initials::NONE, .. })]
    ));
    assert!(matches!(dog[..], [Some(SpanOutcome { ending: Ending::WithEffects, .. })]));
    let [Some(SpanOutcome { ending: Ending::No, next_initials, .. })] = x[..] else { panic!("{x:?}") };
    assert!(next_initials.intersects(Initials::of("-")) && !next_initials.intersects(Initials::of(",")));
    assert_eq!(cats, []);
}

#[test]
fn shedding_keeps_the_earliest_classes() {
    let fixture = Fixture::of(&["b | c | d | e | f | g | h | i | j | k | l | m | n | o"]);
    let (mut words, texts) = fixture.texts(&["b c d e f g h i j k l m n o"]);
    let mut classes = new_classes(&fixture, &words);
    let text = &texts[0];
    let ids: Vec<_> = (0..text.len()).map(|token| class_at(token, text, &mut classes, &mut words)).collect();
    shed_half(&mut classes);
    assert_eq!(classes.known(text.types[0]), ids[0]);
    assert_ne!(classes.known(text.types[text.len() - 1]), ids[text.len() - 1]);
}

#[test]
fn a_class_means_the_same_after_the_classes_and_the_character_dfa_have_shed() {
    for Generated { fixture, documents, description } in generated() {
        let (mut words, texts) = fixture.texts(documents);
        let mut roomy = new_classes(fixture, &words);
        let mut cramped = new_classes(fixture, &words);
        cramped.limit_char_dfa(2000);
        for text in &texts {
            for token in 0..text.len() {
                let expected = meaning(class_at(token, text, &mut roomy, &mut words), &roomy);
                let found = meaning(class_at(token, text, &mut cramped, &mut words), &cramped);
                assert_eq!(found, expected, "token {token} of {description}");
            }
            shed_half(&mut cramped);
        }
    }
}

#[test]
fn a_set_finds_its_inputs_among_few_arcs_and_among_many() {
    let fixture = Fixture::of(&["b+c+d+e+f+g+h+i+j+k+l+m+n+o+p+q+r+s+t+u"]);
    let network = fixture.network();
    let arcs = network.arcs(network.graph(0).start);
    assert_eq!(arcs.len(), 20);
    let mut sets = Sets::default();
    assert_eq!(sets.intern(&mut Vec::new()), SetId::EMPTY);
    for step in [1, 3, 19] {
        let wanted: Vec<u32> = arcs.iter().step_by(step).map(|arc| arc.input).collect();
        let id = sets.intern(&mut wanted.iter().rev().copied().collect());
        let mut found = Vec::new();
        sets.get(id).for_each_match(arcs, |arc| found.push(arc.input));
        assert_eq!(found, wanted);
    }
}
