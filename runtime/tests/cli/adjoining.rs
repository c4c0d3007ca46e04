//! Tree-adjoining grammars: Roche's example, faulty files, and seeded grammars against brute force.

use std::collections::BTreeMap;

use fastrand::Rng;
use grammar_run::{Algorithm, Grammar, Parsing, RunOptions};
use grammarc::Builder;

use crate::support::Project;

/// The trees of each line, sorted, and as many as its count says.
fn trees(source: &str, text: &str) -> Vec<Vec<String>> {
    let project = Project::of_rules("g.tag", source);
    let grammar = Grammar::open(project.path("g.gram")).unwrap();
    let parsing = Parsing { algorithm: Algorithm::Transducer, lines: true, limit: 100_000, ..Parsing::default() };
    let parses = grammar.parse(text, parsing, &RunOptions::default()).unwrap();
    let sorted = parses.into_iter().map(|mut parse| {
        assert_eq!(parse.count.to_u64(), Some(parse.trees.len() as u64));
        parse.trees.sort();
        parse.trees
    });
    sorted.collect()
}

fn counts(source: &str, text: &str) -> Vec<usize> {
    trees(source, text).iter().map(Vec::len).collect()
}

/// Section 7. The scanned text drops letters from the input; its final analysis has them all.
#[test]
fn roches_example_gets_its_final_analysis() {
    let source = "initial (S 'e')\nauxiliary (S_NA 'a' (S 'b' S_NA* 'c') 'd')";
    assert_eq!(trees(source, "a a b b e c c d d"), [["(S a (S a (S b (S b (S e) c) c) d) d)"]]);
    assert_eq!(counts(source, "e\na b e c d\na a b b e c c d\na b a b e c d c d"), [1, 1, 0, 0]);
}

#[test]
fn derivations_of_one_tree_are_counted_apart_and_a_repeated_tree_is_not() {
    let source = "initial (S 'e')\ninitial (S \"e\")\nauxiliary (S 'a' S*)";
    assert_eq!(trees(source, "a a e"), [["(S a (S a (S e)))"; 2]]);
    assert_eq!(counts(source, "e\na e\na a a e\na a a a e"), [1, 1, 5, 14]);
}

#[test]
fn the_example_grammar_asks_about_a_deep_object() {
    let source = include_str!("../../../corpora/rules/questions.tag");
    let text = "who does she think he says they saw\nwho he says they saw\nshe saw the grey heron with the telescope";
    assert_eq!(counts(source, text), [1, 0, 2]);
}

#[test]
fn a_faulty_tree_is_named_by_line_and_column() {
    let project = Project::new();
    for (source, place, cause) in [
        ("initial (S 'a' S*)", "1:16", "an initial tree has no foot"),
        ("auxiliary (S 'a')", "1:11", "needs a foot"),
        ("auxiliary (S S* 'a' S*)", "1:21", "only one foot"),
        ("auxiliary (S 'a'\n  A*)", "2:3", "the category of the root"),
        ("initial (S (A 'a')\ninitial (S 'b')", "1:9", "never closed"),
        ("initial (S 'a)", "1:12", "quote is not closed"),
        ("initial (S é)", "1:12", "a leaf needs"),
        ("initial (S 'a' A_OA!)", "1:16", "nothing adjoins"),
        ("initial (S 'a'))", "1:16", "expected `initial`"),
        ("%start S T\ninitial (S 'a')", "1:9", "takes one category"),
        ("%start T\ninitial (S 'a')", "1:8", "`T` has no initial tree"),
        ("initial (S 'a')\nauxiliary (S S! '' S*)", "2:1", "not lexicalized"),
    ] {
        let errors = project.errors(Builder::new().grammar(project.file("g.tag", source)));
        assert!(errors.contains(&format!("g.tag:{place}")) && errors.contains(cause), "{source}\n{errors}");
        assert_eq!(errors.matches("error:").count(), 1, "{errors}");
    }
    let warnings = project.build_with_warnings(Builder::new().grammar(project.file("g.tag", "initial (S_OA 'a' A!)")));
    assert!(warnings.contains("adjoin at `S_OA`") && warnings.contains("has the root `A`"), "{warnings}");
}

/// A category, then a constraint as it is written.
type Label = (&'static str, &'static str);

#[derive(Clone, PartialEq)]
enum Tree {
    Inner(Label, Vec<Tree>),
    Foot(Label),
    Substitution(&'static str),
    Word(&'static str),
}

/// The text of a derived tree, in which `*` stands for the foot, and its words.
type Derived = (String, usize);

const LONGEST: usize = 4;

impl Tree {
    fn label(random: &mut Rng) -> Label {
        (["S", "S", "A"][random.usize(..3)], ["", "", "", "_NA", "_NA", "_OA"][random.usize(..6)])
    }

    /// Has all of `leaves`, in their order.
    fn new(random: &mut Rng, label: Label, mut leaves: Vec<Tree>) -> Self {
        for _ in 0..random.usize(..3) {
            let (start, label) = (random.usize(..leaves.len()), Self::label(random));
            let children = leaves.drain(start..random.usize(start..=leaves.len())).collect();
            leaves.insert(start, Self::Inner(label, children));
        }
        Self::Inner(label, leaves)
    }

    fn source(&self) -> String {
        match self {
            Self::Inner((category, constraint), children) => {
                format!("({category}{constraint} {})", Vec::from_iter(children.iter().map(Self::source)).join(" "))
            }
            Self::Foot((category, constraint)) => format!("{category}{constraint}*"),
            Self::Substitution(category) => format!("{category}!"),
            Self::Word(word) => format!("'{word}'"),
        }
    }

    fn words(&self) -> usize {
        match self {
            Self::Inner(_, children) => children.iter().map(Self::words).sum(),
            leaf => usize::from(matches!(leaf, Self::Word(_))),
        }
    }
}

/// Elementary trees, each with whether it is auxiliary and with its root.
struct Case(Vec<(bool, &'static str, Tree)>);

impl Case {
    fn new(random: &mut Rng) -> Self {
        let mut trees = Vec::new();
        for (auxiliary, root) in [(false, "S"), (false, "S"), (false, "A"), (true, "S"), (true, "S"), (true, "A")] {
            let mut leaves =
                Vec::from_iter((0..1 + random.usize(..4) / 3).map(|_| Tree::Word(["a", "b"][random.usize(..2)])));
            leaves.extend(auxiliary.then(|| Tree::Foot((root, Tree::label(random).1))));
            leaves.extend((random.usize(..4) == 0).then(|| Tree::Substitution(Tree::label(random).0)));
            random.shuffle(&mut leaves);
            let label = (root, Tree::label(random).1);
            let tree = (auxiliary, root, Tree::new(random, label, leaves));
            if !trees.contains(&tree) {
                trees.push(tree);
            }
        }
        Self(trees)
    }

    /// One result for each derivation that has at most `room` words.
    fn derive(&self, auxiliary: bool, root: &str, room: usize) -> Vec<Derived> {
        let trees = self.0.iter().filter(|tree| (tree.0, tree.1) == (auxiliary, root) && tree.2.words() <= room);
        let grown = |tree: &Tree| {
            let own = tree.words();
            self.grow(tree, room - own).into_iter().map(move |(text, added)| (text, own + added))
        };
        trees.flat_map(|(.., tree)| grown(tree)).collect()
    }

    /// Here the words are only those that other trees add.
    fn grow(&self, tree: &Tree, room: usize) -> Vec<Derived> {
        let ((category, constraint), below) = match tree {
            Tree::Word(word) => return vec![(word.to_string(), 0)],
            Tree::Substitution(category) => return self.derive(false, category, room),
            Tree::Foot(label) => (label, vec![("*".to_owned(), 0)]),
            Tree::Inner(label, children) => {
                let mut starts = vec![(format!("({}", label.0), 0)];
                for child in children {
                    let longer = starts.into_iter().flat_map(|(start, used)| {
                        let grown = self.grow(child, room - used).into_iter();
                        grown.map(move |(text, added)| (format!("{start} {text}"), used + added))
                    });
                    starts = longer.collect();
                }
                (label, starts.into_iter().map(|(text, used)| (text + ")", used)).collect())
            }
        };
        let mut all = if *constraint == "_OA" { Vec::new() } else { below.clone() };
        for (text, used) in below.iter().filter(|_| *constraint != "_NA") {
            let adjoined = self.derive(true, category, room - used);
            all.extend(adjoined.into_iter().map(|(around, added)| (around.replace('*', text), used + added)));
        }
        all
    }
}

#[test]
fn seeded_grammars_have_the_derivations_that_brute_force_finds() {
    let sentence =
        |length: usize, bits: usize| Vec::from_iter((0..length).map(|at| ["a", "b"][bits >> at & 1])).join(" ");
    let sentences = (1..=LONGEST).flat_map(|length| (0..1 << length).map(move |bits| sentence(length, bits)));
    let (sentences, mut ambiguous) = (Vec::from_iter(sentences), 0);
    for seed in 0..80 {
        let case = Case::new(&mut Rng::with_seed(seed));
        let mut expected: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (tree, _) in case.derive(false, "S", LONGEST) {
            let words = Vec::from_iter(tree.matches(['a', 'b'])).join(" ");
            expected.entry(words).or_default().push(tree);
        }
        let line = |(auxiliary, _, tree): &(bool, &str, Tree)| {
            format!("{} {}\n", if *auxiliary { "auxiliary" } else { "initial" }, tree.source())
        };
        let source: String = case.0.iter().map(line).collect();
        let found = trees(&source, &sentences.join("\n"));
        assert_eq!(found.len(), sentences.len());
        for (sentence, found) in sentences.iter().zip(found) {
            let mut expected = expected.remove(sentence).unwrap_or_default();
            expected.sort();
            ambiguous += usize::from(expected.len() > 1);
            assert_eq!(found, expected, "seed {seed}, {sentence}\n{source}");
        }
    }
    assert!(ambiguous > 100, "{ambiguous}");
}
