//! Where the earlier side comes from: a revision, a folder or a file.

use super::{BILL, sheet};
use crate::support::{Project, files_under, stylesheet};

const LOSES: [&str; 1] = ["3644.85 → 3645"];

/// The picture is in a document that a module reads, and a stage comes before the entry.
fn layered(folder: &str) -> Project {
    let module =
        "<xsl:variable name='picture' select=\"document('../texts/de.xml')/texts/amount\"/>";
    let entry = stylesheet(
        "2.0",
        "<xsl:import href='lib/money.xsl'/>\n<xsl:template match='/sum'>\n<xsl:value-of select='format-number(., $picture)'/>\n</xsl:template>",
    );
    let project = Project::new(&[("in.xml", BILL)]);
    for (name, text) in [
        ("a.xsl", entry),
        ("lib/money.xsl", stylesheet("2.0", module)),
        ("texts/de.xml", "<texts>\n<amount>0.00</amount>\n</texts>".into()),
        ("model.xsl", sheet("2.0", "<sum>«total»</sum>")),
        (
            "numpic.toml",
            "[[overrides]]\npaths = ['a.xsl']\ninputs = ['in.xml']\nthrough = ['model.xsl']".into(),
        ),
    ] {
        project.write(&format!("{folder}{name}"), text);
    }
    project
}

fn committed() -> Project {
    let project = layered("");
    project.commit();
    project
}

#[track_caller]
fn assert_refused(project: &Project, arguments: &[&str], words: &str) {
    let ran = project.run(&[&["compare"], arguments].concat());
    assert!(
        ran.status == 2 && ran.stderr.contains(words),
        "{}: {}{}",
        ran.status,
        ran.stdout,
        ran.stderr
    );
}

#[test]
fn a_folder_has_its_own_modules_documents_and_stages() {
    let (project, old) = (layered(""), layered(""));
    old.write("in.xml", "<bill><total>1</total></bill>");
    project.copy(old.root(), "old");
    project.replace("texts/de.xml", "0.00", "0");
    for from in ["old", old.root().to_str().unwrap(), "old/a.xsl"] {
        assert_eq!(project.changes(&["compare", "a.xsl", "--from", from]), LOSES, "{from}");
    }
    project.replace("model.xsl", "\"total", "\"2 * total");
    assert_eq!(project.changes(&["compare", "--from", "old"]), ["3644.85 → 7290"]);
}

#[test]
fn a_file_may_be_an_earlier_version_of_one_module() {
    let project = layered("");
    project.write(
        "lib/before.xsl",
        stylesheet("2.0", "<xsl:variable name='picture' select=\"'0'\"/>"),
    );
    assert_eq!(
        project.changes(&["compare", "lib/money.xsl", "--from", "lib/before.xsl"]),
        ["3645 → 3644.85"]
    );
    assert_refused(
        &project,
        &["--from", "lib/before.xsl"],
        "name the one file that it is a version of",
    );
}

#[test]
fn without_a_repository_or_an_input_it_says_what_to_do() {
    let project = layered("");
    std::fs::remove_dir(project.root().join(".git")).unwrap();
    assert_refused(&project, &[], "a.xsl is in no git repository");
    assert_refused(&project, &["--from", "nowhere"], "nowhere: there is no such file or folder");
    std::fs::remove_file(project.root().join("numpic.toml")).unwrap();
    assert_refused(&project, &[], "no stylesheet, schema or query has an input");
}

#[test]
#[ignore = "needs git"]
fn a_revision_has_its_own_files_and_todays_inputs_and_nothing_is_written() {
    let project = committed();
    project.replace("in.xml", "3644.85", "7.25");
    assert_eq!(project.changes(&["compare"]), [""; 0]);
    project.replace("texts/de.xml", "0.00", "0");
    project.replace("model.xsl", "\"total", "\"2 * total + 1");
    let state = || {
        let with_time =
            |path: std::path::PathBuf| (path.metadata().unwrap().modified().unwrap(), path);
        Vec::from_iter(files_under(project.root()).into_iter().map(with_time))
    };
    let before = state();
    assert_eq!(project.changes(&["compare"]), ["7.25 → 16"]);
    assert_eq!(state(), before);
    let inside = crate::support::numpic(
        &project.root().join("lib"),
        &["compare", "money.xsl", "--format", "concise"],
    );
    assert!(inside.stdout.contains("7.25 → 16"), "{}{}", inside.stdout, inside.stderr);
}

#[test]
#[ignore = "needs git"]
fn three_dots_stand_for_the_merge_base() {
    let project = committed();
    project.git(&["branch", "work"]);
    project.replace("texts/de.xml", "0.00", "0.000");
    project.commit();
    project.git(&["switch", "--quiet", "work"]);
    project.replace("texts/de.xml", "0.00", "0");
    project.commit();
    assert_eq!(project.changes(&["compare", "--from", "main..."]), LOSES);
    assert_eq!(project.changes(&["compare", "--from", "main"]), ["3644.850 → 3645"]);
}

#[test]
#[ignore = "needs git"]
fn a_renamed_file_is_compared_and_a_new_one_is_named() {
    let project = committed();
    project.write("b.xsl", project.read("a.xsl").replace("$picture", "\"0\""));
    let arguments = ["compare", "b.xsl", "--input", "in.xml", "--through", "model.xsl"];
    let ran = project.run(&arguments);
    assert!(
        ran.status == 0 && ran.stdout.contains("b.xsl is not compared, since it is new."),
        "{}",
        ran.stdout
    );
    std::fs::remove_file(project.root().join("a.xsl")).unwrap();
    assert_eq!(project.changes(&arguments), LOSES);
}

#[test]
#[ignore = "needs git"]
fn a_name_that_is_no_revision_gets_a_clear_message() {
    let project = layered("");
    project.git(&["init", "--quiet"]);
    assert_refused(&project, &[], "the repository has no commit yet");
    project.commit();
    assert_refused(&project, &["--from=--output=x"], "starts with `-`");
    for name in ["nothing", "../nothing", "a/../nothing", "^HEAD", "HEAD:a.xsl"] {
        assert_refused(&project, &["--from", name], "is no file, no folder and no revision");
    }
    assert_refused(&project, &["--from", "v1..HEAD"], "write `--from v1`");
    assert_refused(&project, &["--from", "main...HEAD"], "write `--from main...`");
    project.git(&["tag", "lib"]);
    assert_refused(&project, &["--from", "lib"], "is both a folder and a revision");
    project.replace("texts/de.xml", "0.00", "0");
    project.commit();
    project.git(&["clone", "--quiet", "--depth", "1", "--no-local", ".", "shallow"]);
    assert_refused(&project, &["shallow", "--from", "HEAD~1"], "in this shallow clone");
    project.git(&["config", "uploadpack.allowFilter", "true"]);
    for (filter, complaint) in [
        (
            "blob:none",
            "texts/de.xml: its earlier version can't be read: this partial clone lacks it",
        ),
        ("tree:0", "without its trees"),
    ] {
        project.git(&["clone", "--quiet", "--filter", filter, "--no-local", ".", &filter[..4]]);
        assert_refused(&project, &[&filter[..4], "--from", "HEAD~1"], complaint);
    }
}

#[test]
#[ignore = "needs git"]
fn ignored_files_are_todays_and_settings_need_no_commit() {
    let project = layered("");
    let settings = project.read("numpic.toml");
    project.write(".gitignore", "texts\n");
    std::fs::remove_file(project.root().join("numpic.toml")).unwrap();
    project.commit();
    project.write("numpic.toml", settings);
    project.replace("a.xsl", "$picture", "\"0\"");
    assert_eq!(project.changes(&["compare"]), LOSES);
}

#[cfg(unix)]
#[test]
#[ignore = "needs git"]
fn links_and_submodules_are_those_of_the_revision() {
    let (project, texts) =
        (layered(""), Project::new(&[("de.xml", "<texts><amount>0.00</amount></texts>")]));
    texts.commit();
    std::fs::remove_dir_all(project.root().join("texts")).unwrap();
    project.git(&["init", "--quiet"]);
    project.git(&["submodule", "--quiet", "add", texts.root().to_str().unwrap(), "vendor"]);
    std::os::unix::fs::symlink("vendor", project.root().join("texts")).unwrap();
    std::os::unix::fs::symlink("circle", project.root().join("circle")).unwrap();
    project.commit();
    project.replace("vendor/de.xml", "0.00", "0");
    assert_eq!(project.changes(&["compare", "a.xsl"]), LOSES);
}

#[test]
fn a_stylesheet_that_reads_itself_reads_its_own_version() {
    let code = |rate| sheet("2.0", &format!("«document('')//f:rate»||<f:rate>{rate}</f:rate>"));
    let main = stylesheet("2.0", "<xsl:import href='new.xsl'/>");
    let project = Project::new(&[("old.xsl", &code(19)), ("new.xsl", &code(20)), ("in.xml", BILL)]);
    assert_eq!(project.changes(&super::FROM_OLD), ["19 → 20"]);
    project.write("main.xsl", main.replace("import", "include"));
    assert_eq!(project.changes(&super::FROM_OLD), ["19 → 20"]);
}

#[test]
fn a_stage_may_be_new_or_renamed() {
    let (project, old) = (layered(""), layered(""));
    std::fs::rename(old.root().join("model.xsl"), old.root().join("first.xsl")).unwrap();
    std::fs::remove_file(old.root().join("numpic.toml")).unwrap();
    let arguments = ["compare", "a.xsl", "--from", old.root().to_str().unwrap()];
    project.replace("texts/de.xml", "0.00", "0");
    assert_eq!(project.changes(&arguments), LOSES);
    std::fs::remove_file(old.root().join("first.xsl")).unwrap();
    old.replace("a.xsl", "'/sum'", "'/'");
    old.replace("a.xsl", "(., ", "(//total, ");
    assert_eq!(project.changes(&arguments), LOSES);
}

#[test]
fn a_document_that_a_parameter_names_is_that_of_each_side() {
    let project = Project::new(&[("in.xml", BILL), ("other.xml", "<a>0.0</a>")]);
    for (side, picture) in [("old", "0.00"), ("new", "0")] {
        project.write(
            &format!("{side}/a.xsl"),
            sheet("2.0", "«format-number(total, $texts)»||<xsl:param name='texts'/>"),
        );
        project.write(&format!("{side}/de.xml"), format!("<a>{picture}</a>"));
    }
    let with = |value| {
        project
            .compared(&["compare", "new", "--from", "old", "--input", "in.xml", "--param", value])
    };
    assert_eq!(super::listed(&with("+texts=new/de.xml")), LOSES);
    assert_eq!(with("+texts=other.xml")["compared"]["values"], 1);
}

#[test]
fn a_file_that_is_gone_or_broken_today_does_not_pass() {
    for (name, text) in
        [("texts/de.xml", None), ("texts/de.xml", Some("<texts>")), ("lib/money.xsl", None)]
    {
        let project = layered("new/");
        project.write("new/in.xml", BILL);
        project.copy(&project.root().join("new"), "old");
        let path = project.root().join("new").join(name);
        text.map_or_else(|| std::fs::remove_file(&path), |it| std::fs::write(&path, it)).unwrap();
        assert_refused(&project, &["new", "--from", "old"], "only the later side lacks a file");
        assert_ne!(project.run(&["compare", "old", "--from", "new"]).status, 2);
    }
}

#[test]
fn a_schema_whose_included_pattern_is_gone_does_not_pass() {
    let start = "xmlns='http://purl.oclc.org/dsdl/schematron'";
    let schema =
        format!("<schema {start} queryBinding='xslt2'><include href='sums.sch'/></schema>");
    let pattern =
        format!("<pattern {start}><rule context='total'><assert test='0 > .'/></rule></pattern>");
    let project = Project::new(&[
        ("in.xml", BILL),
        ("old/a.sch", &schema),
        ("old/sums.sch", &pattern),
        ("new/a.sch", &schema),
    ]);
    assert_refused(
        &project,
        &["new/a.sch", "--from", "old", "--input", "in.xml"],
        "only the later side lacks a file",
    );
}
