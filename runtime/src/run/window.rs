//! A window is what a worker reads at once: the chunks that it owns, and some look-ahead.

use std::ops::Range;

use super::chunk::{Chunk, Stored};
use crate::error::Error;
use crate::prepare::context::TextWindow;

/// How many bytes of look-ahead are read at first, unless chunks are scaled.
pub const MARGIN: usize = 1024;
/// Places in a window are 32-bit numbers.
const MAX_WINDOW: usize = 2 << 30;
/// About how much text one code of a stored chunk stands for.
const BYTES_PER_CODE: usize = 3;

pub fn too_large() -> Error {
    Error::limit("this needs more than 2 GB of the document at once; split it into several files")
}

pub enum Window<'w> {
    Text(TextWindow<'w>),
    Tokens(TokenWindow, &'w mut String),
}

/// Stored tokens. In a [`Window`], they come with a buffer for their source.
#[derive(Default)]
pub struct TokenWindow {
    /// Consecutive ranges of codes, each in its chunk.
    pub parts: Vec<(Stored, Range<usize>)>,
    /// How many parts are not look-ahead.
    pub own: usize,
    pub ends_document: bool,
    /// Whether no chunk follows.
    pub last: bool,
}

impl Chunk {
    /// Up to `count` chunks from this one on, and about `margin` bytes more. The text is left in `buffer`.
    pub fn window<'w>(&self, count: usize, margin: usize, buffer: &'w mut String) -> Result<Window<'w>, Error> {
        buffer.clear();
        let mut tokens = TokenWindow::default();
        let mut own = 0;
        let mut next = Some(self);
        for _ in 0..count {
            let Some(chunk) = next else { break };
            own += chunk.len;
            if own > MAX_WINDOW {
                return Err(too_large());
            }
            match &chunk.stored {
                Some(stored) if self.is_tokens() => tokens.parts.push((stored.clone(), 0..stored.len()?)),
                _ => buffer.push_str(&chunk.decoded.text),
            }
            next = chunk.next()?.map(|next| &**next);
        }
        let last = next.is_none();
        if self.is_tokens() {
            tokens.own = tokens.parts.len();
            tokens.last = last;
            tokens.ends_document = append_codes(next, margin, &mut tokens.parts)?;
            return Ok(Window::Tokens(tokens, buffer));
        }
        let ends_document = append_text(next, margin, buffer)?;
        Ok(Window::Text(TextWindow { text: buffer, own, ends_document, last }))
    }

    /// About `lead` bytes before this chunk, as if they were one, with `margin` bytes from this one on.
    pub fn lead_in<'w>(&self, lead: usize, margin: usize, buffer: &'w mut String) -> Result<Window<'w>, Error> {
        buffer.clear();
        if let Some(before) = self.stored_before.as_ref().filter(|_| self.is_tokens()) {
            let len = before.len()?;
            let start = before.boundary(len.saturating_sub(lead / BYTES_PER_CODE))?;
            let mut parts = vec![(before.clone(), start..len)];
            let ends_document = append_codes(Some(self), margin, &mut parts)?;
            return Ok(Window::Tokens(TokenWindow { parts, own: 1, ends_document, last: false }, buffer));
        }
        let before = &self.text_before;
        buffer.push_str(&before[before.floor_char_boundary(before.len().saturating_sub(lead))..]);
        let own = buffer.len();
        let ends_document = append_text(Some(self), margin, buffer)?;
        Ok(Window::Text(TextWindow { text: buffer, own, ends_document, last: false }))
    }
}

/// Appends at least `len` bytes from the chunk `next` on, and tells whether that reached the end of the document.
fn append_text(mut next: Option<&Chunk>, mut len: usize, out: &mut String) -> Result<bool, Error> {
    while let Some(chunk) = next {
        let text = &chunk.decoded.text;
        out.push_str(&text[..text.ceil_char_boundary(len)]);
        if out.len() > MAX_WINDOW {
            return Err(too_large());
        }
        if len < text.len() {
            return Ok(false);
        }
        len -= text.len();
        next = chunk.next()?.map(|next| &**next);
    }
    Ok(true)
}

/// The same for the codes of about `len` bytes.
fn append_codes(mut next: Option<&Chunk>, len: usize, parts: &mut Vec<(Stored, Range<usize>)>) -> Result<bool, Error> {
    if len > MAX_WINDOW {
        return Err(too_large());
    }
    let mut count = len.div_ceil(BYTES_PER_CODE);
    while let Some(chunk @ Chunk { stored: Some(stored), .. }) = next {
        parts.push((stored.clone(), 0..stored.boundary(count)?));
        if count < stored.len()? {
            return Ok(false);
        }
        count -= stored.len()?;
        next = chunk.next()?.map(|next| &**next);
    }
    Ok(true)
}
