/**
 * XQuery 1.0 to 4.0, with the Update Facility, Full Text, and the extensions of BaseX, eXist and MarkLogic.
 */

const { QNAME, BRACED_URI, PREC, pattern, list, parenthesized, greedy } = require('../common/dsl');
const { rules, externals, KEYWORDS, keywordsAsNames } = require('../common/expressions');
const extensions = require('./extensions');
const prolog = require('./prolog');
const vendors = require('./vendors');

const XQUERY_KEYWORDS = [
  'copy', 'declare', 'delete', 'import', 'insert', 'invoke', 'module', 'ordered', 'rename', 'replace', 'switch', 'try',
  'typeswitch', 'unordered', 'update', 'validate', 'xquery',
];

module.exports = grammar({
  name: 'xquery',
  word: ($) => $.name,
  extras: ($) => [/[ \t\r\n]/, $.comment],
  externals: ($) => [
    ...externals($), $._element_text, $._quot_text, $._apos_text, $._string_constructor_text, $._cdata,
  ],
  inline: ($) => [$._eqname, $._plain_name, $._expressions, $._number, $._cast_target, $._key],
  // Before 4.0, `fn(…)` is a call of a function named "fn".
  conflicts: ($) => [[$._fn_as_name, $.inline_function], [$._braced_if]],
  rules: {
    // In MarkLogic, a semicolon after a body starts another transaction.
    module: ($) => seq(
      repeat(seq(choice($._declaration, $.vendor_declaration, $._expressions), ';')), optional($._expressions),
    ),
    ...prolog,
    ...rules,
    ...extensions,
    ...vendors.rules,

    _keyword_as_name: ($) => keywordsAsNames([...KEYWORDS, ...XQUERY_KEYWORDS, ...vendors.KEYWORDS], $),
    _expression: ($) => choice(
      rules._expression($), $.switch_expression, $.typeswitch_expression, $.try_expression, $.validate_expression,
      $.extension_expression, $.update_expression, $.copy_expression, $.transform_expression, $.full_text_expression,
      $.ternary_expression, $.vendor_operation,
    ),
    _step: ($) => choice(
      rules._step($), $.ordered_expression, $.direct_element, $.direct_comment, $.direct_processing_instruction,
      $.string_constructor, $.qualified_call, $.vendor_constructor, $.named_kind_test, $.property_step,
    ),
    _item_type: ($) => choice(rules._item_type($), $.vendor_test, $.named_kind_test),
    _node_test: ($) => choice(rules._node_test($), $.named_kind_test),
    inline_function: ($) => seq(repeat($.annotation), rules.inline_function($)),
    function_type: ($) => seq(repeat($.annotation), rules.function_type($)),

    // FLWOR

    flwor_expression: ($) => greedy(
      choice($.for_clause, $.let_clause, $.window_clause), repeat($._clause), 'return', field('body', $._expression),
    ),
    _clause: ($) => choice(
      rules._clause($), $.window_clause, $.where_clause, $.while_clause, $.trace_clause, $.count_clause,
      $.group_by_clause, $.order_by_clause,
    ),
    _for_option: ($) => choice($.positional_variable, $.score_variable, seq('allowing', 'empty')),
    let_binding: ($) => seq(
      choice($.parameter, $.destructuring, $.score_variable), ':=', field('value', $._expression),
    ),
    window_clause: ($) => seq(
      'for', choice('tumbling', 'sliding'), 'window', $.parameter, 'in', field('value', $._expression),
      repeat($.window_condition),
    ),
    window_condition: ($) => seq(
      choice('start', seq(optional('only'), 'end')), optional($.variable), optional($.positional_variable),
      optional(seq('previous', $.variable)), optional(seq('next', $.variable)), optional(seq('when', $._expression)),
    ),
    where_clause: ($) => seq('where', $._expression),
    while_clause: ($) => seq('while', $._expression),
    trace_clause: ($) => seq('trace', $._expression),
    count_clause: ($) => seq('count', $.variable),
    group_by_clause: ($) => seq('group', 'by', list($.grouping)),
    grouping: ($) => seq($.parameter, optional($._default), optional($._collation)),
    order_by_clause: ($) => seq(optional('stable'), 'order', 'by', list($.ordering)),
    ordering: ($) => seq(
      $._expression, optional(choice('ascending', 'descending')), optional(seq('empty', choice('greatest', 'least'))),
      optional($._collation),
    ),
    _collation: ($) => seq('collation', $.string_literal),

    // Branches

    switch_expression: ($) => greedy(
      'switch', field('operand', $.parenthesized_expression),
      choice($._switch_cases, seq('{', $._switch_cases, '}')),
    ),
    _switch_cases: ($) => seq(repeat1($.switch_case), $.default_case),
    switch_case: ($) => seq(repeat1(seq('case', $._expressions)), 'return', field('body', $._expression)),
    typeswitch_expression: ($) => greedy(
      'typeswitch', field('operand', $.parenthesized_expression),
      choice($._type_cases, seq('{', $._type_cases, '}')),
    ),
    _type_cases: ($) => seq(repeat1($.type_case), $.default_case),
    type_case: ($) => seq(
      'case', optional(seq($.variable, 'as')), list($.sequence_type, '|'), 'return', field('body', $._expression),
    ),
    default_case: ($) => greedy('default', optional($.variable), 'return', field('body', $._expression)),
    try_expression: ($) => prec.right(seq(
      'try', field('body', $.enclosed_expression),
      choice(seq(repeat1($.catch_clause), optional($.finally_clause)), $.finally_clause),
    )),
    // `catch ($error)` is MarkLogic's, and `catch * ($code, $description)` is eXist's.
    catch_clause: ($) => seq(
      'catch',
      choice(seq($._name_tests, optional(parenthesized(list($.variable)))), parenthesized($.variable)),
      field('body', $.enclosed_expression),
    ),
    finally_clause: ($) => seq('finally', $.enclosed_expression),

    // Wrappers

    validate_expression: ($) => seq(
      'validate', optional(choice('lax', 'strict', 'full', seq(choice('type', 'as'), $._plain_name))),
      $.enclosed_expression,
    ),
    ordered_expression: ($) => seq(choice('ordered', 'unordered'), $.enclosed_expression),
    extension_expression: ($) => seq(repeat1($.pragma), $.enclosed_expression),
    pragma: () => pattern(`\\(#[ \\t\\r\\n]*(${BRACED_URI})?${QNAME}([ \\t\\r\\n]([^#]|#+[^#)])*#*)?#\\)`),

    // Constructors

    direct_element: ($) => seq(
      '<', field('name', $.name), repeat($.direct_attribute),
      choice('/>', seq('>', repeat($._content), $.end_tag)),
    ),
    end_tag: ($) => seq('</', $.name, '>'),
    direct_attribute: ($) => seq(field('name', $.name), '=', field('value', $.attribute_value)),
    attribute_value: ($) => choice(
      seq('"', repeat(choice(alias($._quot_text, $.text), $.enclosed_expression)), '"'),
      seq("'", repeat(choice(alias($._apos_text, $.text), $.enclosed_expression)), "'"),
    ),
    _content: ($) => choice(
      alias($._element_text, $.text), alias($._cdata, $.cdata_section), $.enclosed_expression, $.direct_element,
      $.direct_comment, $.direct_processing_instruction,
    ),
    direct_comment: () => /<!--([^-]|-[^-])*-->/,
    direct_processing_instruction: () => pattern(`<\\?${QNAME}([ \\t\\r\\n]([^?]|\\?+[^?>])*\\?*)?\\?>`),
    string_constructor: ($) => seq(
      '``[', repeat(choice(alias($._string_constructor_text, $.text), $.interpolation)), ']``',
    ),
    interpolation: ($) => seq('`{', optional($._expressions), token(prec(PREC.single, '}`'))),
  },
});
