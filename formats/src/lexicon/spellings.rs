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

/// Spelling number `index` of the `count` that `text` has, in which some capitals are small letters. The last letter
/// varies fastest.
///
/// `count` is at most [`MAX_SPELLINGS`].
pub(super) fn spell<'f>(
    text: &str,
    (mut index, mut count): (usize, usize),
    alphabet: &Alphabet,
    form: &'f mut String,
) -> &'f str {
    form.clear();
    let mut rest = text.chars();
    while index > 0
        && let Some(c) = rest.next()
    {
        let (mut letters, mut choices) = ([c; MAX_SPELLINGS], 1);
        alphabet.for_each_small(c, |small| (letters[choices], choices) = (small, choices + 1));
        count /= choices;
        // As in the automaton's walk: the letter itself, then its small letters from the last.
        form.push(letters[(choices - index / count) % choices]);
        index %= count;
    }
    form.push_str(rest.as_str());
    form
}

/// How many times "SS" is tried as a sharp s in one word. Each doubles the look-ups.
const MAX_SHARP_S: usize = 6;

/// The texts in which some "SS" of `text` have become a small sharp s, if the alphabet relates the two.
#[inline]
pub(super) fn with_sharp_s(text: &str, alphabet: &Alphabet) -> Vec<String> {
    if !alphabet.is_unicode() || !text.as_bytes().windows(2).any(|pair| pair == b"SS") {
        return Vec::new();
    }
    let mut texts = vec![text.to_owned()];
    // "ß" has two bytes too, so places stay as they are.
    for at in (0..text.len()).filter(|&at| text.as_bytes()[at..].starts_with(b"SS")).take(MAX_SHARP_S) {
        for index in 0..texts.len() {
            if texts[index].as_bytes()[at] == b'S' {
                let mut replaced = texts[index].clone();
                replaced.replace_range(at..at + 2, "ß");
                texts.push(replaced);
            }
        }
    }
    texts.split_off(1)
}
