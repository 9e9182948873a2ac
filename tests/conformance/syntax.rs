//! `numpic check` on every query of a suite.

use std::collections::HashMap;

use libtest_mimic::Failed;
use serde_json::Value;

use crate::catalog::{Case, Suite};
use crate::support::{Project, check, none_of, text};
use crate::values::disputed;

/// `parsed` and `caught` are the least shares of valid queries that are read, and of syntax errors that are found.
pub fn run(suite: &Suite, parsed: f64, caught: f64) -> Result<(), Failed> {
    let project = Project::new(&[]);
    let name = |index: usize, case: &Case| format!("{index}.{}", if case.is_xquery { "xq" } else { "xpath" });
    let cases = || suite.cases.iter().enumerate().filter(|(_, case)| !case.is_for_others);
    cases().for_each(|(index, case)| project.write(&name(index, case), &case.query));
    let mut found: HashMap<String, Vec<Value>> = HashMap::new();
    for diagnostic in check(project.root(), &suite.flags()) {
        found.entry(text(&diagnostic["path"]).into()).or_default().push(diagnostic);
    }
    let (mut valid, mut invalid, mut refused, mut missed, mut alarms) = (0, 0, Vec::new(), Vec::new(), Vec::new());
    for (index, case) in cases() {
        let (own, codes) = (found.remove(&name(index, case)).unwrap_or_default(), case.expected.codes());
        let syntax_error = own.iter().find(|diagnostic| diagnostic["code"] == "XPST0003");
        let blame = |diagnostic: &Value| format!("{} <= {}", case.describe(), text(&diagnostic["message"]));
        if !codes.contains(&"XPST0003") && !codes.contains(&"*") {
            valid += 1;
            refused.extend(syntax_error.map(blame));
        } else if codes == ["XPST0003"] && !case.expected.accepts_a_value() {
            invalid += 1;
            missed.extend(syntax_error.is_none().then(|| case.describe()));
        }
        if codes.is_empty()
            && !case.environment.prolog.contains("decimal-format")
            && !case.environment.needs_more
            && !disputed(case)
        {
            alarms.extend(own.iter().find(|diagnostic| diagnostic["severity"] == "error").map(blame));
        }
    }
    let (read, found) = (valid - refused.len(), invalid - missed.len());
    println!(
        "\nXPath {}: {read} of {valid} valid queries parse; {found} of {invalid} syntax errors are caught; {} false errors",
        suite.flags()[1],
        alarms.len()
    );
    if std::env::var_os("NUMPIC_VERBOSE").is_some() {
        println!("refused:\n{}\nmissed:\n{}", refused.join("\n"), missed.join("\n"));
    }
    none_of(if (read as f64) < parsed * valid as f64 { &refused } else { &[] })?;
    none_of(if (found as f64) < caught * invalid as f64 { &missed } else { &[] })?;
    none_of(&alarms)
}
