//! Positions in a series of tokens, and the text between two of them.

use super::vocabulary::{TokenTypeId, Vocabulary};

/// A position, counted from the token at which matching began. Only morphological mode goes inside a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pos {
    pub token: u32,
    /// How many bytes of that token lie before the position.
    pub byte: u32,
}

impl Pos {
    #[inline]
    pub fn before(token: u32) -> Self {
        Self { token, byte: 0 }
    }
}

/// Appends what results show of the text between two positions of `types`.
#[inline]
pub fn write_between(types: &[TokenTypeId], from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    let has_only_whole_tokens = from.byte | to.byte == 0;
    if has_only_whole_tokens {
        return vocabulary.write(types.get(from.token as usize..to.token as usize).unwrap_or(&[]), out);
    }
    let end_token = if to.byte == 0 { to.token } else { to.token + 1 };
    for token in from.token..end_token {
        let Some(&token_type) = types.get(token as usize) else { break };
        let start = if token == from.token { from.byte as usize } else { 0 };
        let end = if token == to.token { to.byte as usize } else { vocabulary.text_len(token_type) };
        out.push_str(vocabulary.shown_part(token_type, start..end));
    }
}

/// The same, with the text that grammars see.
pub fn write_text_between(types: &[TokenTypeId], from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    let (first, last) = (from.token as usize, to.token as usize);
    for (index, &token_type) in types.iter().enumerate().take(last + 1).skip(first) {
        let text = vocabulary.text(token_type);
        let start = if index == first { from.byte as usize } else { 0 };
        let end = if index == last { to.byte as usize } else { text.len() };
        out.push_str(text.get(start..end).unwrap_or(""));
    }
}
