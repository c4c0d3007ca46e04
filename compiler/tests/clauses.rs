//! Range concatenation grammars: their two notations, their faults, and how their clauses are solved.

use grammarc::Builder;
use grammarc_formats::clauses::{Boundary, Clauses, Order, Room, Span};
use grammarc_formats::image::{Image, Program};

/// The clauses, unless there is an error, and all messages.
fn build(source: &str) -> (Option<Clauses>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.rcg");
    std::fs::write(&path, source).unwrap();
    let built = match Builder::new().grammar(path).build() {
        Ok(built) => built,
        Err(errors) => return (None, errors.to_string()),
    };
    let image = Image::from_bytes(built.bytes()).unwrap();
    let Program::Ranges { clauses, terminals } = image.metadata().program else { panic!("not clauses") };
    (Some(image.clauses(clauses, terminals).unwrap()), built.warnings().to_string())
}

fn clauses(source: &str) -> Clauses {
    let (clauses, messages) = build(source);
    assert_eq!(messages, "");
    clauses.unwrap()
}

fn span(start: (u32, u32), end: (u32, u32)) -> Span {
    Span { start: Boundary { class: start.0, offset: start.1 }, end: Boundary { class: end.0, offset: end.1 } }
}

#[test]
fn both_notations_give_the_same_clauses() {
    let ours = clauses("%start S\na('a' X, \"a\" Y) -> a(X, Y) # more\na(ε, ) -> ε\nS(X Y) -> a(X, Y)");
    let tulipa = "a([a][_X],[a][_Y]) --> a([_X],[_Y])\na([Eps],[eps]) --> [Eps]\nS([_X][_Y]) --> a([_X],[_Y])";
    for first in ["% start with a comment", "#start S", "%start S"] {
        assert_eq!(clauses(&format!("{first}\n{tulipa}")), ours, "{first}");
    }
    assert_eq!(clauses("#start T\nS([a]) --> [Eps]\nT([_X]) --> S([_X])").predicates[0].name, "T");
    assert_eq!((&ours.predicates[1].clauses[..], &ours.predicates[1].uses[..]), (&[0, 1][..], &[(0, 0), (2, 0)][..]));
}

#[test]
fn boundaries_at_a_fixed_distance_form_one_class() {
    let clause = &clauses("S(X 'a b' Y) -> S(Y)").clauses[0];
    assert_eq!((clause.variables[0].span, clause.variables[1].span), (span((0, 0), (1, 0)), span((1, 2), (2, 0))));
    assert_eq!(clause.classes, [(0, 2), (0, 2), (2, 0)].map(|(before, after)| Room { before, after }));
    assert_eq!(
        clause.orders,
        [(0, 1, 0), (0, 2, 2), (1, 2, 2)].map(|(first, second, gap)| Order { first, second, gap })
    );
}

#[test]
fn a_cycle_of_inequalities_makes_its_variables_empty() {
    let clause = &clauses("S(X Y Z) -> S(Z X)").clauses[0];
    assert_eq!((clause.classes.len(), clause.head.arguments[0].span), (1, span((0, 0), (0, 0))));
}

#[test]
fn a_clause_that_never_applies_is_left_out_with_a_warning() {
    for clause in ["S(X 'a' X) ->", "S(X 'a' Y) -> S(X Y)", "S(X 'a') -> S(X 'b')", "S(X Y 'a') -> S(Y 'a' X)"] {
        let (grammar, warnings) = build(&format!("S('a') ->\n{clause}"));
        assert_eq!(grammar.unwrap().clauses.len(), 1, "{clause}");
        assert!(warnings.contains("g.rcg:2:1") && warnings.contains("no ranges satisfy"), "{warnings}");
    }
}

#[test]
fn renaming_variables_makes_no_new_clause() {
    assert_eq!(clauses("S('a' X) -> S(X)\nS(\"a\" Y) -> S(Y)\nS('b' X) -> S(X)").clauses.len(), 2);
}

#[test]
fn one_run_reports_every_fault() {
    let faults = [
        ("S(X, Y) -> A(X)", 1, "must have 1 argument, not 2"),
        ("A(X) -> A(X, X)", 9, "2 arguments here, but 1 in its first clause, on line 2"),
        ("A(é) -> B(é) C(é)", 9, "`B` has no clause"),
        ("A(X) -> !A(X)", 9, "negation"),
        ("A(X) -> A(X) not A(X)", 14, "negation"),
        ("C('a) ->", 3, "no closing"),
        ("A(X -> A(X)", 5, "expected a variable"),
        ("A(X) A(X)", 6, "expected `->`"),
        ("A -> 'a'", 3, "expected `(`"),
        ("A(X) -> 'a'", 9, "expected a predicate"),
        ("%begin S", 1, "the only directive"),
    ];
    let (grammar, errors) = build(&faults.map(|(line, ..)| line).join("\n"));
    assert!(grammar.is_none());
    for (line, (_, column, cause)) in (1..).zip(faults) {
        assert!(errors.contains(&format!("g.rcg:{line}:{column}")) && errors.contains(cause), "{line}\n{errors}");
    }
    assert_eq!(errors.matches("g.rcg:").count(), faults.len(), "{errors}");
}

#[test]
fn faults_of_the_whole_grammar_are_named() {
    let wide: String = (0..300).map(|number| format!("X{number} ")).collect();
    for (source, cause) in [
        ("# nothing", "the file has no clause"),
        ("%start T\nS('a') ->", "the start predicate `T` has no clause"),
        ("%start S\n%start T\nS('a') ->", "another start"),
        ("S('a') ->\nT('a') ->", "`T` cannot be reached from `S`"),
        (&format!("S({wide}) ->"), "too large"),
    ] {
        let (_, messages) = build(source);
        assert!(messages.contains(cause), "{messages}");
    }
}

#[test]
fn a_section_that_refers_outside_itself_is_refused() {
    let sound = clauses("S('a' X) -> S(X)");
    let damages: [fn(&mut Clauses); 5] = [
        |grammar| grammar.clauses[0].terminals[0].label = 1,
        |grammar| grammar.clauses[0].body[0].predicate = 1,
        |grammar| grammar.clauses[0].variables[0].span.end.class = 2,
        |grammar| grammar.clauses[0].head.arguments.clear(),
        |grammar| grammar.predicates[0].uses.push((0, 1)),
    ];
    assert!(Clauses::from_bytes(&sound.to_bytes(), 1).is_ok());
    for damage in damages {
        let mut grammar = sound.clone();
        damage(&mut grammar);
        assert!(Clauses::from_bytes(&grammar.to_bytes(), 1).is_err());
    }
}
