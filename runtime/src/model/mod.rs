//! The language and the programs of an image. They never change, and all threads share them.

pub mod language;

use std::sync::OnceLock;

use grammarc_formats::audit;
use grammarc_formats::boxes::Boxes;
use grammarc_formats::clauses::Clauses;
use grammarc_formats::guard::contain;
use grammarc_formats::image::{Image, Program, Repeat};
use grammarc_formats::network::{Input as ArcInput, Network};
use grammarc_formats::transduction::Transduction;

use self::language::{Language, Tables};
use crate::error::{Error, ErrorKind};
use crate::message::Remedy;
use crate::options::{Outputs, Search};

const NOT_CONTEXT_FREE: &str = "these rules are not context-free";

/// An image, mapped and checked, with the tables that are built when it is opened.
pub struct Model {
    /// What messages call it.
    pub name: String,
    pub image: Image,
    tables: Tables,
    /// Known only once work on the image has panicked.
    is_damaged: OnceLock<bool>,
}

/// A graph, and how a cascade applies it.
pub struct Step<'m> {
    /// What messages call it.
    pub name: String,
    pub network: Network<'m>,
    pub search: Search,
    pub repeat: Repeat,
}

impl Model {
    pub fn new(name: String, image: Result<Image, grammarc_formats::Error>) -> Result<Self, Error> {
        let opened = image.and_then(|image| match contain(|| Tables::new(&image)) {
            Ok(tables) => Ok((tables, image)),
            Err(_) if audit::is_damaged(&image) => Err(grammarc_formats::Error::Inconsistent),
            Err(internal) => Err(internal),
        });
        let (tables, image) = opened.map_err(|cause| Error::from(cause).in_file(&name))?;
        Ok(Self { name, tables, image, is_damaged: OnceLock::new() })
    }

    /// The language as workers use it. With `tags` false, the braces of texts are plain text.
    pub fn language_view(&self, tags: bool) -> Result<Language<'_>, Error> {
        Language::new(&self.image, &self.tables, tags).map_err(|error| error.in_file(&self.name))
    }

    /// The network that `parse` applies.
    pub fn parsable(&self) -> Result<Network<'_>, Error> {
        if self.rewrites() {
            return Err(Error::grammar(NOT_CONTEXT_FREE).with_remedy(Remedy::ParseByTransduction));
        }
        let kind = if self.is_cascade() { "a cascade" } else { "a language image" };
        let refusal = || Error::grammar(format!("this is {kind}; parsing needs the image of a graph or of rules"));
        Ok(self.image.network(self.program().parsed_network().ok_or_else(refusal)?)?)
    }

    /// The network that `explain` follows: the one that was drawn, or else the one that keeps its calls.
    pub fn boxes(&self) -> Result<Boxes<'_>, Error> {
        let drawn = self.image.boxes().map_err(|cause| Error::from(cause).in_file(&self.name))?;
        drawn.map_or_else(|| self.parsable().map(Boxes::unnumbered), Ok)
    }

    /// The same for a step of a cascade.
    pub fn step_boxes(&self, step: &grammarc_formats::image::Step) -> Result<Boxes<'_>, Error> {
        let compiled = || self.image.network(step.network).map(Boxes::unnumbered);
        let boxes = self.image.step_boxes(step).and_then(|drawn| drawn.map_or_else(compiled, Ok));
        boxes.map_err(|cause| Error::from(cause).in_file(&self.name))
    }

    /// The clauses of a range concatenation grammar, and the network of its terminals.
    pub fn clauses(&self) -> Result<Option<(Clauses, Network<'_>)>, Error> {
        let &Program::Ranges { clauses, terminals } = self.program() else { return Ok(None) };
        Ok(Some((self.image.clauses(clauses, terminals)?, self.image.network(terminals)?)))
    }

    /// Whether the grammar is made of rules that only transduction can apply.
    pub fn rewrites(&self) -> bool {
        matches!(self.program(), Program::Rules { transduction, .. } if transduction.rewrites)
    }

    /// The network that transduction applies: the accelerated one, if there is one.
    pub fn transducer(&self) -> Result<(Network<'_>, Transduction), Error> {
        let &Program::Rules { network, transduction } = self.program() else {
            self.parsable()?;
            return Err(
                Error::grammar("transduction takes a file of rules, not a graph").with_remedy(Remedy::UseEarley)
            );
        };
        Ok((self.image.network(transduction.accelerated.unwrap_or(network))?, transduction))
    }

    pub fn is_cascade(&self) -> bool {
        matches!(self.program(), Program::Cascade { .. })
    }

    /// The steps of a cascade. A graph is a cascade of one.
    pub fn steps(&self, search: Search) -> Result<Vec<Step<'_>>, Error> {
        let Program::Cascade { steps } = self.program() else {
            let network = self.searchable()?;
            return Ok(vec![Step { name: "the grammar".into(), network, search, repeat: Repeat::Times(1) }]);
        };
        let steps = steps.iter().map(|step| {
            Ok(Step {
                name: format!("step {} (line {} of the cascade)", step.name, step.line),
                network: self.image.network(step.network).map_err(|cause| Error::from(cause).in_file(&self.name))?,
                search: Search { outputs: if step.replace { Outputs::Replace } else { Outputs::Merge }, ..search },
                repeat: step.repeat,
            })
        });
        steps.collect()
    }

    pub fn language(&self) -> &grammarc_formats::image::FullLanguage {
        self.image.language()
    }

    pub fn program(&self) -> &Program {
        &self.image.metadata().program
    }

    /// The network that `locate` and `rewrite` apply.
    pub fn searchable(&self) -> Result<Network<'_>, Error> {
        let refuse = |why: &str| Error::grammar(why).in_file(&self.name);
        if self.is_cascade() {
            return Err(refuse("this is a cascade").with_remedy(Remedy::Rewrite));
        }
        if self.rewrites() {
            return Err(refuse(NOT_CONTEXT_FREE).with_remedy(Remedy::ParseByTransduction));
        }
        if matches!(self.program(), Program::Ranges { .. }) {
            let cause = "this is a range concatenation grammar, which applies to whole sentences";
            return Err(refuse(cause).with_remedy(Remedy::Parse));
        }
        let (&Program::Graph { network, .. } | &Program::Rules { network, .. }) = self.program() else {
            return Err(refuse("this is a language image, with no grammar").with_remedy(Remedy::BuildWithGrammar));
        };
        let network = self.image.network(network).map_err(|cause| Error::from(cause).in_file(&self.name))?;
        if network.is_nullable(network.graph(0).start) && !reads_text(&network) {
            return Err(refuse("the main graph matches only the empty word, so there is nothing to locate"));
        }
        Ok(network)
    }

    /// Blames a panic on the image if that is found to be damaged, and only then.
    pub fn diagnose(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Internal || !self.is_damaged.get_or_init(|| audit::is_damaged(&self.image)) {
            return error;
        }
        let damage = Error::from(grammarc_formats::Error::Inconsistent);
        // A batch finds the text that failed by its name.
        match error.file() {
            Some(document) => damage.within(&self.name).in_file(document),
            None => damage.in_file(&self.name),
        }
    }
}

/// Whether the main graph, or one that it calls outside a context, has a label.
fn reads_text(network: &Network) -> bool {
    let (mut pending, mut seen) = (vec![network.graph(0).start], rustc_hash::FxHashSet::default());
    while let Some(state) = pending.pop() {
        for arc in network.arcs(state).iter().filter(|_| !seen.contains(&state)) {
            match arc.input() {
                ArcInput::Label(_) | ArcInput::Number(_) => return true,
                ArcInput::Call(graph) | ArcInput::Letters(graph) => {
                    pending.extend([network.graph(graph).start, arc.target])
                }
                _ => pending.push(arc.target),
            }
        }
        seen.insert(state);
    }
    false
}
