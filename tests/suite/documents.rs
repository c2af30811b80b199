//! Files as word processors and learning systems write them, with only the parts that matter.

use std::io::{Cursor, Write};

use rktstep::internals::Pile;
use zip::write::SimpleFileOptions;

/// The text that is read from a file, or why none is.
pub fn text_of(name: &str, bytes: &[u8]) -> Result<String, String> {
    let mut pile = Pile::default();
    pile.add_file(vec![name.to_owned()], bytes);
    let file = pile.entries.remove(0).into_file(name.to_owned()).unwrap();
    file.text.map(|text| text.to_string()).map_err(|problem| problem.message)
}

pub fn zipped<N: AsRef<str>, B: AsRef<[u8]>>(files: &[(N, B)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name.as_ref(), SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn escaped(line: &str) -> String {
    line.replace('<', "&lt;").replace('>', "&gt;")
}

/// With Word's dashes and arrows, each line in two runs, and a deletion that is being tracked.
pub fn word(text: &str) -> Vec<u8> {
    let paragraph = |line: &str| {
        let arrow = if line.starts_with("=>") {
            r#"<w:r><w:sym w:font="Wingdings" w:char="F0E8"/></w:r>"#
        } else {
            ""
        };
        let line = line.trim_start_matches("=>");
        let (start, end) = line.split_at(line.floor_char_boundary(3));
        let [start, end] = [start, end].map(|run| escaped(run).replace("- ", "– "));
        format!(
            "<w:p>{arrow}<w:r><w:t>{start}</w:t></w:r><w:del><w:r><w:t>9</w:t></w:r></w:del><w:r><w:t>{end}</w:t></w:r></w:p>"
        )
    };
    let body: String = text.lines().map(paragraph).collect();
    word_document(&body)
}

/// With LibreOffice's element for a run of spaces, and a comment in the margin of each line.
pub fn open_document(text: &str) -> Vec<u8> {
    let comment = "<office:annotation><text:p>(9)</text:p></office:annotation>";
    let paragraph = |line: &str| {
        format!("<text:p>{}{comment}</text:p>", escaped(line).replace(' ', r#"<text:s text:c="2"/>"#))
    };
    let body: String = text.lines().map(paragraph).collect();
    zipped(&[("content.xml", format!("<office:document-content>{body}</office:document-content>"))])
}

pub fn page(text: &str) -> Vec<u8> {
    let body: String =
        text.lines().map(|line| format!("<p>{}</p>\n", escaped(line).replace("( ", "(&nbsp;"))).collect();
    format!("<html><head><title>(1)</title><style>p {{ margin: 0 }}</style></head>{body}</html>").into()
}

fn word_document(body: &str) -> Vec<u8> {
    let namespace = "http://schemas.openxmlformats.org/wordprocessingml/2006/main";
    zipped(&[(
        "word/document.xml",
        format!(r#"<w:document xmlns:w="{namespace}"><w:body>{body}</w:body></w:document>"#),
    )])
}

/// `tags` are those of a row and of a cell, and `cell` is what stands around a cell's text.
fn rows_of(rows: &[Vec<String>], [row_tag, cell_tag]: [&str; 2], cell: impl Fn(String) -> String) -> String {
    let cells = |row: &Vec<String>| -> String {
        row.iter().map(|text| format!("<{cell_tag}>{}</{cell_tag}>", cell(escaped(text)))).collect()
    };
    rows.iter().map(|row| format!("<{row_tag}>{}</{row_tag}>", cells(row))).collect()
}

/// Each cell ends with something that is struck out, and with a footnote's mark.
pub fn word_table(rows: &[Vec<String>]) -> Vec<u8> {
    let unseen = r#"<w:r><w:rPr><w:strike/></w:rPr><w:t>(+ 0 0)</w:t></w:r><w:r><w:footnoteReference w:id="2"/></w:r>"#;
    let rows =
        rows_of(rows, ["w:tr", "w:tc"], |text| format!("<w:p><w:r><w:t>{text}</w:t></w:r>{unseen}</w:p>"));
    word_document(&format!("<w:tbl>{rows}</w:tbl>"))
}

pub fn open_document_table(rows: &[Vec<String>]) -> Vec<u8> {
    let note = "<text:note><text:note-citation>1</text:note-citation><text:note-body><text:p>7</text:p></text:note-body></text:note>";
    let rows = rows_of(rows, ["table:table-row", "table:table-cell"], |text| {
        format!("<text:p>{text}{note}</text:p>")
    });
    let content =
        format!("<office:document-content><table:table>{rows}</table:table></office:document-content>");
    zipped(&[("content.xml", content)])
}

pub fn page_table(rows: &[Vec<String>]) -> Vec<u8> {
    let rows = rows_of(rows, ["tr", "td"], |text| format!("\n  <p><code>{text}</code><del>0</del></p>\n"));
    format!("<html><table>{rows}</table></html>").into()
}

pub fn rich_text(text: &str) -> Vec<u8> {
    let escape = |c: char| match c {
        '\\' | '{' | '}' => format!("\\{c}"),
        '\n' => "{\\strike 99}\\par\n".to_owned(),
        '\t' => "\\tab ".to_owned(),
        _ if c.is_ascii() => c.to_string(),
        _ => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{}?", *unit as i16)).collect(),
    };
    format!(
        "{{\\rtf1\\ansi{{\\fonttbl{{\\f0 Times;}}}}\\f0 {}}}",
        text.chars().map(escape).collect::<String>()
    )
    .into()
}

/// One page with a line of text for each line of `text`, which is ASCII. They are drawn from the bottom up.
pub fn pdf(text: &str) -> Vec<u8> {
    let lines: Vec<_> = text.lines().zip(1..).collect();
    let shown = |(line, row): &(&str, i32)| {
        let line = line.replace('\\', "\\\\").replace('(', "\\(").replace(')', "\\)");
        format!("BT /F 10 Tf 50 {} Td ({line}) Tj ET\n", 3000 - 14 * row)
    };
    let content: String = lines.iter().rev().map(shown).collect();
    let objects = [
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".to_owned(),
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 3000 3000]/Contents 4 0 R/Resources<</Font<</F 5 0 R>>>>>>"
            .to_owned(),
        format!("<</Length {}>>\nstream\n{content}\nendstream", content.len()),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>".to_owned(),
    ];
    let mut file = String::from("%PDF-1.4\n");
    let mut index = String::from("xref\n0 6\n0000000000 65535 f \n");
    for (object, number) in objects.iter().zip(1..) {
        index += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!("{file}{index}trailer\n<</Size 6/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len()).into()
}
