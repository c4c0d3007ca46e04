//! Draws a graph as SVG, with each box where the editor of Unitex puts it.

mod content;
mod font;
mod shape;
mod style;
mod svg;

use std::path::Path;

use grammarc_formats::encoding::Encoding;

use self::content::Content;
use self::shape::Shape;
use self::style::Style;
use self::svg::Area;
use crate::diagnostic::Diagnostics;
use crate::read::grf::{self, Grf};
use crate::read::text::read_text;

/// Wide enough for the links that turn round the outermost boxes.
const MARGIN: i64 = 24;

/// Draws the `.grf` file at `path` as SVG. `None` comes with an error in `diagnostics`.
pub(crate) fn draw(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<String> {
    let text = read_text(path, encoding, diagnostics)?;
    let grf = grf::parse(&text).map_err(|error| diagnostics.push(error.in_file(path))).ok()?;
    let style = Style::read(&text, |warning| diagnostics.push(warning.in_file(path)));
    Some(picture(&grf, &style, &path.file_name().unwrap_or_default().to_string_lossy()))
}

fn picture(grf: &Grf, style: &Style, title: &str) -> String {
    let mut linked: Vec<bool> = grf.boxes.iter().map(|found| !found.next.is_empty()).collect();
    grf.boxes.iter().flat_map(|found| &found.next).for_each(|&next| linked[next] = true);
    let shapes: Vec<_> = (grf.boxes.iter().enumerate())
        .map(|(number, found)| Shape::new(Content::new(number, &found.text, linked[number]), found, style))
        .collect();
    let page = shapes.iter().map(Shape::extent).reduce(Area::union).unwrap_or_default().grown(MARGIN);
    let Area { left, top, width, height } = page;
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}" xml:space="preserve">"#
        ),
        format!("<title>{}</title>", svg::escape(title)),
        svg::rectangle(page, &format!(r#"fill="{}""#, style.background)),
        format!(r#"<g fill="none" stroke="{}">"#, style.foreground),
    ];
    for (found, shape) in grf.boxes.iter().zip(&shapes) {
        lines.extend(found.next.iter().map(|&next| format!(r#"<path d="{}"/>"#, shape.link(&shapes[next]))));
    }
    lines.push("</g>".into());
    lines.extend(shapes.iter().enumerate().map(|(n, shape)| format!("<g><title>box {n}</title>{}</g>", shape.draw())));
    lines.join("\n") + "\n</svg>\n"
}
