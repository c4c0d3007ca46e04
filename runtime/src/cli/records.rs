//! Writes the lines of JSON Lines again, each with the new text in the place of the old.

use std::sync::Arc;

use super::session::{Delivery, Output, Session};
use crate::error::Error;
use crate::input::json::Frame;
use crate::lexicon::lookup::Lookup;
use crate::ops::Operation;
use crate::util::escape::json_string;

/// Runs a verb whose result is the text of each document, changed. A document that is no line is written as it is.
pub fn print<'m, V: Operation<'m, Output = String>>(
    session: &mut Session<'m>,
    make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
) -> Result<(), Error> {
    // A line is held until it is whole, so that one which fails leaves no broken JSON.
    let mut frame: Option<Arc<Frame>> = None;
    let mut text = String::new();
    session.run_documents(make, |delivery, out| {
        match (delivery, &frame) {
            (Delivery::Start(next), _) => {
                frame = next;
                text.clear();
            }
            (Delivery::Chunk(chunk), None) => out.write(&chunk)?,
            (Delivery::Chunk(chunk), Some(_)) => text.push_str(&chunk),
            (Delivery::End, None) => {}
            (Delivery::End, Some(frame)) => write_line(frame, &text, out)?,
        }
        Ok(())
    })
}

fn write_line(frame: &Frame, text: &str, out: &mut Output) -> Result<(), Error> {
    let mut line = frame.before.clone();
    if let Some(after) = &frame.after {
        json_string(text, &mut line);
        line.push_str(after);
    }
    line.push('\n');
    out.write(&line)
}
