//! Notices files that are not what the options say.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::header::{Remark, Topic, colour_codes};
use crate::message::{Message, Remedy};
use crate::options::RunOptions;

/// Tells if the file `name`, which starts with `head`, is not what the options say.
pub fn doubt(name: &str, head: &[u8], has_records: bool, options: &RunOptions) -> Option<Remark> {
    match (options.encoding, Encoding::for_bom(head)) {
        (Some(declared), Some((marked, _))) if declared != marked => {
            let (marked, declared) = (marked.name(), declared.name());
            let cause = format!("read as {marked}, since its byte-order mark prevails over the declared {declared}");
            Some(Topic::MarkPrevails.at(name, Message::with_remedy(cause, Remedy::DropEncoding)))
        }
        // A line of JSON Lines that is valid UTF-8 is read as such.
        _ if has_records => None,
        (Some(declared), None) if is_utf8_instead(head, declared) => {
            let cause = format!("this looks like UTF-8, but is read as the declared {}", declared.name());
            Some(Topic::LooksLikeUtf8.at(name, Message::with_remedy(cause, Remedy::SetEncoding)))
        }
        _ if options.layout.suits(head) => {
            let cause = "this looks like JSON Lines, but is read as plain text";
            Some(Topic::LooksLikeRecords.at(name, Message::with_remedy(cause, Remedy::ReadAsJsonLines)))
        }
        _ => colour_codes(head, || name.into()),
    }
}

/// Whether `head` is valid UTF-8 that `declared` would read as another text.
fn is_utf8_instead(head: &[u8], declared: &'static Encoding) -> bool {
    let text = match std::str::from_utf8(head) {
        Ok(_) => head,
        // The end of `head` may cut a character.
        Err(error) if error.error_len().is_none() => &head[..error.valid_up_to()],
        Err(_) => return false,
    };
    if declared == UTF_16LE || declared == UTF_16BE {
        // In UTF-16, each space and line end has a zero byte.
        text.iter().any(u8::is_ascii_whitespace) && !text.contains(&0)
    } else {
        declared != UTF_8 && !text.is_ascii()
    }
}
