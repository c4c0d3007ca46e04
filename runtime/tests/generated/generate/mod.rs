//! Makes a case from a seed.
//!
//! Each case turns on only some features and draws on only a few words. That lets the features that it has meet
//! each other, and its grammar match its text (Groce et al., "Swarm testing").

mod language;

use fastrand::Rng;
use grammar_run::{Matches, OnVariableError, Outputs};

use super::case::{Case, Expr, Graphs, Mask, Output, Symbol, Test, Wrapper};

#[rustfmt::skip]
const DICTIONARY: &[&str] = &[
    "a,.DET:s", "the,.DET:s:p", "cat,.N+Pet+Legs=4:ms", "cats,cat.N+Pet:mp", "old,.A", "old,.N+Hum:mp", "un,.PFX",
    "saw,see.V:I1s:I3p", "saw,.N:fs", "is,be.V:P3s", "été,be.V:K", "été,.N:ms", "Tom,.N+Hum:ms", "US,.N:p", "s,.SFX",
    "old cat,.N+Pet:ms", "old cats,old cat.N:mp", "a-ha,.INTJ", "the old cat,.N+Hum", "cat's,cat.A", "2 cats,.N:p",
    "the old,.N:p", "old cat saw,.N+Hum:ms", "old cat's,old cat.A", "2 cats saw,.V", "a-ha!,.INTJ", "2,.DET:p", "!,.A",
];
#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "a", "the", "cat", "cats", "old", "saw", "is", "été", "Tom", "US", "us", "tom", "unold", "zut", "s", "ha", "The",
    "Cat", "OLD", "ETE", "Été", "cAT", "A", "1", "2", ".", ",", "-", "'", "+", ":", "#", "€", "!",
];
#[rustfmt::skip]
const PHRASES: &[&str] = &[
    "old cat", "Old Cats", "a-ha", "the old cat", "cat's", "2 cats", "12", "old\ncat", "a - ha", "the old cat saw",
    "Old cat's", "2 cats saw", "a-ha!",
];
const TAGS: &[&str] = &["cat,.N+Pet:ms", "Old,old.A", "old cat,.N:ms", "US,us.PRO:p", "12,.NUM", "is,be.V:P3s"];
#[rustfmt::skip]
const MARKS: &[&str] = &[
    "{S}", "{S}", "{S}", "{STOP}", "{cat,.N+Pet:ms}", "{Old,old.A}", "{old cat,.N:ms}", "{US,us.PRO:p}", "{12,.NUM}",
];
const SEPARATORS: &[&str] = &[" ", " ", " ", " ", " ", " ", "", "", "  ", "\n", " \r\n\t"];
const NORM: &[(&str, &str)] = &[("€", "EUR"), ("-", " - "), ("'", ""), ("at", "é"), ("ats", "!"), ("d c", "dc")];
#[rustfmt::skip]
const METAS: &[&str] = &[
    "TOKEN", "TOKEN", "WORD", "WORD", "MOT", "LOWER", "MIN", "UPPER", "MAJ", "FIRST", "PRE", "NB", "DIC", "DIC", "SDIC",
    "CDIC", "TDIC", "LETTER",
];
const LETTER_METAS: &[&str] = &["TOKEN", "LETTER", "LETTER", "WORD", "MOT", "LOWER", "MIN", "UPPER", "MAJ", "DIC"];
const PREPROCESSING_METAS: &[&str] =
    &["TOKEN", "WORD", "MOT", "LOWER", "MIN", "UPPER", "MAJ", "FIRST", "PRE", "NB", "PNC", "^"];
const CODES: &[&str] = &["N", "N", "N", "A", "V", "DET", "Pet", "Hum"];
const LEMMAS: &[&str] = &["cat", "be", "old", "see", "old cat"];
const FILTERS: &[&str] = &["<<^c>>", "<<^c>>_f_", "<<s$>>", "<<[ao]>>", "<<^.{3}$>>", "<<t|2>>", "<< >>", "<<^[^o]>>"];
const ENTRY_FIELDS: &[&str] =
    &["INFLECTED", "LEMMA", "CODE", "CODE.GRAM", "CODE.SEM", "CODE.FLEX", "CODE.ATTR=Legs", "SET", "UNSET"];
const RELATIONS: &[&str] = &["EQUAL=", "UNEQUAL=", "EQUALcC=", "UNEQUALcC=", "SUBSTR.", "NOT_SUBSTR."];

#[derive(Clone, Copy)]
enum Feature {
    Spacing,
    Edges,
    Marks,
    Masks,
    Negation,
    Filters,
    Intervals,
    Loops,
    Outputs,
    Weights,
    InputVariables,
    OutputVariables,
    Tests,
    RightContexts,
    LeftContexts,
    Morphological,
    Subgraphs,
    Recursion,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Tokens,
    Letters,
    Preprocessing,
}

pub struct Generator {
    rng: Rng,
    features: u32,
    tokens: Vec<&'static str>,
    /// The mode of each graph of the grammar in the making, and the number of the current one.
    modes: Vec<Mode>,
    own: usize,
    /// The variables that the grammar has set so far.
    variables: Vec<char>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let tokens = (0..rng.usize(2..7)).map(|_| TOKENS[rng.usize(..TOKENS.len())]).collect();
        let features = rng.u32(..) & (rng.u32(..) | rng.u32(..) | rng.u32(..));
        Self { rng, features, tokens, modes: Vec::new(), own: 0, variables: Vec::new() }
    }

    /// A grammar, a dictionary, and a text of up to `words` words.
    pub fn locating(&mut self, words: usize) -> Case {
        let mut case = Case { grammar: self.graphs(Mode::Tokens), text: self.text(words), ..Case::default() };
        case.dictionary = self.most_of(DICTIONARY);
        case.search.matches = self.pick(&[Matches::Longest, Matches::Shortest, Matches::All, Matches::All]);
        case.search.outputs = self.pick(&[Outputs::Ignore, Outputs::Merge, Outputs::Merge, Outputs::Replace]);
        let (ignore, backtrack) = (OnVariableError::Ignore, OnVariableError::Backtrack);
        case.search.on_variable_error = self.pick(&[ignore, ignore, backtrack, backtrack, OnVariableError::Exit]);
        case
    }

    /// Adds a sentence graph, a replacement graph or both, and perhaps rules of normalization.
    pub fn add_preprocessing(&mut self, case: &mut Case) {
        let stages = self.rng.u8(1..4);
        if stages & 1 != 0 {
            case.sentence = self.graphs(Mode::Preprocessing);
        }
        if stages & 2 != 0 {
            case.replace = self.graphs(Mode::Preprocessing);
        }
        if self.one_in(3) {
            case.norm = self.most_of(NORM);
        }
    }

    pub fn one_in(&mut self, n: u32) -> bool {
        self.rng.u32(..n) == 0
    }

    fn has(&self, feature: Feature) -> bool {
        self.features >> feature as u32 & 1 != 0
    }

    fn uses(&mut self, feature: Feature, one_in: u32) -> bool {
        self.has(feature) && self.one_in(one_in)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn most_of<T: Copy>(&mut self, items: &[T]) -> Vec<T> {
        items.iter().copied().filter(|_| !self.one_in(5)).collect()
    }

    fn several<T>(&mut self, count: std::ops::Range<usize>, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(count)).map(|_| make(self)).collect()
    }

    fn token(&mut self) -> &'static str {
        self.tokens[self.rng.usize(..self.tokens.len())]
    }

    pub fn text(&mut self, words: usize) -> Vec<&'static str> {
        let mut text = Vec::new();
        for _ in 0..self.rng.usize(words / 2..=words) {
            let word = match self.rng.u8(..10) {
                0 if self.has(Feature::Marks) => self.pick(MARKS),
                1 | 2 => self.pick(PHRASES),
                3 | 4 => self.pick(TOKENS),
                _ => self.token(),
            };
            text.extend([self.pick(SEPARATORS), word]);
        }
        text.push(self.pick(&["", "\n"]));
        text
    }

    fn graphs(&mut self, mode: Mode) -> Graphs {
        loop {
            self.variables.clear();
            self.modes = vec![mode];
            for _ in 0..if self.has(Feature::Subgraphs) { self.rng.u8(1..4) } else { 0 } {
                let letters = mode == Mode::Tokens && self.uses(Feature::Morphological, 3);
                self.modes.push(if letters { Mode::Letters } else { mode });
            }
            let graphs: Graphs = (0..self.modes.len()).map(|own| self.graph(own)).collect();
            let case = Case { grammar: graphs, ..Case::default() };
            if case.is_sound() {
                return case.grammar;
            }
        }
    }

    fn graph(&mut self, own: usize) -> Expr {
        self.own = own;
        let mode = self.modes[own];
        let mut parts = self.several(1..if own == 0 { 4 } else { 2 }, |this| this.expr(mode, 2));
        if own == 0 && !parts.iter().any(Expr::reads) {
            parts.push(self.reader(mode));
        }
        if mode == Mode::Tokens && self.uses(Feature::LeftContexts, if own == 0 { 2 } else { 6 }) {
            parts.extend([Expr::LeftContext, self.reader(mode)]);
        }
        if own == 0 && !self.variables.is_empty() {
            parts.push(Expr::Line(vec![Symbol::Empty], self.several(1..3, |this| this.variable_use(mode))));
        }
        let body = Expr::Sequence(parts);
        if !self.uses(Feature::Recursion, 3) {
            return body;
        }
        let recursion = match self.rng.u8(..3) {
            0 => vec![Expr::Call(own), self.reader(mode)],
            1 => vec![self.reader(mode), Expr::Call(own)],
            _ => vec![self.reader(mode), self.call(mode, 0), self.expr(mode, 0)],
        };
        Expr::Choice(vec![body, Expr::Sequence(recursion)])
    }

    /// A call to a graph from number `first` on, if there is one of this mode.
    fn call(&mut self, mode: Mode, first: usize) -> Expr {
        let graphs: Vec<usize> = (first..self.modes.len()).filter(|&graph| self.modes[graph] == mode).collect();
        if graphs.is_empty() { self.reader(mode) } else { Expr::Call(self.pick(&graphs)) }
    }

    fn expr(&mut self, mode: Mode, depth: u32) -> Expr {
        let wrapper = match if depth == 0 { self.rng.u8(..5) } else { self.rng.u8(..17) } {
            0 | 5 if self.has(Feature::Subgraphs) => return self.call(mode, self.own + 1),
            1 if self.has(Feature::Intervals) => {
                let min = self.rng.u32(..3);
                let max = (!self.one_in(3)).then(|| min.max(1) + self.rng.u32(..2));
                return Expr::Repeat(self.several(1..3, |this| this.reading_symbol(mode)), min, max);
            }
            2 => return Expr::Line(vec![self.silent_symbol(mode)], self.outputs(mode)),
            6 => return Expr::Sequence(self.several(2..4, |this| this.expr(mode, depth - 1))),
            7..=9 => return Expr::Choice(self.several(2..4, |this| this.expr(mode, depth - 1))),
            10 if self.has(Feature::Loops) => Wrapper::Loop,
            11 | 12 if self.has(Feature::InputVariables) => Wrapper::InputVariable(self.pick(&['x', 'y'])),
            13 if self.has(Feature::OutputVariables) && mode != Mode::Preprocessing => {
                Wrapper::OutputVariable(self.pick(&['o', 'p']))
            }
            14 if self.has(Feature::RightContexts) && mode == Mode::Tokens => {
                self.pick(&[Wrapper::Ahead, Wrapper::NotAhead])
            }
            15 | 16 if self.has(Feature::Morphological) && mode == Mode::Tokens => return self.zone(depth),
            _ => return self.reader(mode),
        };
        let body = self.expr(mode, depth - 1);
        if let Wrapper::InputVariable(name) | Wrapper::OutputVariable(name) = wrapper {
            self.variables.push(name);
        }
        Expr::Around(wrapper, Box::new(body))
    }

    fn zone(&mut self, depth: u32) -> Expr {
        let mut parts = self.several(1..3, |this| this.expr(Mode::Letters, depth - 1));
        // A zone must end with a token, which few do by chance.
        if self.rng.bool() {
            let letter = Symbol::Angles { test: Test::Meta("LETTER"), negated: false, filter: None };
            parts.insert(self.rng.usize(..=parts.len()), Expr::Around(Wrapper::Loop, Box::new(Expr::symbol(letter))));
        }
        Expr::Around(Wrapper::Morphological, Box::new(Expr::Sequence(parts)))
    }

    fn reader(&mut self, mode: Mode) -> Expr {
        let mut symbols = vec![self.reading_symbol(mode)];
        if mode == Mode::Letters && symbols[0].has_entry() && self.rng.bool() {
            self.variables.push('d');
            return Expr::Line(symbols, vec![Output::KeepEntry]);
        }
        if self.one_in(8) {
            symbols.extend([self.silent_symbol(mode), self.reading_symbol(mode)]);
        }
        Expr::Line(symbols, self.outputs(mode))
    }

    fn silent_symbol(&mut self, mode: Mode) -> Symbol {
        match self.rng.u8(..6) {
            0 if self.has(Feature::Spacing) && mode != Mode::Letters => Symbol::NoSpace,
            1 | 2 if self.has(Feature::Spacing) => Symbol::Space,
            3 if self.has(Feature::Edges) && mode == Mode::Tokens => Symbol::TextStart,
            4 if self.has(Feature::Edges) && mode == Mode::Tokens => Symbol::TextEnd,
            _ => Symbol::Empty,
        }
    }

    fn reading_symbol(&mut self, mode: Mode) -> Symbol {
        let masks = self.has(Feature::Masks) && mode != Mode::Preprocessing;
        let test = match self.rng.u8(..16) {
            0..=3 if mode == Mode::Letters => {
                return Symbol::Literal(self.pick(&["c", "at", "s", "un", "o", "é", "t"]));
            }
            0..=2 => return Symbol::Literal(self.token()),
            4 => return Symbol::Quoted(self.token()),
            5 if mode == Mode::Tokens && self.uses(Feature::Marks, 2) => {
                return match self.rng.u8(..6) {
                    0 => Symbol::Stop,
                    1 => Symbol::Tag(self.pick(TAGS)),
                    _ => Symbol::Sentence,
                };
            }
            6 | 7 if masks => Test::Name(self.pick(CODES)),
            8 if masks => Test::Name(self.pick(LEMMAS)),
            9 | 10 if masks => Test::Mask(self.mask()),
            _ => Test::Meta(self.pick(match mode {
                Mode::Tokens => METAS,
                Mode::Letters => LETTER_METAS,
                Mode::Preprocessing => PREPROCESSING_METAS,
            })),
        };
        let negated = self.uses(Feature::Negation, if mode == Mode::Preprocessing { 12 } else { 3 });
        let filter = (mode != Mode::Preprocessing && self.uses(Feature::Filters, 3)).then(|| self.pick(FILTERS));
        Symbol::Angles { test, negated, filter }
    }

    fn mask(&mut self) -> Mask {
        let mut mask = Mask { lemma: self.one_in(3).then(|| self.pick(LEMMAS)), ..Mask::default() };
        if mask.lemma.is_some() && self.one_in(4) {
            return mask;
        }
        mask.form = mask.lemma.filter(|_| self.one_in(3)).map(|lemma| self.pick(&[lemma, "cats", "is"]));
        mask.required.push(self.pick(&CODES[..6]));
        mask.required.extend(self.one_in(5).then_some("Pet"));
        mask.forbidden.extend(self.one_in(4).then_some("Hum"));
        mask.inflections = self.several(0..3, |this| this.pick(&["s", "p", "ms", "m", "3", "pm"]));
        mask.inflections.dedup();
        mask
    }

    fn outputs(&mut self, mode: Mode) -> Vec<Output> {
        let mut outputs = Vec::new();
        if mode == Mode::Preprocessing && self.rng.bool() {
            outputs.push(Output::Text(self.pick(&["{S}", "{S}", "[", "cat", " é "])));
        } else if self.uses(Feature::Outputs, 2) {
            outputs.push(Output::Text(self.pick(&["[", "]", "X", "cat", " é ", "$"])));
        }
        if !self.variables.is_empty() && self.one_in(5) {
            outputs.push(self.variable_use(mode));
        }
        if mode != Mode::Preprocessing && self.uses(Feature::Weights, 4) {
            outputs.insert(0, Output::Weight(self.rng.u32(..3)));
        }
        outputs
    }

    fn variable_use(&mut self, mode: Mode) -> Output {
        let name = self.variables[self.rng.usize(..self.variables.len())];
        let tests = self.has(Feature::Tests);
        match self.rng.u8(..8) {
            _ if mode == Mode::Preprocessing => Output::Value(name),
            0 | 1 if tests => {
                let relation = self.pick(RELATIONS);
                Output::Compare(name, relation, self.pick(&["x", "y", "o", "d", "#cat", "#a", "#X"]))
            }
            2 if tests => Output::Field(name, self.pick(&["SET", "UNSET"])),
            3 if name == 'd' => Output::HasCode(self.pick(CODES)),
            _ if name == 'd' => Output::Field(name, self.pick(ENTRY_FIELDS)),
            4 => Output::Field(name, self.pick(&["TO_LOWER", "TO_UPPER", "TO_FIRSTUPPER"])),
            _ => Output::Value(name),
        }
    }
}
