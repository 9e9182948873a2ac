//! A few short texts that a pattern matches, which together take each of its branches.

use regex_syntax::hir::{Class, Hir, HirKind};
use xsd_schema::regex_convert::{ConvertOptions, convert_xml_pattern};

const MOST: usize = 8;
const LONGEST: usize = 64;

/// One of a few characters that people write, or else the first.
fn members(class: &Class) -> Vec<String> {
    let Class::Unicode(class) = class else { return Vec::new() };
    let has = |c: &char| class.ranges().iter().any(|it| (it.start()..=it.end()).contains(c));
    let digit = "10".chars().find(has);
    let mut found = Vec::from_iter(digit.into_iter().chain(".,-a ".chars().filter(has)));
    if found.is_empty() {
        found.extend(class.ranges().first().map(|range| range.start()));
    }
    found.into_iter().map(String::from).collect()
}

/// The simplest comes first.
fn texts(hir: &Hir) -> Vec<String> {
    let mut found = match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => vec![String::new()],
        HirKind::Literal(literal) => vec![String::from_utf8_lossy(&literal.0).into_owned()],
        HirKind::Class(class) => members(class),
        HirKind::Capture(capture) => texts(&capture.sub),
        HirKind::Repetition(repetition) => {
            let times = (repetition.min as usize).clamp(1, LONGEST);
            let some = texts(&repetition.sub).into_iter().map(|text| text.repeat(times));
            (repetition.min == 0).then(String::new).into_iter().chain(some).collect()
        }
        HirKind::Alternation(branches) => {
            let all: Vec<Vec<String>> = branches.iter().map(texts).collect();
            (0..MOST)
                .flat_map(|nth| all.iter().filter_map(move |it| it.get(nth).cloned()))
                .collect()
        }
        HirKind::Concat(parts) => {
            let all: Vec<Vec<String>> = parts.iter().map(texts).collect();
            if all.iter().any(Vec::is_empty) {
                return Vec::new();
            }
            let simplest = |parts: &[Vec<String>]| {
                String::from_iter(parts.iter().filter_map(|it| it.first().cloned()))
            };
            let varied = all.iter().enumerate().flat_map(|(at, own)| {
                let (before, after) = (&all[..at], &all[at + 1..]);
                own.iter().skip(1).map(move |text| simplest(before) + text + &simplest(after))
            });
            [simplest(&all)].into_iter().chain(varied).take(MOST).collect()
        }
    };
    found.retain(|text| text.len() <= LONGEST);
    found.truncate(MOST);
    found
}

pub fn samples(pattern: &str) -> Vec<String> {
    let converted = convert_xml_pattern(pattern, ConvertOptions::xsd());
    let mut found = regex_syntax::parse(&converted).map_or(Vec::new(), |hir| texts(&hir));
    found.retain(|text| !text.contains(char::is_control));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_branch_and_each_optional_part_is_taken() {
        assert_eq!(samples(r"\d+(mm|cm)?|auto"), ["1", "auto", "1mm", "1cm"]);
        assert_eq!(samples(r"-?\d{2}([.,]\d)?"), ["11", "-11", "11.1", "11,1"]);
    }

    #[test]
    fn a_pattern_of_huge_texts_gives_none() {
        assert_eq!(samples("((a{999}){999}){999}"), [""; 0]);
    }
}
