/**
 * The declarations of an XQuery module. Their order is left to the tool that reads the tree.
 */

const { list, parenthesized } = require('../common/dsl');

const DECIMAL_FORMAT_PROPERTIES = [
  'decimal-separator', 'grouping-separator', 'infinity', 'minus-sign', 'NaN', 'percent', 'per-mille', 'zero-digit',
  'digit', 'pattern-separator', 'exponent-separator',
];

/** @type {RuleBuilders<string, never>} */
module.exports = {
  _declaration: ($) => choice(
    $.version_declaration, $.module_declaration, $.namespace_declaration, $.default_namespace_declaration, $.setter,
    $.decimal_format_declaration, $.schema_import, $.module_import, $.variable_declaration, $.context_declaration,
    $.function_declaration, $.type_declaration, $.record_declaration, $.option_declaration,
  ),
  version_declaration: ($) => seq('xquery', choice(
    seq('version', field('version', $.string_literal), optional($._encoding)),
    $._encoding,
  )),
  _encoding: ($) => seq('encoding', field('encoding', $.string_literal)),
  module_declaration: ($) => seq('module', $._prefix, field('uri', $.string_literal)),
  namespace_declaration: ($) => seq('declare', $._prefix, field('uri', $.string_literal)),
  _prefix: ($) => seq('namespace', field('prefix', $.name), '='),
  default_namespace_declaration: ($) => seq(
    'declare', optional('fixed'), 'default', choice('element', 'function'), 'namespace', field('uri', $.string_literal),
  ),
  setter: ($) => seq('declare', choice(
    seq(choice('boundary-space', 'construction'), choice('preserve', 'strip')),
    seq('default', 'collation', $.string_literal),
    seq('default', 'order', 'empty', choice('greatest', 'least')),
    seq('base-uri', $.string_literal),
    seq('ordering', choice('ordered', 'unordered')),
    seq('copy-namespaces', choice('preserve', 'no-preserve'), ',', choice('inherit', 'no-inherit')),
    seq('revalidation', choice('strict', 'lax', 'skip')),
    seq('ft-option', repeat1($.full_text_option)),
  )),
  decimal_format_declaration: ($) => seq(
    'declare',
    choice(seq('decimal-format', field('name', $._plain_name)), seq('default', 'decimal-format')),
    repeat($.decimal_format_property),
  ),
  decimal_format_property: ($) => seq(
    field('name', choice(...DECIMAL_FORMAT_PROPERTIES)), '=', field('value', $.string_literal),
  ),
  schema_import: ($) => seq(
    'import', 'schema', optional(choice($._prefix, seq(optional('fixed'), 'default', 'element', 'namespace'))),
    field('uri', $.string_literal), optional($._locations),
  ),
  module_import: ($) => seq(
    'import', 'module', optional($._prefix), field('uri', $.string_literal), optional($._locations),
  ),
  _locations: ($) => seq('at', list(field('location', $.string_literal))),
  variable_declaration: ($) => seq('declare', repeat($._modifier), 'variable', $.parameter, $._initializer),
  context_declaration: ($) => seq(
    'declare', 'context', choice('item', 'value'), optional($._type_declaration), $._initializer,
  ),
  _initializer: ($) => choice($._default, seq('external', optional($._default))),
  _default: ($) => seq(':=', field('value', $._expression)),
  function_declaration: ($) => seq(
    'declare', repeat($._modifier), 'function', field('name', $._plain_name),
    alias($._declared_parameters, $.parameters), optional($._type_declaration),
    choice(field('body', $.enclosed_expression), 'external'),
  ),
  _declared_parameters: ($) => parenthesized(optional(list(seq($.parameter, optional($._default))))),
  type_declaration: ($) => seq(
    'declare', repeat($._modifier), 'type', field('name', $._plain_name), 'as', $._item_type,
  ),
  record_declaration: ($) => seq(
    'declare', repeat($._modifier), 'record', field('name', $._plain_name),
    parenthesized(optional(list(seq($.field_declaration, optional($._default))))),
  ),
  option_declaration: ($) => seq('declare', 'option', field('name', $._plain_name), $.string_literal),
  // `updating` is the Update Facility's, and `private` is MarkLogic's.
  _modifier: ($) => choice($.annotation, 'updating', 'private'),
  annotation: ($) => seq('%', field('name', $._plain_name), optional(parenthesized(list(choice(
    $.string_literal, $.qname_literal, seq(optional('-'), $._number), seq(choice('true', 'false'), '(', ')'),
  ))))),
};
