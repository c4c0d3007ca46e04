//! Finds out how a text file is encoded. Every reader of both programs goes through here.

mod utf16;
mod western;

pub use encoding_rs::Encoding;
use encoding_rs::{UTF_8, WINDOWS_1252};

/// What the start of a file says of its encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected {
    pub encoding: &'static Encoding,
    /// The length of the byte-order mark.
    pub mark_len: usize,
    /// Whether this is a legacy code page found by statistics, which the user should be told.
    pub guessed: bool,
}

/// Detects the encoding of a file that starts with `bytes`. A byte-order mark prevails over `declared`.
pub fn detect(bytes: &[u8], declared: Option<&'static Encoding>) -> Detected {
    if let Some((encoding, mark_len)) = Encoding::for_bom(bytes) {
        return Detected { encoding, mark_len, guessed: false };
    }
    let is_valid_utf8 = || Encoding::utf8_valid_up_to(bytes) == bytes.len();
    if let Some(encoding) = declared.or_else(|| utf16::unmarked(bytes)).or_else(|| is_valid_utf8().then_some(UTF_8)) {
        return Detected { encoding, mark_len: 0, guessed: false };
    }
    if western::is_likely(bytes) {
        return Detected { encoding: WINDOWS_1252, mark_len: 0, guessed: true };
    }
    if is_damaged_utf8(bytes) {
        return Detected { encoding: UTF_8, mark_len: 0, guessed: false };
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(bytes, false);
    Detected { encoding: detector.guess(None, false), mark_len: 0, guessed: true }
}

/// A few bad bytes among many good sequences are damaged UTF-8, which must be reported and not read as a code page.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good >= bad
}

/// A byte sequence that the file's encoding does not allow.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("byte {offset} is not valid {}; repair the file, or name its encoding with --encoding", encoding.name())]
pub struct Malformed {
    pub encoding: &'static Encoding,
    pub offset: u64,
}

/// Decodes a whole file.
pub fn decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<(String, Detected), Malformed> {
    let detected = detect(bytes, declared);
    let body = &bytes[detected.mark_len..];
    let mut decoder = detected.encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(body.len()).unwrap_or(0));
    match decoder.decode_to_string_without_replacement(body, &mut text, true) {
        (encoding_rs::DecoderResult::Malformed(bad, after), read) => {
            let offset = (detected.mark_len + read).saturating_sub(usize::from(bad + after)) as u64;
            Err(Malformed { encoding: detected.encoding, offset })
        }
        _ => Ok((text, detected)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "Le café où l'été fut très doux.\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{text}");
        let files = [
            text.into(),
            marked.clone().into_bytes(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes, None).unwrap().0, text);
        }
    }

    #[test]
    fn utf16_with_no_mark_is_found_in_any_script() {
        let texts = [
            "a",
            "cat",
            "Кот спит.\n",
            "แมวนอน\n",
            "बिल्ली सो रही है\n",
            "猫在睡觉。\n",
            "ねこがねている。\r\n",
            "고양이가 잔다\n",
        ];
        for text in texts {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes, None).unwrap().0, text);
            }
        }
    }

    #[test]
    fn a_nul_is_no_sign_of_utf16() {
        for text in ["cat\0", "cats\n\0", "\0a cat", "cat\0dog\0", "the café is shut\0", "café\0crème\0thé\0"] {
            for text in [text.to_owned(), text.repeat(1000)] {
                assert_eq!(decode(text.as_bytes(), None).unwrap().0, text);
                assert_eq!(decode(&WINDOWS_1252.encode(&text).0, None).unwrap().0, text);
            }
        }
    }

    #[test]
    fn a_short_text_in_a_code_page() {
        let western = ["£5", "It cost £5 or €6.", "naïve", "« OUI »", "« CAFÉ»", "Fuß” über", "5 µm", "così", "œuvre"];
        let others = [
            ("Łódź", encoding_rs::WINDOWS_1250),
            ("Dvořák", encoding_rs::WINDOWS_1250),
            ("Привет, мир", encoding_rs::KOI8_R),
            ("İstanbul'da ağaç", encoding_rs::WINDOWS_1254),
            ("日本語です", encoding_rs::SHIFT_JIS),
        ];
        for (text, encoding) in western.map(|text| (text, WINDOWS_1252)).into_iter().chain(others) {
            let (decoded, detected) = decode(&encoding.encode(text).0, None).unwrap();
            assert_eq!((&*decoded, detected.guessed), (text, true));
        }
    }

    #[test]
    fn damaged_utf8_is_reported_with_its_place() {
        let bytes = ["été ".as_bytes(), b"\xff", "où".as_bytes()].concat();
        assert_eq!(decode(&bytes, None).unwrap_err().offset, 6);
    }
}
