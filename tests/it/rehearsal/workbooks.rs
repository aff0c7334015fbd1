//! Reading `.xlsx` files.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::run::*;

/// Returns a workbook with two sheets. The first has these rows, and its shared string 0 is `shared`.
fn workbook(rows: &str, shared: &str, padding_mib: usize) -> Vec<u8> {
    let relation = |id: &str, kind: &str, target: &str| {
        format!(
            r#"<Relationship Id="{id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/>"#
        )
    };
    let sheets = [
        relation("a", "worksheet", "worksheets/a.xml"),
        relation("b", "worksheet", "worksheets/b.xml"),
    ]
    .concat();
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", relation("w", "officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="Staff" r:id="a"/><sheet name="Notes" r:id="b"/></sheets></workbook>"#.into()),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{sheets}</Relationships>")),
        ("xl/sharedStrings.xml", format!(r#"<sst><si><t xml:space="preserve">{shared}</t></si></sst>"#)),
        ("xl/worksheets/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
        ("padding", String::new()),
    ] {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    for _ in 0..padding_mib {
        zip.write_all(&[0; 1 << 20]).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn text(place: &str, text: &str) -> String {
    format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

#[test]
fn the_first_sheet_is_read_with_its_row_numbers() {
    let rows = [
        (1, text("A1", "Our staff")),
        (
            3,
            [text("B3", "userName"), text("C3", "city"), text("D3", "enabled"), text("E3", "id")]
                .concat(),
        ),
        (
            4,
            format!(
                r#"<c r="B4" t="s"><v>0</v></c>{}<c r="D4" t="b"><v>1</v></c><c r="E4"><v>7</v></c>"#,
                text("C4", "\"New\nYork")
            ),
        ),
        (9, format!(r#"{}<c r="D9" t="b"><v>0</v></c>"#, text("B9", "zoë"))),
    ];
    let rows: String =
        rows.iter().map(|(number, cells)| format!(r#"<row r="{number}">{cells}</row>"#)).collect();
    let report =
        report(workbook(&rows, "ada@example.com", 0), "login,email\nold,ada@example.com\n", &[]);
    assert_eq!(
        brief(&report["people"], &["userName", "outcome", "line"]),
        ["ada@example.com created 4", "zoë skipped 9"]
    );
    assert_eq!(report["plan"][0]["externalId"], "7");
    assert!(notes(&report).contains(r#"Only the sheet "Staff" is read, and not "Notes""#));
}

#[test]
fn a_workbook_is_bounded_and_damage_is_named() {
    let repeated = r#"<row><c t="s"><v>0</v></c></row>"#.repeat(3000);
    for (file, cause) in [
        (workbook("", "", 257), "more than 256 MiB when it is unpacked"),
        (workbook(&repeated, &"x".repeat(100_000), 0), "more than 256 MiB when it is unpacked"),
        (workbook(&repeated, &" ".repeat(100_000), 0), "more than 256 MiB when it is unpacked"),
        (workbook(r#"<row><c t="s"><v>5</v></c></row>"#, "", 0), "damaged workbook"),
        (
            workbook(r#"<row><c r="ZZZZZZZZZZ99999999999"><v>5</v></c></row>"#, "", 0),
            "damaged workbook",
        ),
        (workbook("", "", 0)[..200].to_vec(), "save it as CSV"),
    ] {
        let said = refusal(file, "", &[]);
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_stray_cell_far_away_is_noted() {
    let rows = [(1, "A1", "userName"), (2, "A2", "ada"), (16_000, "XFD16000", "x")]
        .map(|(row, place, cell)| format!(r#"<row r="{row}">{}</row>"#, text(place, cell)));
    let report = report(workbook(&rows.concat(), "", 0), "", &[]);
    assert_eq!(brief(&report["people"], &["userName"]), ["ada"]);
    assert!(notes(&report).contains("only in columns without a name: line 16000"), "{report}");
}

#[test]
fn a_name_that_is_stored_as_a_number_gives_no_safe_rename() {
    let rows = format!(
        r#"<row r="1">{}{}</row><row r="2"><c r="A2"><v>123</v></c>{}</row>"#,
        text("A1", "userName"),
        text("B1", "email"),
        text("B2", "ada@example.com")
    );
    let report = report(workbook(&rows, "", 0), "login,email\n000123,ada@example.com\n", &[]);
    assert_eq!(brief(&report["plan"], &["login"]), [""; 0]);
    assert!(report["decisions"].to_string().contains("A spreadsheet may have changed 123"));
}
