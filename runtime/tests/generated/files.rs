//! Writes a case as the files that a user would have, and as a few lines for a failure's message.

use std::fmt::{self, Display, Write};
use std::path::{Path, PathBuf};

use grammar_run::Grammar;
use grammarc::Builder;

use super::case::{Case, DictionaryGraph, Expr, Output, Symbol, Test, Wrapper};

const HEADER: &str = "#Unigraph\nSIZE 1188 840\nFONT Serif:  10\nOFONT Serif:B 12\nBCOLOR 16777215\nFCOLOR 0\n\
    ACOLOR 12632256\nSCOLOR 16711680\nCCOLOR 255\nDBOXES y\nDFRAME y\nDDATE y\nDFILE y\nDDIR n\nDRIG n\nDRST n\n\
    FITS 100\nPORIENT L\n#\n";

/// A temporary folder with `text.txt`, `Alphabet.txt`, `Norm.txt`, the [`dictionary_files`], and the graphs `g0.grf`,
/// `s0.grf`, `r0.grf` and `n0.grf` (grammar, sentence, replacement, normalization) with their subgraphs.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new(case: &Case) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("Alphabet.txt", &alphabet(case));
        folder.write("Norm.txt", &case.norm.iter().map(|(from, to)| format!("{from}\t{to}\n")).collect::<String>());
        folder.write("text.txt", &case.text());
        for (name, lines) in word_lists(case) {
            folder.write(name, &lines.iter().map(|line| format!("{line}\n")).collect::<String>());
        }
        for (prefix, graphs) in [('g', &case.grammar), ('s', &case.sentence), ('r', &case.replace)] {
            for (number, graph) in graphs.iter().enumerate() {
                folder.write(&format!("{prefix}{number}.grf"), &Drawing::of(graph, prefix).to_string());
            }
        }
        for (prefix, dictionary) in DICTIONARY_GRAPH_PREFIXES.zip(&case.dictionary_graphs) {
            for (number, graph) in dictionary.graphs.iter().enumerate() {
                let suffix = if number == 0 { &dictionary.suffix } else { "" };
                folder.write(&format!("{prefix}{number}{suffix}.grf"), &Drawing::of(graph, prefix).to_string());
            }
        }
        if !case.normalization.is_empty() {
            let line = |&(word, tags)| Expr::Line(vec![Symbol::Literal(word)], vec![Output::Text(tags)]);
            let graph = Expr::Choice(case.normalization.iter().map(line).collect());
            folder.write("n0.grf", &Drawing::of(&graph, 'n').to_string());
        }
        folder
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Builds the file `image`, and opens it.
    pub fn build(&self, case: &Case) -> Result<Grammar, String> {
        let mut builder = Builder::new().alphabet(self.path("Alphabet.txt"));
        builder = builder.char_by_char(case.char_by_char).keep_best_paths(case.keep_best_paths);
        for name in dictionary_files(case) {
            builder = builder.dictionary(self.path(&name));
        }
        if !case.dictionary.is_empty() {
            builder = builder.morphological_dictionary(self.path("words.dic"));
        }
        if !case.normalization.is_empty() {
            builder = builder.normalization(self.path("n0.grf"));
        }
        if !case.norm.is_empty() {
            builder = builder.norm(self.path("Norm.txt"));
        }
        if !case.grammar.is_empty() {
            builder = builder.grammar(self.path("g0.grf"));
        }
        if !case.sentence.is_empty() {
            builder = builder.sentence(self.path("s0.grf"));
        }
        if !case.replace.is_empty() {
            builder = builder.replace(self.path("r0.grf"));
        }
        std::fs::write(self.path("image"), builder.build().map_err(|errors| errors.to_string())?.bytes()).unwrap();
        Grammar::open(self.path("image")).map_err(|error| error.to_string())
    }
}

const DICTIONARY_GRAPH_PREFIXES: std::ops::RangeInclusive<char> = 'a'..='f';

fn alphabet(case: &Case) -> String {
    let pairs = ('a'..='z').map(|small| (small.to_ascii_uppercase(), small)).chain([('É', 'é'), ('E', 'é')]);
    let pairs = pairs.filter(|(_, small)| !case.non_letters.contains(small));
    let odd_lines = case.odd_letters.iter().map(|line| format!("{line}\n"));
    pairs.map(|(capital, small)| format!("{capital}{small}\n")).chain(odd_lines).collect()
}

fn word_lists(case: &Case) -> [(&'static str, &[&'static str]); 3] {
    [("words.dic", &case.dictionary), ("first-.dic", &case.high_priority), ("last+.dic", &case.low_priority)]
}

/// The `.dic` and `.grf` files that are the dictionaries of a case, in the order in which they are given.
pub fn dictionary_files(case: &Case) -> Vec<String> {
    let lists = word_lists(case).into_iter().filter(|(_, lines)| !lines.is_empty()).map(|(name, _)| name.to_owned());
    let graphs = DICTIONARY_GRAPH_PREFIXES.zip(&case.dictionary_graphs);
    lists.chain(graphs.map(|(prefix, dictionary)| format!("{prefix}0{}.grf", dictionary.suffix))).collect()
}

/// The search of a case, as options of the command line.
pub fn search_options(case: &Case) -> String {
    let search = case.search;
    let (matches, outputs, errors) = (search.matches, search.outputs, search.on_variable_error);
    let lattice = if search.lattice { " --lattice" } else { "" };
    format!("--match {matches:?} --outputs {outputs:?} --on-variable-error {errors:?}{lattice}").to_lowercase()
}

/// The boxes of a `.grf`, each with its links.
pub struct Drawing(Vec<(String, Vec<usize>)>);

impl Drawing {
    fn of(graph: &Expr, prefix: char) -> Self {
        let mut drawing = Self::chain(&[]);
        drawing.0[0].1 = drawing.add(graph, prefix, vec![1]);
        drawing
    }

    /// Boxes that follow each other.
    pub fn chain(boxes: &[&str]) -> Self {
        let mut drawing = Self(vec![("<E>".into(), Vec::new()), (String::new(), Vec::new())]);
        drawing.0[0].1 = boxes.iter().rfold(vec![1], |next, text| drawing.push(text.to_string(), next));
        drawing
    }

    fn push(&mut self, text: String, next: Vec<usize>) -> Vec<usize> {
        self.0.push((text, next));
        vec![self.0.len() - 1]
    }

    /// Draws `expr` before the boxes `next`, and returns its first boxes.
    fn add(&mut self, expr: &Expr, prefix: char, next: Vec<usize>) -> Vec<usize> {
        match expr {
            Expr::Call(graph) => self.push(format!(":{prefix}{graph}"), next),
            Expr::Sequence(parts) => parts.iter().rfold(next, |next, part| self.add(part, prefix, next)),
            Expr::Choice(parts) => parts.iter().flat_map(|part| self.add(part, prefix, next.clone())).collect(),
            Expr::Around(Wrapper::Loop, body) => {
                let exit = self.push("<E>".into(), next);
                let first = self.add(body, prefix, exit.clone());
                self.0[exit[0]].1.extend(&first);
                first
            }
            Expr::Around(wrapper, body) => {
                let (open, close) = wrapper.marks();
                let exit = self.push(close, next);
                let first = self.add(body, prefix, exit);
                self.push(open, first)
            }
            _ => self.push(expr.to_string(), next),
        }
    }
}

impl Display for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{HEADER}{}", self.0.len())?;
        self.0.iter().try_for_each(|(text, next)| {
            let links: String = next.iter().map(|next| format!("{next} ")).collect();
            writeln!(f, "\"{}\" 0 0 {} {links}", text.replace('"', "\\\""), next.len())
        })
    }
}

impl Wrapper {
    fn marks(self) -> (String, String) {
        match self {
            Self::Loop => ("(".into(), ")+".into()),
            Self::InputVariable(name) => (format!("${name}("), format!("${name})")),
            Self::OutputVariable(name) => (format!("$|{name}("), format!("$|{name})")),
            Self::Ahead => ("$[".into(), "$]".into()),
            Self::NotAhead => ("$![".into(), "$]".into()),
            Self::Morphological => ("$<".into(), "$>".into()),
        }
    }
}

fn join(parts: &[impl Display], separator: &str) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// For a single box, this is its text.
impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line(symbols, outputs) if outputs.is_empty() => f.write_str(&join(symbols, " ")),
            Self::Line(symbols, outputs) => write!(f, "{}/{}", join(symbols, " "), join(outputs, "")),
            Self::Repeat(lines, min, max) => write!(f, "{}/$[{min},{}]$", join(lines, "+"), join(max.as_slice(), "")),
            Self::Call(graph) => write!(f, ":{graph}"),
            Self::LeftContext => f.write_str("$*"),
            Self::Sequence(parts) => f.write_str(&join(parts, " → ")),
            Self::Choice(parts) => write!(f, "( {} )", join(parts, " | ")),
            Self::Around(wrapper, body) => write!(f, "{} {body} {}", wrapper.marks().0, wrapper.marks().1),
        }
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("<E>"),
            Self::NoSpace => f.write_char('#'),
            Self::Space => f.write_str("\" \""),
            Self::TextStart => f.write_str("{^}"),
            Self::TextEnd => f.write_str("{$}"),
            Self::Sentence => f.write_str("{S}"),
            Self::Stop => f.write_str("{STOP}"),
            Self::Literal(text @ ("+" | ":" | "#")) => write!(f, "\\{text}"),
            Self::Literal(text) => f.write_str(text),
            Self::Quoted(text) => write!(f, "\"{text}\""),
            Self::Tag(line) => write!(f, "{{{line}}}"),
            Self::Angles { test, negated, filter } => {
                write!(f, "<{}{test}>{}", if *negated { "!" } else { "" }, filter.unwrap_or(""))
            }
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mask = match self {
            Self::Meta(name) | Self::Name(name) => return f.write_str(name),
            Self::Mask(mask) => mask,
        };
        mask.form.iter().try_for_each(|form| write!(f, "{form},"))?;
        mask.lemma.iter().try_for_each(|lemma| write!(f, "{lemma}."))?;
        // A lone code needs a dot, or it could be a lemma.
        if mask.lemma.is_none() && mask.required.len() + mask.forbidden.len() + mask.inflections.len() == 1 {
            f.write_char('.')?;
        }
        f.write_str(&mask.required.join("+"))?;
        mask.forbidden.iter().try_for_each(|code| write!(f, "~{code}"))?;
        mask.inflections.iter().try_for_each(|code| write!(f, ":{code}"))
    }
}

impl Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(&text.replace('$', "$$")),
            Self::Weight(weight) => write!(f, "${{{weight}}}$"),
            Self::Value(name) => write!(f, "${name}$"),
            Self::KeepEntry => f.write_str("$d$"),
            Self::Field(name, field) => write!(f, "${name}.{field}$"),
            Self::Compare(name, relation, operand) => write!(f, "${name}.{relation}{operand}$"),
            Self::HasCode(code) => write!(f, "$d.EQ={code}$"),
        }
    }
}

impl Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (kind, graphs) in [("graph", &self.grammar), ("sentence", &self.sentence), ("replace", &self.replace)] {
            graphs.iter().enumerate().try_for_each(|(number, graph)| writeln!(f, "  {kind} {number}: {graph}"))?;
        }
        for DictionaryGraph { suffix, graphs } in &self.dictionary_graphs {
            writeln!(f, "  dictionary graph{suffix}: {}", join(graphs, " ; "))?;
        }
        write!(f, "  text {:?} {}", self.text(), search_options(self))?;
        let settings = [
            ("dictionary", format!("{:?}", self.dictionary)),
            ("high priority", format!("{:?}", self.high_priority)),
            ("low priority", format!("{:?}", self.low_priority)),
            ("norm", format!("{:?}", self.norm)),
            ("odd letters", format!("{:?}", self.odd_letters)),
            ("non-letters", format!("{:?}", self.non_letters)),
            ("char by char", self.char_by_char.to_string()),
            ("normalization", format!("{:?}", self.normalization)),
            ("best paths", self.keep_best_paths.to_string()),
        ];
        let mut given = settings.iter().filter(|(_, value)| value != "[]" && value != "false");
        given.try_for_each(|(name, value)| write!(f, " {name} {value}"))
    }
}
