//! Where sentences end.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use crate::error::Halt;
use crate::text::Text;
use crate::text::vocabulary::{Kind, Vocabulary};

/// What ends a sentence, besides `{S}`, which always does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// Nothing else: the language has a graph that writes the marks.
    Marks,
    /// Each line end.
    Lines,
    /// Unicode's rules (UAX #29). A line end counts as a space, since texts are often wrapped.
    Unicode,
}

impl Split {
    /// Appends the sentences that start among the chunk's own tokens, from `start` on; returns where the next starts.
    ///
    /// The first chunk also takes the first sentence of the document if that starts later, for no other chunk could
    /// tell that it is the first.
    pub fn sentences(
        self,
        text: &Text,
        mut start: usize,
        vocabulary: &Vocabulary,
        out: &mut Vec<Range<usize>>,
    ) -> Result<usize, Halt> {
        let kind = |at: usize| vocabulary.kind(text.types[at]);
        let takes_first = text.starts_document && start == 0;
        // Whether this chunk must list the sentence that starts at `start`.
        let is_own = |start: usize, listed: &[Range<usize>]| {
            let may_exist = start < text.len() || !text.ends_document;
            start < text.own || (takes_first && listed.is_empty() && may_exist)
        };
        while is_own(start, out) {
            let mark = (start..text.len()).find(|&at| self.is_mark(kind(at)));
            let end = mark.unwrap_or(text.len());
            let is_end_known = mark.is_some() || text.ends_document;
            if self == Self::Unicode {
                for boundary in unicode_boundaries(text, start..end, vocabulary) {
                    // The next word can undo a boundary, as a small letter does after "etc. ".
                    let is_certain = is_end_known || (boundary..end).any(|at| kind(at) == Kind::Word);
                    if !is_own(start, out) || !is_certain {
                        break;
                    }
                    out.push(start..boundary);
                    start = boundary;
                }
                if !is_own(start, out) {
                    break;
                }
            }
            if !is_end_known {
                return Err(Halt::NeedMore);
            }
            // Between marks, Unitex numbers even a sentence that is only a space.
            if (start..end).any(|at| self == Self::Marks || !kind(at).is_separator()) {
                out.push(start..end);
            }
            // The mark belongs to neither sentence.
            start = end + usize::from(mark.is_some());
        }
        Ok(start)
    }

    /// Whether a token of this kind ends a sentence, whatever stands around it.
    fn is_mark(self, kind: Kind) -> bool {
        kind == Kind::Sentence || (self == Self::Lines && kind == Kind::Newline)
    }
}

/// The tokens inside `tokens` at which Unicode starts a sentence.
fn unicode_boundaries(text: &Text, tokens: Range<usize>, vocabulary: &Vocabulary) -> Vec<usize> {
    let mut spelled = String::new();
    let mut token_offsets = Vec::new();
    for &token_type in &text.types[tokens.clone()] {
        token_offsets.push(spelled.len());
        let token = vocabulary.text(token_type);
        if vocabulary.kind(token_type) == Kind::Tag {
            // The dot in a tag must end no sentence, so a tag counts as one letter: its first, whose case matters.
            spelled.push(token.chars().find(|c| c.is_alphanumeric()).unwrap_or('x'));
        } else {
            spelled.push_str(token);
        }
    }
    let sentence_offsets = spelled.split_sentence_bound_indices().skip(1).map(|(offset, _)| offset);
    // A boundary inside a token is dropped.
    let indexes = sentence_offsets.filter_map(|offset| token_offsets.binary_search(&offset).ok());
    indexes.map(|index| tokens.start + index).collect()
}
