//! The source of a piece and the place of each token in it, as a script of exceptions.
//!
//! Most tokens spell the source, one after the other. A step tells how many do so, and what happens then.

use std::ops::Range;

use super::bytes::{Cursor, Put, invalid};
use crate::Error;

/// Source that no token spells; a script ends with this step.
const GAP: usize = 0;
/// A token that stands for other text.
const CHANGED: usize = 1;
/// A token that stands for a carriage return and a line feed.
const CRLF: usize = 2;
/// A token that takes up no source, and whose place is given.
const ELSEWHERE: usize = 3;

/// Places are 32-bit numbers.
const MAX_LEN: usize = 2 << 30;

/// The script of `source`, from the spelling and the place of each token. A place may lie beyond `source`.
pub fn write<'t>(source: &str, tokens: impl Iterator<Item = (&'t str, Range<usize>)>) -> Vec<u8> {
    let (mut out, mut at, mut run) = (Vec::new(), 0, 0);
    for (spelling, place) in tokens {
        let text = source.get(place.clone()).filter(|_| place.start >= at);
        if text.is_some() && place.start > at {
            out.put_len(std::mem::take(&mut run) << 2 | GAP);
            out.put_bytes(&source.as_bytes()[at..place.start]);
        }
        match text {
            Some(text) if text == spelling => run += 1,
            Some("\r\n") => out.put_len(std::mem::take(&mut run) << 2 | CRLF),
            Some(text) => {
                out.put_len(std::mem::take(&mut run) << 2 | CHANGED);
                out.put_bytes(text.as_bytes());
            }
            None => {
                out.put_len(std::mem::take(&mut run) << 2 | ELSEWHERE);
                for end in [place.start, place.end] {
                    out.put_len(end.abs_diff(at) << 1 | usize::from(end < at));
                }
            }
        }
        at = text.map_or(at, |_| place.end);
    }
    out.put_len(run << 2 | GAP);
    out.put_bytes(&source.as_bytes()[at..]);
    out
}

/// Appends the source to `out`, and gives `place` the start and the end of each token there.
///
/// If `spellings` are not all those of the piece, only the start of the source is written.
pub fn read<'t>(
    script: &[u8],
    mut spellings: impl Iterator<Item = &'t str>,
    out: &mut String,
    mut place: impl FnMut(u32, u32),
) -> Result<(), Error> {
    let mut script = Cursor(script);
    let append = |text: &str, out: &mut String| {
        let start = out.len();
        (start + text.len() <= MAX_LEN).then(|| out.push_str(text)).ok_or_else(invalid)?;
        Ok::<_, Error>((start as u32, out.len() as u32))
    };
    while !script.is_empty() {
        let step: usize = script.number()?;
        for _ in 0..step >> 2 {
            let Some(spelling) = spellings.next() else { return Ok(()) };
            let (start, end) = append(spelling, out)?;
            place(start, end);
        }
        if step & 3 != GAP && spellings.next().is_none() {
            return Ok(());
        }
        let (start, end) = match step & 3 {
            GAP | CHANGED => append(script.text()?, out)?,
            CRLF => append("\r\n", out)?,
            _ => {
                let mut end = || {
                    let (at, distance) = (out.len() as u32, script.number::<u32>()?);
                    if distance & 1 == 0 { at.checked_add(distance >> 1) } else { at.checked_sub(distance >> 1) }
                        .ok_or_else(invalid)
                };
                (end()?, end()?)
            }
        };
        if step & 3 != GAP {
            place(start, end);
        }
    }
    Ok(())
}
