//! What the name of a value suggests. A name may lower a finding, and never raises one.

use numpic_base::syntax::{Expr, Kind, NodeKind, NodeTest, Step, split_name};
use numpic_base::text::words_of;
use numpic_eval::Scope;

/// Whole numbers are exact in a double.
const COUNTS: [&str; 38] = [
    "level", "depth", "index", "idx", "pos", "position", "count", "counter", "num", "number", "no",
    "nr", "col", "cols", "column", "columns", "colnum", "colspan", "row", "rows", "rowspan",
    "morerows", "span", "year", "month", "day", "length", "len", "offset", "seq", "sequence",
    "page", "pages", "id", "n", "start", "end", "age",
];

/// Dates and times sort correctly as text.
const DATES: [&str; 5] = ["date", "dates", "time", "datetime", "timestamp"];

/// The last name in an expression: `TaxAmount` in `cac:Line/cbc:TaxAmount[1]`.
fn last_name(mut expr: &Expr) -> &str {
    let is_text = |step: &Step| step.test == NodeTest::Kind(NodeKind::Text, None);
    loop {
        expr = match &expr.unwrapped().kind {
            Kind::Path(steps) => {
                steps.iter().rfind(|step| !step.as_step().is_some_and(is_text)).unwrap_or(&steps[0])
            }
            Kind::Filter(base, _) => base,
            Kind::Variable(name) => return name.local(),
            Kind::Step(Step { test: NodeTest::Name(name) | NodeTest::Local(name), .. }) => {
                return split_name(name).1;
            }
            _ => return "",
        };
    }
}

fn is_listed(word: &str, own: &[&str], users: &[String]) -> bool {
    own.contains(&word) || users.iter().any(|listed| listed == word)
}

/// Whether the last word of the last name is that of a count or a position.
pub fn names_a_count(expr: &Expr, scope: &Scope) -> bool {
    words_of(last_name(expr))
        .last()
        .is_some_and(|word| is_listed(word, &COUNTS, &scope.file().config.words.counts))
}

pub fn names_a_collation(expr: &Expr) -> bool {
    let is_telling =
        |word: &String| word.starts_with("collat") || ["coll", "uri"].contains(&&**word);
    words_of(last_name(expr)).iter().any(is_telling)
}

/// Whether any word of the steps and the variables that lead to a value is that of a date.
/// Predicates don't count.
pub fn names_a_date(expr: &Expr, scope: &Scope) -> bool {
    let steps = if let Kind::Path(steps) = &expr.unwrapped().kind {
        &steps[..]
    } else {
        std::slice::from_ref(expr)
    };
    let mut all = steps.iter().flat_map(|step| words_of(last_name(step)));
    all.any(|word| is_listed(&word, &DATES, &scope.file().config.words.dates))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check};

    #[test]
    fn only_a_whole_word_counts() {
        assert_eq!(super::words_of("XMLStartDate_2x"), ["xml", "start", "date", "x"]);
        check("@start-time < @end, IssueDate/Value < b, a/DUE_DATE[1] < b");
        assert_eq!(
            Fixture::new("overtime < hours, update < b, a[date] < b, discount + b = c")
                .diagnostics()
                .len(),
            4
        );
    }

    #[test]
    fn users_add_their_own() {
        let query = "zeilenAnzahl + Anzahl = b, Lieferdatum < b";
        assert_eq!(Fixture::new(query).diagnostics().len(), 2);
        check(&format!(
            "//- numpic.toml\n[words]\ncounts = ['Anzahl']\ndates = ['lieferdatum']\n//- \
             a.xq\n{query}"
        ));
    }
}
