//! Prints a chart as the figures of the paper do: a number, an item and an operation on each line.

use std::fmt::Write;

use grammarc_formats::clauses::{Boundary, Call, Clause, Symbol};

use super::chart::{Active, Chart, Item, Operation};
use super::solver::Solver;
use super::zone::{Point, Position, Zone};

/// If the algorithm `predicts`, completed items get a `c` to tell them from the others.
pub fn write(chart: &Chart, predicts: bool, out: &mut String) {
    for (number, (item, rule)) in (1..).zip(&chart.items) {
        let _ = writeln!(out, "{number}\t[{}]\t{}", spell(item, predicts, chart.solver), operation(*rule));
    }
}

fn operation(rule: Operation) -> String {
    match rule {
        Operation::Initialize => "initialize".into(),
        Operation::Predict(from) => format!("predict from {}", from + 1),
        Operation::PredictRule(from) => format!("predict-rule from {}", from + 1),
        Operation::PredictPred(from) => format!("predict-pred from {}", from + 1),
        Operation::Scan(None) => "scan".into(),
        Operation::Scan(Some(from)) => format!("scan {}", from + 1),
        Operation::Complete(None, with) => format!("complete with {}", with + 1),
        Operation::Complete(Some(item), with) => format!("complete {} with {}", item + 1, with + 1),
        Operation::Convert(from) => format!("convert {}", from + 1),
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
        Item::Predicted(predicate, zone) => {
            let names = Vec::from_iter((1..=zone.unknowns()).map(|rank| format!("r{rank}")));
            let named = Vec::from_iter(names.iter().cloned().zip((0..).map(Point::nth)));
            format!("{}, {}, {}, p", name(predicate), vector(&names), constraints(zone, &named, n))
        }
        Item::Instantiated(instance, dot) => {
            let (clause, zone) = (solver.clause(instance.clause), Zone::exactly(instance.positions()));
            let positions = Vec::from_iter(boundaries(clause).into_iter().map(|(_, point)| zone.range(point).0));
            format!("{}, {}", dotted(clause, *dot, solver), vector(&positions))
        }
        Item::Active(Active { clause, dot, zone }) => {
            let clause = solver.clause(*clause);
            format!("{}, {}", dotted(clause, *dot, solver), constraints(zone, &boundaries(clause), n))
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
    let (mut ranges, mut seen, mut empty) = (Vec::new(), Vec::new(), 0);
    for argument in clause.calls().flat_map(|call| &call.arguments) {
        if argument.symbols.is_empty() {
            empty += 1;
            ranges.push((format!("ε{empty}"), argument.span.start, argument.span.end));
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
            ranges.push((symbol(clause, own), start, end));
        }
    }
    let ends =
        |(name, l, r): (String, Boundary, Boundary)| [(format!("{name}.l"), l.into()), (format!("{name}.r"), r.into())];
    ranges.into_iter().flat_map(ends).collect()
}

/// Equations first; then the inequalities that no others imply, but for `0 ≤ r` and `r ≤ n`.
fn constraints(zone: &Zone, named: &[(String, Point)], n: Position) -> String {
    let relation = |a: &str, gap: i32, sign: &str, b: &str| match gap {
        0 => format!("{a} {sign} {b}"),
        1.. => format!("{a} + {gap} {sign} {b}"),
        _ => format!("{a} {sign} {b} + {}", -gap),
    };
    let (mut parts, mut free) = (Vec::new(), Vec::new());
    for (rank, (name, point)) in named.iter().enumerate() {
        let tied = named[..rank].iter().rfind(|(_, other)| zone.most(*other, *point) == -zone.most(*point, *other));
        match (zone.fixed(*point), tied) {
            (Some(at), _) => parts.push(format!("{at} = {name}")),
            (None, Some((other, from))) => parts.push(relation(other, zone.most(*from, *point), "=", name)),
            (None, None) => free.push((Some(name), *point)),
        }
    }
    free.insert(0, (None, Point::ORIGIN));
    for &(low, a) in &free {
        for &(high, b) in free.iter().filter(|(high, _)| *high != low) {
            let (gap, mut others) = (-zone.most(b, a), free.iter().filter(|(via, _)| ![low, high].contains(via)));
            if others.any(|&(_, via)| zone.most(b, via) + zone.most(via, a) == -gap) {
                continue;
            }
            parts.extend(match (low, high) {
                (Some(low), Some(high)) => Some(relation(low, gap, "≤", high)),
                (None, Some(high)) if gap > 0 => Some(format!("{gap} ≤ {high}")),
                (Some(low), None) if -gap < n => Some(format!("{low} ≤ {}", -gap)),
                _ => None,
            });
        }
    }
    format!("{{{}}}", parts.join(", "))
}
