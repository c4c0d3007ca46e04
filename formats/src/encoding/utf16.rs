//! Tells UTF-16 with no byte-order mark from a text of single bytes that has some NULs.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

const SAMPLE_LEN: usize = 8192;

/// The byte order of `bytes`, if they are UTF-16.
pub fn unmarked(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_LEN)];
    memchr::memchr(0, sample)?;

    // Spaces, line ends and Latin letters all have their zero byte on the same side.
    let (pairs, _) = sample.as_chunks::<2>();
    let big = pairs.iter().filter(|&&[first, second]| first == 0 && second != 0).count();
    let little = pairs.iter().filter(|&&[first, second]| first != 0 && second == 0).count();
    if big.max(little) * 100 <= sample.len() {
        return None;
    }
    let read = if big > little { u16::from_be_bytes } else { u16::from_le_bytes };
    let units: Vec<u16> = pairs.iter().copied().map(read).filter(|&unit| unit != 0).collect();
    // A few ideographs may be valid UTF-8 by chance. Their full stop and comma would be control characters there.
    let has_ideographic_stop = units.iter().any(|unit| matches!(unit, 0x3001 | 0x3002));
    let may_be_utf8 = is_utf8(sample) && !has_ideographic_stop;
    let is_utf16 = is_alphabetic(&units) || (!may_be_utf8 && is_east_asian(&units));
    is_utf16.then_some(if big > little { UTF_16BE } else { UTF_16LE })
}

/// Alphabets lie below U+2000. In a text of single bytes, every other byte would be a control character.
fn is_alphabetic(units: &[u16]) -> bool {
    units.iter().filter(|&&unit| unit < 0x2000).count() * 3 > units.len() * 2
}

/// The sample may end inside a character.
fn is_utf8(sample: &[u8]) -> bool {
    match std::str::from_utf8(sample) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none() && sample.len() == SAMPLE_LEN,
    }
}

/// Any two bytes may be an ideograph, so this looks for what a text of single bytes would have: spaces beside other
/// characters, and small letters side by side.
fn is_east_asian(units: &[u16]) -> bool {
    let (mut spaces, mut half_spaces, mut letter_pairs) = (0, 0, 0);
    for unit in units {
        match unit.to_be_bytes() {
            [0, b' ' | b'\n'] => spaces += 1,
            // Dashes, quotation marks and the ellipsis.
            [0x20, 0x10..=0x27] => {}
            [b' ' | b'\n', _] | [_, b' ' | b'\n'] => half_spaces += 1,
            [b'a'..=b'z', b'a'..=b'z'] => letter_pairs += 1,
            _ => {}
        }
    }
    (half_spaces < spaces || half_spaces * 20 <= units.len()) && letter_pairs * 4 < units.len()
}
