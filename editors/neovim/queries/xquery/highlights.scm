; Made by grammar/generate.
(comment) @comment
[(string_literal) (string_template)] @string
[(integer_literal) (decimal_literal) (double_literal)] @number
(variable) @variable
[(context_item) (parent_step) (wildcard) (placeholder)] @constant.builtin
(axis) @keyword
[(sequence_type) (kind_test)] @type
(axis_step test: (name) @tag)
(function_call name: (_) @function.call)
(function_reference name: (_) @function)
(arrow_expression function: (name) @function.call)
(keyword_argument name: (_) @variable.parameter)
(binary_expression operator: _ @operator)
(unary_expression operator: _ @operator)
(arrow_expression operator: _ @operator)
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," "/" "//" "::" ":=" "@"] @punctuation.delimiter
["for" "let" "in" "at" "return" "some" "every" "satisfies" "if" "then" "else"
 "as" "cast" "castable" "instance" "treat" "of"] @keyword
(inline_function ["function" "fn"] @keyword)
[(direct_comment) (direct_processing_instruction) (pragma)] @comment
[(attribute_value) (string_constructor) (cdata_section)] @string
(annotation name: (_) @attribute)
(direct_element name: (_) @tag)
(end_tag (name) @tag)
(direct_attribute name: (_) @tag.attribute)
(function_declaration "function" @keyword name: (_) @function)
(decimal_format_property name: _ @property)
["xquery" "version" "encoding" "module" "import" "declare" "default" "variable" "external" "option" "decimal-format"
 "where" "order" "group" "by" "stable" "ascending" "descending" "switch" "typeswitch" "case" "try" "catch"
 "insert" "delete" "replace" "rename" "copy" "modify" "update" "into" "with"] @keyword
