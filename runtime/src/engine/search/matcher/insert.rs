//! Applies a preprocessing graph that may read nothing. As in Unitex, it is tried before each letter of a word.

use super::Matcher;
use crate::engine::search::hit::Hit;
use crate::engine::search::suffixes::Suffix;
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::vocabulary::Kind;

impl<'m> Matcher<'m> {
    /// Appends the matches that begin in the token at `origin`, in order, and tells whether there are any. Only the
    /// last may read text.
    #[cold]
    pub(super) fn attempt_at_each_letter(
        &mut self,
        text: &Text,
        origin: usize,
        words: &mut Words<'m>,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Halt> {
        let token_type = text.types[origin];
        let before = hits.len();
        let reads = |hit: &Hit| hit.end > hit.origin;
        let first = self.useful_match(text, origin, None, words)?;
        hits.extend(first);
        if first.as_ref().is_some_and(reads) || words.vocabulary.kind(token_type) != Kind::Word {
            return Ok(first.is_some());
        }
        // Inside a word, all that can be read is its end, by a quoted word.
        let mut ending = None;
        let mut index = 0;
        while ending.is_none()
            && let Some(suffix) = self.suffix_of(token_type, index, &words.vocabulary)
        {
            ending = self.useful_match(text, origin, Some(suffix), words)?.filter(reads);
            index += 1;
        }
        // What is inserted is the same before each letter, so any prefix will do to find it.
        let unreadable = Suffix { prefix_len: 1, class: self.recognizer.classes.unreadable() };
        if let Some(insertion) = self.useful_match(text, origin, Some(unreadable), words)? {
            let word = words.vocabulary.text(token_type);
            let unread = ending.map_or(word, |hit| &word[..hit.prefix_len as usize]);
            hits.extend(
                unread.char_indices().skip(1).map(|(prefix_len, _)| Hit { prefix_len: prefix_len as u32, ..insertion }),
            );
        }
        hits.extend(ending);
        Ok(hits.len() > before)
    }

    /// The match at the start of a token, or at a suffix of it, unless it neither reads nor writes.
    fn useful_match(
        &mut self,
        text: &Text,
        origin: usize,
        suffix: Option<Suffix>,
        words: &mut Words<'m>,
    ) -> Result<Option<Hit>, Halt> {
        let mut hits = Vec::new();
        self.suffix = suffix;
        self.scan(text, origin, words)?;
        self.matches_at(text, origin, words, &mut hits)?;
        let writes = |hit: &Hit| !self.memo.templates.all[hit.template].pieces.is_empty();
        Ok(hits.first().copied().filter(|hit| hit.end > hit.origin || writes(hit)))
    }
}
