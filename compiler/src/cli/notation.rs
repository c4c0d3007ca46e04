//! Writes the arcs of a compiled network the way that boxes are written.

use grammarc_formats::Error;
use grammarc_formats::network::{Arc, Network};
use grammarc_formats::notation::{input, region};
use grammarc_formats::output::{Case, Field, Op, Operand, Relation};

/// `input/output`. A call, a context or a morphological region shows the name of its graph.
pub fn arc(network: &Network, arc: &Arc) -> Result<String, Error> {
    let input = match region(arc.input()) {
        Some((graph, open, close)) => format!("{open} :{} {close}", network.graph_name(graph)),
        None => input(arc.input(), network)?,
    };
    let ops = network.output(arc.output)?;
    let output: String = ops.iter().map(|op| operation(network, op)).collect();
    Ok(match ops[..] {
        [] => input,
        [Op::OpenInput(_) | Op::CloseInput(_) | Op::OpenOutput(_) | Op::CloseOutput(_)] if input == "<E>" => output,
        _ => format!("{input}/{output}"),
    })
}

fn operation(network: &Network, op: &Op) -> String {
    let name = |variable: &u32| network.variable_name(*variable);
    let dotted = |variable: &u32, suffix: &str| format!("${}.{suffix}$", name(variable));
    match op {
        Op::Text(text) => text.replace('$', "$$"),
        Op::Value(variable) => format!("${}$", name(variable)),
        Op::OpenInput(variable) => format!("${}(", name(variable)),
        Op::CloseInput(variable) => format!("${})", name(variable)),
        Op::OpenOutput(variable) => format!("$|{}(", name(variable)),
        Op::CloseOutput(variable) => format!("$|{})", name(variable)),
        Op::SetEntry(variable) => format!("$:{}$", name(variable)),
        Op::IsSet { variable, negated } => dotted(variable, if *negated { "UNSET" } else { "SET" }),
        Op::HasCode(variable, code) => dotted(variable, &format!("EQ={code}")),
        Op::Weight(weight) => format!("${{{weight}}}$"),
        Op::Recased(variable, Case::Lower) => dotted(variable, "TO_LOWER"),
        Op::Recased(variable, Case::Upper) => dotted(variable, "TO_UPPER"),
        Op::Recased(variable, Case::FirstUpper) => dotted(variable, "TO_FIRSTUPPER"),
        Op::Field(variable, Field::Inflected) => dotted(variable, "INFLECTED"),
        Op::Field(variable, Field::Lemma) => dotted(variable, "LEMMA"),
        Op::Field(variable, Field::Code) => dotted(variable, "CODE"),
        Op::Field(variable, Field::Category) => dotted(variable, "CODE.GRAM"),
        Op::Field(variable, Field::Semantic) => dotted(variable, "CODE.SEM"),
        Op::Field(variable, Field::Inflections) => dotted(variable, "CODE.FLEX"),
        Op::Field(variable, Field::Attribute(key)) => dotted(variable, &format!("CODE.ATTR={key}")),
        Op::Compare { variable, with, relation, negated } => {
            let (relation, negation) = match relation {
                Relation::Equal => ("EQUAL=", "UN"),
                Relation::EqualIgnoringCase => ("EQUALcC=", "UN"),
                Relation::Substring => ("SUBSTR.", "NOT_"),
            };
            let operand = match with {
                Operand::Variable(other) => name(other).into(),
                Operand::Text(text) => format!("#{text}"),
            };
            dotted(variable, &format!("{}{relation}{operand}", if *negated { negation } else { "" }))
        }
        Op::Row(row) => format!("[row {row}]"),
        Op::LeaveZone(exit) => format!("[to exit {exit}]"),
        Op::AfterZone(exit) => format!("[from exit {exit}]"),
        Op::Rewrite(step) => format!("[{step:?}]"),
    }
}
