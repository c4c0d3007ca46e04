//! Adds to the source graphs of a preprocessing grammar what some of its symbols read in Unitex beyond their token.
//!
//! Each such edge stays as it is, and leads to new edges that the text chooses among. So the order of paths holds.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::label::{Label, Meta, Test};
use grammarc_formats::network::{GraphId, Input, StateId};
use grammarc_formats::output::Op;
use rustc_hash::FxHashMap;

use super::source_graph::{Edge, SourceGraph, State, Step, Tables};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::boxes::Region;

const NO_SPACE: Step = Step::Plain(Input::NoSpace);

pub(super) fn complete(
    source_graphs: &mut Vec<SourceGraph>,
    tables: &mut Tables,
    alphabet: &Alphabet,
    said: &mut Diagnostics,
) {
    // The graph that reads the rest of a word, for each kind of letter. Its calls must be alike for states to merge.
    let mut word_ends: FxHashMap<Meta, GraphId> = FxHashMap::default();
    for id in 0..source_graphs.len() {
        for state in 0..source_graphs[id].states.len() {
            for index in 0..source_graphs[id].states[state].edges.len() {
                let mut edge = source_graphs[id].states[state].edges[index];
                if let [Op::OpenInput(_)] = tables.outputs.get(edge.output)[..] {
                    // `$x(` reads a space if there is one.
                    edge.target = choice(&mut source_graphs[id], &[Step::Plain(Input::Space), NO_SPACE], edge);
                } else if let Step::Plain(Input::Label(label)) = edge.step
                    && alphabet.char_by_char()
                {
                    let label = tables.labels.get(label).clone();
                    if let Some(letters) = letters_of(&label) {
                        if label.filter.is_some() {
                            let message = "the filter is ignored: this symbol reads several tokens, char by char";
                            said.push(source_graphs[id].blame(edge.site, Diagnostic::warning(message)));
                            edge.step = read(Label { filter: None, ..label }, tables);
                        }
                        let called = *word_ends.entry(letters).or_insert_with(|| {
                            source_graphs.push(word_end(letters, &source_graphs[id], edge, tables));
                            source_graphs.len() as GraphId - 1
                        });
                        edge.target = choice(&mut source_graphs[id], &[Step::Plain(Input::Call(called))], edge);
                    } else {
                        spell_out(&label, &mut edge, &mut source_graphs[id], tables);
                    }
                }
                source_graphs[id].states[state].edges[index] = edge;
            }
        }
    }
}

/// For a symbol that reads all the letters up to the end of a word even char by char, what each of them must be.
fn letters_of(label: &Label) -> Option<Meta> {
    match label.test {
        Test::Meta { meta: Meta::Word | Meta::First, negated: false } => Some(Meta::Word),
        Test::Meta { meta: meta @ (Meta::Lower | Meta::Upper), negated: false } => Some(meta),
        _ => None,
    }
}

fn read(label: Label, tables: &mut Tables) -> Step {
    Step::Plain(Input::Label(tables.labels.add(label)))
}

/// A new state, from which each of `steps` leads to the target of `edge`.
fn choice(source_graph: &mut SourceGraph, steps: &[Step], edge: Edge) -> StateId {
    let state = source_graph.add_state();
    for &step in steps {
        source_graph.add_edge(state, Edge { step, output: 0, ..edge });
    }
    state
}

/// A `.fst2` that was compiled word by word has quoted words of several letters. They are read a letter at a time.
fn spell_out(label: &Label, edge: &mut Edge, source_graph: &mut SourceGraph, tables: &mut Tables) {
    let Test::Literal { text, exact_case: true } = &label.test else { return };
    if text.starts_with('{') || text.chars().nth(1).is_none() {
        return;
    }
    for (at, letter) in text.char_indices().rev() {
        let step = read(Test::Literal { text: letter.into(), exact_case: true }.into(), tables);
        if at == 0 {
            edge.step = step;
        } else {
            edge.target = choice(source_graph, &[step], *edge);
            edge.target = choice(source_graph, &[NO_SPACE], *edge);
        }
    }
}

/// The graph `(# letters)* $![ # <WORD> $]`, in which a token is one letter. Messages about it name the box of `edge`.
fn word_end(letters: Meta, caller: &SourceGraph, edge: Edge, tables: &mut Tables) -> SourceGraph {
    let mut meta = |meta| read(Test::Meta { meta, negated: false }.into(), tables);
    let edges = [
        (0, NO_SPACE, 1),
        (1, meta(letters), 0),
        (0, Step::Open(Region::NotAhead), 2),
        (2, NO_SPACE, 3),
        (3, meta(Meta::Word), 4),
        (4, Step::CloseContext, 5),
    ];
    let mut source_graph = SourceGraph {
        name: caller.name.clone(),
        file: caller.file.clone(),
        states: vec![State::default(); 6],
        sites: vec![caller.sites[edge.site as usize].clone()],
    };
    source_graph.states[5].is_final = true;
    for (from, step, target) in edges {
        source_graph.add_edge(from, Edge { step, output: 0, target, site: 0 });
    }
    source_graph
}
