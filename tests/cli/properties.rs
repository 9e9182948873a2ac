//! Seeded properties.

use fastrand::Rng;

use crate::support::{Project, check, eval, random, text};

fn project_of(documents: impl Iterator<Item = (&'static str, String)>) -> (Project, Vec<String>) {
    let project = Project::new(&[]);
    let write = |(n, (extension, text))| {
        project.write(&format!("{n}.{extension}"), text);
        format!("{n}.{extension}")
    };
    let names = documents.enumerate().map(write).collect();
    (project, names)
}

#[test]
fn fixes_keep_files_well_formed_and_a_second_run_changes_nothing() {
    for flags in
        [&["check", "--fix", "--hints"][..], &["check", "--fix", "--hints", "--unsafe-fixes"]]
    {
        let mut rng = Rng::with_seed(1);
        let (project, names) = project_of((0..300).map(|_| random::document(&mut rng)));
        let read = || names.iter().map(|name| project.read(name)).collect::<Vec<_>>();
        let broken =
            || project.check(&[]).into_iter().filter(|line| line.ends_with("syntax-error")).count();
        let (before, broken_before) = (read(), broken());
        project.run(flags);
        let after = read();
        assert!(before.iter().zip(&after).filter(|(a, b)| a != b).count() > 30);
        assert!(broken() <= broken_before);
        project.run(flags);
        for (once, twice) in after.iter().zip(read()) {
            assert_eq!(*once, twice);
            assert!(!once.starts_with('<') || roxmltree::Document::parse(once).is_ok(), "{once}");
        }
    }
}

#[test]
fn every_span_lies_within_its_file() {
    let mut rng = Rng::with_seed(2);
    let damaged = |_| {
        let (extension, mut text) = random::document(&mut rng);
        for _ in 0..rng.usize(..6) {
            let (range, insertion) = random::edit(&mut rng, &text);
            text.replace_range(range, insertion);
        }
        (extension, text)
    };
    let (project, _) = project_of((0..1000).map(damaged));
    let found = check(project.root(), &[]);
    assert!(found.len() > 1000);
    for diagnostic in found {
        let content = project.read(text(&diagnostic["path"])).replace("\r\n", "\n");
        let lines: Vec<&str> = content.split(['\n', '\r']).collect();
        let place = |end: &str| {
            ["line", "column"].map(|part| diagnostic[end][part].as_u64().unwrap() as usize)
        };
        let is_within = |[line, column]: [usize; 2]| {
            lines.get(line - 1).is_some_and(|line| column <= line.chars().count() + 1)
        };
        assert!(
            place("start") <= place("end") && is_within(place("start")) && is_within(place("end")),
            "{diagnostic}"
        );
    }
}

#[test]
fn idiv_and_mod_give_back_the_dividend() {
    let mut rng = Rng::with_seed(3);
    let mut decimal = || {
        let (sign, whole, fraction) = (
            rng.choice(["", "-"]).unwrap(),
            rng.u128(..) >> rng.u8(..128),
            rng.u64(..) >> rng.u8(..64),
        );
        format!("({sign}{whole}.{fraction}1)")
    };
    let identity = |_| {
        let (a, b) = (decimal(), decimal());
        format!("({a} idiv {b}) * {b} + ({a} mod {b}) = {a}")
    };
    let answer = eval(&(0..1000).map(identity).collect::<Vec<_>>().join(",\n"), &[]);
    assert_eq!(
        answer["items"].as_array().unwrap().iter().filter(|item| item["value"] == "true").count(),
        1000
    );
}

/// The rules work their examples out by themselves, and the evaluator has to agree.
#[test]
fn the_amounts_in_a_money_finding_give_what_it_says() {
    let query =
        "sum(a) = 100, sum(a) = 0, a * b div 100 = c, a - b - c = 0, avg(a) = b, a * 1.19 = b, -a + abs(b) = c + d,
                 round(a * 0.07 * 100) div 100, round(a div b * 100) div 100, round((a - b) * 1000) div 1000";
    let found = crate::support::check(Project::new(&[("a.xq", query)]).root(), &[]);
    let (claim, number) = (
        regex::Regex::new(": (.*) gives (.*), not (.*);").unwrap(),
        regex::Regex::new(r"[\d.]+").unwrap(),
    );
    let value = |text: &str| {
        crate::support::eval(&format!("xs:double({text})"), &[])["items"][0]["value"].take()
    };
    assert!(found.len() >= 9, "{found:?}");
    for finding in &found {
        let (_, [sum, wrong, right]) =
            claim.captures(finding["message"].as_str().unwrap()).unwrap().extract();
        assert_eq!(
            [value(&number.replace_all(sum, "${0}e0")), value(sum)],
            [value(wrong), value(right)],
            "{sum}"
        );
    }
}
