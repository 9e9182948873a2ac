/**
 * The XQuery Update Facility 3.0, the `update` of eXist and BaseX, and XQuery Full Text 3.0.
 */

const { PREC, list, parenthesized, greedy } = require('../common/dsl');

const NODES = choice('node', 'nodes');
const UNIT = choice('words', 'sentences', 'paragraphs');

/** @type {RuleBuilders<string, never>} */
module.exports = {
  update_expression: ($) => choice(
    greedy(
      'insert', NODES, $._expression,
      choice(seq(optional(seq('as', choice('first', 'last'))), 'into'), 'before', 'after'), $._expression,
    ),
    greedy('delete', NODES, $._expression),
    greedy('replace', optional(seq('value', 'of')), 'node', $._expression, 'with', $._expression),
    greedy('rename', 'node', $._expression, 'as', $._expression),
    greedy('invoke', 'updating', $._expression),
    greedy('update', 'insert', $._expression, choice('into', 'following', 'preceding'), $._expression),
    greedy('update', choice('replace', 'value'), $._expression, 'with', $._expression),
    greedy('update', 'delete', $._expression),
    greedy('update', 'rename', $._expression, 'as', $._expression),
  ),
  copy_expression: ($) => greedy('copy', list($.let_binding), 'modify', $._expression, 'return', $._expression),
  transform_expression: ($) => choice(
    prec(PREC.pipeline, seq($._expression, 'transform', 'with', $.enclosed_expression)),
    prec.left(PREC.update, seq(
      $._expression, 'update', choice(alias($._update_block, $.enclosed_expression), $._expression),
    )),
  ),

  // Not the map that the same braces make in 4.0.
  _update_block: ($) => seq(alias(token(prec(1, '{')), '{'), optional($._expressions), '}'),

  full_text_expression: ($) => prec.right(PREC.fullText, seq(
    $._expression, 'contains', 'text', $.full_text_selection, optional(seq('without', 'content', $._expression)),
  )),
  full_text_selection: ($) => prec.right(seq(
    list(seq(optional('ftnot'), $._full_text_term), choice('ftand', 'ftor', seq('not', 'in'))),
    repeat($._full_text_filter),
  )),
  _full_text_term: ($) => prec.right(seq(
    choice(
      seq(
        choice($.string_literal, $.enclosed_expression),
        optional(choice(seq('any', optional('word')), seq('all', optional('words')), 'phrase')),
        optional(seq('occurs', $._full_text_range, 'times')),
      ),
      parenthesized($.full_text_selection),
      seq(repeat1($.pragma), '{', optional($.full_text_selection), '}'),
    ),
    repeat($.full_text_option),
    optional(seq('weight', $.enclosed_expression)),
  )),
  _full_text_filter: ($) => choice(
    'ordered',
    seq('window', $._expression, UNIT),
    seq('distance', $._full_text_range, UNIT),
    seq(choice('same', 'different'), choice('sentence', 'paragraph')),
    seq('at', choice('start', 'end')),
    seq('entire', 'content'),
  ),
  // "from 1 to 3" reads as "from" and a range expression.
  _full_text_range: ($) => seq(choice('exactly', 'from', seq('at', choice('least', 'most'))), $._expression),
  full_text_option: ($) => prec.right(seq('using', choice(
    seq(optional('no'), choice('stemming', 'wildcards')),
    seq(choice('case', 'diacritics'), choice('sensitive', 'insensitive')),
    'lowercase',
    'uppercase',
    seq('fuzzy', optional(seq($.integer_literal, 'errors'))),
    seq('language', $.string_literal),
    seq('option', $._plain_name, $.string_literal),
    seq('no', choice('thesaurus', seq('stop', 'words'))),
    seq('thesaurus', choice($._thesaurus, parenthesized(list($._thesaurus)))),
    seq('stop', 'words', choice('default', $._stop_words), repeat($._more_stop_words)),
  ))),
  _thesaurus: ($) => prec.right(choice('default', seq(
    'at', $.string_literal, optional(seq('relationship', $.string_literal)), optional(seq($._full_text_range, 'levels')),
  ))),
  _stop_words: ($) => choice(seq('at', $.string_literal), parenthesized(list($.string_literal))),
  _more_stop_words: ($) => seq(choice('union', 'except'), $._stop_words),
  score_variable: ($) => seq('score', $.variable),
};
