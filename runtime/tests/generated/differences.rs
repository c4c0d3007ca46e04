//! The cases in which the product differs from Unitex on purpose. `docs/unitex.md` gives the reasons.

use grammar_run::{Matches, OnVariableError, Outputs};

use crate::case::{Case, Expr, Output, Symbol, Test, Wrapper, reaches};

type Check<'a> = &'a dyn Fn(&Expr) -> bool;

pub fn is_explained(case: &Case) -> bool {
    let moves_spaces = |&(_, to): &(&str, &str)| to.is_empty() || to.trim() != to;
    case.grammars().any(|graphs| is_left_recursive(graphs) || may_match_nothing(graphs))
        || case.norm.iter().any(moves_spaces)
        || (!case.replace.is_empty()
            && has_output(&case.sentence, |output| matches!(output, Output::Text(text) if text.contains(' '))))
        || (case.search.matches != Matches::Longest
            && case.search.outputs != Outputs::Ignore
            && has_output(&case.grammar, |output| matches!(output, Output::Weight(_))))
        || case.searches().any(|graphs| has_misread_symbol(case, graphs))
        || has_misread_variable(case)
        || may_read_digits_in_a_word(case)
        || may_take_plus_for_a_letter(case)
        || (case.search.lattice && differs_on_automata(case))
}

/// Whether a box has several lines, while the alphabet makes the `+` between them a letter.
fn may_take_plus_for_a_letter(case: &Case) -> bool {
    let has_lines = |part: &Expr| matches!(part, Expr::Repeat(lines, ..) if lines.len() > 1);
    case.odd_letters.iter().any(|line| line.contains('+')) && case.grammars().any(|graphs| anywhere(graphs, &has_lines))
}

/// Whether a preprocessing graph has `<NB>`, while the alphabet makes some digits letters.
fn may_read_digits_in_a_word(case: &Case) -> bool {
    let is_number = |symbol: &Symbol| matches!(symbol, Symbol::Angles { test: Test::Meta("NB"), .. });
    let has_number = |graphs: &[Expr]| anywhere(graphs, &|part| part.symbols().iter().any(is_number));
    case.odd_letters.iter().any(|line| line.contains(|c: char| c.is_ascii_digit()))
        && (has_number(&case.sentence) || has_number(&case.replace))
}

/// What LocateTfst does unlike Locate, where the product follows Locate.
fn differs_on_automata(case: &Case) -> bool {
    let graphs = &case.grammar[..];
    let is_misread = |symbol: &Symbol| match symbol {
        Symbol::Angles { test: Test::Meta("NB"), .. } | Symbol::Literal("#") | Symbol::Quoted("#") => true,
        Symbol::Angles { test: Test::Mask(mask), .. } => mask.inflections.len() > 1,
        Symbol::Angles { test: Test::Meta(name), negated: true, .. } => {
            matches!(*name, "TOKEN" | "SDIC" | "CDIC" | "TDIC" | "LETTER")
        }
        _ => false,
    };
    let is_variable =
        |part: &Expr| matches!(part, Expr::Around(Wrapper::InputVariable(_) | Wrapper::OutputVariable(_), _));
    let may_test_a_space_outside =
        |part: &Expr| matches!(part.symbols().first(), Some(Symbol::Space | Symbol::NoSpace));
    let branches = |part: &Expr| matches!(part, Expr::Choice(_) | Expr::Repeat(..) | Expr::Around(Wrapper::Loop, _));
    let may_have_rival_outputs = case.search.matches != Matches::All
        && case.search.outputs != Outputs::Ignore
        && has_output(graphs, |_| true)
        && anywhere(graphs, &branches);
    let text = case.text();
    let has_blank_sentence = text.split("{S}").any(|sentence| sentence.trim().is_empty());
    let may_reach_an_end = text.split("{S}").any(|sentence| !sentence.ends_with("{STOP}"));
    anywhere(graphs, &|part| part.symbols().iter().any(is_misread))
        || anywhere(graphs, &may_test_a_space_outside)
        || may_have_rival_outputs
        || graphs.iter().any(|graph| !graph.reads())
        || has_output(graphs, recases)
        || (may_reach_an_end && anywhere(graphs, &is_variable))
        || has_output(graphs, |output| matches!(output, Output::Weight(_) | Output::Compare(..)))
        || inside(graphs, Wrapper::Ahead, &is_variable)
        || inside(graphs, Wrapper::NotAhead, &is_variable)
        || (case.search.outputs == Outputs::Ignore && anywhere(graphs, &|part| matches!(part, Expr::LeftContext)))
        || has_blank_sentence
        || case.sentence.is_empty()
}

/// Whether an output of the grammar may fail a path. Unitex then writes a space twice on the path that it tries next.
pub fn may_double_a_space(case: &Case) -> bool {
    case.search.outputs == Outputs::Merge
        && has_output(&case.grammar, |output| !matches!(output, Output::Text(_) | Output::Weight(_)))
}

fn anywhere(graphs: &[Expr], test: Check) -> bool {
    graphs.iter().any(|graph| graph.any(test))
}

/// Whether `test` holds somewhere within a `wrapper`, or in a graph that is called from there.
fn inside(graphs: &[Expr], wrapper: Wrapper, test: Check) -> bool {
    anywhere(graphs, &|part| matches!(part, Expr::Around(own, body) if *own == wrapper && reaches(graphs, body, test)))
}

fn is_left_recursive(graphs: &[Expr]) -> bool {
    graphs.iter().enumerate().any(|(own, graph)| {
        graph.any(&|part| matches!(part, Expr::Sequence(parts) if matches!(parts[0], Expr::Call(n) if n == own)))
    })
}

fn may_match_nothing(graphs: &[Expr]) -> bool {
    let ends_on_left_context = |part: &Expr| {
        let mut after = part.children().iter().skip_while(|part| !matches!(part, Expr::LeftContext)).peekable();
        after.peek().is_some() && !after.any(Expr::reads)
    };
    graphs.first().is_some_and(|main| !main.reads())
        || anywhere(graphs, &ends_on_left_context)
        || graphs.iter().any(|graph| matches!(graph, Expr::LeftContext))
}

fn has_misread_symbol(case: &Case, graphs: &[Expr]) -> bool {
    let is_code = |name: &str| {
        let codes = case.dictionary.iter().flat_map(|line| line.split_once('.').unwrap().1.split(['+', ':']));
        codes.into_iter().any(|code| code == name)
    };
    let is_compound = |lemma: &str| {
        case.dictionary.iter().chain(&case.high_priority).chain(&case.low_priority).any(|line| {
            let (form, rest) = line.split_once(',').unwrap();
            let own = rest.split('.').next().filter(|own| !own.is_empty()).unwrap_or(form);
            let is_letter = |c: char| c.is_alphabetic() && !case.non_letters.contains(&c);
            own == lemma && (case.char_by_char || !form.chars().all(is_letter))
        })
    };
    let in_any_mode = |symbol: &Symbol| match symbol {
        Symbol::Tag(_) => true,
        Symbol::Angles { test: Test::Name(name), negated: true, .. } => !is_code(name),
        Symbol::Angles { test: Test::Mask(mask), negated, .. } => {
            mask.lemma.is_some_and(|lemma| *negated || (!mask.required.is_empty() && is_compound(lemma)))
        }
        _ => false,
    };
    let in_morphological_mode = |symbol: &Symbol| match symbol {
        Symbol::Angles { test: Test::Meta(name), filter: Some(_), .. } if !matches!(*name, "TOKEN" | "DIC") => true,
        Symbol::Angles { test: Test::Mask(mask), negated, .. } => *negated || mask.inflections.len() > 1,
        Symbol::Angles { test: Test::Name(_) | Test::Meta("DIC"), negated, .. } => *negated,
        _ => false,
    };
    anywhere(graphs, &|part| part.symbols().iter().any(in_any_mode))
        || inside(graphs, Wrapper::Morphological, &|part| part.symbols().iter().any(in_morphological_mode))
}

fn has_output(graphs: &[Expr], test: fn(&Output) -> bool) -> bool {
    anywhere(graphs, &|part| part.outputs().iter().any(test))
}

fn recases(output: &Output) -> bool {
    matches!(output, Output::Field(_, field) if field.starts_with("TO_"))
}

fn has_misread_variable(case: &Case) -> bool {
    let empty_variable = |part: &Expr| matches!(part, Expr::Around(Wrapper::InputVariable(_), body) if !body.reads());
    let empty_zone = |part: &Expr| matches!(part, Expr::Around(Wrapper::Morphological, body) if !body.reads());
    let variable = |part: &Expr| matches!(part, Expr::Around(Wrapper::InputVariable(_), _));
    let optional_variable =
        |part: &Expr| matches!(part, Expr::Choice(_) | Expr::Around(Wrapper::Loop, _)) && part.any(&variable);
    let graphs = &case.grammar[..];
    let may_reach_the_end = case.text.last() != Some(&"{STOP}");
    (anywhere(graphs, &empty_variable) && has_output(graphs, |output| matches!(output, Output::Compare(..))))
        || (may_reach_the_end && anywhere(graphs, &empty_variable))
        || case.searches().any(|graphs| anywhere(graphs, &empty_zone))
        || (case.search.on_variable_error != OnVariableError::Ignore && has_output(graphs, recases))
        || [&case.sentence, &case.replace]
            .into_iter()
            .any(|graphs| anywhere(graphs, &empty_variable) || anywhere(graphs, &optional_variable))
}
