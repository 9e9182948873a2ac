/**
 * The expressions of XPath 3.1 and 4.0, which XQuery extends.
 *
 * The rules take a superset of the language: any expression may be the operand of any operator, and all versions
 * share one syntax. That keeps the tables small and lets a tool say why something is not allowed where it stands.
 */

const { NCNAME, QNAME, BRACED_URI, PREC, pattern, list, oneOf, parenthesized, greedy } = require('./dsl');

const AXES = [
  'ancestor', 'ancestor-or-self', 'attribute', 'child', 'descendant', 'descendant-or-self', 'following',
  'following-or-self', 'following-sibling', 'following-sibling-or-self', 'namespace', 'parent', 'preceding',
  'preceding-or-self', 'preceding-sibling', 'preceding-sibling-or-self', 'self',
];

/** Words that can start an expression or a type. None is reserved: the next token decides. */
const KEYWORDS = [
  ...AXES, 'array', 'comment', 'document', 'document-node', 'element', 'empty-sequence', 'enum', 'every', 'for',
  'function', 'gnode', 'if', 'item', 'jnode', 'let', 'map', 'namespace-node', 'node', 'processing-instruction',
  'record', 'schema-attribute', 'schema-element', 'some', 'text',
];

const OPERATORS = [
  [PREC.or, ['or']],
  [PREC.and, ['and']],
  [PREC.comparison, [
    '=', '!=', '<', '<=', '>', '>=', 'eq', 'ne', 'lt', 'le', 'gt', 'ge', 'is', '<<', '>>',
    'is-not', 'precedes', 'follows', 'precedes-or-is', 'follows-or-is',
  ]],
  [PREC.otherwise, ['otherwise']],
  [PREC.concat, ['||']],
  [PREC.range, ['to']],
  [PREC.additive, ['+', '-']],
  [PREC.multiplicative, ['*', 'div', 'idiv', 'mod', '×', '÷']],
  [PREC.union, ['|', 'union']],
  [PREC.intersect, ['intersect', 'except']],
  [PREC.pipeline, ['->']],
  [PREC.simpleMap, ['!']],
];

const DIGITS = '[0-9]([0-9_]*[0-9])?';

/**
 * @param {string[]} words
 * @param {GrammarSymbols<string>} $
 * @returns {Rule}
 */
const keywordsAsNames = (words, $) => prec(PREC.keywordAsName, choice(...words.map((word) => alias(word, $.name))));

/**
 * @param {GrammarSymbols<string>} $
 * @param {string[]} keywords
 * @param {Rule} type
 * @returns {Rule}
 */
const typeOperation = ($, keywords, type) => seq(field('operand', $._expression), ...keywords, field('type', type));

/** @type {RuleBuilders<string, never>} */
const rules = {
  _expressions: ($) => choice($._expression, $.sequence_expression),
  sequence_expression: ($) => seq($._expression, repeat1(seq(',', $._expression))),

  _expression: ($) => choice(
    $._step, $.path_expression, $.root, $.unary_expression, $.binary_expression, $.arrow_expression,
    $.instance_of_expression, $.treat_expression, $.castable_expression, $.cast_expression,
    $.if_expression, $.flwor_expression, $.quantified_expression,
  ),

  // Bindings and conditions

  flwor_expression: ($) => greedy(
    choice($.for_clause, $.let_clause), repeat($._clause), 'return', field('body', $._expression),
  ),
  _clause: ($) => choice($.for_clause, $.let_clause),
  for_clause: ($) => seq('for', list($.for_binding)),
  for_binding: ($) => seq(
    choice(
      seq(optional('member'), $.parameter),
      seq('key', $.parameter, optional(seq('value', $.parameter))),
      seq('value', $.parameter),
    ),
    repeat($._for_option), 'in', field('value', $._expression),
  ),
  _for_option: ($) => $.positional_variable,
  positional_variable: ($) => seq('at', field('name', $.variable)),
  let_clause: ($) => seq('let', list($.let_binding)),
  let_binding: ($) => seq(choice($.parameter, $.destructuring), ':=', field('value', $._expression)),
  destructuring: ($) => seq(
    '$',
    choice(parenthesized(list($.parameter)), seq('[', list($.parameter), ']'), seq('{', list($.parameter), '}')),
    optional($._type_declaration),
  ),
  parameter: ($) => seq(field('name', $.variable), optional($._type_declaration)),
  _type_declaration: ($) => seq('as', field('type', $.sequence_type)),

  quantified_expression: ($) => greedy(
    choice('some', 'every'), list($.for_binding), 'satisfies', field('body', $._expression),
  ),
  if_expression: ($) => greedy(
    'if', parenthesized(field('condition', $._expressions)),
    choice(
      seq('then', field('consequence', $._expression), 'else', field('alternative', $._expression)),
      field('consequence', $.enclosed_expression),
    ),
  ),

  // Operators

  binary_expression: ($) => choice(...OPERATORS.map(([strength, symbols]) => prec.left(strength, seq(
    field('left', $._expression), field('operator', oneOf(symbols)), field('right', $._expression),
  )))),
  unary_expression: ($) => prec(PREC.unary, seq(field('operator', choice('-', '+')), field('operand', $._expression))),
  instance_of_expression: ($) => prec(PREC.instanceOf, typeOperation($, ['instance', 'of'], $.sequence_type)),
  treat_expression: ($) => prec(PREC.treat, typeOperation($, ['treat', 'as'], $.sequence_type)),
  castable_expression: ($) => prec(PREC.castable, typeOperation($, ['castable', 'as'], $._cast_target)),
  cast_expression: ($) => prec(PREC.cast, typeOperation($, ['cast', 'as'], $._cast_target)),
  _cast_target: ($) => alias($._single_type, $.sequence_type),
  _single_type: ($) => prec.right(seq(
    $._item_type, optional(choice(alias('?', $.occurrence), alias($._cast_occurrence, $.occurrence))),
  )),
  arrow_expression: ($) => prec(PREC.arrow, seq(
    field('subject', $._expression),
    field('operator', choice('=>', '=!>', '=?>')),
    field('function', choice(
      $._eqname, $.variable, $.parenthesized_expression, $.inline_function, $.function_reference,
      $.map_constructor, $.array_constructor,
    )),
    field('arguments', $.arguments),
  )),

  // Paths

  root: ($) => alias($._lone_slash, '/'),
  path_expression: ($) => prec.right(PREC.path, seq(optional($._step), repeat1(seq(choice('/', '//'), $._step)))),
  _step: ($) => choice(
    $._eqname, $.wildcard, $.kind_test, $.axis_step, $.parent_step, $.filter_expression, $.dynamic_call, $.lookup,
    $.integer_literal, $.decimal_literal, $.double_literal, $.string_literal, $.qname_literal, $.string_template,
    $.variable, $.context_item, $.parenthesized_expression, $.function_call, $.function_reference,
    $.inline_function, $.map_constructor, $.array_constructor, $.unary_lookup, $.computed_constructor,
  ),
  axis_step: ($) => seq(choice('@', seq(field('axis', $.axis), '::')), field('test', $._node_test)),
  axis: () => choice(...AXES),
  _node_test: ($) => choice($._eqname, $.wildcard, $.kind_test, $.union_test, $.enclosed_expression),
  union_test: ($) => parenthesized(list($._node_test, '|')),
  parent_step: () => '..',
  filter_expression: ($) => prec(PREC.postfix, seq(
    field('base', $._step), '[', field('predicate', $._expressions), ']',
  )),
  dynamic_call: ($) => prec(PREC.postfix, seq(field('function', $._step), field('arguments', $.arguments))),
  lookup: ($) => prec(PREC.postfix, seq(field('base', $._step), '?', field('key', $._key))),
  unary_lookup: ($) => seq('?', field('key', $._key)),
  _key: ($) => choice(
    alias($._ncname, $.name), alias('*', $.wildcard), $.integer_literal, $.decimal_literal, $.double_literal,
    $.string_literal, $.qname_literal, $.variable, $.context_item, $.parenthesized_expression,
  ),

  // Primary expressions

  variable: ($) => seq('$', field('name', $._plain_name)),
  context_item: () => '.',
  parenthesized_expression: ($) => parenthesized(optional($._expressions)),
  enclosed_expression: ($) => seq('{', optional($._expressions), '}'),
  function_call: ($) => prec(PREC.postfix + 1, seq(field('name', $._eqname), field('arguments', $.arguments))),
  arguments: ($) => parenthesized(optional(list(choice($._expression, $.placeholder, $.keyword_argument)))),
  placeholder: () => '?',
  keyword_argument: ($) => seq(field('name', $._eqname), ':=', field('value', choice($._expression, $.placeholder))),
  function_reference: ($) => seq(field('name', $._eqname), '#', field('arity', $.integer_literal)),
  inline_function: ($) => seq(
    choice('function', 'fn'),
    optional(seq($.parameters, optional($._type_declaration))),
    field('body', $.enclosed_expression),
  ),
  parameters: ($) => parenthesized(optional(list($.parameter))),
  map_constructor: ($) => seq(optional('map'), '{', optional(list($.map_entry)), '}'),
  map_entry: ($) => seq(field('key', $._expression), optional(seq(':', field('value', $._expression)))),
  array_constructor: ($) => choice(seq('[', optional(list($._expression)), ']'), seq('array', $.enclosed_expression)),
  string_template: ($) => seq('`', repeat(choice(alias($._template_text, $.text), $.enclosed_expression)), '`'),
  computed_constructor: ($) => seq(
    choice(
      'document', 'text', 'comment',
      seq(
        choice('element', 'attribute', 'namespace', 'processing-instruction'),
        field('name', choice(alias($._constructor_name, $.name), $.qname_literal, $.enclosed_expression)),
      ),
    ),
    field('content', $.enclosed_expression),
  ),

  // Types

  sequence_type: ($) => choice(
    seq('empty-sequence', '(', ')'),
    prec.right(seq($._item_type, optional(alias(choice('?', '*', '+'), $.occurrence)))),
  ),
  _item_type: ($) => choice(
    $._eqname, $.kind_test, $.any_item_type, $.function_type, $.map_type, $.array_type, $.record_type, $.enum_type,
    $.choice_type, alias($._gnode_test, $.kind_test),
  ),
  any_item_type: () => seq('item', '(', ')'),
  function_type: ($) => prec(1, seq(
    choice('function', 'fn'),
    choice(
      parenthesized('*'),
      seq(parenthesized(optional(list(seq(optional(seq($.variable, 'as')), $.sequence_type)))), $._type_declaration),
    ),
  )),
  map_type: ($) => seq(
    'map', parenthesized(choice('*', seq(field('key', $._item_type), ',', field('value', $.sequence_type)))),
  ),
  array_type: ($) => seq('array', parenthesized(choice('*', $.sequence_type))),
  record_type: ($) => seq('record', parenthesized(optional(list(choice($.field_declaration, '*'))))),
  field_declaration: ($) => seq(choice($.name, $.string_literal), optional('?'), optional($._type_declaration)),
  enum_type: ($) => seq('enum', parenthesized(list($.string_literal))),
  choice_type: ($) => parenthesized(list($._item_type, '|')),
  _gnode_test: () => seq('gnode', '(', ')'),
  kind_test: ($) => choice(
    seq(choice('node', 'text', 'comment', 'namespace-node'), '(', ')'),
    seq('processing-instruction', parenthesized(optional(choice($.name, $.string_literal)))),
    seq(choice('schema-element', 'schema-attribute'), parenthesized($._plain_name)),
    seq('document-node', parenthesized(optional(choice($.kind_test, list(choice($._eqname, $.wildcard), '|'))))),
    seq(
      choice('element', 'attribute'),
      parenthesized(optional(seq($._name_tests, optional(seq(',', $._plain_name, optional('?')))))),
    ),
    seq('jnode', parenthesized(optional(seq(
      choice($.name, $.wildcard, $.string_literal, $.qname_literal, seq(optional('-'), $._number), seq('(', ')')),
      optional(seq('(', ')')),
      optional(seq(',', $.sequence_type)),
    )))),
  ),
  _name_tests: ($) => list(choice($._plain_name, $.wildcard), '|'),

  // Names and literals

  _eqname: ($) => choice($.name, $._keyword_as_name, $._fn_as_name, alias($._uri_qualified_name, $.name)),
  _plain_name: ($) => choice($.name, alias($._uri_qualified_name, $.name)),
  _keyword_as_name: ($) => keywordsAsNames(KEYWORDS, $),
  _fn_as_name: ($) => alias('fn', $.name),
  _number: ($) => choice($.integer_literal, $.decimal_literal, $.double_literal),
  name: () => pattern(QNAME),
  _ncname: () => pattern(NCNAME),
  _uri_qualified_name: () => pattern(BRACED_URI + QNAME),
  wildcard: ($) => choice('*', $._partial_wildcard),
  _partial_wildcard: () => pattern(`${NCNAME}:\\*|\\*:${NCNAME}|${BRACED_URI}\\*`),
  qname_literal: ($) => seq('#', field('name', $._plain_name)),
  integer_literal: () => pattern(`${DIGITS}|0x[0-9a-fA-F]([0-9a-fA-F_]*[0-9a-fA-F])?|0b[01]([01_]*[01])?`),
  decimal_literal: () => pattern(`\\.${DIGITS}|${DIGITS}\\.(${DIGITS})?`),
  double_literal: () => pattern(`(\\.${DIGITS}|${DIGITS}(\\.(${DIGITS})?)?)[eE][+-]?${DIGITS}`),
  string_literal: () => /"([^"]|"")*"|'([^']|'')*'/,
};

/**
 * The tokens of `scanner.h`, in the order of its `TokenType`.
 * @param {GrammarSymbols<string>} $
 * @returns {Rule[]}
 */
const externals = ($) => [
  $.comment, $._lone_slash, $._constructor_name, $._cast_occurrence, $._template_text, $._error_sentinel,
];

module.exports = { rules, externals, KEYWORDS, keywordsAsNames };
