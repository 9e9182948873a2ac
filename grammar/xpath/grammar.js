/**
 * XPath 1.0 to 4.0. XSLT patterns are a subset.
 */

const { rules, externals } = require('../common/expressions');

module.exports = grammar({
  name: 'xpath',
  word: ($) => $.name,
  extras: ($) => [/[ \t\r\n]/, $.comment],
  externals,
  inline: ($) => [$._eqname, $._plain_name, $._expressions, $._number, $._cast_target, $._key],
  // Before 4.0, `fn(…)` is a call of a function named "fn".
  conflicts: ($) => [[$._fn_as_name, $.inline_function]],
  rules: {
    xpath: ($) => optional($._expressions),
    ...rules,
  },
});
