//! Watches a cascade as it runs, so that each step is explained on the text that it really reads.

use grammarc_formats::boxes::Boxes;

use super::explainer::Explainer;
use super::search_result::SearchResult;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::model::Step;
use crate::ops::Operation;
use crate::ops::cascade::result::Raw;
use crate::ops::cascade::{Cascade, Round};
use crate::prepare::Prepared;
use crate::prepare::boundary::SearchBoundary;
use crate::prepare::context::Context;
use crate::prepare::passes::cascade::{CascadeFindings, StepPlan};

pub struct ExplainCascade<'m> {
    cascade: Cascade<'m, Raw>,
    /// For each step that is explained.
    explainers: Vec<Option<Explainer<'m>>>,
    /// Whether the sentences that a step does not match are explained too.
    failures: bool,
    report: String,
}

impl<'m> ExplainCascade<'m> {
    /// Explains the steps that have `boxes`.
    pub fn new(
        steps: &[Step<'m>],
        boxes: &[Option<Boxes<'m>>],
        failures: bool,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let explainer = |(step, boxes): (&Step, &Option<Boxes<'m>>)| {
            boxes.clone().map(|boxes| Explainer::new(boxes, step.search.settings(), lookup)).transpose()
        };
        let explainers = steps.iter().zip(boxes).map(explainer).collect::<Result<_, _>>()?;
        Ok(Self { cascade: Cascade::new(steps, Raw, lookup)?, explainers, failures, report: String::new() })
    }
}

fn indent(text: &str, out: &mut String) {
    text.lines().for_each(|line| out.extend(["  ", line, "\n"]));
}

impl<'m> Operation<'m> for ExplainCascade<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs { whole_documents: true, ..self.cascade.needs() }
    }

    fn steps(&self) -> Vec<StepPlan> {
        self.cascade.steps()
    }

    fn findings(&mut self, prepared: &Prepared<'m>) -> CascadeFindings {
        self.cascade.findings(prepared)
    }

    fn memory_usage(&self) -> usize {
        self.explainers.iter().flatten().map(Explainer::memory_usage).sum()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let Self { cascade, explainers, failures, report } = self;
        if !prepared.facts.cascade.has_begun {
            report.clear();
        }
        cascade.run(prepared, entry, &mut |Round { step, number, name, matcher, hits, text }, words| {
            // A step that repeats ends with a round that finds nothing, which is no failure.
            let failures = *failures && number == 1;
            if let Some(explainer) = explainers[step].as_mut().filter(|_| failures || !hits.is_empty()) {
                *report += &if number == 1 { format!("{name}\n") } else { format!("{name}, round {number}\n") };
                indent(
                    &explainer.tell(SearchResult { matcher, hits, tokens: text, lattice: None }, failures, words)?,
                    report,
                );
            }
            Ok(())
        })
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<String, Error> {
        let mut report = std::mem::take(&mut self.report);
        if report.is_empty() {
            report += "no step matches; --step NAME tells where one stops\n";
        }
        report += "result\n";
        indent(&self.cascade.finish(prepared, context)?, &mut report);
        Ok(report)
    }
}
