//! A module is judged with the stylesheet that imports it, however that is written and wherever it
//! is.

use crate::support::{Project, stylesheet};

const EUROPEAN: &str = "<xsl:decimal-format decimal-separator=',' grouping-separator='.' NaN='-'/>";

fn module() -> String {
    stylesheet("2.0", "<xsl:variable name='a' select=\"format-number(a, '#.##0,00')\"/>")
}

fn importing(href: &str, rest: &str) -> String {
    stylesheet("2.0", &format!("<xsl:import href=\"{href}\"/>{rest}"))
}

#[test]
fn no_importer_is_missed() {
    let entity = format!(
        "<!DOCTYPE a [<!ENTITY e SYSTEM 'lib/e.ent'>]>{}",
        stylesheet("2.0", &format!("&e;{EUROPEAN}"))
    );
    let long = importing("lib/l'euro.xsl", EUROPEAN)
        .replace("<xsl:import", &format!("<xsl:import use-when='2 > 1'{}", " ".repeat(3_000)));
    let importers = [
        ("main.xsl", importing("lib/l'euro.xsl", EUROPEAN).into_bytes()),
        ("main.xsl", importing(r"LIB\L'Euro.XSL", EUROPEAN).into()),
        ("main.xsl", [b"<!-- \xF6 -->", importing("lib/l'euro.xsl", EUROPEAN).as_bytes()].concat()),
        ("main.xsl", importing("lib/middle.inc", EUROPEAN).into()),
        ("main.xsl", entity.into()),
        ("main.xsl", long.into()),
        ("ignored/main.xsl", importing("../lib/l'euro.xsl", EUROPEAN).into()),
        (".hidden/main.xsl", importing("../lib/l'euro.xsl", EUROPEAN).into()),
    ];
    for (name, bytes) in importers {
        let project = Project::new(&[
            (".gitignore", "ignored"),
            ("lib/l'euro.xsl", &module()),
            ("lib/middle.inc", &importing("l'euro.xsl", "")),
            ("lib/e.ent", "<xsl:include href=\"l'euro.xsl\"/>"),
        ]);
        assert_eq!(project.check(&["lib"]).len(), 1);
        project.write(name, &bytes);
        assert_eq!(project.check(&["lib"]), [""; 0], "{name}: {}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn an_importer_in_another_folder_of_the_command_counts() {
    let library = Project::new(&[("m.xsl", &module())]);
    let href = crate::support::lsp::uri(&library.root().join("m.xsl"));
    let application = Project::new(&[("main.xsl", &importing(&href, EUROPEAN))]);
    assert_eq!(library.check(&[".", application.root().to_str().unwrap()]), [""; 0]);
}

#[cfg(unix)]
#[test]
fn the_imports_of_a_link_are_beside_the_link() {
    let main = stylesheet(
        "2.0",
        "<xsl:import href='../format.xsl'/><xsl:variable name='a' select=\"format-number(a, \
         '#.##0,00')\"/>",
    );
    let project = Project::new(&[
        ("shared/xsl/main.xsl", &main),
        ("shared/format.xsl", &stylesheet("2.0", "")),
        ("eu/format.xsl", &stylesheet("2.0", EUROPEAN)),
        ("eu/file/.keep", ""),
    ]);
    std::os::unix::fs::symlink(
        "../../shared/xsl/main.xsl",
        project.root().join("eu/file/start.xsl"),
    )
    .unwrap();
    std::os::unix::fs::symlink("../shared/xsl", project.root().join("eu/folder")).unwrap();
    for path in ["eu", "eu/file/start.xsl", "eu/folder", "eu/folder/main.xsl"] {
        assert_eq!(project.check(&[path]), [""; 0], "{path}");
    }
    assert_eq!(project.check(&["shared"]).len(), 1);
}

#[test]
fn files_outside_any_project_leave_their_many_neighbours_alone() {
    let project = Project::new(&[]);
    std::fs::remove_dir(project.root().join(".git")).unwrap();
    let call = "<xsl:variable name='v' select=\"format-number(1, '#.##0,00')\"/>";
    let main = "<xsl:import href='lib.xsl'/>\
        <xsl:decimal-format decimal-separator=',' grouping-separator='.'/>";
    project.write("a/b/lib.xsl", stylesheet("2.0", call));
    project.write("a/b/main.xsl", stylesheet("2.0", main));
    (0..1_001).for_each(|n| project.write(&format!("a/b/other/{n}.xsl"), stylesheet("2.0", "")));
    let mut command = std::process::Command::new(crate::support::BINARY);
    command.args(["check", "lib.xsl"]).current_dir(project.root().join("a/b"));
    let ran = crate::support::run(command.env("NUMPIC_LOG", "info"), b"");
    assert_eq!(ran.status, 0, "{}", ran.stdout);
    let indexed =
        ran.stderr.lines().filter_map(|line| line.split_once("files=")?.1.parse::<usize>().ok());
    assert_eq!(indexed.sum::<usize>(), 2, "{}", ran.stderr);
    assert!(ran.stderr.contains("among more than 1000 files outside a project"), "{}", ran.stderr);
}

#[test]
fn without_a_path_the_working_folder_is_searched_however_large_it_is() {
    let call = "<xsl:variable name='v' select=\"format-number(1, '#.##0,00')\"/>";
    let main = "<xsl:import href='../lib/lib.xsl'/>\
        <xsl:decimal-format decimal-separator=',' grouping-separator='.'/>";
    for marker in ["lib/numpic.toml", "lib/no-marker"] {
        let project = Project::new(&[(marker, "")]);
        std::fs::remove_dir(project.root().join(".git")).unwrap();
        project.write("lib/lib.xsl", stylesheet("2.0", call));
        project.write("app/main.xsl", stylesheet("2.0", main));
        (0..1_001).for_each(|n| project.write(&format!("other/{n}.xsl"), stylesheet("2.0", "")));
        let ran = project.run(&["check"]);
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{}", ran.stdout);
    }
}
