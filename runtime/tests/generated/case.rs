//! One test case: a grammar as a tree, its language, a text and a way to search.

use grammar_run::Search;

/// Graph 0 is the main one.
pub type Graphs = Vec<Expr>;

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub grammar: Graphs,
    pub sentence: Graphs,
    pub replace: Graphs,
    pub norm: Vec<(&'static str, &'static str)>,
    /// DELAF lines. They serve morphological mode too.
    pub dictionary: Vec<&'static str>,
    /// Lines of a dictionary that takes priority over it, and of one that gives way to it.
    pub high_priority: Vec<&'static str>,
    pub low_priority: Vec<&'static str>,
    pub dictionary_graphs: Vec<DictionaryGraph>,
    /// Lines of `Alphabet.txt`, after the pairs of `a` to `z` and `é`.
    pub odd_letters: Vec<&'static str>,
    /// The small letters whose pairs are left out of it.
    pub non_letters: Vec<char>,
    pub char_by_char: bool,
    /// The boxes of the normalization graph: a word, and the tags of its path.
    pub normalization: Vec<(&'static str, &'static str)>,
    pub keep_best_paths: bool,
    /// The pieces of the text, separators included.
    pub text: Vec<&'static str>,
    pub search: Search,
}

#[derive(Clone, Debug)]
pub struct DictionaryGraph {
    /// The end of its name: switches and priority, as in `-rz+`.
    pub suffix: String,
    pub graphs: Graphs,
}

#[derive(Clone, Debug)]
pub enum Expr {
    /// A box of one line, whose output goes with the first symbol.
    Line(Vec<Symbol>, Vec<Output>),
    /// A box of several lines, with an interval.
    Repeat(Vec<Symbol>, u32, Option<u32>),
    Call(usize),
    LeftContext,
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Around(Wrapper, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapper {
    /// Once or more.
    Loop,
    InputVariable(char),
    OutputVariable(char),
    Ahead,
    NotAhead,
    Morphological,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    Empty,
    NoSpace,
    Space,
    TextStart,
    TextEnd,
    Sentence,
    Stop,
    Literal(&'static str),
    Quoted(&'static str),
    /// A DELAF line between braces.
    Tag(&'static str),
    Angles {
        test: Test,
        negated: bool,
        filter: Option<&'static str>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Meta(&'static str),
    /// A code, or else a lemma.
    Name(&'static str),
    Mask(Mask),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mask {
    pub form: Option<&'static str>,
    pub lemma: Option<&'static str>,
    pub required: Vec<&'static str>,
    pub forbidden: Vec<&'static str>,
    pub inflections: Vec<&'static str>,
}

/// `x` and `y` are input variables, `o` and `p` output variables, and `d` is an entry variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Text(&'static str),
    Weight(u32),
    Value(char),
    /// `$d$` under a mask in morphological mode.
    KeepEntry,
    /// `$x.LEMMA$`, `$x.SET$` and all else that has no operand.
    Field(char, &'static str),
    /// The operand is a variable, or `#` and a text.
    Compare(char, &'static str, &'static str),
    HasCode(&'static str),
}

impl Symbol {
    pub fn reads(&self) -> bool {
        !matches!(self, Self::Empty | Self::NoSpace | Self::Space | Self::TextStart | Self::TextEnd)
    }

    /// Whether it matches dictionary entries.
    pub fn has_entry(&self) -> bool {
        matches!(self, Self::Angles { test: Test::Name(_) | Test::Mask(_), negated: false, .. })
    }
}

impl Expr {
    pub fn symbol(symbol: Symbol) -> Self {
        Self::Line(vec![symbol], Vec::new())
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Around(_, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn symbols(&self) -> &[Symbol] {
        if let Self::Line(symbols, _) | Self::Repeat(symbols, ..) = self { symbols } else { &[] }
    }

    pub fn outputs(&self) -> &[Output] {
        if let Self::Line(_, outputs) = self { outputs } else { &[] }
    }

    /// Whether `test` holds for this node or one below it. Calls are not followed.
    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// Whether every path is sure to read a token. A call is not.
    pub fn reads(&self) -> bool {
        match self {
            Self::Line(symbols, _) => symbols.iter().any(Symbol::reads),
            Self::Repeat(symbols, min, _) => *min > 0 && symbols.iter().all(Symbol::reads),
            Self::Call(_) | Self::LeftContext | Self::Around(Wrapper::Ahead | Wrapper::NotAhead, _) => false,
            Self::Sequence(parts) => parts.iter().any(Self::reads),
            Self::Choice(parts) => parts.iter().all(Self::reads),
            Self::Around(_, body) => body.reads(),
        }
    }

    /// Whether every loop and recursion through this part of graph `own` reads, or else writes nothing.
    /// `read` tells that the graph has read before it, and `first` that nothing at all comes before it.
    fn progresses(&self, own: usize, mut read: bool, first: bool) -> bool {
        match self {
            Self::Call(graph) => *graph > own || read,
            Self::Sequence(parts) => {
                let left_recursive = first && matches!(parts[0], Self::Call(graph) if graph == own) && self.reads();
                parts.iter().skip(usize::from(left_recursive)).all(|part| {
                    let fine = part.progresses(own, read, false);
                    read |= part.reads();
                    fine
                })
            }
            Self::Choice(parts) => parts.iter().all(|part| part.progresses(own, read, first)),
            Self::Around(wrapper, body) => {
                let may_write = |part: &Self| matches!(part, Self::Call(_)) || !part.outputs().is_empty();
                (*wrapper != Wrapper::Loop || body.reads() || !body.any(&may_write))
                    && body.progresses(own, read, false)
            }
            _ => true,
        }
    }
}

/// Whether `test` holds somewhere in `expr`, or in a graph that is called from there.
pub fn reaches(graphs: &[Expr], expr: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    let (mut pending, mut seen) = (vec![expr], vec![false; graphs.len()]);
    while let Some(part) = pending.pop() {
        match *part {
            _ if test(part) => return true,
            Expr::Call(graph) if !std::mem::replace(&mut seen[graph], true) => pending.push(&graphs[graph]),
            _ => pending.extend(part.children()),
        }
    }
    false
}

impl Case {
    pub fn text(&self) -> String {
        self.text.concat()
    }

    /// The grammars that search tokens: the main one, and those of dictionary graphs.
    pub fn searches(&self) -> impl Iterator<Item = &Graphs> {
        std::iter::once(&self.grammar).chain(self.dictionary_graphs.iter().map(|dictionary| &dictionary.graphs))
    }

    /// Those, and the preprocessing graphs.
    pub fn grammars(&self) -> impl Iterator<Item = &Graphs> {
        self.searches().chain([&self.sentence, &self.replace])
    }

    /// Whether the grammars must compile, and give each match a finite number of outputs.
    pub fn is_sound(&self) -> bool {
        let keeps_an_entry = |part: &Expr| part.outputs().contains(&Output::KeepEntry);
        let misplaced = |part: &Expr| keeps_an_entry(part) && !part.symbols()[0].has_entry();
        self.grammars().all(|graphs| {
            graphs.iter().enumerate().all(|(own, graph)| graph.progresses(own, false, true) && !graph.any(&misplaced))
        })
    }
}
