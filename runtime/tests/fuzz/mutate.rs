//! Random changes to a file.

use fastrand::Rng;
use grammarc_formats::container::{FileKind, SectionKind};
use xxhash_rust::xxh3::xxh3_64;

/// Pieces of the notations, and numbers at the edges of integer types. Spaces separate them.
const PIECES: &str = "< > { } ( ) [ ] \" \\ / : , . + - ~ ! # $ @ % * | ; = \n \r \t \0 é ε 😀 \u{301} \u{feff} <E> <N> \
    <MOT> <TOKEN> <<a*>> {S} {a,b.N} $< $> $[ $![ $] $* $a( $a) $a$ $|a( $|a) ${1}$ /$[2,9]$ @A @% -> %start %table \
    0 1 -1 255 65536 2147483648 4294967295 18446744073709551615 99999999999999999999";

/// Inserts, removes, repeats or changes a few stretches.
pub fn source(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" "]).collect();
    for _ in 0..1 << rng.u8(0..3) {
        let start = rng.usize(..=bytes.len());
        let longest = 1 << rng.u8(0..7);
        let end = bytes.len().min(start + rng.usize(1..=longest));
        let piece = pieces[rng.usize(..pieces.len())].as_bytes();
        let (end, new) = match rng.u8(0..16) {
            0..4 => (start, piece.to_vec()),
            4..7 => (end, piece.to_vec()),
            7..9 => (end, Vec::new()),
            9 => (end, bytes[start..end].repeat(rng.usize(2..20))),
            10..12 => (start, bytes[rng.usize(..=start)..].iter().take(longest).copied().collect()),
            12 => (bytes.len(), Vec::new()),
            13 => (bytes.len().min(start + 1), vec![rng.u8(b'0'..=b'9')]),
            _ => (bytes.len().min(start + 1), vec![rng.u8(..)]),
        };
        bytes.splice(start..end, new);
    }
}

/// Changes a byte or an aligned word, often to a value that could be right.
pub fn in_place(rng: &mut Rng, bytes: &mut [u8]) {
    let at = rng.usize(..bytes.len());
    match (rng.u8(0..7), bytes.as_chunks_mut::<4>().0) {
        (0, words) if at / 4 < words.len() => words[at / 4] = words[rng.usize(..words.len())],
        (1, words) if at / 4 < words.len() => words[at / 4] = rng.u32(0..12).to_le_bytes(),
        (2, words) if at / 4 < words.len() => words[at / 4] = (u32::MAX >> rng.u8(0..20)).to_le_bytes(),
        (3, _) => bytes[at] = bytes[at].wrapping_add_signed(rng.i8(-2..=2)),
        (4, _) => bytes[at] = rng.u8(..),
        _ => bytes[at] ^= 1 << rng.u8(0..8),
    }
}

/// Rewires a network while its numbers stay in range, which makes loops and calls that no compiler would let through.
fn network(rng: &mut Rng, section: &mut [u8]) {
    let mut rest = section;
    let [graphs, flags, _, arcs] = std::array::from_fn(|_| {
        let (len, after) = std::mem::take(&mut rest).split_first_chunk_mut().unwrap();
        let len = u64::from_le_bytes(*len) as usize;
        let (array, after) = after.split_at_mut(len.next_multiple_of(8));
        rest = after;
        &mut array[..len]
    });
    let (graph_count, state_count) = (graphs.len() / 8, flags.len());
    let arcs = arcs.as_chunks_mut::<4>().0.as_chunks_mut::<3>().0;
    if arcs.is_empty() {
        return;
    }
    let (at, other) = (rng.usize(..arcs.len()), rng.usize(..arcs.len()));
    match rng.u8(0..8) {
        0 => flags[rng.usize(..state_count)] = rng.u8(0..4),
        1 => graphs[8 * rng.usize(..graph_count) + 4] = rng.u8(0..8),
        2 => arcs[at][0] = (rng.u32(0..10) << 28 | rng.u32(..graph_count as u32)).to_le_bytes(),
        3 => arcs[at][1] = arcs[other][1],
        4 => arcs[at] = [[0; 4], arcs[other][1], arcs[at.saturating_sub(1)][2]],
        5 => arcs[at][0] = arcs[other][0],
        _ => arcs[at][2] = rng.u32(..state_count as u32).to_le_bytes(),
    }
}

/// Changes some sections of a sound image or index, and gives it valid checksums, as `docs/image-format.md` has them.
pub fn container(rng: &mut Rng, bytes: &mut [u8]) {
    let count = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let (body, table) = bytes.split_at_mut(bytes.len() - 32 * count);
    let rewires = body.starts_with(&FileKind::Image.magic()) && rng.bool();
    for _ in 0..1 << rng.u8(0..3) {
        let entry = &mut table[32 * rng.usize(..count)..].as_chunks_mut::<8>().0[..4];
        let section = &mut body[u64::from_le_bytes(entry[1]) as usize..][..u64::from_le_bytes(entry[2]) as usize];
        if !rewires {
            in_place(rng, section);
        } else if u64::from_le_bytes(entry[0]) == SectionKind::Network as u64 {
            (0..rng.u8(1..4)).for_each(|_| network(rng, section));
        }
        entry[3] = xxh3_64(section).to_le_bytes();
    }
    let checksum = xxh3_64(&[&body[..24], table].concat());
    body[24..32].copy_from_slice(&checksum.to_le_bytes());
}
