//! Draws texts from `stylesheets.grammar`.

use fastrand::Rng;

const GRAMMAR: &str = include_str!("stylesheets.grammar");

/// The depth from which only the first two choices are taken.
const DEPTH: usize = 7;

pub struct Drawing {
    random: Rng,
    /// The name and the text of each line that applies.
    choices: Vec<(&'static str, &'static str)>,
    lines: usize,
}

impl Drawing {
    /// `features` are the words after `@` whose lines apply.
    pub fn new(random: Rng, features: &[&str]) -> Drawing {
        let choice = |line: &'static str| {
            let (head, text) = line.split_once(' ').unwrap_or((line, ""));
            match head.split_once('@') {
                Some((name, feature)) => features.contains(&feature).then_some((name, text)),
                None => Some((head, text)),
            }
        };
        let lines = GRAMMAR.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        Drawing { random, choices: lines.filter_map(choice).collect(), lines: 0 }
    }

    /// A name without a choice stands for nothing.
    pub fn draw(&mut self, name: &str, depth: usize) -> String {
        let all = self.choices.iter().filter(|(own, _)| *own == name).map(|(_, text)| *text);
        let all = Vec::from_iter(all.take(if depth < DEPTH { usize::MAX } else { 2 }));
        self.lines += 1;
        let (chosen, number) = (self.random.choice(all).unwrap_or(""), self.lines);
        let expand = |(index, part): (usize, &str)| match (index % 2, part) {
            (0, text) => text.into(),
            (_, "#") => number.to_string(),
            (_, name) => self.draw(name, depth + 1),
        };
        chosen.split('%').enumerate().map(expand).collect()
    }
}
