//! Graphs that Unitex has compiled: automata over one table of labels.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, i32, newline, one_of, space0};
use nom::combinator::{eof, opt};
use nom::multi::{many0, many1};
use nom::sequence::{preceded, terminated};

use super::syntax::{Parsed, expect, fail, finish, number};
use crate::diagnostic::Diagnostic;

/// A compiled grammar, whose first graph is the main one. Every number in it names something.
#[derive(Debug)]
pub(crate) struct Fst2<'a> {
    pub graphs: Vec<Graph<'a>>,
    pub tags: Vec<Tag<'a>>,
    /// The line of the first tag. The others follow, one a line.
    pub tags_line: usize,
}

#[derive(Debug)]
pub(crate) struct Graph<'a> {
    pub name: &'a str,
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub is_final: bool,
    pub transitions: Vec<(Reference, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reference {
    Tag(usize),
    Graph(usize),
}

#[derive(Debug)]
pub(crate) struct Tag<'a> {
    pub exact_case: bool,
    pub input: &'a str,
    pub output: &'a str,
}

pub(crate) fn parse(text: &str) -> Result<Fst2<'_>, Box<Diagnostic>> {
    let (graphs, tags) = finish(file(text)).map_err(|fault| fault.locate(text))?;
    let mut line = 1;
    for graph in &graphs {
        line += 1;
        for state in &graph.states {
            line += 1;
            for &(reference, target) in &state.transitions {
                let missing = match reference {
                    Reference::Tag(tag) if tag >= tags.len() => format!("label {tag}"),
                    Reference::Graph(called) if called >= graphs.len() => format!("graph {}", called + 1),
                    _ if target as usize >= graph.states.len() => format!("state {target}"),
                    _ => continue,
                };
                return Err(Diagnostic::error(format!("a transition names {missing}, which is absent"))
                    .at_line(line)
                    .into());
            }
        }
        line += 1;
    }
    Ok(Fst2 { graphs, tags, tags_line: line + 1 })
}

fn file(input: &str) -> Parsed<'_, (Vec<Graph<'_>>, Vec<Tag<'_>>)> {
    let (input, debug) = opt(char('d')).parse(input)?;
    let (rest, (count, _)) = expect("this is not a .fst2: expected the number of graphs", (number, line_end))(input)?;
    let (rest, mut graphs) = expect("expected a graph, such as `-1 name`", many1(graph))(rest)?;
    if graphs.len() != count as usize {
        return fail(rest, format!("the file announces {count} graphs and holds {}", graphs.len()));
    }
    // Unitex reads nothing after this `f`.
    let end = expect("expected a label, or the `f` that ends the file", char('f'));
    let (rest, mut tags) = terminated(many0(label), end).parse(rest)?;
    if debug.is_some() {
        graphs.iter_mut().for_each(|graph| graph.name = graph.name.split(DEBUG_OUTPUT).next().unwrap_or_default());
        tags.iter_mut().for_each(|tag| tag.output = without_debug_marks(tag.output));
    }
    Ok((rest, (graphs, tags)))
}

/// In debug mode, this comes before the output of each label, and after the name of each graph.
const DEBUG_OUTPUT: char = '\u{1}';
/// This comes after the output, and before the place of the label's box.
const DEBUG_PLACE: char = '\u{2}';

fn without_debug_marks(output: &str) -> &str {
    let marked = output.strip_prefix(DEBUG_OUTPUT).and_then(|rest| rest.split_once(DEBUG_PLACE));
    marked.map_or(output, |(output, _)| output)
}

fn line_end(input: &str) -> Parsed<'_, ()> {
    (space0, alt((tag("\n"), eof))).map(|_| ()).parse(input)
}

fn rest_of_line(input: &str) -> Parsed<'_, &str> {
    terminated(take_till(|c| c == '\n'), newline).parse(input)
}

fn graph(input: &str) -> Parsed<'_, Graph<'_>> {
    let name = preceded((char('-'), number, opt(char(' '))), rest_of_line);
    let end = expect("expected a state, or the `f` that ends the graph", (char('f'), line_end));
    (name, many0(state), end).map(|(name, states, _)| Graph { name, states }).parse(input)
}

fn state(input: &str) -> Parsed<'_, State> {
    let reference = preceded(space0, i32).map(|n| match usize::try_from(n) {
        Ok(tag) => Reference::Tag(tag),
        Err(_) => Reference::Graph(n.unsigned_abs() as usize - 1),
    });
    let transition = (reference, expect("the transition has no target", number));
    (one_of(":t"), many0(transition), expect("expected a transition: a label and a state", line_end))
        .map(|(mark, transitions, ())| State { is_final: mark == 't', transitions })
        .parse(input)
}

fn label(input: &str) -> Parsed<'_, Tag<'_>> {
    let (rest, (mark, line)) = (one_of("%@"), rest_of_line).parse(input)?;
    // The first character is always input, even a slash or a backslash: `%//x` and `%\/x` both write `x`.
    let is_separator = |&at: &usize| at == 1 || (at > 1 && !line[..at].ends_with('\\'));
    let (input, output) = match line.match_indices('/').map(|(at, _)| at).find(is_separator) {
        Some(at) => (&line[..at], &line[at + 1..]),
        None => (line, ""),
    };
    Ok((rest, Tag { exact_case: mark == '@', input, output }))
}
