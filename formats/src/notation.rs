//! Writes what an arc reads the way that a box has it.

use crate::Error;
use crate::label::{Label, Mask, Meta, Test};
use crate::network::{GraphId, Input, Network};

/// A context or a morphological region is shown without its content.
pub fn input(input: Input, network: &Network) -> Result<String, Error> {
    Ok(match input {
        Input::Epsilon => "<E>".into(),
        Input::NoSpace => "#".into(),
        Input::Space => "\" \"".into(),
        Input::TextStart => "{^}".into(),
        Input::TextEnd => "{$}".into(),
        Input::LeftContext => "$*".into(),
        Input::Call(graph) => format!(":{}", network.graph_name(graph)),
        Input::Letters(_) | Input::Ahead(_) | Input::NotAhead(_) => {
            region(input).map(|(_, open, close)| format!("{open} … {close}")).unwrap_or_default()
        }
        Input::Number(id) | Input::Label(id) => label(&network.label(id)?),
    })
}

/// The graph of a context or of a morphological region, and the boxes that open and close it.
pub fn region(input: Input) -> Option<(GraphId, &'static str, &'static str)> {
    match input {
        Input::Letters(graph) => Some((graph, "$<", "$>")),
        Input::Ahead(graph) => Some((graph, "$[", "$]")),
        Input::NotAhead(graph) => Some((graph, "$![", "$]")),
        _ => None,
    }
}

pub fn label(label: &Label) -> String {
    let angles = |negated: bool, inside: &str| format!("<{}{inside}>", if negated { "!" } else { "" });
    let test = match &label.test {
        Test::Literal { text, exact_case: true } => format!("\"{text}\""),
        Test::Literal { text, .. } if text.len() == 1 && "\"#+/:<\\{".contains(text) => format!("\\{text}"),
        Test::Literal { text, .. } => text.clone(),
        Test::Meta { meta, negated } => angles(*negated, meta_name(*meta, label.old_name)),
        Test::Mask { mask, negated } => angles(*negated, &mask_text(mask)),
        Test::Tagged(tagged) => tagged.name(),
    };
    match &label.filter {
        Some(filter) => format!("{test}<<{}>>{}", filter.pattern, if filter.exact_case { "_f_" } else { "" }),
        None => test,
    }
}

fn meta_name(meta: Meta, old_name: bool) -> &'static str {
    match (meta, old_name) {
        (Meta::Token, _) => "TOKEN",
        (Meta::Word, false) => "WORD",
        (Meta::Word, true) => "MOT",
        (Meta::Lower, false) => "LOWER",
        (Meta::Lower, true) => "MIN",
        (Meta::Upper, false) => "UPPER",
        (Meta::Upper, true) => "MAJ",
        (Meta::First, false) => "FIRST",
        (Meta::First, true) => "PRE",
        (Meta::Number, _) => "NB",
        (Meta::Letter, _) => "LETTER",
        (Meta::Dic, _) => "DIC",
        (Meta::SimpleDic, _) => "SDIC",
        (Meta::CompoundDic, _) => "CDIC",
        (Meta::TagDic, _) => "TDIC",
        (Meta::Punctuation, _) => "PNC",
        (Meta::Newline, _) => "^",
    }
}

fn mask_text(mask: &Mask) -> String {
    let mut text: String = mask.form.iter().map(|form| format!("{form},")).collect();
    text.extend(mask.lemma.iter().map(|lemma| format!("{lemma}.")));
    text += &mask.name.iter().chain(&mask.required).cloned().collect::<Vec<_>>().join("+");
    text.extend(mask.forbidden.iter().map(|code| format!("~{code}")));
    text.extend(mask.inflections.iter().map(|codes| format!(":{codes}")));
    text
}
