//! One clause, from its symbols to its solved form.

use grammarc_formats::clauses::{Argument, Call, Clause, PredicateId, Span, Symbol, Terminal, Variable};
use grammarc_formats::network::LabelId;
use rustc_hash::FxHashMap;

use super::solve::{Constraints, Point, Solution, Unsolved};

/// The start and the end of a range.
type Points = (Point, Point);

#[derive(Default)]
pub(super) struct ClauseBuilder<'a> {
    constraints: Constraints,
    numbers: FxHashMap<&'a str, u32>,
    variables: Vec<(&'a str, Points)>,
    terminals: Vec<(String, LabelId, Points)>,
    calls: Vec<(PredicateId, Vec<Sequence>)>,
}

/// An argument.
pub(super) struct Sequence {
    symbols: Vec<Symbol>,
    points: Points,
}

/// What two clauses share if they differ only in the names of their variables.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Shape {
    calls: Vec<(PredicateId, Vec<Vec<Symbol>>)>,
    labels: Vec<LabelId>,
}

impl<'a> ClauseBuilder<'a> {
    pub fn variable(&mut self, name: &'a str) -> Symbol {
        Symbol::Variable(*self.numbers.entry(name).or_insert_with(|| {
            let (start, end) = (self.constraints.point(), self.constraints.point());
            self.constraints.order(start, end);
            self.variables.push((name, (start, end)));
            self.variables.len() as u32 - 1
        }))
    }

    pub fn terminal(&mut self, text: String, label: LabelId) -> Symbol {
        let (start, end) = (self.constraints.point(), self.constraints.point());
        self.constraints.equate(start, 1, end);
        self.terminals.push((text, label, (start, end)));
        Symbol::Terminal(self.terminals.len() as u32 - 1)
    }

    pub fn sequence(&mut self, symbols: Vec<Symbol>) -> Sequence {
        let ranges = symbols.iter().map(|&symbol| match symbol {
            Symbol::Variable(index) => self.variables[index as usize].1,
            Symbol::Terminal(index) => self.terminals[index as usize].2,
        });
        let joined = ranges.reduce(|(start, end), next| {
            self.constraints.equate(end, 0, next.0);
            (start, next.1)
        });
        let points = joined.unwrap_or_else(|| {
            let point = self.constraints.point();
            (point, point)
        });
        Sequence { symbols, points }
    }

    /// The first call is the left side.
    pub fn call(&mut self, predicate: PredicateId, arguments: Vec<Sequence>) {
        self.calls.push((predicate, arguments));
    }

    pub fn shape(&self) -> Shape {
        let symbols = |arguments: &[Sequence]| arguments.iter().map(|argument| argument.symbols.clone()).collect();
        Shape {
            calls: self.calls.iter().map(|(predicate, arguments)| (*predicate, symbols(arguments))).collect(),
            labels: self.terminals.iter().map(|&(_, label, _)| label).collect(),
        }
    }

    /// `exact` says that no token matches two labels.
    pub fn solve(self, line: u32, exact: bool) -> Result<Clause, Unsolved> {
        let Solution { boundaries, classes, orders } = self.constraints.solve()?;
        let mut labels = FxHashMap::default();
        for &(_, label, (start, _)) in self.terminals.iter().filter(|_| exact) {
            if *labels.entry(boundaries[start]).or_insert(label) != label {
                return Err(Unsolved::Contradiction);
            }
        }
        let span = |(start, end): Points| Span { start: boundaries[start], end: boundaries[end] };
        let argument = |Sequence { symbols, points }| Argument { symbols, span: span(points) };
        let call = |(predicate, arguments): (_, Vec<_>)| Call {
            predicate,
            arguments: arguments.into_iter().map(argument).collect(),
        };
        let variable = |(name, points): (&str, _)| Variable { name: name.into(), span: span(points) };
        let terminal = |(text, label, points)| Terminal { text, label, start: span(points).start };
        let mut body: Vec<Call> = self.calls.into_iter().map(call).collect();
        let head = body.remove(0);
        let variables = self.variables.into_iter().map(variable).collect();
        let terminals = self.terminals.into_iter().map(terminal).collect();
        Ok(Clause { line, head, body, variables, terminals, classes, orders })
    }
}
