//! The output of a box: text, with variables, tests and weights between dollar signs.

use grammarc_formats::output::{Case, Field, Op, Operand, Relation, Variable};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_while, take_while1};
use nom::character::complete::{char, u32};
use nom::combinator::{cond, opt, recognize, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};

use super::boxes::Dialect;
use super::syntax::{Fault, Parsed, expect, fail, finish};

/// The start of a comparison, its relation, and whether it is negated.
const COMPARISONS: [(&str, Relation, bool); 6] = [
    ("EQUAL=", Relation::Equal, false),
    ("UNEQUAL=", Relation::Equal, true),
    ("EQUALcC=", Relation::EqualIgnoringCase, false),
    ("UNEQUALcC=", Relation::EqualIgnoringCase, true),
    ("SUBSTR.", Relation::Substring, false),
    ("NOT_SUBSTR.", Relation::Substring, true),
];

#[derive(Debug, Default)]
pub(crate) struct Output {
    pub ops: Vec<Op>,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
enum Piece<'a> {
    Text(&'a str),
    Weight(u32),
    Entry(&'a str),
    Variable { name: &'a str, field: Option<&'a str> },
    Unclosed(&'a str),
}

/// Reads an output that is free of escapes. `variable` gives the number of a name.
///
/// Unitex takes a malformed reference for a variable that is not set, and leaves it to the policy on variable errors.
/// So does this, with a warning, by naming a variable that no box can set.
pub(crate) fn parse(
    text: &str,
    dialect: &Dialect,
    variable: &mut impl FnMut(&str) -> Variable,
) -> Result<Output, String> {
    let mut output = Output::default();
    for piece in finish(many0(|input| piece(input, dialect)).parse(text)).map_err(Fault::message)? {
        let op = match piece {
            Piece::Text(text) => {
                if let Some(Op::Text(before)) = output.ops.last_mut() {
                    before.push_str(text);
                    continue;
                }
                Op::Text(text.into())
            }
            Piece::Weight(weight) => Op::Weight(weight),
            Piece::Entry(name) => Op::SetEntry(variable(name)),
            Piece::Variable { name, field: None } => Op::Value(variable(name)),
            Piece::Variable { name, field: Some(field) } => operation(name, field, variable).unwrap_or_else(|| {
                output.warnings.push(format!("a variable has no `{field}`, so `${name}.{field}$` is never set"));
                Op::Value(variable(&format!("{name}.{field}/")))
            }),
            Piece::Unclosed(text) => {
                output.warnings.push(format!("`{text}` has no closing `$` and writes nothing; `$$` writes a dollar"));
                Op::Value(variable(&format!("{text}/")))
            }
        };
        output.ops.push(op);
    }
    Ok(output)
}

fn piece<'a>(input: &'a str, dialect: &Dialect) -> Parsed<'a, Piece<'a>> {
    if input.starts_with("$@") {
        return fail(input, "Lua extensions (`$@name()$`) are not supported");
    }
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    // Preprocessing has no fields: there `{$1.ADV}` still writes `.ADV}`.
    let field = || cond(!dialect.preprocessing, opt(preceded(char('.'), take_till(|c| c == '$')))).map(Option::flatten);
    // The spaces that set a weight apart from the text after it are not written.
    let end = (tag("}$"), take_while(|c| c == ' '));
    let weight = expect("a weight is a whole number from 0, written as in `${2}$`", (u32, end));
    alt((
        is_not("$").map(Piece::Text),
        value(Piece::Text("$"), tag("$$")),
        preceded(tag("${"), weight).map(|(weight, _)| Piece::Weight(weight)),
        delimited(tag("$:"), take_while1(is_name), char('$')).map(Piece::Entry),
        delimited(char('$'), (take_while1(is_name), field()), char('$'))
            .map(|(name, field)| Piece::Variable { name, field }),
        recognize((char('$'), take_while(is_name), field())).map(Piece::Unclosed),
    ))
    .parse(input)
}

fn operation(name: &str, field: &str, variable: &mut impl FnMut(&str) -> Variable) -> Option<Op> {
    for (start, relation, negated) in COMPARISONS {
        if let Some(operand) = field.strip_prefix(start) {
            let left = variable(name);
            let with = match operand.strip_prefix('#') {
                Some(text) => Operand::Text(text.into()),
                None => Operand::Variable(variable(operand)),
            };
            return Some(Op::Compare { variable: left, with, relation, negated });
        }
    }
    if let Some(code) = field.strip_prefix("EQ=") {
        return Some(Op::HasCode(variable(name), code.into()));
    }
    let field = match field {
        "SET" | "UNSET" => return Some(Op::IsSet { variable: variable(name), negated: field == "UNSET" }),
        "TO_LOWER" => return Some(Op::Recased(variable(name), Case::Lower)),
        "TO_UPPER" => return Some(Op::Recased(variable(name), Case::Upper)),
        "TO_FIRSTUPPER" => return Some(Op::Recased(variable(name), Case::FirstUpper)),
        "INFLECTED" => Field::Inflected,
        "LEMMA" => Field::Lemma,
        "CODE" => Field::Code,
        "CODE.GRAM" => Field::Category,
        "CODE.SEM" => Field::Semantic,
        "CODE.FLEX" => Field::Inflections,
        _ => Field::Attribute(field.strip_prefix("CODE.ATTR=")?.into()),
    };
    Some(Op::Field(variable(name), field))
}
