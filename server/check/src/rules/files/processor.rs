//! Says which processor the code has shown.

use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule};

pub static ASSUMED_PROCESSOR: Rule = Rule {
    name: "assumed-processor",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "No processor is set, and the code uses the extensions of just one.",
    why: "Findings and previews are then those of that processor: .NET for `msxsl:`, Xalan for \
          `xalan:`, Saxon for `saxon:`. Set `processor` to choose another. A namespace that is \
          only declared does not count, and neither does code that asks which processor runs it.",
    example: None,
    checks: &[Check::File(check)],
};

fn check(checker: &mut Checker) -> Option<()> {
    let sign = checker.context.sign(checker.file.top_of(0))?;
    if sign.location.path != checker.file.path {
        return None;
    }
    let message = format!(
        "this is checked as {} runs it, since it uses `{}:`; set `processor` to choose another",
        sign.processor?.title(),
        sign.prefix
    );
    checker.report(Diagnostic::new(&ASSUMED_PROCESSOR, sign.location.clone(), message))
}
