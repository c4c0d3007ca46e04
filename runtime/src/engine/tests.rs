//! What the tests of all layers share: grammars, written by hand or generated, and texts to apply them to.

// The generator of the integration tests, of which only a part is used here.
#[allow(dead_code)]
#[path = "../../tests/generated/case.rs"]
mod case;
#[allow(dead_code)]
#[path = "../../tests/generated/files.rs"]
mod files;
#[allow(dead_code)]
#[path = "../../tests/generated/generate/mod.rs"]
mod generate;

use std::sync::LazyLock;

use grammarc_formats::image::{Image, Selection};
use grammarc_formats::network::Network;

use self::case::{Case, Expr, Symbol};
use self::files::Folder;
use self::generate::Generator;
use super::{Dialect, Settings};

use crate::lexicon::marker::Marker;

use crate::lexicon::words::Words;
use crate::model::Model;
use crate::options::{OnVariableError, Outputs};
use crate::text::guesses::Guesses;
use crate::text::normalize::Normalized;
use crate::text::tokenize::Tokenizer;

use crate::text::{Text, spacing};

#[rustfmt::skip]
const DICTIONARY: &[&str] = &[
    "the,.DET", "a,.DET", "old,.A", "cat,.N+Pet:s", "cats,cat.N+Pet:p", "dog,.N+Pet:s", "saw,.N:s", "saw,see.V:I",
    "is,be.V:P3s", "sea lion,.N:s", "sea lion cub,.N:s",
];

/// A compiled graph, and how to apply it.
pub struct Fixture {
    model: Model,
    pub settings: Settings,
    pub selection: Selection,
}

impl Fixture {
    /// A grammar over a small English dictionary, of which all matches and outputs are wanted.
    ///
    /// In a graph, ` || ` separates parallel paths, and ` | ` boxes. The box `:g1` calls the second graph.
    pub fn of(graphs: &[&'static str]) -> Self {
        // A literal is written into its box as it is, unless it is a lone sign that has a meaning there.
        let a_box = |text| Expr::symbol(if text == "#" { Symbol::NoSpace } else { Symbol::Literal(text) });
        let path = |boxes: &'static str| Expr::Sequence(boxes.split(" | ").map(a_box).collect());
        let grammar = graphs.iter().map(|paths| Expr::Choice(paths.split(" || ").map(path).collect())).collect();
        let case = Case { grammar, dictionary: DICTIONARY.to_vec(), ..Case::default() };
        let settings = Settings {
            dialect: Dialect::Tokens,
            outputs: Outputs::Merge,
            on_variable_error: OnVariableError::Ignore,
            variables: true,
            one_output: false,
        };
        Self { model: compile(&case), settings, selection: Selection::All }
    }

    pub fn network(&self) -> Network<'_> {
        match self.model.image.metadata().language.sentence {
            Some(sentence_graph) => self.model.image.network(sentence_graph).unwrap(),
            None => self.model.searchable().unwrap(),
        }
    }

    /// The tokens of whole documents, and the words that they share. No other test of the engine builds these.
    pub fn texts(&self, documents: &[impl AsRef<str>]) -> (Words<'_>, Vec<Text>) {
        let language = self.model.language_view(true).unwrap();
        let tokenizer = Tokenizer::new(language.alphabet);
        let mut guesses = Box::new(Guesses::new(language.alphabet));
        let mut words = Words::new(language.clone());
        let mut texts = Vec::new();
        for document in documents.iter().map(AsRef::as_ref) {
            let mut normalized = Normalized::default();
            normalized.fill(document, true, language.rules, language.tags);
            let mut text = Text { starts_document: true, ends_document: true, last: true, ..Text::default() };
            tokenizer.fill(&normalized, 0, document.len(), &mut guesses, &mut words.vocabulary, &mut text).unwrap();
            if self.settings.dialect == Dialect::Preprocessing {
                spacing::split(&mut text, &mut Text::default(), &words.vocabulary);
            } else {
                Marker::default().mark_compounds(&mut text, &mut words).unwrap();
            }
            texts.push(text);
        }
        (words, texts)
    }
}

fn compile(case: &Case) -> Model {
    let grammar = Folder::new(case).build(case).unwrap_or_else(|errors| panic!("{errors}\n{case}"));
    Model::new("image".into(), Image::from_bytes(grammar.as_bytes())).unwrap()
}

/// A generated grammar, with documents in which it is likely to match.
pub struct Generated {
    pub fixture: Fixture,
    pub documents: Vec<String>,
    /// For the message of a failure.
    pub description: String,
}

/// The same cases on every run, in all dialects. `$FIRST_SEED` and `$SEEDS` choose others, or more. The
/// [`LOOPS`] come last.
pub fn generated() -> &'static [Generated] {
    static CASES: LazyLock<Vec<Generated>> = LazyLock::new(|| {
        let number = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
        let first: u64 = number("FIRST_SEED", 0);
        (first..first + number("SEEDS", 400)).map(generate).chain(loops()).collect()
    });
    &CASES
}

/// Grammars for the shortcuts that generated ones seldom meet.
const LOOPS: &[&[&str]] = &[
    // Contexts that the DFA follows, also where they overlap, outlast their path, or meet a compound word.
    &["a | $x( | :g1/$[1,]$ | $x) | , | 1/[$x$]", "$![ | , | 1 | $] | <TOKEN>"],
    &[":g1/$[1,]$ | 1", "$![ | , | , | 1 | $] | <TOKEN>"],
    &[":g1/$[1,]$", "$[ | <TOKEN> | <N> | $] | <TOKEN>/A || ,/B"],
    &[":g1 | <TOKEN>", "$![ | <TOKEN> | <TOKEN> | , | $] | <WORD>/${2}$A || <WORD> | <TOKEN>/${1}$B"],
    &["$![ | <WORD> | , | $] | $[ | <TOKEN> | <TOKEN> | <N> | $] | <TOKEN> | <TOKEN> | <TOKEN>"],
    // Spans over several tokens, where the order of their ends matters, and where it does not.
    &["a | $x( | :g1/$[1,]$ | $x) | <E>/[$x$]", "$< | :g2/$[1,]$ | $>", "<LETTER> || , || 1"],
    &["$< | :g1/$[1,]$ | $> | <E>/A | <TOKEN>/$[1,2]$ | <N>", "<LETTER> || <<[,1]>>"],
    &["$x( | $< | :g1/$[1,]$ | $> | $x) | $< | :g1/$[1,]$ | $> | <E>/$x$", "cat || 1 || ,1 || ,"],
    &["$[ | $x( | $< | :g1/$[1,]$ | $> | $x) | $] | <TOKEN>/$x$", "<LETTER> || , || 1"],
    &["$< | 1 | <TOKEN>/$[1,4]$ | , | $>"],
    // Literals and masks that an index finds.
    &[
        "$< | :g1/$[1,2]$ | $>",
        "<N+Pet:p>/A || <cat>/B || <!N>/C || <see.V>/D || <DET>/E || ca/F || c/G || t/H || <!DIC>",
    ],
    // Loops that a test or a context refuses.
    &["$x( | <TOKEN>/$[1,]$ | $x) | $y( | <N> | $y) | <E>/$y.EQUAL=#cats$$x$"],
    &["$x( | <WORD> | $x) | <TOKEN>/$[1,]$ | $y( | <WORD> | $y) | <E>/$x.EQUAL=y$"],
    &["a | :g1 | ,/A || <N> | :g1 | 1/B", "<TOKEN>/$[1,]$ | $[ | <TOKEN> | # | , | $]"],
    &["$x( | a | $x) | :g1 || <N> | :g1", "<TOKEN>/$[1,]$ | ,/$x.SET$"],
];

/// Each of [`LOOPS`] under three kinds of search, with documents of few words.
fn loops() -> impl Iterator<Item = Generated> {
    let tokens = ["a", "a", "cat", "Cat", "cats", "saw", "sea lion", ",", ",", ",", "1", "1"];
    let mut rng = fastrand::Rng::with_seed(2);
    let searches = [(Selection::All, false), (Selection::Longest, true), (Selection::Shortest, false)];
    let cases = LOOPS.iter().flat_map(move |graphs| searches.map(|search| (graphs, search)));
    cases.map(move |(graphs, (selection, one_output))| {
        let mut fixture = Fixture::of(graphs);
        fixture.selection = selection;
        fixture.settings.one_output = one_output;
        let mut token = || [tokens[rng.usize(..tokens.len())], if rng.bool() { "" } else { " " }].concat();
        let documents: Vec<String> = (0..12).map(|_| (0..16).map(|_| token()).collect()).collect();
        let description = format!("{graphs:?}, {selection:?}\n  documents {documents:?}");
        Generated { fixture, documents, description }
    })
}

fn generate(seed: u64) -> Generated {
    let mut generator = Generator::new(seed);
    let dialect = match seed % 8 {
        0 | 1 => Dialect::Preprocessing,
        2 => Dialect::Lattice,
        _ => Dialect::Tokens,
    };
    if dialect == Dialect::Lattice {
        generator.keep_to_automata();
    }
    let mut case = generator.locating(0);
    let mut selection = case.search.matches.selection();
    let mut settings = Settings {
        dialect,
        outputs: case.search.outputs,
        // `Exit` also fails on a path that leads to no match, and only the parser follows those.
        on_variable_error: match case.search.on_variable_error {
            OnVariableError::Exit => OnVariableError::Backtrack,
            other => other,
        },
        variables: generator.one_in(2),
        one_output: generator.one_in(2),
    };
    if dialect == Dialect::Preprocessing {
        while case.sentence.is_empty() {
            generator.add_preprocessing(&mut case);
        }
        selection = Selection::Longest;
        let outputs = if generator.one_in(2) { Outputs::Merge } else { Outputs::Replace };
        settings = Settings { outputs, variables: false, one_output: true, ..settings };
    }
    let documents: Vec<String> = (0..6).map(|_| generator.text(10).concat()).collect();
    let description = format!("seed {seed}, {selection:?}, {settings:?}\n{case}\n  documents {documents:?}");
    Generated { fixture: Fixture { model: compile(&case), settings, selection }, documents, description }
}
