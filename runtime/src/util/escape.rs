//! Writes numbers and quoted strings into the text of results.

use std::fmt::Write;

/// The numbers below 1,000, with three digits each.
const TRIPLES: &str = {
    const DIGITS: [[u8; 3]; 1000] = {
        let (mut all, mut n) = ([[0; 3]; 1000], 0);
        while n < 1000 {
            all[n] = [b'0' + (n / 100) as u8, b'0' + (n / 10 % 10) as u8, b'0' + (n % 10) as u8];
            n += 1;
        }
        all
    };
    match std::str::from_utf8(DIGITS.as_flattened()) {
        Ok(digits) => digits,
        Err(_) => unreachable!(),
    }
};

/// Appends `value` in pieces of a fixed length, which are copied without a call.
#[inline]
pub fn number(value: u64, out: &mut String) {
    let triple = |value: u64| &TRIPLES[3 * (value % 1000) as usize..][..3];
    match value {
        ..10 => out.push_str(&triple(value)[2..]),
        10..100 => out.push_str(&triple(value)[1..]),
        _ => {
            if value >= 1000 {
                number(value / 1000, out);
            }
            out.push_str(triple(value));
        }
    }
}

/// Appends `text` as a Graphviz string, in which `&` would start an entity.
pub fn dot_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '&' => out.push_str("&amp;"),
            _ if c.is_control() => out.push(' '),
            _ => out.push(c),
        }
    }
    out.push('"');
}

/// Appends `text` as a JSON string.
pub fn json_string(text: &str, out: &mut String) {
    out.push('"');
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.push_str(&rest[..at]);
        match rest.as_bytes()[at] {
            b'\n' => out.push_str("\\n"),
            byte @ (b'"' | b'\\') => out.extend(['\\', byte.into()]),
            byte => drop(write!(out, "\\u{byte:04x}")),
        }
        rest = &rest[at + 1..];
    }
    out.push_str(rest);
    out.push('"');
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_written_in_full() {
        for value in (0..2100).chain([99_999, 100_000, 1_000_001, 10_010_010, u64::MAX]) {
            let mut out = String::new();
            super::number(value, &mut out);
            assert_eq!(out, value.to_string());
        }
    }
}
