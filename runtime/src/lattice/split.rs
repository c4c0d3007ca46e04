//! Where sentences end.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use crate::error::Halt;
use crate::text::Text;
use crate::text::vocabulary::{Kind, Vocabulary};

/// What ends a sentence, besides `{S}`, which always does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    Marks,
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
        let is_own = |start: usize, out: &[Range<usize>]| {
            start < text.own || (takes_first && out.is_empty() && (start < text.len() || !text.ends_document))
        };
        while is_own(start, out) {
            let ends = |&at: &usize| kind(at) == Kind::Sentence || (self == Self::Lines && kind(at) == Kind::Newline);
            let mark = (start..text.len()).find(ends);
            let end = mark.unwrap_or(text.len());
            if self == Self::Unicode {
                for boundary in boundaries(text, start..end, vocabulary) {
                    // A boundary is not certain until the next word is known.
                    if !is_own(start, out)
                        || (mark.is_none() && !text.ends_document && !(boundary..end).any(|at| kind(at) == Kind::Word))
                    {
                        break;
                    }
                    out.push(std::mem::replace(&mut start, boundary)..boundary);
                }
                if !is_own(start, out) {
                    break;
                }
            }
            if mark.is_none() && !text.ends_document {
                return Err(Halt::NeedMore);
            }
            // Unitex numbers a sentence that is only a space.
            if (start..end).any(|at| self == Self::Marks || !kind(at).is_separator()) {
                out.push(start..end);
            }
            start = end + usize::from(mark.is_some());
        }
        Ok(start)
    }
}

/// The tokens inside `tokens` at which Unicode starts a sentence. A tag counts as one word.
fn boundaries(text: &Text, tokens: Range<usize>, vocabulary: &Vocabulary) -> Vec<usize> {
    let (mut spelled, mut offsets) = (String::new(), Vec::new());
    for &token_type in &text.types[tokens.clone()] {
        offsets.push(spelled.len());
        match (vocabulary.kind(token_type), vocabulary.text(token_type)) {
            (Kind::Tag, tag) => spelled.extend(tag.chars().find(|c| c.is_alphanumeric()).or(Some('x'))),
            (_, token) => spelled.push_str(token),
        }
    }
    let starts = spelled.split_sentence_bound_indices().skip(1);
    starts.filter_map(|(offset, _)| Some(tokens.start + offsets.binary_search(&offset).ok()?)).collect()
}
