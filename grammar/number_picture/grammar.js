/**
 * The picture of format-number, written in the symbols of the default decimal format.
 *
 * Every string parses: which orders of symbols are valid is for the tool that reads the tree. To parse a picture of
 * another decimal format, first map each of its characters to the default symbol of the same role.
 */

module.exports = grammar({
  name: 'number_picture',
  extras: () => [],
  rules: {
    picture: ($) => seq(optional($.sub_picture), repeat(seq($.pattern_separator, optional($.sub_picture)))),
    sub_picture: ($) => repeat1(choice(
      $.mandatory_digit, $.optional_digit, $.decimal_separator, $.grouping_separator, $.exponent_separator,
      $.percent, $.per_mille, $.passive,
    )),
    mandatory_digit: () => /[0-9]/,
    optional_digit: () => '#',
    decimal_separator: () => '.',
    grouping_separator: () => ',',
    exponent_separator: () => 'e',
    pattern_separator: () => ';',
    percent: () => '%',
    per_mille: () => '‰',
    passive: () => /[^0-9#.,e;%‰]/,
  },
});
