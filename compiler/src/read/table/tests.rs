use super::*;

/// The header and the rows, one a line with its position, and then the messages.
fn shown(content: impl AsRef<[u8]>, options: &TableOptions) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    let (mut diagnostics, mut lines) = (Diagnostics::default(), Vec::new());
    if let Some(table) = read(file.path(), options, None, &mut diagnostics) {
        lines.push(table.header.join("|"));
        for row in &table.rows {
            let show = |cell: &Cell| if let Cell::Text(text) = cell { text.clone() } else { format!("{cell:?}") };
            lines.push(format!("{} {}", row.position, row.cells.iter().map(show).collect::<Vec<_>>().join("|")));
        }
    }
    lines.extend(diagnostics.iter().map(|said| format!("{:?}: {}", said.severity, said.message)));
    lines.join("\n")
}

fn plain(content: impl AsRef<[u8]>) -> String {
    shown(content, &TableOptions::default())
}

#[test]
fn separators_quotes_and_padding_make_no_difference() {
    let utf16: Vec<u8> = "\u{feff}v\tp\r\nété, a\t+\r\nb\t-".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [
        "v\tp\nété, a\t+\nb\t-\n".as_bytes(),
        "\"v\";\"p\";;\n\" été, a \"; \"+\" ;;\n\"b\";\"~\";;\n\u{c}".as_bytes(),
        "v,p\r\"été,\na\",'+\rb,\u{2013}".as_bytes(),
        "sep=|\nv|p\nété,\u{a0}a|+\nb|-\n|\n".as_bytes(),
        &utf16,
    ] {
        assert_eq!(plain(content), "v|p\n2 été, a|Plus\n3 b|Minus");
    }
}

#[test]
fn quotes_and_commas_may_be_text() {
    assert_eq!(plain("v\n\"New\" York\n\"a\"\"b\"\nc, d\n"), "v\n2 \"New\" York\n3 a\"b\n4 c, d");
}

#[test]
fn a_title_and_empty_rows_are_passed_over() {
    let (content, table) = ("Verbs;\n\nv;p\n;\na;+\n", "v|p\n5 a|Plus");
    let warning = "Warning: row 3 is taken as the header, and what is above it as a title";
    assert_eq!(plain(content), format!("{table}\n{warning}"));
    assert_eq!(shown(content, &TableOptions { header_row: Some(3), ..TableOptions::default() }), table);
    assert_eq!(plain("v;\na;+\n"), "v|\n2 a|Plus");
}

#[test]
fn faults_have_their_row_and_column() {
    for (content, expected) in [
        ("v;p\na;\"b\nc;d\n", "Error: row 2, column B: the quote that opens the cell does not close it"),
        ("v;p\n\"a;b\n\"c\";d\n", "Error: row 2, column A: the quote that opens the cell does not close it"),
        ("v,p\na,b,+\n", "Error: row 2, column C: the cell lies beyond the header of row 1"),
        ("v;p\na\n", "Warning: row 2, column B: the row ends early; its missing cells count as empty"),
        ("a;+\nb;-\n", "Warning: row 1 is taken as the header, but it has signs, as an entry does"),
        ("v;p\n", "Error: the table has no row under its header"),
        (" \n", "Error: the table is empty"),
    ] {
        assert_eq!(plain(content).lines().last(), Some(expected));
    }
    assert!(plain(b"PK\x03\x04 cut short").starts_with("Error: cannot read the workbook"));
}

#[test]
fn workbooks_keep_their_rows_and_columns() {
    let verbs = "|verb|N0 V|id\n3 |été|Plus|1\n5 |<E>|Minus|2.5";
    for content in [
        &include_bytes!("fixtures/two-sheets.xlsx")[..],
        include_bytes!("fixtures/two-sheets.xls"),
        include_bytes!("fixtures/two-sheets.ods"),
    ] {
        let sheet = |name: &str| shown(content, &TableOptions { sheet: Some(name.into()), ..TableOptions::default() });
        assert_eq!(plain(content), format!("{verbs}\nWarning: of several sheets, only `Verbs` is read"));
        assert_eq!(sheet("Verbs"), verbs);
        assert_eq!(sheet("2"), "noun\n2 cat");
        assert_eq!(sheet("3"), "Error: the workbook has no sheet `3`");
    }
}

fn archive(files: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_formula_with_no_saved_value_is_reported() {
    let rows = r#"<row r="1"><c r="A1"><v>1</v></c><c r="B1"><v>2</v></c></row>
        <row r="2"><c r="A2"><f>1+2</f><v>3</v></c><c r="B2"><f>A2</f><v></v></c></row>"#;
    let xlsx = archive(&[
        ("_rels/.rels", &relationship("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &relationship("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>"#),
        ("xl/worksheets/sheet1.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ]);
    let number = |value| format!(r#"<table:table-cell office:value-type="float" office:value="{value}"/>"#);
    let rows = [number(1) + &number(2), number(3) + r#"<table:table-cell table:formula="of:=[.A2]"/>"#];
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    let ods = archive(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &format!(r#"<table:table table:name="S">{rows}</table:table>"#)),
    ]);
    for content in [xlsx, ods] {
        let warning = "Warning: row 2, column B: the formula has no saved value, and counts as an empty cell";
        assert_eq!(plain(content), format!("1|2\n2 3|\n{warning}"));
    }
}

fn relationship(kind: &str, target: &str) -> String {
    let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
    format!(r#"<Relationships><Relationship Id="r1" Type="{kind}" Target="{target}"/></Relationships>"#)
}

#[test]
fn a_length_that_the_workbook_reader_trusts_is_reported_as_damage() {
    let mut content = include_bytes!("fixtures/two-sheets.xls").to_vec();
    content[1517] = 0o66;
    assert_eq!(plain(content), "Error: cannot read the workbook: it is damaged");
}

#[test]
fn columns_are_lettered_as_in_a_spreadsheet() {
    assert_eq!([0, 25, 26, 27, 701, 702].map(column_letters), ["A", "Z", "AA", "AB", "ZZ", "AAA"]);
}
