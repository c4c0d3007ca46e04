//! Keeps the caches of a matcher true, and within their limits, for as long as its grammar lives.

use super::Matcher;
use super::scan::Checkpoint;
use crate::engine::memory::TEXT_SCRATCH_LIMIT;
use crate::lexicon::words::Words;

impl Matcher<'_> {
    /// Must come before the search of each text. The hits of earlier texts no longer hold.
    ///
    /// If nothing has changed and no cache is full, this is a few comparisons.
    pub fn begin(&mut self, words: &Words) {
        self.forget_what_changed(words);
        // Hits and keys refer to what these four hold, so they can shed only between texts.
        if self.recognizer.classes.memory_usage() > self.limits.classes {
            self.shed_classes();
        }
        if self.dfa.signature_memory_usage() > self.limits.signatures {
            self.dfa.shed_signatures(self.limits.signatures / 2);
            self.forget_keys_of_shed_ids();
        }
        if self.recognizer.strings.memory_usage() > self.limits.strings {
            self.recognizer.strings.shed(self.limits.strings / 2);
            self.memo.forget_shed_strings(&self.recognizer.strings);
        }
        if self.memo.memory_usage() > self.limits.memo {
            self.memo.shed(self.limits.memo / 2);
        }
        self.checkpoints.clear();
        self.checkpoints.shrink_to(TEXT_SCRATCH_LIMIT / size_of::<Option<Checkpoint>>());
        if std::mem::take(&mut self.has_parsed) {
            self.recognizer.forget_text();
            self.recognizer.limit_scratch(TEXT_SCRATCH_LIMIT);
            self.extractor.limit_scratch(TEXT_SCRATCH_LIMIT);
        }
        self.prefilter.begin_text(words.vocabulary.len());
    }

    /// Forgets what is keyed by the token types that the look-up has dropped, or by entries that it no longer exports.
    /// What is keyed by classes holds for any words.
    fn forget_what_changed(&mut self, words: &Words) {
        if self.recognizer.classes.begin(&words.vocabulary, &words.lookup) {
            self.prefilter.truncate(words.lookup.kept_types);
            self.memo.keep_types(words.lookup.kept_types);
        }
        // Only matches that read letters can depend on these entries, and all those are kept by token types.
        if self.reads_exports && self.exports != words.lookup.exports_id {
            self.exports = words.lookup.exports_id;
            self.memo.forget_types();
        }
    }

    /// Makes the classes shed, and forgets all that holds the numbers of those that went. The prefilter holds none.
    #[cold]
    fn shed_classes(&mut self) {
        let classes = &mut self.recognizer.classes;
        classes.shed(self.limits.classes / 2);
        self.recognizer.first_sets.keep_sets(classes.set_count());
        self.dfa.keep_classes(classes.class_count());
        self.forget_keys_of_shed_ids();
        // This comes last, since it may use the free numbers.
        if let Some(suffixes) = &mut self.suffixes {
            suffixes.renew_classes(&mut self.recognizer.classes);
        }
    }

    fn forget_keys_of_shed_ids(&mut self) {
        self.memo.keep_keys_within(self.recognizer.classes.class_count(), self.dfa.signature_count());
    }

    /// Makes the DFA and the FIRST sets shed if they have passed their limits. No scan may be under way.
    pub(super) fn trim(&mut self) {
        self.recognizer.first_sets.trim(self.limits.first_sets);
        if self.dfa.stack_memory_usage() > self.limits.dfa_stacks {
            self.dfa.shed_stacks(self.limits.dfa_stacks / 2);
            self.prefilter.forget_shed_states(&self.dfa);
            self.checkpoints.clear();
        }
        if self.dfa.state_memory_usage() > self.limits.dfa_states {
            self.shed_dfa_states();
        }
    }

    pub(super) fn shed_dfa_states(&mut self) {
        self.dfa.shed_states(self.limits.dfa_states / 2);
        self.prefilter.forget_shed_states(&self.dfa);
    }
}
