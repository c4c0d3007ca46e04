//! Prints a chart as the figures of the paper do: a number, an item and an operation on each line.

use std::fmt::Write;

use grammarc_formats::clauses::{Boundary, Call, Clause, Symbol};

use super::chart::{Active, Chart, Item, ItemId, Operation};
use super::dbm::{Dbm, Point, Position};
use super::solver::Solver;

/// If the algorithm `predicts`, completed items get a `c` to tell them from the others.
pub fn write(chart: &Chart, predicts: bool, out: &mut String) {
    for (number, (item, rule)) in (1..).zip(&chart.items) {
        let _ = writeln!(out, "{number}\t[{}]\t{}", spell(item, predicts, chart.solver), operation(*rule));
    }
}

fn operation(rule: Operation) -> String {
    // Lines count from 1.
    let number = |item: ItemId| item.index() + 1;
    match rule {
        Operation::Initialize => "initialize".into(),
        Operation::Predict(from) => format!("predict from {}", number(from)),
        Operation::PredictRule(from) => format!("predict-rule from {}", number(from)),
        Operation::PredictPred(from) => format!("predict-pred from {}", number(from)),
        Operation::Scan(None) => "scan".into(),
        Operation::Scan(Some(from)) => format!("scan {}", number(from)),
        Operation::Complete(None, with) => format!("complete with {}", number(with)),
        Operation::Complete(Some(item), with) => format!("complete {} with {}", number(item), number(with)),
        Operation::Convert(from) => format!("convert {}", number(from)),
    }
}

fn spell(item: &Item, predicts: bool, solver: &Solver) -> String {
    let name = |predicate: &u32| &solver.grammar.predicates[*predicate as usize].name;
    let n = solver.words.len() as Position;
    match item {
        Item::Expected(predicate, ranges) => format!("{}, {}, p", name(predicate), vector(ranges)),
        Item::Completed(predicate, ranges) => {
            format!("{}, {}{}", name(predicate), vector(ranges), if predicts { ", c" } else { "" })
        }
        Item::Predicted(predicate, constraints) => {
            let names = Vec::from_iter((1..=constraints.unknowns()).map(|rank| format!("r{rank}")));
            let named = Vec::from_iter(names.iter().cloned().zip((0..).map(Point::nth)));
            format!("{}, {}, {}, p", name(predicate), vector(&names), spell_constraints(constraints, &named, n))
        }
        Item::Instantiated(instance, dot) => {
            let clause = solver.clause(instance.clause);
            let constraints = Dbm::exactly(instance.positions());
            let positions = Vec::from_iter(boundaries(clause).into_iter().map(|(_, point)| constraints.least(point)));
            format!("{}, {}", dotted(clause, *dot, solver), vector(&positions))
        }
        Item::Active(Active { clause, dot, constraints }) => {
            let clause = solver.clause(*clause);
            format!("{}, {}", dotted(clause, *dot, solver), spell_constraints(constraints, &boundaries(clause), n))
        }
    }
}

fn vector(boundaries: &[impl std::fmt::Display]) -> String {
    format!("({})", Vec::from_iter(boundaries.chunks(2).map(|pair| format!("⟨{}, {}⟩", pair[0], pair[1]))).join(", "))
}

/// Occurrences of terminals are numbered, as in `a1`.
fn symbol(clause: &Clause, symbol: Symbol) -> String {
    match symbol {
        Symbol::Variable(index) => clause.variables[index as usize].name.clone(),
        Symbol::Terminal(index) => format!("{}{}", clause.terminals[index as usize].text, index + 1),
    }
}

fn dotted(clause: &Clause, dot: usize, solver: &Solver) -> String {
    let call = |call: &Call| {
        let arguments = call.arguments.iter().map(|argument| match argument.symbols.as_slice() {
            [] => "ε".into(),
            symbols => Vec::from_iter(symbols.iter().map(|&own| symbol(clause, own))).join(" "),
        });
        format!("{}({})", solver.grammar.predicates[call.predicate as usize].name, Vec::from_iter(arguments).join(", "))
    };
    let mut body = Vec::from_iter(clause.body.iter().map(call));
    body.insert(dot, "•".into());
    format!("{} → {}", call(&clause.head), body.join(" "))
}

/// Both ends of each variable, terminal and empty argument, in the order of the clause.
fn boundaries(clause: &Clause) -> Vec<(String, Point)> {
    let mut points = Vec::new();
    let mut add_range = |name: String, start: Boundary, end: Boundary| {
        points.push((format!("{name}.l"), start.into()));
        points.push((format!("{name}.r"), end.into()));
    };
    let mut seen = Vec::new();
    let mut empty = 0;
    for argument in clause.calls().flat_map(|call| &call.arguments) {
        if argument.symbols.is_empty() {
            empty += 1;
            add_range(format!("ε{empty}"), argument.span.start, argument.span.end);
        }
        for &own in &argument.symbols {
            let (start, end) = match own {
                _ if seen.contains(&own) => continue,
                Symbol::Variable(index) => {
                    let span = clause.variables[index as usize].span;
                    (span.start, span.end)
                }
                Symbol::Terminal(index) => {
                    let start = clause.terminals[index as usize].start;
                    (start, Boundary { offset: start.offset + 1, ..start })
                }
            };
            seen.push(own);
            add_range(symbol(clause, own), start, end);
        }
    }
    points
}

/// Equations first; then the inequalities that no others imply, but for `0 ≤ r` and `r ≤ n`.
fn spell_constraints(constraints: &Dbm, named: &[(String, Point)], n: Position) -> String {
    let relation = |a: &str, gap: i32, sign: &str, b: &str| match gap {
        0 => format!("{a} {sign} {b}"),
        1.. => format!("{a} + {gap} {sign} {b}"),
        _ => format!("{a} {sign} {b} + {}", -gap),
    };
    let mut parts = Vec::new();
    // The points that no equation settles. The origin has no name.
    let mut free = vec![(None, Point::ORIGIN)];
    for (rank, (name, point)) in named.iter().enumerate() {
        // The last earlier point at a constant distance.
        let tied = named[..rank].iter().rfind(|(_, other)| {
            constraints.max_difference(*other, *point) == -constraints.max_difference(*point, *other)
        });
        match (constraints.fixed(*point), tied) {
            (Some(at), _) => parts.push(format!("{at} = {name}")),
            (None, Some((other, from))) => {
                parts.push(relation(other, constraints.max_difference(*from, *point), "=", name))
            }
            (None, None) => free.push((Some(name), *point)),
        }
    }
    for &(low, a) in &free {
        for &(high, b) in free.iter().filter(|(high, _)| *high != low) {
            let gap = -constraints.max_difference(b, a);
            // Two inequalities through a third point may imply this one.
            let mut others = free.iter().filter(|(via, _)| ![low, high].contains(via));
            if others.any(|&(_, via)| constraints.max_difference(b, via) + constraints.max_difference(via, a) == -gap) {
                continue;
            }
            match (low, high) {
                (Some(low), Some(high)) => parts.push(relation(low, gap, "≤", high)),
                (None, Some(high)) if gap > 0 => parts.push(format!("{gap} ≤ {high}")),
                (Some(low), None) if -gap < n => parts.push(format!("{low} ≤ {}", -gap)),
                _ => {}
            }
        }
    }
    format!("{{{}}}", parts.join(", "))
}
