//! What stands between angle brackets or braces: meta-symbols, lexical masks, filters and tags.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::{self, Codes, Entry, unescape};
use grammarc_formats::filter::Matcher;
use grammarc_formats::label::{Filter, Label, Mask, Meta, Test};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, none_of, one_of};
use nom::combinator::{not, opt, recognize};
use nom::multi::{many0, many0_count};
use nom::sequence::preceded;

use super::boxes::{Dialect, Symbol};
use super::syntax::{Fault, Parsed, expect, fail, finish, until};

/// `<mask>`, `<mask><<filter>>` or `<<filter>>`.
pub(super) fn angles<'a>(input: &'a str, dialect: &Dialect, warnings: &mut Vec<String>) -> Parsed<'a, Symbol> {
    let (rest, mask) =
        opt(preceded((char('<'), not(char('<'))), expect("a `<` has no `>`", until(">")))).parse(input)?;
    let Some(mask) = mask else {
        let (rest, filter) = lone_filter(input, warnings)?;
        let token = Test::Meta { meta: Meta::Token, negated: false };
        return Ok((rest, Symbol::Read(Label { filter: Some(filter), ..token.into() })));
    };
    if let Some(rest) = rest.strip_prefix('>') {
        let reason = format!("as in Unitex, `<{mask}>>` is one mask; write `\\>` for the character");
        return Ok((rest, Symbol::Never(reason)));
    }
    let (rest, filter) = opt(filter).parse(rest)?;
    let old_name = matches!(mask.trim_start_matches('!'), "MOT" | "MIN" | "MAJ" | "PRE");
    match symbol(mask, dialect) {
        Ok(Symbol::Read(label)) => Ok((rest, Symbol::Read(Label { filter, old_name, ..label }))),
        Ok(Symbol::Empty) if filter.is_some() => {
            warnings.push("`<E>` reads nothing, so its filter is ignored".into());
            Ok((rest, Symbol::Empty))
        }
        Ok(symbol) => Ok((rest, symbol)),
        Err(cause) => fail(input, format!("the mask `<{mask}>` {cause}")),
    }
}

/// A filter with no mask before it. Unitex ends it at its first `>`, even a single one.
fn lone_filter<'a>(input: &'a str, warnings: &mut Vec<String>) -> Parsed<'a, Filter> {
    let Ok((rest, pattern)) = preceded(tag("<<"), until(">")).parse(input) else { return filter(input) };
    // There Unitex would fail, so nothing is lost by reading on.
    let is_in_brackets = pattern.rfind('[') > pattern.rfind(']');
    if rest.starts_with('>') || pattern.is_empty() || is_in_brackets {
        return filter(input);
    }
    warnings.push(format!("as in Unitex, the filter `<<{pattern}>` ends at its single `>`"));
    Ok((rest, Filter { pattern: pattern.into(), exact_case: false }))
}

pub(super) fn filter(input: &str) -> Parsed<'_, Filter> {
    let pattern = preceded(tag("<<"), expect("a `<<` has no `>>`", until(">>")));
    let options = preceded(char('_'), expect("the options of a filter need a closing `_`, as in `_f_`", until("_")));
    let (rest, (pattern, options)) = (pattern, opt(options).map(Option::unwrap_or_default)).parse(input)?;
    if let Some(unknown) = options.chars().find(|c| !matches!(c, 'f' | 'b')) {
        return fail(input, format!("a filter has no option `{unknown}`: `f` is for exact case, `b` for basic syntax"));
    }
    let pattern = if options.contains('b') { extended(pattern) } else { pattern.into() };
    Ok((rest, Filter { pattern, exact_case: options.contains('f') }))
}

/// Gives a warning, if there is cause for one. The error says why the expression cannot be run.
pub(crate) fn check_filter(filter: &Filter, alphabet: &Alphabet) -> Result<Option<String>, String> {
    let malformed = |fault| format!("the filter `<<{}>>` is malformed: {fault}", filter.pattern);
    let matcher = Matcher::new(filter, alphabet).map_err(malformed)?;
    Ok(matcher.plain_escape().map(|c| {
        format!("as in Unitex, `\\{c}` in a filter is the letter {c}; it has its special meaning only with `_f_`")
    }))
}

/// Rewrites a POSIX basic expression, where it is the backslash that makes an operator of `(` or `{`.
fn extended(basic: &str) -> String {
    let (mut out, mut chars) = (String::new(), basic.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some(operator @ ('(' | ')' | '{' | '}')) => out.push(operator),
                other => out.extend([c].into_iter().chain(other)),
            },
            '(' | ')' | '{' | '}' | '|' | '+' | '?' => out.extend(['\\', c]),
            // Anchors are operators only at the ends of the expression or of a group.
            '^' if !out.is_empty() && !out.ends_with('(') => out.push_str("\\^"),
            '$' if !chars.as_str().is_empty() && !chars.as_str().starts_with("\\)") => out.push_str("\\$"),
            '[' => {
                // A `]` in first place is a member of the set.
                let set = chars.as_str();
                let first = 1 + usize::from(set.starts_with('^'));
                let end = set.char_indices().skip(first).find(|&(_, c)| c == ']').map_or(set.len(), |(at, _)| at + 1);
                out.extend(["[", &set[..end]]);
                chars = set[end..].chars();
            }
            _ => out.push(c),
        }
    }
    out
}

/// `{S}`, `{STOP}`, `{^}`, `{$}` or a tag.
pub(super) fn braces(input: &str) -> Parsed<'_, Symbol> {
    let (rest, text) = preceded(char('{'), expect("a `{` has no `}`", until("}"))).parse(input)?;
    let symbol = match (text, Entry::parse(text)) {
        ("S", _) => Symbol::literal("{S}", false),
        ("^", _) => Symbol::TextStart,
        ("$", _) => Symbol::TextEnd,
        ("STOP", _) => Symbol::Never("nothing may read `{STOP}`".into()),
        (_, Err(cause)) => Symbol::Never(format!("`{{{text}}}` is not a lexical tag: {cause}")),
        (_, Ok(entry)) => {
            let codes = Codes::new(&entry.codes);
            let mask = Mask {
                form: Some(entry.form.to_string()),
                lemma: Some(entry.lemma.to_string()),
                required: codes.semantic().map(String::from).collect(),
                inflections: codes.inflections().map(String::from).collect(),
                ..Mask::default()
            };
            Symbol::Read(Test::Mask { mask, negated: false }.into())
        }
    };
    Ok((rest, symbol))
}

fn meta(name: &str, dialect: &Dialect) -> Option<Meta> {
    Some(match name {
        "TOKEN" => Meta::Token,
        "WORD" | "MOT" => Meta::Word,
        "LOWER" | "MIN" => Meta::Lower,
        "UPPER" | "MAJ" => Meta::Upper,
        "FIRST" | "PRE" => Meta::First,
        "NB" => Meta::Number,
        "LETTER" => Meta::Letter,
        "DIC" => Meta::Dic,
        "SDIC" => Meta::SimpleDic,
        "CDIC" => Meta::CompoundDic,
        "TDIC" => Meta::TagDic,
        // Outside preprocessing these are codes or lemmas like any other.
        "L" if dialect.preprocessing => Meta::Letter,
        "PNC" if dialect.preprocessing => Meta::Punctuation,
        "^" if dialect.preprocessing => Meta::Newline,
        _ => return None,
    })
}

/// The error ends a sentence that starts with the mask.
fn symbol(text: &str, dialect: &Dialect) -> Result<Symbol, String> {
    let (body, negated) = text.strip_prefix('!').map_or((text, false), |body| (body, true));
    if body == "E" {
        return Ok(if negated { Symbol::Never("`<E>` has no negation".into()) } else { Symbol::Empty });
    }
    if dialect.preprocessing && (negated || matches!(body, "TOKEN" | "LETTER")) {
        return Ok(Symbol::Never(format!("a preprocessing graph has no `<{text}>`")));
    }
    if let Some(meta) = meta(body, dialect) {
        let unaffected =
            matches!(meta, Meta::Token | Meta::Number | Meta::SimpleDic | Meta::CompoundDic | Meta::TagDic);
        return Ok(Symbol::Read(Test::Meta { meta, negated: negated && !unaffected }.into()));
    }
    let mask = mask(body, if dialect.minus_negation { '-' } else { '~' })?;
    Ok(match flaw(&mask) {
        Some(flaw) if negated => return Err(flaw.into()),
        Some(flaw) => Symbol::Never(format!("the mask `<{text}>` {flaw}")),
        None => Symbol::Read(Test::Mask { mask, negated }.into()),
    })
}

/// Slips that Unitex compiles, and that no entry can satisfy.
fn flaw(mask: &Mask) -> Option<&'static str> {
    if mask.lemma.as_deref() == Some("") {
        Some("has no lemma after its comma")
    } else if mask.required.iter().any(String::is_empty) {
        Some("has an empty code")
    } else if !mask.inflections.is_empty() && mask.inflections.iter().all(|code| code.contains(['+', '~'])) {
        Some("has a code after its inflections, which must come last")
    } else {
        None
    }
}

fn mask(text: &str, negation: char) -> Result<Mask, String> {
    let mut mask = Mask::default();
    let codes = match (dela::split_once(text, b','), dela::split_once(text, b'.')) {
        _ if text.is_empty() || text == "." => return Err("is empty".into()),
        (Some(("", _)), _) => return Err("has no form before its comma".into()),
        (Some((form, rest)), _) => {
            let (lemma, codes) = dela::split_once(rest, b'.').unwrap_or((rest, ""));
            (mask.form, mask.lemma) = (Some(unescape(form).into()), Some(unescape(lemma).into()));
            codes
        }
        (None, Some((lemma, codes))) => {
            mask.lemma = (!lemma.is_empty()).then(|| unescape(lemma).into());
            codes
        }
        (None, None) if finish(code(text, negation)).is_ok_and(|name| name == text) => {
            // Unitex looks for the name among the codes with its backslashes, so an escape makes it a lemma.
            let slot = if text.contains('\\') { &mut mask.lemma } else { &mut mask.name };
            *slot = Some(unescape(text).into());
            return Ok(mask);
        }
        // `<DIC+z1>` asks for any entry that has the code.
        (None, None) => text.strip_prefix("DIC").filter(|rest| rest.starts_with(['+', ':', negation])).unwrap_or(text),
    };
    let signs = ['+', negation];
    let signed = many0((one_of(&signs[..]), |input| code(input, negation)));
    let inflections = many0(preceded(char(':'), recognize(many0_count(character(&[':'])))));
    let (first, others, inflections) =
        finish((|input| code(input, negation), signed, inflections).parse(codes)).map_err(Fault::message)?;
    for (sign, code) in (!first.is_empty()).then_some(('+', first)).into_iter().chain(others) {
        (if sign == '+' { &mut mask.required } else { &mut mask.forbidden }).push(unescape(code).into());
    }
    mask.inflections = inflections.into_iter().filter(|code| !code.is_empty()).map(|c| unescape(c).into()).collect();
    if text.starts_with(':') {
        return Err("needs a grammatical code before its inflections".into());
    }
    Ok(mask)
}

fn code(input: &str, negation: char) -> Parsed<'_, &str> {
    recognize(many0_count(character(&['+', ':', negation]))).parse(input)
}

/// One character that is escaped, or is not among `special`.
fn character<'a>(special: &[char]) -> impl Parser<&'a str, Output = char, Error = Fault<'a>> {
    alt((preceded(char('\\'), anychar), none_of(special)))
}
