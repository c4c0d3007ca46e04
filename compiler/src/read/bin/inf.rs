//! The `.inf` half of a compressed dictionary: each line lists the readings of some forms, and says how to get each
//! lemma from its form.

use grammarc_formats::dela;

/// One reading, such as `3er 1.N:fs`.
#[derive(Debug)]
pub(super) struct Reading {
    lemma: Lemma,
    pub codes: String,
}

#[derive(Debug)]
enum Lemma {
    Same,
    /// `_10\0\0\7`: one edit of the whole form.
    Whole(Edit),
    /// `3er 1`: one step for each token of the form, a token being a space, a hyphen, or a run of anything else.
    Tokens(Vec<Step>),
}

#[derive(Debug)]
enum Step {
    Separator(char),
    Edit(Edit),
    /// `__0a2a4`, from `Compress --semitic`: a digit stands for the character of the token that has this rank.
    Template(String),
}

/// Removes `strip` UTF-16 units from the end, then appends `ending`.
#[derive(Debug)]
struct Edit {
    strip: usize,
    ending: String,
}

impl Edit {
    fn parse(text: &str) -> Self {
        let (digits, ending) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let strip = if digits.is_empty() { 0 } else { digits.parse().unwrap_or(usize::MAX) };
        Self { strip, ending: dela::unescape(ending).into() }
    }

    fn apply(&self, text: &str, out: &mut String) -> Option<()> {
        let (mut chars, mut left) = (text.chars(), self.strip);
        while left > 0 {
            left = left.checked_sub(chars.next_back()?.len_utf16())?;
        }
        out.extend([chars.as_str(), &self.ending]);
        Some(())
    }
}

/// Reads the lines of an `.inf` file, or gives the number of the faulty one and the cause.
pub(super) fn parse(text: &str) -> Result<Vec<Vec<Reading>>, (usize, String)> {
    let mut lines = text.lines();
    let count = lines.next().and_then(|line| line.trim().parse::<usize>().ok());
    let count = count.ok_or((1, "an .inf file starts with its number of lines".to_owned()))?;
    let read = |(line, number)| parse_line(line).ok_or((number, "no dot before the grammatical code".to_owned()));
    let lists = lines.take(count).zip(2..).map(read).collect::<Result<Vec<_>, _>>()?;
    if lists.len() < count {
        return Err((lists.len() + 1, format!("the file is truncated: expected {count} lines, found {}", lists.len())));
    }
    Ok(lists)
}

pub(super) fn parse_line(line: &str) -> Option<Vec<Reading>> {
    dela::split(line, b',').filter(|text| !text.is_empty()).map(Reading::parse).collect()
}

impl Reading {
    fn parse(text: &str) -> Option<Self> {
        let (recipe, codes) = dela::split_once(text, b'.')?;
        let lemma = if recipe.is_empty() {
            Lemma::Same
        } else if let Some(recipe) = recipe.strip_prefix("__") {
            Lemma::Tokens(steps(recipe, |token| Step::Template(token.into())))
        } else if let Some(recipe) = recipe.strip_prefix('_') {
            Lemma::Whole(Edit::parse(recipe))
        } else {
            Lemma::Tokens(steps(recipe, |token| Step::Edit(Edit::parse(token))))
        };
        Some(Self { lemma, codes: codes.into() })
    }

    /// For a form with no space or hyphen: how many UTF-16 units to remove, and what to append, if the recipe is such.
    pub fn word_edit(&self) -> Option<(u16, &str)> {
        let edit = match &self.lemma {
            Lemma::Same => return Some((0, "")),
            Lemma::Whole(edit) => edit,
            Lemma::Tokens(steps) => match &steps[..] {
                [Step::Edit(edit)] => edit,
                _ => return None,
            },
        };
        Some((edit.strip.try_into().ok()?, &edit.ending))
    }

    /// The same for any form.
    pub fn whole_edit(&self) -> Option<(u16, &str)> {
        if matches!(self.lemma, Lemma::Tokens(_)) { None } else { self.word_edit() }
    }

    /// Appends the lemma of `form` to `out`; `None` if this reading cannot belong to that form.
    pub fn write_lemma(&self, mut form: &str, out: &mut String) -> Option<()> {
        let steps = match &self.lemma {
            Lemma::Same => return Edit { strip: 0, ending: String::new() }.apply(form, out),
            Lemma::Whole(edit) => return edit.apply(form, out),
            Lemma::Tokens(steps) => steps,
        };
        for step in steps {
            let token;
            (token, form) = form.split_at(form.find([' ', '-']).map_or(form.len(), |at| at.max(1)));
            match step {
                Step::Separator(c) => out.push(*c),
                Step::Edit(edit) => edit.apply(token, out)?,
                Step::Template(template) => fill(template, token, out)?,
            }
        }
        Some(())
    }
}

fn steps(recipe: &str, step: impl Fn(&str) -> Step) -> Vec<Step> {
    let (mut steps, mut start, mut protected) = (Vec::new(), 0, false);
    for (at, c) in recipe.char_indices() {
        if !protected && matches!(c, ' ' | '-') {
            steps.extend((start < at).then(|| step(&recipe[start..at])));
            steps.push(Step::Separator(c));
            start = at + 1;
        }
        protected = !protected && c == '\\';
    }
    steps.extend((start < recipe.len()).then(|| step(&recipe[start..])));
    steps
}

fn fill(template: &str, token: &str, out: &mut String) -> Option<()> {
    let mut chars = template.chars();
    while let Some(c) = chars.next() {
        out.push(match c.to_digit(10) {
            Some(rank) => token.chars().nth(rank as usize)?,
            None if c == '\\' => chars.next()?,
            None => c,
        });
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lemma(form: &str, reading: &str) -> Option<String> {
        let mut out = String::new();
        Reading::parse(reading)?.write_lemma(form, &mut out).map(|()| out)
    }

    #[test]
    fn every_kind_of_recipe() {
        assert_eq!(lemma("pet", ".N").unwrap(), "pet");
        assert_eq!(lemma("James Bond", r"_10\0\0\7.N").unwrap(), "007");
        assert_eq!(lemma("première partie", "3er 1.N").unwrap(), "premier parti");
        assert_eq!(lemma("w-x y", "0 0-0.N").unwrap(), "w x-y");
        assert_eq!(lemma("UN", r"1\.N\..N").unwrap(), "U.N.");
        assert_eq!(lemma("yakotubu", "__2a4a6a.V").unwrap(), "kataba");
    }

    #[test]
    fn a_recipe_that_overruns_its_form_is_refused() {
        assert_eq!((lemma("ab", "3.N"), lemma("ab", "__7.N")), (None, None));
    }

    #[test]
    fn faults_have_their_line() {
        assert_eq!(parse("0000000002\n.N,1.V\n.A\n").unwrap()[0].len(), 2);
        assert_eq!(parse("2\n.N\nN\n").unwrap_err().0, 3);
        assert!(parse("2\n.N\n").unwrap_err().1.contains("truncated"));
    }
}
