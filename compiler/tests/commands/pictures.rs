//! `draw`, as SVG

use std::fs;

use crate::support::{Folder, assert_has, graph, repository};

/// The picture and the messages for a graph with these lines of header, and of boxes.
fn drawn(header: &str, boxes: &[&str]) -> (String, String) {
    let text = format!("#Unigraph\n{header}\n#\n{}\n{}\n", boxes.len(), boxes.join("\n"));
    Folder::new(&[("g.grf", &text)]).run("draw g.grf", 0)
}

/// The picture of a graph whose one box is at (100, 0).
fn with_box(header: &str, content: &str) -> String {
    let (svg, said) = drawn(header, &[r#""<E>" 0 0 1 2"#, r#""" 900 0 0"#, &format!(r#""{content}" 100 0 1 1"#)]);
    assert_eq!(said, "");
    svg
}

#[test]
fn the_picture_in_the_docs_is_the_one_drawn() {
    let folder = Folder::copy_of(&repository().join("corpora/grammars/dates"));
    folder.run("draw date.grf -o date.svg", 0);
    let [drawn, kept] = [folder.path("date.svg"), repository().join("docs/images/date.svg")].map(fs::read_to_string);
    assert_eq!(drawn.unwrap(), kept.unwrap());
    assert_has(&folder.run("draw date.grf -o date.grf", 1).1, &["the output is the source"]);
}

#[test]
fn a_picture_has_lines_calls_outputs_and_marks() {
    let boxes: [(&str, &[usize]); 4] =
        [("$x(", &[3]), (r#"<N+Hum>+\"a+b\"+:sub/</svg>&"#, &[3, 4]), ("$![", &[1]), ("/a\u{1}note", &[])];
    let (svg, _) = Folder::new(&[("g.grf", &graph(&boxes))]).run("draw g.grf", 0);
    assert_has(&svg, &[">&lt;N+Hum&gt;<", ">\"a+b\"<", ">sub<", "#cdcdcd", ">&lt;/svg&gt;&amp;<", ">x<", ">![<"]);
    assert_has(&svg, &[">a note<"]);
    assert_eq!(svg.matches("</svg>").count(), 1);
}

#[test]
fn a_comment_has_lines_and_a_quote_keeps_one_backslash() {
    assert_has(&with_box("", r"/a\+b<c+d"), &[">a+b&lt;c<", ">d<"]);
    assert_has(&with_box("", r#"\\\""#), &[r#">\"<"#]);
}

#[test]
fn the_fonts_of_the_file_set_the_text_and_the_size_of_boxes() {
    let svg = with_box("FONT Courier New: I18\nOFONT Lucida Sans:B 9", "abcd+e/out");
    assert_has(&svg, &[r#""'Courier New', Courier New, monospace" font-size="25" font-style="italic" fill"#]);
    assert_has(&svg, &[r#""'Lucida Sans', Arial, sans-serif" font-size="12" font-weight="bold" fill"#]);
    assert_has(&svg, &[r#"<rect x="100" y="-33" width="70" height="66""#, r#"textLength="60""#]);
}

#[test]
fn accents_take_no_room_and_ideographs_take_more() {
    let svg = with_box("FONT Courier:  18", "e\u{301}+日");
    assert_has(&svg, &[r#"textLength="15""#, r#"textLength="25""#]);
}

#[test]
fn the_colours_of_the_file_are_used() {
    let header = "BCOLOR 1\nFCOLOR -2\nACOLOR 3\nSCOLOR 4\nCCOLOR 5";
    let (svg, _) = drawn(header, &[r#"":sub+::shared" 0 0 1 1"#, r#""" 90 0 0"#, r#"s"note" 0 90 0"#]);
    assert_has(&svg, &[r##"fill="#000001" stroke="#fffffe""##, r##"fill="none" stroke="#fffffe""##]);
    assert_has(&svg, &[r##"fill="#000003"/>"##, r##"fill="#dcdc00"/>"##, r##"fill="#000004"><text"##]);
    assert!(!svg.contains("#000005") && !svg.contains("#000000") && !svg.contains("#ffffff"), "{svg}");
}

#[test]
fn the_name_of_a_font_stays_text() {
    let svg = with_box(r#"FONT a"><b>&'\:c:  10"#, "a");
    assert_has(&svg, &[r#"font-family="'a&quot;&gt;&lt;b&gt;&amp;\'\\:c', Arial"#]);
}

#[test]
fn a_faulty_setting_is_reported_and_left_out() {
    let boxes = [r#""a/b" 0 0 1 1"#, r#""" 90 0 0"#];
    let (svg, said) = drawn("FONT Arial:  0\nOFONT Arial\nBCOLOR white\nDRIG maybe", &boxes);
    assert_has(&said, &["g.grf:2", "`FONT` is ignored", "`OFONT`", "`BCOLOR`", "g.grf:5", "`y` or `n`"]);
    assert_eq!(svg, drawn("", &boxes).0);
}

#[test]
fn from_right_to_left_boxes_keep_their_places_and_links_leave_on_the_left() {
    let boxes = [r#""<E>" 300 0 1 2"#, r#""" 0 0 0"#, r#""كبير+<N>" 200 0 1 3"#, r#""$x(" 100 0 1 1"#];
    let (svg, _) = drawn("FONT Courier:  18\nDRIG y", &boxes);
    assert_has(&svg, &[r#"<rect x="200" y="-33" width="70""#, "M200 -33L195 0L200 33z"]);
    assert_has(&svg, &["M295 0L270 0", "M100 0L20 0", r#""rtl">كبير<"#, r#""rtl">(<"#, r#"<text x="220" y="24""#]);
    assert!(!svg.contains(r#""rtl">&lt;N"#), "{svg}");
}

#[test]
fn links_that_go_back_turn_round_their_boxes() {
    // Each box is 40 by 36, and has an arrow of 5.
    let link = |header: &str, target: usize, place: &str| {
        let boxes = [&format!(r#""ab" 200 0 1 {target}"#), r#""" 900 0 0"#, &format!(r#""ab" {place} 0"#)];
        let (svg, _) = drawn(&format!("FONT Courier:  18\n{header}"), &boxes);
        svg.lines().find_map(|line| line.strip_prefix("<path d=\"")?.strip_suffix("\"/>")).unwrap().to_owned()
    };
    assert_eq!(link("", 0, "0 0"), "M245 0C263 0 263 -28 245 -28C222 -28 222 -28 200 -28C182 -28 182 0 200 0");
    assert_eq!(link("DRIG y", 0, "0 0"), "M195 0C177 0 177 -28 195 -28C217 -28 217 -28 240 -28C258 -28 258 0 240 0");
    assert_eq!(link("", 2, "0 0"), "M245 0C267 0 267 -34 245 -34C122 -34 122 -34 0 -34C-22 -34 -22 0 0 0");
    assert_eq!(link("", 2, "0 100"), "M245 0C267 0 267 34 245 34C122 34 122 66 0 66C-22 66 -22 100 0 100");
    assert_eq!(link("", 2, "0 -40"), "M245 0C258 0 258 -20 245 -20C122 -20 122 -20 0 -20C-13 -20 -13 -40 0 -40");
    assert_eq!(link("", 2, "242 0"), "M245 0L242 0");
}
