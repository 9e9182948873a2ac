//! Drives, shares, backslashes, the case of letters, and files that other programs hold.

use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use crate::support::orders::{FLAGS, project};
use crate::support::{Project, check, numpic, stylesheet, text};
use crate::{BAD, BILL, rule};

const FORMAT: &str = "<xsl:decimal-format name='eu'/>";
const FIXABLE: &str = "total = sum(part)\r\n";

/// A stylesheet with an invalid picture, and a decimal format that only its import declares.
fn importing(href: &str) -> String {
    let call = "<xsl:variable name='v' select=\"format-number(a, '0..0', 'eu')\"/>";
    stylesheet("2.0", &format!("<xsl:import href='{href}'/>\n{call}"))
}

fn rules(folder: &Path, arguments: &[&str]) -> Vec<String> {
    check(folder, arguments).iter().map(|it| text(&it["rule"]).into()).collect()
}

/// The absolute path of a project, in the ways that it may be written.
fn spellings(project: &Project) -> [String; 5] {
    let root = project.root().to_str().unwrap();
    let verbatim = project.root().canonicalize().unwrap().to_str().unwrap().into();
    [root.into(), root.to_lowercase(), root.to_uppercase(), root.replace('\\', "/"), verbatim]
}

#[test]
fn backslashes_and_wildcards_name_files_in_any_case() {
    let project = Project::new(&[("src/a.xq", BAD), ("src/B.XQ", BAD), ("src/c.xqm", BAD)]);
    let both = ["src/B.XQ:1:21 invalid-picture", "src/a.xq:1:21 invalid-picture"];
    assert_eq!(project.check(&[r"src\*.xq"]), both);
    assert_eq!(project.check(&[r".\s*\*.Xq"]), both);
    assert_eq!(project.check(&[r".\src\a.xq", r"SRC\A.XQ"]), both[1..]);
    assert_eq!(project.check(&[r"src\"]).len(), 3);
    for root in spellings(&project) {
        assert_eq!(project.check(&[&format!(r"{root}\src\*.xq"), "src"]).len(), 3, "{root}");
    }
}

#[test]
fn settings_and_ignore_files_match_in_any_case() {
    let project = Project::new(&[
        ("Vendor/a.xq", BAD),
        ("Build/a.xq", BAD),
        ("Old/Lib/a.xq", BAD),
        ("a.xq", BAD),
        (".gitignore", "build/\r\n"),
        (
            "numpic.toml",
            "exclude = ['vendor']\r\n[[overrides]]\r\npaths = ['old\\lib\\*.XQ']\r\n\
             rules.invalid-picture = 'off'",
        ),
    ]);
    for root in spellings(&project) {
        assert_eq!(rules(project.root(), &[&root]), ["invalid-picture"], "{root}");
    }
}

#[test]
fn an_import_may_have_a_drive_backslashes_and_another_case() {
    let project = Project::new(&[("Lib/Format.xsl", &stylesheet("2.0", FORMAT))]);
    let root = project.root().to_str().unwrap();
    let slashed = root.replace('\\', "/");
    for href in [
        r"lib\FORMAT.xsl".into(),
        format!(r"{root}\Lib\Format.xsl"),
        format!("{slashed}/Lib/Format.xsl"),
        format!("file:///{}/Lib/Format.xsl", slashed.to_lowercase().replace(':', "%3A")),
    ] {
        project.write("a.xsl", importing(&href));
        assert_eq!(rules(project.root(), &[]), ["invalid-picture"], "{href}");
    }
}

#[test]
fn a_baseline_holds_however_the_project_is_reached() {
    let project = Project::new(&[("Src/A.xq", BAD)]);
    project.run(&["check", r"src\a.XQ", "--write-baseline", "b.json"]);
    assert!(project.read("b.json").contains(r#""path":"Src/A.xq""#), "{}", project.read("b.json"));
    for root in spellings(&project) {
        let baseline = format!(r"{root}\B.json");
        let ran = numpic(&std::env::temp_dir(), &["check", &root, "--baseline", &baseline]);
        assert_eq!((ran.status, &*ran.stderr), (0, ""), "{root}");
    }
}

#[test]
fn inputs_and_schemas_are_read_by_any_spelling() {
    let body = "<xsl:template match='/'><xsl:value-of select=\"format-number(*/*/rebate, '0')\"/>\
        </xsl:template>";
    let fields = [("rebate", "type='d:money' minOccurs='0'", &["1.00"][..])];
    let project = project("a.xsl", &stylesheet("2.0", body), &fields);
    assert_eq!(project.probe(&FLAGS).len(), 1);
    for root in spellings(&project) {
        let (input, schema) = (format!(r"{root}\*.XML"), format!(r"{root}\order.xsd"));
        assert_eq!(project.probe(&["--input", &input, "--schema", &schema]).len(), 1, "{root}");
    }
}

#[test]
fn a_fix_replaces_a_file_that_an_editor_has_open() {
    let project = Project::new(&[("a.xq", FIXABLE)]);
    let (path, link) = (project.root().join("a.xq"), project.root().join("link.txt"));
    std::fs::hard_link(&path, link).unwrap();
    const READ_AND_WRITE: u32 = 3;
    let _open = std::fs::File::options().read(true).share_mode(READ_AND_WRITE).open(path).unwrap();
    assert_eq!(project.run(&["check", "--fix", "--unsafe-fixes"]).status, 0);
    assert_eq!(project.read("link.txt"), "total = sum(part/xs:decimal(.))\r\n");
}

#[test]
fn a_file_that_is_locked_or_read_only_stays_as_it_is() {
    let project = Project::new(&[("locked.xq", FIXABLE), ("marked.xq", FIXABLE)]);
    const READ: u32 = 1;
    let locked = project.root().join("locked.xq");
    let _open = std::fs::File::options().read(true).share_mode(READ).open(locked).unwrap();
    let marked = project.root().join("marked.xq");
    let mut permissions = marked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(marked, permissions).unwrap();
    let ran = project.run(&["check", "--fix", "--unsafe-fixes"]);
    assert_eq!(ran.status, 2);
    for name in ["locked.xq", "marked.xq"] {
        assert!(ran.stderr.contains(&format!("{name}: not fixed: ")), "{}", ran.stderr);
        assert_eq!(project.read(name), FIXABLE);
    }
}

#[test]
#[ignore = "needs the share that NUMPIC_UNC names"]
fn a_project_may_be_on_a_share() {
    let project = Project::on_share(&[
        ("lib/format.xsl", &stylesheet("2.0", FORMAT)),
        ("a.xsl", &importing("lib/format.xsl")),
        ("b.sch", &rule("<assert test=\"total = sum(doc('in/bill.xml')//part)\"/>")),
        ("in/bill.xml", BILL),
    ]);
    for root in spellings(&project) {
        let sheet = format!(r"{root}\a.xsl");
        assert_eq!(rules(&std::env::temp_dir(), &[&sheet]), ["invalid-picture"], "{root}");
    }
    // Wine can't start a program in a folder of a share.
    let (root, outside) = (project.root().to_str().unwrap(), std::env::temp_dir());
    let [sheets, schema, inputs, baseline] =
        ["*.xsl", "b.sch", r"in\*.xml", "b.json"].map(|name| format!(r"{root}\{name}"));
    assert_eq!(rules(&outside, &[&sheets]), ["invalid-picture"]);
    let trace =
        numpic(&outside, &["trace", &schema, "--input", &inputs, "--format", "json"]).json();
    assert_eq!(trace["runs"][0]["complete"], true, "{trace:#}");
    numpic(&outside, &["check", root, "--write-baseline", &baseline]);
    assert!(project.read("b.json").contains(r#""path":"a.xsl""#));
}

#[test]
#[ignore = "needs the share that NUMPIC_UNC names"]
fn no_file_leads_to_another_computer() {
    let share = Project::on_share(&[("format.xsl", &stylesheet("2.0", FORMAT)), ("a.xml", BILL)]);
    let root = share.root().to_str().unwrap();
    let slashed = root.replace('\\', "/");
    for start in [root.into(), slashed.clone(), format!("file:{slashed}")] {
        let project = Project::new(&[("a.xsl", &importing(&format!("{start}/format.xsl")))]);
        assert!(rules(project.root(), &[]).contains(&"unread-import".into()), "{start}");
    }
    let project = Project::new(&[("a.xq", &format!("(: numpic: input {root}\\a.xml :) 1"))]);
    assert!(project.run(&["check"]).stderr.contains("it is on another computer"));
    assert_eq!(project.run(&["check", "--input", &format!(r"{root}\a.xml")]).status, 0);
}
