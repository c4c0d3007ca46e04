//! Recognizes files that are no texts, so that their bytes are not searched as if they were.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use grammarc_formats::container::FileKind;
use grammarc_formats::encoding::detect;

use crate::error::{Error, ErrorKind};
use crate::message::Remedy;

/// How much of a file of no known kind is looked at.
const SAMPLE_LEN: usize = 2048;

const EXTRACT: &str = "extract its text first";
const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export it as JSON Lines first";
const DECOMPRESS: &str = "decompress it first";
const CONVERT: &str = "convert it to UTF-8 first";
const LEAVE_OUT: &str = "leave it out";

/// The bytes by which a kind of file is known. No text may have them by chance.
struct Signature {
    offset: usize,
    bytes: &'static [u8],
    kind: &'static str,
    advice: &'static str,
}

const fn signature(offset: usize, bytes: &'static [u8], kind: &'static str, advice: &'static str) -> Signature {
    Signature { offset, bytes, kind, advice }
}

const SIGNATURES: &[Signature] = &[
    signature(0, b"PK\x03\x04", "a zip archive", UNPACK),
    signature(0, b"PK\x05\x06", "a zip archive", UNPACK),
    signature(0, b"PK\x07\x08", "a zip archive", UNPACK),
    signature(257, b"ustar\x0000", "a tar archive", UNPACK),
    signature(257, b"ustar  \0", "a tar archive", UNPACK),
    signature(0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    signature(0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    signature(0, b"\x04\x22\x4d\x18", "LZ4 data", DECOMPRESS),
    signature(0, b"\xff\x06\0\0sNaPpY", "Snappy data", DECOMPRESS),
    signature(0, b"\x1f\x9d", "the output of `compress`", DECOMPRESS),
    signature(0, b"%PDF-", "a PDF file", EXTRACT),
    signature(0, b"{\\rtf1", "an RTF document", EXTRACT),
    signature(0, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a Word, Excel or other Microsoft Office document", EXTRACT),
    signature(0, b"PAR1\x15", "a Parquet file", EXPORT),
    signature(0, b"PAR1\0", "a Parquet file", EXPORT),
    signature(0, b"ARROW1\0\0", "an Arrow file", EXPORT),
    signature(0, b"Obj\x01", "an Avro file", EXPORT),
    signature(0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    signature(0, b"\x89HDF\r\n\x1a\n", "an HDF5 file", EXPORT),
    signature(0, b"\x93NUMPY", "a NumPy array", EXPORT),
    signature(0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    signature(0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    signature(0, b"\x89PNG\r\n\x1a\n", "a PNG picture", LEAVE_OUT),
    signature(0, b"\xff\xd8\xff", "a JPEG picture", LEAVE_OUT),
    signature(0, b"II*\0\x08\0\0\0", "a TIFF picture", LEAVE_OUT),
    signature(0, b"MM\0*\0", "a TIFF picture", LEAVE_OUT),
    signature(0, b"\x7fELF", "a program", LEAVE_OUT),
    signature(0, b"\xff\xfe\0\0", "UTF-32, which is not supported", CONVERT),
    signature(0, b"\0\0\xfe\xff", "UTF-32, which is not supported", CONVERT),
];

/// Documents that are zip archives, by the name or the content of one of their first members.
const ZIPPED: &[(&[u8], &str)] = &[
    (b"word/document.xml", "a Word document (a zip archive)"),
    (b"word/_rels/", "a Word document (a zip archive)"),
    (b"xl/workbook.", "an Excel workbook (a zip archive)"),
    (b"xl/worksheets/", "an Excel workbook (a zip archive)"),
    (b"ppt/slides/", "a PowerPoint presentation (a zip archive)"),
    (b"application/vnd.oasis.opendocument", "an OpenDocument file (a zip archive)"),
    (b"application/epub+zip", "an EPUB book (a zip archive)"),
];

/// Fails if a file that starts with `head` is no text. With a `declared` encoding, only a signature counts.
pub fn refuse(head: &[u8], declared: Option<&'static Encoding>) -> Result<(), Error> {
    if let Some((kind, advice)) = identify(head) {
        return Err(Error::new(ErrorKind::Text, format!("this is {kind}; {advice}")));
    }
    if declared.is_none() && is_binary(head) {
        return Err(Error::new(ErrorKind::Text, "this is a binary file").with_remedy(Remedy::SetEncodingIfText));
    }
    Ok(())
}

/// What a file is, and what to do with it.
fn identify(head: &[u8]) -> Option<(&'static str, &'static str)> {
    if head.starts_with(&FileKind::Image.magic()) {
        return Some(("a grammarc image", LEAVE_OUT));
    }
    let is_in_head =
        |signature: &&Signature| head.get(signature.offset..).is_some_and(|rest| rest.starts_with(signature.bytes));
    let signature = SIGNATURES.iter().find(is_in_head)?;
    if signature.bytes.starts_with(b"PK")
        && let Some((_, document)) = ZIPPED.iter().find(|(member, _)| memchr::memmem::find(head, member).is_some())
    {
        return Some((document, EXTRACT));
    }
    Some((signature.kind, signature.advice))
}

/// A control character that is neither white space nor the escape of a terminal's colours.
fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1b)
}

/// A text may have a few control characters, one or two kinds of them as separators, or a long run of NULs.
fn is_binary(head: &[u8]) -> bool {
    const FEW: usize = 8;
    let sample = &head[..head.len().min(SAMPLE_LEN)];
    if sample.iter().filter(|&&byte| is_control(byte)).count() < FEW {
        return false;
    }
    let detected = detect(sample, None);
    if detected.mark_len != 0 {
        return false;
    }
    let is_utf16 = [UTF_16LE, UTF_16BE].contains(&detected.encoding);
    // One byte for each character. In UTF-16, the zero bytes of ASCII are no control characters.
    let mut characters: Vec<u8> = if is_utf16 {
        let (text, _) = detected.encoding.decode_without_bom_handling(sample);
        text.chars().map(|c| u8::try_from(c).unwrap_or(u8::MAX)).collect()
    } else {
        sample.to_vec()
    };
    // A run of NULs counts as one.
    characters.dedup_by(|a, b| *a == 0 && *b == 0);

    let controls: Vec<u8> = characters.iter().copied().filter(|&byte| is_control(byte)).collect();
    let kinds = (0..b' ').filter(|kind| controls.contains(kind)).count();
    // One random byte in ten is a control character, so 4% is a safe threshold.
    let looks_random = kinds >= 6 && controls.len() * 100 > characters.len() * 4;
    let is_mostly_controls = controls.len() * 100 > characters.len() * 40;
    controls.len() >= FEW && (looks_random || is_mostly_controls)
}
