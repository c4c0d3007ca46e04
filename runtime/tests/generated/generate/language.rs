//! Adds to a case what belongs to its language: priorities, alphabets, dictionary graphs and text automata.

use super::super::case::{Case, DictionaryGraph, Expr, Graphs, Output, Symbol, Test, Wrapper};
use super::{CODES, Feature, Generator, Mode};

#[rustfmt::skip]
const HIGH_PRIORITY: &[&str] = &[
    "cat,.V:W", "Old,.N+Hum", "saw,.A", "old cat,.A", "tom,.N+Pet", "US,.A", "The old,.N", "1,.A", "Été,.N+Hum",
];
#[rustfmt::skip]
const LOW_PRIORITY: &[&str] = &[
    "zut,.N", "cat,.A", "us,.N:p", "tom,.V", "Cat,.N+Hum", "ha,.N", "old cat,.V", "cat saw,.N", "a-ha,.N", "!,.N",
];
/// Lines of `Alphabet.txt`: signs and digits as letters, letters with no case, and capitals that are shared or small.
const ODD_LETTERS: &[&str] = &["'", "-", "#12", "€", "s", "A", "Ao", "Ca", "oa", "éé", "TT", "aA", "eé", "+t"];
const NON_LETTERS: &[char] = &['é', 'é', 's', 'a', 'u', 'h'];
/// What follows the form in an entry that a graph writes.
const ENTRY_ENDS: &[&str] = &[",.N", ",.N+Pet:ms", ",.A", ",cat.N:p", ",be.V:P3s", ",.DET+Hum"];
const WHOLE_ENTRIES: &[&str] = &["zut,.N", "cat,.V:W", "old cat,.A+Hum", "ha,be.V", "Tom,.A", "cat saw,.N", "1,.N"];
/// Boxes of a normalization graph.
#[rustfmt::skip]
const NORMALIZATIONS: &[(&str, &str)] = &[
    ("unold", "{un,.PFX} {old,.A}"), ("zut", "{the,.DET} {cat,.N+Pet:ms}"), ("s", "{is,be.V:P3s}"),
    ("cats", "{cat,.N:ms} {s,.SFX}"), ("us", "{Tom,.N+Hum}"),
];

impl Generator {
    pub fn add_priority(&mut self, case: &mut Case) {
        let levels = self.rng.u8(1..4);
        if levels & 1 != 0 {
            case.high_priority = self.most_of(HIGH_PRIORITY);
        }
        if levels & 2 != 0 {
            case.low_priority = self.most_of(LOW_PRIORITY);
        }
    }

    pub fn add_odd_alphabet(&mut self, case: &mut Case) {
        case.odd_letters = self.several(1..4, |this| this.pick(ODD_LETTERS));
        case.non_letters = self.several(0..2, |this| this.pick(NON_LETTERS));
    }

    pub fn add_dictionary_graphs(&mut self, case: &mut Case) {
        case.dictionary_graphs = self.several(1..3, Self::dictionary_graph);
    }

    /// Makes the search one on text automata, which may be shaped.
    pub fn add_automata(&mut self, case: &mut Case) {
        case.search.lattice = true;
        // With no sentence graph the product would end sentences by Unicode's rules, and Unitex only at `{S}`.
        if case.sentence.is_empty() {
            case.sentence = vec![Expr::symbol(Symbol::Literal("never"))];
        }
        case.keep_best_paths = self.one_in(4);
        if self.one_in(3) {
            case.normalization = self.most_of(NORMALIZATIONS);
        }
        if self.one_in(5) {
            case.dictionary_graphs.push(self.morpheme_graph());
        }
    }

    /// Leaves out of later grammars what Unitex's LocateTfst does not have.
    pub fn keep_to_automata(&mut self) {
        self.turn_off(&[Feature::Morphological]);
    }

    fn turn_off(&mut self, features: &[Feature]) {
        features.iter().for_each(|&feature| self.features &= !(1 << feature as u32));
    }

    fn dictionary_graph(&mut self) -> DictionaryGraph {
        let mode = self.pick(&["", "", "m", "r"]);
        let export = self.pick(&["", "", "b", "z"]);
        let matches = self.pick(&["", "", "l", "s", "a"]);
        let switches = format!("{mode}{export}{matches}");
        let priority = self.pick(&["", "", "-", "+"]);
        let suffix = if switches.is_empty() { priority.into() } else { format!("-{switches}{priority}") };

        let mut graphs = self.silent_graphs();
        let body = graphs[0].clone();
        let write = |outputs| Expr::Line(vec![Symbol::Empty], outputs);
        let end = Output::Text(self.pick(ENTRY_ENDS));
        graphs[0] = Expr::Sequence(match mode {
            "r" if self.rng.bool() => vec![body, write(vec![Output::Text(self.pick(WHOLE_ENTRIES))])],
            "r" => {
                vec![Expr::Around(Wrapper::InputVariable('x'), Box::new(body)), write(vec![Output::Value('x'), end])]
            }
            _ => vec![body, write(vec![end])],
        });
        DictionaryGraph { suffix, graphs }
    }

    /// A grammar that writes nothing.
    fn silent_graphs(&mut self) -> Graphs {
        let features = self.features;
        self.turn_off(&[
            Feature::Outputs,
            Feature::Weights,
            Feature::InputVariables,
            Feature::OutputVariables,
            Feature::Recursion,
        ]);
        let writes = |part: &Expr| !part.outputs().is_empty();
        let graphs = loop {
            let graphs = self.graphs(Mode::Tokens);
            if !graphs.iter().any(|graph| graph.any(&writes)) {
                break graphs;
            }
        };
        self.features = features;
        graphs
    }

    /// A dictionary graph that cuts a word into two transitions of the text automaton.
    fn morpheme_graph(&mut self) -> DictionaryGraph {
        let write = |text| Expr::Line(vec![Symbol::Empty], vec![Output::Text(text)]);
        let entry = Expr::symbol(Symbol::Angles { test: Test::Name(self.pick(CODES)), negated: false, filter: None });
        let (first, second) = match self.rng.bool() {
            true => (Expr::symbol(Symbol::Literal("un")), entry),
            false => (entry, Expr::symbol(Symbol::Literal("s"))),
        };
        let parts = vec![write("/{"), first, write(",.DET}{"), second, write(",.N}")];
        let graph = Expr::Around(Wrapper::Morphological, Box::new(Expr::Sequence(parts)));
        DictionaryGraph { suffix: String::new(), graphs: vec![graph] }
    }
}
