//! The ways in which a dictionary may spell a word that has capitals.

use crate::alphabet::Alphabet;

/// A word with more spellings is looked up in the automaton, and not in the hash table.
pub(super) const MAX_SPELLINGS: usize = 12;

/// In how many ways a dictionary may spell `text`.
pub(super) fn spellings(text: &str, alphabet: &Alphabet) -> usize {
    text.chars().fold(1usize, |count, c| {
        let mut choices = 1;
        alphabet.for_each_small(c, |_| choices += 1);
        count.saturating_mul(choices)
    })
}

/// Spelling number `index` of `text`, in which some capitals are small letters. The last letter varies fastest.
///
/// `text` has at most [`MAX_SPELLINGS`].
pub(super) fn spell<'f>(text: &str, mut index: usize, alphabet: &Alphabet, form: &'f mut String) -> &'f str {
    form.clear();
    form.push_str(text);
    for (at, c) in text.char_indices().rev() {
        let (mut smalls, mut count) = ([c; MAX_SPELLINGS], 0);
        alphabet.for_each_small(c, |small| (smalls[count], count) = (small, count + 1));
        if count > 0 {
            // As in the automaton's walk: the letter itself, then its small letters from the last.
            let choice = index % (count + 1);
            if choice > 0 {
                form.replace_range(at..at + c.len_utf8(), smalls[count - choice].encode_utf8(&mut [0; 4]));
            }
            index /= count + 1;
        }
    }
    form
}
