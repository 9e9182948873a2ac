//! The way back from decoded text to the text that it was written as.

use thin_vec::ThinVec;

use crate::text::Span;

/// Maps a decoded text, such as an attribute value or the content of a string literal, to its
/// origin.
#[derive(Clone, Debug)]
pub enum Mapping {
    /// The text stands as it is at this span.
    Verbatim(Span),
    Pieces(ThinVec<Piece>),
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    decoded: Span,
    origin: Span,
    /// Whether the bytes correspond one to one. Otherwise any part of the piece maps to the whole
    /// of its origin.
    verbatim: bool,
}

impl Piece {
    fn start_of(&self, offset: usize) -> usize {
        if self.verbatim {
            self.origin.start() + offset - self.decoded.start()
        } else {
            self.origin.start()
        }
    }

    fn end_of(&self, offset: usize) -> usize {
        if self.verbatim { self.start_of(offset) } else { self.origin.end() }
    }
}

impl Mapping {
    /// The piece that holds an offset, or the last one.
    fn piece(pieces: &[Piece], offset: usize) -> &Piece {
        &pieces[pieces.partition_point(|piece| piece.decoded.end() <= offset).min(pieces.len() - 1)]
    }

    /// Where a span of the decoded text was written.
    pub fn origin(&self, span: Span) -> Span {
        let pieces = match self {
            Mapping::Verbatim(origin) => return span.shifted(origin.start()),
            Mapping::Pieces(pieces) => pieces,
        };
        let first = Mapping::piece(pieces, span.start());
        if span.start() >= first.decoded.end() {
            return Span::at(first.origin.end());
        }
        if span.is_empty() {
            return Span::at(first.start_of(span.start()));
        }
        let last = Mapping::piece(pieces, span.end() - 1);
        // Text that was substituted from elsewhere can stand before its neighbours.
        let (start, end) =
            (first.start_of(span.start()), last.end_of(span.end().min(last.decoded.end())));
        Span::new(start, if start <= end { end } else { first.origin.end() })
    }

    /// The origin of a span, if replacing it there replaces that span and nothing else.
    pub fn editable(&self, span: Span) -> Option<Span> {
        let Mapping::Pieces(pieces) = self else { return Some(self.origin(span)) };
        let splits = |offset: usize| {
            let piece = Mapping::piece(pieces, offset);
            !piece.verbatim && piece.decoded.start() < offset && offset < piece.decoded.end()
        };
        // Markup between two pieces, such as a comment or the edge of a CDATA section, would be
        // lost.
        let first = pieces.partition_point(|piece| piece.decoded.end <= span.start);
        let mut joints =
            pieces[first..].windows(2).take_while(|pair| pair[0].decoded.end < span.end);
        let gap = joints.any(|pair| pair[0].origin.end != pair[1].origin.start);
        (!splits(span.start()) && !splits(span.end()) && !gap).then(|| self.origin(span))
    }

    /// Changes every span of the origin.
    pub fn relocate(&mut self, moved: impl Fn(&mut Span)) {
        match self {
            Mapping::Verbatim(origin) => moved(origin),
            Mapping::Pieces(pieces) => pieces.iter_mut().for_each(|piece| moved(&mut piece.origin)),
        }
    }

    /// The whole origin.
    pub fn extent(&self) -> Span {
        match self {
            Mapping::Verbatim(origin) => *origin,
            Mapping::Pieces(pieces) => pieces[0].origin.to(pieces[pieces.len() - 1].origin),
        }
    }

    /// The offset in the decoded text for an offset of the origin, whose end is included.
    pub fn decoded(&self, offset: usize) -> Option<usize> {
        match self {
            _ if !self.extent().touches(offset) => None,
            Mapping::Verbatim(origin) => Some(offset - origin.start()),
            Mapping::Pieces(pieces) => {
                Some(match pieces.iter().find(|piece| offset < piece.origin.end()) {
                    Some(piece) if piece.verbatim => {
                        piece.decoded.start() + offset.saturating_sub(piece.origin.start())
                    }
                    Some(piece) => piece.decoded.start(),
                    None => pieces[pieces.len() - 1].decoded.end(),
                })
            }
        }
    }

    /// The mapping of a part of the decoded text.
    pub fn slice(&self, span: Span) -> Mapping {
        let (Mapping::Pieces(pieces), false) = (self, span.is_empty()) else {
            return Mapping::Verbatim(self.origin(span));
        };
        let first = pieces.partition_point(|piece| piece.decoded.end <= span.start);
        let clip = |piece: &Piece| {
            let (start, end) =
                (piece.decoded.start().max(span.start()), piece.decoded.end().min(span.end()));
            let decoded = Span::new(start - span.start(), end - span.start());
            Piece {
                decoded,
                origin: Span::new(piece.start_of(start), piece.end_of(end)),
                verbatim: piece.verbatim,
            }
        };
        Mapping::of(
            pieces[first..]
                .iter()
                .take_while(|piece| piece.decoded.start < span.end)
                .map(clip)
                .collect(),
            self.origin(span),
        )
    }

    fn of(pieces: ThinVec<Piece>, empty: Span) -> Mapping {
        match pieces.as_slice() {
            [] => Mapping::Verbatim(empty),
            [only] if only.verbatim => Mapping::Verbatim(only.origin),
            _ => Mapping::Pieces(pieces),
        }
    }
}

/// Builds a decoded text together with its mapping.
#[derive(Default)]
pub struct Decoder {
    text: String,
    pieces: ThinVec<Piece>,
}

impl Decoder {
    pub fn with_capacity(bytes: usize) -> Decoder {
        Decoder { text: String::with_capacity(bytes), pieces: ThinVec::new() }
    }
    /// Adds text that is as long as what stands at `offset`.
    pub fn copy(&mut self, text: &str, offset: usize) {
        self.push(text, Span::new(offset, offset + text.len()), true);
    }

    /// Adds text that the whole of `origin` stands for.
    pub fn replace(&mut self, text: &str, origin: Span) {
        self.push(text, origin, false);
    }

    /// Adds text that is already decoded.
    pub fn append(&mut self, text: &str, mapping: &Mapping) {
        match mapping {
            Mapping::Verbatim(origin) => self.copy(text, origin.start()),
            Mapping::Pieces(pieces) => pieces
                .iter()
                .for_each(|piece| self.push(piece.decoded.of(text), piece.origin, piece.verbatim)),
        }
    }

    fn push(&mut self, text: &str, origin: Span, verbatim: bool) {
        let decoded = Span::new(self.text.len(), self.text.len() + text.len());
        self.text.push_str(text);
        match self.pieces.last_mut() {
            _ if text.is_empty() => {}
            Some(last)
                if last.verbatim == verbatim
                    && if verbatim {
                        last.origin.end == origin.start
                    } else {
                        last.origin == origin
                    } =>
            {
                (last.decoded.end, last.origin.end) = (decoded.end, origin.end);
            }
            _ => self.pieces.push(Piece { decoded, origin, verbatim }),
        }
    }

    /// `offset` is the origin of a text that is empty.
    pub fn finish(self, offset: usize) -> (String, Mapping) {
        (self.text, Mapping::of(self.pieces, Span::at(offset)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `a&pic;b` at offset 10, where the entity is `#0`.
    fn sample() -> Mapping {
        let mut decoder = Decoder::default();
        decoder.copy("a", 10);
        decoder.replace("#0", Span::new(11, 16));
        decoder.copy("b", 16);
        decoder.finish(10).1
    }

    #[test]
    fn a_character_from_a_reference_maps_to_the_reference() {
        assert_eq!(sample().origin(Span::new(2, 3)), Span::new(11, 16));
        assert_eq!(sample().origin(Span::new(3, 4)), Span::new(16, 17));
        assert_eq!(sample().slice(Span::new(2, 4)).origin(Span::new(0, 1)), Span::new(11, 16));
        assert_eq!(
            [10, 13, 16, 17, 18].map(|offset| sample().decoded(offset)),
            [Some(0), Some(1), Some(3), Some(4), None]
        );
    }

    #[test]
    fn half_of_a_reference_cannot_be_edited() {
        assert_eq!(sample().editable(Span::new(2, 3)), None);
        assert_eq!(sample().editable(Span::new(1, 3)), Some(Span::new(11, 16)));
    }
}
