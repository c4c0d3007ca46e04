//! Arcs, as a box would have them.

use grammarc_formats::label::{Label, Mask, Meta, Test};
use grammarc_formats::network::{Input, Network};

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

fn label(label: &Label) -> String {
    let angled = |name: &str, negated: bool| format!("<{}{name}>", if negated { "!" } else { "" });
    let test = match &label.test {
        Test::Literal { text, exact_case: true } => format!("\"{text}\""),
        Test::Literal { text, .. } => text.clone(),
        Test::Meta { meta: which, negated } => angled(meta(*which, label.old_name), *negated),
        Test::Mask { mask: which @ Mask { form: Some(form), .. }, .. } => format!("{{{form},{}}}", mask(which)),
        Test::Mask { mask: which, negated } => angled(&mask(which), *negated),
        Test::Tagged(tagged) => tagged.name(),
    };
    match &label.filter {
        Some(filter) => format!("{test}<<{}>>{}", filter.pattern, if filter.exact_case { "_f_" } else { "" }),
        None => test,
    }
}

fn meta(meta: Meta, old_name: bool) -> &'static str {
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

fn mask(mask: &Mask) -> String {
    let mut codes = mask.name.iter().chain(&mask.required).map(String::as_str).collect::<Vec<_>>().join("+");
    codes.extend(mask.forbidden.iter().flat_map(|code| ["~", code]));
    codes.extend(mask.inflections.iter().flat_map(|inflection| [":", inflection]));
    match &mask.lemma {
        Some(lemma) if codes.is_empty() => lemma.clone(),
        Some(lemma) => format!("{lemma}.{codes}"),
        None => codes,
    }
}
