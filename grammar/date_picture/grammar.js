/**
 * The picture of format-date, format-time and format-dateTime. Every string parses: a marker may lack its closing
 * bracket, and a closing bracket may stand alone.
 */

module.exports = grammar({
  name: 'date_picture',
  extras: () => [],
  rules: {
    picture: ($) => repeat(choice($.literal, $.escaped_bracket, $.marker, $.stray_bracket)),
    // eslint-disable-next-line no-useless-escape -- the regular expressions of tree-sitter need it
    literal: () => /[^\[\]]+/,
    escaped_bracket: () => choice('[[', ']]'),
    stray_bracket: () => ']',
    marker: ($) => prec.right(seq(
      '[',
      optional($._space),
      optional(seq($.component, optional($.presentation), repeat($.width))),
      optional(alias($._close, ']')),
    )),
    // Inside a marker these outrank the tokens of literal text.
    _space: () => token(prec(2, /[ \t\r\n]+/)),
    component: () => token(prec(1, /[^\] \t\r\n]/)),
    presentation: () => token(prec(1, /[^\],]+/)),
    // Only the last of these is the width modifier; the commas before it are grouping separators.
    width: () => token(prec(1, /,[^\],]*/)),
    _close: () => token(prec(1, ']')),
  },
});
