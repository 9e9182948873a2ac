//! `--fix`, `--unsafe-fixes` and `--diff`.

use crate::encodings::savings;
use crate::support::{Project, stylesheet};

fn with_picture(picture: &str) -> String {
    stylesheet("2.0", &format!("<!-- § -->\n<xsl:variable name='a' select=\"format-date(a, '° {picture}')\"/>"))
}

#[test]
fn a_fix_keeps_every_other_byte() {
    let project = Project::new(&[]);
    for ((name, before), (_, after)) in
        savings(&with_picture("dd/MM/yyyy")).into_iter().zip(savings(&with_picture("[D01]/[M01]/[Y0001]")))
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
