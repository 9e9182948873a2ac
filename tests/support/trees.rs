//! Seeded documents, and paths into them.

use fastrand::Rng;

const NAMES: [&str; 4] = ["a", "b", "c", "p:a"];
const TEXTS: [&str; 9] = ["1", "2", "2.50", "0.1", "-3", " 4 ", "x", "y z", "10"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn element(rng: &mut Rng, depth: usize) -> String {
    let name = pick(rng, &NAMES);
    let mut xml = format!("<{name}");
    for attribute in ["n", "m"] {
        if rng.bool() {
            xml += &format!(" {attribute}='{}'", pick(rng, &TEXTS[..6]));
        }
    }
    xml.push('>');
    // Now and then there are enough children for the index of names to be used.
    let most = if depth == 3 && rng.u8(..8) == 0 { 120 } else { 5 };
    for _ in 0..rng.usize(..most) {
        xml += &match rng.u8(..10) {
            ..6 if depth > 0 => element(rng, if most > 5 { 0 } else { depth - 1 }),
            6 => "<!--c-->".into(),
            7 => "<?t d?>".into(),
            _ => pick(rng, &TEXTS).into(),
        };
    }
    format!("{xml}</{name}>")
}

pub fn document(rng: &mut Rng) -> String {
    format!("<r xmlns:p='urn:p'>{}{}</r>", element(rng, 3), element(rng, 3))
}

/// Writes paths that raise no error.
pub struct Paths<'r> {
    pub rng: &'r mut Rng,
    pub is_v1: bool,
}

impl Paths<'_> {
    fn step(&mut self, depth: usize) -> String {
        let axes = "child child child descendant descendant-or-self parent ancestor ancestor-or-self \
            following following-sibling preceding preceding-sibling self";
        let axis = pick(self.rng, &Vec::from_iter(axes.split(' ')));
        let tests = ["a", "b", "c", "p:a", "p:*", "*", "*", "node()", "text()", "comment()", "*:a"];
        let mut step =
            format!("{axis}::{}", pick(self.rng, &tests[..tests.len() - usize::from(self.is_v1)]));
        while self.rng.u8(..3) == 0 {
            step += &format!("[{}]", self.predicate(depth));
        }
        step
    }

    fn predicate(&mut self, depth: usize) -> String {
        let simple = [
            "1",
            "2",
            "last()",
            "position() > 1",
            "position() mod 2 = 0",
            "@n",
            "@n > 1",
            "@n = @m",
        ];
        match self.rng.u8(..if depth == 0 { 1 } else { 6 }) {
            ..3 => pick(self.rng, &simple).into(),
            3 => format!("not({})", self.relative(depth - 1)),
            4 => format!("{} = '{}'", self.relative(depth - 1), pick(self.rng, &TEXTS)),
            _ => format!("count({}) = 1", self.relative(depth - 1)),
        }
    }

    fn relative(&mut self, depth: usize) -> String {
        let mut path = self.step(depth);
        for _ in 0..self.rng.usize(..2) {
            path += pick(self.rng, &["/", "/", "//"]);
            path += &self.step(depth);
        }
        path
    }

    pub fn path(&mut self, depth: usize) -> String {
        let operators = if self.is_v1 { &["|"][..] } else { &["|", "intersect", "except"] };
        match self.rng.u8(..if depth == 0 { 5 } else { 8 }) {
            ..3 => format!("//{}", self.relative(1)),
            3 => format!("//{}/@{}", self.step(1), pick(self.rng, &["n", "*"])),
            // libxml2 departs from the specification on the axes of an attribute.
            4 if !self.is_v1 => format!("//@n/{}", self.relative(1)),
            4 => format!("/r/*/{}", self.relative(1)),
            5 => format!("({})[{}]", self.path(depth - 1), self.predicate(0)),
            _ => format!(
                "{} {} {}",
                self.path(depth - 1),
                pick(self.rng, operators),
                self.path(depth - 1)
            ),
        }
    }
}
