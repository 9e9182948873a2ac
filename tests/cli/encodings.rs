//! Files as people save them.

use crate::support::{Project, stylesheet};

/// One text as each of several editors would save it.
pub fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let declared = |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>{text}");
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{}", declared("UTF-16")).encode_utf16().flat_map(order).collect()
    };
    let legacy = |label: &str| {
        encoding_rs::Encoding::for_label(label.as_bytes())
            .unwrap()
            .encode(&declared(label))
            .0
            .into()
    };
    vec![
        ("plain", text.into()),
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("XML 1.1", format!("<?xml version='1.1'?>{text}").into()),
        ("another prefix", text.replace("xsl:", "abc:").replace(":xsl", ":abc").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("ISO-8859-1", legacy("ISO-8859-1")),
        ("windows-1252", legacy("windows-1252")),
        ("Shift_JIS", legacy("Shift_JIS")),
        (
            "cp850",
            oem_cp::encode_string_checked(
                &declared("Cp850"),
                &oem_cp::code_table::ENCODING_TABLE_CP850,
            )
            .unwrap(),
        ),
        ("MacRoman", mac_encoding::macroman::encode(&declared("MacRoman")).unwrap()),
    ]
}

#[test]
fn every_saving_gives_the_same_place() {
    let project = Project::new(&[]);
    for (name, bytes) in savings(&stylesheet(
        "2.0",
        "<xsl:variable name='a'\n select=\"'§°', format-number(1, '0..0')\"/>",
    )) {
        project.write("a.xsl", bytes);
        assert_eq!(project.check(&[]), ["a.xsl:3:36 invalid-picture"], "{name}");
    }
}

#[test]
fn a_stray_byte_is_named_with_its_place_and_hides_nothing() {
    let project = Project::new(&[]);
    project.write("a.xq", b"1,\n'caf\xE9', 1 div 0, xs:decimal('\xA01')");
    let unknown = stylesheet("2.0", "<xsl:variable name='a' select='1 div 0'/>");
    project.write("b.xsl", format!("<?xml version='1.0' encoding='klingon'?>{unknown}"));
    assert_eq!(
        project.check(&[]),
        [
            "a.xq:2:5 invalid-encoding",
            "a.xq:2:11 division-by-zero",
            "b.xsl:1:21 invalid-encoding",
            "b.xsl:2:34 division-by-zero"
        ]
    );
    assert!(project.run(&["check"]).stdout.contains("0xE9"));
}
