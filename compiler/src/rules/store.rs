//! Puts a network of rules in an image, with what transduction must know of it.

use std::path::Path;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::image::Program;
use grammarc_formats::network::NetworkData;
use grammarc_formats::transduction::Transduction;

use super::{Notation, accelerate, strict};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::sections::Sections;

/// `budget` asks for acceleration.
pub(crate) fn store(
    (mut network, mut transduction): (NetworkData, Transduction),
    path: &Path,
    budget: Option<usize>,
    alphabet: &Alphabet,
    sections: &mut Sections,
    diagnostics: &mut Diagnostics,
) -> Program {
    // Trees are checked to be lexicalized, which does for them what strictness does for rules.
    let objection = (Notation::of(path) != Some(Notation::Tag)).then(|| strict::objection(&network)).flatten();
    transduction.strict = objection.is_none();
    if let Some(cause) = objection {
        let hint = "parsing by transduction is not sure to reach its fixed point, and has a limit on its rounds";
        diagnostics.note(format!("the grammar is not strict: {cause}"), path, hint);
    }
    let plain = sections.add_network(&network, alphabet);
    if let Some(budget) = budget {
        let idle = |cause| Diagnostic::warning(format!("nothing is accelerated: {cause}")).in_file(path);
        if transduction.deletions.is_some() {
            diagnostics.push(idle("deleting rules must see the result of every round"));
        } else if accelerate::compose(&mut network, budget) {
            transduction.accelerated = Some(sections.add_network(&network, alphabet));
        } else {
            diagnostics.push(idle("no rule can be composed with another within the budget"));
        }
    }
    Program::Rules { network: plain, transduction }
}
