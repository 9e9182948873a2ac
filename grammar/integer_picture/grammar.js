/**
 * The picture of format-integer, one node for each character. Every string parses.
 */

module.exports = grammar({
  name: 'integer_picture',
  extras: () => [],
  rules: {
    picture: ($) => seq(optional($.primary_token), repeat($.format_modifier)),
    primary_token: ($) => repeat1($._sign),
    // Only the last of these is the format modifier; the semicolons before it are grouping separators.
    format_modifier: ($) => seq(';', repeat($._sign)),
    _sign: ($) => choice($.mandatory_digit, $.optional_digit, $.letter, $.grouping_separator),
    mandatory_digit: () => /\p{Nd}/u,
    optional_digit: () => '#',
    letter: () => /[\p{L}\p{Nl}\p{No}]/u,
    grouping_separator: () => /[^\p{L}\p{N}#;]/u,
  },
});
