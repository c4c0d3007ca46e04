//! Numbers the predicates of a grammar, and checks how they are used.

use grammarc_formats::clauses::{PredicateId, START};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Place};
use crate::optimize::reach;
use crate::read::rcg::{Call, Source};

#[derive(Default)]
pub(super) struct Predicates<'a> {
    numbers: FxHashMap<&'a str, PredicateId>,
    /// The left side of the first clause of each, which sets its arity. The start comes first.
    heads: Vec<&'a Call>,
}

impl<'a> Predicates<'a> {
    pub fn new(source: &'a Source, mut report: impl FnMut(Diagnostic)) -> Self {
        let mut predicates = Self::default();
        let heads = || source.clauses.iter().map(|clause| &clause.calls[0]);
        let start = heads().find(|head| source.start.as_ref().is_some_and(|start| start.text == head.name.text));
        for head in start.into_iter().chain(heads()) {
            predicates.numbers.entry(&head.name.text).or_insert_with(|| {
                predicates.heads.push(head);
                predicates.heads.len() as PredicateId - 1
            });
        }
        let mut excused: FxHashSet<&str> = source.attempted.iter().map(String::as_str).collect();
        match (start, &source.start) {
            (Some(Call { name, arguments }), _) if arguments.len() != 1 => {
                let message =
                    format!("the start predicate `{}` must have 1 argument, not {}", name.text, arguments.len());
                report(Diagnostic::error(message).at(name.place).with_hint("`%start PREDICATE` names another"));
            }
            (None, Some(name)) if excused.insert(&name.text) => {
                report(Diagnostic::error(format!("the start predicate `{}` has no clause", name.text)).at(name.place));
            }
            _ => {}
        }
        for Call { name, arguments } in source.clauses.iter().flat_map(|clause| &clause.calls) {
            let message = match predicates.number(&name.text).map(|id| predicates.heads[id as usize]) {
                None if excused.insert(&name.text) => format!("the predicate `{}` has no clause", name.text),
                Some(head) if head.arguments.len() != arguments.len() => format!(
                    "`{}` has {} here, but {} in its first clause{}",
                    name.text,
                    counted(arguments.len()),
                    head.arguments.len(),
                    on_line(head.name.place),
                ),
                _ => continue,
            };
            report(Diagnostic::error(message).at(name.place));
        }
        predicates
    }

    pub fn number(&self, name: &str) -> Option<PredicateId> {
        self.numbers.get(name).copied()
    }

    /// The name and the arity of each.
    pub fn signatures(&self) -> impl Iterator<Item = (String, u32)> {
        self.heads.iter().map(|head| (head.name.text.clone(), head.arguments.len() as u32))
    }

    pub fn warn_of_unreached(&self, source: &Source, mut report: impl FnMut(Diagnostic)) {
        let number = |call: &Call| self.number(&call.name.text).map(|id| id as usize);
        let edges = source.clauses.iter().flat_map(|clause| {
            clause.calls[1..].iter().filter_map(move |call| number(&clause.calls[0]).zip(number(call)))
        });
        let reached = reach::spread(self.heads.len(), edges.collect(), [START as usize]);
        let start = &self.heads[START as usize].name.text;
        for (Call { name, .. }, _) in self.heads.iter().zip(reached).filter(|(_, reached)| !reached) {
            let message = format!("the predicate `{}` cannot be reached from `{start}`", name.text);
            report(Diagnostic::warning(message).at(name.place));
        }
    }
}

fn counted(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}

fn on_line(place: Place) -> String {
    if let Place::Line { line, .. } = place { format!(", on line {line}") } else { String::new() }
}
