//! `grammarc paths`

use std::path::PathBuf;

use clap::Args;
use grammarc_formats::Error;
use grammarc_formats::container::FileKind;
use grammarc_formats::image::Program;
use grammarc_formats::network::{GraphId, Input, Network, StateId};
use grammarc_formats::notation::region;
use rustc_hash::FxHashMap;

use super::build::Flags;
use super::unused::NothingCompiled;
use super::{Failure, Outcome, has_signature, notation, print, report};
use crate::Diagnostic;

/// The most steps taken to find one path: calls can double its length with each subgraph.
const STEP_LIMIT: usize = 1_000_000;

#[derive(Args)]
pub struct Arguments {
    /// A grammar, or its image
    source: PathBuf,
    /// The most paths to print
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    /// Print calls as :name, and not the paths of the subgraph
    #[arg(long)]
    keep_calls: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Arguments {
    pub fn nothing_compiled(&self) -> Option<NothingCompiled> {
        has_signature(&self.source, FileKind::Image).then_some(NothingCompiled::SourceIsImage)
    }

    pub fn run(self) -> Outcome {
        let image = self.flags.image(&self.source)?;
        let Some(id) = image.metadata().program.parsed_network() else {
            let message = match image.metadata().program {
                Program::Cascade { .. } => "a cascade has no paths of its own; name one of its graphs",
                Program::Ranges { .. } => "a range concatenation grammar has no paths",
                _ => "this is a language image: it holds no graph and no rules",
            };
            return Err(Diagnostic::error(message).in_file(self.source).into());
        };
        let network = image.network(id).map_err(Failure::in_file(&self.source))?;
        let mut walk = Walk::new(&network, self.keep_calls);
        let mut count = 0;
        while let Some(path) = walk.next_path().map_err(Failure::in_file(&self.source))? {
            if count == self.limit {
                report(format_args!("note: there are more than {count} paths; raise --limit to see them\n"));
                break;
            }
            print(path + "\n")?;
            count += 1;
        }
        Ok(())
    }
}

/// A state, and the call that it is in: an index into [`Walk::calls`].
type Position = (StateId, usize);

struct Call {
    graph: GraphId,
    /// Where to go on once the graph ends, and the mark that closes it. The main graph has none.
    back: Option<(Position, &'static str)>,
}

struct Step {
    /// How many steps come before it.
    depth: usize,
    text: String,
    /// `None` ends the path.
    to: Option<Position>,
}

/// A depth-first walk that passes no position twice.
struct Walk<'a> {
    network: &'a Network<'a>,
    keep_calls: bool,
    calls: Vec<Call>,
    pending: Vec<Step>,
    trail: Vec<(Position, String)>,
    depths: FxHashMap<Position, usize>,
}

impl<'a> Walk<'a> {
    fn new(network: &'a Network<'a>, keep_calls: bool) -> Self {
        let pending = vec![Step { depth: 0, text: String::new(), to: Some((network.graph(0).start, 0)) }];
        let calls = vec![Call { graph: 0, back: None }];
        Self { network, keep_calls, calls, pending, trail: Vec::new(), depths: FxHashMap::default() }
    }

    fn next_path(&mut self) -> Result<Option<String>, Box<dyn std::error::Error>> {
        for _ in 0..STEP_LIMIT {
            let Some(Step { depth, text, to }) = self.pending.pop() else { return Ok(None) };
            for (position, _) in self.trail.drain(depth..) {
                self.depths.remove(&position);
            }
            let texts = self.trail.iter().map(|(_, text)| text.as_str());
            let Some(position) = to else { return Ok(Some(line(texts))) };
            if let Some(&first) = self.depths.get(&position) {
                let body = format!("({})*", line(texts.clone().skip(first + 1).chain([text.as_str()])));
                return Ok(Some(line(texts.take(first + 1).chain([body.as_str(), "..."]))));
            }
            self.depths.insert(position, depth);
            self.trail.push((position, text));
            self.branch(position)?;
        }
        Err(format!("a path takes more than {STEP_LIMIT} steps; try --keep-calls").into())
    }

    fn branch(&mut self, (state, call): Position) -> Result<(), Error> {
        let depth = self.trail.len();
        for arc in self.network.arcs(state).iter().rev() {
            let next = (arc.target, call);
            let inner = match arc.input() {
                Input::Call(graph) if !self.keep_calls && arc.output == 0 => Some((graph, "", "")),
                input => region(input),
            };
            let (text, to) = match inner.filter(|&(graph, ..)| !self.is_inside(call, graph)) {
                Some((graph, open, close)) => {
                    self.calls.push(Call { graph, back: Some((next, close)) });
                    (open.into(), (self.network.graph(graph).start, self.calls.len() - 1))
                }
                None => (notation::arc(self.network, arc)?, next),
            };
            self.pending.push(Step { depth, text, to: Some(to) });
        }
        if self.network.is_final(state) {
            let (to, close) = self.calls[call].back.unzip();
            self.pending.push(Step { depth, text: close.unwrap_or_default().into(), to });
        }
        Ok(())
    }

    fn is_inside(&self, call: usize, graph: GraphId) -> bool {
        let caller = |&call: &usize| self.calls[call].back.map(|((_, caller), _)| caller);
        std::iter::successors(Some(call), caller).any(|call| self.calls[call].graph == graph)
    }
}

fn line<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    let line = texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ");
    if line.is_empty() { "<E>".into() } else { line.replace(char::is_control, " ") }
}
