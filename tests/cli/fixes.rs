//! `--fix`, `--unsafe-fixes` and `--diff`.

use std::process::Command;

use crate::encodings::savings;
use crate::support::{Project, pipe, stylesheet};

fn with_picture(picture: &str) -> String {
    stylesheet(
        "2.0",
        &format!("<!-- § -->\n<xsl:variable name='a' select=\"format-date(a, '° {picture}')\"/>"),
    )
}

#[test]
fn a_fix_keeps_every_other_byte() {
    let project = Project::new(&[]);
    for ((name, before), (_, after)) in savings(&with_picture("dd/MM/yyyy"))
        .into_iter()
        .zip(savings(&with_picture("[D01]/[M01]/[Y0001]")))
    {
        project.write("a.xsl", before);
        project.run(&["check", "--fix", "--unsafe-fixes"]);
        assert!(std::fs::read(project.root().join("a.xsl")).unwrap() == after, "{name}");
    }
}

#[test]
fn a_fix_that_changes_a_result_needs_its_flag_and_a_diff_changes_nothing() {
    let project = Project::new(&[("a.xq", "total = sum(part)\n")]);
    project.run(&["check", "--fix"]);
    let diff = project.run(&["check", "--diff", "--unsafe-fixes"]).stdout;
    assert!(diff.contains("\n-total = sum(part)\n+total = sum(part/xs:decimal(.))\n"), "{diff}");
    assert_eq!(project.read("a.xq"), "total = sum(part)\n");
}

#[cfg(unix)]
#[test]
fn a_fix_keeps_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = Project::new(&[("real.xq", "total = sum(part)")]);
    let (real, link) = (project.root().join("real.xq"), project.root().join("link.xq"));
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o751)).unwrap();
    symlink(&real, &link).unwrap();
    project.run(&["check", "--fix", "--unsafe-fixes", "link.xq"]);
    assert!(link.is_symlink() && project.read("real.xq").contains("xs:decimal"));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o751);
}

fn names_in(project: &Project) -> Vec<String> {
    let entries = std::fs::read_dir(project.root()).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_fix_keeps_hard_links_together() {
    let project = Project::new(&[
        ("a.xq", "(: numpic: ignore invalid-cast :)\n1"),
        ("b.xq", "total = sum(part)"),
    ]);
    for name in ["a", "b"] {
        std::fs::hard_link(project.root().join(format!("{name}.xq")), project.root().join(name))
            .unwrap();
    }
    project.run(&["check", "--fix", "--unsafe-fixes"]);
    assert_eq!([project.read("a"), project.read("b")], ["1", "total = sum(part/xs:decimal(.))"]);
    assert_eq!(names_in(&project), [".git", "a", "a.xq", "b", "b.xq"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_fix_keeps_extended_attributes_and_the_acl() {
    // The version, then the tag, the rights and the id of the owner, of user 1234, of the group,
    // the mask and others.
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 4, 1234),
        (4, 4, u32::MAX),
        (16, 4, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entry = |(tag, rights, id): (u16, u16, u32)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    let acl = [vec![2, 0, 0, 0], entries.map(entry).concat()].concat();
    for (name, value) in [("user.origin", b"scanner".to_vec()), ("system.posix_acl_access", acl)] {
        let project = Project::new(&[("a.xq", "total = sum(part)")]);
        let path = project.root().join("a.xq");
        // A file system that lacks them has none to lose.
        let expected = xattr::set(&path, name, &value).ok().map(|()| value);
        project.run(&["check", "--fix", "--unsafe-fixes"]);
        assert!(project.read("a.xq").contains("xs:decimal"));
        assert_eq!(xattr::get(&path, name).ok().flatten(), expected, "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_fix_that_cannot_be_written_leaves_the_folder_as_it_was() {
    let query = format!("total = sum(part) (: {} :)", "x".repeat(9_000));
    let project = Project::new(&[("a.xq", &query)]);
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -f 2; exec \"$0\" check --fix --unsafe-fixes",
        crate::support::BINARY,
    ]);
    let ran = crate::support::run(command.current_dir(project.root()), b"");
    assert!(ran.status == 2 && ran.stderr.contains("a.xq: not fixed"), "{}", ran.stderr);
    assert_eq!(
        (project.read("a.xq"), names_in(&project)),
        (query, vec![".git".into(), "a.xq".into()])
    );
}

#[test]
#[ignore = "needs git"]
fn git_applies_the_diff_of_every_saving() {
    let (project, name) = (Project::new(&[]), "a b/é.xsl");
    let [before, after] =
        ["dd/MM/yyyy", "[D01]/[M01]/[Y0001]"].map(|picture| savings(&with_picture(picture)));
    for ((saving, before), (_, after)) in before.into_iter().zip(after) {
        project.write(name, before);
        let mut numpic = Command::new(crate::support::BINARY);
        numpic
            .args(["check", "--diff", "--unsafe-fixes"])
            .arg(project.root())
            .current_dir(project.root());
        let applied = pipe(
            Command::new("git").arg("apply").current_dir(project.root()),
            &pipe(&mut numpic, b"").stdout,
        );
        assert!(applied.status.success(), "{saving}: {}", String::from_utf8_lossy(&applied.stderr));
        assert!(std::fs::read(project.root().join(name)).unwrap() == after, "{saving}");
    }
}

#[test]
fn two_modules_get_no_two_formats_of_one_name() {
    let module = |separator| {
        stylesheet(
            "2.0",
            &format!(
                "<xsl:variable name='a{}' select=\"format-number(a, '#{separator}##0.00')\"/>",
                separator as u32
            ),
        )
    };
    let main = stylesheet("2.0", "<xsl:include href='a.xsl'/><xsl:include href='b.xsl'/>");
    let project =
        Project::new(&[("main.xsl", &main), ("a.xsl", &module(' ')), ("b.xsl", &module('\u{A0}'))]);
    assert!(project.run(&["check", "--fix"]).stdout.contains("no findings (2 fixed)"));
}
