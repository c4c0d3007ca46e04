//! Turns each `$G` part of a generalization graph into plain boxes and one that reads the forms tagged so far.
//!
//! `$G/{` then `year.date/,.period` becomes `$![` `<period>+<year>+<date>` `$]`, then the forms with the output `{{`,
//! then `<E>/,.year},.date`. New boxes come last, as in CasSys, for their numbers decide the order of paths.

use grammarc_formats::dela::split_once;
use grammarc_formats::label::Tagged;

use crate::diagnostic::{Diagnostic, Place};
use crate::read::grf::{Grf, GrfBox};

/// Returns the boxes that stand for forms. Each holds `<TOKEN>`, which the caller replaces.
pub(super) fn expand(grf: &mut Grf) -> Result<Vec<(usize, Tagged)>, Box<Diagnostic>> {
    let (written, useful) = (grf.boxes.clone(), Vec::from_iter(grf.useful_boxes()));
    let mut parts = Vec::new();
    for number in useful {
        let opener = &written[number];
        let ("$G", opening) = halves(&opener.text) else { continue };
        let fault = |number: usize, message: &str| {
            Box::new(Diagnostic::error(message).at(Place::Box(number)).with_text(&written[number].text))
        };
        let &[target] = &opener.next[..] else { return Err(fault(number, "a `$G` box must lead to exactly one box")) };
        let (restriction, output) = halves(&written[target].text);
        let Some(category) = output.strip_prefix(",.").filter(|category| !category.is_empty()) else {
            return Err(fault(target, "the box after `$G` must have the output `,.category`"));
        };
        let inner = Some(restriction).filter(|restriction| !matches!(*restriction, "" | "<E>"));
        let (inner, outer) = match inner.and_then(|inner| inner.split_once('.')) {
            Some((inner, substitute)) => (Some(inner), substitute),
            None => (inner, category),
        };
        let mut masks = vec![category];
        masks.extend(inner.into_iter().chain((outer != category).then_some(outer)));
        let masks: Vec<String> = masks.iter().map(|code| format!("<{code}>")).collect();
        let (extra, closing) = inner.map_or(("", String::new()), |inner| ("{", format!(",.{inner}}}")));
        let first = grf.boxes.len();
        let added =
            [(masks.join("+"), first + 1), ("$]".into(), first + 2), (format!("<TOKEN>/{opening}{extra}"), target)];
        grf.boxes.extend(added.map(|(text, next)| GrfBox { text, next: vec![next], ..GrfBox::default() }));
        (grf.boxes[number].text, grf.boxes[number].next) = ("$![".into(), vec![first]);
        grf.boxes[target].text = format!("<E>/{closing},.{outer}");
        parts.push((first + 2, Tagged { category: category.into(), inner: inner.map(String::from) }));
    }
    Ok(parts)
}

/// The input and the output of a box.
fn halves(text: &str) -> (&str, &str) {
    split_once(text, b'/').unwrap_or((text, ""))
}
