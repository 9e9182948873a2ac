/**
 * What BaseX, eXist and MarkLogic add to XQuery. The tool that reads the tree tells whose a construct is.
 */

const { PREC, list, parenthesized, greedy } = require('../common/dsl');

const CONSTRUCTORS = ['array-node', 'binary', 'boolean-node', 'null-node', 'number-node', 'object-node'];
const KEYWORDS = [...CONSTRUCTORS, 'non-deterministic', 'nondeterministic', 'property', 'updating', 'using'];

/** @type {RuleBuilders<string, never>} */
const rules = {
  // In BaseX, `then` needs no `else`, and braces may have one. Where a text reads both ways, the standard wins.
  if_expression: ($) => choice(
    greedy(
      'if', parenthesized(field('condition', $._expressions)), 'then', field('consequence', $._expression),
      optional(seq('else', field('alternative', $._expression))),
    ),
    $._braced_if,
  ),
  _braced_if: ($) => seq(
    'if', parenthesized(field('condition', $._expressions)), field('consequence', $.enclosed_expression),
    optional($._braced_else),
  ),
  _braced_else: ($) => prec.dynamic(-1, seq(
    'else', field('alternative', choice($.enclosed_expression, alias($._braced_if, $.if_expression))),
  )),

  // BaseX
  ternary_expression: ($) => prec.right(PREC.update, seq(
    field('condition', $._expression), '??', field('consequence', $._expression),
    '!!', field('alternative', $._expression),
  )),
  vendor_operation: ($) => choice(
    prec.left(PREC.update, seq($._expression, field('operator', '?:'), $._expression)),
    prec.left(PREC.intersect, seq($._expression, field('operator', '+:='), $._expression)),
    prec(PREC.treat, seq($._expression, field('operator', 'coerce'), 'to', $.sequence_type)),
    // eXist
    prec.left(PREC.comparison, seq($._expression, field('operator', 'isnot'), $._expression)),
  ),
  qualified_call: ($) => prec(PREC.postfix + 1, seq(
    choice('non-deterministic', 'nondeterministic', 'updating'),
    field('function', $.variable), field('arguments', $.arguments),
  )),

  // MarkLogic
  vendor_constructor: ($) => seq(choice(...CONSTRUCTORS), '{', optional(list($.map_entry)), '}'),
  vendor_test: ($) => prec(1, seq(
    choice($.name, ...CONSTRUCTORS.map((word) => alias(word, $.name))),
    parenthesized(optional(choice($.name, $.wildcard, $.string_literal))),
  )),
  named_kind_test: ($) => choice(
    seq(choice('node', 'text'), parenthesized($.string_literal)),
    seq('document-node', parenthesized($.vendor_test)),
  ),
  property_step: ($) => seq('property', '::', $._node_test),
  vendor_declaration: ($) => choice(
    seq('import', 'stylesheet', 'at', $.string_literal),
    seq('using', 'namespace', $.string_literal),
  ),
};

module.exports = { rules, KEYWORDS };
