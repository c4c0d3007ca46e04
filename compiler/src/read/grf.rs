//! Graphs as the editors of Unitex and INTEX save them: boxes, their places and their links.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, i32, multispace0, newline, space0};
use nom::combinator::{eof, not, opt};
use nom::multi::many0_count;
use nom::sequence::preceded;

use super::boxes::is_comment;
use super::syntax::{Parsed, expect, fail, finish, number, until};
use crate::diagnostic::Diagnostic;

pub(crate) const INITIAL: usize = 0;
pub(crate) const FINAL: usize = 1;

/// A graph. It has at least its initial and final boxes, and every link leads to a box.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Grf {
    pub boxes: Vec<GrfBox>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct GrfBox {
    /// As the file has it, with its backslashes; [`super::boxes`] reads it.
    pub text: String,
    pub x: i32,
    pub y: i32,
    pub next: Vec<usize>,
}

impl Grf {
    /// The boxes that lie on a path from the initial box to the final one, which is left out.
    pub fn useful_boxes(&self) -> impl Iterator<Item = usize> {
        let mut previous = vec![Vec::new(); self.boxes.len()];
        let mut seen = vec![false; self.boxes.len()];
        let mut pending = vec![INITIAL];
        while let Some(number) = pending.pop() {
            let found = &self.boxes[number];
            if number != FINAL && !is_comment(&found.text) && !std::mem::replace(&mut seen[number], true) {
                found.next.iter().for_each(|&next| previous[next].push(number));
                pending.extend(&found.next);
            }
        }
        let mut useful = vec![false; self.boxes.len()];
        let mut pending = std::mem::take(&mut previous[FINAL]);
        while let Some(number) = pending.pop() {
            useful[number] = true;
            pending.append(&mut previous[number]);
        }
        (0..self.boxes.len()).filter(move |&number| useful[number])
    }
}

pub(crate) fn parse(text: &str) -> Result<Grf, Box<Diagnostic>> {
    Ok(finish(graph(text)).map_err(|fault| fault.locate(text))?)
}

/// The line number, the key and the value of each setting of the header.
pub(crate) fn settings(text: &str) -> impl Iterator<Item = (usize, &str, &str)> {
    let length = header(text).map_or(0, |(rest, ())| text.len() - rest.len());
    text[..length].lines().zip(1..).map(|(line, number)| {
        let (key, value) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        (number, key, value.trim())
    })
}

fn graph(input: &str) -> Parsed<'_, Grf> {
    let (input, ()) = header(input)?;
    let (mut rest, count) = preceded(multispace0, expect("expected the number of boxes", number)).parse(input)?;
    if count < 2 {
        return fail(input, "a graph needs at least its initial and final boxes");
    }
    let mut boxes = Vec::new();
    for _ in 0..count {
        let (start, _) = multispace0(rest)?;
        if start.is_empty() {
            return fail(rest, format!("the file ends after {} of its {count} boxes", boxes.len()));
        }
        let (after, parsed) = graph_box(start, count)?;
        boxes.push(parsed);
        rest = after;
    }
    Ok((rest, Grf { boxes }))
}

/// The header only says how the graph looks. A line that holds a lone `#` ends it.
fn header(input: &str) -> Parsed<'_, ()> {
    let kind = alt((tag("#Unigraph"), tag("#FSGraph")));
    let end = || (char('#'), space0, newline);
    let line = || (take_till(|c| c == '\n'), newline);
    let (input, _) = (multispace0, expect("this is not a graph: it starts with neither #Unigraph nor #FSGraph", kind))
        .parse(input)?;
    let lines = (line(), many0_count((not(end()), line())), end());
    expect("the header has no end: a line with a lone `#` is missing", lines.map(|_| ()))(input)
}

fn graph_box(input: &str, boxes: u32) -> Parsed<'_, GrfBox> {
    // INTEX marks with an `s` the boxes that were selected.
    let (input, _) = expect("expected a box, in double quotes", (opt(char('s')), char('"')))(input)?;
    let (input, text) = expect("the text of the box has no closing quote", until("\""))(input)?;
    let coordinate = || expect("expected the coordinates of the box", preceded(space0, i32));
    let (mut input, (x, y, links)) =
        (coordinate(), coordinate(), expect("expected the number of links", number)).parse(input)?;
    let mut next = Vec::new();
    for _ in 0..links {
        let (rest, target) = expect("the box has fewer links than it announces", number)(input)?;
        if target >= boxes {
            return fail(input.trim_start(), format!("a link leads to box {target}, but the last is {}", boxes - 1));
        }
        next.push(target as usize);
        input = rest;
    }
    let (input, _) =
        (space0, expect("the box has more links than it announces", alt((tag("\n"), eof)))).parse(input)?;
    Ok((input, GrfBox { text: text.into(), x, y, next }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Place;

    #[test]
    fn an_intex_graph_keeps_its_text_and_coordinates() {
        let grf = parse("#FSGraph 4.0\nSIZE 1 1\n#\n2\ns\"\\\"a\\\"\" -4 7 1 1 \n\"\" 0 0 0").unwrap();
        assert_eq!(grf.boxes[0], GrfBox { text: r#"\"a\""#.into(), x: -4, y: 7, next: vec![1] });
    }

    #[test]
    fn a_fault_has_its_line_and_column() {
        let error = parse("#Unigraph\n#\n2\n\"é\" 0 0 1 2\n\"\" 0 0 0\n").unwrap_err();
        assert_eq!(error.message, "a link leads to box 2, but the last is 1");
        assert_eq!(error.place, Some(Place::Line { line: 4, column: Some(11) }));
    }
}
