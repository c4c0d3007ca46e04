//! From the two sides of a rule to paths of steps.
//!
//! Words and variables are anchors: a transducer copies them, so both sides must have the same, in the same order.
//! Between two anchors, the symbols of the left side are read and those of the right side are written.

use grammarc_formats::transduction::{Bracket, OPERATOR, Step, Symbol};

use super::rewrite::{Kind, Rewrite, Term, enclosing};
use crate::diagnostic::{Diagnostic, Place};
use crate::read::rules::{Rules, Spelling, SymbolId};

/// Each variable that ends a new bracket doubles the paths of a rule.
const MOST_PATHS: usize = 1 << 10;

type Aligned<T> = Result<T, Box<Diagnostic>>;

/// The paths of a rule. All the categories of the file must be known.
pub(super) fn paths(rule: Rewrite, rules: &mut Rules) -> Aligned<Vec<Vec<SymbolId>>> {
    let left = resolve(rule.left, rules)?;
    let right = rule.right.map(|right| resolve(right, rules)).transpose()?;
    check_variables(&left)?;
    let mut paths = Paths { rules, place: left[0].place, all: vec![Vec::new()] };
    match &right {
        Some(right) => paths.rewrite(inside(&left), enclosing(&left).map(|(_, name)| name), right)?,
        None => left.iter().for_each(|term| paths.copy(term)),
    }
    Ok(paths.all)
}

/// Makes an atom of each word that names a category, and checks that pending brackets name one.
fn resolve(mut terms: Vec<Term>, rules: &Rules) -> Aligned<Vec<Term>> {
    for term in &mut terms {
        match &term.kind {
            Kind::Word(name, Spelling::Bare) if rules.category(name).is_some() => {
                term.kind = Kind::Symbol(Symbol::Atom(name.clone()));
            }
            Kind::Symbol(Symbol::Open(Bracket::Pending, name)) if rules.category(name).is_none() => {
                let hint = format!("give it an entry, or write `({name} … {name})` to leave it as it is");
                return Err(error(term, format!("the category `{name}` has no rule to analyse it"), &hint));
            }
            _ => {}
        }
    }
    Ok(terms)
}

fn error(term: &Term, message: String, hint: &str) -> Box<Diagnostic> {
    Diagnostic::error(message).at(term.place).with_hint(hint).into()
}

fn inside(terms: &[Term]) -> &[Term] {
    &terms[1..terms.len() - 1]
}

fn symbol(term: &Term) -> Option<&Symbol> {
    if let Kind::Symbol(symbol) = &term.kind { Some(symbol) } else { None }
}

fn anchors(terms: &[Term]) -> Vec<&Term> {
    terms.iter().filter(|term| symbol(term).is_none()).collect()
}

/// The symbols before each anchor, and those after the last.
fn gaps(terms: &[Term]) -> Vec<Vec<&Symbol>> {
    terms.split(|term| symbol(term).is_none()).map(|gap| gap.iter().filter_map(symbol).collect()).collect()
}

fn check_variables(terms: &[Term]) -> Aligned<()> {
    for (index, term) in terms.iter().enumerate() {
        if let Kind::Variable(name) = &term.kind
            && terms[..index].iter().any(|other| other.kind == term.kind)
        {
            let message = format!("the variable `{name}` is doubled: a transducer cannot copy or compare stretches");
            return Err(error(term, message, &format!("write `\\{name}` for the word")));
        }
    }
    Ok(())
}

fn check_anchors(left: &[&Term], right: &[&Term]) -> Aligned<()> {
    let same = left.iter().zip(right).take_while(|(a, b)| a.kind == b.kind).count();
    let (left, right) = (&left[same..], &right[same..]);
    let lacks = |side: &[&Term], term: &Term| side.iter().all(|other| other.kind != term.kind);
    let name = |term: &Term| match &term.kind {
        Kind::Variable(name) => format!("the variable `{name}`"),
        Kind::Word(text, _) => format!("the word `{text}`"),
        Kind::Symbol(_) => "the symbol".into(),
    };
    Err(match (left.first(), right.first()) {
        (_, Some(new)) if lacks(left, new) => {
            let message = format!("{} is not on the left side: a rule adds no text", name(new));
            error(new, message, "write a mask alike on both sides, and `^` before a symbol to insert")
        }
        (Some(old), _) if lacks(right, old) => {
            let message = format!("{} is not on the right side: a rule drops no text", name(old));
            error(old, message, "put it in `<OP … OP>`, which later rules pass over")
        }
        (Some(old), Some(new)) => {
            let message = format!("{} is moved before {}: a transducer keeps the order", name(new), name(old));
            error(new, message, "leave it in place, and insert a symbol such as `^moved` where it belongs")
        }
        _ => return Ok(()),
    })
}

fn is_operator(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Open(Bracket::Marker, name) | Symbol::Close(Bracket::Marker, name) if name == OPERATOR)
}

fn is_closing(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Close(..))
}

/// `Y`, if the anchor after gap `index` stands alone in `[Y … Y]`.
fn pending_round<'a>(gaps: &[Vec<&'a Symbol>], index: usize) -> Option<&'a str> {
    match (gaps[index].last()?, gaps[index + 1].first()?) {
        (Symbol::Open(Bracket::Pending, name), Symbol::Close(..)) => Some(name),
        _ => None,
    }
}

struct Paths<'a> {
    rules: &'a mut Rules,
    /// Of the rule.
    place: Place,
    all: Vec<Vec<SymbolId>>,
}

impl Paths<'_> {
    fn push(&mut self, symbol: SymbolId) {
        self.all.iter_mut().for_each(|path| path.push(symbol));
    }

    fn step(&mut self, step: Step) {
        let symbol = self.rules.step(step, || self.place);
        self.push(symbol);
    }

    fn copy(&mut self, term: &Term) {
        match &term.kind {
            Kind::Variable(_) => self.step(Step::Items),
            Kind::Symbol(symbol) => self.step(Step::Keep(symbol.clone())),
            Kind::Word(text, spelling) => {
                let word = self.rules.symbol(text, *spelling, || term.place);
                self.push(word);
            }
        }
    }

    /// `left` is what lies within the brackets of `head`.
    fn rewrite(&mut self, left: &[Term], head: Option<&str>, right: &[Term]) -> Aligned<()> {
        check_variables(right)?;
        check_anchors(&anchors(left), &anchors(right))?;
        match enclosing(right) {
            Some((Bracket::Settled, name)) if Some(name) == head => self.align(left, inside(right))?,
            Some((kind, name)) => {
                self.step(Step::Unwrap);
                self.step(Step::Insert(Symbol::Open(kind, name.into())));
                self.align(left, inside(right))?;
                self.step(Step::Operators);
                self.step(Step::Insert(Symbol::Close(kind, name.into())));
            }
            None => {
                self.step(Step::Unwrap);
                self.align(left, right)?;
            }
        }
        Ok(())
    }

    fn align(&mut self, left: &[Term], right: &[Term]) -> Aligned<()> {
        let (read, mut written) = (gaps(left), gaps(right));
        let anchors = anchors(left);
        for (index, anchor) in anchors.iter().enumerate() {
            let is_variable = matches!(anchor.kind, Kind::Variable(_));
            // A call also accepts a stretch that an earlier rule has bracketed.
            let call = pending_round(&written, index)
                .filter(|_| is_variable && pending_round(&read, index).is_none())
                .and_then(|name| self.rules.category(name));
            if call.is_some() {
                written[index].pop();
                written[index + 1].remove(0);
            }
            self.gap(&read[index], &written[index], true);
            let next = written[index + 1].first();
            match call {
                Some(category) => self.push(category),
                None if is_variable && next.is_some_and(|next| is_closing(next)) && next != read[index + 1].first() => {
                    self.stretch_before_operators(anchor)?;
                }
                None => self.copy(anchor),
            }
        }
        self.gap(&read[anchors.len()], &written[anchors.len()], false);
        Ok(())
    }

    /// A stretch that is empty or ends with an item, so that the operator spans after it stay out of a new bracket.
    fn stretch_before_operators(&mut self, variable: &Term) -> Aligned<()> {
        if self.all.len() >= MOST_PATHS {
            let message = format!("more than {} variables end a new bracket", MOST_PATHS.ilog2());
            return Err(error(variable, message, "split the rule"));
        }
        let empty = self.all.clone();
        self.step(Step::Items);
        self.step(Step::Item);
        self.all.extend(empty);
        Ok(())
    }

    /// Brackets are closed first and opened last, since most steps begin by passing over operator spans.
    fn gap(&mut self, read: &[&Symbol], written: &[&Symbol], text_follows: bool) {
        let kept = read.iter().zip(written).take_while(|(a, b)| a == b).count();
        read[..kept].iter().for_each(|&symbol| self.step(Step::Keep(symbol.clone())));
        let (read, written) = (&read[kept..], &written[kept..]);
        let (closed, others) = written.split_at(written.iter().take_while(|symbol| is_closing(symbol)).count());
        for &symbol in closed {
            // An operator governs those between it and the text: `<OP should <OP have OP> OP> read`.
            if text_follows && is_operator(symbol) && !read.iter().any(|symbol| is_operator(symbol)) {
                self.step(Step::Operators);
            }
            self.step(Step::Insert(symbol.clone()));
        }
        read.iter().for_each(|&symbol| self.step(Step::Consume(symbol.clone())));
        others.iter().for_each(|&symbol| self.step(Step::Insert(symbol.clone())));
    }
}
