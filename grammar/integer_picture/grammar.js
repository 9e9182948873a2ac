/**
 * The picture of format-integer, one node for each character. Every string parses.
 *
 * Only the last semicolon starts the format modifier; any other is a grouping separator.
 */

module.exports = grammar({
  name: 'integer_picture',
  extras: () => [],
  conflicts: ($) => [[$.primary_token], [$.picture, $.primary_token]],
  rules: {
    picture: ($) => seq(optional($.primary_token), optional(prec.dynamic(1, seq(';', optional($.format_modifier))))),
    primary_token: ($) => repeat1(choice(
      $.mandatory_digit, $.optional_digit, $.letter, $.grouping_separator, alias(';', $.grouping_separator),
    )),
    format_modifier: ($) => repeat1(choice($.mandatory_digit, $.optional_digit, $.letter, $.grouping_separator)),
    mandatory_digit: () => /\p{Nd}/u,
    optional_digit: () => '#',
    letter: () => /[\p{L}\p{Nl}\p{No}]/u,
    grouping_separator: () => /[^\p{L}\p{N}#;]/u,
  },
});
