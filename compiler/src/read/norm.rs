//! `Norm.txt`: replacements made in a text before anything else, as `input`, a tab, `output`.

use std::collections::BTreeMap;
use std::path::Path;

use grammarc_formats::dela;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// Braces that delimit no lexical tag become brackets, and a no-break space is a space, unless the file has a rule of
/// its own for them.
const DEFAULTS: [(&str, &str); 3] = [("{", "["), ("}", "]"), (NO_BREAK_SPACE, " ")];
const NO_BREAK_SPACE: &str = "\u{a0}";

/// The rules of a language that has no `Norm.txt`.
pub(crate) fn defaults() -> Vec<(String, String)> {
    DEFAULTS.iter().map(|&(input, output)| (input.into(), output.into())).collect()
}

/// All the rules in force with this file, sorted by input. Of two rules for one input, the first holds.
pub(crate) fn parse(text: &str, path: &Path, diagnostics: &mut Diagnostics) -> Vec<(String, String)> {
    let mut rules = BTreeMap::new();
    let (mut rest, mut number) = (text, 1);
    while !rest.is_empty() {
        let (input, output, len) = first_rule(rest);
        let line = rest[..len].trim_end_matches('\n');
        let mut skip = |cause: &str| {
            let warning = Diagnostic::warning(format!("{cause}; the rule is skipped"));
            diagnostics.push(warning.in_file(path).at_line(number).with_text(line));
        };
        match output {
            None if line.trim_matches(' ').is_empty() => {}
            None => skip("no tab between the input and the output"),
            Some(_) if input.is_empty() => skip("the input is empty"),
            Some(output) => {
                if *rules.entry(input).or_insert_with(|| output.clone()) != output {
                    skip("an earlier rule has the same input");
                } else if let Some(doubt) = spreadsheet_artifact(line) {
                    diagnostics.push(doubt.in_file(path).at_line(number).with_text(line));
                }
            }
        }
        number += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    // By default a no-break space merges with the separators around it, but the space that a rule writes does not. So
    // the runtime must be able to tell that rule from the default, which stays in the list beside it.
    let writes_space = rules.get(NO_BREAK_SPACE).is_some_and(|output| output == " ");
    for (input, output) in defaults() {
        rules.entry(input).or_insert(output);
    }
    let mut rules: Vec<_> = rules.into_iter().collect();
    rules.extend(writes_space.then(|| (NO_BREAK_SPACE.into(), " ".into())));
    rules.sort();
    rules
}

/// A warning if a rule looks as a spreadsheet saves it. Such a rule is valid, and applies as it is written.
fn spreadsheet_artifact(line: &str) -> Option<Diagnostic> {
    let (input, output) = dela::split_once(line, b'\t')?;
    let is_quoted = |field: &str| field.len() > 2 && field.starts_with('"') && field.ends_with('"');
    // An output that is only a tab is no column.
    if output != "\t" && dela::split_once(output, b'\t').is_some() {
        let warning = Diagnostic::warning("the second tab, and what follows it, is part of the output");
        Some(warning.with_hint("remove the extra column; if the tab is meant, put a backslash before it"))
    } else if is_quoted(input) {
        let warning = Diagnostic::warning("the quotes are part of the input");
        Some(warning.with_hint("save the file without quoting; if they are meant, put a backslash before the first"))
    } else {
        None
    }
}

/// The input, the output and the length of the rule that starts `text`.
///
/// A backslash protects any character, a tab or a line end too. `\n` is a line end, but `\t` is the letter.
fn first_rule(text: &str) -> (String, Option<String>, usize) {
    let (mut input, mut output) = (String::new(), None);
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let c = match c {
            '\n' => break,
            '\t' if output.is_none() => {
                output = Some(String::new());
                continue;
            }
            '\\' => chars.next().map_or(c, |protected| if protected == 'n' { '\n' } else { protected }),
            _ => c,
        };
        output.as_mut().unwrap_or(&mut input).push(c);
    }
    (input, output, text.len() - chars.as_str().len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Vec<String>, String) {
        let mut diagnostics = Diagnostics::default();
        let rules = parse(text, Path::new("N.txt"), &mut diagnostics);
        (rules.iter().map(|(input, output)| format!("{input}>{output}")).collect(), diagnostics.to_string())
    }

    #[test]
    fn defaults_stay_unless_overridden() {
        assert_eq!(
            read("a\t\n\n{\t("),
            (vec!["a>".into(), "{>(".into(), "}>]".into(), "\u{a0}> ".into()], String::new())
        );
    }

    #[test]
    fn escapes() {
        assert_eq!(read("1\\\n2\t\\n\\t\\\\\na\\\tb\tx\ty").0[..2], ["1\n2>\nt\\", "a\tb>x\ty"]);
    }

    #[test]
    fn the_columns_and_quotes_of_a_spreadsheet_get_a_warning() {
        for (text, rule, warning) in [
            ("a\tb\tchecked\n", "a>b\tchecked", "the second tab"),
            ("a\tb\t\n", "a>b\t", "the second tab"),
            ("\"a\"\t\"b\"\n", "\"a\">\"b\"", "the quotes are part of the input"),
        ] {
            let (rules, said) = read(text);
            assert_eq!(rules[0], rule);
            assert!(said.contains(warning) && said.contains("N.txt:1"), "{said}");
        }
        assert_eq!(read("a\tb\\\tc\nd\t\t\n\\\"e\"\tf\n\"\t'\n\"\"\t\"\n").1, "");
    }

    #[test]
    fn skipped_rules_have_their_line() {
        let (rules, said) = read("a\\\n\tx\nb\n\ty\na\\n\tz\n");
        assert_eq!(rules, ["a\n>x", "{>[", "}>]", "\u{a0}> "]);
        assert!(["N.txt:3", "N.txt:4", "N.txt:5"].iter().all(|place| said.contains(place)), "{said}");
    }
}
