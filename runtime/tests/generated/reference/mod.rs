//! A naive matcher that follows every path of a grammar's tree from every token. It shares no code with the product.

mod text;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use grammar_run::{Matches, OnVariableError, Outputs};

use crate::case::{Case, Expr, Output, Symbol, Test, Wrapper, reaches};
use text::Text;
use variables::{Effect, Variables};

/// How many steps a case may take.
const FUEL: u32 = 30_000;
/// How deep its calls may nest, which the stack must hold.
const MAX_DEPTH: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub struct Found {
    pub chars: Range<usize>,
    pub bytes: Range<usize>,
    pub text: String,
    pub output: String,
}

pub struct Answer {
    /// By start, end and output.
    pub matches: Vec<Found>,
    /// Whether some path used a variable that had no value.
    pub may_fail: bool,
    /// Whether the path of one of the matches did.
    pub must_fail: bool,
}

/// Why the reference has no answer.
#[derive(Debug, PartialEq, Eq)]
pub enum Undecided {
    TooManyPaths,
    /// The result depends on the order in which paths are tried.
    Order,
    /// The grammar does not say what its tree does.
    Meaning,
}

/// All that is known of a path so far.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    start: usize,
    at: usize,
    written: String,
    variables: Variables,
    weight: Option<u32>,
    used_undefined: bool,
}

type Paths = BTreeSet<Path>;

/// Where in the grammar a path is.
#[derive(Clone, Copy, Default)]
struct Within {
    letters: bool,
    subgraph: bool,
    context: bool,
}

struct Matcher<'a> {
    case: &'a Case,
    text: &'a Text,
    /// The calls under way, with their results so far and whether a left recursion has asked for them.
    calls: BTreeMap<(usize, Path), (Paths, bool)>,
    fuel: u32,
    may_fail: bool,
}

pub fn locate(case: &Case) -> Result<Answer, Undecided> {
    let text = Text::new(case);
    let mut matcher = Matcher { case, text: &text, calls: BTreeMap::new(), fuel: FUEL, may_fail: false };
    let mut variables = Variables::default();
    for name in ['o', 'p'] {
        let opens = |part: &Expr| matches!(part, Expr::Around(own, _) if *own == Wrapper::OutputVariable(name));
        if reaches(&case.grammar, &case.grammar[0], &opens) {
            variables.captured.insert(name, String::new());
        }
    }
    let mut paths = Vec::new();
    for start in text.tokens.iter().map(|token| token.start).filter(|&start| text.chars[start] != ' ') {
        let path = Path { start, at: start, variables: variables.clone(), ..Path::default() };
        let ends = matcher.follow(&case.grammar[0], path, Within::default())?;
        let heaviest = ends.iter().map(|path| path.weight).max().flatten();
        paths.extend(ends.into_iter().filter(|path| path.weight == heaviest && path.at > start));
    }
    let weights: BTreeSet<_> = paths.iter().map(|path| (path.start, path.weight)).collect();
    paths.retain(|path| !weights.iter().any(|&(start, weight)| start == path.start && weight > path.weight));
    let spans: BTreeSet<_> = paths.iter().map(|path| (path.start, path.at)).collect();
    let contains = |a: (usize, usize), b: (usize, usize)| a != b && a.0 <= b.0 && b.1 <= a.1;
    paths.retain(|path| match case.search.matches {
        Matches::Longest => !spans.iter().any(|&other| contains(other, (path.start, path.at))),
        Matches::Shortest => !spans.iter().any(|&other| contains((path.start, path.at), other)),
        Matches::All => true,
    });
    let must_fail = paths.iter().any(|path| path.used_undefined);
    let source = case.text();
    let byte = |place: usize| source.chars().take(text.original[place]).map(char::len_utf8).sum();
    let distinct: BTreeSet<_> = paths.into_iter().map(|path| (path.start, path.at, path.written)).collect();
    let found = |(start, end, output)| Found {
        chars: text.original[start]..text.original[end],
        bytes: byte(start)..byte(end),
        text: text.slice(start..end),
        output,
    };
    Ok(Answer { matches: distinct.into_iter().map(found).collect(), may_fail: matcher.may_fail, must_fail })
}

impl Matcher<'_> {
    /// Every way to go on with `path` through `expr`.
    fn follow(&mut self, expr: &Expr, mut path: Path, within: Within) -> Result<Paths, Undecided> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Undecided::TooManyPaths)?;
        match expr {
            Expr::Line(symbols, outputs) => {
                let weighs = outputs.iter().any(|output| matches!(output, Output::Weight(_)));
                if weighs && within.subgraph && self.case.search.outputs != Outputs::Ignore {
                    return Err(Undecided::Order);
                }
                // In morphological mode, this output stores the entry; the generator meant it to be written.
                let reads_entry =
                    symbols[0].has_entry() || matches!(symbols[0], Symbol::Angles { test: Test::Meta("DIC"), .. });
                if within.letters && reads_entry && matches!(outputs[..], [Output::Value(_)]) {
                    return Err(Undecided::Meaning);
                }
                let mut paths = self.step(&symbols[0], outputs, path, within);
                for symbol in &symbols[1..] {
                    paths = paths.into_iter().flat_map(|path| self.step(symbol, &[], path, within)).collect();
                }
                Ok(paths)
            }
            Expr::Repeat(lines, min, max) => {
                let once = Expr::Choice(lines.iter().cloned().map(Expr::symbol).collect());
                self.repeat(&once, *min, *max, path, within)
            }
            Expr::Call(graph) => self.call(*graph, path, within),
            Expr::LeftContext => {
                let start = self.text.after_space(path.at);
                path = Path { start, at: start, written: String::new(), ..path };
                Ok([path].into())
            }
            Expr::Sequence(parts) => {
                parts.iter().try_fold([path].into(), |paths, part| self.follow_all(part, paths, within))
            }
            Expr::Choice(parts) => {
                let mut paths = Paths::new();
                for part in parts {
                    paths.extend(self.follow(part, path.clone(), within)?);
                }
                Ok(paths)
            }
            Expr::Around(wrapper, body) => self.around(*wrapper, body, path, within),
        }
    }

    fn follow_all(&mut self, expr: &Expr, paths: Paths, within: Within) -> Result<Paths, Undecided> {
        let mut ends = Paths::new();
        for path in paths {
            ends.extend(self.follow(expr, path, within)?);
        }
        Ok(ends)
    }

    fn repeat(
        &mut self,
        body: &Expr,
        min: u32,
        max: Option<u32>,
        path: Path,
        within: Within,
    ) -> Result<Paths, Undecided> {
        let (mut ends, mut paths) = (Paths::new(), Paths::from([path]));
        for done in 0.. {
            if done >= min {
                paths.retain(|path| ends.insert(path.clone()));
            }
            if paths.is_empty() || Some(done) == max {
                break;
            }
            paths = self.follow_all(body, paths, within)?;
        }
        Ok(ends)
    }

    /// A call that meets itself with nothing read gets the results so far, and is run again until they stop growing.
    fn call(&mut self, graph: usize, path: Path, within: Within) -> Result<Paths, Undecided> {
        let key = (graph, path.clone());
        if let Some((results, asked)) = self.calls.get_mut(&key) {
            *asked = true;
            return Ok(results.clone());
        }
        if self.calls.len() > MAX_DEPTH {
            return Err(Undecided::TooManyPaths);
        }
        let mut results = Paths::new();
        loop {
            self.calls.insert(key.clone(), (results, false));
            results = self.follow(&self.case.grammar[graph], path.clone(), Within { subgraph: true, ..within })?;
            let (before, asked) = self.calls.remove(&key).unwrap();
            if !asked || before == results {
                return Ok(results);
            }
        }
    }

    fn around(&mut self, wrapper: Wrapper, body: &Expr, mut path: Path, within: Within) -> Result<Paths, Undecided> {
        let next = if within.letters { path.at } else { self.text.after_space(path.at) };
        let finish = |paths: Paths, change: &dyn Fn(&mut Path)| {
            let changed = paths.into_iter().map(|mut path| {
                change(&mut path);
                path
            });
            changed.collect()
        };
        Ok(match wrapper {
            Wrapper::Loop => self.repeat(body, 1, None, path, within)?,
            Wrapper::InputVariable(name) => {
                path.variables.starts.insert(name, next);
                finish(self.follow(body, path, within)?, &|path| _ = path.variables.ends.insert(name, path.at))
            }
            Wrapper::OutputVariable(name) => {
                path.variables.open.insert(name);
                path.variables.captured.insert(name, String::new());
                finish(self.follow(body, path, within)?, &|path| _ = path.variables.open.remove(&name))
            }
            Wrapper::Morphological => {
                self.advance(&mut path, next);
                let mut paths = self.follow(body, path, Within { letters: true, ..within })?;
                paths.retain(|path| self.text.is_boundary(path.at));
                if paths.iter().any(|path| paths.first().is_some_and(|first| first.weight != path.weight)) {
                    return Err(Undecided::Order);
                }
                paths
            }
            Wrapper::NotAhead => {
                let ends = self.follow(body, path.clone(), Within { context: true, ..within })?;
                Paths::from_iter(ends.is_empty().then_some(path))
            }
            Wrapper::Ahead => {
                let ends = self.follow(body, path.clone(), Within { context: true, ..within })?;
                // Outputs are ignored in a context, so output variables are as they were before it.
                let Variables { captured, open, .. } = &path.variables;
                let kept = |end: Path| Variables { captured: captured.clone(), open: open.clone(), ..end.variables };
                let ways: BTreeSet<_> = ends.into_iter().map(kept).collect();
                if ways.len() > 1 {
                    return Err(Undecided::Order);
                }
                ways.into_iter().map(|variables| Path { variables, ..path.clone() }).collect()
            }
        })
    }

    fn advance(&self, path: &mut Path, to: usize) {
        if self.case.search.outputs != Outputs::Replace {
            path.written += &self.text.slice(path.at..to);
        }
        path.at = to;
    }

    /// Reads one symbol. The output comes before it, but after a space that it skips.
    fn step(&mut self, symbol: &Symbol, outputs: &[Output], mut path: Path, within: Within) -> Paths {
        let (text, at) = (self.text, path.at);
        let next = text.after_space(at);
        let only = |holds: bool, end: usize| Vec::from_iter(holds.then_some((end, None)));
        let ends = match symbol {
            Symbol::Empty => only(true, at),
            Symbol::NoSpace => only(next == at, at),
            Symbol::Space => only(next != at, next),
            Symbol::TextStart => only(at == text.after_space(0), at),
            Symbol::TextEnd => only(next == text.chars.len(), at),
            _ if within.letters => text.read_letters(symbol, at),
            _ => {
                self.advance(&mut path, next);
                text.read_tokens(symbol, next).into_iter().map(|end| (end, None)).collect()
            }
        };
        let take = |(end, entry): (usize, Option<&text::Entry>)| {
            let mut path = path.clone();
            if self.case.search.outputs != Outputs::Ignore {
                if outputs.contains(&Output::KeepEntry) {
                    path.variables.entry = entry.cloned();
                }
                let after_weight = matches!(outputs, [Output::Weight(_), ..]);
                for (index, output) in outputs.iter().enumerate() {
                    let output = match output {
                        Output::Text(text) if after_weight && index == 1 => &Output::Text(text.trim_start()),
                        _ => output,
                    };
                    self.run(output, &mut path, within).then_some(())?;
                }
            }
            self.advance(&mut path, end);
            Some(path)
        };
        ends.into_iter().filter_map(take).collect()
    }

    /// Whether the path goes on.
    fn run(&mut self, output: &Output, path: &mut Path, within: Within) -> bool {
        if let (&Output::Weight(weight), false) = (output, within.context) {
            path.weight = Some(weight);
        }
        match path.variables.effect(output, self.text) {
            Effect::Test(holds) => holds,
            Effect::Undefined(goes_on) => {
                (self.may_fail, path.used_undefined) = (true, true);
                goes_on && self.case.search.on_variable_error != OnVariableError::Backtrack
            }
            Effect::Write(text) => {
                let Variables { open, captured, .. } = &mut path.variables;
                open.iter().for_each(|name| captured.entry(*name).or_default().push_str(&text));
                if open.is_empty() {
                    path.written += &text;
                }
                true
            }
        }
    }
}
