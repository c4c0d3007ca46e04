use grammarc_formats::image::Selection;

use super::Matcher;
use super::scan::Reach;
use crate::engine::Dialect;
use crate::engine::memory::TEXT_SCRATCH_LIMIT;
use crate::engine::search::Hit;
use crate::engine::search::config::{Limits, Switches};
use crate::engine::search::memo::MAX_KEY;
use crate::engine::search::select::Selected;
use crate::engine::tests::{Fixture, Generated, generated};
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::Text;

/// One graph for each way in which the parser learns more than the DFA. Generated cases seldom repeat such phrases.
const BEYOND_THE_DFA: &[&str] = &[
    "<N> | $[ | <WORD> | <V> | $]",
    "<N> | $![ | <WORD> | # | , | $]",
    "<N>/A | {$} || <N>/B | <WORD>",
    "{^} | <WORD>/A || <N>/B",
    "<N> | #/A | <TOKEN> || <N> | \" \"/B | <TOKEN>",
    "<NB><<^12>>",
    "$x( | <N> | $x) | <E>/$x.TO_UPPER$",
    "$x( | <N> | $x) | $y( | <N> | $y) | <E>/$x.EQUAL=y$",
    "$< | <LETTER>/$[1,]$ | a/A | <LETTER> | $>",
    "$< | <LETTER>/$[1,]$ | , | <LETTER>/$[3,3]$ | $>",
    "$< | <N>/$d$ | $> | <E>/$d.LEMMA$",
];

/// Short documents of few words, so that their phrases recur.
fn repetitive_documents(count: usize) -> Vec<String> {
    let tokens = ["cat", "cats", "dog", "saw", "is", "sea lion", ",", ",", "1", "2"];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut token = || [tokens[rng.usize(..tokens.len())], if rng.u8(..3) == 0 { "" } else { " " }].concat();
    (0..count).map(|_| (0..8).map(|_| token()).collect()).collect()
}

/// What must not change a result.
#[derive(Clone, Copy, Debug, Default)]
struct Configuration {
    switches: Switches,
    limits: Limits,
    char_dfa_limit: Option<usize>,
}

impl Configuration {
    fn parser_alone() -> Self {
        Self { switches: Switches { no_prefilter: true, no_dfa: true, no_memo: true }, ..Self::default() }
    }

    /// Each subset of the shortcuts, then each cache kept small, and then all of them.
    fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for off in 0..8 {
            let switches = Switches { no_prefilter: off & 1 != 0, no_dfa: off & 2 != 0, no_memo: off & 4 != 0 };
            all.push(Self { switches, ..Self::default() });
        }
        // These hold a few entries, so that shedding keeps some and drops some.
        let small = Limits {
            classes: 700,
            strings: 120,
            first_sets: 150,
            dfa_states: 3000,
            dfa_stacks: 150,
            signatures: 100,
            memo: 500,
        };
        let roomy = Limits::default();
        let one_by_one = [
            Limits { classes: small.classes, ..roomy },
            Limits { strings: small.strings, ..roomy },
            Limits { first_sets: small.first_sets, ..roomy },
            Limits { dfa_states: small.dfa_states, ..roomy },
            Limits { dfa_stacks: small.dfa_stacks, ..roomy },
            Limits { signatures: small.signatures, ..roomy },
            Limits { memo: small.memo, ..roomy },
        ];
        all.extend(one_by_one.map(|limits| Self { limits, ..Self::default() }));
        all.push(Self { limits: small, char_dfa_limit: Some(2000), ..Self::default() });
        let none =
            Limits { classes: 0, strings: 0, first_sets: 0, dfa_states: 0, dfa_stacks: 0, signatures: 0, memo: 0 };
        all.push(Self { limits: none, char_dfa_limit: Some(0), ..Self::default() });
        all
    }

    fn matcher<'m>(self, fixture: &'m Fixture, words: &Words<'m>) -> Matcher<'m> {
        let mut matcher = Matcher::new(fixture.network(), fixture.settings, fixture.selection, &words.lookup).unwrap();
        matcher.switches = self.switches;
        matcher.limits = self.limits;
        if let Some(limit) = self.char_dfa_limit {
            matcher.recognizer.classes.limit_char_dfa(limit);
        }
        matcher
    }
}

/// Each hit as its tokens, its output and its variables, as in `0..3 the cat x=cat`.
fn show(hits: &[Hit], matcher: &Matcher, text: &Text, words: &Words) -> Vec<String> {
    let renderer = matcher.renderer(text, &words.vocabulary);
    let show = |&hit: &Hit| {
        let mut shown = format!("{}..{} ", hit.start, hit.end);
        renderer.write(hit, &mut shown);
        for (name, value) in renderer.variables(hit) {
            shown += &format!(" {name}={value}");
        }
        shown
    };
    hits.iter().map(show).collect()
}

/// The matches that an operation would get. Preprocessing takes the leftmost, then the leftmost after it, and so on.
fn search<'m>(matcher: &mut Matcher<'m>, text: &Text, words: &mut Words<'m>) -> Vec<String> {
    let mut selected = Selected::default();
    if matcher.settings.dialect == Dialect::Preprocessing {
        matcher.begin(words);
        let mut at = 0;
        while let Some(origin) = matcher.next(text, at..text.len() + 1, 0, words, &mut selected.hits).unwrap() {
            at = (selected.hits.last().unwrap().end as usize).max(origin + 1);
        }
    } else {
        selected.find(matcher, text, words, 0, 0).unwrap();
    }
    show(&selected.hits, matcher, text, words)
}

/// The matches in each document, which every configuration must agree on.
fn agreed_matches(fixture: &Fixture, documents: &[impl AsRef<str>], description: &str) -> Vec<Vec<String>> {
    let (mut words, texts) = fixture.texts(documents);
    let mut search_all = |configuration: Configuration| {
        let mut matcher = configuration.matcher(fixture, &words);
        texts.iter().map(|text| search(&mut matcher, text, &mut words)).collect::<Vec<_>>()
    };
    let expected = search_all(Configuration::parser_alone());
    for configuration in Configuration::all() {
        assert_eq!(search_all(configuration), expected, "{configuration:?}\n{description}");
    }
    expected
}

fn matches(graphs: &[&'static str], selection: Selection, document: &str) -> Vec<String> {
    let mut fixture = Fixture::of(graphs);
    fixture.selection = selection;
    // The second search meets the caches of the first.
    let mut twice = agreed_matches(&fixture, &[document, document], graphs[0]);
    assert_eq!(twice[0], twice[1]);
    twice.remove(0)
}

#[test]
fn all_configurations_agree_on_generated_grammars() {
    let mut found = 0;
    for Generated { fixture, documents, description } in generated() {
        found += agreed_matches(fixture, documents, description).concat().len();
    }
    assert!(found > 2000, "{found}");
}

#[test]
fn all_configurations_agree_where_the_parser_sees_more_than_the_dfa() {
    let documents = repetitive_documents(200);
    for graph in BEYOND_THE_DFA {
        assert!(!agreed_matches(&Fixture::of(&[graph]), &documents, graph).concat().is_empty(), "{graph}");
    }
}

#[test]
fn a_selection_keeps_matches_that_only_overlap() {
    let graphs = ["b | c | d || c || d | e"];
    assert_eq!(matches(&graphs, Selection::All, "b c d e"), ["0..5 b c d", "2..3 c", "4..7 d e"]);
    assert_eq!(matches(&graphs, Selection::Longest, "b c d e"), ["0..5 b c d", "4..7 d e"]);
    assert_eq!(matches(&graphs, Selection::Shortest, "b c d e"), ["2..3 c", "4..7 d e"]);
}

#[test]
fn phrases_of_one_shape_keep_their_own_words() {
    let copies = ["the | $x( | <N> | $x) | <E>/=$x$"];
    assert_eq!(
        matches(&copies, Selection::All, "a the cat the dog"),
        ["2..5 the cat=cat x=cat", "6..9 the dog=dog x=dog"]
    );
    let recases = ["$x( | <N> | $x) | <E>/=$x.TO_UPPER$"];
    assert_eq!(matches(&recases, Selection::All, "a cat dog"), ["2..3 cat=CAT x=cat", "4..5 dog=DOG x=dog"]);
    let looks_ahead = ["<N> | $[ | <V> | <A> | $]"];
    assert_eq!(matches(&looks_ahead, Selection::All, "a cat is a cat is old cat is"), ["8..9 cat"]);
    assert_eq!(matches(&["{^} | <N>"], Selection::All, "cat cat"), ["0..1 cat"]);
}

/// These scans are long, pass checkpoints, and make the DFA shed on the way.
#[test]
fn matches_may_be_long() {
    let graphs = ["( | :g1 | )", ", || , | :g1"];
    let commas = ",".repeat(100);
    let document = format!("({commas}(({commas})({commas}");
    assert_eq!(matches(&graphs, Selection::All, &document), [format!("102..204 ({commas})")]);

    let document = format!("{commas}!{commas}");
    assert_eq!(matches(&[",/$[1,]$ | !"], Selection::All, &document).len(), 100);
    assert_eq!(matches(&[",/$[1,]$ | !"], Selection::Longest, &document), [format!("0..101 {commas}!")]);
    assert_eq!(matches(&[",/$[1,]$ | !"], Selection::Shortest, &document), ["99..101 ,!"]);
    assert_eq!(matches(&[",/$[90,90]$ | !"], Selection::All, &document), [format!("10..101 {}!", &commas[10..])]);
}

#[test]
fn a_long_phrase_is_remembered_unless_it_is_longer_than_any_key() {
    let fixture = Fixture::of(&["( | :g1/$[1,]$ | ) | !", "$![ | ) | ! | $] | <TOKEN>"]);
    for (commas, runs) in [(200, 1), (MAX_KEY, 3)] {
        let phrase = |word| format!("({word}{})!", ",".repeat(commas));
        let (mut words, texts) = fixture.texts(&[format!("a {} {} {} a a", phrase("cat"), phrase("is"), phrase("1"))]);
        let mut matcher = Configuration::default().matcher(&fixture, &words);
        assert_eq!(search(&mut matcher, &texts[0], &mut words).len(), 3);
        assert_eq!(matcher.parser_runs, runs);
    }
}

#[test]
fn the_end_of_a_window_is_not_the_end_of_a_document() {
    let fixture = Fixture::of(&["<N> || <N> | <V>"]);
    let (mut words, texts) = fixture.texts(&["a cat"]);
    let window = Text { ends_document: false, ..texts[0].clone() };
    for configuration in Configuration::all() {
        let mut matcher = configuration.matcher(&fixture, &words);
        assert_eq!(search(&mut matcher, &texts[0], &mut words), ["2..3 cat"]);
        let outcome = Selected::default().find(&mut matcher, &window, &mut words, 0, 0);
        assert!(matches!(outcome, Err(Halt::NeedMore)), "{configuration:?}");
    }
}

/// Runs the parser wherever the memo has an answer, which must be the same. Returns how many answers there were.
fn check_memo(fixture: &Fixture, documents: &[String], description: &str) -> usize {
    let (mut words, texts) = fixture.texts(documents);
    let mut matcher = Configuration::default().matcher(fixture, &words);
    let mut answers = 0;
    for (document, text) in texts.iter().enumerate() {
        matcher.begin(&words);
        for origin in 0..text.len() {
            if words.vocabulary.kind(text.types[origin]).is_separator()
                || matcher.scan(text, origin, &mut words).unwrap() == Reach(0)
            {
                continue;
            }
            let runs = matcher.parser_runs;
            let mut remembered = Vec::new();
            matcher.matches_at(text, origin, &mut words, &mut remembered).unwrap();
            if matcher.parser_runs > runs {
                continue;
            }
            answers += 1;
            let mut parsed = Vec::new();
            matcher.switches.no_memo = true;
            matcher.matches_at(text, origin, &mut words, &mut parsed).unwrap();
            matcher.switches.no_memo = false;
            assert_eq!(
                show(&remembered, &matcher, text, &words),
                show(&parsed, &matcher, text, &words),
                "at {origin} in document {document}, {description}"
            );
        }
    }
    answers
}

#[test]
fn a_memo_key_holds_all_that_the_parser_read() {
    let mut answers = 0;
    for Generated { fixture, documents, description } in generated() {
        answers += check_memo(fixture, documents, description);
    }
    assert!(answers > 1000, "{answers}");
}

#[test]
fn a_memo_key_also_holds_what_the_dfa_did_not_see() {
    let documents = repetitive_documents(400);
    for graph in BEYOND_THE_DFA {
        let answers = check_memo(&Fixture::of(&[graph]), &documents, graph);
        assert!(answers > 20, "{answers} for {graph}");
    }
}

#[test]
fn each_shortcut_saves_runs_of_the_parser() {
    let fixture = Fixture::of(&["<DET> | <N>"]);
    let (mut words, texts) = fixture.texts(&["is the cat a dog the saw the old"]);
    let mut parser_runs = |no_dfa, no_memo| {
        let switches = Switches { no_prefilter: false, no_dfa, no_memo };
        let mut matcher = Configuration { switches, ..Configuration::default() }.matcher(&fixture, &words);
        assert_eq!(search(&mut matcher, &texts[0], &mut words).len(), 3);
        matcher.parser_runs
    };
    // One for each word, for each match, and for each shape of match.
    assert_eq!([parser_runs(true, true), parser_runs(false, true), parser_runs(false, false)], [9, 3, 1]);
}

#[test]
fn a_warm_prefilter_passes_only_the_positions_whose_three_tokens_fit() {
    let fixture = Fixture::of(&["<DET> | <N> | <V>"]);
    let (mut words, texts) = fixture.texts(&["the old cat is a dog is the cat old"]);
    let mut matcher = Configuration::default().matcher(&fixture, &words);
    assert_eq!(search(&mut matcher, &texts[0], &mut words), ["8..13 a dog is"]);
    matcher.begin(&words);
    let mut candidates = Vec::new();
    while let Some(position) = matcher.next_candidate(&texts[0], candidates.last().map_or(0, |last| last + 1)) {
        candidates.push(position);
    }
    assert_eq!(candidates, [8, 14]);
}

#[test]
fn the_caches_serve_a_later_text_on_another_thread() {
    let fixture = Fixture::of(&["<DET> | <N>/+"]);
    let (mut words, texts) = fixture.texts(&["is the cat old", "old is a dog old"]);
    let mut matcher = Configuration::default().matcher(&fixture, &words);
    assert_eq!(search(&mut matcher, &texts[0], &mut words), ["2..5 the +cat"]);
    let work = (matcher.parser_runs, matcher.dfa.built());
    let found = std::thread::scope(|scope| scope.spawn(|| search(&mut matcher, &texts[1], &mut words)).join());
    assert_eq!(found.unwrap(), ["4..7 a +dog"]);
    assert_eq!((matcher.parser_runs, matcher.dfa.built()), work);
}

#[test]
fn a_new_generation_voids_what_is_keyed_by_token_types_and_no_more() {
    let fixture = Fixture::of(&["$x( | bb | $x) | <E>/=$x.TO_FIRSTUPPER$ || $x( | cc | $x) | <E>/=$x.TO_UPPER$ || dd"]);
    let (mut words, texts) = fixture.texts(&["zz bb zz cc zz dd zz"]);
    let mut matcher = Configuration::default().matcher(&fixture, &words);
    assert_eq!(search(&mut matcher, &texts[0], &mut words), ["2..3 bb=Bb x=bb", "6..7 cc=CC x=cc", "10..11 dd"]);

    // The same numbers now stand for other words.
    let (mut other_words, other_texts) = fixture.texts(&["yy cc yy dd yy bb yy"]);
    assert_eq!(other_texts[0].types, texts[0].types);
    other_words.lookup.generation = words.lookup.generation + 1;
    other_words.lookup.kept_types = 0;
    let (runs, built) = (matcher.parser_runs, matcher.dfa.built());
    let found = search(&mut matcher, &other_texts[0], &mut other_words);
    assert_eq!(found, ["2..3 cc=CC x=cc", "6..7 dd", "10..11 bb=Bb x=bb"]);
    assert_eq!((matcher.parser_runs, matcher.dfa.built()), (runs + 2, built));
}

#[test]
fn a_full_cache_gets_within_its_limit_and_keeps_the_first_answer() {
    let fixture = Fixture::of(&["b/B || c/C || d/D || e/E || f/F || g/G || h/H || i/I || j/J || k/K || l/L || m/M"]);
    let (mut words, texts) = fixture.texts(&["z b", "z b c d e f g h i j k l m"]);
    type Usage = fn(&Matcher) -> usize;
    type Limit = fn(&mut Limits) -> &mut usize;
    let caches: [(Usage, Limit); 4] = [
        (|matcher| matcher.recognizer.classes.memory_usage(), |limits| &mut limits.classes),
        (|matcher| matcher.recognizer.strings.memory_usage(), |limits| &mut limits.strings),
        (|matcher| matcher.dfa.signature_memory_usage(), |limits| &mut limits.signatures),
        (|matcher| matcher.memo.memory_usage(), |limits| &mut limits.memo),
    ];
    for (cache, (usage, limit)) in caches.into_iter().enumerate() {
        let mut matcher = Configuration::default().matcher(&fixture, &words);
        search(&mut matcher, &texts[0], &mut words);
        let all = search(&mut matcher, &texts[1], &mut words);
        // This leaves nothing of the alphabet but the classes themselves to measure.
        matcher.recognizer.classes.shed(usize::MAX);
        let full = usage(&matcher);
        *limit(&mut matcher.limits) = full - 1;
        let work = |matcher: &Matcher| matcher.parser_runs + matcher.dfa.built();
        let work_before = work(&matcher);
        assert_eq!(search(&mut matcher, &texts[0], &mut words), ["2..3 Bb"]);
        assert!(usage(&matcher) < full, "cache {cache}");
        assert_eq!(work(&matcher), work_before, "cache {cache}");
        assert_eq!(search(&mut matcher, &texts[1], &mut words), all);
        assert!(work(&matcher) > work_before, "cache {cache}");
    }
}

#[test]
fn the_scratch_space_of_a_large_text_is_freed_before_the_next() {
    let fixture = Fixture::of(&["( | :g1", ", || :g1 | :g1"]);
    let (mut words, texts) = fixture.texts(&[format!("({}", ",".repeat(70))]);
    let mut matcher = Configuration::default().matcher(&fixture, &words);
    let scratch = |matcher: &Matcher| [matcher.recognizer.attempt.allocated(), matcher.extractor.allocated()];
    assert_eq!(search(&mut matcher, &texts[0], &mut words).len(), 70);
    assert!(scratch(&matcher).iter().all(|&bytes| bytes > TEXT_SCRATCH_LIMIT), "{:?}", scratch(&matcher));
    matcher.begin(&words);
    assert!(scratch(&matcher).iter().all(|&bytes| bytes < 1000));
}
