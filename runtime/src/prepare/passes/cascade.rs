//! Divides a cascade into passes.
//!
//! One pass applies as many steps as it can. It must end before a generalization graph, which reads the forms that the
//! whole document has tagged so far; and after each round of a repeated step, since only the whole document tells
//! whether another is due.

use std::collections::BTreeMap;
use std::ops::Range;

use grammarc_formats::image::Repeat;
use rustc_hash::FxHashSet;

use super::progress::{Progress, RoundFindings, RoundTotals};
use crate::error::Error;
use crate::util::id::define_id;

define_id! {
    /// One of the distinct `$G` boxes of a cascade.
    pub struct BoxId;
}

/// A step of a cascade.
pub struct StepPlan {
    /// What messages call it.
    pub name: String,
    pub repeat: Repeat,
    /// Whether it has `$G` boxes.
    pub generalizes: bool,
}

impl StepPlan {
    fn is_repeated(&self) -> bool {
        self.repeat != Repeat::Times(1)
    }
}

#[derive(Clone, Default)]
pub struct CascadeFacts {
    /// Those that the pass applies, once each.
    pub steps: Range<usize>,
    /// Whether an earlier pass of the cascade has read the document.
    pub has_begun: bool,
    /// Set if the pass is a further round of its one step.
    progress: Option<Progress>,
    /// The forms that each `$G` box reads.
    pub forms: FxHashSet<(BoxId, String)>,
    /// For each step that wrote braces around what is no tag, the first such text.
    pub malformed: BTreeMap<usize, String>,
}

/// What a pass of a cascade found in a chunk.
#[derive(Default)]
pub struct CascadeFindings {
    pub forms: Vec<(BoxId, String)>,
    pub malformed: BTreeMap<usize, String>,
    /// If the last step of the pass is repeated.
    pub round: Option<RoundFindings>,
}

/// The same for all chunks.
#[derive(Default)]
pub struct CascadeTotals {
    forms: FxHashSet<(BoxId, String)>,
    malformed: BTreeMap<usize, String>,
    round: RoundTotals,
}

impl CascadeTotals {
    pub fn add(&mut self, findings: CascadeFindings) {
        self.forms.extend(findings.forms);
        keep_first(&mut self.malformed, findings.malformed);
        if let Some(round) = findings.round {
            self.round.add(&round);
        }
    }
}

/// Adds those of the `later` texts whose keys are new.
pub fn keep_first(texts: &mut BTreeMap<usize, String>, later: BTreeMap<usize, String>) {
    for (key, text) in later {
        texts.entry(key).or_insert(text);
    }
}

impl CascadeFacts {
    pub fn new(plans: &[StepPlan]) -> Self {
        let mut facts = Self::default();
        facts.choose_steps(0, plans);
        facts
    }

    /// The number of the round that the pass makes of its first step, from 1.
    pub fn round(&self) -> u32 {
        self.progress.as_ref().map_or(1, |progress| progress.rounds_done() + 1)
    }

    pub fn is_last(&self, plans: &[StepPlan]) -> bool {
        self.steps.end == plans.len() && self.repeated_step(plans).is_none()
    }

    /// The last step of the pass, if it is repeated.
    fn repeated_step(&self, plans: &[StepPlan]) -> Option<usize> {
        self.steps.clone().next_back().filter(|&step| plans[step].is_repeated())
    }

    pub fn advance(&mut self, totals: CascadeTotals, plans: &[StepPlan]) -> Result<(), Error> {
        self.has_begun = true;
        self.forms.extend(totals.forms);
        keep_first(&mut self.malformed, totals.malformed);
        let mut next = self.steps.end;
        if let Some(step) = self.repeated_step(plans) {
            let StepPlan { name, repeat, .. } = &plans[step];
            let mut progress = self.progress.take().unwrap_or_else(|| Progress::new(*repeat, &totals.round));
            if progress.goes_on(&totals.round).map_err(|error| error.within(name))? {
                self.progress = Some(progress);
                next = step;
            }
        }
        self.choose_steps(next, plans);
        Ok(())
    }

    /// A pass may have no step. It then only gathers the tags of the input, or writes the result.
    fn choose_steps(&mut self, first: usize, plans: &[StepPlan]) {
        self.steps = first..first;
        for plan in &plans[first..] {
            let knows_all_forms = self.has_begun && self.steps.is_empty();
            if plan.generalizes && !knows_all_forms {
                break;
            }
            self.steps.end += 1;
            if plan.is_repeated() {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps of each pass, on a text that nothing changes. `g` generalizes, and `r` is repeated.
    fn passes(steps: &str) -> Vec<(usize, usize)> {
        let plan = |letter| StepPlan {
            name: String::new(),
            repeat: if letter == 'r' { Repeat::UntilStable } else { Repeat::Times(1) },
            generalizes: letter == 'g',
        };
        let plans: Vec<_> = steps.chars().map(plan).collect();
        let mut facts = CascadeFacts::new(&plans);
        let mut passes = vec![(facts.steps.start, facts.steps.end)];
        while !facts.is_last(&plans) {
            facts.advance(CascadeTotals::default(), &plans).unwrap();
            passes.push((facts.steps.start, facts.steps.end));
        }
        passes
    }

    #[test]
    fn a_pass_ends_only_where_the_whole_document_must_be_known() {
        assert_eq!(passes("...."), [(0, 4)]);
        assert_eq!(passes(".r..g.g"), [(0, 2), (2, 4), (4, 6), (6, 7)]);
        assert_eq!(passes("g.r"), [(0, 0), (0, 3), (3, 3)]);
    }
}
