/**
 * Helpers and lexical facts that the XPath and XQuery grammars share.
 */

const NAME_START =
  'A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NAME_PART = `${NAME_START}0-9.\\u00B7\\u0300-\\u036F\\u203F-\\u2040\\-`;

const NCNAME = `[${NAME_START}][${NAME_PART}]*`;
const QNAME = `${NCNAME}(:${NCNAME})?`;
const BRACED_URI = 'Q\\{[^{}]*\\}';

/** Binding strength, loosest first. */
const PREC = {
  keywordAsName: -1,
  single: 1,
  update: 2,
  or: 3,
  and: 4,
  comparison: 5,
  fullText: 6,
  otherwise: 7,
  concat: 8,
  range: 9,
  additive: 10,
  multiplicative: 11,
  union: 12,
  intersect: 13,
  instanceOf: 14,
  treat: 15,
  castable: 16,
  cast: 17,
  pipeline: 18,
  arrow: 19,
  unary: 20,
  simpleMap: 21,
  path: 22,
  postfix: 23,
};

/**
 * @param {string} source
 * @returns {RegExp}
 */
const pattern = (source) => new RegExp(source, 'u');

/**
 * One or more of `rule`, with `separator` between them.
 * @param {RuleOrLiteral} rule
 * @param {RuleOrLiteral} [separator]
 * @returns {SeqRule}
 */
const list = (rule, separator = ',') => seq(rule, repeat(seq(separator, rule)));

/**
 * @param {string[]} words
 * @returns {RuleOrLiteral}
 */
const oneOf = (words) => (words.length === 1 ? words[0] : choice(...words));

/**
 * @param {...RuleOrLiteral} rules
 * @returns {SeqRule}
 */
const parenthesized = (...rules) => seq('(', ...rules, ')');

/**
 * An expression that ends in a sub-expression and takes all that it can.
 * @param {...RuleOrLiteral} rules
 * @returns {PrecRightRule}
 */
const greedy = (...rules) => prec.right(PREC.single, seq(...rules));

module.exports = { NCNAME, QNAME, BRACED_URI, PREC, pattern, list, oneOf, parenthesized, greedy };
