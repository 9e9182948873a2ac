//! Finds the likeliest ways to make all texts of markers and literal characters.

use super::markers::Marker;

/// The ways that are kept for each place in the first text.
const BEAM: usize = 24;
const OF_MARKER: usize = 10;

#[derive(Clone, Copy)]
pub enum Piece<'m> {
    Literal(char),
    Marker(&'m Marker),
}

/// The start of a picture.
#[derive(Clone)]
pub struct Way<'m> {
    pub pieces: Vec<Piece<'m>>,
    pub cost: usize,
    /// How much of each text it has printed.
    ends: Vec<usize>,
}

impl<'m> Way<'m> {
    pub fn markers(&self) -> impl DoubleEndedIterator<Item = &'m Marker> {
        self.pieces
            .iter()
            .filter_map(|it| if let Piece::Marker(marker) = it { Some(*marker) } else { None })
    }

    fn with(&self, piece: Piece<'m>, cost: usize, lengths: impl Iterator<Item = usize>) -> Way<'m> {
        let ends = self.ends.iter().zip(lengths).map(|(end, more)| end + more).collect();
        Way { pieces: [&self.pieces[..], &[piece]].concat(), cost: self.cost + cost, ends }
    }

    /// What a component costs after the ones so far. People write them in a few orders, and each once.
    fn cost_of_order(&self, component: char) -> usize {
        let last = self.markers().next_back().map_or(' ', |it| it.component);
        let has = |wanted: &str| self.markers().any(|it| wanted.contains(it.component));
        let of_order = match (last, component) {
            ('H' | 'h', 'm') | ('m', 's') | ('s', 'f') => 0,
            (_, 'm' | 's' | 'f') => 12,
            ('Y', 'D') if !has("M") => 8,
            ('D' | 'M', 'Y') if !(has("D") && has("M")) => 3,
            ('D' | 'M' | 'Y', 'H' | 'h') if !(has("D") && has("M")) => 8,
            ('M', 'D') if !has("Y") => 1,
            ('H' | 'h', 'D' | 'M' | 'Y') => 10,
            _ => 0,
        };
        of_order
            + if has(&component.to_string()) || (has("Hh") && "Hh".contains(component)) {
                20
            } else {
                0
            }
    }

    /// What a marker costs at its place in a text.
    fn cost_of(&self, marker: &Marker, text: &str) -> usize {
        let (before, rest) = text.split_at(self.ends[0]);
        let (own, after) = rest.split_at(marker.results[0].len());
        let is_padded = marker.text[1..].starts_with('0');
        let touches = |test: fn(char) -> bool| {
            (before.ends_with(test) && own.starts_with(test))
                || (after.starts_with(test) && own.ends_with(test))
        };
        let of_neighbours =
            if touches(char::is_alphabetic) || (touches(char::is_numeric) && !is_padded) {
                15
            } else {
                0
            };
        // 25.11.2031 is usually padded, and 25 November is not.
        let is_sign = |c: char| c.is_ascii_punctuation();
        let is_in_digits = before.trim_end_matches(is_sign).ends_with(char::is_numeric)
            || after.trim_start_matches(is_sign).starts_with(char::is_numeric);
        let of_padding = usize::from(
            "MDHh".contains(marker.component)
                && is_padded != (is_in_digits && marker.component != 'h'),
        );
        OF_MARKER + marker.cost + of_neighbours + of_padding + self.cost_of_order(marker.component)
    }

    /// The cost of what only the whole picture shows.
    fn finished(mut self) -> Way<'m> {
        let has = |component| self.markers().any(|it| it.component == component);
        let is_odd_clock = (has('h') && !has('P')) || (has('H') && has('P'));
        self.cost += if is_odd_clock { 8 } else { 0 };
        self
    }
}

/// The cheapest first. `may_have_digits` tells whether a digit other than 0 may be a constant.
pub fn ways<'m>(texts: &[&str], markers: &'m [Marker], may_have_digits: bool) -> Vec<Way<'m>> {
    let mut open = vec![Vec::<Way>::new(); texts[0].len() + 1];
    open[0].push(Way { pieces: Vec::new(), cost: 0, ends: vec![0; texts.len()] });
    let mut done = Vec::new();
    for at in 0..open.len() {
        // A marker may print nothing for the first example, and so stay at this place.
        for round in 0..2 {
            let mut ways = std::mem::take(&mut open[at]);
            ways.sort_by_key(|it| it.cost);
            for way in ways.into_iter().take(BEAM) {
                let rests = || texts.iter().zip(&way.ends).map(|(text, end)| &text[*end..]);
                let fits = |it: &&Marker| {
                    rests().zip(&it.results).all(|(rest, own)| rest.starts_with(own))
                        && (round == 0 || !it.results[0].is_empty())
                };
                for marker in markers.iter().filter(fits) {
                    let next = way.with(
                        Piece::Marker(marker),
                        way.cost_of(marker, texts[0]),
                        marker.results.iter().map(String::len),
                    );
                    open[next.ends[0]].push(next);
                }
                let literal =
                    texts[0][at..].chars().next().filter(|c| rests().all(|it| it.starts_with(*c)));
                let cost = literal.and_then(|c| match c {
                    '0' => Some(25),
                    'Z' => Some(18),
                    _ if c.is_numeric() => may_have_digits.then_some(45),
                    _ => Some(if c.is_alphabetic() { 12 } else { 1 }),
                });
                if let (Some(c), Some(cost)) = (literal, cost) {
                    open[at + c.len_utf8()].push(way.with(
                        Piece::Literal(c),
                        cost,
                        std::iter::repeat(c.len_utf8()),
                    ));
                } else if rests().all(str::is_empty) && way.markers().next().is_some() {
                    done.push(way.finished());
                }
            }
        }
    }
    done.sort_by_key(|it| it.cost);
    done
}
