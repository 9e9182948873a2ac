//! Stylesheets and schemas that are embedded in one file.

use crate::support::Project;

fn embedded(bodies: [&str; 2]) -> String {
    let stylesheet = |body| crate::support::stylesheet("2.0", body);
    format!("<all>{}</all>", bodies.map(stylesheet).concat())
}

fn rules(project: &Project) -> Vec<String> {
    let found = project.run(&["check", "--format", "json", "a.xsl"]).json();
    let all = found["diagnostics"].as_array().unwrap();
    all.iter().map(|one| one["rule"].as_str().unwrap().to_string()).collect()
}

const EUROPEAN: &str = "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>";

#[test]
fn two_stylesheets_in_one_file_share_no_decimal_format() {
    let call =
        |picture| format!("<xsl:variable name='v' select=\"format-number(a, '{picture}')\"/>");
    let (first, second) = (EUROPEAN.to_string() + &call("#.##0,00"), call("#,##0.00"));
    assert_eq!(rules(&Project::new(&[("a.xsl", &embedded([&first, &second]))])), [""; 0]);
    let project = Project::new(&[("a.xsl", &embedded([&first, &call("#.##0,00")]))]);
    assert_eq!(rules(&project), ["invalid-picture"]);
}

#[test]
fn two_stylesheets_in_one_file_share_no_variable_and_no_import() {
    let divides = "<xsl:variable name='v' select='1 div $n'/>";
    let with = |n| format!("<xsl:variable name='n' select='{n}'/>{divides}");
    let project = Project::new(&[("a.xsl", &embedded([&with(1), &with(0)]))]);
    assert_eq!(rules(&project), ["division-by-zero"]);
    let zero = crate::support::stylesheet("2.0", "<xsl:variable name='n' select='0'/>");
    let text = embedded(["<xsl:import href='zero.xsl'/>", divides]);
    assert_eq!(rules(&Project::new(&[("a.xsl", &text), ("zero.xsl", &zero)])), [""; 0]);
}
