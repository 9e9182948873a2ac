//! `numpic check` on every query of a suite.

use std::collections::HashMap;

use libtest_mimic::Failed;
use serde_json::Value;

use crate::catalog::{Case, Suite};
use crate::support::{Project, check, figure, none_of, published, text};
use crate::values::disputed;

pub fn run(suite: &Suite) -> Result<(), Failed> {
    let project = Project::new(&[]);
    let name = |index: usize, case: &Case| {
        format!("{index}.{}", if case.is_xquery { "xq" } else { "xpath" })
    };
    let cases = || suite.cases.iter().enumerate().filter(|(_, case)| !case.is_for_others);
    cases().for_each(|(index, case)| project.write(&name(index, case), &case.query));
    let mut found: HashMap<String, Vec<Value>> = HashMap::new();
    for diagnostic in check(project.root(), &suite.flags()) {
        found.entry(text(&diagnostic["path"]).into()).or_default().push(diagnostic);
    }
    let (mut valid, mut invalid, mut refused, mut missed, mut alarms) =
        (0, 0, Vec::new(), Vec::new(), Vec::new());
    for (index, case) in cases() {
        let (own, codes) =
            (found.remove(&name(index, case)).unwrap_or_default(), case.expected.codes());
        let syntax_error = own.iter().find(|diagnostic| diagnostic["code"] == "XPST0003");
        let blame =
            |diagnostic: &Value| format!("{} <= {}", case.describe(), text(&diagnostic["message"]));
        if !codes.contains(&"XPST0003") && !codes.contains(&"*") {
            valid += 1;
            refused.extend(syntax_error.map(blame));
        } else if codes == ["XPST0003"] && !case.expected.accepts_a_value() {
            invalid += 1;
            missed.extend(syntax_error.is_none().then(|| (case.name.clone(), case.describe())));
        }
        if codes.is_empty()
            && !case.environment.prolog.contains("decimal-format")
            && !case.environment.needs_more
            && case.environment.input.is_none()
            && !disputed(case)
        {
            alarms
                .extend(own.iter().find(|diagnostic| diagnostic["severity"] == "error").map(blame));
        }
    }
    none_of(&[refused, alarms].concat())?;
    crate::known::exactly(&format!("{} syntax", suite.name()), &missed)?;
    published(&[
        suite.row("Valid queries that parse", &format!("{0} of {0}", figure(valid))),
        suite.row("XPST0003 cases caught", &format!("{} of {invalid}", invalid - missed.len())),
    ])
}
