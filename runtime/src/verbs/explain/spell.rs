//! Arcs, as a box would have them.

use grammarc_formats::network::{Input, Network};
use grammarc_formats::notation::label;

use crate::Error;

pub fn input(input: Input, network: &Network) -> Result<String, Error> {
    Ok(match input {
        Input::Epsilon => "<E>".into(),
        Input::NoSpace => "#".into(),
        Input::Space => "\" \"".into(),
        Input::TextStart => "{^}".into(),
        Input::TextEnd => "{$}".into(),
        Input::LeftContext => "$*".into(),
        Input::Call(graph) => format!(":{}", network.graph_name(graph)),
        Input::Letters(_) => "$< … $>".into(),
        Input::Ahead(_) => "$[ … $]".into(),
        Input::NotAhead(_) => "$![ … $]".into(),
        Input::Number(id) | Input::Label(id) => label(&network.label(id)?),
    })
}
