//! What few pieces of an index have: the invalid bytes that were replaced, and the rest of a line of JSON Lines.

use grammarc_formats::index::bytes::{Cursor, Put, invalid};

use crate::error::Error;
use crate::input::json::Frame;
use crate::text::offsets::Replacement;

// An annex is a series of entries, each of which starts with one of these.
const REPLACEMENT: u8 = 0;
const FIRST_REPLACEMENT: u8 = 1;
const FRAME: u8 = 2;
const LINE_WITH_NO_TEXT: u8 = 3;

#[derive(Default)]
pub struct Annex {
    pub replacements: Vec<Replacement>,
    pub frame: Option<Frame>,
}

impl Annex {
    pub fn read(data: &[u8]) -> Result<Self, Error> {
        let (mut data, mut annex) = (Cursor(data), Self::default());
        while !data.is_empty() {
            match data.number()? {
                kind @ (REPLACEMENT | FIRST_REPLACEMENT) => {
                    let (at, len): (u32, u8) = (data.number()?, data.number()?);
                    let first_byte = if kind == FIRST_REPLACEMENT { Some(data.number()?) } else { None };
                    annex.replacements.push(Replacement { at: at as usize, len, first_byte });
                }
                FRAME => annex.frame = Some(Frame { before: data.text()?.into(), after: Some(data.text()?.into()) }),
                LINE_WITH_NO_TEXT => annex.frame = Some(Frame { before: data.text()?.into(), after: None }),
                _ => return Err(invalid().into()),
            }
        }
        Ok(annex)
    }
}

pub fn write_replacements(replacements: &[Replacement]) -> Vec<u8> {
    let mut out = Vec::new();
    for replacement in replacements {
        out.push(if replacement.first_byte.is_some() { FIRST_REPLACEMENT } else { REPLACEMENT });
        out.put_len(replacement.at);
        out.put_number(replacement.len.into());
        if let Some(byte) = replacement.first_byte {
            out.put_number(byte);
        }
    }
    out
}

pub fn write_frame(frame: &Frame) -> Vec<u8> {
    let mut out = vec![if frame.after.is_some() { FRAME } else { LINE_WITH_NO_TEXT }];
    out.put_bytes(frame.before.as_bytes());
    if let Some(after) = &frame.after {
        out.put_bytes(after.as_bytes());
    }
    out
}
