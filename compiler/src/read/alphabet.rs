//! `Alphabet.txt`: one line for each pair of capital and small letter, caseless letter, or range of those.

use std::path::Path;

use grammarc_formats::alphabet::Letters;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// Reads the text of an alphabet file. `None` comes with an error.
pub(crate) fn parse(text: &str, path: &Path, diagnostics: &mut Diagnostics) -> Option<Letters> {
    let errors = diagnostics.error_count();
    let mut letters = Letters::default();
    for (line, number) in text.lines().zip(1..) {
        let fault = |message: &str| Diagnostic::error(message).in_file(path).at_line(number).with_text(line);
        match line.trim_end_matches([' ', '\t']).chars().collect::<Vec<_>>()[..] {
            [] => {}
            ['#', first, last] if first <= last => letters.caseless.push((first, last)),
            ['#', _, _] => diagnostics.push(fault("the range of letters ends before it starts")),
            [letter] if letter != '#' => letters.caseless.push((letter, letter)),
            [capital, small] if capital != '#' => letters.pairs.push((capital, small)),
            _ => {
                let hint = "write a capital and its small letter (`Aa`), one letter, or `#` and the ends of a range";
                diagnostics.push(fault("not a line of an alphabet").with_hint(hint));
                // Some other kind of file would give this error on every line.
                if diagnostics.error_count() >= errors + 10 {
                    return None;
                }
            }
        }
    }
    if letters == Letters::default() && diagnostics.error_count() == errors {
        diagnostics.push(Diagnostic::error("the alphabet has no letter").in_file(path));
    }
    (diagnostics.error_count() == errors).then_some(letters)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Letters, String> {
        let mut diagnostics = Diagnostics::default();
        parse(text, Path::new("A.txt"), &mut diagnostics).ok_or_else(|| diagnostics.to_string())
    }

    #[test]
    fn the_three_kinds_of_line() {
        let expected = Letters { pairs: vec![('E', 'é')], caseless: vec![('ß', 'ß'), ('가', '힣')] };
        assert_eq!(read("Eé \n\nß\n#가힣"), Ok(expected));
    }

    #[test]
    fn faults_have_their_line() {
        assert!(read("Aa\nBbb").unwrap_err().contains("A.txt:2"));
        assert!(read("#za").unwrap_err().contains("ends before"));
        assert!(read("\n").unwrap_err().contains("no letter"));
    }
}
